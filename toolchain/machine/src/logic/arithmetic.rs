//! What is known on a path, as linear facts about the terms that are not linear.
//!
//! All is decided here at once, and noted with the number of facts that there were. A proof is made only when it is needed.

use super::{Logic, Proof, Term};
use crate::domain::{Linear, System};
use foldhash::HashMap;
use std::rc::Rc;

#[derive(Clone)]
pub struct Knowledge {
    /// The conjunction of the assumptions, the latest first.
    pub context: Term,
    pub system: System,
    pub(super) reasons: Vec<Reason>,
    /// While an earlier decision is proved, the facts after it are hidden.
    pub(super) visible: usize,
    pub(super) meanings: HashMap<Term, Rc<Meaning>>,
    pub(super) form_proofs: HashMap<Term, Proof>,
    pub(super) fact_proofs: HashMap<usize, Proof>,
}

#[derive(Clone)]
pub(super) enum Reason {
    /// An assumption, and its number if it is a fact of the invariant.
    Assumed(Proof, Option<usize>),
    /// It has been shown, in its normal form and before it was tightened.
    Shown(Proof, Rc<Linear>),
    /// One part of what the rules for `ranges` say of an unknown.
    Range { unknown: Term, part: usize, visible: usize },
    /// A term is not zero, and was known not to be negative, or not to be positive.
    Apart { proof: Proof, is_above: bool },
}

pub(super) struct Meaning {
    pub form: Linear,
    pub visible: usize,
    /// For a division that the facts decide, the quotient and the remainder.
    pub division: Option<[Linear; 2]>,
}

impl Knowledge {
    pub(super) fn new(context: Term) -> Self {
        let (system, reasons, meanings, form_proofs, fact_proofs) = Default::default();
        Self { context, system, reasons, visible: usize::MAX, meanings, form_proofs, fact_proofs }
    }

    pub(super) fn least(&self, form: &Linear, enough: i128) -> Option<i128> {
        self.system.bound(form, enough, &|fact| fact < self.visible).map(|bound| bound.value)
    }

    fn entails(&self, fact: &Linear) -> bool {
        self.least(fact, 0).is_some_and(|least| least >= 0)
    }

    fn add(&mut self, fact: &Linear, reason: Reason) {
        self.system.push(fact);
        self.reasons.push(reason);
    }

    /// Adds a fact, with the proof that its normal form is not negative.
    pub fn add_shown(&mut self, fact: &Linear, proof: Proof) {
        self.add(fact, Reason::Shown(proof, Rc::new(fact.clone())));
    }

    fn divide(&self, form: &Linear, divisor: i128) -> Option<[Linear; 2]> {
        let (whole, terms) = form.terms.iter().partition(|term| term.1 % divisor == 0);
        let rest = Linear { terms, constant: form.constant };
        let extra = self.least(&rest, 0)?.div_euclid(divisor);
        let exact = || self.least(&rest, i128::MAX).map(|least| least.div_euclid(divisor));
        let fits = |extra: &i128| self.entails(&rest.times(-1).shifted((extra + 1).saturating_mul(divisor) - 1));
        let extra = Some(extra).filter(fits).or_else(|| exact().filter(|&own| own != extra).filter(fits))?;
        let quotient = Linear { terms: whole, constant: 0 }.divided(divisor)?.shifted(extra);
        Some([quotient, rest.shifted(-extra * divisor)])
    }
}

impl Logic<'_> {
    pub fn form(&mut self, term: Term) -> Linear {
        self.terms.as_integer(term).map_or_else(|| self.meaning(term).form.clone(), Linear::constant)
    }

    /// A term keeps the meaning that it got when it was first needed.
    pub(super) fn meaning(&mut self, term: Term) -> Rc<Meaning> {
        if let Some(known) = self.known.meanings.get(&term) {
            return known.clone();
        }
        let (symbols, mut division) = (self.symbols, None);
        let form = match (self.terms.head(term), &self.terms.children(term).to_vec()[..]) {
            (Some(symbol), &[factor, first, second]) if symbol == symbols.linear => {
                let factor = self.terms.as_integer(factor).filter(|&factor| factor != 0);
                factor.map(|factor| self.form(second).plus(factor, &self.form(first)))
            }
            (Some(symbol), &[divisor, whole]) if symbol == symbols.wrap || symbol == symbols.quotient => {
                let whole = self.form(whole);
                division = self.terms.number(divisor).and_then(|divisor| self.known.divide(&whole, divisor));
                division = division.filter(|[quotient, _]| symbol == symbols.wrap || self.known.entails(quotient));
                division.as_ref().map(|parts| parts[usize::from(symbol == symbols.wrap)].clone())
            }
            _ => None,
        };
        let (is_new_unknown, visible) = (form.is_none(), self.known.reasons.len().min(self.known.visible));
        let meaning = Rc::new(Meaning { form: form.unwrap_or_else(|| Linear::unknown(term)), visible, division });
        self.known.meanings.insert(term, meaning.clone());
        if is_new_unknown && self.terms.head(term).is_some() {
            self.learn_range(term);
        }
        meaning
    }

    fn learn_range(&mut self, unknown: Term) {
        let was_proving = std::mem::replace(&mut self.is_proving, false);
        let (parts, visible) = (self.range(unknown), self.known.reasons.len());
        for (part, proof) in parts.into_iter().enumerate() {
            if let Some(fact) = self.slack(proof.formula) {
                self.known.add(&fact, Reason::Range { unknown, part, visible });
            }
        }
        self.is_proving = was_proving;
    }

    pub(super) fn range(&mut self, unknown: Term) -> Vec<Proof> {
        let Some(proof) = self.solve(self.symbols.ranges, &[Some(unknown), None]) else { return Vec::new() };
        let proof = self.by("ranges_fact", &[proof], &[]);
        self.conjuncts(proof)
    }

    fn conjuncts(&mut self, mut proof: Proof) -> Vec<Proof> {
        let mut parts = Vec::new();
        while self.terms.head(proof.formula) == Some(self.symbols.and) {
            parts.push(self.by("and_left", &[proof], &[]));
            proof = self.by("and_right", &[proof], &[]);
        }
        parts.push(proof);
        parts
    }

    /// The term that a comparison says is not negative, and the word for the comparison in the lemmas' names.
    pub(super) fn slack_term(&mut self, formula: Term) -> Option<(Term, &'static str)> {
        match (self.terms.head(formula)?, self.terms.children(formula)) {
            (symbol, &[value]) if symbol == self.symbols.nonneg => Some((value, "nonneg")),
            (symbol, &[low, high]) if symbol == self.symbols.int_le => Some((self.terms.linear(-1, low, high), "le")),
            (symbol, &[low, high]) if symbol == self.symbols.int_lt => {
                let less = self.terms.normal_form(&[(high, 1)], -1);
                Some((self.terms.linear(-1, low, less), "lt"))
            }
            _ => None,
        }
    }

    fn slack(&mut self, formula: Term) -> Option<Linear> {
        self.slack_term(formula).map(|(term, _)| self.form(term))
    }

    pub fn fact(&mut self, fact: &Linear) -> Term {
        let form = self.terms.normal_form(&fact.terms, fact.constant);
        self.terms.apply(self.symbols.nonneg, &[form])
    }

    /// Assumes the fact of an invariant that has this number.
    pub fn assume_fact(&mut self, formula: Term, number: usize) {
        let proof = self.assume(formula);
        if let Some(fact) = self.slack(formula) {
            self.known.add(&fact, Reason::Assumed(proof, Some(number)));
        }
    }

    /// Assumes the condition of a branch. If it cannot hold, this shows the goal.
    pub fn refute(&mut self, condition: Term, goal: Term) -> Option<Proof> {
        let proof = self.assume(condition);
        self.conjuncts(proof).into_iter().find_map(|part| self.learn(part, goal))
    }

    fn learn(&mut self, proof: Proof, goal: Term) -> Option<Proof> {
        if self.terms.head(proof.formula) == Some(self.symbols.falsity) {
            return Some(self.by("false_elim", &[proof], &[goal]));
        } else if let Some([equation]) = self.terms.parts(self.symbols.not, proof.formula) {
            let value = self.terms.children(equation)[0];
            let form = self.form(value);
            match [1, -1].map(|sign| self.known.entails(&form.times(sign))) {
                [true, true] => {
                    let premises = [proof, self.sign(value, true)?, self.sign(value, false)?];
                    return Some(self.by("absurd_ne", &premises, &[goal]));
                }
                [false, false] => {}
                [is_above, _] => {
                    let fact = form.times(if is_above { 1 } else { -1 }).shifted(-1);
                    self.known.add(&fact, Reason::Apart { proof, is_above });
                }
            }
            return None;
        }
        let fact = self.slack(proof.formula)?.tightened();
        let (opposite, index) = (fact.times(-1).shifted(-1), self.known.reasons.len());
        let is_false = self.known.entails(&opposite);
        self.known.add(&fact, Reason::Assumed(proof, None));
        is_false.then(|| if self.is_proving { self.prove_clash(index, &opposite, goal) } else { self.decided(goal) })
    }

    /// That a term is not negative, or not positive.
    pub(super) fn sign(&mut self, value: Term, is_above: bool) -> Option<Proof> {
        let zero = self.terms.integer(0);
        if is_above {
            return self.solve(self.symbols.nonneg, &[Some(value)]);
        }
        self.solve(self.symbols.int_le, &[Some(value), Some(zero)])
    }

    /// Shows a comparison of integers.
    pub fn show(&mut self, formula: Term) -> Option<Proof> {
        let (slack, kind) = self.slack_term(formula)?;
        let fact = self.form(slack);
        if !self.known.entails(&fact) {
            return None;
        } else if !self.is_proving {
            return Some(self.decided(formula));
        }
        let (proof, equation) = (self.prove_entailed(&fact), self.prove_form(slack));
        Some(if proof.formula == formula {
            proof
        } else {
            self.by(&format!("{kind}_of_fact"), &[proof, equation], &[])
        })
    }

    pub(super) fn evaluate(&mut self, value: Term) -> Option<Proof> {
        self.form(value).as_constant()?;
        let equation = self.prove_form(value);
        Some(self.by("evaluates_intro", &[equation], &[]))
    }

    pub(super) fn coincide(&mut self, first: Term, second: Term) -> Option<Proof> {
        if first == second {
            return Some(self.by("coincide_self", &[], &[first]));
        }
        (self.form(first) == self.form(second)).then(|| {
            let equations = [first, second].map(|side| self.prove_form(side));
            self.by("coincide_intro", &equations, &[])
        })
    }

    pub(super) fn enclose(&mut self, value: Term) -> Option<Proof> {
        let form = self.form(value);
        let (low, high) = (self.known.least(&form, i128::MAX)?, -self.known.least(&form.times(-1), i128::MAX)?);
        let [low, high] = (0 <= low.min(high)).then(|| [low, high].map(|bound| Some(self.terms.integer(bound))))?;
        let [low, high] =
            [[low, Some(value)], [Some(value), high]].map(|sides| self.solve(self.symbols.int_le, &sides));
        Some(self.by("lies_between_intro", &[low?, high?], &[]))
    }
}
