//! Proves and refutes formulas.

use super::Reasoner;
use crate::domain::Linear;
use crate::logic::{Proof, Solver, Term};

impl Reasoner<'_> {
    /// `left <= right`
    pub fn at_most(&mut self, left: Term, right: Term) -> Option<Proof> {
        let [low, high] = [left, right].map(|side| self.form(side));
        let sign = self.nonneg(&high.linear.plus(-1, &low.linear))?;
        let difference = self.logic.add_up(-1, &low.linear, &high.linear);
        Some(self.by("le_by_forms", &[low.proof, high.proof, difference, sign], &[]))
    }

    /// `left < right`
    pub fn below(&mut self, left: Term, right: Term) -> Option<Proof> {
        let [low, high] = [left, right].map(|side| self.form(side));
        let difference = high.linear.plus(-1, &low.linear);
        let sign = self.nonneg(&difference.shifted(-1))?;
        let premises = [
            low.proof,
            high.proof,
            self.logic.add_up(-1, &low.linear, &high.linear),
            self.logic.add_up(1, &Linear::constant(-1), &difference),
            sign,
        ];
        Some(self.by("lt_by_forms", &premises, &[]))
    }

    pub(super) fn is_zero(&self, form: &Linear) -> bool {
        let [low, high] = self.rough_range(form);
        low.is_none_or(|low| low <= 0)
            && high.is_none_or(|high| high >= 0)
            && self.entails(form)
            && self.entails(&form.times(-1))
    }

    pub fn equal(&mut self, left: Term, right: Term) -> Option<Proof> {
        if left == right {
            return Some(self.refl(left));
        }
        let [first, second] = [left, right].map(|side| self.form(side));
        let difference = first.linear.plus(-1, &second.linear);
        match difference.as_constant() {
            Some(0) => Some(self.by("equal_forms", &[first.proof, second.proof], &[])),
            Some(_) => None,
            None if self.is_zero(&difference) => {
                let premises = [self.at_most(left, right)?, self.at_most(right, left)?];
                Some(self.by("le_antisymm", &premises, &[]))
            }
            None if self.seems_zero(&difference) => {
                let goal = self.apply(self.words.eq, &[left, right]);
                self.by_bits(goal, false)
            }
            None => None,
        }
    }

    /// `~left = right`
    fn apart(&mut self, left: Term, right: Term) -> Option<Proof> {
        if let Some(order) = self.below(left, right) {
            return Some(self.by("ne_of_lt", &[order], &[]));
        } else if let Some(order) = self.below(right, left) {
            return Some(self.by("ne_of_gt", &[order], &[]));
        }
        let difference = self.linear(left).plus(-1, &self.linear(right));
        for (other, mut proof) in self.path.unequal.clone() {
            let Some(sign) = [1, -1].into_iter().find(|&sign| self.is_zero(&difference.plus(-sign, &other))) else {
                continue;
            };
            if sign < 0 {
                proof = self.by("not_eq_symm", &[proof], &[]);
            }
            let known = self.children(self.child(proof.formula, 0));
            let [one, two] = [[left, known[1]], [right, known[0]]].map(|sides| self.apply(self.words.add, &sides));
            let same = self.equal(one, two)?;
            return Some(self.by("ne_by_difference", &[proof, same], &[]));
        }
        None
    }

    /// Whether the formula holds, with the proof of it or of its negation.
    pub fn decide(&mut self, formula: Term) -> Option<(bool, Proof)> {
        [true, false].into_iter().find_map(|holds| Some((holds, self.prove_as(holds, formula)?)))
    }

    /// In a thorough search, what is neither proved nor refuted otherwise goes to the SAT solver.
    pub fn prove(&mut self, formula: Term) -> Option<Proof> {
        let proof = self.prove_as(true, formula);
        if proof.is_some() || !self.is_thorough || self.prove_as(false, formula).is_some() {
            return proof;
        }
        if let Some([left, right]) = self.parts(self.words.and, formula) {
            let premises = [self.prove(left)?, self.prove(right)?];
            return Some(self.by("and_intro", &premises, &[]));
        }
        self.by_bits(formula, true)
    }

    /// Proves the formula, or else its negation.
    pub(super) fn prove_as(&mut self, holds: bool, formula: Term) -> Option<Proof> {
        if self.is_closed(formula) {
            let goal = self.signed(holds, formula);
            if let Some(is_true) = self.compare_plainly(formula) {
                return (is_true == holds).then(|| self.logic.left_open(goal));
            }
            return self.once(goal, |this| this.prove_anew(holds, formula));
        }
        match self.path.assumed.get(&formula) {
            Some(&(known, proof)) => (known == holds).then_some(proof),
            None => self.prove_anew(holds, formula),
        }
    }

    /// Whether a comparison of two numerals is true.
    fn compare_plainly(&self, formula: Term) -> Option<bool> {
        let &[left, right] = self.logic.terms.children(formula) else { return None };
        let left = self.number(left)?;
        let right = self.number(right)?;
        let relations = [(self.words.eq, left == right), (self.words.le, left <= right), (self.words.lt, left < right)];
        relations.into_iter().find(|own| Some(own.0) == self.head(formula)).map(|own| own.1)
    }

    fn prove_anew(&mut self, holds: bool, formula: Term) -> Option<Proof> {
        let words = self.words;
        let symbol = self.head(formula)?;
        let goal = self.signed(holds, formula);
        // Each way is a lemma, and what it needs of each side.
        let ways: &[(&str, &[(usize, bool)])] = match (symbol, holds) {
            (_, true) if symbol == words.truth => &[("trivial", &[])],
            (_, false) if symbol == words.falsity => &[("not_false", &[])],
            _ if symbol == words.truth || symbol == words.falsity => &[],
            (_, true) if symbol == words.not => return self.prove_as(false, self.child(formula, 0)),
            (_, false) if symbol == words.not => &[("not_not_intro", &[(0, true)])],
            (_, true) if symbol == words.and => &[("and_intro", &[(0, true), (1, true)])],
            (_, false) if symbol == words.and => {
                &[("not_and_of_left", &[(0, false)]), ("not_and_of_right", &[(1, false)])]
            }
            (_, true) if symbol == words.or => &[("or_left", &[(0, true)]), ("or_right", &[(1, true)])],
            (_, false) if symbol == words.or => &[("not_or_intro", &[(0, false), (1, false)])],
            (_, true) if symbol == words.imp => &[("imp_of_not", &[(0, false)]), ("imp_of_result", &[(1, true)])],
            (_, false) if symbol == words.imp => &[("not_imp_intro", &[(0, true), (1, false)])],
            (_, true) if symbol == words.iff => {
                &[("iff_of_both", &[(0, true), (1, true)]), ("iff_of_neither", &[(0, false), (1, false)])]
            }
            (_, false) if symbol == words.iff => {
                &[("not_iff_of_left", &[(0, true), (1, false)]), ("not_iff_of_right", &[(0, false), (1, true)])]
            }
            _ => return self.prove_atomic(holds, formula),
        };
        let sides = self.children(formula);
        ways.iter().find_map(|(lemma, needs)| {
            let premises: Option<Vec<_>> =
                needs.iter().map(|&(side, holds)| self.prove_as(holds, sides[side])).collect();
            Some(self.logic.by_for(lemma, &premises?, goal))
        })
    }

    fn prove_atomic(&mut self, holds: bool, formula: Term) -> Option<Proof> {
        let words = self.words;
        let symbol = self.head(formula)?;
        let (lemma, premise) = match (&self.children(formula)[..], holds) {
            (&[left, right], true) if symbol == words.eq => return self.equal(left, right),
            (&[left, right], false) if symbol == words.eq => return self.apart(left, right),
            (&[left, right], true) if symbol == words.le => return self.at_most(left, right),
            (&[left, right], false) if symbol == words.le => ("not_le_of_lt", self.below(right, left)?),
            (&[left, right], true) if symbol == words.lt => return self.below(left, right),
            (&[left, right], false) if symbol == words.lt => ("not_lt_of_le", self.at_most(right, left)?),
            (&[index, list], _) if symbol == words.member => return self.membership(holds, index, list),
            (_, true) if [words.recalls, words.spares, words.has_room].contains(&symbol) => {
                return self.about_stack(formula);
            }
            _ => {
                let meaning = self.unfold(formula)?;
                let value = self.prove_as(holds, self.child(meaning.formula, 1))?;
                return Some(self.by(if holds { "iff_mpr" } else { "not_by_iff" }, &[meaning, value], &[]));
            }
        };
        Some(self.by(lemma, &[premise], &[]))
    }

    fn membership(&mut self, holds: bool, index: Term, list: Term) -> Option<Proof> {
        let Some([first, others]) = self.parts(self.words.cons, list) else {
            return (!holds).then(|| self.by("absent_nil", &[], &[("i", index)]));
        };
        let is_first = self.apply(self.words.eq, &[index, first]);
        if !holds {
            let premises = [self.prove_as(false, is_first)?, self.membership(false, index, others)?];
            return Some(self.by("absent_cons", &premises, &[]));
        } else if let Some(same) = self.prove_as(true, is_first) {
            return Some(self.by("member_first", &[same], &[("l", others)]));
        }
        let later = self.membership(true, index, others)?;
        Some(self.by("member_later", &[later], &[("j", first)]))
    }

    /// The first comparison in a formula that is not decided.
    pub fn undecided_part(&mut self, formula: Term) -> Term {
        let words = self.words;
        let symbol = self.head(formula).unwrap_or(words.eq);
        if [words.not, words.and, words.or, words.imp, words.iff].contains(&symbol) {
            let open = self.children(formula).into_iter().find(|&side| self.decide(side).is_none());
            return open.map_or(formula, |side| self.undecided_part(side));
        }
        let inner = match [words.eq, words.le, words.lt].contains(&symbol) {
            true => self.open_flag(formula),
            false => self.unfold(formula).map(|meaning| self.child(meaning.formula, 1)),
        };
        inner.map_or(formula, |inner| self.undecided_part(inner))
    }

    /// The condition of an open choice between two constants that a comparison depends on.
    fn open_flag(&mut self, comparison: Term) -> Option<Term> {
        self.revisit();
        let support = self.unknowns_of(&[comparison]);
        self.path.open.clone().into_iter().find_map(|term| {
            let [condition, yes, no] = self.parts(self.words.choice, term)?;
            let unknown = self.apply(self.words.plus, &[term]);
            (support.contains(&unknown) && self.is_closed(yes) && self.is_closed(no)).then_some(condition)
        })
    }

    /// The formula that holds just if the condition with this code, or else the one before it, is met.
    pub fn condition(&mut self, flags: Term, code: i128) -> Option<Proof> {
        let even = self.numeral(code & !1);
        self.solve(self.words.tests, &[Some(flags), Some(even), None])
    }

    /// `settles flags code met`, if that is decided.
    pub fn settle_condition(&mut self, flags: Term, code: i128) -> Option<Proof> {
        let meaning = self.condition(flags, code)?;
        let (holds, proof) = self.decide(self.child(meaning.formula, 2))?;
        let even = self.by(if holds { "settles_met" } else { "settles_unmet" }, &[meaning, proof], &[]);
        if code % 2 == 0 {
            return Some(even);
        }
        let met = i128::from(holds);
        let premises = [
            even,
            self.logic.equation(self.words.modulo, [code - 1, 2, 0]),
            self.add_numerals(code - 1, 1),
            self.add_numerals(met, 1 - met),
        ];
        Some(self.by("settles_opposite", &premises, &[]))
    }
}
