//! The one place that writes results. Nothing is replaced until its new contents are complete, no input of the run is ever
//! replaced, and nothing temporary is left behind.

mod file;
mod folder;
mod inputs;
mod temporary;

pub use file::Staged;
pub use folder::{Folder, Outer};
pub(crate) use inputs::note_input;
pub use inputs::rewrite_in_place;
pub use temporary::Temporary;

use crate::{Diagnostic, Status};
use std::path::Path;

fn refusal(path: &Path, cause: &str) -> Box<Diagnostic> {
    Diagnostic::new(Status::UsageOrIo, cause).in_file(path)
}
