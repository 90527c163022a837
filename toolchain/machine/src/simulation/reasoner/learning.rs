//! Adds a fact to what is known on the path.

use super::Reasoner;
use crate::domain::Linear;
use crate::logic::{Proof, Term};
use foldhash::HashSet;
use std::rc::Rc;

impl Reasoner<'_> {
    /// Whether a fact affirms or denies, and what.
    pub fn polarity(&self, fact: Term) -> (bool, Term) {
        self.parts(self.words.not, fact).map_or((true, fact), |[denied]| (false, denied))
    }

    /// Makes a fact known as it stands, without looking into it.
    pub fn remember(&mut self, fact: Proof) {
        let (holds, formula) = self.polarity(fact.formula);
        self.path.assumed.insert(formula, (holds, fact));
    }

    /// The conjunction of these, which ends in `true`.
    pub fn conjoin(&mut self, facts: &[Proof]) -> Proof {
        let truth = self.by("trivial", &[], &[]);
        facts.iter().rfold(truth, |others, &fact| self.by("and_intro", &[fact, others], &[]))
    }

    pub fn conjunction(&mut self, formulas: &[Term]) -> Term {
        let truth = self.apply(self.words.truth, &[]);
        formulas.iter().rfold(truth, |others, &formula| self.apply(self.words.and, &[formula, others]))
    }

    /// The parts of a conjunction that ends in `true`.
    pub fn take_apart(&mut self, mut all: Proof) -> Vec<Proof> {
        let mut parts = Vec::new();
        while self.head(all.formula) == Some(self.words.and) {
            let [first, others] = self.conjuncts(all);
            parts.push(first);
            all = others;
        }
        parts
    }

    /// Makes so many of the latest assumptions premises.
    pub fn discharge(&mut self, mut proof: Proof, count: usize) -> Proof {
        for _ in 0..count {
            proof = self.logic.on_context("discharge", proof, &[]);
            self.logic.known.context = self.child(self.logic.known.context, 1);
        }
        proof
    }

    /// Whether it is a predicate of the model that says what a state keeps.
    pub fn has_frame(&self, formula: Term) -> bool {
        self.head(formula).is_some_and(|head| self.frames.contains_key(&head))
    }

    /// Learns first what the states have in common, and then bounds, as a term keeps the meaning that it gets at first.
    pub fn learn_all(&mut self, facts: &[Proof]) {
        let words = self.words;
        let rank = |fact: &Proof| {
            let head = self.head(fact.formula).unwrap_or(words.truth);
            let is_plain = |side: Term| self.head(side).is_none() || self.is_closed(side);
            if [words.keeps, words.in_range, words.has_room].contains(&head) || self.frames.contains_key(&head) {
                return 0;
            }
            let is_bound =
                [words.le, words.lt].contains(&head) && self.children(fact.formula).into_iter().all(is_plain);
            if is_bound { 1 } else { 2 + u32::from(self.depends_on_facts(fact.formula, &mut HashSet::default())) }
        };
        let mut facts = facts.to_vec();
        facts.sort_by_cached_key(rank);
        facts.into_iter().for_each(|fact| self.learn(fact));
        self.revisit();
    }

    /// Whether it has a difference or a choice, whose form is better the more is known.
    fn depends_on_facts(&self, term: Term, seen: &mut HashSet<Term>) -> bool {
        let Some(head) = self.head(term).filter(|_| !self.is_closed(term) && seen.insert(term)) else { return false };
        [self.words.sub, self.words.choice].contains(&head)
            || self.children(term).into_iter().any(|part| self.depends_on_facts(part, seen))
    }

    pub fn learn(&mut self, fact: Proof) {
        let words = self.words;
        let (holds, formula) = self.polarity(fact.formula);
        let Some(symbol) = self.head(formula).filter(|_| !self.is_closed(formula)) else { return };
        if self.path.assumed.contains_key(&formula) {
            return;
        }
        let consequences: &[&str] = match holds {
            true if symbol == words.and => &["and_left", "and_right"],
            false if symbol == words.or => &["not_or_left", "not_or_right"],
            false if symbol == words.imp => &["not_imp_left", "not_imp_right"],
            false if symbol == words.not => &["not_not_elim"],
            false if symbol == words.and => &["not_and_cases"],
            _ => &[],
        };
        for lemma in consequences {
            let consequence = self.by(lemma, &[fact], &[]);
            self.learn(consequence);
        }
        if consequences.is_empty() {
            self.learn_atomic(fact, holds, formula);
        }
        self.remember(fact);
    }

    fn learn_atomic(&mut self, fact: Proof, holds: bool, formula: Term) {
        let words = self.words;
        let symbol = self.head(formula).expect("it is no variable");
        let parts = self.children(formula);
        match holds {
            _ if [words.eq, words.le, words.lt].contains(&symbol) => {
                self.path.facts.push(fact);
                self.learn_comparison(fact, true);
            }
            true if symbol == words.or => self.learn_either(fact),
            true if symbol == words.keeps => {
                if self.head(parts[2]).is_none() && parts[1] != parts[2] {
                    self.path.kept.entry(parts[2]).or_insert(fact);
                    self.path.facts.push(fact);
                }
            }
            true if symbol == words.in_range => {
                self.path.ranged.insert(parts[1], fact);
                self.path.facts.push(fact);
            }
            true if [words.recalls, words.spares, words.has_room].contains(&symbol) => self.learn_stack(fact),
            true if self.frames.contains_key(&symbol) => {
                let frame = self.by(&self.frames[&symbol].clone(), &[fact], &[]);
                self.learn(frame);
            }
            _ if [words.iff, words.imp, words.mem].contains(&symbol) => {}
            _ => {
                if let Some(meaning) = self.unfold(formula) {
                    let value = self.by(if holds { "iff_mp" } else { "not_along_iff" }, &[meaning, fact], &[]);
                    self.learn(value);
                }
            }
        }
    }

    fn learn_either(&mut self, fact: Proof) {
        for (side, lemma) in [(0, "or_resolve_left"), (1, "or_resolve_right")] {
            if let Some(denial) = self.prove_as(false, self.child(fact.formula, side)) {
                let other = self.by(lemma, &[fact, denial], &[]);
                return self.learn(other);
            }
        }
        self.path.facts.push(fact);
    }

    /// Adds comparisons that only say what their unknowns are.
    pub(super) fn note_fact(&mut self, fact: Proof) {
        if self.head(fact.formula) == Some(self.words.and) {
            self.conjuncts(fact).into_iter().for_each(|part| self.note_fact(part));
        } else {
            self.learn_comparison(fact, false);
        }
    }

    pub(super) fn learn_comparison(&mut self, fact: Proof, is_test: bool) {
        let words = self.words;
        let (holds, formula) = self.polarity(fact.formula);
        let symbol = self.head(formula).expect("it is a comparison");
        let orders: &[&str] = match holds {
            true if symbol == words.le => return self.learn_order(fact, is_test),
            true if symbol == words.lt => &["succ_le_of_lt"],
            true => &["le_of_eq", "ge_of_eq"],
            false if symbol == words.le => &["succ_le_of_not_le"],
            false if symbol == words.lt => &["le_of_not_lt"],
            false => {
                let [left, right] = [0, 1].map(|side| self.linear(self.child(formula, side)));
                self.path.unequal.push((Rc::new(left.plus(-1, &right)), fact));
                return self.sharpen(&left.plus(-1, &right));
            }
        };
        for lemma in orders {
            let order = self.by(lemma, &[fact], &[]);
            self.learn_order(order, is_test);
        }
    }

    fn learn_order(&mut self, fact: Proof, is_test: bool) {
        let [low, high] = [0, 1].map(|side| self.form(self.child(fact.formula, side)));
        let slack = high.linear.plus(-1, &low.linear);
        let difference = self.logic.add_up(-1, &low.linear, &high.linear);
        let proof = self.by("forms_of_le", &[low.proof, high.proof, difference, fact], &[]);
        if !is_test {
            return self.note(&slack, proof);
        }
        let count = self.path.tested.len();
        self.note_test(&slack, proof);
        if self.path.tested.len() > count {
            self.sharpen(&slack);
        }
    }

    /// Two numbers that differ, and of which one is at most the other, are further apart.
    fn sharpen(&mut self, news: &Linear) {
        for (difference, fact) in self.path.unequal.clone() {
            if !difference.unknowns().any(|unknown| news.coefficient(unknown) != 0) {
                continue;
            }
            let [left, right] = [0, 1].map(|side| self.child(self.child(fact.formula, 0), side));
            let strict = match self.at_most(left, right) {
                Some(order) => Some(self.by("lt_of_ne", &[order, fact], &[])),
                None => self.at_most(right, left).map(|order| self.by("gt_of_ne", &[order, fact], &[])),
            };
            if let Some(strict) = strict {
                self.path.unequal.retain(|own| own.1.formula != fact.formula);
                self.learn_comparison(strict, true);
            }
        }
    }

    /// `false`, if the latest facts cannot all hold.
    pub fn contradiction(&mut self) -> Option<Proof> {
        let is_thorough = self.is_thorough;
        for fact in self.path.facts.clone().into_iter().rev() {
            let (holds, formula) = self.polarity(fact.formula);
            let known = self.path.assumed.remove(&formula);
            let opposite = self.prove_as(!holds, formula);
            self.path.assumed.extend(known.map(|known| (formula, known)));
            if let Some(opposite) = opposite {
                return Some(self.by("absurd", &if holds { [fact, opposite] } else { [opposite, fact] }, &[]));
            }
        }
        is_thorough.then(|| self.latest_refuted())?
    }
}
