//! End-to-end tests of the kernel and of the freestanding binary.

mod command_line;
mod errors;
mod language;
mod limits;
mod process;
mod shortcuts;
