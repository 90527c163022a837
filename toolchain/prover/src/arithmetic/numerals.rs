//! Arithmetic on hexadecimal numerals, digit by digit. The tables for single digits are proved as they are needed.

use crate::engine::{Engine, Result};
use crate::logic::Proof;
use crate::terms::{Head, Term};
use mm0_library::recurse;
use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive, Zero};

/// A larger product or power is left as it is.
const MOST_BITS: u64 = 1 << 14;

impl Engine<'_> {
    pub fn digit(&self, term: Term) -> Option<usize> {
        self.symbols.digits.iter().position(|&digit| self.head(term) == Head::Apply(digit))
    }

    fn digits(&self, mut term: Term) -> Vec<u8> {
        let mut digits = Vec::new();
        while let Some([high, low]) = self.as_call(self.symbols.hex, term) {
            digits.extend(self.digit(low).map(|digit| digit as u8));
            term = high;
        }
        digits.extend(self.digit(term).map(|digit| digit as u8));
        digits
    }

    pub fn number(&self, term: Term) -> Option<BigInt> {
        self.traits(term).is_numeral.then(|| BigInt::from_radix_le(num_bigint::Sign::Plus, &self.digits(term), 16))?
    }

    pub fn small(&mut self, number: usize) -> Term {
        self.numeral(&number.into())
    }

    /// The number is not negative.
    pub fn numeral(&mut self, number: &BigInt) -> Term {
        let digits: Vec<_> = number
            .to_radix_be(16)
            .1
            .into_iter()
            .map(|digit| self.apply(self.symbols.digits[usize::from(digit)], &[]))
            .collect();
        digits[1..].iter().fold(digits[0], |high, &low| self.apply(self.symbols.hex, &[high, low]))
    }

    /// The value of a term that has only numerals and arithmetic.
    pub fn ground_value(&mut self, term: Term) -> Option<BigInt> {
        let (traits, symbols) = (self.traits(term), self.symbols);
        if traits.is_numeral || traits.has_variable || traits.has_meta || traits.sort != symbols.nat {
            return self.number(term);
        }
        if let Some(known) = self.arithmetic.ground_values.get(&term) {
            return known.clone();
        }
        let parts: Option<Vec<_>> =
            self.children(term).to_vec().into_iter().map(|part| recurse(|| self.ground_value(part))).collect();
        let value = match (self.head(term), parts.as_deref()) {
            (Head::Apply(symbol), Some([only])) if symbol == symbols.suc => Some(only + 1),
            (Head::Apply(symbol), Some([left, right])) => match symbol {
                _ if symbol == symbols.add => Some(left + right),
                _ if symbol == symbols.hex => Some(left * 16 + right),
                _ if symbol == symbols.sub => Some((left - right).max(BigInt::ZERO)),
                _ if symbol == symbols.mul => (left.bits() + right.bits() <= MOST_BITS).then(|| left * right),
                _ if symbol == symbols.div => Some(left.checked_div(right).unwrap_or_default()),
                _ if symbol == symbols.modulo => Some(if right.is_zero() { left.clone() } else { left % right }),
                _ if symbol == symbols.pow => {
                    let is_small =
                        |&exponent: &u32| left.bits().saturating_sub(1).max(1) * u64::from(exponent) <= MOST_BITS;
                    right.to_u32().filter(is_small).map(|exponent| left.pow(exponent))
                }
                _ => None,
            },
            _ => None,
        };
        self.arithmetic.ground_values.entry(term).or_insert(value).clone()
    }

    /// That a term with a ground value equals its numeral.
    pub fn evaluate_ground(&mut self, term: Term) -> Result<Option<Proof>> {
        if self.traits(term).is_numeral {
            return Ok(None);
        }
        if let Some(&known) = self.arithmetic.results.get(&term) {
            return Ok(Some(known));
        }
        let parts = self.within(term, &mut Self::evaluate_ground)?;
        let root = self.operation(self.result(term, parts))?;
        let all = self.then(parts, root)?;
        self.arithmetic.results.extend(all.map(|all| (term, all)));
        Ok(all)
    }

    /// Whether the library has come as far as arithmetic.
    pub fn has_numerals(&self) -> bool {
        self.find_theorem("mod_numeral").is_some()
    }

    /// One step of `simp`: an operation on numerals, or their comparison.
    pub fn compute(&mut self, term: Term) -> Result<Option<Proof>> {
        let parts = self.children(term);
        if parts.is_empty() || !parts.iter().all(|&part| self.traits(part).is_numeral) || !self.has_numerals() {
            return Ok(None);
        }
        match self.compare_ground(term)? {
            Some((value, proof)) => {
                self.rule(if value { "iff_true_intro" } else { "iff_false_intro" }, &[proof], &[]).map(Some)
            }
            None => self.operation(term),
        }
    }

    /// Whether a comparison of ground terms is true.
    pub fn ground_truth(&mut self, formula: Term) -> Option<bool> {
        let (Head::Apply(symbol), &[left, right], symbols) = (self.head(formula), self.children(formula), self.symbols)
        else {
            return None;
        };
        [symbols.eq, symbols.le, symbols.lt].contains(&symbol).then_some(())?;
        let order = self.ground_value(left)?.cmp(&self.ground_value(right)?);
        Some(order.is_eq() && symbol != symbols.lt || order.is_lt() && symbol != symbols.eq)
    }

    /// The same, with a proof of it or of its negation.
    pub fn compare_ground(&mut self, formula: Term) -> Result<Option<(bool, Proof)>> {
        let Some(value) = self.ground_truth(formula) else { return Ok(None) };
        let parts = self.within(formula, &mut Self::evaluate_ground)?;
        let (plain, symbols) = (self.result(formula, parts), self.symbols);
        let [left, right] = [0, 1].map(|index| self.children(plain)[index]);
        let proof =
            match (self.head(plain) == Head::Apply(symbols.eq), self.head(plain) == Head::Apply(symbols.lt), value) {
                (true, _, true) => self.refl(left)?,
                (true, ..) if self.number(left) < self.number(right) => {
                    self.less(left, right).and_then(|less| self.rule("ne_of_lt", &[less], &[]))?
                }
                (true, ..) => self.less(right, left).and_then(|less| self.rule("ne_of_gt", &[less], &[]))?,
                (_, true, true) => self.less(left, right)?,
                (_, true, false) => {
                    self.at_most(right, left).and_then(|most| self.rule("not_lt_of_le", &[most], &[]))?
                }
                (_, false, true) => self.at_most(left, right)?,
                (_, false, false) => self.less(right, left).and_then(|less| self.rule("not_le_of_lt", &[less], &[]))?,
            };
        let whole = if value { formula } else { self.not(formula) };
        let parts = if value { parts } else { self.congruence(whole, &[parts])? };
        Ok(Some((value, self.backward(parts, proof)?)))
    }

    /// `small + difference = large`
    fn difference(&mut self, small: Term, large: Term) -> Result<Proof> {
        let difference = self.number(large).unwrap_or_default() - self.number(small).unwrap_or_default();
        let difference = self.numeral(&difference.abs());
        self.sum(small, difference)
    }

    fn at_most(&mut self, small: Term, large: Term) -> Result<Proof> {
        self.difference(small, large).and_then(|sum| self.rule("le_of_add", &[sum], &[]))
    }

    fn less(&mut self, small: Term, large: Term) -> Result<Proof> {
        let next = self.successor(small)?;
        let sum = self.difference(self.sides(next)[1], large)?;
        self.rule("lt_of_add", &[next, sum], &[])
    }

    fn successor(&mut self, numeral: Term) -> Result<Proof> {
        let one = self.small(1);
        self.sum(numeral, one)
    }

    /// `earlier + 1 = numeral`, which is not zero.
    pub fn predecessor(&mut self, numeral: Term) -> Result<Proof> {
        let earlier = self.number(numeral).unwrap_or_default() - 1;
        let earlier = self.numeral(&earlier);
        self.successor(earlier)
    }

    /// Its arguments are numerals.
    fn operation(&mut self, term: Term) -> Result<Option<Proof>> {
        let (symbols, false, Some(value)) = (self.symbols, self.traits(term).is_numeral, self.ground_value(term))
        else {
            return Ok(None);
        };
        let (Head::Apply(symbol), result) = (self.head(term), self.numeral(&value)) else { return Ok(None) };
        let (left, right) = (self.children(term)[0], self.children(term)[self.children(term).len() - 1]);
        let (lemma, premises) = match symbol {
            _ if symbol == symbols.add => return self.sum(left, right).map(Some),
            _ if symbol == symbols.mul => return self.product(left, right).map(Some),
            _ if symbol == symbols.pow => return self.power(left, right).map(Some),
            _ if symbol == symbols.suc => ("suc_numeral", vec![self.successor(left)?]),
            _ if symbol == symbols.hex => {
                let spelled = self.rule("hex_eq", &[], &[left, right])?;
                let rest = self.evaluate_ground(self.sides(spelled)[1])?;
                return self.then(Some(spelled), rest);
            }
            _ if symbol == symbols.sub && value.is_zero() => ("sub_of_le", vec![self.at_most(left, right)?]),
            _ if symbol == symbols.sub => ("sub_of_add", vec![self.sum(right, result)?]),
            _ if self.digit(right) == Some(0) => {
                return self.rule(if symbol == symbols.div { "div_zero" } else { "mod_zero" }, &[], &[left]).map(Some);
            }
            _ => {
                let quotient = self.number(left).unwrap_or_default() / self.number(right).unwrap_or(1.into());
                let quotient = self.numeral(&quotient);
                let product = self.product(right, quotient)?;
                let sum = self.difference(self.sides(product)[1], left)?;
                let remainder = self.children(self.sides(sum)[0])[1];
                (
                    if symbol == symbols.div { "div_numeral" } else { "mod_numeral" },
                    vec![product, sum, self.less(remainder, right)?],
                )
            }
        };
        self.rule(lemma, &premises, &[]).map(Some)
    }

    /// Proves what an operation gives only once.
    pub(super) fn remembered(
        &mut self,
        symbol: u32,
        operands: [Term; 2],
        work: impl FnOnce(&mut Self) -> Result<Proof>,
    ) -> Result<Proof> {
        let term = self.apply(symbol, &operands);
        if let Some(&known) = self.arithmetic.results.get(&term) {
            return Ok(known);
        }
        let proof = recurse(|| work(self))?;
        Ok(*self.arithmetic.results.entry(term).or_insert(proof))
    }

    fn table_entry(&mut self, name: String, work: impl FnOnce(&mut Self) -> Result<Proof>) -> Result<Proof> {
        self.generated(&name, work).and_then(|number| self.theorem(number, &[]))
    }

    pub(super) fn sum(&mut self, left: Term, right: Term) -> Result<Proof> {
        let hex = self.symbols.hex;
        self.remembered(self.symbols.add, [left, right], |this| {
            match (this.as_call(hex, left), this.as_call(hex, right)) {
                _ if this.digit(right) == Some(0) => this.rule("add_zero", &[], &[left]),
                _ if this.digit(left) == Some(0) => this.rule("zero_add", &[], &[right]),
                (None, None) => {
                    let [first, second] = [left, right].map(|digit| this.digit(digit).unwrap_or(0));
                    this.table_entry(format!("sum_{first}_{second}"), |this| this.digit_sum(left, right))
                }
                (None, Some(_)) => this.sum(right, left).and_then(|swapped| this.rule("add_swap", &[swapped], &[])),
                (Some([high, low]), other) => {
                    let mut premises = vec![this.sum(low, other.map_or(right, |[_, low]| low))?];
                    premises.extend(other.map(|[other, _]| this.sum(high, other)).transpose()?);
                    let has_carry = this.digit(this.sides(premises[0])[1]).is_none();
                    if has_carry {
                        premises.push(this.successor(this.result(high, premises.get(1).copied()))?);
                    }
                    let lemmas = [["hex_add_digit", "hex_add_digit_carry"], ["hex_add", "hex_add_carry"]];
                    this.rule(lemmas[usize::from(other.is_some())][usize::from(has_carry)], &premises, &[high])
                }
            }
        })
    }

    fn digit_sum(&mut self, left: Term, right: Term) -> Result<Proof> {
        match (self.digit(left).unwrap_or(0), self.digit(right)) {
            (15, Some(1)) => self.rule("fifteen_add_one", &[], &[]),
            (value, Some(1)) => {
                let next = self.small(value + 1);
                self.unfold(next).and_then(|meaning| self.rule("add_one_of_suc", &[meaning], &[]))
            }
            _ => {
                let step = self.predecessor(right)?;
                let earlier = self.sum(left, self.children(self.sides(step)[0])[0])?;
                let next = self.successor(self.sides(earlier)[1])?;
                self.rule("add_step", &[earlier, step, next], &[])
            }
        }
    }

    pub(super) fn product(&mut self, left: Term, right: Term) -> Result<Proof> {
        let (hex, rows) =
            (self.symbols.hex, |this: &Self, term| this.digits(term).iter().filter(|&&digit| digit != 0).count());
        self.remembered(self.symbols.mul, [left, right], |this| match (this.digit(left), this.digit(right)) {
            (_, Some(value @ 0..2)) => this.rule(["mul_zero", "mul_one"][value], &[], &[left]),
            (Some(value @ 0..2), _) => this.rule(["zero_mul", "one_mul"][value], &[], &[right]),
            (Some(first), Some(second)) => this.table_entry(format!("product_{first}_{second}"), |this| {
                let step = this.predecessor(right)?;
                let earlier = this.product(left, this.children(this.sides(step)[0])[0])?;
                let next = this.sum(this.sides(earlier)[1], left)?;
                this.rule("mul_step", &[earlier, step, next], &[])
            }),
            (digit, _)
                if let Some([high, low]) =
                    this.as_call(hex, right).filter(|_| digit.is_some() || rows(this, right) <= rows(this, left)) =>
            {
                let upper = this.product(left, high)?;
                if this.digit(low) == Some(0) {
                    return this.rule("hex_mul_zero", &[upper], &[]);
                }
                let (lower, zero) = (this.product(left, low)?, this.small(0));
                let shifted = this.apply(hex, &[this.sides(upper)[1], zero]);
                let sum = this.sum(shifted, this.sides(lower)[1])?;
                this.rule("hex_mul", &[upper, lower, sum], &[])
            }
            _ => this.product(right, left).and_then(|swapped| this.rule("mul_swap", &[swapped], &[])),
        })
    }

    fn power(&mut self, base: Term, exponent: Term) -> Result<Proof> {
        self.remembered(self.symbols.pow, [base, exponent], |this| {
            let value = this.number(exponent).unwrap_or_default();
            if value.is_zero() {
                return this.rule("pow_zero", &[], &[base]);
            }
            let is_odd = value.bit(0);
            let smaller = this.numeral(&if is_odd { value - 1 } else { value / 2 });
            let (earlier, step) = (
                this.power(base, smaller)?,
                if is_odd { this.successor(smaller)? } else { this.sum(smaller, smaller)? },
            );
            let so_far = this.sides(earlier)[1];
            let product = this.product(so_far, if is_odd { base } else { so_far })?;
            this.rule(if is_odd { "pow_step" } else { "pow_double" }, &[earlier, step, product], &[])
        })
    }
}
