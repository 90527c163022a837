//! Holds the kernel's verdict against the naive checker's.

use super::{Accepted, check};
use crate::kernel;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Valid,
    UsesSorry,
    /// Invalid or past a limit. A pair can be both, and which is met first is no part of the logic.
    Refused,
}

/// The verdict of both checkers, or else what each one said.
pub fn common_verdict(spec: &[u8], proof: &[u8]) -> Result<Verdict, String> {
    let (kernel, naive) = (kernel::verify(spec, proof), check(spec, proof));
    match (kernel.as_ref().map_err(|failure| failure.error.status()), naive) {
        (Ok(()), Ok(Accepted::Valid)) => Ok(Verdict::Valid),
        (Err(3), Ok(Accepted::UsesSorry)) => Ok(Verdict::UsesSorry),
        (Err(1 | 4), Err(_)) => Ok(Verdict::Refused),
        _ => Err(format!("the kernel says {kernel:?}, and the naive checker {naive:?}")),
    }
}
