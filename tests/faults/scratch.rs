//! A copy of the checkout with one fault in it.

use crate::Result;
use mm0_tests::faults::Fault;
use std::fs;
use std::os::unix::fs::symlink;
use std::path::Path;
use std::process::Command;
use tempfile::TempDir;

pub fn with_fault(fault: &Fault) -> Result<TempDir> {
    let scratch = tempfile::tempdir()?;
    let tracked = Command::new("git").args(["ls-files", "-z"]).output()?;
    if !tracked.status.success() || !Path::new(fault.file).is_file() {
        return Err("this is not the root of a checkout".into());
    }
    for file in String::from_utf8(tracked.stdout)?.split_terminator('\0') {
        copy(Path::new(file), scratch.path())?;
    }
    let edited = scratch.path().join(fault.file);
    fs::write(&edited, fault.planted_in(&fs::read_to_string(&edited)?)?)?;
    Ok(scratch)
}

/// With these, the contracts that the fault does not touch are reused.
pub fn add_earlier_proofs(scratch: &Path) -> Result {
    let entries = fs::read_dir("target/bootstrap").or(Err("`cargo xtask bootstrap` has to have run"))?;
    for entry in entries {
        copy(&entry?.path(), scratch)?;
    }
    Ok(())
}

/// A link stays a link, so that it leads into the copy.
fn copy(file: &Path, scratch: &Path) -> Result {
    let to = scratch.join(file);
    fs::create_dir_all(to.parent().unwrap_or(scratch))?;
    let copied = match fs::read_link(file) {
        Ok(target) => symlink(target, to),
        Err(_) => fs::copy(file, to).map(drop),
    };
    copied.map_err(|error| format!("cannot copy {}: {error}", file.display()).into())
}
