//! Gives each distinct token a number, and records what it means.
//!
//! A token is stored as up to eight bytes that follow another token, so that no text is ever compared.

use super::grammar::{Level, Notation};
use super::token::Token;
use crate::error::{Error::*, Result, ensure};
use crate::limits::SYNTAX;
use crate::list::Array;
use crate::store::Node;
use crate::types::{Head, Sort};
use core::ops::{Index, IndexMut};

/// What a token is outside dollar signs.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
enum Class {
    Other,
    Name,
    /// Digits, without a leading zero.
    Number,
}

/// The last piece of a token, with its last byte lowest, and the token that is all its earlier pieces.
struct Spelling {
    piece: u64,
    follows: Token,
    next_in_bucket: Token,
}

/// What a token means. In each field, zero means none.
#[repr(C, align(32))]
pub struct Symbol {
    /// The variable of this name or, failing that, the term without arguments.
    pub atom: Node,
    /// The notations that it starts as a term's name and as a prefix, and the one that it continues as an infix.
    pub application: Notation,
    pub prefix: Notation,
    pub infix: Notation,
    /// The level above the precedence that it has after an operand.
    pub above_level: Level,

    /// The term of this name.
    pub term: Head,
    sort_plus_one: u8,
    class: Class,
}

impl Symbol {
    pub fn is_name(&self) -> bool {
        self.class == Class::Name
    }

    pub fn is_number(&self) -> bool {
        self.class == Class::Number
    }

    /// The sort of this name.
    pub fn sort(&self) -> Option<Sort> {
        u32::from(self.sort_plus_one).checked_sub(1).map(Sort)
    }

    pub fn name_sort(&mut self, sort: Sort) {
        self.sort_plus_one = sort.0 as u8 + 1;
    }
}

/// A hash table with a chain for each bucket.
#[repr(C)]
pub struct Symbols {
    newest: Token,
    bucket_mask: u32,
    buckets: Array<Token, SYNTAX>,
    spellings: Array<Spelling, SYNTAX>,
    table: Array<Symbol, SYNTAX>,
}

/// The time stays linear even if names are chosen to collide.
pub const LONGEST_CHAIN: u32 = 1025;

/// The number of buckets is guessed from the length of the text. So it never grows, and a short text touches few pages.
pub fn bucket_mask(text_length: usize) -> u32 {
    let guess = (text_length / 128) as u32 | 1023;
    u32::MAX >> guess.leading_zeros()
}

/// For a token outside dollar signs, where one that starts like a name is made of a name's bytes.
#[inline(always)]
pub fn is_name(text: &[u8]) -> bool {
    matches!(text, [b'A'..=b'Z' | b'a'..=b'z', ..] | [b'_', _, ..])
}

#[inline(always)]
fn is_number(text: &[u8]) -> bool {
    for index in 0..text.len() {
        marker!(digits, reads(index));
        if !text[index].is_ascii_digit() {
            return false;
        }
    }
    !matches!(text, [b'0', _, ..])
}

pub fn hash(bytes: u64) -> u32 {
    (bytes.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as u32
}

impl Symbols {
    pub fn start(&mut self, text_length: usize) {
        self.newest = Token::DOLLAR;
        self.bucket_mask = bucket_mask(text_length);
    }

    /// The bytes of a token, with the last one lowest, if there are at most eight.
    pub fn short_text(&self, token: Token) -> Option<u64> {
        let spelling = &self.spellings[token.0];
        if spelling.follows == Token::END { Some(spelling.piece) } else { None }
    }

    /// Finds or adds a token. None of its bytes is zero, so different pieces are different numbers.
    #[inline(never)]
    pub fn intern(&mut self, text: &[u8]) -> Result<Token> {
        let mut token = Token::END;
        let mut offset = 0;
        while offset < text.len() {
            let end = text.len().min(offset + 8);
            let mut piece: u64 = 0;
            for index in offset..end {
                marker!(piece_bytes, changes(piece), reads(index));
                piece = piece << 8 | u64::from(text[index]);
            }
            token = self.extend(token, piece)?;
            offset = end;
            marker!(pieces, changes(token, offset), state(self));
        }
        self[token].class = if is_name(text) {
            Class::Name
        } else if is_number(text) {
            Class::Number
        } else {
            Class::Other
        };
        Ok(token)
    }

    /// Finds or adds the token that is `follows` and then `piece`.
    #[inline(always)]
    fn extend(&mut self, follows: Token, piece: u64) -> Result<Token> {
        let bucket = hash(piece ^ piece >> 29 ^ u64::from(follows.0) << 8) & self.bucket_mask;
        let mut token = self.buckets[bucket];
        for _ in 0..LONGEST_CHAIN {
            marker!(search_bucket, changes(token));
            if token == Token::END {
                return self.add(follows, piece, bucket);
            }
            let spelling = &self.spellings[token.0];
            if spelling.piece == piece && spelling.follows == follows {
                return Ok(token);
            }
            token = spelling.next_in_bucket;
        }
        Err(NameLimit)
    }

    #[inline(always)]
    fn add(&mut self, follows: Token, piece: u64, bucket: u32) -> Result<Token> {
        let token = Token(self.newest.0 + 1);
        ensure((token.0 as usize) < SYNTAX, NameLimit)?;
        self.spellings[token.0] = Spelling { piece, follows, next_in_bucket: self.buckets[bucket] };
        self.buckets[bucket] = token;
        self.newest = token;
        Ok(token)
    }
}

impl Index<Token> for Symbols {
    type Output = Symbol;

    #[inline(always)]
    fn index(&self, token: Token) -> &Symbol {
        &self.table[token.0]
    }
}

impl IndexMut<Token> for Symbols {
    #[inline(always)]
    fn index_mut(&mut self, token: Token) -> &mut Symbol {
        &mut self.table[token.0]
    }
}
