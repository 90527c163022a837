//! The commands that prove two expressions equal up to the unfolding of defs.
//!
//! What lies below an obligation is out of reach until that is discharged: nothing else pops or saves one.

use super::Prover;
use crate::declarations::Declarations;
use crate::error::{Error::*, Result, ensure};
use crate::mmb::op;
use crate::stack::Slot;
use crate::store::Node;
use crate::types::{Head, Variables};

/// The children of an obligation or a conversion.
#[derive(Clone, Copy)]
struct Sides {
    left: Node,
    right: Node,
}

impl Prover {
    #[inline(never)]
    pub(super) fn conversion_command(&mut self, known: &Declarations, op: u32) -> Result {
        routine!(conversion_command);
        match op {
            op::CONV => self.convert(),
            op::REFL => self.reflexivity(),
            op::SYM => self.symmetry(),
            op::CONG => self.congruence(known),
            op::UNFOLD => self.unfold(known),
            op::CONV_CUT => self.cut(),
            op::CONV_SAVE => self.save_conversion(),
            _ => Err(ProofCommand),
        }
    }

    /// Conv: `S, a, |- b --> S, |- a, a =?= b`
    fn convert(&mut self) -> Result {
        let right = self.pop_proof()?;
        let left = self.pop_expression()?;
        self.push_proof(left)?;
        self.push_equation(Head::OBLIGATION, left, right)
    }

    /// Ref: `S, a =?= b --> S`, where `a = b` has been saved.
    pub(super) fn reuse_conversion(&mut self, conversion: Node) -> Result {
        let wanted = self.pop_obligation()?;
        let saved = self.sides(conversion);
        ensure(saved.left == wanted.left && saved.right == wanted.right, SidesDiffer)
    }

    /// Refl: `S, a =?= a --> S`
    fn reflexivity(&mut self) -> Result {
        let Sides { left, right } = self.pop_obligation()?;
        ensure(left == right, SidesDiffer)
    }

    /// Sym: `S, a =?= b --> S, b =?= a`
    fn symmetry(&mut self) -> Result {
        let Sides { left, right } = self.pop_obligation()?;
        self.push_equation(Head::OBLIGATION, right, left)
    }

    /// Cong: `S, (t a1 ... an) =?= (t b1 ... bn) --> S, an =?= bn, ..., a1 =?= b1`
    fn congruence(&mut self, known: &Declarations) -> Result {
        let Sides { left, right } = self.pop_obligation()?;
        let head = self.store.head(left);
        ensure(head.is_application() && head == self.store.head(right), SidesDiffer)?;
        for index in (0..known.term(head).signature.arity()).rev() {
            marker!(oblige_children, reads(index), state(self));
            self.push_equation(Head::OBLIGATION, self.store.child(left, index), self.store.child(right, index))?;
        }
        Ok(())
    }

    /// Unfold: `S, (d e1 ... en) =?= b, a --> S, a =?= b`, where a is the body of d at e1 ... en.
    fn unfold(&mut self, known: &Declarations) -> Result {
        let unfolded = self.pop_expression()?;
        let Sides { left, right } = self.pop_obligation()?;
        let head = self.store.head(left);
        ensure(head.is_application(), NotADef)?;
        let def = known.term(head).signature;
        ensure(!known.extent(def).is_empty(), NotADef)?;

        let origin = self.depth;
        let slots = self.stack.slots(origin);
        for index in 0..def.arity() {
            marker!(unfold_arguments, reads(index), state(slots));
            slots[Slot::argument(index)] = self.store.child(left, index);
        }
        slots[Slot::formula(def.arity())] = unfolded;
        ensure(self.matches(known, def, origin), UnfoldMismatch)?;
        ensure(known.dummies_are_fresh(def, &self.store, self.stack.slots(origin)), DummyNotFresh)?;
        self.push_equation(Head::OBLIGATION, unfolded, right)
    }

    /// ConvCut: `S, a =?= b --> S, a = b, a =?= b`
    fn cut(&mut self) -> Result {
        let Sides { left, right } = self.pop_obligation()?;
        self.push_equation(Head::CONVERSION, left, right)?;
        self.push_equation(Head::OBLIGATION, left, right)
    }

    /// ConvSave: `S, a = b --> S`, and `a = b` is saved.
    fn save_conversion(&mut self) -> Result {
        let conversion = self.pop_with_head(Head::CONVERSION, ExpectedConversion)?;
        self.save(conversion)
    }

    fn sides(&self, equation: Node) -> Sides {
        Sides { left: self.store.child(equation, 0), right: self.store.child(equation, 1) }
    }

    fn pop_obligation(&mut self) -> Result<Sides> {
        let obligation = self.pop_with_head(Head::OBLIGATION, ExpectedObligation)?;
        Ok(self.sides(obligation))
    }

    fn push_equation(&mut self, head: Head, left: Node, right: Node) -> Result {
        let equation = self.store.add(head, Variables::NONE, [left, right])?;
        self.push(equation)
    }
}
