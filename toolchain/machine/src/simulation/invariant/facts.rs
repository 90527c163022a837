//! Guesses the facts of an invariant, and keeps those that hold on all paths and do not follow from the others.

use super::{Join, Modelled, Piece, Slot, instance_of};
use crate::logic::Term;
use crate::simulation::reasoner::WORD;
use crate::simulation::routine::{FAILURE, SUCCESS};
use std::collections::BTreeSet;

/// A greatest value that has grown more often goes to the next of these.
const MOST_GROWTH: u32 = 2;
/// The compiler may rely on it that an argument is one of a few.
const LARGEST_ENUM: i128 = 64;
/// Where the model has no guard for a counter, these come first.
const SMALL_THRESHOLDS: [i128; 2] = [31, 255];
const THRESHOLDS: [i128; 2] = [(1 << 32) - 1, WORD - 1];
/// After so many rounds, there are new facts only if there are new terms.
const EARLY_ROUNDS: usize = 2;
/// Facts are taken from so many of the paths.
const MOST_SOURCES: usize = 3;

impl Join<'_, '_> {
    pub(super) fn find_facts(&mut self, modelled: &Modelled) {
        let mut mentioned: Vec<_> = self.new.terms.values().copied().collect();
        mentioned.extend(&modelled.premises);
        let mut relevant = self.reasoner.logic.terms.variables(&mentioned);
        relevant.extend(&self.setting.fixed);

        let own: Vec<_> = self.pool.iter().copied().filter(|&own| self.reasoner.head(own).is_none()).collect();
        let others = self.other_numbers(modelled, &own);
        let state_facts = self.about_states(&mut relevant);
        let pieces: Vec<_> = self
            .new
            .variables
            .iter()
            .map(|(&piece, &variable)| (piece, variable))
            .filter(|all| own.contains(&all.1))
            .collect();
        let bounds: Vec<_> =
            pieces.into_iter().flat_map(|(piece, variable)| self.bounds_of_piece(piece, variable)).collect();
        let mut guesses = Vec::new();
        guesses.extend(self.old.iter().flat_map(|old| &old.facts));
        let has_new_terms = self.old.is_none_or(|old| old.terms != self.new.terms);
        if has_new_terms || self.history.rounds <= EARLY_ROUNDS {
            guesses.extend(self.path_facts(modelled.state));
        }
        guesses.extend(&modelled.guesses);
        guesses.extend(others.iter().map(|&number| self.bounds(number)[0]).collect::<Vec<_>>());
        for (_, &byte) in self.new.variables.iter().filter(|own| own.0.bits == 8) {
            let is_ok = modelled.ok.map(|ok| self.reasoner.with_numeral(self.reasoner.words.eq, byte, ok));
            guesses.extend(is_ok.map(|is_ok| self.reasoner.signed(false, is_ok)));
        }
        if self.setting.whose <= FAILURE {
            // A contract says only what a compiler may know of the numbers that are passed.
            let is_passed = |piece: &Piece| matches!(piece.slot, Slot::Model { .. }) || self.setting.whose == FAILURE;
            let passed = self.new.variables.iter().filter(|all| is_passed(all.0) && own.contains(all.1));
            let passed: BTreeSet<_> = passed.map(|own| *own.1).collect();
            guesses.extend(self.sums(&own, &passed));
            guesses.retain(|&guess| self.reasoner.logic.terms.variables(&[guess]).is_subset(&passed));
        }

        guesses.retain(|guess| !self.history.refuted.contains(guess));
        let before = self.reasoner.snapshot();
        self.reasoner.forget_all();
        let current = self.reasoner.apply(self.reasoner.words.in_range, &[self.reasoner.layout.name, modelled.state]);
        let (calls, guards): (Vec<_>, Vec<_>) =
            modelled.premises.iter().partition(|&&own| self.reasoner.has_frame(own));
        self.suppose(&[&[current], &self.setting.fixed_facts[..], &calls].concat());
        let mut seen = BTreeSet::new();
        // This is the order in which the paths from the node learn them.
        for guess in state_facts.into_iter().chain(bounds).chain(guesses) {
            let is_new = seen.insert(guess)
                && !guards.contains(&guess)
                && self.is_expressible(guess)
                && self.reasoner.logic.terms.variables(&[guess]).is_subset(&relevant);
            if is_new && self.reasoner.prove(guess).is_none() {
                self.try_fact(guess);
            }
        }
        self.reasoner.restore(before);
    }

    fn try_fact(&mut self, guess: Term) {
        if self.all(|reasoner, _, values| instance_of(reasoner, guess, values).is_some()) {
            self.suppose(&[guess]);
            self.new.facts.push(guess);
        } else if self.old.is_some_and(|old| old.facts.contains(&guess)) {
            self.history.refuted.insert(guess);
        }
    }

    fn suppose(&mut self, facts: &[Term]) {
        let facts: Vec<_> = facts.iter().map(|&fact| self.reasoner.logic.decided(fact)).collect();
        self.reasoner.learn_all(&facts);
    }

    /// What earlier states have in common with later ones, and that they are in range. It adds the states between.
    fn about_states(&mut self, relevant: &mut BTreeSet<Term>) -> Vec<Term> {
        let words = self.reasoner.words;
        let facts = self.ask(0, |reasoner, _, _| reasoner.path.facts.clone());
        let mut found = Vec::new();
        for fact in facts.iter().rev().map(|fact| fact.formula) {
            if let Some([_, earlier, later]) = self.reasoner.parts(words.keeps, fact)
                && relevant.contains(&later)
                && self.is_stable(fact)
            {
                relevant.extend(self.reasoner.logic.terms.variables(&[earlier]));
                found.push(fact);
            }
        }
        let ranges =
            facts.iter().map(|fact| fact.formula).filter(|&fact| self.reasoner.head(fact) == Some(words.in_range));
        let ranges: Vec<_> = ranges.collect();
        let general =
            self.new.variables.iter().filter(|own| self.setting.names.get(&own.0.slot).is_some_and(|name| name.1));
        let layout = self.reasoner.layout.name;
        found.extend(general.map(|own| self.reasoner.apply(words.in_range, &[layout, *own.1])));
        found.extend(ranges.into_iter().filter(|&fact| self.is_stable(fact)));
        found
    }

    /// The other numbers that the invariant has, but for addresses.
    fn other_numbers(&mut self, modelled: &Modelled, own: &[Term]) -> Vec<Term> {
        let is_number = |slot: &Slot| {
            !matches!(slot, Slot::State | Slot::Arena) && self.setting.names.get(slot).is_none_or(|name| !name.1)
        };
        let terms = self.new.terms.iter().filter(|own| is_number(own.0)).map(|own| *own.1);
        let mut others: Vec<_> = terms.chain(modelled.numbers.iter().copied()).collect();
        let mut seen: BTreeSet<_> = own.iter().copied().collect();
        others.retain(|&term| !self.reasoner.is_closed(term) && seen.insert(term));
        others.retain(|&term| {
            self.ask(0, |reasoner, _, values| {
                let value = reasoner.logic.terms.instantiate(term, values);
                reasoner.stack_offset(value).is_none()
            })
        });
        others
    }

    fn bounds_of_piece(&mut self, piece: Piece, variable: Term) -> Vec<Term> {
        if self.setting.whose <= SUCCESS && piece.bits > 0 {
            return vec![self.reasoner.with_numeral(self.reasoner.words.lt, variable, 1 << piece.bits)];
        }
        self.bounds(variable).into()
    }

    /// Its greatest value and its least. Either is `true` if there is none.
    fn bounds(&mut self, number: Term) -> [Term; 2] {
        let words = self.reasoner.words;
        let truth = self.reasoner.apply(words.truth, &[]);
        let count = self.arrivals.len();
        let range = |index| {
            self.ask(index, |reasoner, arrival, values| {
                let value = reasoner.logic.terms.instantiate(number, values);
                let form = reasoner.linear(value);
                Some((reasoner.least(&form)?, reasoner.greatest(&form)?, arrival.is_round))
            })
        };
        let Some(ranges) = (0..count).map(range).collect::<Option<Vec<_>>>() else { return [truth; 2] };
        let least = ranges.iter().map(|own| own.0).min().unwrap_or(0);
        let &(_, mut greatest, is_round) = ranges.iter().max_by_key(|own| (own.1, !own.2)).expect("a path has arrived");
        let is_address = self.new.terms.get(&Slot::Arena) == Some(&number);
        let is_falling = !(self.setting.splits_bytes || is_address) || ranges.iter().all(|own| own.2 || own.0 > least);

        let is_new = !self.history.growth.contains_key(&number);
        let (before, count) = self.history.growth.entry(number).or_insert((greatest, 0));
        let has_grown = greatest > *before;
        *count += u32::from(has_grown);
        let may_be_enum = self.setting.is_entry && greatest < LARGEST_ENUM;
        if *count > MOST_GROWTH && !may_be_enum || is_round && (is_new || has_grown) {
            let small = SMALL_THRESHOLDS.into_iter().filter(|_| self.setting.is_lost);
            greatest = small.chain(THRESHOLDS).find(|&own| own >= greatest).unwrap_or(greatest);
        }
        // The callers that a contract has covered will come back.
        *before = if self.setting.is_entry { greatest.max(*before) } else { greatest };
        let greatest = *before;
        let least = self.reasoner.numeral(if is_falling || *count > MOST_GROWTH { 0 } else { least.max(0) });
        [self.reasoner.with_numeral(words.le, number, greatest), self.reasoner.apply(words.le, &[least, number])]
    }

    /// The greatest sum of each two of these, as the start and the length of a slice have.
    fn sums(&mut self, numbers: &[Term], wanted: &BTreeSet<Term>) -> Vec<Term> {
        let numbers: Vec<_> = numbers.iter().copied().filter(|own| wanted.contains(own)).collect();
        let mut found = Vec::new();
        for (index, &one) in numbers.iter().enumerate() {
            for &other in &numbers[index + 1..] {
                let sum = self.reasoner.apply(self.reasoner.words.add, &[one, other]);
                let [together, apart @ ..] = [sum, one, other].map(|own| {
                    let [most, _] = self.bounds(own);
                    Some((most, self.reasoner.number(*self.reasoner.children(most).get(1)?)?))
                });
                let least_apart = apart.iter().map(|own| own.map_or(0, |own| own.1)).min().unwrap_or(0);
                found.extend(together.filter(|own| least_apart >> 16 > 0 && own.1 <= least_apart + 1).map(|own| own.0));
            }
        }
        found
    }

    fn path_facts(&mut self, state: Term) -> Vec<Term> {
        let words = self.reasoner.words;
        let mut found = Vec::new();
        for index in [0].into_iter().chain((1..self.arrivals.len()).rev().take(MOST_SOURCES - 1)) {
            for fact in self.ask(index, |reasoner, _, _| reasoner.path.facts.clone()) {
                if ![words.keeps, words.in_range].map(Some).contains(&self.reasoner.head(fact.formula)) {
                    for guess in self.abstractions(index, fact.formula, state, false) {
                        if self.arrivals[index].is_round && !self.is_stable(guess) {
                            found.extend(self.orders(guess));
                        }
                        found.push(guess);
                    }
                }
            }
        }
        found
    }

    /// A loop that goes on while two numbers differ keeps them in one order.
    fn orders(&mut self, fact: Term) -> Vec<Term> {
        let words = self.reasoner.words;
        let sides = self.reasoner.parts(words.not, fact).and_then(|[same]| self.reasoner.parts::<2>(words.eq, same));
        let ways = sides.into_iter().flat_map(|[one, other]| [[one, other], [other, one]]);
        ways.map(|sides| self.reasoner.apply(words.lt, &sides)).collect()
    }
}
