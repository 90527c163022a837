//! Follows every path from one place to the next cut point or exit, and writes the steps of `proofs/programs/rules.mm1`
//! that run it. The tactics do the symbolic execution, so a mistake here cannot prove anything false.

use std::collections::BTreeMap;
use std::fmt::Write;

use anyhow::{Context, Result, bail, ensure};
use iced_x86::{FlowControl, Instruction, InstructionInfoFactory, Mnemonic, OpAccess, Register};

use super::cuts::Cut;
use crate::control_flow::{EXIT_GROUP, Step};

/// On all paths from one place together.
const MOST_STEPS: usize = 5000;
const READ: u64 = 0;
const MMAP: u64 = 9;
/// `write`, `open`, `lseek` and `madvise`.
const PLAIN_CALLS: [u64; 4] = [1, 2, 8, 28];

pub struct Walker<'a> {
    steps: &'a BTreeMap<u64, Step>,
    cuts: &'a [Cut],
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
    /// `known` are facts for the first instruction to rewrite with.
    pub fn from(steps: &'a BTreeMap<u64, Step>, cuts: &'a [Cut], start: u64, known: &str) -> Result<Self> {
        let mut walker = Self { steps, cuts, count: 0, script: String::new(), longest: 0, arrivals: BTreeMap::new() };
        walker.walk(start, Path { indent: 2, ..Path::default() }, known).map(|()| walker)
    }

    fn line(&mut self, path: &Path, text: &str) -> Result<()> {
        Ok(write!(self.script, "\n{:1$}{text}", "", path.indent)?)
    }

    /// One of the two ways that an instruction can go. The second takes all the remaining steps.
    fn side(&mut self, path: &Path, first_step: &str, address: u64) -> Result<()> {
        self.line(path, &format!("(case () ,{first_step}"))?;
        self.walk(address, Path { indent: path.indent + 2, ..path.clone() }, "")?;
        self.line(path, ")")
    }

    fn walk(&mut self, mut address: u64, mut path: Path, mut known: &str) -> Result<()> {
        loop {
            let is_leaving_a_cut = path.visited.is_empty() && known.is_empty();
            if let Some(index) = self.cuts.iter().position(|cut| cut.address == address && !is_leaving_a_cut) {
                let Cut { name, place, .. } = &self.cuts[index];
                self.arrivals.insert(index, path.stack_change);
                return self.line(
                    &path,
                    &format!(
                        ",(arrived 'later{index} 'known{index} '{name}_rank '{name}_regions {name}_proof) -- {place}"
                    ),
                );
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
            if instruction.mnemonic() == Mnemonic::Syscall {
                let (rule, success) = match constants.get(Register::RAX) {
                    Some(EXIT_GROUP) => ("exit", ",(exited exit_proof)"),
                    Some(READ) => ("read", ",was-read"),
                    Some(MMAP) => ("mmap", ",was-mapped"),
                    Some(number) if PLAIN_CALLS.contains(&number) => ("plain", ",came-back"),
                    _ => bail!("the system call at {address:#x} is not known to be one of spec/x86.mm0"),
                };
                self.line(&path, &format!(",(system-call 'code_{address:x} 'call_{rule}) {comment}"))?;
                if rule == "exit" {
                    return self.line(&path, success);
                }
                if rule != "plain" {
                    self.side(&path, "failed", next)?;
                }
                self.line(&path, success)?;
                address = next;
                continue;
            }
            self.line(&path, &format!(",(instruction 'code_{address:x}{}) {comment}", std::mem::take(&mut known)))?;
            let mut factory = InstructionInfoFactory::new();
            if factory
                .info(instruction)
                .used_memory()
                .iter()
                .any(|used| matches!(used.access(), OpAccess::Write | OpAccess::ReadWrite))
            {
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

fn stack_change(instruction: &Instruction) -> i64 {
    match (instruction.mnemonic(), instruction.op0_register(), instruction.try_immediate(1)) {
        (Mnemonic::Add, Register::RSP, Ok(amount)) => amount as i64,
        (Mnemonic::Sub, Register::RSP, Ok(amount)) => -(amount as i64),
        _ => instruction.stack_pointer_increment().into(),
    }
}
