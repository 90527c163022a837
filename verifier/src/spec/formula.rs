//! Parses a formula into a tree, by operator precedence and without recursion.
//!
//! The rules for notation leave each token one role in each place, so the reading found is the only one.

use super::grammar::{Level, Notation, Operand, Part};
use super::token::Token;
use super::{NO_NODE, Spec};
use crate::error::{Error::*, Result, ensure};
use crate::limits::{Fuel, SLOTS};
use crate::store::Node;
use crate::types::{Head, Variables};

/// A notation that is being read.
#[derive(Clone, Copy)]
pub struct Frame {
    /// What is left of it.
    rest: Notation,
    /// How many parentheses are open, if that starts with an operand.
    parentheses: u32,
    /// The depth in the stack at which its arguments are collected.
    base: u32,
}

impl Frame {
    const WHOLE_FORMULA: Self = Self { rest: Notation::NONE, parentheses: 0, base: 0 };

    fn at_next_part(self) -> Self {
        Self { rest: self.rest.rest(), parentheses: 0, base: self.base }
    }
}

/// A complete expression, and how tightly it binds.
#[derive(Clone, Copy)]
struct Phrase {
    node: Node,
    head: Head,
    level: Level,
}

/// Where a step of the parser leaves it.
enum Step {
    In(Frame),
    Done(Node),
}

impl Spec {
    /// Reads from an opening `$` to the closing one.
    #[inline(never)]
    pub(super) fn formula(mut self: &mut Self) -> Result<Node> {
        routine!(parse_formula);
        self.require(Token::DOLLAR, ExpectedMath)?;
        self.frames.clear();
        let Frame { mut rest, mut base, .. } = Frame::WHOLE_FORMULA;
        let mut fuel = Fuel::FULL;
        loop {
            marker!(parse_parts, changes(rest, base, self));
            fuel.spend()?;
            let frame = Frame { rest, parentheses: 0, base };
            let step = match self.grammar.part(rest) {
                Part::Operand(operand) => self.start_operand(frame, operand)?,
                Part::End { level, head, arity } => {
                    let node =
                        self.store.add_application(head, Variables::NONE, arity.into(), &self.stack, base as usize)?;
                    let outer = self.frames.pop().ok_or(ExpectedToken)?;
                    self.after_phrase(outer, self.operand_of(outer)?, Phrase { node, head, level })?
                }
                Part::Constant(token) => {
                    self.require(token, ExpectedToken)?;
                    Step::In(frame.at_next_part())
                }
            };
            match step {
                Step::In(next) => Frame { rest, base, .. } = next,
                Step::Done(node) => return Ok(node),
            }
        }
    }

    /// Takes any opening parentheses, and then an atom or the token that starts a notation.
    #[inline(always)]
    fn start_operand(&mut self, frame: Frame, operand: Operand) -> Result<Step> {
        let mut parentheses: u32 = 0;
        let mut token = self.tokens.take();
        while token == Token::OPEN {
            marker!(open_parentheses, changes(parentheses), state(self));
            ensure((parentheses as usize) < SLOTS, StatementLimit)?;
            parentheses += 1;
            token = self.tokens.take();
        }
        let frame = Frame { parentheses, ..frame };

        let symbol = &self.symbols[token];
        let notation = if symbol.prefix != Notation::NONE {
            ensure(symbol.atom == NO_NODE && symbol.application == Notation::NONE, AmbiguousToken)?;
            symbol.prefix
        } else if symbol.atom != NO_NODE {
            let atom = Phrase { node: symbol.atom, head: self.store.head(symbol.atom), level: Level::MAX };
            return self.after_phrase(frame, operand, atom);
        } else {
            ensure(symbol.application != Notation::NONE, ExpectedOperand)?;
            symbol.application
        };
        Ok(Step::In(self.enter(notation, frame, operand)?))
    }

    /// Takes any closing parentheses. Then the phrase starts an infix notation, or else it is the frame's `operand`.
    #[inline(always)]
    fn after_phrase(&mut self, frame: Frame, operand: Operand, mut phrase: Phrase) -> Result<Step> {
        let mut parentheses = frame.parentheses;
        while parentheses != 0 && self.tokens.eat(Token::CLOSE) {
            phrase.level = Level::MAX;
            parentheses -= 1;
            marker!(close_parentheses, changes(parentheses), state(self));
        }
        let frame = Frame { parentheses, ..frame };
        if parentheses == 0 && operand.level == Level::MAX {
            return self.fill(frame, operand, phrase);
        }

        let lowest = if parentheses == 0 { operand.level } else { Level::LOWEST };
        let next = &self.symbols[self.tokens.peek()];
        if next.infix != Notation::NONE && next.above_level > lowest {
            let inner = self.enter(next.infix, frame, operand)?;
            self.tokens.take();
            self.fill(inner, self.operand_of(inner)?, phrase)
        } else if parentheses == 0 && frame.rest != Notation::NONE {
            self.fill(frame, operand, phrase)
        } else {
            ensure(self.tokens.take() == Token::DOLLAR && parentheses == 0, ExpectedToken)?;
            Ok(Step::Done(phrase.node))
        }
    }

    /// Starts a notation inside the `operand` that `outer` waits for.
    #[inline(always)]
    fn enter(&mut self, notation: Notation, outer: Frame, operand: Operand) -> Result<Frame> {
        let base = outer.base + u32::from(operand.arity);
        ensure((base as usize) < SLOTS, StatementLimit)?;
        self.frames.push(outer, StatementLimit)?;
        Ok(Frame { rest: notation, parentheses: 0, base })
    }

    /// Gives a frame the `operand` that it waits for.
    #[inline(always)]
    fn fill(&mut self, frame: Frame, operand: Operand, phrase: Phrase) -> Result<Step> {
        ensure(phrase.level >= operand.level, Precedence)?;
        let mut node = phrase.node;
        if !phrase.head.fits(operand.binder) {
            core::hint::cold_path();
            node = self.coerce(node, operand.binder)?;
        }
        self.stack[frame.base as usize + usize::from(operand.index)] = node;
        Ok(Step::In(frame.at_next_part()))
    }

    /// A frame that is set aside, and an infix notation, are always at an operand.
    #[inline(always)]
    fn operand_of(&self, frame: Frame) -> Result<Operand> {
        match self.grammar.part(frame.rest) {
            Part::Operand(operand) => Ok(operand),
            _ => Err(ExpectedToken),
        }
    }
}
