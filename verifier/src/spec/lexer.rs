//! Splits the spec into names, numbers and symbols, and formulas into tokens.
//!
//! Comments and names are scanned eight bytes at a time. Past its end, the text reads as zeros.

use super::Parser;
use super::symbols::symbol;
use crate::error::{Error, ensure};

/// What a byte is. The delimiter flags start out unset.
pub mod class {
    pub const SPACE: u8 = 1;
    pub const ILLEGAL: u8 = 2;
    /// A letter, digit or underscore.
    pub const NAME: u8 = 4;
    /// A token ends after a left delimiter, and before a right one.
    pub const LEFT: u8 = 8;
    pub const RIGHT: u8 = 16;
    /// Some notation's token goes on after this byte, or before it; so it cannot be a delimiter.
    pub const NOT_LEFT: u8 = LEFT << 2;
    pub const NOT_RIGHT: u8 = RIGHT << 2;
}

pub const fn initial_class(byte: u8) -> u8 {
    match byte {
        b' ' | b'\n' => class::SPACE | class::RIGHT,
        b'$' => class::LEFT | class::RIGHT,
        b'_' | b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' => class::NAME,
        b'!'..=b'~' => 0,
        _ => class::ILLEGAL | class::RIGHT,
    }
}

const ONES: u64 = u64::MAX / 0xFF;
const HIGH_BITS: u64 = ONES << 7;

/// The eight bytes at `offset`.
#[inline(always)]
pub fn word(text: &[u8], offset: u32) -> u64 {
    match text.get(offset as usize..offset as usize + 8).and_then(<[u8]>::first_chunk) {
        Some(&bytes) => u64::from_le_bytes(bytes),
        None => last_word(text, offset),
    }
}

#[cold]
#[inline(never)]
fn last_word(text: &[u8], offset: u32) -> u64 {
    text.iter().skip(offset as usize).rev().fold(0, |word, &byte| word << 8 | u64::from(byte))
}

/// Sets the high bit of each byte from `low` to `high`, up to the first byte that is not ASCII.
#[inline(always)]
fn in_range(word: u64, low: u8, high: u8) -> u64 {
    word.wrapping_add(ONES * u64::from(0x80 - low))
        & !word.wrapping_add(ONES * u64::from(0x7F - high))
}

/// How many of the first bytes are letters or digits.
#[inline(always)]
fn alphanumerics(word: u64) -> u32 {
    let good = in_range(word | ONES * 0x20, b'a', b'z') | in_range(word, b'0', b'9');
    ((!good | word) & HIGH_BITS).trailing_zeros() / 8
}

fn illegal(byte: u8) -> Error {
    match byte {
        b'\r' => Error::CarriageReturn,
        b'\t' => Error::Tab,
        _ => Error::IllegalCharacter,
    }
}

impl Parser<'_> {
    #[inline(always)]
    pub fn byte(&self, offset: u32) -> u8 {
        self.text.get(offset as usize).copied().unwrap_or(0)
    }

    #[inline(always)]
    pub fn class(&self, offset: u32) -> u8 {
        self.spec.classes[self.byte(offset).into()]
    }

    fn is_end(&self, offset: u32) -> bool {
        offset as usize >= self.text.len()
    }

    /// Skips spaces and comments, marks the next byte and returns it, or zero at the end.
    #[inline(never)]
    pub fn peek(&mut self) -> Result<u8, Error> {
        let mut offset = self.spec.offset;
        loop {
            let byte = self.byte(offset);
            if byte == b' ' || byte == b'\n' {
                offset += 1;
            } else if byte == b'-' && self.byte(offset + 1) == b'-' {
                offset = self.end_of_comment(offset);
            } else {
                (self.spec.offset, self.spec.mark) = (offset, offset);
                let is_legal = self.class(offset) & class::ILLEGAL == 0 || self.is_end(offset);
                return if is_legal { Ok(byte) } else { Err(illegal(byte)) };
            }
        }
    }

    /// A carriage return ends a comment too, and so is refused: an editor may show the rest of the
    /// comment as a new line.
    fn end_of_comment(&self, mut offset: u32) -> u32 {
        while !self.is_end(offset) {
            let word = word(self.text, offset);
            let controls = word.wrapping_sub(ONES * 0x0E) & !word & HIGH_BITS;
            if controls == 0 {
                offset += 8;
                continue;
            }
            offset += controls.trailing_zeros() / 8;
            if matches!(self.byte(offset), b'\n' | b'\r') {
                break;
            }
            offset += 1;
        }
        offset.min(self.text.len() as u32)
    }

    /// Takes `byte` if it is next.
    #[inline(always)]
    pub fn eat(&mut self, byte: u8) -> Result<bool, Error> {
        let found = self.peek()? == byte;
        self.spec.offset += u32::from(found);
        Ok(found)
    }

    #[inline(never)]
    pub fn require(&mut self, byte: u8, error: Error) -> Result<(), Error> {
        ensure(self.eat(byte)?, error)
    }

    /// Takes a name or `_` if one is next, or returns zero.
    #[inline(never)]
    pub fn optional_name(&mut self) -> Result<u32, Error> {
        let first = self.peek()?;
        if !first.is_ascii_alphabetic() && first != b'_' {
            return Ok(0);
        }
        let start = self.spec.offset;
        let mut end = start;
        while self.class(end) & class::NAME != 0 {
            end += 1 + alphanumerics(word(self.text, end + 1));
        }
        self.spec.offset = end;
        self.spec.symbols.intern(self.text, start, end)
    }

    #[inline(never)]
    pub fn name(&mut self) -> Result<u32, Error> {
        let name = self.optional_name()?;
        ensure(name != 0 && name != symbol::BLANK, Error::ExpectedName)?;
        Ok(name)
    }

    /// Takes the token of a formula at or after `offset`, and marks it. The closing `$` is one.
    #[inline(always)]
    pub fn token(&mut self, offset: &mut u32) -> Result<u32, Error> {
        let mut start = *offset;
        while self.class(start) & class::SPACE != 0 {
            start += 1;
        }
        if self.class(start) & class::ILLEGAL != 0 {
            core::hint::cold_path();
            ensure(!self.is_end(start), Error::UnclosedMath)?;
            self.spec.mark = start;
            return Err(illegal(self.byte(start)));
        }
        let mut end = start + 1;
        while self.class(end - 1) & class::LEFT == 0 {
            end += alphanumerics(word(self.text, end));
            if self.class(end) & class::RIGHT != 0 {
                break;
            }
            end += 1;
        }
        *offset = end;
        self.spec.symbols.intern(self.text, start, end)
    }
}
