//! What is known of a program beside its instructions: its records for the proof, and its debugging information.

mod graph;
mod liveness;
mod types;

pub use graph::{Graph, Point};
pub use liveness::{ARGUMENTS, CALLEE_SAVED, OBJECT, registers_read};
pub use types::{Returned, Types};

use crate::Program;
use crate::elf::Executable;
use crate::elf::records::{self, Record};
use std::collections::{BTreeMap, BTreeSet};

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

impl Binary {
    pub fn read(executable: &Executable) -> anyhow::Result<Self> {
        let exits = executable.steps().into_iter().filter(|(_, step)| step.exits());
        Ok(Self {
            program: crate::elf::program(executable)?,
            last_instructions: exits.map(|(address, _)| address).collect(),
            markers: records::read(executable.section(".cuts"))?,
            choices: records::read(executable.section(".choices"))?,
            routines: read_routines(executable)?,
            types: Types::read(|name| executable.section(name))?,
        })
    }
}

fn read_routines(executable: &Executable) -> anyhow::Result<BTreeMap<u64, String>> {
    let mut routines = BTreeMap::new();
    for Record { address, name, .. } in records::read(executable.section(".routines"))? {
        let Some((&start, symbols)) = executable.symbols.range(..=address).next_back() else { continue };
        if let Some(other) = routines.insert(start, name.clone()).filter(|other| *other != name) {
            anyhow::bail!("the routines {other} and {name} are both in {}; each needs #[inline(never)]", symbols[0]);
        }
    }
    Ok(routines)
}
