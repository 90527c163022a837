//! A program, with its instructions as `spec/x86.mm0` decodes them.

use std::collections::BTreeMap;

pub struct Program {
    pub entry: u64,
    /// Where the file's one segment is.
    pub base: u64,
    pub size: u64,
    /// The instructions that can be reached, by address.
    pub code: BTreeMap<u64, Instruction>,
    /// By its address, an identifier for each function that no other has.
    pub functions: BTreeMap<u64, String>,
}

impl Program {
    pub(crate) fn function_at(&self, address: u64) -> Option<(u64, &str)> {
        self.functions.range(..=address).next_back().map(|(&start, name)| (start, &**name))
    }

    /// A name for an address, which stays the same when its function moves.
    pub(crate) fn label(&self, address: u64) -> String {
        let (start, name) = self.function_at(address).unwrap_or_default();
        format!("{name}_{:x}", address - start)
    }
}

#[derive(Clone, Copy)]
pub struct Instruction {
    pub size: u8,
    /// The name that the spec has for it.
    pub operation: &'static str,
    pub variant: u8,
    pub width: u8,
    pub operands: [Operand; 3],
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Operand {
    Constant(u64),
    Register(u8),
    HighByte(u8),
    Memory { base: u8, index: u8, scale: u8, displacement: u64 },
}

pub use mm0_elf::REGISTERS;
pub const RSP: u8 = 4;
pub const NO_REGISTER: u8 = 17;

impl Instruction {
    pub(crate) fn is_jump(&self) -> bool {
        matches!(self.operation, "JUMP" | "JUMP_IF" | "CALL")
    }

    /// Where it jumps to, if it ends at `next`.
    pub(crate) fn target(&self, next: u64) -> u64 {
        if let Operand::Constant(distance) = self.operands[0] { next.wrapping_add(distance) } else { next }
    }

    /// Whether it changes only the flags.
    pub(crate) fn only_compares(&self) -> bool {
        matches!((self.operation, self.variant), ("ARITHMETIC", 7) | ("TEST", _) | ("BIT", 4))
    }
}

impl Operand {
    /// The spec's name for its kind, and the numbers that follow that.
    pub fn parts(self) -> (&'static str, Vec<u64>) {
        match self {
            Self::Constant(value) => ("CONSTANT", vec![value]),
            Self::Register(number) => ("REGISTER", vec![number.into()]),
            Self::HighByte(number) => ("HIGH_BYTE", vec![number.into()]),
            Self::Memory { base, index, scale, displacement } => {
                ("MEMORY", vec![base.into(), index.into(), scale.into(), displacement])
            }
        }
    }
}
