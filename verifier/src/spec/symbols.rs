//! Gives each distinct name or token a number, and records what it means.
//!
//! A symbol is up to eight bytes that follow another symbol, so no text is ever compared.

use super::lexer::word;
use crate::error::{Error, ensure};
use crate::limits::SYMBOLS;
use crate::region::Region;
use crate::store::Node;

/// The symbols with fixed numbers, in the order of `RESERVED`.
pub mod symbol {
    pub const OPEN: u32 = 1;
    pub const CLOSE: u32 = 2;
    pub const DOLLAR: u32 = 3;
    pub const BLANK: u32 = 4;
    /// The modifiers are in the order of their bits.
    pub const PURE: u32 = 5;
    pub const SORT: u32 = 9;
    pub const TERM: u32 = 10;
    pub const DEF: u32 = 11;
    pub const AXIOM: u32 = 12;
    pub const THEOREM: u32 = 13;
    pub const PREFIX: u32 = 14;
    pub const INFIXL: u32 = 15;
    pub const INFIXR: u32 = 16;
    pub const NOTATION: u32 = 17;
    pub const COERCION: u32 = 18;
    pub const PREC: u32 = 19;
    pub const MAX: u32 = 20;
    pub const IMPORT: u32 = 21;
    pub const INPUT: u32 = 22;
    pub const OUTPUT: u32 = 23;
    /// Nine bytes take two numbers.
    pub const DELIMITER: u32 = 25;
}

const RESERVED: &[u8] = b"( ) $ _ pure strict provable free sort term def axiom theorem prefix \
    infixl infixr notation coercion prec max import input output delimiter ";

/// Keeps the time linear even if names are chosen to collide.
const LONGEST_CHAIN: u32 = 1024;

/// In each field, zero means none.
#[derive(Clone, Copy)]
#[cfg_attr(feature = "pod", derive(bytemuck::Pod, bytemuck::Zeroable))]
#[repr(C)]
pub struct Symbol {
    bytes: [u32; 2],
    follows: u32,
    next_in_bucket: u32,
    /// The variable of this name or, failing that, the term without arguments.
    pub atom: Node,
    /// The notations that this token starts, or continues after a left operand. A term's name
    /// starts its application.
    pub application: u32,
    pub prefix: u32,
    pub infix: u32,
    /// One more than the precedence that this token has after an operand.
    pub level: u32,
    /// The head of the term, and one more than the number of the sort, of this name.
    pub term: u32,
    pub sort: u32,
    pub is_theorem: u32,
}

#[derive(Clone, Copy)]
#[cfg_attr(feature = "pod", derive(bytemuck::Pod, bytemuck::Zeroable))]
#[repr(C)]
pub struct Symbols {
    count: u32,
    bucket_mask: u32,
    pub table: Region<Symbol, SYMBOLS>,
    buckets: Region<u32, SYMBOLS>,
}

impl Symbols {
    /// Sizes the hash table for a text, so that it never grows and a short text touches few pages.
    pub fn start(&mut self, text_length: usize) -> Result<(), Error> {
        self.bucket_mask = u32::MAX >> (text_length as u32 / 128 | 1023).leading_zeros();
        let mut start = 0;
        for (end, &byte) in (0..).zip(RESERVED) {
            if byte == b' ' {
                self.intern(RESERVED, start, end)?;
                start = end + 1;
            }
        }
        Ok(())
    }

    /// The symbol for the bytes from `start` to `end`, of which there is one at least and none is 0.
    #[inline(always)]
    pub fn intern(&mut self, text: &[u8], mut start: u32, end: u32) -> Result<u32, Error> {
        let mut symbol = 0;
        while end - start > 8 {
            core::hint::cold_path();
            symbol = self.search(symbol, word(text, start))?;
            start += 8;
        }
        // The bytes past the end are shifted out.
        let bytes = word(text, start) << ((start.wrapping_sub(end) * 8) % 64);
        let first = self.buckets[self.bucket(symbol, bytes)];
        if self.spells(first, symbol, bytes) { Ok(first) } else { self.search(symbol, bytes) }
    }

    #[inline(always)]
    fn bucket(&self, follows: u32, bytes: u64) -> u32 {
        let hash = (bytes ^ bytes >> 32 ^ u64::from(follows)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        (hash >> 38) as u32 & self.bucket_mask
    }

    #[inline(always)]
    fn spells(&self, symbol: u32, follows: u32, bytes: u64) -> bool {
        let entry = &self.table[symbol];
        u64::from(entry.bytes[0]) | u64::from(entry.bytes[1]) << 32 == bytes
            && entry.follows == follows
    }

    /// Finds a symbol or adds it, last in its bucket: early names are the common ones.
    #[inline(never)]
    fn search(&mut self, follows: u32, bytes: u64) -> Result<u32, Error> {
        let bucket = self.bucket(follows, bytes);
        let (mut previous, mut symbol, mut steps) = (0, self.buckets[bucket], 0);
        while symbol != 0 {
            if self.spells(symbol, follows, bytes) {
                return Ok(symbol);
            }
            ensure(steps < LONGEST_CHAIN, Error::NameLimit)?;
            (previous, symbol, steps) = (symbol, self.table[symbol].next_in_bucket, steps + 1);
        }
        symbol = self.count + 1;
        ensure((symbol as usize) < SYMBOLS, Error::NameLimit)?;
        self.count = symbol;
        self.table[symbol].bytes = [bytes as u32, (bytes >> 32) as u32];
        self.table[symbol].follows = follows;
        match previous {
            0 => self.buckets[bucket] = symbol,
            _ => self.table[previous].next_in_bucket = symbol,
        }
        Ok(symbol)
    }
}
