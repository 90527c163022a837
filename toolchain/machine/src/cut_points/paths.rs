//! Follows every path from one place to the next cut point or exit, and writes the steps of `proofs/programs/rules.mm1`
//! that run it. The tactics do the symbolic execution, so a mistake here cannot prove anything false.

use std::collections::BTreeMap;
use std::fmt::Write;

use anyhow::{Context, Result, bail, ensure};
use iced_x86::{FlowControl, Instruction, InstructionInfoFactory, Mnemonic, OpAccess, Register};

use crate::elf::control_flow::{EXIT_GROUP, Step};
use crate::elf::records::Record;

/// On all paths from one place together.
const MOST_STEPS: usize = 5000;
const READ: u64 = 0;
const MMAP: u64 = 9;
/// `write`, `open`, `lseek` and `madvise`.
const PLAIN_CALLS: [u64; 4] = [1, 2, 8, 28];

pub struct Walker<'a> {
    steps: &'a BTreeMap<u64, Step>,
    cuts: &'a [Record],
    /// Whether the paths start at a cut point.
    at_cut: bool,
    count: usize,
    pub script: String,
    /// The number of instructions on the longest path.
    pub longest: usize,
    /// The cut points that are reached, with what has been added to RSP on the way.
    pub arrivals: BTreeMap<usize, i64>,
}

#[derive(Clone, Default)]
struct Path {
    /// Each address with the calls that were open there.
    visited: Vec<(u64, Vec<u64>)>,
    returns: Vec<u64>,
    stack_change: i64,
    indent: usize,
}

impl<'a> Walker<'a> {
    /// From the entry of the program.
    pub fn entering(steps: &'a BTreeMap<u64, Step>, cuts: &'a [Record], entry: u64) -> Result<Self> {
        Self::from(steps, cuts, entry, false).context("after the entry")
    }

    pub fn leaving(steps: &'a BTreeMap<u64, Step>, cuts: &'a [Record], cut: &Record) -> Result<Self> {
        Self::from(steps, cuts, cut.address, true).with_context(|| format!("after {} {}", cut.name, cut.place))
    }

    fn from(steps: &'a BTreeMap<u64, Step>, cuts: &'a [Record], start: u64, at_cut: bool) -> Result<Self> {
        let (script, arrivals) = (String::new(), BTreeMap::new());
        let mut walker = Self { steps, cuts, at_cut, count: 0, script, longest: 0, arrivals };
        walker.walk(start, Path { indent: 2, ..Path::default() }).map(|()| walker)
    }

    /// A call of one of the Lisp functions that take more facts to rewrite with.
    fn knowing(&self, path: &Path, function: &str, arguments: &str) -> String {
        let entry = if path.visited.len() == 1 && !self.at_cut { " 'entry" } else { "" };
        format!(",({function} {arguments}{entry})")
    }

    fn arrival(&self, index: usize) -> String {
        let Record { name, place, .. } = &self.cuts[index];
        format!(",(arrived 'later{index} 'known{index} '{name}_rank '{name}_regions {name}_proof) -- {place}")
    }

    fn line(&mut self, path: &Path, text: &str) -> Result<()> {
        Ok(write!(self.script, "\n{:1$}{text}", "", path.indent)?)
    }

    /// One of the two ways that an instruction can go. The second takes all the remaining steps.
    fn side(&mut self, path: &Path, first_step: &str, address: u64) -> Result<()> {
        self.line(path, &format!("(case () ,{first_step}"))?;
        self.walk(address, Path { indent: path.indent + 2, ..path.clone() })?;
        self.line(path, ")")
    }

    fn walk(&mut self, mut address: u64, mut path: Path) -> Result<()> {
        loop {
            let is_leaving_a_cut = path.visited.is_empty() && self.at_cut;
            if let Some(index) = self.cuts.iter().position(|cut| cut.address == address && !is_leaving_a_cut) {
                self.arrivals.insert(index, path.stack_change);
                return self.line(&path, &self.arrival(index));
            }
            let Step { instruction, constants } =
                self.steps.get(&address).with_context(|| format!("no code is at {address:#x}"))?;
            let (here, next, target) =
                ((address, path.returns.clone()), instruction.next_ip(), instruction.near_branch_target());
            ensure!(!path.visited.contains(&here), "the loop at {address:#x} has no cut point");
            ensure!(self.count < MOST_STEPS, "the paths have over {MOST_STEPS} steps by {address:#x}; add a cut point");
            path.visited.push(here);
            (self.count, self.longest) = (self.count + 1, self.longest.max(path.visited.len()));
            let comment = format!("-- {address:#x}: {instruction}");
            let code = format!("'code_{address:x}");
            if instruction.mnemonic() == Mnemonic::Syscall {
                let (rule, success) = match constants.get(Register::RAX) {
                    Some(EXIT_GROUP) => ("exit", ",(exited exit_proof)"),
                    Some(READ) => ("read", ",was-read"),
                    Some(MMAP) => ("mmap", ",was-mapped"),
                    Some(number) if PLAIN_CALLS.contains(&number) => {
                        self.line(&path, &format!("{} {comment}", self.knowing(&path, "plain-call", &code)))?;
                        address = next;
                        continue;
                    }
                    _ => bail!("the system call at {address:#x} is not known to be one of spec/x86.mm0"),
                };
                self.line(&path, &format!(",(system-call {code} 'call_{rule}) {comment}"))?;
                if rule == "exit" {
                    return self.line(&path, success);
                }
                self.side(&path, "failed", next)?;
                self.line(&path, success)?;
                address = next;
                continue;
            }
            let step = self.knowing(&path, "instruction", &code);
            self.line(&path, &format!("{step} {comment}"))?;
            if stores(instruction) {
                self.line(&path, ",stored")?;
            }
            path.stack_change += stack_change(instruction);
            address = match instruction.flow_control() {
                FlowControl::UnconditionalBranch => target,
                FlowControl::ConditionalBranch => {
                    self.line(&path, "(apply runs_branch)")?;
                    self.side(&path, "condition", target)?;
                    self.line(&path, ",condition").map(|()| next)?
                }
                FlowControl::Call => (path.returns.push(next), target).1,
                FlowControl::Return => path
                    .returns
                    .pop()
                    .with_context(|| format!("the return at {address:#x} has no call since the last cut point"))?,
                _ => next,
            };
        }
    }
}

fn stores(instruction: &Instruction) -> bool {
    let mut factory = InstructionInfoFactory::new();
    let accesses = factory.info(instruction).used_memory();
    accesses.iter().any(|used| matches!(used.access(), OpAccess::Write | OpAccess::ReadWrite))
}

fn stack_change(instruction: &Instruction) -> i64 {
    match (instruction.mnemonic(), instruction.op0_register(), instruction.try_immediate(1)) {
        (Mnemonic::Add, Register::RSP, Ok(amount)) => amount as i64,
        (Mnemonic::Sub, Register::RSP, Ok(amount)) => -(amount as i64),
        _ => instruction.stack_pointer_increment().into(),
    }
}
