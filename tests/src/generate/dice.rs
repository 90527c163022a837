//! The generator's choices, including when to break a rule.

use fastrand::Rng;
use std::cell::RefCell;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slip {
    Sorry,
    Disjointness,
    BoundArgument,
    ArgumentSort,
    SortModifier,
    DummySort,
    FreeVariable,
    StaleDummy,
    CopiedExpression,
    Parentheses,
    Associativity,
    ReusedToken,
    SplitToken,
    ReplacedApplication,
    OtherTermsName,
    Coercion,
}

impl Slip {
    pub const ALL: [Self; 16] = [
        Self::Sorry,
        Self::Disjointness,
        Self::BoundArgument,
        Self::ArgumentSort,
        Self::SortModifier,
        Self::DummySort,
        Self::FreeVariable,
        Self::StaleDummy,
        Self::CopiedExpression,
        Self::Parentheses,
        Self::Associativity,
        Self::ReusedToken,
        Self::SplitToken,
        Self::ReplacedApplication,
        Self::OtherTermsName,
        Self::Coercion,
    ];

    /// One chance in this many is taken, so that a pair has about one slip, which hides no other.
    fn odds(self) -> usize {
        match self {
            Self::StaleDummy => 1,
            Self::Disjointness | Self::FreeVariable | Self::DummySort | Self::Coercion => 2,
            Self::Associativity | Self::ReusedToken | Self::Parentheses => 6,
            Self::SplitToken | Self::ReplacedApplication | Self::OtherTermsName => 3,
            Self::Sorry | Self::SortModifier | Self::BoundArgument => 25,
            Self::ArgumentSort | Self::CopiedExpression => 100,
        }
    }
}

pub struct Dice {
    rng: RefCell<Rng>,
    slip: Option<Slip>,
}

impl Dice {
    pub fn new(seed: u64, slip: Option<Slip>) -> Self {
        Self { rng: RefCell::new(Rng::with_seed(seed)), slip }
    }

    pub fn below(&self, bound: usize) -> usize {
        self.rng.borrow_mut().usize(..bound)
    }

    pub fn one_in(&self, odds: usize) -> bool {
        self.below(odds) == 0
    }

    pub fn subset(&self, bits: u64) -> u64 {
        self.rng.borrow_mut().u64(..) & bits
    }

    pub fn pick<T>(&self, items: impl IntoIterator<Item = T>) -> Option<T> {
        let mut items: Vec<T> = items.into_iter().collect();
        (!items.is_empty()).then(|| items.swap_remove(self.below(items.len())))
    }

    pub fn among<T: Copy>(&self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    pub fn shuffle<T>(&self, items: &mut [T]) {
        self.rng.borrow_mut().shuffle(items);
    }

    pub fn slips(&self, slip: Slip) -> bool {
        self.slip == Some(slip) && self.one_in(slip.odds())
    }
}
