//! The files that a site's declarations come from.

use crate::arguments::Doc;
use crate::input::Stated;
use mm0_library::{Item, Library, bundle};
use mm0_mm1::Compiler;
use mm0_site::{Access, Declared, Source};
use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};

pub fn compiled(compiler: &Compiler, arguments: &Doc) -> Vec<Source> {
    let mut by_file: HashMap<&Path, Vec<Declared>> = HashMap::new();
    for (turn, (name, is_sort)) in compiler.declared_names().enumerate() {
        if let Some((path, line)) = compiler.origin(name, is_sort) {
            by_file.entry(path).or_default().push(Declared { name: name.into(), is_sort, line, turn });
        }
    }
    let describe = |file: &mm0_mm1::Source| {
        let declarations = by_file.remove(&*file.path).unwrap_or_default();
        source(&file.path, file.text.clone(), declarations, arguments)
    };
    compiler.texts().map(describe).collect()
}

pub fn stated(library: &Library, Stated { joined, starts }: Stated, arguments: &Doc) -> Vec<Source> {
    let places: Vec<_> = starts.iter().map(|&start| joined.locate(start)).collect();
    let files = joined.into_files();
    let line_ends = |text: &[u8]| (0..text.len()).filter(|&at| text[at] == b'\n').collect();
    let line_ends: Vec<Vec<usize>> = files.iter().map(|(_, text)| line_ends(text)).collect();
    let mut sources: Vec<_> =
        files.into_iter().map(|(path, text)| source(&path, text, Vec::new(), arguments)).collect();
    for (turn, (item, (file, offset))) in library.public_items().zip(places).enumerate() {
        let line = 1 + line_ends[file].partition_point(|&end| end < offset);
        let is_sort = matches!(item, Item::Sort(_));
        sources[file].declarations.push(Declared { name: library.name(item).into(), is_sort, line, turn });
    }
    // The spec's own file comes last, even if it ends with an import.
    sources[1..].sort_by_key(|source| source.declarations.last().map(|last| last.turn));
    sources.rotate_left(1);
    sources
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
