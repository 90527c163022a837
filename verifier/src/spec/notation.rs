//! Delimiter and notation statements, and the rules that give each formula one reading.

use super::Parser;
use super::lexer::class;
use super::symbols::symbol;
use crate::declarations::Term;
use crate::error::{Error, ensure};
use crate::mmb::Kind;

pub const MAX_LEVEL: u32 = 1 << 16;
const APPLICATION_LEVEL: u32 = 1024;
const LEFT: u8 = 1;
const RIGHT: u8 = 2;

/// The notation of a formula between its dollar signs.
pub const WHOLE_FORMULA: u32 = 0;

/// A notation is a run of parts: its start, its operands and constants, and its end. The token
/// that selects it is left out.
pub mod role {
    /// Makes a node with `head` and `value` children.
    pub const START: u32 = 0;
    /// An expression of at least `level` that fits `head`, and becomes child number `value`.
    pub const OPERAND: u32 = 1;
    /// An expression in parentheses, which takes the place of the node.
    pub const GROUPED: u32 = 2;
    /// The token `value`.
    pub const CONSTANT: u32 = 3;
    /// The node is complete, and has `level`.
    pub const END: u32 = 4;
}

#[derive(Clone, Copy)]
#[cfg_attr(feature = "pod", derive(bytemuck::Pod, bytemuck::Zeroable))]
#[repr(C)]
pub struct Part {
    pub role: u32,
    pub value: u32,
    pub level: u32,
    pub head: u32,
}

impl<'a> Parser<'a> {
    #[inline(never)]
    fn part(&mut self, role: u32, value: u32, level: u32, head: u32) -> Result<u32, Error> {
        let part = Part { role, value, level, head };
        self.spec.parts.push(&mut self.spec.part_count, part, Error::NotationLimit)
    }

    fn operand(&mut self, term: &Term, index: u32, level: u32) -> Result<u32, Error> {
        let head = self.declarations.binder(&term.signature, index).head();
        self.part(role::OPERAND, index, level, head)
    }

    pub fn define_grouping(&mut self) -> Result<(), Error> {
        self.part(role::GROUPED, 0, 0, 0)?;
        self.part(role::CONSTANT, symbol::DOLLAR, 0, 0)?;
        self.spec.symbols.table[symbol::OPEN].prefix = self.part(role::START, 0, 0, 0)?;
        self.part(role::GROUPED, 0, 0, 0)?;
        self.part(role::CONSTANT, symbol::CLOSE, 0, 0)?;
        self.part(role::END, 0, MAX_LEVEL, 0).map(drop)
    }

    /// The notation that takes a term's arguments in order: the first at level `first`, unless it
    /// is also the last, which is at level `last`.
    #[inline(never)]
    fn in_order(&mut self, term: &Term, level: u32, first: u32, last: u32) -> Result<u32, Error> {
        let arity = term.signature.arity;
        let notation = self.part(role::START, arity, 0, term.head)?;
        for index in 0..arity {
            self.operand(term, index, if index + 1 == arity { last } else { first })?;
        }
        self.part(role::END, 0, level, 0)?;
        Ok(notation)
    }

    /// The notation `t e1 ... en`.
    pub fn application(&mut self, term: &Term) -> Result<u32, Error> {
        self.in_order(term, APPLICATION_LEVEL, MAX_LEVEL, MAX_LEVEL)
    }

    /// `delimiter $ both $` or `delimiter $ left $ $ right $`
    pub fn delimiter_statement(&mut self) -> Result<(), Error> {
        self.require(b'$', Error::ExpectedMath)?;
        let first = self.spec.offset;
        self.delimiters(0)?;
        let mut sides = class::LEFT | class::RIGHT;
        if self.eat(b'$')? {
            self.delimiters(class::RIGHT)?;
            sides = class::LEFT;
        }
        let end = core::mem::replace(&mut self.spec.offset, first);
        self.delimiters(sides)?;
        self.spec.offset = end;
        self.require(b';', Error::ExpectedSemicolon)
    }

    /// Reads single characters up to a `$`, and makes each a delimiter on these sides.
    #[inline(never)]
    fn delimiters(&mut self, sides: u8) -> Result<(), Error> {
        loop {
            let (start, token) = self.lone_token()?;
            if token == symbol::DOLLAR {
                return Ok(());
            }
            let (byte, class) = (self.byte(start), self.class(start));
            let is_alone = self.class(start + 1) & (class::SPACE | class::ILLEGAL) != 0
                || self.byte(start + 1) == b'$';
            ensure(is_alone && class & class::NAME == 0, Error::Delimiter)?;
            ensure(class >> 2 & sides == 0, Error::Token)?;
            self.spec.classes[byte.into()] |= sides;
        }
    }

    /// The start and the symbol of the next token inside dollar signs.
    #[inline(never)]
    fn lone_token(&mut self) -> Result<(u32, u32), Error> {
        let mut start = self.spec.offset;
        while self.class(start) & class::SPACE != 0 {
            start += 1;
        }
        let mut end = start;
        let token = self.token(&mut end)?;
        self.spec.offset = end;
        Ok((start, token))
    }

    /// `$ token $`
    #[inline(never)]
    fn constant(&mut self) -> Result<u32, Error> {
        self.require(b'$', Error::ExpectedMath)?;
        let (start, token) = self.lone_token()?;
        for offset in start + 1..self.spec.offset {
            let (before, after) = (self.byte(offset - 1), self.byte(offset));
            self.spec.classes[before.into()] |= class::NOT_LEFT;
            self.spec.classes[after.into()] |= class::NOT_RIGHT;
        }
        ensure(token > symbol::DOLLAR && self.lone_token()?.1 == symbol::DOLLAR, Error::Token)?;
        Ok(token)
    }

    #[inline(never)]
    fn precedence(&mut self) -> Result<u32, Error> {
        let first = self.peek()?;
        if !first.is_ascii_digit() {
            ensure(self.optional_name()? == symbol::MAX, Error::ExpectedPrecedence)?;
            return Ok(MAX_LEVEL);
        }
        let mut level = 0;
        while let digit @ b'0'..=b'9' = self.byte(self.spec.offset) {
            ensure(first != b'0' || self.spec.offset == self.spec.mark, Error::ExpectedPrecedence)?;
            level = 10 * level + u32::from(digit - b'0');
            ensure(level + 1 < MAX_LEVEL, Error::PrecedenceLimit)?;
            self.spec.offset += 1;
        }
        Ok(level)
    }

    /// `prefix t: $token$ prec p`, and the same with `infixl` or `infixr`.
    pub fn operator_statement(&mut self, keyword: u32) -> Result<(), Error> {
        let name = self.name()?;
        self.require(b':', Error::ExpectedColon)?;
        let token = self.constant()?;
        ensure(self.optional_name()? == symbol::PREC, Error::ExpectedPrecedence)?;
        let level = self.precedence()?;
        self.require(b';', Error::ExpectedSemicolon)?;
        let term = self.term(name)?;
        if keyword == symbol::PREFIX {
            let notation = self.in_order(term, level, MAX_LEVEL, level)?;
            return self.define_prefix(token, notation, level, term.signature.arity != 0);
        }
        ensure(term.signature.arity == 2, Error::NotationType)?;
        self.define_infix(token, level)?;
        ensure(self.spec.symbols.table[token].infix == 0, Error::TokenReused)?;
        let is_left = keyword == symbol::INFIXL;
        self.associate(level, if is_left { LEFT } else { RIGHT })?;
        let (left, right) = (level + u32::from(!is_left), level + u32::from(is_left));
        self.spec.symbols.table[token].infix = self.in_order(term, level, left, right)?;
        Ok(())
    }

    /// `notation t binders: type = ($token$: p) ...`
    pub fn notation_statement(&mut self) -> Result<(), Error> {
        let name = self.name()?;
        let term = self.term(name)?;
        let return_type = self.term_signature(Kind::Term)?;
        let fits = self.binders_match(&term.signature) && return_type.0 == term.return_type;
        ensure(fits, Error::NotationType)?;
        self.require(b'=', Error::ExpectedEquals)?;
        let (first, level) = self.leveled_constant()?;
        let notation = self.part(role::START, term.signature.arity, 0, term.head)?;
        // `open` is the last part if that is an operand, whose level depends on what follows.
        let (mut operands, mut open) = (0, None);
        while !self.eat(b';')? {
            if self.peek()? == b'(' {
                let (token, level) = self.leveled_constant()?;
                if let Some(operand) = open.take() {
                    self.define_infix(token, level)?;
                    self.spec.parts[operand].level = level + 1;
                }
                self.part(role::CONSTANT, token, 0, 0)?;
            } else {
                let name = self.name()?;
                let variable = self.variable(name)?;
                // A variable's one child is its position until it has been used.
                let index = self.spec.store.child(variable, 0);
                ensure(index < term.signature.arity, Error::NotationType)?;
                self.spec.store.set_child(variable, 0, term.signature.arity);
                (operands, open) = (operands + 1, Some(self.operand(term, index, MAX_LEVEL)?));
            }
        }
        ensure(operands == term.signature.arity, Error::NotationType)?;
        if let Some(operand) = open {
            self.spec.parts[operand].level = level;
        }
        self.part(role::END, 0, level, 0)?;
        self.leave_scope();
        self.define_prefix(first, notation, level, open.is_some())
    }

    /// `($token$: p)`
    #[inline(never)]
    fn leveled_constant(&mut self) -> Result<(u32, u32), Error> {
        self.require(b'(', Error::ExpectedBracket)?;
        let token = self.constant()?;
        self.require(b':', Error::ExpectedColon)?;
        let level = self.precedence()?;
        self.require(b')', Error::ExpectedBracket)?;
        Ok((token, level))
    }

    /// A notation that is `open` ends in an operand of its own level, so it groups to the right.
    fn define_prefix(
        &mut self,
        token: u32,
        notation: u32,
        level: u32,
        open: bool,
    ) -> Result<(), Error> {
        let symbol = &mut self.spec.symbols.table[token];
        ensure(symbol.prefix == 0 && symbol.level == 0, Error::TokenReused)?;
        symbol.prefix = notation;
        self.associate(level, if open { RIGHT } else { 0 })
    }

    /// Lets a token follow an operand, always at this one level.
    fn define_infix(&mut self, token: u32, level: u32) -> Result<(), Error> {
        ensure(level < MAX_LEVEL, Error::InfixAtMax)?;
        let symbol = &mut self.spec.symbols.table[token];
        let previous = core::mem::replace(&mut symbol.level, level + 1);
        ensure(symbol.prefix == 0 && (previous == 0 || previous == level + 1), Error::TokenReused)
    }

    fn associate(&mut self, level: u32, side: u8) -> Result<(), Error> {
        self.spec.associativity[level] |= side;
        ensure(self.spec.associativity[level] != LEFT | RIGHT, Error::Associativity)
    }

    pub fn term(&self, name: u32) -> Result<&'a Term, Error> {
        let head = self.spec.symbols.table[name].term;
        ensure(head != 0, Error::UnknownTerm)?;
        Ok(self.declarations.term_of(head))
    }
}
