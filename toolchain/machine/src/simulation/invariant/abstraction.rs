//! Says what one path has over the terms of the invariant, in the hope that the other paths have the same.

use super::Join;
use crate::domain::Linear;
use crate::logic::Term;
use crate::simulation::reasoner::Reasoner;
use foldhash::HashMap;
use std::collections::BTreeSet;

struct Abstraction<'a, 'l> {
    reasoner: &'a mut Reasoner<'l>,
    /// Terms of the invariant, with their forms on this path.
    pool: Vec<(Term, Linear)>,
    /// The states of the invariant, the current one first, and the values that the path has for its variables.
    states: Vec<Term>,
    values: &'a mut HashMap<Term, Term>,
    stable: &'a BTreeSet<Term>,
    /// Whether a number is replaced even if it stays the same on all paths.
    is_eager: bool,
    is_fact: bool,
    done: HashMap<Term, Option<Term>>,
}

impl Join<'_, '_> {
    /// The reads of those single variables that some path has just stored to, from the invariant's state.
    pub(super) fn stored_variables(&mut self, state: Term) -> Vec<Term> {
        let mut stored = BTreeSet::new();
        for index in 0..self.arrivals.len() {
            self.ask(index, |reasoner, _, values| {
                let mut own = reasoner.logic.terms.instantiate(state, values);
                while let Some([earlier, variable, _]) = reasoner.parts(reasoner.words.put, own) {
                    stored.extend(reasoner.place_of(variable).filter(|&place| !reasoner.layout.places[place].is_array));
                    own = earlier;
                }
            });
        }
        let reasoner = &mut *self.reasoner;
        let is_general = !reasoner.logic.terms.variables(&[state]).is_subset(&self.stable);
        let read = |place: usize| reasoner.apply(reasoner.words.item, &[state, reasoner.layout.places[place].variable]);
        stored.into_iter().filter(|_| is_general).map(read).collect()
    }

    /// Ways to say a number or a formula of one arrival. With `may_shift`, a constant may be one of the pool and a constant.
    pub(super) fn abstractions(&mut self, index: usize, term: Term, state: Term, may_shift: bool) -> Vec<Term> {
        let is_state = |slot| self.setting.names.get(slot).is_some_and(|name| name.1);
        let others = self.new.terms.iter().rev().filter(|own| is_state(own.0)).map(|own| *own.1);
        let states: Vec<_> = [state].into_iter().chain(others).collect();
        let pool = self.pool.clone();
        let stable = self.stable.clone();
        self.ask(index, |reasoner, _, values| {
            let with_form = |own: Term| {
                let value = reasoner.logic.terms.instantiate(own, values);
                (own, reasoner.linear(value))
            };
            let pool: Vec<_> = pool.into_iter().map(with_form).collect();
            let is_fact = reasoner.is_formula(term);
            let mut abstraction = Abstraction {
                reasoner,
                pool,
                states,
                values,
                stable: &stable,
                is_eager: false,
                is_fact,
                done: HashMap::default(),
            };
            let mut all = Vec::from_iter(abstraction.express(term));
            abstraction.is_eager = true;
            abstraction.done.clear();
            all.extend(abstraction.express(term));
            if may_shift {
                all.extend(abstraction.shifts(term));
            }
            all.dedup();
            all
        })
    }
}

impl Abstraction<'_, '_> {
    fn express(&mut self, term: Term) -> Option<Term> {
        if let Some(&known) = self.done.get(&term) {
            return known;
        }
        let result = self.express_anew(term);
        self.done.insert(term, result);
        result
    }

    fn express_anew(&mut self, term: Term) -> Option<Term> {
        let is_stable = self.reasoner.logic.terms.variables(&[term]).is_subset(self.stable);
        if self.reasoner.is_closed(term) || is_stable && !self.is_eager {
            return Some(term);
        } else if !self.reasoner.is_formula(term) {
            let form = self.reasoner.linear(term);
            if let Some(own) = self.pool.iter().find(|own| own.1 == form && (self.is_eager || !form.terms.is_empty())) {
                return Some(own.0);
            } else if let Some(value) = form.as_constant() {
                return Some(self.reasoner.numeral(value));
            } else if self.reasoner.head(term) == Some(self.reasoner.words.item) {
                return self.read(term).or(is_stable.then_some(term));
            }
            return self.by_parts(term).or_else(|| self.affine(&form)).or(is_stable.then_some(term));
        }
        self.by_parts(term)
    }

    fn by_parts(&mut self, term: Term) -> Option<Term> {
        let symbol = self.reasoner.head(term).filter(|&symbol| symbol != self.reasoner.words.peek)?;
        let parts: Option<Vec<_>> = self.reasoner.children(term).into_iter().map(|part| self.express(part)).collect();
        Some(self.reasoner.apply(symbol, &parts?))
    }

    /// The same read from one of the invariant's states.
    fn read(&mut self, term: Term) -> Option<Term> {
        let words = self.reasoner.words;
        let (resolved, _) = self.reasoner.resolve(term);
        let Some([array, index]) = self.reasoner.parts(words.item, resolved) else { return self.express(resolved) };
        let base = self.reasoner.underlying(array);
        let (variable, index) = match self.reasoner.parts(words.item, base) {
            Some([_, variable]) => (variable, Some(self.express(index)?)),
            None => (index, None),
        };
        self.states.clone().into_iter().find_map(|state| {
            let whole = self.reasoner.apply(words.item, &[state, variable]);
            let read = index.map_or(whole, |index| self.reasoner.apply(words.item, &[whole, index]));
            let value = self.reasoner.logic.terms.instantiate(read, self.values);
            self.reasoner.equal(value, term).map(|_| read)
        })
    }

    /// A sum of multiples of the pool's numbers, and a constant.
    fn affine(&mut self, form: &Linear) -> Option<Term> {
        let mut rest = form.clone();
        let mut summands = Vec::new();
        let mut pool = self.pool.clone();
        pool.sort_by_key(|own| usize::MAX - own.1.terms.len());
        for (term, own) in pool {
            let Some(&(unknown, coefficient)) = own.terms.first() else { continue };
            let factor = rest.coefficient(unknown) / coefficient;
            let smaller = rest.plus(-factor, &own);
            if factor != 0 && smaller.terms.len() + own.terms.len() == rest.terms.len() {
                summands.push((factor, term));
                rest = smaller;
            }
        }
        for &(unknown, factor) in &rest.terms {
            let [number] = self.reasoner.parts(self.reasoner.words.plus, unknown)?;
            summands.push((
                factor,
                Some(number).filter(|&own| self.reasoner.logic.terms.variables(&[own]).is_subset(self.stable))?,
            ));
        }
        // A fact about a counter's last value would give one about the value before that in the next round, and so on.
        (rest.constant == 0 || !self.is_fact).then(|| self.sum(summands, rest.constant))?
    }

    fn sum(&mut self, mut summands: Vec<(i128, Term)>, constant: i128) -> Option<Term> {
        let words = self.reasoner.words;
        summands.extend((constant != 0).then(|| (constant.signum(), self.reasoner.numeral(constant.abs()))));
        summands.sort_by_key(|own| own.0 < 0);
        let (&(factor, first), others) = summands.split_first().filter(|own| own.0.0 > 0)?;
        let first = self.reasoner.times(factor, first);
        Some(others.iter().fold(first, |sum, &(factor, term)| {
            let scaled = self.reasoner.times(factor.abs(), term);
            self.reasoner.apply(if factor > 0 { words.add } else { words.sub }, &[sum, scaled])
        }))
    }

    /// Each number of the pool that is a constant away from the term, with that distance.
    fn shifts(&mut self, term: Term) -> Vec<Term> {
        let form = self.reasoner.linear(term);
        let shifted =
            |(own, theirs): (Term, Linear)| Some(self.reasoner.shifted(own, form.plus(-1, &theirs).as_constant()?));
        self.pool.clone().into_iter().filter_map(shifted).collect()
    }
}
