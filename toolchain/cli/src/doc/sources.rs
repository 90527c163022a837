//! The files that a site's declarations come from.

use crate::arguments::Doc;
use crate::input::Stated;
use mm0_library::{Item, Library, bundle};
use mm0_mm1::Compiler;
use mm0_site::{Access, Declared, Source};
use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};

pub fn compiled(library: &Library, compiler: &Compiler, arguments: &Doc) -> Vec<Source> {
    let mut by_file: HashMap<&Path, Vec<Declared>> = HashMap::new();
    for &item in &library.order {
        if let Some((path, line)) = compiler.origin(library.name(item), matches!(item, Item::Sort(_))) {
            by_file.entry(path).or_default().push(Declared::new(library, item, line));
        }
    }
    let describe = |file: &mm0_mm1::Source| {
        let declarations = by_file.remove(&*file.path).unwrap_or_default();
        source(&file.path, file.text.clone(), declarations, arguments)
    };
    compiler.texts().map(describe).collect()
}

pub fn stated(library: &Library, Stated { joined, starts }: Stated, arguments: &Doc) -> Vec<Source> {
    let mut by_file: Vec<Vec<(Item, usize)>> = vec![Vec::new(); joined.paths().count()];
    let mut last_starts = vec![0; by_file.len()];
    for (item, start) in library.public_items().zip(starts) {
        let (file, offset) = joined.locate(start);
        by_file[file].push((item, offset));
        last_starts[file] = start;
    }
    // The spec's own file comes last, even if it ends with an import.
    last_starts[0] = usize::MAX;
    let describe = |((path, text), offsets): ((PathBuf, Vec<u8>), Vec<_>)| {
        let declarations = with_lines(library, &text, offsets);
        source(&path, text, declarations, arguments)
    };
    let sources = joined.into_files().into_iter().zip(by_file).map(describe);
    let mut sources: Vec<_> = last_starts.into_iter().zip(sources).collect();
    sources.sort_by_key(|&(last_start, _)| last_start);
    sources.into_iter().map(|(_, source)| source).collect()
}

/// The offsets are in order.
fn with_lines(library: &Library, text: &[u8], offsets: Vec<(Item, usize)>) -> Vec<Declared> {
    let mut line = 1;
    let mut counted = 0;
    let declare = |(item, offset)| {
        line += text[counted..offset].iter().filter(|&&byte| byte == b'\n').count();
        counted = offset;
        Declared::new(library, item, line)
    };
    offsets.into_iter().map(declare).collect()
}

fn source(path: &Path, text: Vec<u8>, declarations: Vec<Declared>, arguments: &Doc) -> Source {
    let bundled = bundle::inner_path(path).map(|inner| format!("{}{inner}", bundle::SCHEME));
    let relative = relative_path(path, &arguments.input.input).filter(|_| bundled.is_none());
    let access = match (arguments.src.as_deref(), &relative) {
        (Some("-"), _) => Access::Withheld,
        (Some(folder), Some(relative)) => Access::on_the_web(folder, relative),
        _ => Access::Copied,
    };
    // A site says nothing of the folders of the machine that made it.
    let shown = relative.as_deref().unwrap_or_else(|| Path::new(path.file_name().unwrap_or_default()));
    let label = bundled.unwrap_or_else(|| shown.to_string_lossy().into());
    let text = String::from_utf8(text).unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into());
    Source { label, text, access, declarations }
}

/// The way to a file from the input's folder, without detours, if the file was named from there.
fn relative_path(path: &Path, input: &Path) -> Option<PathBuf> {
    let mut direct = PathBuf::new();
    for part in path.strip_prefix(input.parent()?).ok()?.components() {
        match part {
            Component::Prefix(_) | Component::RootDir => return None,
            Component::CurDir => {}
            Component::ParentDir if direct.file_name().is_some() => _ = direct.pop(),
            _ => direct.push(part),
        }
    }
    Some(direct)
}
