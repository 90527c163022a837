//! Statements as patterns: a unify stream is compiled once into two flat lists.
//!
//! Matching works on numbered slots, which are a window on the stack:
//!
//! ```text
//! ... proofs of hypotheses | arguments | conclusion | children found so far ...
//!                          ^ FIRST_ARGUMENT
//! ```
//!
//! A *shape* says "the node in this slot has this head", and copies its children to the next free
//! slots. A *link* says "these two slots hold the same node". Each is a pair of 32-bit numbers.

use crate::declarations::{Declarations, Signature};
use crate::error::{Error, ensure};
use crate::limits::{HYPOTHESES, SLOTS};
use crate::mmb::{Command, Kind, Statement, command, op};
use crate::region::Region;
use crate::store::{NARROW, Node, Store, head};
use core::ops::{Index, IndexMut};

pub const FIRST_ARGUMENT: u32 = HYPOTHESES as u32;

/// A stack of nodes, with room below it for the hypothesis slots and above it for a whole pattern.
#[derive(Clone, Copy)]
#[cfg_attr(feature = "pod", derive(bytemuck::Pod, bytemuck::Zeroable))]
#[repr(transparent)]
pub struct Stack([Node; 2 * SLOTS]);

pub struct Slots<'a>(&'a mut [Node]);

impl Stack {
    /// The slots whose first argument is entry `base` of the stack.
    #[inline(always)]
    pub fn slots(&mut self, base: u32) -> Slots<'_> {
        Slots(&mut self.0[base as usize % SLOTS..][..SLOTS])
    }

    #[inline(always)]
    pub fn entry(&mut self, index: u32) -> &mut Node {
        &mut self.0[index as usize % SLOTS + HYPOTHESES]
    }
}

impl Index<u32> for Slots<'_> {
    type Output = Node;

    #[inline(always)]
    fn index(&self, slot: u32) -> &Node {
        &self.0[slot as usize % SLOTS]
    }
}

impl IndexMut<u32> for Slots<'_> {
    #[inline(always)]
    fn index_mut(&mut self, slot: u32) -> &mut Node {
        &mut self.0[slot as usize % SLOTS]
    }
}

fn pair(first: u32, second: u32) -> u64 {
    u64::from(first) | u64::from(second) << 32
}

/// Working memory for compiling one pattern.
#[derive(Clone, Copy)]
#[cfg_attr(feature = "pod", derive(bytemuck::Pod, bytemuck::Zeroable))]
#[repr(C)]
pub struct Compiler {
    links: Region<u64, SLOTS>,
    /// The slots that the stream has yet to describe, next one last.
    pending: Region<u32, SLOTS>,
    /// The slot of each entry of the unify heap.
    saved: Region<u32, SLOTS>,
}

impl Declarations {
    /// Compiles the unify stream at `offset`. That it describes well-sorted finite expressions is
    /// not checked here: it follows when the declaration's own proof matches it.
    pub(crate) fn compile_pattern(
        &mut self,
        file: &[u8],
        mut offset: usize,
        statement: &Statement,
        signature: &mut Signature,
    ) -> Result<(), Error> {
        let (arity, is_def) = (signature.arity, statement.kind == Kind::Def);
        signature.shapes = self.code_length;
        for index in 0..arity {
            self.compiler.saved[index] = FIRST_ARGUMENT + index;
        }
        // Each slot is pending, saved and linked at most once, so `free` bounds all three counts.
        let (mut pending, mut saved, mut links) = (1, arity, 0);
        self.compiler.pending[0] = FIRST_ARGUMENT + arity;
        let mut free = FIRST_ARGUMENT + arity + 1;
        // The slot of the whole formula being read, and the arguments seen as children of a term.
        let (mut root, mut typed) = (free - 1, 0u64);
        loop {
            let Command { op, data, next } = command(file, offset)?;
            offset = next;
            let (slot, head, children);
            if pending == 0 {
                if op == op::END {
                    break;
                }
                ensure(op == op::UHYP && !is_def, Error::UnifyCommand)?;
                ensure(signature.hypotheses < FIRST_ARGUMENT, Error::HypothesisLimit)?;
                signature.hypotheses += 1;
                (slot, head, children) = (FIRST_ARGUMENT - signature.hypotheses, head::PROOF, 1);
                root = free;
            } else {
                pending -= 1;
                slot = self.compiler.pending[pending];
                if op == op::UREF {
                    ensure(data < saved, Error::UnknownReference)?;
                    self.compiler.links[links] = pair(slot, self.compiler.saved[data]);
                    links += 1;
                    typed |= u64::from(slot != root && data < 64) << (data % 64);
                    continue;
                } else if op & !1 == op::UTERM {
                    ensure(data < statement.visible.terms, Error::UnknownTerm)?;
                    (head, children) = (self.terms[data].head, self.terms[data].signature.arity);
                } else {
                    ensure(op == op::UDUMMY && is_def, Error::UnifyCommand)?;
                    ensure(data < statement.visible.sorts, Error::UnknownSort)?;
                    (head, children) = (data | head::BOUND, 0);
                }
                // Both commands that save have odd opcodes.
                self.compiler.saved[saved] = slot;
                saved += u32::from(op & 1);
            }
            self.emit(pair(slot, head))?;
            for index in 0..children {
                self.compiler.pending[pending + index] = free + children - 1 - index;
            }
            pending += children;
            free += children.max(NARROW);
            ensure(free as usize <= SLOTS / 2, Error::StatementLimit)?;
        }
        signature.links = self.code_length;
        for index in 0..links {
            self.emit(self.compiler.links[index])?;
        }
        signature.end = self.code_length;
        // An argument that is the child of a term has the right sort, as every node is well sorted.
        let implied = signature.bound_variables == 0 && typed.trailing_ones() >= arity;
        signature.checks_arguments = u32::from(!implied);
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn pair(&self, index: u32) -> (u32, u32) {
        (self.code[index] as u32, (self.code[index] >> 32) as u32)
    }

    /// Whether the slots have the pattern's shapes. Fills in the slots of the children.
    #[inline(always)]
    pub(crate) fn shapes_match(
        &self,
        pattern: &Signature,
        store: &Store,
        slots: &mut Slots,
    ) -> bool {
        let mut free = FIRST_ARGUMENT + pattern.arity + 1;
        for index in pattern.shapes..pattern.links {
            let (slot, head) = self.pair(index);
            let node = slots[slot];
            if store.head(node) != head {
                return false;
            }
            let at = free as usize % (SLOTS / 2);
            [slots.0[at], slots.0[at + 1], slots.0[at + 2]] = store.narrow_children(node);
            free += NARROW;
            if head & head::WIDE != 0 {
                core::hint::cold_path();
                for index in NARROW..self.term_of(head).signature.arity {
                    slots[free] = store.child(node, index);
                    free += 1;
                }
            }
        }
        true
    }

    /// Whether the slots match the whole pattern.
    #[inline(always)]
    pub(crate) fn matches(&self, pattern: &Signature, store: &Store, slots: &mut Slots) -> bool {
        self.shapes_match(pattern, store, slots)
            && (pattern.links..pattern.end).all(|index| {
                let (first, second) = self.pair(index);
                slots[first] == slots[second]
            })
    }
}
