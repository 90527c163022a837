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
        marker!(all_digits, reads(index));
        if !text[index].is_ascii_digit() {
            return false;
        }
    }
    !matches!(text, [b'0', _, ..])
}

/// At most eight bytes, with the last one lowest.
const fn piece(bytes: &[u8]) -> u64 {
    match bytes {
        [] => 0,
        [others @ .., last] => piece(others) << 8 | *last as u64,
    }
}

pub fn hash(bytes: u64) -> u32 {
    (bytes.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as u32
}

impl Symbols {
    /// Adds the reserved tokens. They are not in a table, as the proof knows no data of the program but its code.
    pub fn start(&mut self, bucket_mask: u32) {
        self.bucket_mask = bucket_mask;
        self.reserve(Token::OPEN, const { piece(b"(") });
        self.reserve(Token::CLOSE, const { piece(b")") });
        self.reserve(Token::OPEN_BRACE, const { piece(b"{") });
        self.reserve(Token::CLOSE_BRACE, const { piece(b"}") });
        self.reserve(Token::COLON, const { piece(b":") });
        self.reserve(Token::ARROW, const { piece(b">") });
        self.reserve(Token::EQUALS, const { piece(b"=") });
        self.reserve(Token::DOT, const { piece(b".") });
        self.reserve(Token::UNDERSCORE, const { piece(b"_") });
        self.reserve(Token::PURE, const { piece(b"pure") });
        self.reserve(Token::STRICT, const { piece(b"strict") });
        self.reserve(Token::PROVABLE, const { piece(b"provable") });
        self.reserve(Token::FREE, const { piece(b"free") });
        self.reserve(Token::SORT, const { piece(b"sort") });
        self.reserve(Token::TERM, const { piece(b"term") });
        self.reserve(Token::DEF, const { piece(b"def") });
        self.reserve(Token::AXIOM, const { piece(b"axiom") });
        self.reserve(Token::THEOREM, const { piece(b"theorem") });
        self.reserve(Token::COERCION, const { piece(b"coercion") });
        self.reserve(Token::PREFIX, const { piece(b"prefix") });
        self.reserve(Token::INFIXL, const { piece(b"infixl") });
        self.reserve(Token::INFIXR, const { piece(b"infixr") });
        self.reserve(Token::NOTATION, const { piece(b"notation") });
        self.reserve(Token::PREC, const { piece(b"prec") });
        self.reserve(Token::MAX, const { piece(b"max") });
        self.reserve(Token::IMPORT, const { piece(b"import") });
        self.reserve(Token::INPUT, const { piece(b"input") });
        self.reserve(Token::OUTPUT, const { piece(b"output") });
        self.reserve(Token::DELIMITE, const { piece(b"delimite") });
        self.reserve(Token::DELIMITER, const { piece(b"r") });
    }

    #[inline(never)]
    fn reserve(&mut self, token: Token, piece: u64) {
        routine!(reserve_token);
        let follows = if token == Token::DELIMITER { Token::DELIMITE } else { Token::END };
        self.insert(token, follows, piece, self.bucket(follows, piece));
        self[token].class = if token < Token::PURE { Class::Other } else { Class::Name };
    }

    /// The bytes of a token, with the last one lowest, if there are at most eight.
    pub fn short_text(&self, token: Token) -> Option<u64> {
        let spelling = &self.spellings[token.0];
        if spelling.follows == Token::END { Some(spelling.piece) } else { None }
    }

    /// Finds or adds a token. None of its bytes is zero, so different pieces are different numbers.
    #[inline(never)]
    pub fn intern(&mut self, text: &[u8]) -> Result<Token> {
        routine!(intern_token);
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
            marker!(spell_pieces, changes(token, offset), state(self));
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
        let bucket = self.bucket(follows, piece);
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
        self.insert(token, follows, piece, bucket);
        Ok(token)
    }

    #[inline(always)]
    fn insert(&mut self, token: Token, follows: Token, piece: u64, bucket: u32) {
        self.spellings[token.0] = Spelling { piece, follows, next_in_bucket: self.buckets[bucket] };
        self.buckets[bucket] = token;
        self.newest = token;
    }

    #[inline(always)]
    fn bucket(&self, follows: Token, piece: u64) -> u32 {
        hash(piece ^ piece >> 29 ^ u64::from(follows.0) << 8) >> (32 - SYNTAX.ilog2()) & self.bucket_mask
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
