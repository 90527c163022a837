//! Bounds on linear forms, from those facts that bear on them.

use super::{Atom, Reasoner};
use crate::domain::{Bound, Linear};
use crate::logic::{Proof, Term};
use foldhash::HashSet;

impl Reasoner<'_> {
    /// Adds the unknowns of a form, and those that their own facts have.
    pub(super) fn add_support(&self, form: &Linear, support: &mut Vec<Term>) {
        let mut done = support.len();
        let add = |support: &mut Vec<Term>, unknown| {
            if !support.contains(&unknown) {
                support.push(unknown);
            }
        };
        form.unknowns().for_each(|unknown| add(support, unknown));
        while let Some(unknown) = support.get(done) {
            match self.path.atoms.get(unknown).map(|atom| &**atom) {
                Some(Atom::Floor { inner, .. }) => inner.unknowns().for_each(|own| add(support, own)),
                Some(Atom::Bitwise { sides, .. }) => {
                    sides.iter().flat_map(Linear::unknowns).for_each(|own| add(support, own))
                }
                Some(Atom::Other { parts }) => parts.iter().for_each(|&own| add(support, own)),
                None => {}
            }
            done += 1;
        }
    }

    /// The unknowns that assumptions tie to those of the form. What is said of any other can always be met.
    fn related(&self, form: &Linear) -> HashSet<Term> {
        let mut own = Vec::new();
        self.add_support(form, &mut own);
        let mut related: HashSet<_> = own.into_iter().collect();
        let mut waiting: Vec<_> =
            self.path.tested.iter().map(|fact| &fact.1).filter(|support| support.len() > 1).collect();
        loop {
            let before = waiting.len();
            waiting.retain(|support| {
                let is_related = support.iter().any(|unknown| related.contains(unknown));
                if is_related {
                    related.extend(support.iter());
                }
                !is_related
            });
            if waiting.len() == before {
                return related;
            }
        }
    }

    /// Whether the first number can vary, and no fact ties it to the second. It is a quick sign that they may differ.
    pub fn is_independent(&mut self, one: Term, other: Term) -> bool {
        let [one, other] = [one, other].map(|side| self.linear(side));
        let [low, high] = self.rough_range(&one);
        let related = self.related(&other);
        let mut own = Vec::new();
        self.add_support(&one, &mut own);
        (low.is_none() || low != high) && !own.iter().any(|unknown| related.contains(unknown))
    }

    /// From the bounds of single unknowns, or from one fact about just this sum.
    fn rough_bound(&self, form: &Linear) -> Option<Bound> {
        let system = &self.logic.known.system;
        let edges = system.by_edges(form, &|_| true);
        let direction = form.direction();
        let about = direction.unknowns().next().map_or(&[][..], |first| system.about(first));
        let alike = about.iter().filter(|&&fact| system.facts[fact].terms == direction.terms);
        let single = alike.filter_map(|&fact| system.finish(form, 1, vec![(fact, 1)]));
        edges.into_iter().chain(single).max_by_key(|bound| bound.value)
    }

    fn bound(&self, form: &Linear, enough: i128) -> Option<Bound> {
        let rough = self.rough_bound(form);
        if form.terms.is_empty() || rough.as_ref().is_some_and(|bound| bound.value >= enough) {
            return rough;
        }
        let system = &self.logic.known.system;
        let related = self.related(form);
        let is_usable = |fact: usize| system.facts[fact].unknowns().all(|unknown| related.contains(&unknown));
        rough.into_iter().chain(system.bound(form, i128::MAX, &is_usable)).max_by_key(|bound| bound.value)
    }

    pub fn least(&self, form: &Linear) -> Option<i128> {
        self.bound(form, i128::MAX).map(|bound| bound.value)
    }

    pub fn greatest(&self, form: &Linear) -> Option<i128> {
        self.least(&form.times(-1)).map(|least| -least)
    }

    pub(super) fn rough_range(&self, form: &Linear) -> [Option<i128>; 2] {
        [1, -1].map(|sign| self.rough_bound(&form.times(sign)).map(|bound| sign * bound.value))
    }

    pub(super) fn entails(&self, fact: &Linear) -> bool {
        self.bound(fact, 0).is_some_and(|bound| bound.value >= 0)
    }

    /// That the form is not negative.
    pub(super) fn nonneg(&mut self, fact: &Linear) -> Option<Proof> {
        let bound = self.bound(&fact.tightened(), 0).filter(|bound| bound.value >= 0)?;
        if self.logic.is_proving {
            return Some(self.logic.prove_bounded(fact, bound));
        }
        let formula = self.logic.fact(fact);
        Some(self.logic.decided(formula))
    }

    /// Adds what has been shown of some unknowns, unless it is plain anyway.
    pub(super) fn note(&mut self, fact: &Linear, proof: Proof) {
        if !fact.terms.is_empty() && self.rough_bound(fact).is_none_or(|bound| bound.value < 0) {
            self.logic.known.add_shown(fact, proof);
        }
    }

    /// Adds what has been assumed.
    pub(super) fn note_test(&mut self, fact: &Linear, proof: Proof) {
        let number = self.logic.known.system.facts.len();
        self.note(fact, proof);
        if self.logic.known.system.facts.len() > number {
            let mut support = Vec::new();
            self.add_support(fact, &mut support);
            self.path.tested.push((number, support.into()));
        }
    }

    /// Adds the best bounds of a form. They are rounded, so they say more than the facts that they come from.
    pub fn note_bounds(&mut self, form: &Linear, is_test: bool) {
        for sign in [1, -1] {
            let signed = form.times(sign);
            let Some(least) = self.least(&signed) else { continue };
            let fact = signed.shifted(-least);
            if self.rough_bound(&fact).is_none_or(|bound| bound.value < 0)
                && let Some(proof) = self.nonneg(&fact)
            {
                if is_test { self.note_test(&fact, proof) } else { self.note(&fact, proof) }
            }
        }
    }

    /// Narrows the quotients by what has been learnt since they were made.
    pub fn settle(&mut self) {
        for quotient in self.path.quotients.clone() {
            self.note_bounds(&quotient, true);
        }
        self.revisit();
        self.merge_unknowns();
    }
}
