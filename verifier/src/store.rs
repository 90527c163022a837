//! The nodes of one declaration: expressions, proofs and conversions. Nodes are equal only if they are the same node.

use crate::*;

/// The index of a node in its store. There it has a `Head`, a `Type` in two words, and then its children.
pub type Node = u32;
pub const NODE_HEADER: u32 = 3;
/// Up to this many children are handled without a loop.
pub const NARROW: u32 = 3;

/// A binder as the format has it. From the top: whether it is bound, seven bits of sort, a bit that here marks what is
/// not an expression, and one for each bound variable that may occur. A bound variable occurs in itself.
pub type Type = u64;
pub const VARIABLES: Type = (1 << BOUND_VARIABLES) - 1;

/// What a node is: the top nine bits of its type, and above them the number of its term if it is an application.
pub type Head = u32;
pub const NOT_EXPRESSION: Head = 1;
pub const BOUND: Head = 1 << 8;
pub const APPLICATION: Head = 1 << 9;
pub const TERM_SHIFT: u32 = 10;
/// The heads of `|- e`, of `a =?= b` (which is yet to be proved), and of `a = b`.
pub const PROOF: Head = NOT_EXPRESSION;
pub const OBLIGATION: Head = 2 | NOT_EXPRESSION;
pub const CONVERSION: Head = 4 | NOT_EXPRESSION;

pub fn head_of(binder: Type) -> Head {
    (binder >> BOUND_VARIABLES) as Head
}

pub fn type_of(head: Head, variables: u64) -> Type {
    u64::from(head) << BOUND_VARIABLES | variables
}

pub fn sort_of(head: Head) -> u32 {
    head >> 1 & 0x7F
}

/// Whether a node with this head is an expression that can stand for a variable with head `wanted`.
pub fn fits(head: Head, wanted: Head) -> bool {
    (head ^ wanted) & (wanted | 0xFF) == 0
}

pub type Store = List<u32, { STORE + SLACK }>;

impl Store {
    /// Makes a node with room for `arity` children, of which the first few are given.
    pub fn add<const N: usize>(&mut self, head: Head, variables: u64, arity: u32, children: [Node; N]) -> Result<Node> {
        let node = self.len;
        ensure((node as usize) < STORE - BINDERS - SLACK, StoreLimit)?;
        self.len = node + NODE_HEADER + arity;
        self[node] = head;
        self.set_type(node, type_of(head, variables));
        self.run_mut(node)[NODE_HEADER as usize..][..N].copy_from_slice(&children);
        Ok(node)
    }

    pub fn head(&self, node: Node) -> Head {
        self[node]
    }

    pub fn type_of(&self, node: Node) -> Type {
        u64::from(self.run(node)[1]) | u64::from(self.run(node)[2]) << 32
    }

    pub fn set_type(&mut self, node: Node, to: Type) {
        (self.run_mut(node)[1], self.run_mut(node)[2]) = (to as u32, (to >> 32) as u32);
    }

    pub fn child(&mut self, node: Node, index: u32) -> &mut Node {
        &mut self.run_mut(node + index)[NODE_HEADER as usize]
    }
}
