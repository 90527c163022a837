//! Proves that a program's machine code always exits, stays inside `spec/x86.mm0`, and writes nothing to standard output.
//!
//! What an instruction does is not written here. It is the lemmas in `proofs/safety`, which are run as a logic program.
//! [`infer`] runs them until it has an invariant wherever paths meet, and a rank for each loop. Then they are run
//! again, and the proofs are kept. docs/termination.md has the method.

mod certify;
mod explain;
mod flow;
mod hints;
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
    if let Some(part) = Part::read(job.earlier) {
        if part.still_proves(&theorem(job.file), job.lemmas, job.file, program)? {
            return Ok(Proved { part: job.earlier.into(), summary: "as before".into() });
        }
        // An old invariant may say less than is now needed, and that must not decide the verdict.
        match prove_from(job, program, part.notes) {
            Err(Error::Unproved(_)) => (job.progress)("trying again, without the old invariants"),
            result => return result,
        }
    }
    prove_from(job, program, &[])
}

fn prove_from(job: &Job, program: &Program, notes: &[u8]) -> Result<Proved<'static>, Error> {
    (job.progress)("looking for invariants and ranks");
    let mut inferred = infer(job.lemmas, program, notes)?;
    let summary = inferred.summary();
    (job.progress)("writing the proof");
    let proof = certify::certify(job, program, &mut inferred)?;
    let notes = hints::write(&inferred.graph, program, &inferred.cases);
    Ok(Proved { part: with_notes(proof, &notes).into(), summary })
}
