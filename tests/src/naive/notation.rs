//! The delimiters, productions and coercions that a spec declares, and the rules on them.

use super::logic::Sort;
use super::{Checked, require};
use std::collections::BTreeMap;

pub type Level = u32;
pub const MAX: Level = Level::MAX;

#[derive(Clone, Copy, PartialEq)]
pub enum Associativity {
    Left,
    Right,
}

/// A literal as it is written in a `notation`.
#[derive(Clone, Copy)]
pub enum Literal<'a> {
    Constant(&'a [u8], Level),
    Variable(usize),
}

#[derive(Clone, Copy)]
pub enum Symbol<'a> {
    Token(&'a [u8]),
    /// `expression(level)`, which becomes the term's argument at `position`.
    Argument {
        position: usize,
        level: Level,
    },
}

/// `expression(level) -> TOKEN rest`
#[derive(Clone)]
pub struct Production<'a> {
    pub term: usize,
    pub level: Level,
    pub rest: Vec<Symbol<'a>>,
}

/// `expression(level) -> expression(left) TOKEN expression(right)`
#[derive(Clone, Copy)]
pub struct Infix {
    pub term: usize,
    pub level: Level,
    pub left: Level,
    pub right: Level,
}

#[derive(Clone, Copy)]
pub struct Coercion {
    pub term: usize,
    pub from: usize,
    pub to: usize,
}

#[derive(Default)]
pub struct Notations<'a> {
    pub starters: BTreeMap<&'a [u8], Production<'a>>,
    pub infixes: BTreeMap<&'a [u8], Infix>,
    infixy: BTreeMap<&'a [u8], Level>,
    associativity: BTreeMap<Level, Associativity>,
    left_delimiters: Vec<u8>,
    right_delimiters: Vec<u8>,
    coercions: Vec<Coercion>,
}

fn words(math: &[u8]) -> Vec<&[u8]> {
    math.split(|byte| b" \n".contains(byte)).filter(|word| !word.is_empty()).collect()
}

/// Delimiters play no part here. One that splits a constant only keeps it out of every formula.
pub fn constant(math: &[u8]) -> Checked<&[u8]> {
    let [token] = words(math)[..] else { return Err("a constant is one word") };
    require(token != b"(" && token != b")", "a parenthesis is no constant")?;
    Ok(token)
}

impl<'a> Notations<'a> {
    pub fn tokenize(&self, math: &'a [u8]) -> Vec<&'a [u8]> {
        let mut tokens = Vec::new();
        for word in words(math) {
            let mut start = 0;
            for end in 1..=word.len() {
                if end == word.len()
                    || self.left_delimiters.contains(&word[end - 1])
                    || self.right_delimiters.contains(&word[end])
                {
                    tokens.push(&word[start..end]);
                    start = end;
                }
            }
        }
        tokens
    }

    pub fn add_delimiters(&mut self, left: &[u8], right: &[u8]) -> Checked<()> {
        let delimiter = |word: &[u8]| match *word {
            [byte] if byte.is_ascii_punctuation() && byte != b'_' => Ok(byte),
            _ => Err("a delimiter is one ASCII character, and none of an identifier"),
        };
        for word in words(left) {
            self.left_delimiters.push(delimiter(word)?);
        }
        for word in words(right) {
            self.right_delimiters.push(delimiter(word)?);
        }
        Ok(())
    }

    pub fn add_infix(
        &mut self,
        term: usize,
        token: &'a [u8],
        level: Level,
        associativity: Associativity,
    ) -> Checked<()> {
        self.mark_infixy(token, level)?;
        self.associate(level, associativity)?;
        let (left, right) = match associativity {
            Associativity::Left => (level, level + 1),
            Associativity::Right => (level + 1, level),
        };
        let earlier = self.infixes.insert(token, Infix { term, level, left, right });
        require(earlier.is_none(), "a token is one infix operator")
    }

    /// Adds a general notation. A prefix one is the case of all variables in their order.
    pub fn add_production(
        &mut self,
        term: usize,
        token: &'a [u8],
        level: Level,
        literals: &[Literal<'a>],
    ) -> Checked<()> {
        let mut rest = Vec::new();
        for (index, literal) in literals.iter().enumerate() {
            rest.push(match (*literal, literals.get(index + 1)) {
                (Literal::Constant(constant, _), _) => Symbol::Token(constant),
                (Literal::Variable(position), None) => {
                    self.associate(level, Associativity::Right)?;
                    Symbol::Argument { position, level }
                }
                (Literal::Variable(position), Some(&Literal::Constant(next, next_level))) => {
                    self.mark_infixy(next, next_level)?;
                    Symbol::Argument { position, level: next_level + 1 }
                }
                (Literal::Variable(position), Some(Literal::Variable(_))) => Symbol::Argument { position, level: MAX },
            });
        }
        require(!self.infixy.contains_key(token), "an infixy token starts no notation")?;
        let earlier = self.starters.insert(token, Production { term, level, rest });
        require(earlier.is_none(), "a token starts one notation")
    }

    fn mark_infixy(&mut self, token: &'a [u8], level: Level) -> Checked<()> {
        require(level < MAX, "an infixy token is below max")?;
        require(!self.starters.contains_key(token), "an infixy token starts no notation")?;
        let first = *self.infixy.entry(token).or_insert(level);
        require(first == level, "an infixy token has one precedence")
    }

    fn associate(&mut self, level: Level, associativity: Associativity) -> Checked<()> {
        let first = *self.associativity.entry(level).or_insert(associativity);
        require(first == associativity, "a level has one associativity")
    }

    pub fn add_coercion(&mut self, sorts: &[Sort], coercion: Coercion) -> Checked<()> {
        require(!self.connected(coercion.from, coercion.to, None), "coercions form no cycle")?;
        self.coercions.push(coercion);
        let is_clear = |sort: usize| sorts[sort].provable || self.provable(sorts, sort).len() <= 1;
        require((0..sorts.len()).all(is_clear), "a sort is coerced to one provable sort")
    }

    /// The provable sorts that `from` can be coerced to.
    pub fn provable(&self, sorts: &[Sort], from: usize) -> Vec<usize> {
        (0..sorts.len()).filter(|&to| sorts[to].provable && self.path(from, to).is_some()).collect()
    }

    /// The terms that lead from one sort to another, the innermost first.
    pub fn path(&self, from: usize, to: usize) -> Option<Vec<usize>> {
        if from == to {
            return Some(Vec::new());
        }
        let mut steps = self.coercions.iter().filter(|step| step.from == from);
        steps.find_map(|step| Some([vec![step.term], self.path(step.to, to)?].concat()))
    }

    /// Ignores directions. The graph is a forest, so it is enough never to step back.
    fn connected(&self, here: usize, goal: usize, previous: Option<usize>) -> bool {
        let mut edges = self.coercions.iter().flat_map(|c| [(c.from, c.to), (c.to, c.from)]);
        here == goal || edges.any(|(a, b)| a == here && Some(b) != previous && self.connected(b, goal, Some(here)))
    }
}
