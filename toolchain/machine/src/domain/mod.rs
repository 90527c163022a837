//! What an invariant can say: each location has a linear form in some integers, and these obey linear facts.

mod directions;
mod join;
mod lattice;
mod linear;
mod projection;
mod system;

pub use join::{Widening, join, widen};
pub use linear::{Linear, Unknown};
pub use system::{Bound, System};

use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// Those that others point into come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Location {
    Stack,
    Heap,
    Window,
    WindowSize,
    /// The value that a loop's counter had when this round began: the loop's head, and the counter's number.
    Start(usize, usize),
    Register(u8),
    StackCell(u32),
    HeapCell(u32),
    Flags,
}

/// The form gives this many of the location's lowest bytes.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Value {
    pub width: u8,
    pub form: Linear,
}

/// An invariant, or what is known at the end of one path. In an invariant the unknowns count from zero, and each
/// location's form has at most one that no location before it has.
#[derive(Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shape {
    pub values: BTreeMap<Location, Value>,
    pub facts: Vec<Linear>,
    pub stack_size: i128,
    pub heap_size: i128,
}

/// The value of each unknown of an invariant.
pub type Solution = BTreeMap<Unknown, Linear>;

impl Shape {
    pub fn form(&self, location: Location) -> Option<&Linear> {
        self.values.get(&location).map(|value| &value.form)
    }

    /// The values of its unknowns that make its forms those of another.
    pub fn solve(&self, other: &Self) -> Option<Solution> {
        let mut solution = Solution::new();
        for (location, Value { width, form }) in &self.values {
            let mut rest =
                other.values.get(location).filter(|theirs| theirs.width >= *width)?.form.shifted(-form.constant);
            let mut open = None;
            for &(unknown, factor) in &form.terms {
                match solution.get(&unknown) {
                    Some(value) => rest = rest.plus(-factor, value),
                    None => open = Some((unknown, factor)),
                }
            }
            match open {
                Some((unknown, factor)) => drop(solution.insert(unknown, rest.divided(factor)?)),
                None => (rest == Linear::default()).then_some(())?,
            }
        }
        Some(solution)
    }

    pub fn includes(&self, other: &Self) -> bool {
        let system = System::new(&other.facts);
        let obeys = |all: Solution| self.facts.iter().all(|fact| system.entails(&fact.substitute(|own| &all[&own])));
        [0, other.heap_size].contains(&self.heap_size) && self.solve(other).is_some_and(obeys)
    }

    /// The location that an unknown of an invariant is read from.
    pub fn home(&self, unknown: Unknown) -> Option<Location> {
        self.values.iter().find(|(_, value)| value.form.coefficient(unknown) != 0).map(|(&location, _)| location)
    }
}
