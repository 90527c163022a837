//! The commands that prove two expressions equal up to the unfolding of defs.
//!
//! An entry below an obligation is out of reach until that obligation is discharged: no command
//! but these pops an obligation, and none saves one.

use crate::error::{Error, ensure};
use crate::mmb::op;
use crate::pattern::FIRST_ARGUMENT;
use crate::prover::{Machine, Prover, SAVED_CONVERSION};
use crate::store::{Node, head};

impl Machine<'_> {
    pub fn conversion_command(&mut self, op: u8) -> Result<(), Error> {
        match op {
            // `S, a, |- b --> S, |- a, a =?= b`
            op::CONV => {
                let right = self.pop_proof()?;
                let left = self.pop_expression()?;
                let proof = self.memory.store.proof(left)?;
                self.push(proof)?;
                self.push_equation(head::OBLIGATION, left, right)
            }
            // `S, a =?= a --> S`
            op::REFL => {
                let (left, right) = self.pop_obligation()?;
                ensure(left == right, Error::SidesDiffer)
            }
            // `S, a =?= b --> S, b =?= a`
            op::SYM => {
                let (left, right) = self.pop_obligation()?;
                self.push_equation(head::OBLIGATION, right, left)
            }
            op::CONG => self.congruence(),
            op::UNFOLD => self.unfold(),
            // `S, a =?= b --> S, a = b, a =?= b`
            op::CONV_CUT => {
                let (left, right) = self.pop_obligation()?;
                self.push_equation(head::CONVERSION, left, right)?;
                self.push_equation(head::OBLIGATION, left, right)
            }
            // `S, a = b --> S`, and a = b is saved.
            op::CONV_SAVE => {
                let node = self.pop()?;
                ensure(self.head(node) == head::CONVERSION, Error::ExpectedConversion)?;
                self.save(node + SAVED_CONVERSION)
            }
            _ => Err(Error::ProofCommand),
        }
    }

    /// `S, a =?= b --> S`, given `a = b`.
    #[inline(never)]
    pub fn use_conversion(&mut self, conversion: Node) -> Result<(), Error> {
        ensure(self.pop_obligation()? == self.sides(conversion), Error::SidesDiffer)
    }

    /// `S, (t a1 ... an) =?= (t b1 ... bn) --> S, an =?= bn, ..., a1 =?= b1`
    fn congruence(&mut self) -> Result<(), Error> {
        let (left, right) = self.pop_obligation()?;
        let head = self.head(left);
        ensure(head & head::APPLICATION != 0 && head == self.head(right), Error::SidesDiffer)?;
        for index in (0..self.declarations.arity_of(head)).rev() {
            let store = &self.memory.store;
            let (left, right) = (store.child(left, index), store.child(right, index));
            self.push_equation(head::OBLIGATION, left, right)?;
        }
        Ok(())
    }

    /// `S, (d e1 ... en) =?= b, a --> S, a =?= b`, where `a` is the body of `d` at `e1 ... en`.
    fn unfold(&mut self) -> Result<(), Error> {
        let body = self.pop_expression()?;
        let (left, right) = self.pop_obligation()?;
        let head = self.head(left);
        let term = self.declarations.term_of(head);
        ensure(head & head::APPLICATION != 0 && term.is_def != 0, Error::NotADef)?;
        let def = &term.signature;
        let Prover { store, stack, .. } = self.memory;
        let mut slots = stack.slots(self.registers.depth);
        for index in 0..def.arity {
            slots[FIRST_ARGUMENT + index] = store.child(left, index);
        }
        slots[FIRST_ARGUMENT + def.arity] = body;
        ensure(self.declarations.matches(def, store, &mut slots), Error::UnfoldMismatch)?;
        ensure(self.declarations.dummies_are_fresh(def, store, &slots), Error::DummyNotFresh)?;
        self.push_equation(head::OBLIGATION, body, right)
    }

    #[inline(never)]
    fn push_equation(&mut self, head: u32, left: Node, right: Node) -> Result<(), Error> {
        let node = self.memory.store.allocate(head, 0, 2)?;
        self.memory.store.set_narrow_children(node, [left, right, 0]);
        self.push(node)
    }

    fn pop_obligation(&mut self) -> Result<(Node, Node), Error> {
        let node = self.pop()?;
        ensure(self.head(node) == head::OBLIGATION, Error::ExpectedObligation)?;
        Ok(self.sides(node))
    }

    fn sides(&self, node: Node) -> (Node, Node) {
        let [left, right, _] = self.memory.store.narrow_children(node);
        (left, right)
    }
}
