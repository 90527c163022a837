//! Gives each distinct token a number, and records what it means.
//!
//! A token is stored as up to eight bytes that follow another token, so that no text is ever compared.

use super::grammar::{Level, Notation};
use crate::error::{Error::*, Result, ensure};
use crate::limits::SYNTAX;
use crate::list::Array;
use crate::store::Node;
use crate::types::{Head, Sort};
use core::ops::{Index, IndexMut};

/// Two tokens have the same number just if they have the same bytes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Token(pub u32);
fits_register!((Token) as u32);

impl Token {
    /// These three have no bytes. Inside dollar signs a semicolon is another token.
    pub const END: Self = Self(0);
    pub const SEMICOLON: Self = Self(1);
    pub const DOLLAR: Self = Self(2);

    /// These are read before anything else, which gives them the next numbers.
    pub const RESERVED: &[u8] = b"( ) { } : > = . _ pure strict provable free sort term def axiom theorem \
        coercion prefix infixl infixr notation prec max import input output delimiter";
    pub const OPEN: Self = Self(3);
    pub const CLOSE: Self = Self(4);
    pub const OPEN_BRACE: Self = Self(5);
    pub const CLOSE_BRACE: Self = Self(6);
    pub const COLON: Self = Self(7);
    pub const ARROW: Self = Self(8);
    pub const EQUALS: Self = Self(9);
    pub const DOT: Self = Self(10);
    pub const UNDERSCORE: Self = Self(11);
    /// The four modifiers are in the order of their bits.
    pub const PURE: Self = Self(12);
    pub const STRICT: Self = Self(13);
    pub const PROVABLE: Self = Self(14);
    pub const FREE: Self = Self(15);
    pub const SORT: Self = Self(16);
    pub const TERM: Self = Self(17);
    pub const DEF: Self = Self(18);
    pub const AXIOM: Self = Self(19);
    pub const THEOREM: Self = Self(20);
    pub const COERCION: Self = Self(21);
    pub const PREFIX: Self = Self(22);
    pub const INFIXL: Self = Self(23);
    pub const INFIXR: Self = Self(24);
    pub const NOTATION: Self = Self(25);
    pub const PREC: Self = Self(26);
    pub const MAX: Self = Self(27);
    pub const IMPORT: Self = Self(28);
    pub const INPUT: Self = Self(29);
    pub const OUTPUT: Self = Self(30);
    /// The first eight bytes of this take a number too.
    pub const DELIMITER: Self = Self(32);

    pub fn declares_assertion(self) -> bool {
        matches!(self, Self::AXIOM | Self::THEOREM)
    }

    /// Whether it is a keyword for delimiters or notation, other than `coercion`.
    pub fn declares_notation(self) -> bool {
        matches!(self, Self::PREFIX | Self::INFIXL | Self::INFIXR | Self::NOTATION | Self::DELIMITER)
    }
}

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
pub fn bucket_mask(guess: usize) -> u32 {
    u32::MAX >> (guess as u32 | 1023).leading_zeros()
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
        self.bucket_mask = bucket_mask(text_length / 512);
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
