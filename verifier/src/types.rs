//! Sorts, sets of bound variables, and the two words that say what a node is: its type and its head.

use crate::error::{Error, Result, ensure};
use crate::limits::BOUND_VARIABLES;
use core::ops::{BitOr, BitOrAssign};

/// The number of a sort, in the order of declaration.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Sort(pub u32);

/// A sort's modifiers, each by the number of its bit.
#[derive(Clone, Copy)]
pub enum Modifier {
    Pure,
    Strict,
    Provable,
    Free,
}

/// A set of one declaration's bound variables, with a bit for each.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Variables(u64);
fits_register!((Variables) as u64);

impl Variables {
    pub const NONE: Self = Self(0);
    const ALL: Self = Self((1 << BOUND_VARIABLES) - 1);

    pub fn only(number: u32) -> Self {
        Self(1 << (number % 64))
    }

    /// Whether the number of each is below `count`.
    pub fn are_below(self, count: u32) -> bool {
        self.0 >> (count % 64) == 0
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    pub fn avoids(self, other: Self) -> bool {
        self.0 & other.0 == 0
    }

    pub fn is_within(self, other: Self) -> bool {
        self.without(other) == Self::NONE
    }

    /// The lowest number in a set that is not empty.
    pub fn lowest(self) -> u32 {
        lowest_bit(self.0)
    }

    pub fn without_lowest(self) -> Self {
        Self(self.0 & self.0.wrapping_sub(1))
    }
}

/// It is 63 at most. Processors differ in what they make of a word without a bit.
pub fn lowest_bit(word: u64) -> u32 {
    (word | 1 << 63).trailing_zeros()
}

impl BitOr for Variables {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Variables {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

/// What kind of node something is.
///
/// | Bits | Meaning |
/// | --- | --- |
/// | 0 | It is not an expression |
/// | 1 to 7 | Its sort |
/// | 8 | It is a bound variable |
/// | 9 | It is an application |
/// | 10 to 29 | The number of the term that it applies |
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Head(pub u32);

impl Head {
    const NOT_EXPRESSION: u32 = 1;
    const SORT_SHIFT: u32 = 1;
    const SORT: u32 = 0x7F << Self::SORT_SHIFT;
    const BOUND: u32 = 1 << 8;
    const APPLICATION: u32 = 1 << 9;
    const TERM_SHIFT: u32 = 10;

    /// `|- e`, with the child `e`.
    pub const PROOF: Self = Self(Self::NOT_EXPRESSION);
    /// `a =?= b`, which is yet to be proved, with the children `a` and `b`.
    pub const OBLIGATION: Self = Self(2 | Self::NOT_EXPRESSION);
    /// `a = b`, with the same children.
    pub const CONVERSION: Self = Self(4 | Self::NOT_EXPRESSION);
    /// Stands for none, where an application's head is expected.
    pub const NO_TERM: Self = Self(0);

    pub fn regular(sort: Sort) -> Self {
        Self(sort.0 << Self::SORT_SHIFT)
    }

    pub fn bound(sort: Sort) -> Self {
        Self(Self::BOUND | Self::regular(sort).0)
    }

    pub fn application(term: u32, sort: Sort) -> Self {
        Self(term << Self::TERM_SHIFT | Self::APPLICATION | Self::regular(sort).0)
    }

    pub fn is_expression(self) -> bool {
        self.0 & Self::NOT_EXPRESSION == 0
    }

    pub fn is_bound(self) -> bool {
        self.0 & Self::BOUND != 0
    }

    pub fn is_application(self) -> bool {
        self.0 & Self::APPLICATION != 0
    }

    pub fn sort(self) -> Sort {
        Sort((self.0 & Self::SORT) >> Self::SORT_SHIFT)
    }

    pub fn term(self) -> u32 {
        self.0 >> Self::TERM_SHIFT
    }

    /// Whether this is an expression that can stand for `variable`: it has that sort, and is bound if that is.
    pub fn fits(self, variable: Self) -> bool {
        let compared = variable.0 | Self::SORT | Self::NOT_EXPRESSION;
        (self.0 ^ variable.0) & compared == 0
    }
}

/// The low nine bits of a head, above the bound variables that may occur. A bound variable occurs in itself.
///
/// This is also how the proof file writes a binder.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Type(pub u64);

impl Type {
    pub fn new(head: Head, variables: Variables) -> Self {
        Self(u64::from(head.0) << BOUND_VARIABLES | variables.0)
    }

    /// The head of a variable that has this type.
    pub fn head(self) -> Head {
        Head((self.0 >> BOUND_VARIABLES) as u32)
    }

    pub fn variables(self) -> Variables {
        Variables(self.0 & Variables::ALL.0)
    }
}

/// What a binder asks of its argument, in a form that tests `fits` and collects the variables in two instructions.
#[derive(Clone, Copy)]
pub struct Demand {
    mask: u64,
    flip: u64,
}

impl Demand {
    /// All ones if there is an argument, and otherwise zero.
    pub fn presence(self) -> u32 {
        self.mask as u32
    }

    /// For a place past a term's arity. Whatever is there meets it, and adds no variable.
    pub const NONE: Self = Self { mask: 0, flip: 0 };

    pub fn of(binder: Type) -> Self {
        let bound = Type::new(Head(Head::BOUND), Variables::NONE);
        Self { mask: binder.0 | !bound.0, flip: binder.0 & !Variables::ALL.0 }
    }
}

/// The variables of some arguments. Any bit above them says that one did not meet its demand.
#[derive(Clone, Copy)]
pub struct Tally(u64);
fits_register!((Tally) as u64);

impl Tally {
    pub const EMPTY: Self = Self(0);

    pub fn add(&mut self, argument: Type, demand: Demand) {
        self.0 |= argument.0 & demand.mask ^ demand.flip;
    }

    /// The variables, if every demand was met.
    #[inline(always)]
    pub fn variables(self) -> Result<Variables> {
        ensure(self.0 <= Variables::ALL.0, Error::ArgumentType)?;
        Ok(Variables(self.0))
    }
}
