//! The sources that come with the program, which `import "mm0:NAME";` reads.
//!
//! Each has a path such as `mm0:/proofs/lists.mm1`, so that its own imports are found as those of any file are.

use crate::source::File;
use crate::{Diagnostic, Result};
use std::path::{Component, Path, PathBuf};
use std::sync::OnceLock;

pub const SCHEME: &str = "mm0:";

/// Each name, with its file for MM1 and its file for a spec.
pub const NAMES: [(&str, &str, &str); 4] = [
    ("library", "proofs/library.mm1", "spec/peano.mm0"),
    ("peano", "proofs/library.mm1", "spec/peano.mm0"),
    ("x86", "proofs/x86/memory.mm1", "spec/x86.mm0"),
    ("mm0", "proofs/mm0/validity.mm1", "spec/mm0.mm0"),
];

/// Each by its path in the project.
pub type Files = &'static [(&'static str, &'static [u8])];

static FILES: OnceLock<Files> = OnceLock::new();

/// The program has the texts, so that an edit to one rebuilds nothing else.
pub fn install(files: Files) {
    FILES.get_or_init(|| files);
}

pub fn files() -> Files {
    FILES.get().copied().unwrap_or_default()
}

/// What the name in an import statement stands for. A file on disk comes first.
pub fn import_path(importer: &Path, name: &str) -> PathBuf {
    let beside = importer.parent().unwrap_or(Path::new("")).join(name);
    let Some(wanted) = name.strip_prefix(SCHEME).filter(|_| !beside.exists()) else {
        return inner_path(&beside).map_or(beside, |inner| whole_path(&inner));
    };
    match NAMES.iter().find(|own| own.0 == wanted) {
        Some((.., spec)) if File::extension(importer) == "mm0" => whole_path(spec),
        Some((_, proofs, _)) => whole_path(proofs),
        None => name.into(),
    }
}

fn whole_path(inner: &str) -> PathBuf {
    format!("{SCHEME}/{inner}").into()
}

/// Its path in the project, if it is one of these files.
pub fn inner_path(path: &Path) -> Option<String> {
    let mut parts = Vec::new();
    for part in path.strip_prefix(SCHEME).ok()?.components() {
        match part {
            Component::ParentDir => _ = parts.pop()?,
            other => parts.push(other.as_os_str().to_str()?),
        }
    }
    Some(parts.join("/")).filter(|inner| files().iter().any(|file| file.0 == inner))
}

pub fn read(path: &Path) -> Option<File> {
    let inner = inner_path(path)?;
    files().iter().find(|file| file.0 == inner).map(|file| File::new(path, file.1.to_vec()))
}

/// The one path that an imported file has, however it is named.
pub fn real_path(path: &Path) -> Result<PathBuf> {
    if inner_path(path).is_some() {
        return Ok(path.into());
    }
    path.canonicalize().map_err(|error| match path.to_string_lossy().starts_with(SCHEME) {
        true => {
            let names = NAMES.map(|own| format!("{SCHEME}{}", own.0)).join(" ");
            Diagnostic::invalid(format!("{} does not come with this program", path.display())).with("names", names)
        }
        false => Diagnostic::io("import", path, &error),
    })
}
