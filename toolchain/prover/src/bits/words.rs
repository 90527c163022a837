//! Reads terms as operations on words.

use super::encoding::Encoding;
use crate::engine::Result;
use crate::logic::Proof;
use crate::terms::{Head, Term};
use foldhash::HashMap;
use mm0_library::recurse;
use num_bigint::BigInt;
use num_traits::{One, Zero};
use std::collections::BTreeSet;

/// A word with more bits counts as having no bound.
pub const WIDEST: u64 = 4096;

#[derive(Clone, Copy)]
pub enum Word {
    Numeral,
    /// With the start of the names of its lemmas, and its operands.
    Bitwise(&'static str, Term, Term),
    Sum(Term, Term),
    Difference(Term, Term),
    /// These three are by a numeral. The last is `a % 2 ^ k`.
    Left(Term, u64),
    Right(Term, u64),
    Low(Term, u64),
    Choice(Term, Term, Term),
    /// It is proved equal to a term of the other kinds.
    Alias(Proof),
    Opaque,
}

#[derive(Default)]
pub struct Words {
    pub kinds: HashMap<Term, Word>,
    /// A number of bits, and `word < 2 ^ that`.
    pub widths: HashMap<Term, Option<(u64, Proof)>>,
    pub evident: HashMap<Term, Proof>,
    /// Those whose widths are being found, and whether one was asked for meanwhile, so that a failure may not be final.
    pub sought: BTreeSet<Term>,
    pub has_circled: bool,
    /// What could explain a failure.
    pub unbounded: BTreeSet<Term>,
    pub opaque: BTreeSet<Term>,
}

impl Encoding<'_, '_> {
    pub fn numeral(&mut self, number: u64) -> Term {
        self.engine.numeral(&number.into())
    }

    pub fn power(&mut self, exponent: u64) -> Term {
        let parts = [2, exponent].map(|number| self.numeral(number));
        self.engine.apply(self.engine.symbols.pow, &parts)
    }

    /// The `k` of `2 ^ k`.
    pub fn exponent(&self, term: Term) -> Option<Term> {
        let [base, exponent] = self.engine.as_call(self.engine.symbols.pow, term)?;
        (self.engine.digit(base) == Some(2)).then_some(exponent)
    }

    /// The `a` and `k` of `a % 2 ^ k`, where that is a numeral.
    pub fn as_low(&self, term: Term) -> Option<(Term, u64)> {
        let [word, modulus] = self.engine.as_call(self.engine.symbols.modulo, term)?;
        Some((word, self.engine.index_of(self.exponent(modulus)?)?))
    }

    fn logarithm(&mut self, term: Term) -> Option<u64> {
        let value = self.engine.ground_value(term)?;
        value.trailing_zeros().filter(|&zeros| zeros + 1 == value.bits() && zeros <= WIDEST)
    }

    pub fn word(&mut self, term: Term) -> Result<Word> {
        if let Some(&known) = self.words.kinds.get(&term) {
            return Ok(known);
        }
        let word = recurse(|| self.read_word(term))?;
        if matches!(word, Word::Opaque) && !self.engine.is_variable(term) {
            self.words.opaque.insert(term);
        }
        Ok(*self.words.kinds.entry(term).or_insert(word))
    }

    fn read_word(&mut self, term: Term) -> Result<Word> {
        let symbols = self.engine.symbols;
        if self.engine.ground_value(term).is_some() {
            return Ok(self.engine.evaluate_ground(term)?.map_or(Word::Numeral, Word::Alias));
        }
        if let Some((word, count)) = self.as_low(term) {
            return Ok(Word::Low(word, count));
        }
        let Head::Apply(symbol) = self.engine.head(term) else { return Ok(Word::Opaque) };
        let equation = match *self.engine.children(term) {
            [p, a, b] if symbol == symbols.choice => return Ok(Word::Choice(p, a, b)),
            [a, b] if symbol == symbols.band => return Ok(Word::Bitwise("band", a, b)),
            [a, b] if symbol == symbols.bor => return Ok(Word::Bitwise("bor", a, b)),
            [a, b] if symbol == symbols.bxor => return Ok(Word::Bitwise("bxor", a, b)),
            [a, b] if symbol == symbols.add => return Ok(Word::Sum(a, b)),
            [a, b] if symbol == symbols.sub => return Ok(Word::Difference(a, b)),
            [a, s] if symbol == symbols.shl || symbol == symbols.shr => return self.shift(term, a, s),
            [a, b] if symbol == symbols.mul => self.product(a, b)?,
            [a, b] if symbol == symbols.div || symbol == symbols.modulo => self.division(symbol, a, b)?,
            [a] if symbol == symbols.suc => Some(self.engine.rule("suc_eq", &[], &[a])?),
            _ if let Some(s) = self.exponent(term) => Some(self.prove_lemma("pow_is_shl", &[("s", s)])?),
            _ => self.meaning(term)?,
        };
        Ok(equation.map_or(Word::Opaque, Word::Alias))
    }

    /// Unfolds a plain def, or reduces at the root.
    pub fn meaning(&mut self, term: Term) -> Result<Option<Proof>> {
        match self.engine.head(term) {
            Head::Apply(symbol) if self.engine.is_plain_def(symbol) => {
                let body = self.engine.def_body(symbol);
                let has_no_binder = body.is_ok_and(|body| self.engine.traits(body).height == 0);
                has_no_binder.then(|| self.engine.unfold(term)).transpose()
            }
            _ => self.engine.reduction(term),
        }
    }

    /// A shift by a variable takes a stage for each bit of that.
    fn shift(&mut self, term: Term, a: Term, s: Term) -> Result<Word> {
        let is_left = self.engine.head(term) == Head::Apply(self.engine.symbols.shl);
        let name = if is_left { "shl" } else { "shr" };
        if let Some(count) = self.engine.number(s).and_then(|count| u64::try_from(count).ok()) {
            return Ok(if is_left { Word::Left(a, count) } else { Word::Right(a, count) });
        }
        let equation = match self.as_low(s) {
            _ if self.engine.ground_value(s).is_some() => {
                let value = self.engine.evaluate_ground(s)?;
                self.engine.congruence(term, &[None, value])?
            }
            Some((s, 0)) => Some(self.prove_lemma(&format!("{name}_by_none"), &[("a", a), ("s", s)])?),
            Some((s, count @ 1..=64)) => {
                let [i, j, p] = [count - 1, count, 1 << (count - 1)].map(|number| self.numeral(number));
                Some(self.prove_lemma(&format!("{name}_stage"), &[("a", a), ("s", s), ("i", i), ("j", j), ("p", p)])?)
            }
            _ => self.as_its_low_bits(term, s, 64)?,
        };
        Ok(equation.map_or(Word::Opaque, Word::Alias))
    }

    /// Writes the second operand as `operand % 2 ^ k`, if it has so few bits.
    fn as_its_low_bits(&mut self, term: Term, operand: Term, most: u64) -> Result<Option<Proof>> {
        let Some(width) = self.width(operand)?.filter(|&width| width <= most) else { return Ok(None) };
        let k = self.numeral(width);
        let equation = self.prove_lemma("is_its_low_bits", &[("a", operand), ("k", k)])?;
        self.engine.congruence(term, &[None, Some(equation)])
    }

    /// A product is a sum of shifts, one for each bit of its second factor.
    fn product(&mut self, a: Term, b: Term) -> Result<Option<Proof>> {
        let is_simple =
            |this: &mut Self, factor| this.engine.ground_value(factor).is_some() || this.exponent(factor).is_some();
        if is_simple(self, a) && !is_simple(self, b) {
            return self.engine.rule("mul_comm", &[], &[a, b]).map(Some);
        }
        match (self.engine.ground_value(b), self.exponent(b), self.as_low(b)) {
            (Some(value), ..) if value.is_zero() => self.prove_lemma("mul_by_zero", &[("a", a), ("c", b)]),
            (Some(value), ..) if value.bits() <= WIDEST => {
                let top = value.bits() - 1;
                let rest = value - (BigInt::one() << top);
                let name = if rest.is_zero() { "mul_by_power" } else { "mul_by_numeral" };
                let (k, r) = (self.numeral(top), self.engine.numeral(&rest));
                self.prove_lemma(name, &[("a", a), ("c", b), ("k", k), ("r", r)])
            }
            (None, Some(s), _) => self.prove_lemma("mul_is_shl", &[("a", a), ("s", s)]),
            (None, _, Some((b, 0))) => self.prove_lemma("mul_by_none", &[("a", a), ("b", b)]),
            (None, _, Some((b, count))) => {
                let [i, j] = [count - 1, count].map(|number| self.numeral(number));
                self.prove_lemma("mul_stage", &[("a", a), ("b", b), ("i", i), ("j", j)])
            }
            _ => {
                let product = self.engine.apply(self.engine.symbols.mul, &[a, b]);
                return self.as_its_low_bits(product, b, 128);
            }
        }
        .map(Some)
    }

    fn division(&mut self, symbol: u32, a: Term, b: Term) -> Result<Option<Proof>> {
        let name = if symbol == self.engine.symbols.div { "div" } else { "mod" };
        if let Some(exponent) = self.logarithm(b) {
            let k = self.numeral(exponent);
            return self.prove_lemma(&format!("{name}_by_power"), &[("a", a), ("c", b), ("k", k)]).map(Some);
        }
        let shifted =
            self.engine.as_call(self.engine.symbols.shl, b).filter(|&[one, _]| self.engine.digit(one) == Some(1));
        match (self.exponent(b), shifted) {
            (Some(s), _) => self.prove_lemma(&format!("{name}_by_shifts"), &[("a", a), ("s", s)]).map(Some),
            (_, Some([_, s])) => {
                let power = self.prove_lemma("pow_is_shl", &[("s", s)]).and_then(|own| self.engine.symm(own))?;
                let term = self.engine.apply(symbol, &[a, b]);
                self.engine.congruence(term, &[None, Some(power)])
            }
            _ => Ok(None),
        }
    }
}
