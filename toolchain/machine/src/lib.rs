//! Proves that a program's machine code always exits, stays inside `spec/x86.mm0`, and writes nothing to standard output.
//!
//! What an instruction does is not written here. It is the lemmas in `proofs/safety`, which are run as a logic program.
//! [`infer`] runs them until it has an invariant wherever paths meet, and a rank for each loop. [`certify`] runs them
//! again, and keeps the proofs. Nothing here is trusted.

mod certify;
mod domain;
mod explain;
mod flow;
mod infer;
mod logic;
mod paths;
mod program;
mod rank;
pub mod simulation;
mod state;

pub use certify::{Names, certify};
pub use infer::{Inferred, infer};
pub use program::{Instruction, NO_REGISTER, Operand, Program};

/// What could not be shown, and at which instruction.
#[derive(Clone, Debug)]
pub struct Failure {
    pub address: u64,
    /// The calls that have led there, the outermost first.
    pub calls: Vec<u64>,
    pub message: String,
    pub details: Vec<(&'static str, String)>,
}

#[derive(Debug)]
pub enum Error {
    /// The program may be at fault.
    Unproved(Vec<Failure>),
    /// The compiled lemmas are.
    Library(String),
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        Self::Unproved(vec![failure])
    }
}
