//! The tasks that are quick to build, and what the others share with them.

pub mod build;
pub mod install;
pub mod pair;
pub mod playground;
pub mod verify;

use std::process::ExitCode;

/// The verifier's own code for usage and I/O errors, so that a failure here never reads as a verdict.
const TASK_ERROR: u8 = 2;

pub fn fail(error: anyhow::Error) -> ExitCode {
    eprintln!("error: {error:#}");
    ExitCode::from(TASK_ERROR)
}
