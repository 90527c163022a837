//! Brings a number to its linear form.

use super::{Form, Reasoner};
use crate::domain::Linear;
use crate::logic::{Proof, Term};
use mm0_library::recurse;
use std::rc::Rc;

/// A product with a larger coefficient is an unknown of its own, so that no sum overflows.
const LARGEST_COEFFICIENT: i128 = 1 << 90;
/// A hash is not linear for any purpose.
const LARGEST_ODD_FACTOR: i128 = 1 << 32;

impl Reasoner<'_> {
    pub fn form(&mut self, term: Term) -> Rc<Form> {
        let is_closed = self.is_closed(term);
        let known = if is_closed { self.made.forms.get(&term) } else { None };
        if let Some(known) = known.or_else(|| self.path.forms.get(&term)) {
            return known.clone();
        }
        let mut form = recurse(|| self.new_form(term));
        if !is_closed || form.linear.as_constant().is_none() {
            return self.path.forms.entry(term).or_insert(Rc::new(form)).clone();
        }
        if self.number(term).is_none() {
            form.proof = self.lasting(form.proof);
        }
        self.made.forms.entry(term).or_insert(Rc::new(form)).clone()
    }

    pub fn linear(&mut self, term: Term) -> Linear {
        self.form(term).linear.clone()
    }

    /// Its value, if its form has no unknown.
    pub fn constant(&mut self, term: Term) -> Option<i128> {
        self.number(term).or_else(|| self.form(term).linear.as_constant())
    }

    /// The form of the left side of an equation, which is that of its right.
    pub(super) fn form_by(&mut self, equation: Proof) -> Form {
        let form = self.form(self.child(equation.formula, 1));
        Form { linear: form.linear.clone(), proof: self.by("form_of_equal", &[equation, form.proof], &[]) }
    }

    fn new_form(&mut self, term: Term) -> Form {
        let words = self.words;
        if let Some(value) = self.number(term) {
            let integer = self.apply(words.plus, &[term]);
            return Form { linear: Linear::constant(value), proof: self.refl(integer) };
        }
        let Some(symbol) = self.head(term) else { return self.atom(term) };
        let form = match self.children(term)[..] {
            [left, right] if symbol == words.add => Some(self.sum_form(left, right)),
            [left, right] if symbol == words.sub => self.difference_form(left, right),
            [left, right] if symbol == words.mul => self.product_form(left, right),
            [_, _] if [words.div, words.modulo, words.pow].contains(&symbol) => {
                self.computed_form(term).or_else(|| self.division_form(term))
            }
            [left, right] if [words.band, words.bor, words.bxor].contains(&symbol) => {
                self.bitwise_form(symbol, left, right)
            }
            [condition, yes, no] if symbol == words.choice => self.choice_form(condition, yes, no),
            _ if symbol == words.item => {
                let (value, equation) = self.resolve(term);
                (value != term).then(|| self.form_by(equation))
            }
            _ => self.unfold(term).map(|equation| self.form_by(equation)),
        };
        form.unwrap_or_else(|| self.atom(term))
    }

    fn sum_form(&mut self, left: Term, right: Term) -> Form {
        let [left, right] = [left, right].map(|side| self.form(side));
        let sum = self.logic.add_up(1, &left.linear, &right.linear);
        Form {
            linear: left.linear.plus(1, &right.linear),
            proof: self.by("form_of_sum", &[left.proof, right.proof, sum], &[]),
        }
    }

    fn difference_form(&mut self, left: Term, right: Term) -> Option<Form> {
        let [first, second] = [left, right].map(|side| self.form(side));
        let linear = first.linear.plus(-1, &second.linear);
        if let Some(sign) = self.nonneg(&linear) {
            let sum = self.logic.add_up(-1, &second.linear, &first.linear);
            return Some(Form {
                linear,
                proof: self.by("form_of_difference", &[first.proof, second.proof, sum, sign], &[]),
            });
        }
        if let Some(order) = self.at_most(left, right) {
            let equation = self.by("sub_of_le", &[order], &[]);
            return Some(self.form_by(equation));
        }
        self.wish = Some(self.apply(self.words.le, &[right, left]));
        None
    }

    fn product_form(&mut self, left: Term, right: Term) -> Option<Form> {
        let [left, right] = [left, right].map(|side| self.form(side));
        let (lemma, fixed, other) = match left.linear.as_constant() {
            Some(0..) => ("form_of_multiple", left, right),
            _ => ("form_of_scaled", right, left),
        };
        let factor = fixed.linear.as_constant()?;
        let coefficients = other.linear.terms.iter().map(|term| term.1).chain([other.linear.constant]);
        let largest = coefficients.map(i128::abs).max()?.checked_mul(factor)?;
        let is_hash = factor >> factor.trailing_zeros().min(126) > LARGEST_ODD_FACTOR;
        if !other.linear.terms.is_empty() && (is_hash || largest > LARGEST_COEFFICIENT) {
            return None;
        }
        let product = self.logic.add_up_scaled(factor, &other.linear);
        Some(Form {
            linear: other.linear.times(factor),
            proof: self.by(lemma, &[fixed.proof, other.proof, product], &[]),
        })
    }

    /// `term = numeral`
    pub(super) fn as_numeral(&mut self, term: Term) -> Option<Proof> {
        let value = self.plain_value(term)?;
        let numeral = self.numeral(value);
        self.equal(term, numeral)
    }

    /// A quotient, a remainder or a power of two constants.
    fn computed_form(&mut self, term: Term) -> Option<Form> {
        let symbol = self.head(term)?;
        let sides = self.children(term);
        let right = self.plain_value(sides[1])?;
        let left = self.constant(sides[0])?;
        let value = match symbol {
            _ if symbol == self.words.pow => left.checked_pow(right.try_into().ok()?)?,
            _ if symbol == self.words.div => left.checked_div(right)?,
            _ => left.checked_rem(right)?,
        };
        let equations = [self.as_numeral(sides[0])?, self.as_numeral(sides[1])?];
        let numerals = self.congruence(symbol, &equations);
        let computed = self.logic.equation(symbol, [left, right, value]);
        let equation = self.trans(numerals, computed);
        Some(self.form_by(equation))
    }

    fn division_form(&mut self, term: Term) -> Option<Form> {
        let symbol = self.head(term).filter(|&symbol| symbol != self.words.pow)?;
        let [whole, divisor] = [0, 1].map(|index| self.form(self.child(term, index)));
        let modulus = divisor.linear.as_constant().filter(|&value| value > 0)?;
        let (quotient, rounded) = self.floor(modulus, &whole.linear);
        let positive = self.compare_numerals(self.words.lt, 0, modulus);
        let mut premises = vec![whole.proof, divisor.proof, positive, rounded];
        if symbol == self.words.div {
            if quotient.terms.len() > 1 {
                self.note_bounds(&quotient, false);
            }
            return Some(Form { linear: quotient, proof: self.by("form_of_quotient", &premises, &[]) });
        }
        if quotient.as_constant().is_none() {
            self.note_remainder(modulus, &whole.linear, &quotient, rounded);
        }
        premises.push(self.logic.add_up(-modulus, &quotient, &whole.linear));
        Some(Form {
            linear: whole.linear.plus(-modulus, &quotient),
            proof: self.by("form_of_remainder", &premises, &[]),
        })
    }

    fn choice_form(&mut self, condition: Term, yes: Term, no: Term) -> Option<Form> {
        let Some((holds, proof)) = self.decide(condition) else {
            self.wish = Some(self.undecided_part(condition));
            return None;
        };
        let equation = self.by(if holds { "if_pos" } else { "if_neg" }, &[proof], &[("a", yes), ("b", no)]);
        Some(self.form_by(equation))
    }

    /// A bound that can be read off a term. Finding its form instead could fix a wrap that the next test rules out.
    fn ceiling(&mut self, term: Term) -> Option<i128> {
        let words = self.words;
        if let Some(value) = self.number(term) {
            return Some(value);
        }
        let (Some(symbol), &[left, right]) = (self.head(term), self.logic.terms.children(term)) else {
            let is_plain = self.head(term).is_none_or(|symbol| symbol == words.peek || symbol == words.lowest_bit);
            return is_plain.then(|| self.rough_ceiling(term))?;
        };
        match symbol {
            _ if symbol == words.item => self.rough_ceiling(term),
            _ if symbol == words.modulo => Some(self.number(right)? - 1),
            _ if symbol == words.div => self.ceiling(left)?.checked_div(self.number(right)?),
            _ if symbol == words.band => [self.ceiling(left), self.ceiling(right)].into_iter().flatten().min(),
            _ if symbol == words.add => self.ceiling(left)?.checked_add(self.ceiling(right)?),
            _ if symbol == words.mul => self.ceiling(left)?.checked_mul(self.ceiling(right)?),
            _ if symbol == words.bor || symbol == words.bxor => {
                let larger = self.ceiling(left)?.max(self.ceiling(right)?);
                Some(larger.checked_ilog2().map_or(0, |log| (2 << log) - 1))
            }
            _ => None,
        }
    }

    fn rough_ceiling(&mut self, term: Term) -> Option<i128> {
        let form = self.form(term);
        self.rough_range(&form.linear)[1]
    }

    /// A term that is `term % modulus`, and that equation. It has no remainder if that plainly changes nothing.
    pub fn reduce(&mut self, term: Term, modulus: i128) -> (Term, Proof) {
        let words = self.words;
        if let Some(value) = self.number(term) {
            return (
                self.numeral(value % modulus),
                self.logic.equation(words.modulo, [value, modulus, value % modulus]),
            );
        }
        if let Some([inner, divisor]) = self.parts(words.modulo, term)
            && let Some(divisor @ 1..) = self.number(divisor).filter(|&divisor| divisor <= modulus)
        {
            let premises =
                [self.compare_numerals(words.le, divisor, modulus), self.compare_numerals(words.lt, 0, divisor)];
            return (term, self.by("reduced_already", &premises, &[("a", inner)]));
        }
        let limit = self.numeral(modulus);
        if self.ceiling(term).is_some_and(|ceiling| ceiling < modulus)
            && let Some(small) = self.below(term, limit)
        {
            return (term, self.by("mod_of_lt", &[small], &[]));
        }
        let remainder = self.apply(words.modulo, &[term, limit]);
        (remainder, self.refl(remainder))
    }

    /// That two numbers are the same word.
    pub fn congruent(&mut self, left: Term, right: Term) -> Option<Proof> {
        if left == right {
            return Some(self.by("congruent_self", &[], &[("a", left)]));
        }
        let [first, second] = [left, right].map(|side| self.form(side));
        if let Some(words @ Linear { .. }) = first.linear.plus(-1, &second.linear).divided(super::WORD) {
            let sum = self.logic.add_up(super::WORD, &words, &second.linear);
            return Some(self.by("congruent_forms", &[first.proof, second.proof, sum], &[]));
        }
        let [left, right] = [left, right].map(|side| self.with_numeral(self.words.modulo, side, super::WORD));
        let equation = self.equal(left, right)?;
        Some(self.by("congruent_intro", &[equation], &[]))
    }
}
