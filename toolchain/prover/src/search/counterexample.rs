//! Describes a branch that could not be refuted. Its model treats much as unknown, so it is only called a counterexample once
//! the given facts have been computed there.

use super::Search;
use super::branch::Branch;
use super::closure::Closure;
use crate::engine::{Engine, Failure, failure};
use crate::terms::{Term, World};
use foldhash::HashMap;
use num_bigint::BigInt;

const MOST_SHOWN: usize = 20;
/// Where the model fails, so many choices of small values are tried.
const MOST_TRIALS: usize = 256;

impl Engine<'_> {
    pub(super) fn open_branch(&mut self, search: &Search, branch: &Branch, closure: &Closure) -> Box<Failure> {
        let power = search.power;
        let refusal = failure("no proof was found");
        if !power.explains {
            return refusal;
        }
        let unknowns = if power.has_arithmetic { self.unknowns(branch) } else { Vec::new() };
        let is_shown =
            |atom: &Term| self.as_constant(*atom).is_none() && !(power.has_arithmetic && self.is_comparison(*atom));
        let atoms: Vec<_> = branch.atoms.iter().copied().filter(is_shown).take(MOST_SHOWN).collect();
        let wishes = self.wishes(search, branch, closure);
        if let Some(mut world) = self.find_world(&search.given, wishes) {
            return self.refutation(&mut world, &[unknowns, atoms].concat());
        }
        let mut lines = Vec::new();
        for term in unknowns {
            lines.extend(self.value_in(&branch.model, term).map(|value| format!("{} = {value}", self.show(term))));
        }
        lines.extend(atoms.iter().map(|atom| format!("{} is {}", self.show(*atom), branch.known[atom].0)));
        if lines.is_empty() { refusal } else { refusal.with("open case", lines.join("\n")) }
    }

    /// Shows what these terms come to in a world where the goal is false.
    pub fn refutation(&mut self, world: &mut World, terms: &[Term]) -> Box<Failure> {
        let mut lines = Vec::new();
        for &term in terms {
            let Some(value) = self.value_at(world, term) else { continue };
            lines.push(match self.sort(term) == self.symbols.wff {
                true => format!("{} is {}", self.show(term), value != BigInt::ZERO),
                false => format!("{} = {value}", self.show(term)),
            });
        }
        let mut refusal = failure("this does not follow");
        refusal.is_refuted = true;
        if lines.is_empty() { refusal } else { refusal.with("counterexample", lines.join("\n")) }
    }

    /// What arithmetic takes for its variables, the simplest first.
    fn unknowns(&mut self, branch: &Branch) -> Vec<Term> {
        let mut unknowns = Vec::new();
        for &term in &branch.terms {
            if self.sort(term) == self.symbols.nat && self.is_arithmetic(term) {
                unknowns.extend(self.nonlinear_parts(term).unwrap_or_default());
            } else if self.sort(term) == self.symbols.nat && self.ground_value(term).is_none() {
                unknowns.push(term);
            }
        }
        unknowns.sort_by_key(|&term| (!self.is_variable(term), self.traits(term).size, term));
        unknowns.dedup();
        unknowns.truncate(MOST_SHOWN);
        unknowns
    }

    /// Without arithmetic, each class of equal terms gets a number of its own.
    fn wishes(&mut self, search: &Search, branch: &Branch, closure: &Closure) -> HashMap<Term, BigInt> {
        let truth = self.constant(true);
        let mut wishes = HashMap::default();
        let mut numbers = HashMap::default();
        for &term in &branch.terms {
            let value = if self.sort(term) != self.symbols.nat {
                branch.known.get(&term).map_or(closure.are_equal(term, truth), |known| known.0).into()
            } else if search.power.has_arithmetic {
                self.value_in(&branch.model, term).unwrap_or_default()
            } else {
                let fresh = BigInt::from(numbers.len());
                let number = || closure.class(term).into_iter().find_map(|own| self.number(own)).unwrap_or(fresh);
                numbers.entry(closure.leader(term)).or_insert_with(number).clone()
            };
            wishes.insert(term, value);
        }
        wishes
    }

    /// One where the formulas hold: that of the wishes, or one with small numbers for the first few variables.
    pub fn find_world(&mut self, formulas: &[Term], mut wishes: HashMap<Term, BigInt>) -> Option<World> {
        let mut variables = self.variables_of(formulas);
        variables.retain(|&variable| self.sort(variable) == self.symbols.nat);
        variables.truncate(4);
        let trials = MOST_TRIALS >> (2 * (4 - variables.len()));
        for trial in 0..=trials {
            let mut world = self.world(wishes.clone());
            if self.all_hold(&mut world, formulas) {
                return Some(world);
            }
            // What cannot be computed here is unlikely to be elsewhere.
            if formulas.iter().all(|&formula| self.truth_at(&mut world, formula) != Some(false)) {
                return None;
            }
            wishes
                .extend((0..).zip(&variables).map(|(place, &variable)| (variable, (trial >> (2 * place) & 3).into())));
        }
        None
    }
}
