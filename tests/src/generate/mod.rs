//! Random pairs of a spec and its proof file, the same for the same seed.

mod declarations;
mod dice;
mod notation;
mod prover;
mod scope;
mod spec;
mod stream;
mod theory;

use crate::assembler::File;
use dice::Dice;
pub use dice::Slip;

pub struct Pair {
    pub spec: String,
    pub file: File,
}

pub fn valid(seed: u64) -> Pair {
    declarations::generate(Dice::new(seed, None))
}

/// A pair whose author now and then ignores one rule, and is consistent in everything else.
///
/// This reaches checks that a blind mutation seldom gets to. The pair may be valid all the same.
pub fn careless(seed: u64, slip: Slip) -> Pair {
    declarations::generate(Dice::new(seed, Some(slip)))
}
