//! Restates each instruction over defs for its addresses. These are the only lemmas that say where a function is.

use super::Simulation;
use crate::logic::{Proof, code_lemma};
use crate::{Instruction, Operand};

/// The start of their names.
pub const RUNS: &str = "_runs_";

impl Simulation<'_> {
    pub(super) fn prove_instructions(&mut self) {
        self.reasoner.logic.is_proving = true;
        for (&address, instruction) in &self.binary.program.code {
            let proof = self.prove_instruction(address, instruction);
            self.lemmas.instructions.insert(address, proof);
        }
        self.reasoner.logic.is_proving = false;
    }

    fn prove_instruction(&mut self, address: u64, instruction: &Instruction) -> Proof {
        let next = address + u64::from(instruction.size);
        let [here, after] = [address, next].map(|own| self.place(own));
        let term = self.reasoner.logic.instruction(instruction);
        let words = self.reasoner.words;
        let premises = [
            self.reasoner.by(&code_lemma(address), &[], &[]),
            self.reasoner.add_numerals(address.into(), instruction.size.into()),
        ];
        let mut proof = self.reasoner.by("runs_intro", &premises, &[]);
        let mut formula = self.reasoner.apply(words.runs, &[self.file, here, term, after]);
        if let (true, Operand::Constant(distance)) = (instruction.is_jump(), instruction.operands[0]) {
            let target = self.place(instruction.target(next));
            let reasoner = &mut self.reasoner;
            let [name, variant, _] = reasoner.logic.terms.untuple(term).expect("it is an instruction");
            formula = reasoner.apply(words.jumps, &[self.file, here, name, variant, target, after]);
            let [from, distance] = [next, distance].map(|own| Some(reasoner.numeral(own.into())));
            let lands =
                reasoner.logic.solve(words.lands, &[from, distance, None]).expect("it stays within the program");
            proof = reasoner.by("jumps_intro", &[proof, lands], &[]);
        }
        let node = self.reasoner.folded(proof.node, formula);
        let logic = &mut self.reasoner.logic;
        let theorem = logic.declare(&format!("{RUNS}{}", self.binary.program.label(address)), &[], node);
        let node = logic.step(theorem, formula, []);
        logic.whole(node)
    }
}
