//! The variables of one routine's proof. Each has a meaning, by which it is found again when the proof is made anew.

use super::invariant::Piece;
use crate::logic::{FIRST_DUMMY, Term};
use foldhash::HashMap;
use serde::{Deserialize, Serialize};

/// A node of the routine, by its number.
pub type Whose = usize;

#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
enum Meaning {
    Named(Whose, String),
    Piece(Whose, Piece),
    /// So many have been made before it on a path from the node.
    Fresh(Whose, usize, String),
}

#[derive(Default, Clone, Serialize, Deserialize)]
pub struct Variables {
    numbers: HashMap<Meaning, Term>,
    owners: Vec<Whose>,
    pub names: HashMap<Term, String>,
}

impl Variables {
    fn get(&mut self, meaning: Meaning, whose: Whose, name: String) -> Term {
        let variable = *self.numbers.entry(meaning).or_insert_with(|| {
            self.owners.push(whose);
            self.owners.len() as Term - 1
        });
        assert!(variable < FIRST_DUMMY, "a routine has too many variables");
        self.names.insert(variable, name);
        variable
    }

    pub fn named(&mut self, whose: Whose, name: &'static str) -> Term {
        self.get(Meaning::Named(whose, name.into()), whose, name.into())
    }

    pub fn of_piece(&mut self, whose: Whose, piece: Piece, name: String) -> Term {
        self.get(Meaning::Piece(whose, piece), whose, name)
    }

    pub fn fresh(&mut self, whose: Whose, count: usize, name: &str) -> Term {
        self.get(Meaning::Fresh(whose, count, name.into()), whose, format!("{name}_{whose}_{count}"))
    }

    pub fn belongs_to(&self, variable: Term, whose: Whose) -> bool {
        self.owners.get(variable as usize) == Some(&whose)
    }
}
