//! Proves things of x86-64 machine code, in the terms of `spec/x86.mm0`. Nothing here is trusted.
//!
//! [`elf`] reads a program, and [`image`] proves what its bytes decode to. [`termination`] and [`simulation`] each prove
//! a theorem about its runs, and [`link`] puts those together.

pub mod cut_points;
mod domain;
pub mod elf;
pub mod image;
pub mod link;
mod logic;
mod program;
pub mod simulation;
pub mod termination;

pub use program::{Instruction, NO_REGISTER, Operand, Program};

/// What a prover is given, beside the program.
pub struct Job<'a> {
    /// The name of the def whose value is the program's file.
    pub file: &'a str,
    /// An `.mmb` file with the prover's lemmas.
    pub lemmas: &'a [u8],
    /// The part that it has made last time, or nothing.
    pub earlier: &'a [u8],
    /// It is told what is being done.
    pub progress: &'a dyn Fn(&str),
}

/// An instruction, under the calls that have led to it.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Site {
    address: u64,
    /// The addresses of the calls, the outermost first.
    calls: Vec<u64>,
}

impl Site {
    fn failure(&self, message: &str) -> Failure {
        Failure {
            address: self.address,
            calls: self.calls.clone(),
            noticed: None,
            place: None,
            message: message.into(),
            details: Vec::new(),
        }
    }
}

/// What could not be shown, and at which instruction.
#[derive(Clone, Debug)]
pub struct Failure {
    pub address: u64,
    /// The calls that have led there, the outermost first.
    pub calls: Vec<u64>,
    /// The later instruction at which it came to light, if it was not this one.
    pub noticed: Option<u64>,
    /// The file and line, if a marker has told them.
    pub place: Option<String>,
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
