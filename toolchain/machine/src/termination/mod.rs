//! Proves that a program's machine code always exits, stays inside `spec/x86.mm0`, and writes nothing to standard output.
//!
//! What an instruction does is not written here. It is the lemmas in `proofs/safety`, which are run as a logic program.
//! [`infer`] runs them until it has an invariant wherever paths meet, and a rank for each loop. Then they are run
//! again, and the proofs are kept. docs/termination.md has the method.

mod certify;
mod explain;
mod flow;
mod infer;
mod paths;
mod rank;
mod state;

pub use infer::{Inferred, infer};

use crate::link::{Part, Proved, with_notes};
use crate::{Error, Job, Program};

pub fn theorem(file: &str) -> String {
    format!("{file}_terminates")
}

/// The job's lemmas are compiled from `proofs/safety/start.mm1`.
pub fn prove<'a>(job: &Job<'a>, program: &Program) -> Result<Proved<'a>, Error> {
    if let Some(part) = Part::read(job.earlier)
        && part.still_proves(&theorem(job.file), job.lemmas, job.file, program)?
    {
        return Ok(Proved { part: job.earlier.into(), summary: "as before".into() });
    }
    (job.progress)("looking for invariants and ranks");
    let inferred = infer(job.lemmas, program)?;
    (job.progress)("writing the proof");
    let proof = certify::certify(job, program, &inferred)?;
    Ok(Proved { part: with_notes(proof, &[]).into(), summary: inferred.summary() })
}
