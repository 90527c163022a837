//! The nodes of one declaration: expressions, proofs and conversions.
//!
//! A node is a run of words: its head, two words for the set of bound variables that may occur in
//! it, and then its children. Nodes are equal only if they are the same node.

use crate::error::{Error, ensure};
use crate::limits::STORE;

/// The index of a node's first word.
pub type Node = u32;

/// What a node is. For a variable this is its type, as in the top byte of a binder.
pub mod head {
    pub const SORT: u32 = 0x7F;
    pub const BOUND: u32 = 0x80;
    pub const NOT_EXPRESSION: u32 = 0x100;
    /// An application of the term whose number is in the bits from `TERM_SHIFT` up.
    pub const APPLICATION: u32 = 0x200;
    /// An application with more than `NARROW` children.
    pub const WIDE: u32 = 0x400;
    pub const TERM_SHIFT: u32 = 11;

    /// `|- e`
    pub const PROOF: u32 = NOT_EXPRESSION;
    /// `a =?= b`, which is yet to be proved
    pub const OBLIGATION: u32 = NOT_EXPRESSION + 1;
    /// `a = b`
    pub const CONVERSION: u32 = NOT_EXPRESSION + 2;
}

/// Up to this many children are handled without a loop.
pub const NARROW: u32 = 3;
/// The words of a node before its children.
pub const HEADER: u32 = 3;

/// An argument's type in the format's encoding: bound flag, sort, and a bit for each dependency.
/// A bound variable depends on itself.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Binder(pub u64);

impl Binder {
    pub fn new(head: u32, dependencies: u64) -> Self {
        Self(u64::from(head) << 56 | dependencies)
    }

    pub fn head(self) -> u32 {
        (self.0 >> 56) as u32
    }

    pub fn sort(self) -> u32 {
        self.head() & head::SORT
    }

    pub fn is_bound(self) -> bool {
        self.head() & head::BOUND != 0
    }

    pub fn dependencies(self) -> u64 {
        self.0 & (u64::MAX >> 8)
    }
}

/// Whether a node with this head is an expression that can stand for a variable with head `wanted`.
#[inline(always)]
pub fn fits(head: u32, wanted: u32) -> bool {
    (head ^ wanted) & (wanted | head::SORT | head::NOT_EXPRESSION) == 0
}

#[derive(Clone, Copy)]
#[cfg_attr(feature = "pod", derive(bytemuck::Pod, bytemuck::Zeroable))]
#[repr(C)]
pub struct Store {
    pub length: u32,
    /// Padded, so that one mask covers a header and `NARROW` children.
    words: [u32; STORE + 7],
}

impl Store {
    /// Makes a node and leaves its children for the caller to set.
    #[inline(always)]
    pub fn allocate(&mut self, head: u32, variables: u64, children: u32) -> Result<Node, Error> {
        let node = self.length;
        ensure(node as usize + ((HEADER + children) as usize) < STORE, Error::StoreLimit)?;
        self.length = node + HEADER + children;
        self.words[node as usize % STORE] = head;
        self.set_variables(node, variables);
        Ok(node)
    }

    pub fn variable(&mut self, binder: Binder) -> Result<Node, Error> {
        self.allocate(binder.head(), binder.dependencies(), 0)
    }

    #[inline(always)]
    pub fn proof(&mut self, proved: Node) -> Result<Node, Error> {
        let node = self.allocate(head::PROOF, 0, 1)?;
        self.set_child(node, 0, proved);
        Ok(node)
    }

    #[inline(always)]
    pub fn head(&self, node: Node) -> u32 {
        self.words[node as usize % STORE]
    }

    #[inline(always)]
    pub fn variables(&self, node: Node) -> u64 {
        let at = node as usize % STORE;
        u64::from(self.words[at + 1]) | u64::from(self.words[at + 2]) << 32
    }

    #[inline(always)]
    pub fn set_variables(&mut self, node: Node, variables: u64) {
        let at = node as usize % STORE;
        (self.words[at + 1], self.words[at + 2]) = (variables as u32, (variables >> 32) as u32);
    }

    #[inline(always)]
    pub fn child(&self, node: Node, index: u32) -> Node {
        self.words[(node + index) as usize % STORE + HEADER as usize]
    }

    #[inline(always)]
    pub fn set_child(&mut self, node: Node, index: u32, child: Node) {
        self.words[(node + index) as usize % STORE + HEADER as usize] = child;
    }

    /// The first `NARROW` children; those that the node lacks are arbitrary.
    #[inline(always)]
    pub fn narrow_children(&self, node: Node) -> [Node; 3] {
        let at = node as usize % STORE + HEADER as usize;
        [self.words[at], self.words[at + 1], self.words[at + 2]]
    }

    #[inline(always)]
    pub fn set_narrow_children(&mut self, node: Node, children: [Node; 3]) {
        let at = node as usize % STORE + HEADER as usize;
        [self.words[at], self.words[at + 1], self.words[at + 2]] = children;
    }
}
