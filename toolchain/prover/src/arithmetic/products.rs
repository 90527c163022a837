//! Multiplies inequalities, where linear arithmetic has given products values that their factors do not have.

use super::certify::{Constraint, Relation};
use super::linear::{Linear, Model};
use crate::engine::{Engine, Result};
use crate::terms::Term;
use num_bigint::BigInt;
use num_traits::{One, Signed};
use std::cmp::Reverse;
use std::collections::BTreeSet;

const MOST_INEQUALITIES: usize = 40;
const MOST_PRODUCTS: usize = 12;
/// Up to this round, products may bring in monomials that the constraints lack.
const GROWING_ROUND: u32 = 2;

/// `small <= large`, and the difference of the two.
struct Inequality {
    sides: [Term; 2],
    slack: Linear,
}

/// What the product of two inequalities would add.
struct Judgement {
    is_broken: bool,
    /// How many of its monomials of higher degree the constraints have, and lack.
    known: usize,
    unknown: usize,
}

/// The sides of two inequalities.
pub type Product = [Term; 4];

impl Engine<'_> {
    /// Products that would tell the model more.
    pub fn useful_products(&mut self, constraints: &[Constraint], model: &Model, round: u32) -> Result<Vec<Product>> {
        let mut present = BTreeSet::new();
        let mut given = Vec::new();
        for &Constraint { left, relation, right, .. } in constraints {
            let small = if relation == Relation::Less { self.successor_term(left) } else { left };
            given.push(self.inequality(small, right)?);
            if relation == Relation::Equal {
                given.push(self.inequality(right, left)?);
            }
            present.extend(given[given.len() - 1].slack.terms.iter().map(|term| term.0));
        }
        present.retain(|&monomial| self.arithmetic.monomials[monomial as usize].len() > 1);
        let factors = self.factors(&present);
        let is_about_a_factor = |own: &Inequality| {
            own.slack.terms.iter().any(|term| factors.contains(&self.arithmetic.monomials[term.0 as usize]))
        };
        given.retain(is_about_a_factor);
        given.truncate(MOST_INEQUALITIES);
        let factors: Vec<_> = factors.iter().map(|atoms| self.join(self.symbols.mul, atoms)).collect();
        let zero = self.small(0);
        for &factor in factors.iter().take(MOST_INEQUALITIES / 2) {
            given.push(self.inequality(zero, factor)?);
        }

        let refutes = |own: &Judgement| own.is_broken && own.unknown == 0;
        let mut products = self.products_among(&given, model, &present, refutes)?;
        let grows = |own: &Judgement| own.known > 0 && own.unknown == 1;
        let stated = given.len();
        if products.is_empty() && round == GROWING_ROUND {
            products = self.products_among(&given, model, &present, grows)?;
        }
        if products.is_empty() {
            given.extend(self.comparisons_in(model, &factors)?);
            products = self.products_among(&given, model, &present, refutes)?;
        }
        if products.is_empty() && round < GROWING_ROUND {
            products = self.products_among(&given[..stated], model, &present, grows)?;
        }
        Ok(products)
    }

    fn successor_term(&mut self, term: Term) -> Term {
        let one = self.small(1);
        self.apply(self.symbols.add, &[term, one])
    }

    fn inequality(&mut self, small: Term, large: Term) -> Result<Inequality> {
        let slack = self.polynomial(large)?.plus(&-BigInt::one(), &*self.polynomial(small)?);
        Ok(Inequality { sides: [small, large], slack })
    }

    /// Each atom of these monomials, and what is left of one without it.
    fn factors(&self, monomials: &BTreeSet<u32>) -> BTreeSet<Vec<Term>> {
        let mut factors = BTreeSet::new();
        for atoms in monomials.iter().map(|&monomial| &self.arithmetic.monomials[monomial as usize]) {
            for index in 0..atoms.len() {
                factors.insert(vec![atoms[index]]);
                factors.insert([&atoms[..index], &atoms[index + 1..]].concat());
            }
        }
        factors
    }

    /// How the factors compare in the model: with each other, with one, and then with their own values.
    fn comparisons_in(&mut self, model: &Model, factors: &[Term]) -> Result<Vec<Inequality>> {
        let factors = &factors[..factors.len().min(8)];
        let values = factors.iter().map(|&factor| self.value_in(model, factor)).collect::<Result<Vec<_>>>()?;
        let mut pairs = Vec::new();
        for (&factor, value) in factors.iter().zip(&values) {
            for (&other, other_value) in factors.iter().zip(&values).filter(|own| *own.0 != factor) {
                let small = if value < other_value { self.successor_term(factor) } else { factor };
                pairs.extend((value <= other_value).then_some([small, other]));
            }
            pairs.extend(value.is_positive().then(|| [self.small(1), factor]));
        }
        for (&factor, value) in factors.iter().zip(&values) {
            let value = self.numeral(value);
            pairs.extend([[factor, value], [value, factor]]);
        }
        pairs.into_iter().map(|[small, large]| self.inequality(small, large)).collect()
    }

    fn products_among(
        &mut self,
        inequalities: &[Inequality],
        model: &Model,
        present: &BTreeSet<u32>,
        is_wanted: impl Fn(&Judgement) -> bool,
    ) -> Result<Vec<Product>> {
        let mut products = Vec::new();
        for (index, second) in inequalities.iter().enumerate() {
            self.spend(1 + index)?;
            for first in &inequalities[..=index] {
                let judgement = self.judge(&first.slack, &second.slack, model, present);
                if is_wanted(&judgement) {
                    let growth = if judgement.unknown == 0 { 0 } else { judgement.known };
                    products
                        .push((Reverse(growth), [first.sides[0], first.sides[1], second.sides[0], second.sides[1]]));
                }
            }
        }
        // A new monomial is best tied to many that are known.
        products.sort_by_key(|product| product.0);
        Ok(products.into_iter().take(MOST_PRODUCTS).map(|product| product.1).collect())
    }

    fn judge(&self, first: &Linear, second: &Linear, model: &Model, present: &BTreeSet<u32>) -> Judgement {
        let monomials = &self.arithmetic.monomials;
        let mut value =
            &first.constant * second.value(model) + &second.constant * (first.value(model) - &first.constant);
        let mut known = 0;
        let mut unknown = 0;
        for (left, j) in &first.terms {
            for (right, k) in &second.terms {
                let mut atoms = [&monomials[*left as usize][..], &monomials[*right as usize]].concat();
                atoms.sort_unstable();
                match self.arithmetic.monomial_numbers.get(&atoms).filter(|number| present.contains(number)) {
                    Some(number) => {
                        known += 1;
                        value += j * k * model.get(number).cloned().unwrap_or_default();
                    }
                    None => unknown += 1,
                }
            }
        }
        Judgement { is_broken: value.is_negative(), known, unknown }
    }
}
