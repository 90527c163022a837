//! The tokens of one statement at a time, formulas included, and the parser's place in them.

use super::assertion_names::{AssertionNames, Name};
use super::lexer::{Lexeme, Lexer, Mode, end_of_blanks, end_of_name};
use super::symbols::Symbols;
use super::token::Token;
use super::words::{MOST_TOKENS, RecentWords, ShortWord};
use crate::error::{Error::*, Result, ensure};
use crate::limits::{Fuel, SLOTS};
use crate::list::{List, SLACK};

/// Where the text is to be read, and how.
#[derive(Clone, Copy)]
struct Place {
    offset: usize,
    mode: Mode,
}

#[repr(C)]
pub struct Tokens {
    /// The index of the next token to take. An error is blamed on the one before it, or else on the first.
    pub at: u32,
    /// The start of this statement, and how far it has been read.
    start: Place,
    end: Place,
    /// The second token of an axiom or theorem, which is not among the symbols. The list has `_` in its place.
    pub assertion_name: Name,
    pub lexer: Lexer,
    recent: RecentWords,
    /// The last is `SEMICOLON` or `END`, and the dollar signs are in pairs.
    pub list: List<Token, { SLOTS + SLACK }>,
}

impl Tokens {
    pub fn peek(&self) -> Token {
        self.list[self.at]
    }

    pub fn last(&self) -> Token {
        self.list[self.list.len.wrapping_sub(1)]
    }

    #[inline(always)]
    pub fn take(&mut self) -> Token {
        let token = self.peek();
        self.at += 1;
        token
    }

    /// Takes the next token if it is this one.
    #[inline(always)]
    pub fn eat(&mut self, token: Token) -> bool {
        let is_next = self.peek() == token;
        if is_next {
            self.at += 1;
        }
        is_next
    }

    /// Reads up to the next semicolon outside dollar signs, or else to the end of the text.
    #[inline(never)]
    pub fn read_statement(&mut self, text: &[u8], symbols: &mut Symbols, names: &AssertionNames) -> Result {
        routine!(read_statement);
        self.end.mode = self.lexer.mode;
        self.start = self.end;
        self.assertion_name = Name::NONE;
        self.list.clear();
        let mut fuel = Fuel::FULL;
        loop {
            marker!(read_words, state(self, symbols));
            fuel.spend()?;
            // The first two tokens may be special.
            let is_complete = match self.list.len {
                0 => self.lex_keyword(text, symbols),
                1 if self.list[0].declares_assertion() => self.lex_assertion_name(text, symbols, names),
                _ => {
                    self.recall_words(text);
                    self.lex_word(text, symbols)
                }
            };
            // If the lexer fails, that is at the token after those in the list.
            if is_complete.inspect_err(|_| self.at = self.list.len + 1)? {
                self.at = 0;
                return ensure(!self.end.mode.is_in_math(), UnclosedMath);
            }
        }
    }

    /// Reads on for as long as the words are remembered.
    #[inline(never)]
    fn recall_words(&mut self, text: &[u8]) {
        routine!(recall_words);
        let Some(last) = text.len().checked_sub(ShortWord::LONGEST) else { return };
        let Place { mut offset, mut mode } = self.end;
        let mut count = self.list.len as usize;
        while offset <= last
            && let Some(word) = ShortWord::at(text, offset)
            && let Some(entry) = self.recent.recall(word, mode)
            && count <= SLOTS - MOST_TOKENS
        {
            self.list.items.run_mut(count as u32)[..MOST_TOKENS].copy_from_slice(&entry.tokens);
            count += entry.count as usize;
            offset += word.length;
            mode = word.mode_after(mode);
            marker!(recall_words, changes(offset, mode, count), state(self));
        }
        self.end = Place { offset, mode };
        self.list.len = count as u32;
    }

    /// Reads a word, or the first few tokens of a long one, and remembers it if it can.
    ///
    /// This and the next two return whether the statement is complete.
    #[inline(always)]
    fn lex_word(&mut self, text: &[u8], symbols: &mut Symbols) -> Result<bool> {
        let before = self.end;
        let first = self.list.len;
        for count in 0..MOST_TOKENS as u32 + 1 {
            marker!(lex_word, reads(count), state(self, symbols));
            match self.lex(text, symbols)? {
                Lexeme::Semicolon | Lexeme::EndOfText => return Ok(true),
                Lexeme::Dollar | Lexeme::OtherToken => continue,
                Lexeme::Comment => break,
                Lexeme::Blank => {}
            }
            if let Some(word) = ShortWord::at(text, before.offset)
                && self.end.offset == before.offset + word.length
                && self.end.mode == word.mode_after(before.mode)
            {
                let run = self.list.items.run(first);
                self.recent.remember(word, before.mode, count, [run[0], run[1], run[2], run[3]]);
            }
            break;
        }
        Ok(false)
    }

    /// In a statement about notation, delimiters split nothing.
    #[inline(always)]
    fn lex_keyword(&mut self, text: &[u8], symbols: &mut Symbols) -> Result<bool> {
        self.end.offset = end_of_blanks(text, self.end.offset);
        let lexeme = self.lex(text, symbols)?;
        if lexeme == Lexeme::OtherToken && self.list[0].declares_notation() {
            self.end.mode = self.end.mode.with_whole_words();
            self.start.mode = self.end.mode;
        }
        Ok(lexeme.ends_statement())
    }

    #[inline(always)]
    fn lex_assertion_name(&mut self, text: &[u8], symbols: &mut Symbols, names: &AssertionNames) -> Result<bool> {
        let start = end_of_blanks(text, self.end.offset);
        self.end.offset = end_of_name(text, start);
        if self.end.offset == start {
            return Ok(self.lex(text, symbols)?.ends_statement());
        }
        self.assertion_name = Name::new(text, start, self.end.offset)?;
        names.prefetch(self.assertion_name);
        self.list.push(Token::UNDERSCORE, StatementLimit)?;
        Ok(false)
    }

    /// Reads one lexeme, and adds it to the list if it is a token.
    #[inline(never)]
    fn lex(&mut self, text: &[u8], symbols: &mut Symbols) -> Result<Lexeme> {
        routine!(lex_one);
        let Place { offset, mode } = self.end;
        let (lexeme, after) = self.lexer.lexeme(text, offset, mode)?;
        self.end = Place { offset: after, mode: mode.after_dollars(u32::from(lexeme == Lexeme::Dollar)) };
        let token = match lexeme {
            Lexeme::Blank | Lexeme::Comment => return Ok(lexeme),
            Lexeme::Dollar => Token::DOLLAR,
            Lexeme::Semicolon => Token::SEMICOLON,
            Lexeme::EndOfText => Token::END,
            Lexeme::OtherToken => symbols.intern(text.get(offset..after).ok_or(IllegalCharacter)?)?,
        };
        self.list.push(token, StatementLimit)?;
        Ok(lexeme)
    }

    /// The offset of the token on which an error is blamed. None is kept, so this lexes the statement again.
    #[cold]
    #[inline(never)]
    pub fn blamed(&self, text: &[u8]) -> usize {
        let Place { mut offset, mut mode } = self.start;
        let mut passed: u32 = 0;
        for _ in 0..text.len() {
            marker!(find_blamed, changes(offset, mode, passed));
            let Ok((lexeme, after)) = self.lexer.lexeme(text, offset, mode) else { break };
            if lexeme != Lexeme::Blank && lexeme != Lexeme::Comment {
                passed += 1;
                if passed >= self.at {
                    break;
                }
            }
            offset = after;
            mode = mode.after_dollars(u32::from(lexeme == Lexeme::Dollar));
        }
        offset
    }
}
