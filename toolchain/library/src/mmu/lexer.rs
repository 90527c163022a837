//! Parentheses and atoms.

use crate::names::{is_identifier, is_identifier_byte};
use crate::{Diagnostic, Result};
use std::ops::Range;

pub struct Lexer<'a> {
    text: &'a [u8],
    /// The next token, which is empty at the end, and the one before it.
    next: Range<usize>,
    pub last: Range<usize>,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        let mut lexer = Self { text, next: 0..0, last: 0..0 };
        lexer.take();
        lexer
    }

    pub fn peek(&self) -> &'a [u8] {
        &self.text[self.next.clone()]
    }

    pub fn take(&mut self) -> &'a [u8] {
        let (token, mut start) = (self.peek(), self.next.end);
        let length = loop {
            match &self.text[start..] {
                [] => break 0,
                [b' ' | b'\n', ..] => start += 1,
                rest @ [b'-', b'-', ..] => start += memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len()),
                rest => break rest.iter().take_while(|&&byte| is_identifier_byte(byte) || byte == b':').count().max(1),
            }
        };
        self.last = std::mem::replace(&mut self.next, start..start + length);
        token
    }

    /// An error about the last token taken.
    pub fn blame(&self, diagnostic: Box<Diagnostic>) -> Box<Diagnostic> {
        diagnostic.in_text(self.text, self.last.clone())
    }

    /// Says that the last token is not what was expected, or why it can never be.
    pub fn expected(&self, what: &str) -> Box<Diagnostic> {
        self.blame(Diagnostic::invalid(match self.text[self.last.clone()] {
            [] => format!("expected {what}, but the file ends"),
            [b'\t'] => "tab; use spaces".into(),
            [b'\r'] => "carriage return without a line feed".into(),
            [byte] if !is_identifier_byte(byte) && !b"():".contains(&byte) => {
                "this character is not allowed here".into()
            }
            _ => format!("expected {what}"),
        }))
    }

    pub fn eat(&mut self, token: &str) -> bool {
        self.peek() == token.as_bytes() && self.take() == token.as_bytes()
    }

    pub fn require(&mut self, token: &str) -> Result {
        if self.take() == token.as_bytes() { Ok(()) } else { Err(self.expected(token)) }
    }

    pub fn name(&mut self) -> Result<&'a str> {
        str::from_utf8(self.take()).ok().filter(|name| is_identifier(name)).ok_or_else(|| self.expected("a name"))
    }

    /// A name, or `_` for none.
    pub fn binder_name(&mut self) -> Result<&'a str> {
        if self.eat("_") { Ok("_") } else { self.name() }
    }
}
