//! The finished proof file: compiled MM1, the provers' parts, and the public theorems that follow from both.

use super::{Link, Part, prune};
use crate::Error;
use crate::logic::Logic;
use mm0_library::{NodeId, Role};

pub struct Whole<'a> {
    logic: Logic<'a>,
}

impl<'a> Whole<'a> {
    pub fn open(compiled: &'a [u8]) -> Result<Self, Error> {
        let mut logic = Logic::open(compiled)?;
        logic.is_proving = true;
        Ok(Self { logic })
    }

    /// Adds a part's theorem, and gives its number.
    pub fn add(&mut self, part: &[u8], theorem: &str) -> Result<u32, Error> {
        let misfit = || Error::Library(format!("the proof of {theorem} rests on something that was not compiled"));
        let part = Part::read(part).ok_or_else(misfit)?;
        let mut link = Link::new(&part, &self.logic.output);
        let item = part.theorem(theorem).filter(|&item| link.fits(item)).ok_or_else(misfit)?;
        Ok(link.take(item, &mut self.logic.output))
    }

    /// Makes a theorem one that the spec states.
    pub fn publish(&mut self, theorem: u32) {
        self.logic.output.library.theorems[theorem as usize].role = Role::Public;
    }

    /// Adds the public theorem `NAME`, from the lemma `NAME_if` whose hypotheses are these theorems. All have the same variables.
    pub fn conclude(&mut self, name: &str, premises: &[u32]) -> Result<(), Error> {
        let lemma = format!("{name}_if");
        let number =
            self.logic.output.theorem(&lemma).ok_or_else(|| Error::Library(format!("the proofs have no {lemma}")))?;
        let variables =
            (0..).zip(self.logic.output.library.theorems[number as usize].scope.arguments().to_vec()).collect();
        let premises: Vec<_> = premises.iter().map(|&premise| self.apply(premise, &[])).collect();
        let proof = self.apply(number, &premises);
        let theorem = self.logic.declare_with(name, variables, &[], proof);
        self.publish(theorem);
        Ok(())
    }

    /// A theorem at its own variables. The verifier finds out whether the premises are its hypotheses.
    fn apply(&mut self, number: u32, premises: &[NodeId]) -> NodeId {
        let theorem = self.logic.output.library.theorems[number as usize].clone();
        let variables = 0..theorem.scope.arity as NodeId;
        let pattern = self.logic.pattern(&theorem.scope.dag, theorem.conclusion);
        let formula = self.logic.instance(&pattern, &variables.clone().map(Some).collect());
        self.logic.step(number, formula.expect("each variable has a value"), variables.chain(premises.iter().copied()))
    }

    /// It has only what the public declarations need.
    pub fn write(&self) -> Result<Vec<u8>, Error> {
        let output = &self.logic.output;
        prune::write_needed(&output.library, &output.proofs).map_err(|fault| Error::Library(fault.message))
    }
}
