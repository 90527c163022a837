//! Gives each distinct token a number, its symbol, and records what it means.
//!
//! A symbol is up to eight bytes that follow another symbol, so that no text is ever compared.

use crate::*;

pub mod token {
    #![allow(dead_code, reason = "some are used as a range, or as the first piece of a longer one")]
    pub const RESERVED: &[u8] = b" ( ) $ { } : ; > = . _ pure strict provable free sort term def axiom theorem \
        prefix infixl infixr notation coercion prec max import input output delimiter";
    numbered! { u32 = 0; END OPEN CLOSE DOLLAR OPEN_BRACE CLOSE_BRACE COLON SEMICOLON ARROW EQUALS DOT BLANK }
    numbered! { u32 = 12; PURE STRICT PROVABLE FREE SORT TERM DEF AXIOM THEOREM PREFIX INFIXL INFIXR NOTATION }
    numbered! { u32 = 25; COERCION PREC MAX IMPORT INPUT OUTPUT DELIMITE DELIMITER }
}

/// In each field, zero means none.
#[derive(Clone, Copy)]
pub struct Symbol {
    bytes: u64,
    follows: u32,
    next_in_bucket: u32,
    /// The variable of this name or, failing that, the term without arguments.
    pub atom: Node,
    /// The notations that it starts as a term's name and as a prefix, and the one that it continues as an infix.
    pub application: u32,
    pub prefix: u32,
    pub infix: u32,
    /// One more than its precedence after an operand.
    pub level: u32,
    /// The term of this name, and one more than the sort.
    pub term: Head,
    pub sort: u8,
    pub is_theorem: u8,
    pub is_name: u8,
}

pub struct Symbols {
    /// It is set from the length of the text, so that the table never grows and a short text touches few pages.
    pub bucket_mask: u32,
    pub table: List<Symbol, SYNTAX>,
    buckets: List<u32, SYNTAX>,
    /// Short tokens seen lately, each with the blanks after it, and their symbols.
    recent: List<(u64, u32), 2048>,
}

pub const HIGH_BITS: u64 = 0x8080_8080_8080_8080;

fn hash(bytes: u64) -> u32 {
    (bytes.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as u32
}

impl Symbols {
    /// Finds the symbols of the tokens that start at these offsets. Each ends at a blank or at the next offset.
    #[inline(never)]
    pub fn look_up(&mut self, text: &[u8], starts: &[u32], symbols: &mut [u32]) -> Result {
        const FIRST_BYTES: [u64; 9] = [0, !0 >> 56, !0 >> 48, !0 >> 40, !0 >> 32, !0 >> 24, !0 >> 16, !0 >> 8, !0];
        for (&[start, end], symbol) in starts.array_windows().zip(symbols) {
            let (length, start, mut key) = (end.wrapping_sub(start), start as usize, 0);
            if let Some(&word) = text.get(start..start + 8).and_then(<[u8]>::first_chunk) {
                key = u64::from_le_bytes(word) & FIRST_BYTES[length.min(8) as usize];
                if self.recent[hash(key) >> 21].0 == key {
                    *symbol = self.recent[hash(key) >> 21].1;
                    continue;
                }
            }
            core::hint::cold_path();
            *symbol = self.intern(from(&text[..text.len().min(end as usize)], start))?;
            // A key whose last byte is a blank or zero holds the whole token.
            if key >> 56 <= u64::from(b' ') {
                self.recent[hash(key) >> 21] = (key, *symbol);
            }
        }
        Ok(())
    }

    /// Finds or adds the token at the start of `text`.
    pub fn intern(&mut self, text: &[u8]) -> Result<u32> {
        let (mut symbol, text) = (0, text.split(|&byte| byte <= b' ').next().unwrap_or(&[]));
        for piece in text.chunks(8) {
            let (bytes, follows) = (piece.iter().fold(0, |bytes, &byte| bytes << 8 | u64::from(byte)), symbol);
            let bucket = &mut self.buckets[hash(bytes ^ bytes >> 29 ^ u64::from(follows) << 8) & self.bucket_mask];
            let mut steps = 0;
            symbol = *bucket;
            while symbol != 0 && (self.table[symbol].bytes, self.table[symbol].follows) != (bytes, follows) {
                // The time stays linear even if names are chosen to collide.
                ensure(steps < 1024, NameLimit)?;
                (symbol, steps) = (self.table[symbol].next_in_bucket, steps + 1);
            }
            if symbol == 0 {
                (symbol, self.table.len) = (self.table.len + 1, self.table.len + 1);
                ensure((symbol as usize) < SYNTAX, NameLimit)?;
                let new = &mut self.table[symbol];
                (new.bytes, new.follows, new.next_in_bucket, *bucket) = (bytes, follows, *bucket, symbol);
            }
        }
        self.table[symbol].is_name = matches!(text, [b'A'..=b'Z' | b'a'..=b'z', ..] | [b'_', _, ..]).into();
        Ok(symbol)
    }
}
