//! The `.mm0` language, read for its names, notation and statements.
//!
//! Only the kernel decides whether a spec is well formed. This reader takes all that the kernel takes, and more.

mod fit;
mod formula;
pub(crate) mod lexer;
mod pitfalls;
mod read;
pub(crate) mod strings;
mod write;

pub use fit::{fit_names, fit_notation};
pub use pitfalls::pitfalls;
pub use read::{Fault, Spec, read};
pub use strings::spell;
pub use write::{USUAL_SIZE_LIMIT, require_writable, write, write_with_notation};
