//! The untrusted core of the `mm0` command: one in-memory [`Library`], the front ends that read it from `.mm0`, `.mmb`
//! and `.mmu`, and the back ends that write it.
//!
//! Nothing here decides whether a proof is valid. That is left to the kernel, which [`verify`] runs and explains.
//! Nothing here prints, either: a failure is a [`Diagnostic`].

// Some of what the readers keep is only for explaining the kernel's verdict.
#![cfg_attr(not(feature = "kernel"), allow(dead_code))]

pub mod bundle;
pub mod characters;
mod dag;
mod diagnostic;
mod excerpt;
mod forms;
mod library;
pub mod memory;
pub mod mmb;
pub mod mmu;
pub mod names;
mod notation;
pub mod output;
mod print;
pub mod source;
pub mod spec;
mod unknown_token;
#[cfg(feature = "kernel")]
pub mod verify;

pub use characters::visible;
pub use dag::{Dag, DagBuilder, Kind, NodeId};
pub use diagnostic::{Diagnostic, Place, Result, Status};
pub use excerpt::Excerpt;
pub use library::*;
pub use notation::{APPLICATION_LEVEL, Literal, MAX_LEVEL, Notation, Syntax};
pub use print::{Joint, Mark, Marked, Printer};

/// Is told how many of how many parts of a long job are done.
pub type Progress<'a> = &'a (dyn Fn(usize, usize) + Sync);

/// Runs one level of a recursion whose depth the input decides.
#[cfg(not(target_family = "wasm"))]
pub fn recurse<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(64 << 10, 4 << 20, level)
}

/// The browser owns the stack, and traps at its end.
#[cfg(target_family = "wasm")]
pub fn recurse<T>(level: impl FnOnce() -> T) -> T {
    level()
}
