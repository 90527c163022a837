//! Statements as patterns. Each unify stream is compiled, once, to two flat lists over the slots of a stack.
//!
//! - A *shape* says "the node in this slot has this head", and copies its children to the next unused slots.
//! - A *link* says "these two slots hold the same node".
//!
//! With the arguments `p` and `q` in slots 0 and 1, and the formula in slot 2, `imp p (imp q p)` is:
//!
//! | | | Children go to |
//! | --- | --- | --- |
//! | Shape | 2 is `imp` | 3, 4 and, meaning nothing, 5 |
//! | Shape | 4 is `imp` | 6, 7 and, meaning nothing, 8 |
//! | Links | 3 = 0, 6 = 1, 7 = 0 | |
//!
//! A pattern names only slots that hold real children. That it describes finite, well-sorted formulas follows when its
//! own statement's proof matches it.

mod compile;
mod matching;

pub use compile::Compiler;

use crate::declarations::Declarations;
use crate::error::{Error::LibraryLimit, Result};
use crate::limits::CODE;
use crate::stack::Slot;
use crate::types::{Head, Type};

/// An item of `Declarations::code`: a binder, or else the two halves of an extent, a shape or a link.
#[derive(Clone, Copy)]
pub struct Word([[u8; 4]; 2]);

impl Word {
    #[inline(always)]
    fn new(low: u32, high: u32) -> Self {
        Self([low.to_le_bytes(), high.to_le_bytes()])
    }

    #[inline(always)]
    fn halves(&self) -> (u32, u32) {
        (u32::from_le_bytes(self.0[0]), u32::from_le_bytes(self.0[1]))
    }

    #[inline(always)]
    pub fn of_binder(binder: Type) -> Self {
        Self::new(binder.0 as u32, (binder.0 >> 32) as u32)
    }

    #[inline(always)]
    pub fn binder(&self) -> Type {
        let mut bytes = [0; 8];
        bytes.copy_from_slice(self.0.as_flattened());
        Type(u64::from_le_bytes(bytes))
    }
}

/// Leads to a declaration in `Declarations::code`, which has its binders, its `Extent`, its shapes and its links.
///
/// It is small because applying a theorem waits for it, and a large library has too many for the cache.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Signature {
    /// The index of the extent, with `NEEDS_CHECK` if so.
    place: u32,
    arity: u16,
    hypotheses: u16,
}

impl Signature {
    const NEEDS_CHECK: u32 = 1 << 31;

    pub fn new(extent: u32, arity: u32, hypotheses: u32, needs_check: bool) -> Self {
        let place = if needs_check { extent | Self::NEEDS_CHECK } else { extent };
        Self { place, arity: arity as u16, hypotheses: hypotheses as u16 }
    }

    pub fn extent(self) -> u32 {
        self.place % CODE as u32
    }

    pub fn arity(self) -> u32 {
        self.arity.into()
    }

    pub fn hypotheses(self) -> u32 {
        self.hypotheses.into()
    }

    /// Whether arguments have to be checked against the binders. If not, matching the pattern does as much.
    pub fn needs_check(self) -> bool {
        self.place & Self::NEEDS_CHECK != 0
    }
}

/// Where a pattern is in `Declarations::code`.
#[derive(Clone, Copy)]
pub struct Extent {
    shapes: u32,
    pub links: u32,
    pub end: u32,
}

impl Extent {
    /// A term constructor's is.
    pub fn is_empty(self) -> bool {
        self.shapes == self.end
    }
}

impl Declarations {
    #[inline(always)]
    pub(crate) fn extent(&self, signature: Signature) -> Extent {
        let (links, end) = self.code[signature.extent()].halves();
        Extent { shapes: signature.extent() + 1, links, end }
    }

    /// Appends the extent of an empty pattern, and returns its index.
    pub(crate) fn add_extent(&mut self) -> Result<u32> {
        let index = self.code.len;
        self.code.push(Word::new(index + 1, index + 1), LibraryLimit)?;
        Ok(index)
    }
}

#[derive(Clone, Copy)]
struct Shape {
    slot: Slot,
    /// A head, or else `MORE` and the index of a child.
    key: u32,
}

impl Shape {
    /// No head has this bit, so one comparison tells a head that matches from everything else.
    const MORE: u32 = 1 << 31;

    fn with_head(slot: Slot, head: Head) -> Self {
        Self { slot, key: head.0 }
    }

    /// This follows the shape of a term that is not narrow. It checks nothing, and copies the children from `first` on.
    fn more_children(slot: Slot, first: u32) -> Self {
        Self { slot, key: Self::MORE | first }
    }

    fn head(self) -> Option<Head> {
        if self.key < Self::MORE { Some(Head(self.key)) } else { None }
    }

    fn first_child(self) -> u32 {
        self.key & !Self::MORE
    }

    fn from_word(word: &Word) -> Self {
        let (slot, key) = word.halves();
        Self { slot: Slot(slot), key }
    }

    fn to_word(self) -> Word {
        Word::new(self.slot.0, self.key)
    }
}

#[derive(Clone, Copy)]
pub struct Link {
    pub slot: Slot,
    /// The argument, dummy or saved subterm that is used again in `slot`.
    pub original: Slot,
}

impl Link {
    pub fn from_word(word: &Word) -> Self {
        let (slot, original) = word.halves();
        Self { slot: Slot(slot), original: Slot(original) }
    }

    fn to_word(self) -> Word {
        Word::new(self.slot.0, self.original.0)
    }
}
