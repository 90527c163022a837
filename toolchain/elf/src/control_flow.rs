//! Recovers the functions and instructions that can be reached from a program's entry point.
//!
//! Whether control passes an instruction can depend on more than its bytes: not past a call of a
//! function that never returns, nor past the system call that exits. So callees are explored
//! before their callers go on, and constants are tracked through the registers on the way.
//! Nothing is judged here. A path just ends at a trap, at invalid code, or at an indirect jump.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use iced_x86::{FlowControl, Instruction, InstructionInfoFactory, Mnemonic, OpAccess, OpKind, Register};

use super::Executable;

pub const EXIT_GROUP: u64 = 231;

#[derive(Default)]
pub struct Function {
    /// The reachable instructions, by address.
    pub steps: BTreeMap<u64, Step>,
    /// The callee of each direct call or tail call, by the address of that instruction.
    pub calls: BTreeMap<u64, u64>,
    pub returns: bool,
}

pub struct Step {
    pub instruction: Instruction,
    /// What holds before the instruction, on every path to it.
    pub constants: Constants,
}

/// The general registers that have a known value.
#[derive(Clone, Default)]
pub struct Constants(BTreeMap<Register, u64>);

/// The reachable functions, by address.
pub fn recover(program: &Executable) -> BTreeMap<u64, Function> {
    let mut explorer = Explorer { program, started: BTreeSet::new(), finished: BTreeMap::new() };
    explorer.returns(program.entry);
    explorer.finished
}

struct Explorer<'a> {
    program: &'a Executable<'a>,
    started: BTreeSet<u64>,
    finished: BTreeMap<u64, Function>,
}

impl Explorer<'_> {
    /// Whether the function can return, which a recursive call is assumed to do.
    fn returns(&mut self, start: u64) -> bool {
        if self.started.insert(start) {
            let function = self.explore(start);
            self.finished.insert(start, function);
        }
        self.finished.get(&start).is_none_or(|function| function.returns)
    }

    fn explore(&mut self, start: u64) -> Function {
        let mut function = Function::default();
        let mut pending = vec![(start, Constants::default())];
        while let Some((address, incoming)) = pending.pop() {
            let step = match function.steps.entry(address) {
                Entry::Vacant(entry) => {
                    entry.insert(Step { instruction: self.program.decode(address), constants: incoming })
                }
                Entry::Occupied(entry) => {
                    let step = entry.into_mut();
                    if !step.constants.narrow_to(&incoming) {
                        continue;
                    }
                    step
                }
            };
            let instruction = step.instruction;
            let outgoing = step.constants.after(&instruction);
            let (next, target) = (instruction.next_ip(), instruction.near_branch_target());

            let successors = match instruction.flow_control() {
                _ if instruction.mnemonic() == Mnemonic::Syscall => Vec::from_iter((!step.exits()).then_some(next)),
                _ if instruction.is_call_near() => {
                    function.calls.insert(address, target);
                    Vec::from_iter(self.returns(target).then_some(next))
                }
                _ if is_trap(&instruction) => vec![],
                FlowControl::UnconditionalBranch => vec![target],
                FlowControl::ConditionalBranch => vec![next, target],
                FlowControl::Return => {
                    function.returns = true;
                    vec![]
                }
                FlowControl::IndirectBranch | FlowControl::Exception => vec![],
                _ => vec![next],
            };
            for successor in successors {
                if successor != start && self.program.symbols.contains_key(&successor) {
                    function.calls.insert(address, successor);
                    function.returns |= self.returns(successor);
                } else {
                    pending.push((successor, outgoing.clone()));
                }
            }
        }
        function
    }
}

/// Whether the instruction is one that compilers and linkers put where control must not arrive.
pub fn is_trap(instruction: &Instruction) -> bool {
    use Mnemonic::{Hlt, Int3, Ud0, Ud1, Ud2};
    matches!(instruction.mnemonic(), Ud0 | Ud1 | Ud2 | Int3 | Hlt)
}

impl Step {
    /// Whether it is the system call that ends the program.
    pub fn exits(&self) -> bool {
        self.instruction.mnemonic() == Mnemonic::Syscall && self.constants.get(Register::RAX) == Some(EXIT_GROUP)
    }
}

impl Constants {
    /// The value of a 32-bit or 64-bit register.
    pub fn get(&self, register: Register) -> Option<u64> {
        truncate(*self.0.get(&register.full_register())?, register)
    }

    /// Each with the number of its register.
    pub fn all(&self) -> impl Iterator<Item = (usize, u64)> {
        self.0.iter().map(|(register, &value)| (register.number(), value))
    }

    /// Keeps what `other` agrees with, and says whether anything was lost.
    fn narrow_to(&mut self, other: &Self) -> bool {
        let known = self.0.len();
        self.0.retain(|register, value| other.0.get(register) == Some(value));
        self.0.len() < known
    }

    fn after(&self, instruction: &Instruction) -> Self {
        if instruction.mnemonic() == Mnemonic::Syscall {
            let mut after = self.clone();
            after.0.retain(|register, _| ![Register::RAX, Register::RCX, Register::R11].contains(register));
            return after;
        }
        // No calling convention is assumed of functions.
        if matches!(instruction.flow_control(), FlowControl::Call | FlowControl::IndirectCall | FlowControl::Interrupt)
        {
            return Self::default();
        }
        let mut after = self.clone();
        for used in InstructionInfoFactory::new().info(instruction).used_registers() {
            if !matches!(used.access(), OpAccess::Read | OpAccess::CondRead) {
                after.0.remove(&used.register().full_register());
            }
        }
        if let Some(value) = self.assigned_by(instruction) {
            after.0.insert(instruction.op0_register().full_register(), value);
        }
        after
    }

    /// The constant that the instruction leaves in its first operand, if that is a register.
    fn assigned_by(&self, instruction: &Instruction) -> Option<u64> {
        let (destination, source) = (instruction.op0_register(), instruction.op1_register());
        let value = match (instruction.mnemonic(), instruction.op1_kind()) {
            (Mnemonic::Xor, OpKind::Register) if source == destination => 0,
            (Mnemonic::Mov, OpKind::Register) => self.get(source)?,
            (Mnemonic::Mov, _) => instruction.try_immediate(1).ok()?,
            _ => return None,
        };
        truncate(value, destination)
    }
}

/// Narrower registers are not tracked: writing one keeps the rest of the full register.
fn truncate(value: u64, register: Register) -> Option<u64> {
    if register.is_gpr32() { Some(value & u64::from(u32::MAX)) } else { register.is_gpr64().then_some(value) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sample::{EXIT, image};

    #[test]
    fn a_tail_call_returns_only_if_its_callee_does() {
        for (callee, returns) in [(&[0xc3][..], true), (EXIT, false)] {
            let image = image(&[
                ("_start", &[0xe8, 1, 0, 0, 0, 0xcc]), // call caller; int3
                ("caller", &[0xeb, 0]),                // jmp callee
                ("callee", callee),
            ]);
            let functions = recover(&Executable::read(&image).unwrap());
            assert_eq!(functions[&0x1006].calls, BTreeMap::from([(0x1006, 0x1008)]));
            assert_eq!(functions[&0x1006].returns, returns);
            assert_eq!(functions[&0x1000].steps.contains_key(&0x1005), returns);
        }
    }
}
