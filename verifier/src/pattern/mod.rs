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
mod signature;

pub use compile::Compiler;
pub use signature::{Extent, Signature};

use crate::stack::Slot;
use crate::types::{Head, Type};

/// An item of `Declarations::code`: a binder, or else the two halves of an extent, a shape or a link.
///
/// It is kept as bytes so that each is read in the width in which it is used.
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
