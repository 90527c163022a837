//! Numerals, polynomials and linear inequalities.

mod certify;
mod linear;
mod numerals;
mod polynomial;
mod products;
mod ring;
mod simplex;

pub use certify::{Constraint, Outcome, Relation};
pub use linear::Model;

use crate::logic::Proof;
use crate::terms::Term;
use foldhash::HashMap;
use linear::Linear;
use num_bigint::BigInt;
use std::rc::Rc;

/// What has been worked out before. None of the proofs has an assumption.
#[derive(Default)]
pub struct Arithmetic {
    ground_values: HashMap<Term, Option<BigInt>>,
    /// For a sum or product of numerals or of normal forms: that it equals the result.
    results: HashMap<Term, Proof>,
    normal_forms: HashMap<Term, Proof>,
    polynomials: HashMap<Term, Rc<Linear>>,
    /// A monomial is a sorted list of atoms. Its number is a variable of linear arithmetic.
    monomials: Vec<Vec<Term>>,
    monomial_numbers: HashMap<Vec<Term>, u32>,
}
