//! What the provers assume of a program's file. `crate::image` has the proofs, which are compiled meanwhile.

use super::{Logic, Term};
use crate::{Instruction, Program};

/// The assumption with `has_header`.
pub const HEADER: &str = "image_header";

/// The name of the assumption with `instruction_at` for this address.
pub fn code_lemma(address: u64) -> String {
    format!("code_{address:x}")
}

impl Logic<'_> {
    pub fn instruction(&mut self, instruction: &Instruction) -> Term {
        let mut tuple = |name: &str, numbers: &[u64], rest: &[Term]| {
            let first = self.terms.apply(self.output.term(name).expect("the spec has this name"), &[]);
            let numbers: Vec<_> = numbers.iter().map(|&number| self.terms.numeral(number.into())).collect();
            self.terms.tuple(&[&[first], &numbers[..], rest].concat())
        };
        let operands = instruction.operands.map(|operand| operand.parts()).map(|(kind, data)| tuple(kind, &data, &[]));
        tuple(instruction.operation, &[instruction.variant.into(), instruction.width.into()], &operands)
    }

    /// Adds a term of this name for the file, and axioms for its header and its instructions.
    pub fn assume_image(&mut self, name: &str, program: &Program) -> Term {
        let [has_header, instruction_at] =
            ["has_header", "instruction_at"].map(|name| self.output.term(name).expect("the lemmas have it"));
        let file = self.assume_constant(name);
        let [entry, base, size] = [program.entry, program.base, program.size].map(|own| self.terms.numeral(own.into()));
        let header = self.terms.apply(has_header, &[file, entry, base, size]);
        self.assume_axiom(HEADER, header);
        for (&address, instruction) in &program.code {
            let [here, size] = [address, instruction.size.into()].map(|own| self.terms.numeral(own.into()));
            let decoded = self.instruction(instruction);
            let formula = self.terms.apply(instruction_at, &[file, here, size, decoded]);
            self.assume_axiom(&code_lemma(address), formula);
        }
        file
    }
}
