//! What holds where paths meet: a term for each register, cell and variable of the model, and facts about those.
//!
//! It is guessed from the paths that have arrived so far, and made weaker until it covers all of them.

mod abstraction;
mod facts;
mod terms;

use super::reasoner::{Reasoner, Snapshot, WORD};
use super::routine::FAILURE;
use super::variables::{Variables, Whose};
use crate::logic::{Proof, Term};
use crate::program::REGISTERS;
use foldhash::{HashMap, HashSet};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

/// A place for a value. The model's come first, as the machine's are described by them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Slot {
    /// A variable of the frame at a depth, or else an argument or a result of the routine.
    Model {
        depth: usize,
        variable: usize,
    },
    /// The state, where the model has none.
    State,
    Arena,
    Register(u8),
    Cell {
        offset: i128,
        width: i128,
    },
}

/// So many bits of a slot, from `shift` on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Piece {
    slot: Slot,
    shift: u32,
    bits: u32,
}

/// The end of a path.
pub struct Arrival {
    pub snapshot: Snapshot,
    /// Those of the model, and the live registers.
    pub values: BTreeMap<Slot, Term>,
    /// The stack, how far the invariant's base is above this path's, and the cells that matter, at the invariant's base.
    pub stack: Term,
    pub distance: i128,
    pub cells: Vec<[i128; 2]>,
    /// Variables of the invariant whose values are not guessed.
    pub given: Vec<(Term, Term)>,
    /// The variables that are in scope.
    pub scope: BTreeSet<Term>,
    /// Whether it has gone round a loop.
    pub is_round: bool,
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Invariant {
    pub terms: BTreeMap<Slot, Term>,
    /// Its own variables, each with the piece that has its value.
    pub variables: BTreeMap<Piece, Term>,
    pub facts: Vec<Term>,
}

/// What the guesses for one invariant have to know.
pub struct Setting<'a> {
    pub variables: &'a mut Variables,
    pub whose: Whose,
    /// The name of each slot of the model, and whether it has a state.
    pub names: BTreeMap<Slot, (String, bool)>,
    /// The variables that keep their values throughout the routine, and the facts about them.
    pub fixed: BTreeSet<Term>,
    pub fixed_facts: Vec<Term>,
    /// The base of the routine's offsets in the stack.
    pub base: Term,
    /// At an entry, the values that are only given back get no facts. Each change there means proving the routine anew.
    pub is_entry: bool,
    /// Whether it is in a loop that the model does not have.
    pub is_lost: bool,
    /// Whether the two lowest bytes of an unknown value get bounds of their own, as they may be a tag and an error code.
    pub splits_bytes: bool,
}

/// What the model adds to an invariant, once its slots have their terms.
#[derive(Default)]
pub struct Modelled {
    pub state: Term,
    pub premises: Vec<Term>,
    /// Formulas that are likely to hold.
    pub guesses: Vec<Term>,
    /// Numbers that its own may be compared with.
    pub numbers: Vec<Term>,
    /// On a way to a failure, the tag that the result does not have.
    pub ok: Option<i128>,
}

/// What earlier guesses have taught.
#[derive(Default)]
pub struct History {
    pub rounds: usize,
    refuted: HashSet<Term>,
    changes: HashMap<Slot, u32>,
    /// For a term, how often its greatest value has grown.
    growth: HashMap<Term, (i128, u32)>,
}

impl Slot {
    fn bits(self) -> u32 {
        match self {
            Self::Register(_) => 64,
            Self::Cell { width, .. } => 8 * width as u32,
            _ => 0,
        }
    }

    /// The model's values are taken whole, which a piece of no bits stands for.
    fn whole(self) -> Piece {
        Piece { slot: self, shift: 0, bits: self.bits() }
    }

    fn name(self) -> String {
        match self {
            Self::Register(number) => REGISTERS[usize::from(number)].into(),
            Self::Cell { offset, .. } => format!("stack_{offset:x}"),
            other => format!("{other:?}").to_lowercase(),
        }
    }
}

impl Arrival {
    /// The value of a slot. The reasoner has to have this path's knowledge.
    fn value(&self, reasoner: &mut Reasoner, slot: Slot) -> Option<Term> {
        let Slot::Cell { offset, width } = slot else { return self.values.get(&slot).copied() };
        let found = reasoner.recall(self.stack, offset + self.distance, width, false)?;
        Some(reasoner.child(found.formula, 4))
    }

    fn piece(&self, reasoner: &mut Reasoner, piece: Piece) -> Option<Term> {
        let mut value = self.value(reasoner, piece.slot)?;
        if piece.shift > 0 {
            value = reasoner.with_numeral(reasoner.words.div, value, 1 << piece.shift);
        }
        Some(if piece.bits == 0 { value } else { reasoner.reduce(value, 1 << piece.bits).0 })
    }

    /// Works with this path's knowledge.
    fn visit<T>(&mut self, reasoner: &mut Reasoner, work: impl FnOnce(&mut Reasoner, &Self) -> T) -> T {
        reasoner.swap(&mut self.snapshot);
        let result = work(reasoner, self);
        reasoner.swap(&mut self.snapshot);
        result
    }

    /// The values that this path has for an invariant's variables.
    pub fn substitution(&self, reasoner: &mut Reasoner, invariant: &Invariant) -> Option<HashMap<Term, Term>> {
        let own = invariant.variables.iter().map(|(&piece, &variable)| Some((variable, self.piece(reasoner, piece)?)));
        own.chain(self.given.iter().copied().map(Some)).collect()
    }

    /// Whether a piece has a value. The two are compared as the machine would, in the bits of the piece.
    fn has(&self, reasoner: &mut Reasoner, piece: Piece, wanted: Term) -> bool {
        let Some(value) = self.value(reasoner, piece.slot) else { return false };
        match piece {
            _ if piece.shift == 0 && value == wanted => true,
            Piece { slot: Slot::Arena, .. } => reasoner.equal(value, wanted).is_some(),
            Piece { bits: 0, .. } => false,
            _ if reasoner.is_independent(wanted, value) => false,
            Piece { bits: 64, .. } => reasoner.congruent(value, wanted).is_some(),
            _ => {
                let wanted = reasoner.with_numeral(reasoner.words.modulo, wanted, (1 << piece.bits).min(WORD));
                self.piece(reasoner, piece).is_some_and(|own| reasoner.equal(own, wanted).is_some())
            }
        }
    }

    pub fn is_covered(&mut self, reasoner: &mut Reasoner, invariant: &Invariant) -> bool {
        self.visit(reasoner, |reasoner, this| {
            let Some(mut values) = this.substitution(reasoner, invariant) else { return false };
            let has_terms = invariant.terms.iter().all(|(slot, &term)| {
                let wanted = reasoner.logic.terms.instantiate(term, &mut values);
                this.has(reasoner, slot.whole(), wanted)
            });
            has_terms && invariant.facts.iter().all(|&fact| instance_of(reasoner, fact, &mut values).is_some())
        })
    }
}

/// Proves a fact of an invariant for a path's values.
pub fn instance_of(reasoner: &mut Reasoner, fact: Term, values: &mut HashMap<Term, Term>) -> Option<Proof> {
    let instance = reasoner.logic.terms.instantiate(fact, values);
    reasoner.prove(instance)
}

/// An invariant that covers the arrivals, and that keeps what it can of the `old` one.
pub fn join(
    reasoner: &mut Reasoner,
    arrivals: Vec<&mut Arrival>,
    old: Option<&Invariant>,
    history: &mut History,
    setting: Setting,
    modelled: impl FnOnce(&mut Reasoner, &Invariant) -> Modelled,
) -> Invariant {
    history.rounds += 1;
    let mut stable = arrivals[0].scope.clone();
    stable.retain(|variable| arrivals.iter().all(|arrival| arrival.scope.contains(variable)));
    stable.retain(|&variable| !setting.variables.belongs_to(variable, setting.whose));
    stable.retain(|variable| setting.whose > FAILURE || setting.fixed.contains(variable));
    let values = arrivals.iter().map(|arrival| arrival.given.iter().copied().collect()).collect();
    let mut join =
        Join { reasoner, arrivals, values, old, history, setting, stable, pool: Vec::new(), new: Invariant::default() };
    join.describe_model();
    let modelled = modelled(join.reasoner, &join.new);
    join.describe_machine(&modelled);
    join.find_facts(&modelled);
    join.new
}

struct Join<'a, 'l> {
    reasoner: &'a mut Reasoner<'l>,
    arrivals: Vec<&'a mut Arrival>,
    /// For each arrival, the values of the invariant's variables so far.
    values: Vec<HashMap<Term, Term>>,
    old: Option<&'a Invariant>,
    history: &'a mut History,
    setting: Setting<'a>,
    /// The variables that mean the same on all paths.
    stable: BTreeSet<Term>,
    /// Terms of the invariant that stand for numbers which differ between the paths.
    pool: Vec<Term>,
    new: Invariant,
}

impl Join<'_, '_> {
    /// Asks each arrival, with the values that it has for the invariant's variables.
    fn ask<T>(
        &mut self,
        index: usize,
        question: impl FnOnce(&mut Reasoner, &Arrival, &mut HashMap<Term, Term>) -> T,
    ) -> T {
        let values = &mut self.values[index];
        self.arrivals[index].visit(self.reasoner, |reasoner, arrival| question(reasoner, arrival, values))
    }

    fn all(&mut self, mut question: impl FnMut(&mut Reasoner, &Arrival, &mut HashMap<Term, Term>) -> bool) -> bool {
        (0..self.arrivals.len()).rev().all(|index| self.ask(index, &mut question))
    }

    /// Whether each of its variables is stable or one of the invariant's.
    fn is_expressible(&self, term: Term) -> bool {
        let is_own = |variable: &Term| self.new.variables.values().any(|own| own == variable);
        let is_given = |variable: &Term| self.arrivals[0].given.iter().any(|own| own.0 == *variable);
        let variables = self.reasoner.logic.terms.variables(&[term]);
        variables.iter().all(|variable| self.stable.contains(variable) || is_own(variable) || is_given(variable))
    }
}
