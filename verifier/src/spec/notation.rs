//! Parses the statements that declare delimiters and notation.

use super::Spec;
use super::grammar::{Grouping, Level, Levels, Notation, Part};
use super::lexer::Side;
use super::token::Token;
use crate::declarations::{Declarations, Term};
use crate::error::{Error, Error::*, Result, ensure};
use crate::limits::Fuel;
use crate::mmb::Kind;

/// A token of a notation, with the precedence that is written beside it.
#[derive(Clone, Copy)]
struct Constant {
    token: Token,
    level: Level,
}

impl Spec {
    /// Parses a statement that starts with one of the keywords for notation, other than `coercion`.
    #[inline(never)]
    pub(super) fn notation_statement(&mut self, known: &Declarations, keyword: Token) -> Result {
        routine!(parse_notation);
        match keyword {
            Token::DELIMITER => self.delimiters(),
            Token::NOTATION => self.general_notation(known),
            _ => self.operator(known, keyword),
        }
    }

    /// `delimiter $ both $;` or `delimiter $ left $ $ right $;`
    fn delimiters(&mut self) -> Result {
        let first_list = self.tokens.at;
        self.delimiter_list(Side::Left)?;
        if self.tokens.peek() != Token::DOLLAR {
            self.tokens.at = first_list;
        }
        self.delimiter_list(Side::Right)?;
        self.require(Token::SEMICOLON, ExpectedSemicolon)
    }

    #[inline(never)]
    fn delimiter_list(&mut self, side: Side) -> Result {
        routine!(parse_delimiters);
        self.require(Token::DOLLAR, ExpectedMath)?;
        let mut fuel = Fuel::FULL;
        loop {
            marker!(delimiter_list, state(self));
            fuel.spend()?;
            let token = self.tokens.take();
            if token == Token::DOLLAR {
                return Ok(());
            }
            let text = self.symbols.short_text(token).ok_or(BadDelimiter)?;
            let byte = u8::try_from(text).or(Err(BadDelimiter))?;
            ensure(byte.is_ascii_punctuation() && byte != b'_', BadDelimiter)?;
            self.tokens.lexer.add_delimiter(byte, side)?;
        }
    }

    /// `prefix t: $token$ prec level;` and the same with `infixl` or `infixr`.
    fn operator(&mut self, known: &Declarations, keyword: Token) -> Result {
        let name = self.name()?;
        self.require(Token::COLON, ExpectedColon)?;
        let constant = self.constant(Token::PREC, ExpectedPrecedence)?;
        self.require(Token::SEMICOLON, ExpectedSemicolon)?;
        let term = self.term_named(known, name)?;
        match keyword {
            Token::PREFIX => self.define_prefix(known, term, constant),
            Token::INFIXL => self.define_infix(known, term, constant, Grouping::Left),
            _ => self.define_infix(known, term, constant, Grouping::Right),
        }
    }

    fn define_prefix(&mut self, known: &Declarations, term: &Term, Constant { token, level }: Constant) -> Result {
        let levels = Levels { own: level, last_operand: level, other_operands: Level::MAX };
        let notation = self.grammar.add_in_order(known, term, levels)?;
        self.symbols[token].define_prefix(notation, term)?;
        if term.signature.arity() != 0 {
            self.grammar.group(level, Grouping::Right)?;
        }
        Ok(())
    }

    #[inline(never)]
    fn define_infix(&mut self, known: &Declarations, term: &Term, constant: Constant, side: Grouping) -> Result {
        routine!(define_infix);
        let Constant { token, level } = constant;
        ensure(term.signature.arity() == 2, NotationType)?;
        self.symbols[token].define_level(level)?;
        ensure(self.symbols[token].infix == Notation::NONE, TokenReused)?;
        let levels = match side {
            Grouping::Left => Levels { own: level, last_operand: level.above(), other_operands: level },
            _ => Levels { own: level, last_operand: level, other_operands: level.above() },
        };
        self.symbols[token].infix = self.grammar.add_in_order(known, term, levels)?;
        self.grammar.group(level, side)
    }

    /// `notation t binders: type = ($token$: level) ...;`
    fn general_notation(&mut self, known: &Declarations) -> Result {
        let name = self.name()?;
        let term = self.term_named(known, name)?;
        let return_type = self.term_signature(known, Kind::Term)?;
        ensure(return_type == known.return_type(term) && self.binders_match(known, term.signature), NotationType)?;
        self.require(Token::EQUALS, ExpectedEquals)?;
        let first = self.bracketed_constant()?;

        let notation = self.grammar.next();
        let mut unused = term.signature.arity();
        let mut fuel = Fuel::FULL;
        let ends_in_operand = loop {
            marker!(notation_parts, changes(unused), state(self));
            fuel.spend()?;
            if self.tokens.eat(Token::SEMICOLON) {
                break false;
            }
            if !self.is_at_name() {
                let constant = self.bracketed_constant()?;
                self.grammar.add(Part::Constant(constant.token))?;
                continue;
            }
            let index = self.use_argument()?;
            unused -= 1;
            // The level of an operand depends on what follows it.
            if self.tokens.eat(Token::SEMICOLON) {
                self.grammar.add(Part::operand(known, term, index, first.level))?;
                break true;
            } else if self.is_at_name() {
                self.grammar.add(Part::operand(known, term, index, Level::MAX))?;
            } else {
                let Constant { token, level } = self.bracketed_constant()?;
                self.symbols[token].define_level(level)?;
                self.grammar.add(Part::operand(known, term, index, level.above()))?;
                self.grammar.add(Part::Constant(token))?;
            }
        };
        ensure(unused == 0, NotationType)?;
        self.grammar.add(Part::end(term, first.level))?;
        self.symbols[first.token].define_prefix(notation, term)?;
        if ends_in_operand {
            self.grammar.group(first.level, Grouping::Right)?;
        }
        Ok(())
    }

    /// `($token$: level)`
    #[inline(never)]
    fn bracketed_constant(&mut self) -> Result<Constant> {
        routine!(parse_bracketed);
        self.require(Token::OPEN, ExpectedBracket)?;
        let constant = self.constant(Token::COLON, ExpectedColon)?;
        self.require(Token::CLOSE, ExpectedBracket)?;
        Ok(constant)
    }

    /// `$token$ separator level`. A delimiter may split the token, which only means that no formula can use it.
    #[inline(never)]
    fn constant(&mut self, separator: Token, missing: Error) -> Result<Constant> {
        routine!(parse_constant);
        self.require(Token::DOLLAR, ExpectedMath)?;
        let token = self.tokens.take();
        ensure(!matches!(token, Token::OPEN | Token::CLOSE | Token::DOLLAR), BadToken)?;
        ensure(self.tokens.eat(Token::DOLLAR), BadToken)?;
        self.require(separator, missing)?;
        Ok(Constant { token, level: self.level()? })
    }

    fn level(&mut self) -> Result<Level> {
        let token = self.tokens.take();
        if token == Token::MAX {
            return Ok(Level::MAX);
        }
        ensure(self.symbols[token].is_number(), ExpectedPrecedence)?;
        let digits = self.symbols.short_text(token).ok_or(PrecedenceLimit)?;
        let mut level = Level::LOWEST;
        for place in (0..8).rev() {
            marker!(precedence_digits, changes(level), reads(place));
            // The low four bits of a digit are its value, and the bytes before the first are zeros.
            let digit = (digits >> (8 * place)) as u32 & 0xF;
            level = Level(10 * level.0 + digit);
        }
        ensure(level <= Level::HIGHEST_NUMBER, PrecedenceLimit)?;
        Ok(level)
    }
}
