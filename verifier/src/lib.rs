//! The trusted kernel of a Metamath Zero verifier: [`verify`] succeeds only if every theorem of a
//! `.mm0` spec follows from its axioms, whatever the `.mmb` proof file holds.
//!
//! Each statement of the proof file goes through three steps.
//!
//! 1. [`Declarations::declare`] copies its binders and its statement out of the file.
//! 2. [`Spec::expect`] parses the spec's next statement and compares it with that copy.
//! 3. [`Prover::check`] runs its proof against the copies of earlier statements.
//!
//! Steps 2 and 3 only read the declarations, so a caller may run them on several threads. The three
//! types are large arrays of integers that must start as zeros; they are meant to be laid over
//! fresh pages, of which only the touched ones cost memory.
//!
//! Nothing here allocates, recurses or panics.

#![no_std]
#![forbid(unsafe_code)]

mod conversion;
mod declarations;
mod error;
pub mod limits;
mod mmb;
mod pattern;
mod prover;
mod region;
mod spec;
mod store;
mod substitution;

pub use declarations::Declarations;
pub use error::{Error, Failure};
pub use mmb::{Statement, Statements};
pub use prover::Prover;
pub use spec::Spec;

/// Checks the proof file `proof` against the spec `text`. The first three arguments start zeroed.
///
/// A use of Sorry is reported only if nothing else is wrong.
pub fn verify(
    declarations: &mut Declarations,
    prover: &mut Prover,
    spec: &mut Spec,
    text: &[u8],
    proof: &[u8],
) -> Result<(), Failure> {
    let mut statements = Statements::open(proof)?;
    let mut verdict = Ok(());
    loop {
        let statement = declarations.declare(&mut statements)?;
        spec.expect(text, declarations, statement.as_ref())?;
        let Some(statement) = statement else { return verdict };
        match prover.check(declarations, proof, &statement) {
            Err(failure) if failure.error != Error::Sorry => return Err(failure),
            result => verdict = verdict.and(result),
        }
    }
}
