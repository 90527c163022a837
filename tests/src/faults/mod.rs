//! Faults to plant in the verifier, each of which makes it accept a spec that is not `Valid`.
//!
//! `.ci/fault-check` shows that the proof of the verifier fails for each.

mod pairs;
mod table;

pub use table::FAULTS;

use crate::library::Pair;
use mm0_verifier::Error;

pub struct Fault {
    pub name: &'static str,
    /// From the root of the checkout.
    pub file: &'static str,
    pub right: &'static str,
    pub wrong: &'static str,
    /// What the faulty verifier accepts.
    pub pair: fn() -> Pair,
    /// What the real one says of that.
    pub refusal: Error,
}

impl Fault {
    /// The text of `file` with the fault in it.
    pub fn planted_in(&self, source: &str) -> Result<String, String> {
        match source.matches(self.right).count() {
            1 => Ok(source.replace(self.right, self.wrong)),
            count => Err(format!("{} has `{}` {count} times", self.file, self.right)),
        }
    }
}
