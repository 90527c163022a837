//! The text proof format: s-expressions that mirror the binary one.

mod lexer;
mod read;
mod write;

pub use read::{Mmu, read};
pub use write::write;
