//! The nodes of one declaration: expressions, proofs and conversions.
//!
//! A node is made from older ones, and never changes. In a proof, two are equal only if they are the same node.

use crate::error::{Error, Result, ensure};
use crate::limits::{BINDERS, STORE};
use crate::list::{Array, SLACK};
use crate::stack::Stack;
use crate::types::{Demand, Head, Tally, Type, Variables};

/// Up to this many children are copied without a loop, and always this many. The copies past the arity mean nothing.
pub const NARROW: u32 = 3;

/// The index of a node's first word.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Node(pub u32);
fits_register!((Node) as u32);

// Where the parts of a node are, in words.
const HEAD: usize = 0;
const TYPE: usize = 1;
const CHILDREN: usize = 3;

impl Node {
    pub const FIRST: Self = Self(0);

    /// The node that was made after this one, which has `arity` children.
    pub fn next(self, arity: u32) -> Self {
        Self(self.0 + CHILDREN as u32 + arity)
    }

    /// A smaller number that no other node has.
    pub fn place(self) -> u32 {
        self.0 / CHILDREN as u32
    }

    /// The same node. Wrapping it once spares each access doing so.
    #[inline(always)]
    pub fn wrapped(self) -> Self {
        Self(self.0 % STORE as u32)
    }
}

/// A word is four bytes rather than a `u32`, so that a type is written in one piece. Reading at once what was just
/// written in two stalls the processor.
type Word = [u8; 4];

#[repr(C)]
pub struct Store {
    /// The node that will be made next. Lowering it forgets nodes.
    pub end: Node,
    words: Array<Word, { STORE + SLACK }>,
}

impl Store {
    pub fn head(&self, node: Node) -> Head {
        Head(u32::from_le_bytes(self.words.run(node.0)[HEAD]))
    }

    #[inline(always)]
    pub fn type_of(&self, node: Node) -> Type {
        let mut bytes = [0; 8];
        bytes.copy_from_slice(self.words.run(node.0)[TYPE..CHILDREN].as_flattened());
        Type(u64::from_le_bytes(bytes))
    }

    /// The bound variables that may occur in an expression, whether free or not.
    #[inline(always)]
    pub fn variables(&self, node: Node) -> Variables {
        self.type_of(node).variables()
    }

    pub fn child(&self, node: Node, index: u32) -> Node {
        Node(u32::from_le_bytes(self.words[node.0 + CHILDREN as u32 + index]))
    }

    /// The children from number `first` on.
    #[inline(always)]
    pub fn narrow_children(&self, node: Node, first: u32) -> [Node; NARROW as usize] {
        let words = &self.words.run(node.0 + first)[CHILDREN..];
        let child = |index: usize| Node(u32::from_le_bytes(words[index]));
        [child(0), child(1), child(2)]
    }

    /// Makes a node with at most `NARROW` children.
    #[inline(always)]
    pub fn add<const N: usize>(&mut self, head: Head, variables: Variables, children: [Node; N]) -> Result<Node> {
        let node = self.next_node()?;
        self.words.run_mut(node.0)[CHILDREN..][..N].copy_from_slice(&children.map(|child| child.0.to_le_bytes()));
        Ok(self.complete(node, head, variables, N as u32))
    }

    #[inline(always)]
    pub fn add_variable(&mut self, binder: Type) -> Result<Node> {
        self.add(binder.head(), binder.variables(), [])
    }

    #[inline(always)]
    pub fn add_proof(&mut self, claim: Node) -> Result<Node> {
        self.add(Head::PROOF, Variables::NONE, [claim])
    }

    /// Makes a node whose children are the entries of `stack` from the depth `base` on.
    #[inline(always)]
    pub fn add_application(
        &mut self,
        head: Head,
        variables: Variables,
        arity: u32,
        stack: &Stack,
        base: usize,
    ) -> Result<Node> {
        let node = self.next_node()?;
        let children = stack.narrow_run(base);
        self.set_narrow_child(node, 0, children[0]);
        self.set_narrow_child(node, 1, children[1]);
        self.set_narrow_child(node, 2, children[2]);
        for index in NARROW..arity {
            core::hint::cold_path();
            marker!(add_wide_children, reads(index), state(self));
            self.words[node.0 + CHILDREN as u32 + index] = stack[base + index as usize].0.to_le_bytes();
        }
        Ok(self.complete(node, head, variables, arity))
    }

    /// The same for at most `NARROW` children, if they meet their demands.
    #[inline(always)]
    pub fn add_narrow(&mut self, head: Head, demands: &[Demand], arity: u32, children: &[Node]) -> Result<Node> {
        let node = self.next_node()?;
        let mut tally = Tally::EMPTY;
        self.adopt(node, 0, children[0], demands[0], &mut tally);
        self.adopt(node, 1, children[1], demands[1], &mut tally);
        self.adopt(node, 2, children[2], demands[2], &mut tally);
        Ok(self.complete(node, head, tally.variables()?, arity))
    }

    #[inline(always)]
    fn adopt(&mut self, node: Node, index: usize, child: Node, demand: Demand, tally: &mut Tally) {
        // Past the arity there may be any word. Reading the type of that would do no harm, but miss the cache.
        let child = Node(child.0 & demand.presence()).wrapped();
        tally.add(self.type_of(child), demand);
        self.set_narrow_child(node, index, child);
    }

    /// Checks that there is room for a node of any arity.
    #[inline(always)]
    fn next_node(&self) -> Result<Node> {
        ensure((self.end.0 as usize) < STORE - BINDERS - SLACK, Error::StoreLimit)?;
        Ok(self.end)
    }

    #[inline(always)]
    fn set_narrow_child(&mut self, node: Node, index: usize, child: Node) {
        self.words.run_mut(node.0)[CHILDREN + index] = child.0.to_le_bytes();
    }

    /// Adds the next node to the store, once its children are there.
    #[inline(always)]
    fn complete(&mut self, node: Node, head: Head, variables: Variables, arity: u32) -> Node {
        let words = self.words.run_mut(node.0);
        words[HEAD] = head.0.to_le_bytes();
        words[TYPE..CHILDREN].as_flattened_mut().copy_from_slice(&Type::new(head, variables).0.to_le_bytes());
        self.end = node.next(arity);
        node
    }
}
