//! Matches a pattern: for an applied theorem, an unfolded def, a finished proof, and the spec's statement.

use super::{Extent, Link, Shape, Signature};
use crate::declarations::Declarations;
use crate::stack::{Slot, Slots, set_narrow_run};
use crate::store::Store;
use crate::types::{Head, Variables};

impl Declarations {
    /// Whether the hypotheses and the formula in `slots` are those of the pattern, at the arguments there.
    #[inline(always)]
    pub(crate) fn matches(&self, pattern: Signature, store: &Store, slots: &mut Slots) -> bool {
        self.shapes_match(pattern, store, slots) && self.links_match(self.extent(pattern), slots)
    }

    /// Fills in the slots of the children.
    #[inline(always)]
    pub(crate) fn shapes_match(&self, pattern: Signature, store: &Store, slots: &mut Slots) -> bool {
        let extent = self.extent(pattern);
        let Some(code) = self.code.items.first(extent.links) else { return false };
        let mut unused = Slot::formula(pattern.arity()).plus(1);
        for index in extent.shapes as usize..code.len() {
            marker!(match_shapes, changes(unused), reads(index), state(slots));
            let shape = Shape::from_word(&code[index]);
            let mut node = slots[shape.slot].wrapped();
            let next = set_narrow_run(slots, unused, store.narrow_children(node, 0));
            if store.head(node).0 != shape.key {
                core::hint::cold_path();
                if shape.head().is_some() {
                    return false;
                }
                // It is a shape for more children, which replace the first ones.
                pin!(node);
                set_narrow_run(slots, unused, store.narrow_children(node, shape.first_child()));
            }
            unused = next;
        }
        true
    }

    #[inline(always)]
    fn links_match(&self, extent: Extent, slots: &Slots) -> bool {
        let Some(code) = self.code.items.first(extent.end) else { return false };
        for index in extent.links as usize..code.len() {
            marker!(match_links, reads(index));
            let link = Link::from_word(&code[index]);
            if slots[link.slot] != slots[link.original] {
                core::hint::cold_path();
                return false;
            }
        }
        true
    }

    /// After a def's pattern has matched: whether what was found for its dummies avoids its arguments and each other.
    #[inline(never)]
    pub(crate) fn dummies_are_fresh(&self, def: Signature, store: &Store, slots: &Slots) -> bool {
        routine!(dummies_are_fresh);
        let mut seen = Variables::NONE;
        for index in 0..def.arity() {
            marker!(variables_of_arguments, changes(seen), reads(index));
            seen |= store.variables(slots[Slot::argument(index)]);
        }
        let extent = self.extent(def);
        for index in extent.shapes..extent.links {
            marker!(fresh_dummies, changes(seen), reads(index));
            let shape = Shape::from_word(&self.code[index]);
            if shape.head().is_some_and(Head::is_bound) {
                let dummy = store.variables(slots[shape.slot]);
                if !dummy.avoids(seen) {
                    return false;
                }
                seen |= dummy;
            }
        }
        true
    }
}
