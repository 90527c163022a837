//! Linear forms with integer coefficients.
//!
//! Their arithmetic wraps. No program comes near that, and a wrong form only makes the proof fail.

use num_integer::Integer;
use serde::{Deserialize, Serialize};

pub type Unknown = u32;

/// As a fact, it says that its value is not negative.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Linear {
    /// In the order of the unknowns. No coefficient is zero.
    pub terms: Vec<(Unknown, i128)>,
    pub constant: i128,
}

impl Linear {
    pub fn constant(constant: i128) -> Self {
        Self { terms: Vec::new(), constant }
    }

    pub fn unknown(unknown: Unknown) -> Self {
        Self { terms: vec![(unknown, 1)], constant: 0 }
    }

    pub fn as_constant(&self) -> Option<i128> {
        self.terms.is_empty().then_some(self.constant)
    }

    pub fn as_unknown(&self) -> Option<Unknown> {
        if let ([(unknown, 1)], 0) = (&self.terms[..], self.constant) { Some(*unknown) } else { None }
    }

    pub fn unknowns(&self) -> impl Iterator<Item = Unknown> {
        self.terms.iter().map(|term| term.0)
    }

    pub fn coefficient(&self, unknown: Unknown) -> i128 {
        self.terms.iter().find(|term| term.0 == unknown).map_or(0, |term| term.1)
    }

    /// `self + factor * other`
    pub fn plus(&self, factor: i128, other: &Self) -> Self {
        let (mut terms, mut own) = (Vec::with_capacity(self.terms.len() + other.terms.len()), &self.terms[..]);
        for &(unknown, coefficient) in &other.terms {
            let mut sum = coefficient.wrapping_mul(factor);
            while let Some((&first, rest)) = own.split_first().filter(|(first, _)| first.0 <= unknown) {
                if first.0 == unknown {
                    sum = sum.wrapping_add(first.1)
                } else {
                    terms.push(first)
                }
                own = rest;
            }
            terms.extend((sum != 0).then_some((unknown, sum)));
        }
        terms.extend(own);
        Self { terms, constant: self.constant.wrapping_add(other.constant.wrapping_mul(factor)) }
    }

    pub fn times(&self, factor: i128) -> Self {
        Self::default().plus(factor, self)
    }

    pub fn shifted(&self, by: i128) -> Self {
        Self { terms: self.terms.clone(), constant: self.constant.wrapping_add(by) }
    }

    pub fn substitute<'a>(&self, value: impl Fn(Unknown) -> &'a Self) -> Self {
        self.terms
            .iter()
            .fold(Self::constant(self.constant), |sum, &(unknown, factor)| sum.plus(factor, value(unknown)))
    }

    /// The greatest common divisor of its coefficients, or one if it has none.
    pub fn divisor(&self) -> i128 {
        self.terms.iter().try_fold(0, |all: i128, term| (all != 1).then(|| all.gcd(&term.1))).unwrap_or(1).max(1)
    }

    /// The same fact about integers, with the smallest coefficients.
    pub fn tightened(&self) -> Self {
        match self.divisor() {
            1 => self.clone(),
            divisor => {
                let terms = self.terms.iter().map(|&(unknown, coefficient)| (unknown, coefficient / divisor)).collect();
                Self { terms, constant: self.constant.div_euclid(divisor) }
            }
        }
    }

    /// What a fact bounds: its smallest coefficients, and no constant.
    pub fn direction(&self) -> Self {
        Self { constant: 0, ..self.tightened() }
    }

    pub fn divided(&self, divisor: i128) -> Option<Self> {
        let exactly = |value: i128| (value % divisor == 0).then(|| value / divisor);
        let terms = self.terms.iter().map(|&(unknown, coefficient)| Some((unknown, exactly(coefficient)?)));
        Some(Self { terms: terms.collect::<Option<_>>()?, constant: exactly(self.constant)? })
    }

    /// A positive multiple of this, and a multiple of `other`, whose sum lacks the unknown.
    pub fn without(&self, unknown: Unknown, other: &Self) -> Self {
        let (own, theirs) = (self.coefficient(unknown), other.coefficient(unknown));
        let common = own.gcd(&theirs).max(1);
        self.times(theirs.abs() / common).plus(-own * theirs.signum() / common, other)
    }
}
