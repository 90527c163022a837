//! A stack of nodes, and the view of it against which a pattern is matched.
//!
//! When a theorem is applied, the top of the stack already has what its pattern needs. So nothing is copied:
//!
//! ```text
//! ..., proofs of hypotheses, arguments, conclusion | children that the match has found so far
//!                            ^ the origin          ^ the top
//! ```

use crate::limits::{BINDERS, SLOTS};
use crate::list::{List, SLACK, Stagger};
use crate::pattern::Signature;
use crate::store::{NARROW, Node};
use core::ops::{Index, IndexMut};

/// A place in the stack. It counts from `BINDERS` places below an origin, which leaves room for any hypotheses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Slot(pub u32);
fits_register!((Slot) as u32);

impl Slot {
    pub fn argument(index: u32) -> Self {
        Self(BINDERS as u32 + index)
    }

    /// The slot of a theorem's conclusion, or a def's body.
    pub fn formula(arity: u32) -> Self {
        Self::argument(arity)
    }

    /// The last hypothesis is number one.
    pub fn hypothesis_from_last(number: u32) -> Self {
        Self(BINDERS as u32 - number)
    }

    pub fn plus(self, count: u32) -> Self {
        Self(self.0 + count)
    }
}

/// Enough for the hypotheses below an origin, and the `SLOTS` that a pattern may use from there on.
const VIEW: usize = 2 * SLOTS;

/// Its users keep the depth, which is at most `SLOTS`.
#[repr(C)]
pub struct Stack {
    entries: [Node; SLOTS + VIEW + SLACK],
    stagger: Stagger,
}

impl Stack {
    /// The slots whose origin is the entry at this depth.
    #[inline(always)]
    pub fn slots(&mut self, origin: usize) -> &mut Slots {
        let view = &mut self.entries[origin % SLOTS..][..VIEW + SLACK];
        view.try_into().expect("it has this length")
    }

    /// Puts a whole statement in the slots whose origin is zero.
    pub fn lay_out<const N: usize>(
        &mut self,
        signature: Signature,
        hypotheses: &List<Node, BINDERS>,
        arguments: &List<Node, N>,
        formula: Node,
    ) {
        let slots = self.slots(0);
        let mut slot = Slot::hypothesis_from_last(signature.hypotheses());
        for mut index in 0..signature.hypotheses() {
            marker!(lay_out_hypotheses, changes(slot, index), state(slots));
            slots[slot] = hypotheses[index];
            slot = slot.plus(1);
        }
        for mut index in 0..signature.arity() {
            marker!(lay_out_arguments, changes(slot, index), state(slots));
            slots[slot] = arguments[index];
            slot = slot.plus(1);
        }
        slots[slot] = formula;
    }

    /// The entries from a depth on.
    #[inline(always)]
    pub fn narrow_run(&self, depth: usize) -> &[Node] {
        &self.entries[BINDERS + depth % VIEW..][..NARROW as usize]
    }
}

impl Index<usize> for Stack {
    type Output = Node;

    #[inline(always)]
    fn index(&self, depth: usize) -> &Node {
        &self.entries[BINDERS + depth % VIEW]
    }
}

impl IndexMut<usize> for Stack {
    #[inline(always)]
    fn index_mut(&mut self, depth: usize) -> &mut Node {
        &mut self.entries[BINDERS + depth % VIEW]
    }
}

/// The stack as a pattern sees it. It is indexed by `Slot`.
pub type Slots = [Node; VIEW + SLACK];

/// Fills the slots from `first` on, and returns the next.
#[inline(always)]
pub fn set_narrow_run(slots: &mut Slots, first: Slot, nodes: [Node; NARROW as usize]) -> Slot {
    let first = Slot(first.0 % VIEW as u32);
    let run = &mut slots[first.0 as usize..];
    [run[0], run[1], run[2]] = nodes;
    first.plus(NARROW)
}

impl Index<Slot> for [Node] {
    type Output = Node;

    #[inline(always)]
    fn index(&self, slot: Slot) -> &Node {
        &self[slot.0 as usize % VIEW]
    }
}

impl IndexMut<Slot> for [Node] {
    #[inline(always)]
    fn index_mut(&mut self, slot: Slot) -> &mut Node {
        &mut self[slot.0 as usize % VIEW]
    }
}
