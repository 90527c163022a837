//! Finds values for the variables of a pattern. After a failure, some may have been set.

use crate::engine::Engine;
use crate::terms::{Head, Term};
use mm0_library::recurse;
use num_bigint::BigInt;
use num_traits::{One, Signed};

/// `n + 1` fits `m + 4`, but not `m + 100`, which a recursion would take apart one by one.
const MOST_EXCESS: u8 = 3;

impl Engine<'_> {
    fn assign(&self, meta: Term, term: Term, values: &mut [Option<Term>]) -> bool {
        let Head::Meta(index, sort) = self.head(meta) else { return false };
        self.sort(term) == sort && self.traits(term).loose == 0 && *values[index as usize].get_or_insert(term) == term
    }

    pub fn matches_exactly(&self, pattern: Term, term: Term, values: &mut [Option<Term>]) -> bool {
        match self.head(pattern) {
            _ if !self.traits(pattern).has_meta => pattern == term,
            Head::Meta(..) => self.assign(pattern, term, values),
            head => {
                let mut parts = self.children(pattern).iter().zip(self.children(term));
                head == self.head(term)
                    && parts.all(|(&pattern, &term)| recurse(|| self.matches_exactly(pattern, term, values)))
            }
        }
    }

    /// What is left of a term, if anything, and the sum of the numerals that are added to that.
    pub fn offset_of(&self, mut term: Term) -> (Option<Term>, BigInt) {
        let mut offset = BigInt::ZERO;
        loop {
            match (self.number(term), self.as_call(self.symbols.add, term), self.as_call(self.symbols.suc, term)) {
                (Some(number), ..) => return (None, offset + number),
                (_, Some([rest, added] | [added, rest]), _) if self.traits(added).is_numeral => {
                    offset += self.number(added).unwrap_or_default();
                    term = rest;
                }
                (.., Some([rest])) => {
                    offset += 1;
                    term = rest;
                }
                _ => return (Some(term), offset),
            }
        }
    }

    pub fn differ_in_offsets(&mut self, left: Term, right: Term) -> bool {
        let is_so = !self.is_modest
            && self.is_arithmetic(left)
            && self.offset_of(left) == self.offset_of(right)
            && self.has_numerals();
        self.has_used_gains |= is_so;
        is_so
    }

    /// Up to `bridge`: `x e. A` and `F @ x` fit whatever has only that bound variable, `n + 2` fits a numeral and
    /// `m + 1 + 1`, and `2 ^ k` fits a power of two.
    pub fn matches(&mut self, pattern: Term, term: Term, values: &mut [Option<Term>]) -> bool {
        let is_numeric = self.is_arithmetic(pattern) || self.head(pattern) == Head::Apply(self.symbols.pow);
        if !is_numeric || self.is_modest || self.traits(term).loose > 0 {
            return self.matches_in_shape(pattern, term, values);
        }
        let before = values.to_vec();
        if self.matches_in_shape(pattern, term, values) {
            return true;
        }
        values.copy_from_slice(&before);
        let fits = self.matches_in_value(pattern, term, values) && self.has_numerals();
        self.has_used_gains |= fits;
        fits
    }

    fn matches_in_value(&mut self, pattern: Term, term: Term, values: &mut [Option<Term>]) -> bool {
        if let Some(value) = self.ground_value(pattern) {
            return self.ground_value(term) == Some(value);
        }
        if let Some([base, exponent]) = self.as_call(self.symbols.pow, pattern) {
            let logarithm = self.number(base).zip(self.number(term)).and_then(|(base, power)| logarithm(&base, power));
            let logarithm = logarithm.map(|own| self.small(own));
            return logarithm.is_some_and(|logarithm| self.matches(exponent, logarithm, values));
        }
        let ((Some(part), wanted), (base, offset)) = (self.offset_of(pattern), self.offset_of(term)) else {
            return false;
        };
        let excess = offset - &wanted;
        // A rule about `suc` or `+ 0` would fit its own result.
        let is_sum = self.head(pattern) == Head::Apply(self.symbols.add) && wanted.is_positive();
        if !is_sum || excess.is_negative() || base.is_some() && excess > MOST_EXCESS.into() {
            return false;
        }
        let excess_term = self.numeral(&excess);
        let rest = match base {
            Some(base) if excess.is_positive() => self.apply(self.symbols.add, &[base, excess_term]),
            _ => base.unwrap_or(excess_term),
        };
        self.matches(part, rest, values)
    }

    fn matches_in_shape(&mut self, pattern: Term, term: Term, values: &mut [Option<Term>]) -> bool {
        let (head, symbols) = (self.head(pattern), self.symbols);
        let flexible = match (head, self.children(pattern)) {
            _ if !self.traits(pattern).has_meta => return pattern == term,
            (Head::Meta(..), _) => return self.assign(pattern, term, values),
            (Head::Apply(symbol), &[part, step]) if symbol == symbols.add && self.traits(term).is_numeral => {
                let difference = self.number(term).zip(self.number(step)).map(|(whole, step)| whole - step);
                let difference = difference.filter(|own| !own.is_negative()).map(|own| self.numeral(&own));
                return difference.is_some_and(|difference| self.matches(part, difference, values));
            }
            (Head::Apply(symbol), &[value, class]) if symbol == symbols.mem => Some((symbols.class, class, value)),
            (Head::Apply(symbol), &[function, value]) if symbol == symbols.app => {
                Some((symbols.lambda, function, value))
            }
            _ => None,
        };
        if let Some((binder, meta, value)) = flexible
            && let Head::Meta(index, _) = self.head(meta)
        {
            let known = values[index as usize].filter(|&known| self.head(known) == Head::Bind(binder));
            match (self.head(value), known, self.instantiate(value, values)) {
                (Head::Index(depth), ..) => {
                    return self.abstraction(binder, term, depth).is_some_and(|own| self.assign(meta, own, values));
                }
                (_, Some(known), value)
                    if !self.traits(value).has_meta
                        && self.traits(value).loose == 0
                        && self.open(known, value) == term =>
                {
                    return true;
                }
                _ => {}
            }
        }
        head == self.head(term)
            && (0..self.children(pattern).len()).all(|index| {
                recurse(|| self.matches(self.children(pattern)[index], self.children(term)[index], values))
            })
    }

    /// The class or function whose value at this bound variable is the term.
    fn abstraction(&mut self, binder: u32, term: Term, index: u32) -> Option<Term> {
        let (symbols, variable) = (self.symbols, self.make(Head::Index(index), &[]));
        let applied = match binder == symbols.class {
            true => self.as_call(symbols.mem, term),
            false => self.as_call(symbols.app, term).map(|[function, value]| [value, function]),
        };
        if let Some([_, whole]) = applied.filter(|&[value, whole]| value == variable && self.traits(whole).loose == 0) {
            return Some(whole);
        }
        let mut has_others = false;
        let body = self.map(term, &mut |this, part, depth| match this.head(part) {
            _ if this.traits(part).loose <= depth => Some(part),
            Head::Index(own) => (has_others |= own != index + depth, Some(this.make(Head::Index(depth), &[]))).1,
            _ => None,
        });
        (!has_others).then(|| self.make(Head::Bind(binder), &[body]))
    }
}

/// The exponent, if it is a whole number above zero.
fn logarithm(base: &BigInt, mut power: BigInt) -> Option<usize> {
    let mut exponent = 0;
    while *base > BigInt::one() && power >= *base && (&power % base) == BigInt::ZERO {
        power /= base;
        exponent += 1;
    }
    (power.is_one() && exponent > 0).then_some(exponent)
}
