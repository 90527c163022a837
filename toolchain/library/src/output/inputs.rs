//! The files that this process has read. Imports and includes are only known once they are read, so each read is noted.

use super::refusal;
use crate::Result;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

/// Their real paths. Replacing another hard link of one loses nothing.
static INPUTS: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

pub fn note_input(path: &Path) {
    if let Ok(real) = path.canonicalize() {
        INPUTS.lock().expect("no thread panics").insert(real);
    }
}

/// Lets an output replace this input. It is for a file that the user asks to have rewritten with the same meaning.
pub fn rewrite_in_place(path: &Path) {
    if let Ok(real) = path.canonicalize() {
        INPUTS.lock().expect("no thread panics").remove(&real);
    }
}

/// Fails if `path` is an input, or a folder with one in it.
pub fn require_no_input(path: &Path) -> Result {
    let Ok(real) = path.canonicalize() else { return Ok(()) };
    let inputs = INPUTS.lock().expect("no thread panics");
    // Paths are ordered by their parts, so those inside a folder come straight after it.
    match inputs.range(real.clone()..).next() {
        Some(input) if *input == real => Err(refusal(path, "this is an input, and would be overwritten")),
        Some(input) if input.starts_with(&real) => Err(refusal(input, "this is an input, and would be removed")),
        _ => Ok(()),
    }
}
