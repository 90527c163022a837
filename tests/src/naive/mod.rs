//! A second checker, written from the logic's rules and sharing nothing with the kernel.
//!
//! It is meant to be obviously right, not fast: expressions are trees, variables are kept in
//! sets, and formulas are parsed by listing every derivation. It recurses as deep as its input.

pub mod compare;
mod formula;
mod lexer;
mod logic;
mod matching;
mod mmb;
mod notation;
mod proof;
mod spec;
mod unify;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Accepted {
    Valid,
    UsesSorry,
}

/// The error is the rule that was broken.
pub type Checked<T> = Result<T, &'static str>;

pub fn check(spec: &[u8], proof: &[u8]) -> Checked<Accepted> {
    let claimed = spec::parse(spec)?;
    let library = proof::check(mmb::read(proof)?)?;
    matching::check(&claimed, &library.declarations)?;
    Ok(if library.uses_sorry { Accepted::UsesSorry } else { Accepted::Valid })
}

fn require(holds: bool, rule: &'static str) -> Checked<()> {
    if holds { Ok(()) } else { Err(rule) }
}
