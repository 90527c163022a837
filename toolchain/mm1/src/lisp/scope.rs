//! The local variables at one point of some code.

use super::Atom;
use crate::report::Position;
use foldhash::HashMap;

#[derive(Default)]
pub struct Scope {
    /// Each with where it is bound, and the place in this list of the one that it hides.
    variables: Vec<(Atom, Position, Option<usize>)>,
    innermost: HashMap<Atom, usize>,
}

impl Scope {
    pub fn count(&self) -> usize {
        self.variables.len()
    }

    pub fn push(&mut self, name: Atom, at: Position) {
        let hidden = self.innermost.insert(name, self.variables.len());
        self.variables.push((name, at, hidden));
    }

    pub fn truncate(&mut self, count: usize) {
        for (name, _, hidden) in self.variables.drain(count..).rev() {
            match hidden {
                Some(place) => self.innermost.insert(name, place),
                None => self.innermost.remove(&name),
            };
        }
    }

    /// How many were bound after it, and where it is bound.
    pub fn find(&self, name: Atom) -> Option<(usize, Position)> {
        self.innermost.get(&name).map(|&place| (self.variables.len() - 1 - place, self.variables[place].1))
    }
}
