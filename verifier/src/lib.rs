//! The kernel of a Metamath Zero verifier.
//!
//! [`verify`] succeeds only if every theorem of a `.mm0` spec follows from its axioms, whatever the `.mmb` proof file
//! holds. Each statement of the proof file takes three steps:
//!
//! 1. [`Declarations::declare`] copies its binders out of the file, and compiles its formulas to a pattern.
//! 2. [`Spec::expect`] parses the spec's next statement, and matches the pattern against that.
//! 3. [`Prover::check`] runs its proof, and matches the pattern against the result.
//!
//! Steps 2 and 3 only read the declarations, so a caller may run them on several threads. The three types hold no
//! pointers and start as all zeros. They are huge, and meant to be laid over fresh pages that cost nothing until they
//! are touched. Nothing here allocates, recurses or panics.
//!
//! # Reading order
//!
//! | Modules | What they hold |
//! | --- | --- |
//! | `limits`, `list`, `error`, `marker` | Capacities, containers, refusals, and marks for the proof |
//! | `types`, `store`, `stack` | Sorts and binders, the nodes of expressions, and the stack that holds them |
//! | `mmb`, `declarations`, `pattern` | Step 1 |
//! | `spec` | Step 2 |
//! | `prover` | Step 3. Its module `quick` only does sooner what `commands` does. |

#![no_std]
#![deny(unsafe_code)]
#![allow(clippy::needless_range_loop, reason = "a marker can name an index, but not the state of an iterator")]
#![cfg_attr(not(all(target_arch = "x86_64", target_os = "linux")), allow(unused, reason = "markers are left out"))]

#[macro_use]
mod marker;

mod declarations;
mod error;
mod limits;
mod list;
mod mmb;
mod pattern;
mod prover;
mod spec;
mod stack;
mod store;
mod types;

pub use declarations::Declarations;
pub use error::{Error, Failure};
pub use limits::ARENA_MIB;
pub use mmb::{Statement, Statements, decode_command};
pub use prover::Prover;
pub use spec::Spec;

use error::Verdict;
use limits::STATEMENTS;

/// Checks the file `proof` against the spec `text`. A use of Sorry is reported only if nothing else is wrong.
#[inline(never)]
pub fn verify(known: &mut Declarations, prover: &mut Prover, spec: &mut Spec, text: &[u8], proof: &[u8]) -> Verdict {
    routine!(verify_pair);
    let mut statements = Statements::open(proof)?;
    prover.forget_sorry();
    for _ in 0..STATEMENTS + 1 {
        marker!(next_statement, state(known, prover, spec));
        let statement = known.declare(&mut statements)?;
        if statement.is_some() {
            marker!(justify_statement, state(known, prover, spec));
        }
        // The proof of termination has a copy of the parser for each call, so there is only one.
        spec.expect(text, known, &statement)?;
        let Some(statement) = statement else {
            return prover.sorry_verdict();
        };
        prover.check_but_for_sorry(known, proof, &statement)?;
    }
    Err(Error::DeclarationLimit.in_proof(0))
}
