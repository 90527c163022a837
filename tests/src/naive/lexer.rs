//! Splits a spec into lexemes, and hands them out one by one.

use super::{Checked, require};

#[derive(Clone, Copy, PartialEq)]
enum Lexeme<'a> {
    Symbol(u8),
    Identifier(&'a str),
    Number(&'a str),
    Math(&'a [u8]),
}

pub struct Lexemes<'a> {
    last_first: Vec<Lexeme<'a>>,
}

pub fn is_identifier_character(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

impl<'a> Lexemes<'a> {
    pub fn new(mut rest: &'a [u8]) -> Checked<Self> {
        require(!rest.contains(&b'\r'), "there is no carriage return")?;
        let mut lexemes = Vec::new();
        while !rest.is_empty() {
            let run = |belongs: fn(u8) -> bool| rest.iter().take_while(|&&b| belongs(b)).count();
            let (lexeme, length) = match rest {
                [b' ' | b'\n', ..] => (None, 1),
                [b'-', b'-', ..] => (None, run(|byte| byte != b'\n')),
                [b'$', inside @ ..] => {
                    let end = inside.iter().position(|&byte| byte == b'$').ok_or("math is closed")?;
                    (Some(Lexeme::Math(math_text(&inside[..end])?)), end + 2)
                }
                [b'0', ..] => (Some(Lexeme::Number("0")), 1),
                [b'1'..=b'9', ..] => {
                    let length = run(|byte| byte.is_ascii_digit());
                    (Some(Lexeme::Number(word(&rest[..length])?)), length)
                }
                _ => match word(&rest[..run(is_identifier_character)])? {
                    "" | "_" => {
                        require(b"*.:;()>{}=_".contains(&rest[0]), "a character starts a lexeme")?;
                        (Some(Lexeme::Symbol(rest[0])), 1)
                    }
                    name => (Some(Lexeme::Identifier(name)), name.len()),
                },
            };
            lexemes.extend(lexeme);
            rest = &rest[length..];
        }
        lexemes.reverse();
        Ok(Self { last_first: lexemes })
    }

    pub fn is_empty(&self) -> bool {
        self.last_first.is_empty()
    }

    pub fn symbol(&mut self, symbol: u8) -> bool {
        self.last_first.pop_if(|next| *next == Lexeme::Symbol(symbol)).is_some()
    }

    pub fn keyword(&mut self, keyword: &str) -> bool {
        self.last_first.pop_if(|next| *next == Lexeme::Identifier(keyword)).is_some()
    }

    pub fn expect(&mut self, symbol: u8) -> Checked<()> {
        require(self.symbol(symbol), "a statement has its punctuation")
    }

    pub fn identifier(&mut self) -> Checked<&'a str> {
        let Some(&Lexeme::Identifier(name)) = self.last_first.last() else {
            return Err("an identifier comes next");
        };
        self.last_first.pop();
        Ok(name)
    }

    pub fn number(&mut self) -> Checked<&'a str> {
        let Some(&Lexeme::Number(digits)) = self.last_first.last() else {
            return Err("a number comes next");
        };
        self.last_first.pop();
        Ok(digits)
    }

    pub fn math(&mut self) -> Checked<&'a [u8]> {
        let Some(&Lexeme::Math(text)) = self.last_first.last() else {
            return Err("a math string comes next");
        };
        self.last_first.pop();
        Ok(text)
    }
}

fn word(bytes: &[u8]) -> Checked<&str> {
    str::from_utf8(bytes).map_err(|_| "a word is ASCII")
}

fn math_text(bytes: &[u8]) -> Checked<&[u8]> {
    let allowed = |byte: &u8| matches!(byte, b'\n' | b' '..=b'~' | 0x80..);
    require(bytes.iter().all(allowed), "math has no control character")?;
    Ok(bytes)
}
