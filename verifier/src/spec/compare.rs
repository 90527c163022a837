//! Compares the statement that has been parsed with the one that the proof file declares.

use super::Spec;
use crate::declarations::Declarations;
use crate::error::{Error::*, Result, ensure};
use crate::limits::Fuel;
use crate::pattern::{Link, Signature};
use crate::store::Node;

impl Spec {
    #[inline(never)]
    pub(super) fn binders_match(&self, known: &Declarations, signature: Signature) -> bool {
        routine!(binders_match);
        if self.scope.arguments.len != signature.arity() {
            return false;
        }
        for index in 0..signature.arity() {
            marker!(compare_binders, reads(index));
            if self.store.type_of(self.scope.arguments[index]) != known.binder(signature, index) {
                return false;
            }
        }
        true
    }

    /// Matches the pattern as a proof would, except that linked nodes need only be equal.
    #[inline(never)]
    pub(super) fn compare_formulas(&mut self, known: &Declarations, pattern: Signature, formula: Node) -> Result {
        routine!(compare_formulas);
        ensure(self.hypotheses.len == pattern.hypotheses(), FormulasDiffer)?;
        self.stack.lay_out(pattern, &self.hypotheses, &self.scope.arguments, formula);
        let slots = self.stack.slots(0);
        ensure(known.shapes_match(pattern, &self.store, slots), FormulasDiffer)?;
        let uncompared = &mut self.uncompared;
        uncompared.clear();
        let extent = known.extent(pattern);
        for index in extent.links..extent.end {
            marker!(compare_links, reads(index), state(uncompared));
            let link = Link::from_word(&known.code[index]);
            let pair = [slots[link.slot], slots[link.original]];
            uncompared.push_if(pair[0] != pair[1], pair, StatementLimit)?;
        }
        self.compare_trees(known)
    }

    /// Checks the pairs in `uncompared`. The two nodes of each are not the same, so they cannot be variables.
    fn compare_trees(&mut self, known: &Declarations) -> Result {
        let mut fuel = Fuel::FULL;
        loop {
            marker!(compare_trees, state(self));
            fuel.spend()?;
            let Some([left, right]) = self.uncompared.pop() else {
                return Ok(());
            };
            let head = self.store.head(left);
            ensure(head.is_application() && head == self.store.head(right), FormulasDiffer)?;
            for index in 0..known.term(head).signature.arity() {
                marker!(compare_children, reads(index), state(self));
                let pair = [self.store.child(left, index), self.store.child(right, index)];
                self.uncompared.push_if(pair[0] != pair[1], pair, StatementLimit)?;
            }
        }
    }
}
