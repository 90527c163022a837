//! The header of the proof file, which says where its tables and its statements are.
//!
//! Its checks only name a damaged file early. Nothing relies on them, so it is simply read again for each statement.

use super::bytes_at;
use crate::error::{Error::*, Result, ensure};
use crate::limits::{SORTS, TERMS, THEOREMS};

// The offsets of its fields.
const VERSION: usize = 4;
const SORT_COUNT: usize = 5;
const TERM_COUNT: usize = 8;
const THEOREM_COUNT: usize = 12;
const TERM_TABLE: usize = 16;
const THEOREM_TABLE: usize = 20;
const STATEMENTS: usize = 24;
/// The sort table follows it.
const SIZE: usize = 40;

/// Defs count as terms, and axioms as theorems.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Counts {
    pub sorts: u32,
    pub terms: u32,
    pub theorems: u32,
}

#[derive(Clone, Copy)]
pub struct Table {
    start: u32,
    count: u32,
    entry_size: usize,
}

impl Table {
    #[inline(always)]
    pub fn offset_of(self, index: u32) -> Result<usize> {
        ensure(index < self.count, DeclarationCount)?;
        Ok(self.start as usize + self.entry_size * index as usize)
    }

    fn end(self) -> usize {
        self.start as usize + self.entry_size * self.count as usize
    }
}

#[derive(Clone, Copy)]
pub struct Header<'a>(&'a [u8; SIZE]);

impl<'a> Header<'a> {
    #[inline(always)]
    pub fn of(file: &'a [u8]) -> Result<Self> {
        Ok(Self(bytes_at(file, 0)?))
    }

    #[inline]
    pub fn checked(file: &'a [u8]) -> Result<Self> {
        ensure(!file.is_empty(), EmptyProofFile)?;
        ensure(matches!(bytes_at(file, 0)?, b"MM0B"), NotMmb)?;
        let header = Self::of(file)?;
        ensure(header.0[VERSION] == 1, Version)?;
        ensure(header.terms().end() <= file.len() && header.theorems().end() <= file.len(), Truncated)?;
        let Counts { sorts, terms, theorems } = header.counts();
        ensure(sorts as usize <= SORTS, SortLimit)?;
        ensure(terms as usize <= TERMS && theorems as usize <= THEOREMS, DeclarationLimit)?;
        Ok(header)
    }

    pub fn sorts(self) -> Table {
        Table { start: SIZE as u32, count: self.0[SORT_COUNT].into(), entry_size: 1 }
    }

    pub fn terms(self) -> Table {
        Table { start: self.field(TERM_TABLE), count: self.field(TERM_COUNT), entry_size: 8 }
    }

    pub fn theorems(self) -> Table {
        Table { start: self.field(THEOREM_TABLE), count: self.field(THEOREM_COUNT), entry_size: 8 }
    }

    pub fn counts(self) -> Counts {
        Counts { sorts: self.sorts().count, terms: self.terms().count, theorems: self.theorems().count }
    }

    /// The offset of the first.
    pub fn statements(self) -> usize {
        self.field(STATEMENTS) as usize
    }

    #[inline(always)]
    fn field(self, offset: usize) -> u32 {
        u32::from_le_bytes([self.0[offset], self.0[offset + 1], self.0[offset + 2], self.0[offset + 3]])
    }
}
