//! Reads terms as polynomials, without proof.

use super::linear::{Linear, Model};
use crate::engine::{Engine, Result};
use crate::terms::{Head, Term};
use mm0_library::recurse;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};
use std::rc::Rc;

/// A higher power of something that is not a numeral is an atom.
const HIGHEST_POWER: usize = 64;

pub enum Shape {
    Ground(BigInt),
    Sum(Term, Term),
    Product(Term, Term),
    /// It equals this other term, by a lemma about its arguments.
    Spelled(Term, &'static str),
    /// With the power that is one lower.
    Power(Term, Term),
    Atom,
}

impl Engine<'_> {
    pub fn is_arithmetic(&self, term: Term) -> bool {
        let symbols = self.symbols;
        matches!(self.head(term), Head::Apply(symbol) if [symbols.add, symbols.mul, symbols.suc, symbols.hex].contains(&symbol))
    }

    /// Whether it is `=`, `<=` or `<` on numbers, or the negation of one.
    pub fn is_comparison(&self, formula: Term) -> bool {
        let (symbols, atom) = (self.symbols, self.as_call(self.symbols.not, formula).map_or(formula, |[atom]| atom));
        matches!(self.head(atom), Head::Apply(symbol) if [symbols.eq, symbols.ne, symbols.le, symbols.lt].contains(&symbol))
    }

    pub(super) fn shape(&mut self, term: Term) -> Shape {
        if let Some(value) = self.ground_value(term) {
            return Shape::Ground(value);
        }
        let symbols = self.symbols;
        match (self.head(term), self.children(term)) {
            (Head::Apply(symbol), &[left, right]) if symbol == symbols.add => Shape::Sum(left, right),
            (Head::Apply(symbol), &[left, right]) if symbol == symbols.mul => Shape::Product(left, right),
            (Head::Apply(symbol), &[only]) if symbol == symbols.suc => {
                let one = self.small(1);
                Shape::Spelled(self.apply(symbols.add, &[only, one]), "suc_eq")
            }
            (Head::Apply(symbol), &[high, low]) if symbol == symbols.hex => {
                let sixteen = self.small(16);
                let shifted = self.apply(symbols.mul, &[sixteen, high]);
                Shape::Spelled(self.apply(symbols.add, &[shifted, low]), "hex_eq")
            }
            (Head::Apply(symbol), &[base, exponent]) if symbol == symbols.pow => {
                match self.number(exponent).and_then(|own| own.to_usize()) {
                    Some(0) => Shape::Spelled(self.small(1), "pow_zero"),
                    Some(value @ ..=HIGHEST_POWER) => {
                        let lower = self.small(value - 1);
                        Shape::Power(base, self.apply(symbols.pow, &[base, lower]))
                    }
                    _ => Shape::Atom,
                }
            }
            _ => Shape::Atom,
        }
    }

    fn monomial(&mut self, mut atoms: Vec<Term>, coefficient: BigInt) -> Linear {
        atoms.sort_unstable();
        let all = &mut self.arithmetic.monomials;
        let number = *self
            .arithmetic
            .monomial_numbers
            .entry(atoms)
            .or_insert_with_key(|atoms| (all.push(atoms.clone()), all.len() as u32 - 1).1);
        Linear { terms: vec![(number, coefficient)], constant: BigInt::ZERO }
    }

    pub(super) fn polynomial(&mut self, term: Term) -> Result<Rc<Linear>> {
        if let Some(known) = self.arithmetic.polynomials.get(&term) {
            return Ok(known.clone());
        }
        let part = |this: &mut Self, part| recurse(|| this.polynomial(part));
        let polynomial = match self.shape(term) {
            Shape::Ground(constant) => Linear { terms: Vec::new(), constant },
            Shape::Atom => self.monomial(vec![term], BigInt::one()),
            Shape::Spelled(other, _) => return part(self, other),
            Shape::Sum(left, right) => part(self, left)?.plus(&BigInt::one(), &*part(self, right)?),
            Shape::Product(left, right) | Shape::Power(left, right) => {
                let (left, right) = (part(self, left)?, part(self, right)?);
                let mut product = Linear::default().plus(&left.constant, &right);
                product = product.plus(&right.constant, &Linear { terms: left.terms.clone(), constant: BigInt::ZERO });
                for ((first, j), (second, k)) in
                    left.terms.iter().flat_map(|first| right.terms.iter().map(move |second| (first, second)))
                {
                    self.spend(1 + product.terms.len())?;
                    let atoms = [first, second].map(|&number| &self.arithmetic.monomials[number as usize][..]).concat();
                    product = product.plus(k, &self.monomial(atoms, j.clone()));
                }
                product
            }
        };
        self.spend(polynomial.terms.len())?;
        Ok(self.arithmetic.polynomials.entry(term).or_insert(Rc::new(polynomial)).clone())
    }

    /// A term for a polynomial that has nothing negative.
    pub(super) fn polynomial_term(&mut self, polynomial: &Linear) -> Term {
        let mut parts = Vec::new();
        for (number, coefficient) in &polynomial.terms {
            let mut factors = self.arithmetic.monomials[*number as usize].clone();
            factors.splice(..0, (!coefficient.is_one()).then(|| self.numeral(coefficient)));
            parts.push(self.join(self.symbols.mul, &factors));
        }
        parts.extend((parts.is_empty() || !polynomial.constant.is_zero()).then(|| self.numeral(&polynomial.constant)));
        self.join(self.symbols.add, &parts)
    }

    pub fn value_in(&mut self, model: &Model, term: Term) -> Result<BigInt> {
        Ok(self.polynomial(term)?.value(model))
    }

    /// The value for its one pattern variable that makes a sum equal a term, if there is any. It is rounded down.
    pub fn solve_for(&mut self, sum: Term, variable: Term, term: Term) -> Result<Option<Term>> {
        let own = self.polynomial(variable)?;
        let whole = self.polynomial(sum)?;
        let Some(factor) = whole.coefficient(own.terms[0].0) else { return Ok(None) };
        let difference = self.polynomial(term)?.plus(&-BigInt::one(), &whole).plus(factor, &own);
        let is_divisible = (difference.divisor().gcd(&difference.constant) % factor).is_zero();
        let difference = if is_divisible { difference.rounded(factor) } else { difference };
        let [positive, negative] = [difference.clone(), difference.times(&-BigInt::one())].map(|mut part| {
            part.terms.retain(|term| term.1.is_positive());
            part.constant = part.constant.max(BigInt::ZERO);
            self.polynomial_term(&part)
        });
        let mut value = positive;
        if self.digit(negative) != Some(0) {
            value = self.apply(self.symbols.sub, &[positive, negative]);
        }
        if !is_divisible {
            let divisor = self.numeral(factor);
            value = self.apply(self.symbols.div, &[value, divisor]);
        }
        Ok(Some(value).filter(|&value| !self.traits(value).has_meta))
    }

    /// The products of several atoms that a term has.
    pub fn nonlinear_parts(&mut self, term: Term) -> Result<Vec<Term>> {
        let monomials: Vec<_> =
            self.polynomial(term)?.terms.iter().map(|own| self.arithmetic.monomials[own.0 as usize].clone()).collect();
        Ok(monomials.iter().filter(|atoms| atoms.len() > 1).map(|atoms| self.join(self.symbols.mul, atoms)).collect())
    }
}
