//! The binary proof format.

mod axioms;
pub mod detached;
pub(crate) mod dump;
pub(crate) mod format;
mod index;
pub(crate) mod read;
pub(crate) mod replay;
mod write;

pub use axioms::{Assumptions, assumptions, theorem_names};
pub use dump::dump;
pub use read::{read, read_detached, read_statements};
pub use write::{write, write_with};

pub fn is_mmb(bytes: &[u8]) -> bool {
    bytes.starts_with(format::MAGIC)
}
