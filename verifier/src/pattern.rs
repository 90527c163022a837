//! Statements as patterns: each unify stream is compiled, once, into two flat lists.
//!
//! Matching works on slots, which are entries of the stack counted from the first argument:
//! `proofs of hypotheses (below zero), arguments, conclusion or body, children found so far`.
//! A *shape* says "the node in this slot has this head", and copies its children to the next free slots.
//! A *link* says "these two slots hold the same node". Either is two 32-bit numbers in one word.

use crate::*;

/// A proof may fill half of it, and a pattern the other half.
pub type Stack = List<Node, { 2 * SLOTS + SLACK }>;

pub struct Scratch {
    links: List<u64, SLOTS>,
    /// The slots that the stream has yet to describe, the next one last.
    pending: List<u32, { SLOTS + SLACK }>,
    /// The slot of each entry of the unify heap.
    saved: List<u32, SLOTS>,
}

fn pair(first: u32, second: u32) -> u64 {
    u64::from(first) | u64::from(second) << 32
}

impl Declarations {
    /// That the stream describes finite, well-sorted formulas follows later, when the statement's own proof matches it.
    #[inline(never)]
    pub(crate) fn compile(&mut self, mut stream: &[u8], of: &Statement, arity: u32, bound: u32) -> Result<Signature> {
        let (Self { code, terms, scratch: Scratch { links, pending, saved }, .. }, is_def) =
            (self, of.kind == Kind::Def);
        (0..arity).for_each(|index| saved[index] = index);
        // A slot is pending, saved and linked at most once, so the limit on `free` bounds these counts too.
        let (mut pending_count, mut saved_count, mut link_count, mut free) = (1, arity, 0, arity + 1);
        // `root` is the slot of the whole formula. `typed` has the arguments seen elsewhere, as children of terms.
        let (shapes, mut hypotheses, mut root, mut typed) = (code.len, 0, arity, 0u64);
        pending[0] = root;
        while of.kind != Kind::Term {
            let (op, data) = command(&mut stream)?;
            let (slot, head, children);
            if pending_count == 0 {
                if op == op::END {
                    break;
                }
                ensure(op == op::UHYP && !is_def, UnifyCommand)?;
                (hypotheses, root) = (hypotheses + 1, free);
                ensure((hypotheses as usize) < BINDERS, HypothesisLimit)?;
                (slot, head, children) = (2 * SLOTS as u32 - hypotheses, PROOF, 1);
            } else {
                pending_count -= 1;
                slot = pending[pending_count];
                if op == op::UREF {
                    ensure(data < saved_count, UnknownReference)?;
                    (links[link_count], link_count) = (pair(slot, saved[data]), link_count + 1);
                    typed |= u64::from(slot != root && data < 64) << (data % 64);
                    continue;
                } else if op & !1 == op::UTERM {
                    ensure(data < of.terms, UnknownTerm)?;
                    (head, children) = (terms[data].head, terms[data].signature.arity);
                } else {
                    ensure(op == op::UDUMMY && is_def, UnifyCommand)?;
                    ensure(data < of.sorts, UnknownSort)?;
                    (head, children) = (BOUND | data << 1, 0);
                }
                (saved[saved_count], saved_count) = (slot, saved_count + u32::from(op & 1));
            }
            code.push(pair(slot, head), LibraryLimit)?;
            let last = (free + children).wrapping_sub(1);
            (0..NARROW).for_each(|index| pending.run_mut(pending_count)[index as usize] = last.wrapping_sub(index));
            (NARROW..children).for_each(|index| pending[pending_count + index] = last - index);
            (pending_count, free) = (pending_count + children, free + children.max(NARROW));
            ensure(free as usize <= SLOTS, StatementLimit)?;
        }
        let first_link = code.len;
        (0..link_count).try_for_each(|index| code.push(links[index], LibraryLimit).map(drop))?;
        // An argument that is a term's child has the right sort, because every node is well sorted.
        let to_check = if bound == 0 && typed.trailing_ones() >= arity { 0 } else { arity };
        Ok(Signature { arity, hypotheses, shapes, links: first_link, end: code.len, to_check })
    }

    /// Whether the slots from `base` on have the pattern's shapes. Fills in the slots of the children.
    #[inline(always)]
    pub(crate) fn shapes_match(&self, pattern: &Signature, store: &mut Store, stack: &mut Stack, base: u32) -> bool {
        let mut free = base + pattern.arity + 1;
        for &shape in self.code.range(pattern.shapes, pattern.links) {
            let (node, head) = (stack[base + shape as u32], (shape >> 32) as Head);
            if store.head(node) != head {
                return false;
            }
            (0..NARROW as usize).for_each(|index| stack.run_mut(free)[index] = store.run(node)[3 + index]);
            free += NARROW;
            if head & WIDE != 0 {
                core::hint::cold_path();
                for index in NARROW..self.term(head).signature.arity {
                    (stack[free], free) = (*store.child(node, index), free + 1);
                }
            }
        }
        true
    }

    /// The pairs of nodes that the pattern links, once its shapes have matched.
    pub(crate) fn linked(&self, pattern: &Signature, stack: &Stack, base: u32) -> impl Iterator<Item = [Node; 2]> {
        let links = self.code.range(pattern.links, pattern.end).iter().map(move |link| link + pair(base, base));
        links.map(|link| [stack[link as u32], stack[(link >> 32) as u32]])
    }

    #[inline(always)]
    pub(crate) fn matches(&self, pattern: &Signature, store: &mut Store, stack: &mut Stack, base: u32) -> bool {
        self.shapes_match(pattern, store, stack, base) && self.linked(pattern, stack, base).all(|[a, b]| a == b)
    }
}
