//! Builds the `mm0` command. It is ordinary Rust, so it takes no flags and no checks.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::{ARENA_VARIABLE, TARGET, publish, release_build, workspace_root};

pub fn toolchain_path() -> PathBuf {
    workspace_root().join("target/dist/mm0")
}

fn target_folder() -> PathBuf {
    workspace_root().join("target/toolchain")
}

fn built_path() -> PathBuf {
    target_folder().join(TARGET).join("release/mm0")
}

pub fn toolchain() -> Result<PathBuf> {
    let mut cargo = release_build(&workspace_root(), &target_folder());
    cargo.args(["--package", "mm0"]).env_remove(ARENA_VARIABLE);
    ensure!(cargo.status().context("cannot run cargo")?.success(), "mm0 does not compile");
    publish_built()
}

fn publish_built() -> Result<PathBuf> {
    let (built, out) = (built_path(), toolchain_path());
    let image = fs::read(&built).with_context(|| format!("cannot read {}", built.display()))?;
    publish(&image, &out).with_context(|| format!("cannot write {}", out.display()))?;
    Ok(out)
}

/// The same for compiling proofs that the verifier will check. An edit to the copies of the kernel and of the library that
/// `mm0` carries makes no difference to those, and is not worth minutes of linking and an empty cache.
pub fn compiler() -> Result<PathBuf> {
    let sources = fs::read_to_string(built_path().with_extension("d")).unwrap_or_default();
    if is_current(&built_path(), &sources) { publish_built() } else { toolchain() }
}

/// `sources` is the rule for `make` that Cargo has written beside the program.
fn is_current(program: &Path, sources: &str) -> bool {
    let date = |path: &Path| fs::metadata(path).and_then(|file| file.modified()).ok();
    let rule = sources.split_once(": ").and_then(|(_, paths)| shlex::split(paths));
    let (Some(built), Some(paths)) = (date(program), rule) else { return false };
    let root = workspace_root();
    let carried = ["verifier", "toolchain/small-kernel", "toolchain/cli/bundle"].map(|name| root.join(name));
    let own = paths.iter().map(Path::new).filter(|path| !carried.iter().any(|folder| path.starts_with(folder)));
    own.map(date).all(|edited| edited.is_some_and(|edited| edited <= built))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_compilers_own_source_makes_it_stale() {
        let program = tempfile::NamedTempFile::new().unwrap();
        program.as_file().set_modified(std::time::UNIX_EPOCH).unwrap();
        let is_current_with = |source: &str| {
            let path = workspace_root().join(source).display().to_string().replace(' ', "\\ ");
            is_current(program.path(), &format!("mm0: {path}\n"))
        };
        assert!(is_current_with("verifier/src/lib.rs"));
        assert!(is_current_with("toolchain/cli/bundle/proofs/library.mm1"));
        assert!(!is_current_with("toolchain/cli/src/main.rs"));
        assert!(!is_current_with("toolchain/cli/src/removed.rs"));
        assert!(!is_current(program.path(), ""));
    }
}
