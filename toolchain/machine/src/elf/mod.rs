//! Says what a linked program is in the terms of `spec/x86.mm0`, and where in its source a proof has failed.

mod report;
pub mod translation;

pub use mm0_elf::{Executable, control_flow, records};
pub use report::describe;

use std::collections::BTreeMap;

use anyhow::Result;
use mm0_library::names::Namespace;

use crate::Program;

/// The instructions that can be reached.
pub fn program(executable: &Executable) -> Result<Program> {
    let (base, size) = executable.segment()?;
    let mut code = BTreeMap::new();
    for (address, step) in executable.steps() {
        code.insert(address, translation::translate(&step.instruction)?);
    }
    let mut names = Namespace::default();
    let functions = executable.symbols.iter().map(|(&start, symbols)| (start, names.claim(&symbols[0]))).collect();
    Ok(Program { entry: executable.entry, base, size, code, functions })
}
