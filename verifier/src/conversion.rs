//! The commands that prove two expressions equal up to the unfolding of defs.
//!
//! What lies below an obligation is out of reach until that is discharged: nothing else pops or saves one.

use crate::*;

impl Prover {
    pub(crate) fn conversion_command(&mut self, known: &Declarations, op: u32, data: u32, top: Node) -> Result {
        let unfolded = match op {
            // `S, a, |- b --> S, |- a, a =?= b`
            op::CONV => {
                let (right, left) = (self.pop_sides(PROOF, ExpectedProof)?.0, self.pop_expression()?);
                return self.push_new(PROOF, left, 0).and(self.push_new(OBLIGATION, left, right));
            }
            // `S, a = b --> S`, and a = b is saved.
            op::CONV_SAVE => return self.pop_sides(CONVERSION, ExpectedConversion).and_then(|_| self.save(top)),
            op::UNFOLD => self.pop_expression()?,
            op::REF | op::REFL..=op::CONV_CUT => 0,
            _ => return Err(ProofCommand),
        };
        let (left, right) = self.pop_sides(OBLIGATION, ExpectedObligation)?;
        let head = self.store.head(left);
        let (signature, is_application) = (&known.term(head).signature, head & APPLICATION != 0);
        match op {
            // `S, a =?= b --> S`, where a = b is saved.
            op::REF => ensure(self.store.run(self.heap[data])[3..5] == [left, right], SidesDiffer),
            // `S, a =?= a --> S`
            op::REFL => ensure(left == right, SidesDiffer),
            // `S, a =?= b --> S, b =?= a`
            op::SYM => self.push_new(OBLIGATION, right, left),
            // `S, (t a1 ... an) =?= (t b1 ... bn) --> S, an =?= bn, ..., a1 =?= b1`
            op::CONG => {
                ensure(is_application && head == self.store.head(right), SidesDiffer)?;
                (0..signature.arity).rev().try_for_each(|index| {
                    let (left, right) = (*self.store.child(left, index), *self.store.child(right, index));
                    self.push_new(OBLIGATION, left, right)
                })
            }
            // `S, (d e1 ... en) =?= b, a --> S, a =?= b`, where a is the body of d at e1 ... en.
            op::UNFOLD => {
                ensure(is_application && signature.end != signature.shapes, NotADef)?;
                let base = self.stack.len;
                (0..signature.arity).for_each(|index| self.stack[base + index] = *self.store.child(left, index));
                self.stack[base + signature.arity] = unfolded;
                ensure(self.matches(known, signature, base), UnfoldMismatch)?;
                known.check_dummies(signature, &self.store, &self.stack, base)?;
                self.push_new(OBLIGATION, unfolded, right)
            }
            // ConvCut: `S, a =?= b --> S, a = b, a =?= b`
            _ => self.push_new(CONVERSION, left, right).and(self.push_new(OBLIGATION, left, right)),
        }
    }
}
