//! The layout of an `.mmb` file: its header, tables, statements and commands.
//!
//! The file may change while it is read. So it is an oracle: no check relies on reading a byte twice.

mod command;
mod header;
mod statements;

pub use command::{Command, ONE_BYTE, decode_command, op};
pub use header::Counts;
pub use statements::{Kind, Statement, Statements};

use crate::error::{Error, Result};

#[inline(always)]
pub fn bytes_at<const N: usize>(file: &[u8], offset: usize) -> Result<&[u8; N]> {
    file.get(offset..).and_then(<[u8]>::first_chunk).ok_or(Error::Truncated)
}

#[inline(always)]
pub fn u64_at(file: &[u8], offset: usize) -> Result<u64> {
    Ok(u64::from_le_bytes(*bytes_at(file, offset)?))
}
