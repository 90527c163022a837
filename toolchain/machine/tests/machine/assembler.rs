//! Lays out instructions as the spec decodes them, each in four bytes.

use mm0_machine::Operand::{self, Constant, Memory, Register};
use mm0_machine::{Instruction, NO_REGISTER, Program};

const BASE: u64 = 0x400000;
pub const RAX: Operand = Register(0);
pub const RCX: Operand = Register(1);
pub const RDX: Operand = Register(2);
pub const RBX: Operand = Register(3);
pub const RSP: Operand = Register(4);
pub const RSI: Operand = Register(6);
pub const RDI: Operand = Register(7);
// Variants of `ARITHMETIC`, and condition codes.
pub const ADD: u8 = 0;
pub const AND: u8 = 4;
pub const SUB: u8 = 5;
pub const CMP: u8 = 7;
pub const BELOW: u8 = 2;
pub const NOT_BELOW: u8 = 3;
pub const NOT_EQUAL: u8 = 5;
pub const ABOVE: u8 = 7;

#[derive(Default)]
pub struct Assembler(Vec<Instruction>);

pub fn at(base: Operand, displacement: i64) -> Operand {
    indexed(base, Register(NO_REGISTER), 1, displacement)
}

pub fn indexed(base: Operand, index: Operand, scale: u8, displacement: i64) -> Operand {
    let (Register(base), Register(index)) = (base, index) else { panic!("expected two registers") };
    Memory { base, index, scale, displacement: displacement as u64 }
}

impl Assembler {
    /// The address of the next instruction.
    pub fn here(&self) -> u64 {
        BASE + 4 * self.0.len() as u64
    }

    /// Returns its address.
    pub fn add(&mut self, operation: &'static str, variant: u8, width: u8, given: &[Operand]) -> u64 {
        let operands = [0, 1, 2].map(|index| given.get(index).copied().unwrap_or(Constant(0)));
        self.0.push(Instruction { size: 4, operation, variant, width, operands });
        self.here() - 4
    }

    pub fn set(&mut self, to: Operand, from: Operand) -> u64 {
        self.add("MOVE", 0, 8, &[to, from])
    }

    pub fn compute(&mut self, variant: u8, to: Operand, from: Operand) -> u64 {
        self.add("ARITHMETIC", variant, 8, &[to, from])
    }

    pub fn jump(&mut self, operation: &'static str, code: u8, target: u64) -> u64 {
        self.add(operation, code, 8, &[Constant(target.wrapping_sub(self.here() + 4))])
    }

    /// The jump goes over what the body adds.
    pub fn skip(&mut self, operation: &'static str, code: u8, body: impl FnOnce(&mut Self)) {
        let (index, jump) = (self.0.len(), self.add(operation, code, 8, &[]));
        body(self);
        self.0[index].operands[0] = Constant(self.here() - jump - 4);
    }

    pub fn call_linux(&mut self, number: u64, arguments: &[Operand]) -> u64 {
        [RDI, RSI, RDX, Register(10)].into_iter().zip(arguments).for_each(|(to, &from)| _ = self.set(to, from));
        self.set(RAX, Constant(number));
        self.add("SYSCALL", 0, 8, &[])
    }

    pub fn exit(&mut self) {
        self.call_linux(231, &[]);
    }

    /// A program that starts by mapping so many bytes at RBX.
    pub fn with_heap(size: u64) -> Self {
        let mut program = Self::default();
        program.call_linux(9, &[0, size, 3, 0x22].map(Constant));
        program.compute(CMP, RAX, Constant(4095u64.wrapping_neg()));
        program.skip("JUMP_IF", BELOW, Self::exit);
        program.set(RBX, RAX);
        program
    }

    pub fn program(&self) -> Program {
        let code = (BASE..).step_by(4).zip(self.0.iter().copied()).collect();
        Program { entry: BASE, base: BASE, size: self.here() - BASE, code, functions: Default::default() }
    }
}
