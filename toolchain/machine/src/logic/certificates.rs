//! Proves what `arithmetic` has decided: that a term has its normal form, and that a form is a sum of facts.

use super::arithmetic::Reason;
use super::{Logic, Proof, Term};
use crate::domain::{Bound, Linear};

/// The terms and the constant of a normal form, or of its tail.
type Tail<'a> = (&'a [(Term, i128)], i128);

const DECIDED: &str = "the same facts have decided it before";

impl Logic<'_> {
    pub fn normal(&mut self, form: &Linear) -> Term {
        self.terms.normal_form(&form.terms, form.constant)
    }

    fn with_visible<T>(&mut self, count: usize, work: impl FnOnce(&mut Self) -> T) -> T {
        let before = std::mem::replace(&mut self.known.visible, count);
        let result = work(self);
        self.known.visible = before;
        result
    }

    /// `term = its normal form`
    pub(super) fn prove_form(&mut self, term: Term) -> Proof {
        let form = self.form(term);
        let normal = self.normal(&form);
        if !self.is_proving {
            let formula = self.terms.apply(self.symbols.eq, &[term, normal]);
            return self.decided(formula);
        } else if let Some(&known) = self.known.form_proofs.get(&term) {
            return known;
        }
        self.used_terms.insert(term);
        let proof = match self.terms.children(term).to_vec()[..] {
            _ if form.as_unknown() == Some(term) => self.by("normal_unknown", &[], &[term]),
            _ if term == normal => {
                self.used_terms.extend(form.unknowns());
                self.by("eq_refl", &[], &[term])
            }
            [factor, first, second] => {
                let [left, right] = [first, second].map(|part| self.form(part));
                let sum = self.add_up(self.terms.as_integer(factor).expect(DECIDED), &left, &right);
                let premises = [self.prove_form(first), self.prove_form(second), sum];
                if self.terms.children(sum.formula)[0] == term { sum } else { self.by("normal_sum", &premises, &[]) }
            }
            _ => {
                let visible = self.meaning(term).visible;
                self.with_visible(visible, |this| this.prove_division(term)).expect(DECIDED)
            }
        };
        *self.known.form_proofs.entry(term).or_insert(proof)
    }

    fn prove_division(&mut self, term: Term) -> Option<Proof> {
        let (meaning, &[divisor, whole]) = (self.meaning(term), self.terms.children(term)) else { return None };
        let ([quotient, remainder], divisor) = (meaning.division.as_ref()?, self.terms.number(divisor)?);
        let sides = [self.prove_form(whole), self.add_up(divisor, quotient, remainder)];
        let (rest, limit) = (self.normal(remainder), self.terms.integer(divisor));
        let mut premises = vec![self.by("eq_meet", &sides, &[]), self.prove_entailed(remainder)];
        premises.push(self.solve(self.symbols.int_lt, &[Some(rest), Some(limit)])?);
        if self.terms.head(term) == Some(self.symbols.wrap) {
            return Some(self.by("wrap_known", &premises, &[]));
        }
        premises.push(self.prove_entailed(quotient));
        Some(self.by("quotient_known", &premises, &[]))
    }

    /// `factor * left + right = its normal form`
    pub fn add_up(&mut self, factor: i128, left: &Linear, right: &Linear) -> Proof {
        if !self.is_proving {
            let [first, second, sum] = [left, right, &right.plus(factor, left)].map(|form| self.normal(form));
            let whole = self.terms.linear(factor, first, second);
            let formula = self.terms.apply(self.symbols.eq, &[whole, sum]);
            return self.decided(formula);
        }
        self.merge(factor, (&left.terms, left.constant), (&right.terms, right.constant))
    }

    /// `factor * form + 0 = its normal form`
    pub fn add_up_scaled(&mut self, factor: i128, form: &Linear) -> Proof {
        if factor != 0 {
            return self.add_up(factor, form, &Linear::default());
        }
        let whole = self.normal(form);
        self.by("linear_zero_times", &[], &[whole])
    }

    fn merge(&mut self, factor: i128, left: Tail, right: Tail) -> Proof {
        let [left_rest, right_rest] = [left, right].map(|(terms, constant)| (terms.get(1..).unwrap_or(&[]), constant));
        match (left.0.first().copied(), right.0.first().copied()) {
            (None, _) if left.1 == 0 => {
                let parts = [self.terms.integer(factor), self.terms.normal_form(right.0, right.1)];
                self.by("linear_no_multiple", &[], &parts)
            }
            (_, None) if (factor, right.1) == (1, 0) => {
                let whole = self.terms.normal_form(left.0, left.1);
                self.by("linear_once", &[], &[whole])
            }
            (None, None) => {
                let [first, second, sum] =
                    [left.1, right.1, factor * left.1 + right.1].map(|own| self.terms.integer(own));
                let whole = self.terms.linear(factor, first, second);
                let formula = self.terms.apply(self.symbols.eq, &[whole, sum]);
                self.left_open(formula)
            }
            (Some((unknown, own)), Some((other, theirs))) if unknown == other => {
                let premises =
                    [self.merge(factor, (&[], own), (&[], theirs)), self.merge(factor, left_rest, right_rest)];
                self.by(if factor * own + theirs == 0 { "merge_cancel" } else { "merge_both" }, &premises, &[unknown])
            }
            (Some((unknown, own)), other) if other.is_none_or(|other| unknown < other.0) => {
                let premises = [self.merge(factor, (&[], own), (&[], 0)), self.merge(factor, left_rest, right)];
                self.by("merge_left", &premises, &[unknown])
            }
            _ => {
                let (rest, own) = (self.merge(factor, left, right_rest), self.terms.integer(right.0[0].1));
                self.by("merge_right", &[rest], &[own, right.0[0].0])
            }
        }
    }

    /// `factor * first + second = its value`, from equations of natural numbers.
    pub(super) fn prove_numerals(&mut self, [factor, first, second]: [i128; 3]) -> Proof {
        let (product, symbols) = (factor * first, self.symbols);
        let names = [["product_of_pluses", "product_plus_minus"], ["product_minus_plus", "product_of_minuses"]];
        let equation = self.equation(symbols.mul, [factor, first, product].map(i128::abs));
        let multiplied = self.by(names[usize::from(factor < 0)][usize::from(first < 0)], &[equation], &[]);

        let is_swapped = product < 0 && second >= 0;
        let (left, right) = if is_swapped { (second, product) } else { (product, second) };
        let (name, numbers) = match [left, right, left + right].map(|own| own < 0) {
            [false, false, _] => ("sum_of_pluses", [left, right, left + right]),
            [true, ..] => ("sum_of_minuses", [left, right, left + right]),
            [_, _, false] => ("sum_stays_plus", [right, left + right, left]),
            _ => ("sum_turns_minus", [left, left + right, right]),
        };
        let equation = self.equation(symbols.add, numbers.map(i128::abs));
        let mut added = self.by(name, &[equation], &[]);
        if is_swapped {
            added = self.by("sum_swapped", &[added], &[]);
        }
        self.by("linear_numerals", &[multiplied, added], &[])
    }

    /// `nonneg` of its normal form.
    pub(super) fn prove_entailed(&mut self, fact: &Linear) -> Proof {
        let (tight, visible) = (fact.tightened(), self.known.visible);
        let bound = self.known.system.bound(&tight, 0, &|own| own < visible).expect(DECIDED);
        self.prove_bounded(fact, bound)
    }

    /// The same, from a bound for the fact once it is tightened.
    pub fn prove_bounded(&mut self, fact: &Linear, bound: Bound) -> Proof {
        let tight = fact.tightened();
        let part =
            |(index, factor): (usize, i128)| (factor, self.known.system.facts[index].clone(), self.prove_fact(index));
        let parts: Vec<_> = bound.multiples.into_iter().map(part).collect();
        let proof = self.derive(&tight, bound.scale, &parts);
        self.derive(fact, 1, &[(fact.divisor(), tight, proof)])
    }

    /// The sum of these multiples of facts is less than `scale` more than `scale` times the goal.
    fn derive(&mut self, goal: &Linear, scale: i128, parts: &[(i128, Linear, Proof)]) -> Proof {
        if let [(_, fact, proof)] = parts
            && fact == goal
        {
            return *proof;
        }
        let total = parts.iter().map(|(factor, fact, _)| factor * fact.constant).sum::<i128>();
        let mut sum = Linear::constant(scale * goal.constant + scale - 1 - total);
        let slack = self.terms.numeral(sum.constant);
        let mut proof = self.by("plus_nonneg", &[], &[slack]);
        for (factor, fact, own) in parts {
            let equation = self.add_up(*factor, fact, &sum);
            (proof, sum) = (self.by("facts_added", &[*own, proof, equation], &[]), sum.plus(*factor, fact));
        }
        if sum == *goal {
            return proof;
        }
        let premises = [proof, self.add_up(-scale, goal, &sum), self.equation(self.symbols.add, [scale - 1, 1, scale])];
        self.by("fact_rounded", &premises, &[])
    }

    fn prove_fact(&mut self, index: usize) -> Proof {
        if let Some(&known) = self.known.fact_proofs.get(&index) {
            return known;
        }
        let stated = match self.known.reasons[index].clone() {
            Reason::Shown(proof, fact) => {
                let proof = self.derive(&fact.tightened(), fact.divisor(), &[(1, (*fact).clone(), proof)]);
                return *self.known.fact_proofs.entry(index).or_insert(proof);
            }
            Reason::Assumed(proof, number) => {
                self.used_facts.extend(number);
                proof
            }
            Reason::Range { unknown, part, visible } => self.with_visible(visible, |this| this.range(unknown))[part],
            Reason::Apart { proof, is_above } => {
                let value = self.terms.children(self.terms.children(proof.formula)[0])[0];
                let sign = self.with_visible(index, |this| this.sign(value, is_above)).expect(DECIDED);
                self.by(if is_above { "above_of_ne" } else { "below_of_ne" }, &[proof, sign], &[])
            }
        };
        let (slack, kind) = self.slack_term(stated.formula).expect(DECIDED);
        let (fact, equation) = (self.form(slack), self.prove_form(slack));
        let is_normal = kind == "nonneg" && slack == self.normal(&fact);
        let proof = if is_normal { stated } else { self.by(&format!("fact_of_{kind}"), &[stated, equation], &[]) };
        let proof = self.derive(&fact.tightened(), fact.divisor(), &[(1, fact, proof)]);
        *self.known.fact_proofs.entry(index).or_insert(proof)
    }

    /// The facts before this one give its opposite.
    pub(super) fn prove_clash(&mut self, index: usize, opposite: &Linear, goal: Term) -> Proof {
        let fact = self.known.system.facts[index].clone();
        let against = self.with_visible(index, |this| this.prove_entailed(opposite));
        let premises = [self.prove_fact(index), against, self.add_up(1, &fact, opposite)];
        self.by("facts_clash", &premises, &[goal])
    }
}
