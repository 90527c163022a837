//! Where a declaration is in `Declarations::code`, which has its binders, its extent, its shapes and its links.

use super::Word;
use crate::declarations::Declarations;
use crate::error::{Error::LibraryLimit, Result};
use crate::limits::CODE;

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

/// The indices at which a pattern's shapes start, its links start, and it ends. The code has the last two.
#[derive(Clone, Copy)]
pub struct Extent {
    pub shapes: u32,
    pub links: u32,
    pub end: u32,
}

impl Extent {
    /// Only a term constructor has an empty pattern.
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
