//! Lists the sources that `import "mm0:NAME";` can reach, for the program to include.

use std::collections::BTreeSet;
use std::path::{Component, Path, PathBuf};
use std::{env, fs, io};

/// The files of `mm0_library::bundle::NAMES`.
const ROOTS: [&str; 6] = [
    "proofs/library.mm1",
    "proofs/x86/memory.mm1",
    "proofs/mm0/validity.mm1",
    "spec/peano.mm0",
    "spec/x86.mm0",
    "spec/mm0.mm0",
];

fn main() -> io::Result<()> {
    let folder = Path::new(&env::var_os("CARGO_MANIFEST_DIR").expect("Cargo sets it")).join("bundle");
    let mut waiting = Vec::from(ROOTS.map(PathBuf::from));
    let mut entries = BTreeSet::new();
    while let Some(path) = waiting.pop() {
        let whole = folder.join(&path);
        let name = path.to_string_lossy().replace('\\', "/");
        if !entries.insert(format!("({name:?}, include_bytes!({whole:?})),\n")) {
            continue;
        }
        println!("cargo::rerun-if-changed={}", whole.display());
        let text = fs::read_to_string(&whole)?;
        let imports = text.lines().filter_map(|line| line.strip_prefix("import \"")?.strip_suffix("\";"));
        waiting.extend(imports.map(|import| beside(&path, import)));
    }
    let out = Path::new(&env::var_os("OUT_DIR").expect("Cargo sets it")).join("bundle.rs");
    fs::write(out, format!("&[\n{}]", entries.into_iter().collect::<String>()))
}

fn beside(importer: &Path, name: &str) -> PathBuf {
    let mut path = importer.with_file_name("");
    for part in Path::new(name).components() {
        match part {
            Component::ParentDir => _ = path.pop(),
            other => path.push(other),
        }
    }
    path
}
