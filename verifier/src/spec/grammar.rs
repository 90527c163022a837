//! The notations declared so far, and the rules that leave each token one role in each place.

use super::symbols::Symbol;
use super::token::Token;
use crate::declarations::{Declarations, Term};
use crate::error::{Error::*, Result, ensure};
use crate::limits::SYNTAX;
use crate::list::{Array, List};
use crate::types::Head;

/// A precedence.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Level(pub u32);
fits_register!((Level) as u32);

impl Level {
    pub const LOWEST: Self = Self(0);
    /// That of a term's name with its arguments.
    pub const APPLICATION: Self = Self(1024);
    /// The level above this one is still below `MAX`.
    pub const HIGHEST_NUMBER: Self = Self(Self::MAX.0 - 2);
    pub const MAX: Self = Self(1 << 16);

    pub fn above(self) -> Self {
        Self(self.0 + 1)
    }
}

/// The index of a part. A notation goes by its first, and is all its parts up to an `End`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Notation(pub u32);
fits_register!((Notation) as u32);

impl Notation {
    /// Part zero is an operand of the lowest level, and belongs to no notation. It stands for a whole formula.
    pub const NONE: Self = Self(0);

    pub fn rest(self) -> Self {
        Self(self.0 + 1)
    }
}

/// A place for a phrase of at least `level`, which has to fit `binder`. It is argument `index` of `arity`.
#[derive(Clone, Copy)]
pub struct Operand {
    pub level: Level,
    pub binder: Head,
    pub index: u16,
    pub arity: u16,
}

/// The token that selects a notation is not one of its parts.
#[derive(Clone, Copy)]
pub enum Part {
    Operand(Operand),
    Constant(Token),
    /// The phrase is complete. It has `level`, and is an application with `head` and `arity` children.
    End {
        level: Level,
        head: Head,
        arity: u16,
    },
}

impl Part {
    pub fn operand(known: &Declarations, term: &Term, index: u32, level: Level) -> Self {
        let binder = known.binder(term.signature, index).head();
        Self::Operand(Operand { level, binder, index: index as u16, arity: term.signature.arity() as u16 })
    }

    pub fn end(term: &Term, level: Level) -> Self {
        Self::End { level, head: term.head, arity: term.signature.arity() as u16 }
    }
}

/// A part in the arena. Unlike an enum it has no bytes that are undefined, and no value that the compiler rules out.
#[derive(Clone, Copy)]
#[repr(C)]
struct StoredPart {
    kind: u32,
    level: Level,
    /// An operand's binder, a constant's token, or the head at the end.
    content: u32,
    index: u16,
    arity: u16,
}

impl StoredPart {
    const OPERAND: u32 = 0;
    const CONSTANT: u32 = 1;
    const END: u32 = 2;

    #[inline(always)]
    fn of(part: Part) -> Self {
        match part {
            Part::Operand(Operand { level, binder, index, arity }) => {
                Self { kind: Self::OPERAND, level, content: binder.0, index, arity }
            }
            Part::Constant(token) => {
                Self { kind: Self::CONSTANT, level: Level::LOWEST, content: token.0, index: 0, arity: 0 }
            }
            Part::End { level, head, arity } => Self { kind: Self::END, level, content: head.0, index: 0, arity },
        }
    }

    #[inline(always)]
    fn part(&self) -> Part {
        let Self { kind, level, content, index, arity } = *self;
        match kind {
            Self::OPERAND => Part::Operand(Operand { level, binder: Head(content), index, arity }),
            Self::END => Part::End { level, head: Head(content), arity },
            _ => Part::Constant(Token(content)),
        }
    }
}

/// The side to which the operators of a level group.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Grouping {
    Left = 1,
    Right,
}

/// The levels of a notation that has a term's arguments in their order.
pub struct Levels {
    pub own: Level,
    pub last_operand: Level,
    pub other_operands: Level,
}

#[repr(C)]
pub struct Grammar {
    parts: List<StoredPart, SYNTAX>,
    /// For each level a `Grouping`, or else zero.
    groupings: Array<u8, { 2 * Level::MAX.0 as usize }>,
}

impl Grammar {
    pub fn start(&mut self) {
        self.parts.len = Notation::NONE.rest().0;
    }

    #[inline(always)]
    pub fn part(&self, notation: Notation) -> Part {
        self.parts[notation.0].part()
    }

    /// The notation that starts with the next part to be added.
    pub fn next(&self) -> Notation {
        Notation(self.parts.len)
    }

    #[inline(always)]
    pub fn add(&mut self, part: Part) -> Result {
        self.add_stored(StoredPart::of(part))
    }

    #[inline(never)]
    fn add_stored(&mut self, part: StoredPart) -> Result {
        self.parts.push(part, NotationLimit)
    }

    #[inline(never)]
    pub fn add_in_order(&mut self, known: &Declarations, term: &Term, levels: Levels) -> Result<Notation> {
        routine!(add_in_order);
        let Levels { own, last_operand, other_operands } = levels;
        let notation = self.next();
        for index in 0..term.signature.arity() {
            marker!(operands_in_order, reads(index), state(self));
            let is_last = index + 1 == term.signature.arity();
            self.add(Part::operand(known, term, index, if is_last { last_operand } else { other_operands }))?;
        }
        self.add(Part::end(term, own))?;
        Ok(notation)
    }

    /// A level groups to one side only.
    pub fn group(&mut self, level: Level, side: Grouping) -> Result {
        let old = self.groupings[level.0];
        ensure(old == 0 || old == side as u8, Associativity)?;
        self.groupings[level.0] = side as u8;
        Ok(())
    }
}

impl Symbol {
    /// Lets this token start a notation for `term`. It starts no other, and follows no operand.
    pub fn define_prefix(&mut self, notation: Notation, term: &Term) -> Result {
        ensure(self.prefix == Notation::NONE && self.above_level == Level::LOWEST, TokenReused)?;
        self.prefix = notation;
        // If it is the term's own name, the notation replaces the plain application.
        if self.term == term.head {
            self.atom = super::NO_NODE;
            self.application = Notation::NONE;
        }
        Ok(())
    }

    /// Lets this token follow an operand, always at this one level.
    pub fn define_level(&mut self, level: Level) -> Result {
        ensure(level < Level::MAX, InfixAtMax)?;
        ensure(self.prefix == Notation::NONE, TokenReused)?;
        ensure(self.above_level == Level::LOWEST || self.above_level == level.above(), TokenReused)?;
        self.above_level = level.above();
        Ok(())
    }
}
