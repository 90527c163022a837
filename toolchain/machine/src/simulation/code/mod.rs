//! What is known of a program beside its instructions: its records for the proof, and its debugging information.

mod graph;
mod liveness;
mod types;

pub use graph::{Graph, Point};
pub use liveness::{ARGUMENTS, CALLEE_SAVED, OBJECT, registers_read};
pub use types::{Returned, Types};

use crate::Program;
use std::collections::{BTreeMap, BTreeSet};

/// A marker or a choice, with the register of each name.
#[derive(Clone, Debug)]
pub struct Record {
    pub address: u64,
    pub name: String,
    pub registers: Vec<(String, u8)>,
}

/// None of this is trusted. What is wrong only makes the proof fail.
pub struct Binary {
    pub program: Program,
    /// The instructions after which the program does not go on, such as the system call that exits.
    pub last_instructions: BTreeSet<u64>,
    pub markers: Vec<Record>,
    pub choices: Vec<Record>,
    /// By the address of a function, the name of the model's routine that it is.
    pub routines: BTreeMap<u64, String>,
    pub types: Types,
}
