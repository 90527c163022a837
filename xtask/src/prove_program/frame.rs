//! Guesses where a function keeps the values that its registers had at its entry. The proof checks the guess.

use std::collections::BTreeMap;

use iced_x86::{FlowControl, Instruction, InstructionInfoFactory, Mnemonic, OpAccess, OpKind, Register};

use super::paths::{stack_change, stores};
use crate::control_flow::Step;

/// The System V calling convention, by the numbers of the registers.
pub const ARGUMENTS: [usize; 6] = [7, 6, 2, 1, 8, 9];
pub const RESULTS: [usize; 2] = [0, 2];
pub const PRESERVED: [usize; 6] = [3, 5, 12, 13, 14, 15];
pub const STACK_POINTER: usize = 4;
/// What a system call changes.
const CLOBBERED: [usize; 3] = [0, 1, 11];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place {
    Register(usize),
    /// A word, by its offset from the return address.
    Stack(i64),
}

/// What holds before an instruction, on every path to it.
#[derive(Clone, Debug, PartialEq)]
pub struct Frame {
    /// The offset of RSP from the return address.
    pub top: i64,
    /// For each place that has one, the register whose first value it has.
    pub copies: BTreeMap<Place, usize>,
}

/// For each instruction of the function. Only the first values of the `tracked` registers are followed.
pub fn frames(steps: &BTreeMap<u64, Step>, entry: u64, tracked: &[usize]) -> BTreeMap<u64, Frame> {
    let copies = tracked.iter().map(|&register| (Place::Register(register), register)).collect();
    let (mut frames, mut pending) = (BTreeMap::<u64, Frame>::new(), vec![(entry, Frame { top: 0, copies })]);
    while let Some((address, mut frame)) = pending.pop() {
        let Some(Step { instruction, .. }) = steps.get(&address) else { continue };
        if let Some(known) = frames.get(&address) {
            frame.top = known.top;
            frame.copies.retain(|place, value| known.copies.get(place) == Some(value));
            if frame == *known {
                continue;
            }
        }
        let (next, target) = (instruction.next_ip(), instruction.near_branch_target());
        let successors = match instruction.flow_control() {
            FlowControl::Return => vec![],
            FlowControl::UnconditionalBranch => vec![target],
            FlowControl::ConditionalBranch => vec![next, target],
            _ => vec![next],
        };
        pending.extend(successors.into_iter().map(|successor| (successor, frame.after(instruction))));
        frames.insert(address, frame);
    }
    frames
}

impl Frame {
    fn after(&self, instruction: &Instruction) -> Self {
        let mut after = self.clone();
        let mut forget = |register| _ = after.copies.remove(&Place::Register(register));
        match instruction.mnemonic() {
            Mnemonic::Syscall => CLOBBERED.into_iter().for_each(&mut forget),
            Mnemonic::Call => (0..16).filter(|register| !PRESERVED.contains(register)).for_each(&mut forget),
            _ => {
                let mut factory = InstructionInfoFactory::new();
                let used = factory.info(instruction).used_registers().iter();
                let written = used.filter(|used| !matches!(used.access(), OpAccess::Read | OpAccess::CondRead));
                written.for_each(|used| forget(used.register().full_register().number()));
                after.top += stack_change(instruction);
            }
        }
        let (to, from) = match instruction.mnemonic() {
            Mnemonic::Push => (Some(Place::Stack(after.top)), self.place(instruction, 0)),
            Mnemonic::Pop => (self.place(instruction, 0), Some(Place::Stack(self.top))),
            Mnemonic::Mov => (self.place(instruction, 0), self.place(instruction, 1)),
            _ => (self.place(instruction, 0).filter(|_| stores(instruction)), None),
        };
        match (to, from.and_then(|from| self.copies.get(&from))) {
            (Some(to), Some(&value)) => _ = after.copies.insert(to, value),
            (Some(to), None) => _ = after.copies.remove(&to),
            (None, _) => {}
        }
        after
    }

    /// Of an operand that is a whole register, or is in the stack.
    fn place(&self, instruction: &Instruction, index: u32) -> Option<Place> {
        let address = (instruction.memory_base(), instruction.memory_index());
        match instruction.op_kind(index) {
            OpKind::Register if instruction.op_register(index).is_gpr64() => {
                Some(Place::Register(instruction.op_register(index).number()))
            }
            OpKind::Memory if address == (Register::RSP, Register::None) => {
                Some(Place::Stack(self.top + instruction.memory_displacement64() as i64))
            }
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::control_flow::recover;
    use crate::program::Program;
    use crate::test_image::image;

    #[test]
    fn a_copy_counts_only_if_each_path_keeps_it() {
        // push rbx; mov rbx, rdi; again: nop; inc rdi; jne again; pop rbx; ret
        let image = image(&[("_start", &[0x53, 0x48, 0x89, 0xfb, 0x90, 0x48, 0xff, 0xc7, 0x75, 0xfa, 0x5b, 0xc3])]);
        let function = &recover(&Program::read(&image).unwrap())[&0x1000];
        let copies = BTreeMap::from([(Place::Register(3), 7), (Place::Stack(-8), 3)]);
        assert_eq!(frames(&function.steps, 0x1000, &[3, 7])[&0x1004], Frame { top: -8, copies });
    }
}
