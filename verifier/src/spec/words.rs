//! Remembers the tokens of short words, which saves lexing and looking up nearly all of a large spec.
//!
//! A word is the text up to and including the next blank, such as `(imp ` or `q)) `. No token reaches past a blank, so
//! a word without a comment has the same tokens wherever it stands in the same mode.

use super::lexer::{Mode, bytes_below};
use super::symbols::hash;
use super::token::Token;
use crate::list::Array;
use crate::mmb::u64_at;

/// A word with more tokens is not remembered.
pub const MOST_TOKENS: usize = 4;
const ENTRY_BITS: u32 = 12;

/// A word of at most eight bytes.
#[derive(Clone, Copy)]
pub struct ShortWord {
    /// Its bytes with the first one lowest, and then zeros.
    key: u64,
    starts_with_dollar: bool,
    pub length: usize,
}

impl ShortWord {
    pub const LONGEST: usize = 8;

    /// A control character ends a word too. The lexer refuses it, so such a word is never remembered.
    #[inline(always)]
    pub fn at(text: &[u8], offset: usize) -> Option<Self> {
        let bytes = u64_at(text, offset).ok()?;
        let blanks = bytes_below(b' ' + 1, bytes);
        if blanks == 0 {
            return None;
        }
        // This has all bits below the top one of the first blank, and beside those only bits that `bytes` lacks.
        let through_first_blank = blanks - 1;
        let length = blanks.trailing_zeros() as usize / 8 + 1;
        Some(Self { key: bytes & through_first_blank, starts_with_dollar: bytes as u8 == b'$', length })
    }

    /// The mode after it, if it is remembered. It comes from the text, so the next word need not wait for the table.
    #[inline(always)]
    pub fn mode_after(self, mode: Mode) -> Mode {
        mode.after_dollars(self.starts_with_dollar.into())
    }

    #[inline(always)]
    fn place(self, mode: Mode) -> u32 {
        hash(self.key.wrapping_add(mode.0.into())) >> (32 - ENTRY_BITS)
    }
}

/// Either its mode is zero, which is never in use, or the word `key` has the first `count` of `tokens` in that mode.
#[repr(C, align(32))]
pub struct Entry {
    key: u64,
    mode: Mode,
    pub count: u32,
    pub tokens: [Token; MOST_TOKENS],
}

#[repr(C)]
pub struct RecentWords {
    entries: Array<Entry, { 1 << ENTRY_BITS }>,
}

impl RecentWords {
    #[inline(always)]
    pub fn recall(&self, word: ShortWord, mode: Mode) -> Option<&Entry> {
        let entry = &self.entries[word.place(mode)];
        if entry.key == word.key && entry.mode == mode { Some(entry) } else { None }
    }

    #[inline(always)]
    pub fn remember(&mut self, word: ShortWord, mode: Mode, count: u32, tokens: [Token; MOST_TOKENS]) {
        self.entries[word.place(mode)] = Entry { key: word.key, mode, count, tokens };
    }
}
