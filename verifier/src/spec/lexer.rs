//! Says what comes next in the text: a blank, a comment or a token. This is the whole lexical grammar.

use crate::error::{Error::*, Result};
use crate::list::Array;
use crate::mmb::u64_at;

/// All that decides how text is split: the bits `IN_MATH` and `WHOLE_WORDS`, and a number for the delimiters.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Mode(pub u32);
fits_register!((Mode) as u32);

impl Mode {
    const IN_MATH: u32 = 1;
    const WHOLE_WORDS: u32 = 2;
    const NEXT_DELIMITERS: u32 = 4;

    pub fn is_in_math(self) -> bool {
        self.0 & Self::IN_MATH != 0
    }

    /// The mode after this many dollar signs.
    pub fn after_dollars(self, count: u32) -> Self {
        Self(self.0 ^ count & Self::IN_MATH)
    }

    /// Only blanks split what is between dollar signs. This is how notation and delimiters are declared.
    pub fn with_whole_words(self) -> Self {
        Self(self.0 | Self::WHOLE_WORDS)
    }

    fn has_whole_words(self) -> bool {
        self.0 & Self::WHOLE_WORDS != 0
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lexeme {
    Blank,
    Comment,
    Dollar,
    /// One that ends a statement. Inside dollar signs it is like any other byte.
    Semicolon,
    OtherToken,
    EndOfText,
}

impl Lexeme {
    pub fn ends_statement(self) -> bool {
        matches!(self, Self::Semicolon | Self::EndOfText)
    }
}

/// A formula is split after a left delimiter, and before a right one.
#[derive(Clone, Copy)]
pub enum Side {
    Left = 1,
    Right = 2,
}

#[repr(C)]
pub struct Lexer {
    /// The mode at the start of a statement.
    pub mode: Mode,
    /// For each byte, the sides on which it is a delimiter.
    delimiters: Array<u8, 256>,
}

impl Lexer {
    /// Gives a mode that has not been used, so that nothing remembered of an earlier one applies.
    pub fn renew_mode(&mut self) -> Result {
        self.mode = Mode(self.mode.0.checked_add(Mode::NEXT_DELIMITERS).ok_or(NotationLimit)?);
        Ok(())
    }

    pub fn add_delimiter(&mut self, byte: u8, side: Side) -> Result {
        self.delimiters[byte.into()] |= side as u8;
        self.renew_mode()
    }

    fn is_delimiter(&self, byte: u8, side: Side) -> bool {
        self.delimiters[byte.into()] & side as u8 != 0
    }

    /// What starts at `offset`, and the offset after it.
    #[inline(always)]
    pub fn lexeme(&self, text: &[u8], offset: usize, mode: Mode) -> Result<(Lexeme, usize)> {
        let Some(&byte) = text.get(offset) else {
            return Ok((Lexeme::EndOfText, offset));
        };
        let next = offset + 1;
        match byte {
            b' ' | b'\n' => Ok((Lexeme::Blank, next)),
            b'$' => Ok((Lexeme::Dollar, next)),
            b'\r' => Err(CarriageReturn),
            b'\t' => Err(Tab),
            _ if byte.is_ascii_control() => Err(IllegalCharacter),
            _ if mode.is_in_math() => Ok((Lexeme::OtherToken, self.end_of_math_token(text, offset, mode))),
            _ if is_in_name(byte) => Ok((Lexeme::OtherToken, end_of_name(text, next))),
            b';' => Ok((Lexeme::Semicolon, next)),
            b'-' if text.get(next) == Some(&b'-') => Ok((Lexeme::Comment, end_of_comment(text, next))),
            b'-' | 0x80.. => Err(IllegalCharacter),
            _ => Ok((Lexeme::OtherToken, next)),
        }
    }

    #[inline(always)]
    fn end_of_math_token(&self, text: &[u8], mut offset: usize, mode: Mode) -> usize {
        loop {
            marker!(end_of_math_token, changes(offset));
            let Some(&[last, next]) = text.get(offset..).and_then(<[u8]>::first_chunk) else {
                return text.len();
            };
            offset += 1;
            let is_delimited = self.is_delimiter(last, Side::Left) || self.is_delimiter(next, Side::Right);
            if next == b' ' || next == b'$' || next.is_ascii_control() || is_delimited && !mode.has_whole_words() {
                return offset;
            }
        }
    }
}

#[inline(always)]
fn is_in_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

#[inline(always)]
pub fn end_of_blanks(text: &[u8], mut offset: usize) -> usize {
    loop {
        marker!(end_of_blanks, changes(offset));
        match text.get(offset) {
            Some(b' ' | b'\n') => offset += 1,
            _ => return offset,
        }
    }
}

#[inline(always)]
pub fn end_of_name(text: &[u8], mut offset: usize) -> usize {
    loop {
        marker!(end_of_name, changes(offset));
        match text.get(offset) {
            Some(&byte) if is_in_name(byte) => offset += 1,
            _ => return offset,
        }
    }
}

/// A carriage return ends a comment too, and so is refused: an editor may show what follows it as a new line.
#[inline(never)]
fn end_of_comment(text: &[u8], mut offset: usize) -> usize {
    loop {
        marker!(comment_by_eights, changes(offset));
        match u64_at(text, offset) {
            Ok(bytes) if bytes_below(b'\r' + 1, bytes) == 0 => offset += 8,
            _ => break,
        }
    }
    loop {
        marker!(comment_by_bytes, changes(offset));
        match text.get(offset) {
            None | Some(b'\n' | b'\r') => return offset,
            Some(_) => offset += 1,
        }
    }
}

/// Zero if none of the eight bytes is below `limit`. Otherwise the lowest bit set is the top bit of the first that is.
#[inline(always)]
pub fn bytes_below(limit: u8, bytes: u64) -> u64 {
    const ONES: u64 = u64::from_le_bytes([1; 8]);
    let mut lowered = bytes.wrapping_sub(ONES * u64::from(limit));
    pin!(lowered);
    lowered & !bytes & ONES << 7
}
