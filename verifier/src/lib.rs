//! The trusted kernel of a Metamath Zero verifier: [`verify`] succeeds only if every theorem of a `.mm0` spec follows
//! from its axioms, whatever the `.mmb` proof file holds. Each statement of the proof file takes three steps:
//!
//! 1. [`Declarations::declare`] copies its binders and its formulas out of the file.
//! 2. [`Spec::expect`] parses the spec's next statement and compares it with that copy.
//! 3. [`Prover::check`] runs its proof against the copies of earlier statements.
//!
//! Steps 2 and 3 only read the declarations, so a caller may run them on several threads. The three types hold only
//! integers and start as all zeros. They are huge, and meant to be laid over fresh pages that cost nothing until they
//! are touched. Nothing here allocates, recurses or panics.

#![no_std]
#![forbid(unsafe_code)]

/// Declares constants that count up.
macro_rules! numbered {
    ($type:ty = $value:expr; $($name:ident $($rest:ident)*)?) => {
        $(pub const $name: $type = $value; numbered!($type = $value + 1; $($rest)*);)?
    };
}

mod conversion;
mod declarations;
mod error;
mod limits;
mod list;
mod mmb;
mod pattern;
mod prover;
mod spec;
mod store;
mod variables;

use {Error::*, declarations::*, error::*, limits::*, list::*, mmb::*, store::*};
pub use {declarations::Declarations, mmb::Statement, mmb::Statements, prover::Prover, spec::Spec};
pub use {error::Error, error::Failure, limits::ARENA_MIB, mmb::decode_command};

/// Checks the file `proof` against the spec `text`. A use of Sorry is reported only if nothing else is wrong.
pub fn verify(known: &mut Declarations, prover: &mut Prover, spec: &mut Spec, text: &[u8], proof: &[u8]) -> Verdict {
    let (mut statements, mut verdict) = (Statements::open(proof)?, Ok(()));
    // Proofs are checked in batches, so that the parser and the prover do not keep evicting each other's data.
    for _ in 0..(SORTS + TERMS + THEOREMS) / BATCH + 1 {
        prover.batch.len = 0;
        // It ends early with a failure, or with none at the end of both files.
        let early: core::result::Result<(), Option<Failure>> = (0..BATCH).try_for_each(|_| {
            let statement = known.declare(&mut statements)?;
            spec.expect(text, known, &statement)?;
            prover.batch.push(statement.ok_or(None)?, DeclarationLimit).map(drop).or(Ok(()))
        });
        for index in 0..prover.batch.len {
            match prover.check(known, proof, &{ prover.batch[index] }) {
                Err(failure) if failure.error != Sorry => return Err(failure),
                result => verdict = verdict.and(result),
            }
        }
        if let Err(failure) = early {
            return failure.map_or(verdict, Err);
        }
    }
    Err(DeclarationLimit.in_proof(0))
}
