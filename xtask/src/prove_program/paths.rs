//! Follows every path from one place to the next cut point or exit, and writes the steps of `proofs/programs/rules.mm1`
//! that run it. The tactics do the symbolic execution, so a mistake here cannot prove anything false.

use std::collections::BTreeMap;
use std::fmt::Write;

use anyhow::{Context, Result, bail, ensure};
use iced_x86::{FlowControl, Instruction, InstructionInfoFactory, Mnemonic, OpAccess, OpKind, Register};

use super::records::Cut;
use crate::control_flow::{EXIT_GROUP, Step};

/// On all paths from one place together.
const MOST_STEPS: usize = 5000;
const READ: u64 = 0;
const MMAP: u64 = 9;
/// `write`, `open`, `lseek` and `madvise`.
const PLAIN_CALLS: [u64; 4] = [1, 2, 8, 28];

/// What the paths are for, which decides how they end.
#[derive(Clone, Copy)]
pub enum Goal<'a> {
    /// `exit_proof` has to show the claim at an exit with 0.
    Program,
    /// The function of this name returns, or exits with another code than 0.
    Function(&'a str),
}

pub struct Walker<'a> {
    goal: Goal<'a>,
    steps: &'a BTreeMap<u64, Step>,
    cuts: &'a [Cut],
    /// Whether the paths start at a cut point.
    at_cut: bool,
    count: usize,
    pub script: String,
    /// The number of instructions on the longest path.
    pub longest: usize,
    /// The least that is ever added to RSP, also in callees.
    pub deepest: i64,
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
    /// From the entry of the program or function.
    pub fn entering(goal: Goal<'a>, steps: &'a BTreeMap<u64, Step>, cuts: &'a [Cut], entry: u64) -> Result<Self> {
        Self::from(goal, steps, cuts, entry, false).context("after the entry")
    }

    pub fn leaving(goal: Goal<'a>, steps: &'a BTreeMap<u64, Step>, cuts: &'a [Cut], cut: &Cut) -> Result<Self> {
        Self::from(goal, steps, cuts, cut.address, true).with_context(|| format!("after {} {}", cut.name, cut.place))
    }

    fn from(goal: Goal<'a>, steps: &'a BTreeMap<u64, Step>, cuts: &'a [Cut], start: u64, at_cut: bool) -> Result<Self> {
        let (script, arrivals) = (String::new(), BTreeMap::new());
        let mut walker = Self { goal, steps, cuts, at_cut, count: 0, script, longest: 0, deepest: 0, arrivals };
        walker.walk(start, Path { indent: 2, ..Path::default() }).map(|()| walker)
    }

    /// A call of one of the Lisp functions that take more facts to rewrite with.
    fn knowing(&self, path: &Path, function: &str, arguments: &str) -> String {
        match self.goal {
            Goal::Function(_) => format!(",(apply {function} {arguments} frame-rules)"),
            Goal::Program if path.visited.len() == 1 && !self.at_cut => format!(",({function} {arguments} 'entry)"),
            Goal::Program => format!(",({function} {arguments})"),
        }
    }

    fn arrival(&self, index: usize) -> String {
        let Cut { name, place, .. } = &self.cuts[index];
        let step = match self.goal {
            Goal::Program => format!("arrived 'later{index} 'known{index} '{name}_rank '{name}_regions"),
            Goal::Function(own) => format!("goes-on 'later{index} '{own}_known{index} '({own}_regions {name}_rank)"),
        };
        format!(",({step} {name}_proof) -- {place}")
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
                let (rule, success) = match (constants.get(Register::RAX), self.goal) {
                    (Some(EXIT_GROUP), Goal::Program) => ("exit", ",(exited exit_proof)"),
                    (Some(EXIT_GROUP), Goal::Function(_)) => ("exit", ",(exited 'omega)"),
                    (Some(READ), _) => ("read", ",was-read"),
                    (Some(MMAP), _) => ("mmap", ",was-mapped"),
                    (Some(number), _) if PLAIN_CALLS.contains(&number) => {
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
            let is_noted = matches!(self.goal, Goal::Function(_)) && loads_outside_stack(instruction);
            let step = self.knowing(&path, if is_noted { "loading" } else { "instruction" }, &code);
            self.line(&path, &format!("{step} {comment}"))?;
            if stores(instruction) {
                self.line(&path, ",stored")?;
            }
            path.stack_change += stack_change(instruction);
            self.deepest = self.deepest.min(path.stack_change);
            address = match instruction.flow_control() {
                FlowControl::UnconditionalBranch => target,
                FlowControl::ConditionalBranch => {
                    self.line(&path, "(apply runs_branch)")?;
                    self.side(&path, "condition", target)?;
                    self.line(&path, ",condition").map(|()| next)?
                }
                FlowControl::Call => (path.returns.push(next), target).1,
                FlowControl::Return => match (path.returns.pop(), self.goal) {
                    (Some(caller), _) => caller,
                    (None, Goal::Function(name)) => {
                        let step = format!("goes-on 'caller '{name}_caller '({name}_regions) {name}_proof");
                        return self.line(&path, &format!("(apply runs_in_time) ,({step})"));
                    }
                    (None, Goal::Program) => {
                        bail!("the return at {address:#x} has no call since the last cut point")
                    }
                },
                _ => next,
            };
        }
    }
}

pub fn stores(instruction: &Instruction) -> bool {
    let mut factory = InstructionInfoFactory::new();
    let accesses = factory.info(instruction).used_memory();
    accesses.iter().any(|used| matches!(used.access(), OpAccess::Write | OpAccess::ReadWrite))
}

fn loads_outside_stack(instruction: &Instruction) -> bool {
    let has_memory = instruction.op_count() == 2 && instruction.op1_kind() == OpKind::Memory;
    has_memory && instruction.mnemonic() != Mnemonic::Lea && instruction.memory_base() != Register::RSP
}

pub fn stack_change(instruction: &Instruction) -> i64 {
    match (instruction.mnemonic(), instruction.op0_register(), instruction.try_immediate(1)) {
        (Mnemonic::Add, Register::RSP, Ok(amount)) => amount as i64,
        (Mnemonic::Sub, Register::RSP, Ok(amount)) => -(amount as i64),
        _ => instruction.stack_pointer_increment().into(),
    }
}
