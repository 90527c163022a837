//! Statements as patterns: each unify stream is compiled, once, into two flat lists.
//!
//! Matching works on slots, which are entries of the stack from some base up:
//! `proofs of hypotheses, arguments, conclusion or body, children found so far`.
//! A *shape* says "the node in this slot has this head", and copies its children to the next free slots.
//! A *link* says "these two slots hold the same node".

use crate::*;

/// A proof may fill half of it, and a pattern the other half.
pub type Stack = List<Node, { 2 * SLOTS + SLACK }>;

/// Nearly all shapes have a 16-bit slot and few children. The rest have this bit in their head.
const UNUSUAL: Head = 1 << 31;
/// Links go two to a word, in 16 bits a slot. In a pattern too large for that they are unusual shapes with this bit,
/// and the second slot for a head.
pub const LINK: Head = 1 << 30;

impl Declarations {
    /// That the stream describes finite, well-sorted formulas follows later, when the statement's own proof matches it.
    #[inline(never)]
    pub(crate) fn compile(&mut self, mut stream: &[u8], of: &Statement, arity: u32, bound: u32) -> Result<Signature> {
        let (Self { code, terms, links, pending, saved, .. }, is_def) = (self, of.kind == Kind::Def);
        (0..arity).for_each(|index| saved[index] = index);
        // Slots count from the first argument until the number of hypotheses is known. Each is pending, saved and linked
        // at most once, so the limit on `free` bounds those counts too.
        let (mut pending_count, mut saved_count, mut link_count, mut free) = (1, arity, 0, arity + 1);
        // `typed` has the heap entries that were seen as the child of a term, which is while `is_child` is one.
        let (shapes, mut hypotheses, mut typed, mut is_child) = (code.len, 0u32, 0u64, 0);
        pending[0] = arity;
        while let (op, data) = command(&mut stream)?
            && (pending_count != 0 || op != op::END)
        {
            let (slot, head, children);
            if pending_count == 0 {
                ensure(op == op::UHYP && !is_def, UnifyCommand)?;
                (hypotheses, is_child) = (hypotheses + 1, 0);
                ensure((hypotheses as usize) < BINDERS, HypothesisLimit)?;
                (slot, head, children) = (hypotheses.wrapping_neg(), PROOF, 1);
            } else {
                pending_count -= 1;
                slot = pending[pending_count];
                if op == op::UREF {
                    ensure(data < saved_count, UnknownReference)?;
                    (links[link_count], link_count) = ([slot, saved[data]], link_count + 1);
                    typed |= is_child << (data % 64);
                    continue;
                } else if op & !1 == op::UTERM {
                    ensure(data < of.terms, UnknownTerm)?;
                    (head, children, is_child) = (terms[data].head, terms[data].signature.arity, 1);
                } else {
                    ensure(op == op::UDUMMY && is_def, UnifyCommand)?;
                    ensure(data < of.sorts, UnknownSort)?;
                    (head, children) = (BOUND | data << 1, 0);
                }
                (saved[saved_count], saved_count) = (slot, saved_count + op % 2);
            }
            code.push([slot, head | if children > NARROW { UNUSUAL } else { 0 }], LibraryLimit)?;
            let last = (free + children).wrapping_sub(1);
            let top = pending.run_mut(pending_count);
            [top[0], top[1], top[2]] = [last, last.wrapping_sub(1), last.wrapping_sub(2)];
            for index in NARROW..children {
                core::hint::cold_path();
                (pending[pending_count + index], free) = (last - index, free + 1);
            }
            (pending_count, free) = (pending_count + children, free + NARROW);
            ensure(free + hypotheses < SLOTS as u32, StatementLimit)?;
        }
        let (is_large, shift) = (free + hypotheses > 0xFFFF, |slot: u32| slot.wrapping_add(hypotheses));
        for index in shapes..code.len {
            code[index] = [shift(code[index][0]), code[index][1] | if is_large { UNUSUAL } else { 0 }];
        }
        while is_large && link_count != 0 {
            link_count -= 1;
            code.push([shift(links[link_count][0]), UNUSUAL | LINK | shift(links[link_count][1])], LibraryLimit)?;
        }
        let first_link = code.len;
        links[link_count] = [0, 0];
        for index in 0..link_count.div_ceil(2) {
            let pack = |[first, second]: [u32; 2]| shift(first) | shift(second) << 16;
            code.push([pack(links[2 * index]), pack(links[2 * index + 1])], LibraryLimit)?;
        }
        // An argument that is a term's child has the right sort, because every node is well sorted.
        let to_check = if bound == 0 && saved_count <= 64 && typed.trailing_ones() >= arity { 0 } else { arity };
        Ok(Signature { arity, hypotheses, shapes, links: first_link, end: code.len, to_check })
    }

    /// Matches the slots from `base` on, and fills in those of the children. Linked nodes that are not the same node
    /// are passed to `differ`. Unless `THOROUGH`, it gives up at an unusual shape, which leaves the loops more registers.
    #[inline(always)]
    pub(crate) fn unify<const THOROUGH: bool>(
        &self,
        pattern: &Signature,
        store: &Store,
        stack: &mut Stack,
        base: u32,
        mut differ: impl FnMut([Node; 2]) -> Option<()>,
    ) -> Option<()> {
        let mut same = |first, second| if first == second { Some(()) } else { differ([first, second]) };
        let slots = stack.items[base as usize % SLOTS..].first_chunk_mut::<{ SLOTS + SLACK }>()?;
        let mut free = (pattern.hypotheses + pattern.arity + 1) as usize % SLOTS;
        let (shapes, links) = self.code.items.get(..pattern.end as usize)?.split_at_checked(pattern.links as usize)?;
        for &[slot, head] in shapes.get(pattern.shapes as usize..)? {
            let words = store.run(slots[usize::from(slot as u16)]);
            // `compile` keeps `free` below `SLOTS`, so a copy for a shape that fails here overwrites nothing in use.
            [slots[free], slots[free + 1], slots[free + 2]] = [words[3], words[4], words[5]];
            // An unusual shape may have found any word, so its bit is made a sign, which no word has.
            if i64::from(words[0]) == i64::from(head as i32) {
                free = (free + 3) % SLOTS;
                continue;
            }
            core::hint::cold_path();
            let node = THOROUGH.then_some(slots[slot as usize % SLOTS])?;
            if head & LINK != 0 {
                same(node, slots[head as usize % SLOTS])?;
                continue;
            }
            (store.head(node) | UNUSUAL == head).then_some(())?;
            for index in 0..NARROW.max(if head & APPLICATION == 0 { 0 } else { self.term(head).signature.arity }) {
                (slots[free], free) = (store[node + NODE_HEADER + index], (free + 1) % SLOTS);
            }
        }
        for link in links {
            same(slots[usize::from(link[0] as u16)], slots[(link[0] >> 16) as usize])?;
            same(slots[usize::from(link[1] as u16)], slots[(link[1] >> 16) as usize])?;
        }
        Some(())
    }
}
