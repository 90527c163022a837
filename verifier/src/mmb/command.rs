//! A command is a byte with an opcode in its low six bits, and then 0, 1, 2 or 4 bytes of data, as its top two say.

use super::bytes_at;
use crate::error::Result;

/// The opcodes. One that also saves its result is the next odd number.
pub mod op {
    pub const END: u32 = 0x00;

    pub const TERM: u32 = 0x10;
    pub const TERM_SAVE: u32 = 0x11;
    pub const REF: u32 = 0x12;
    pub const DUMMY: u32 = 0x13;
    pub const THM: u32 = 0x14;
    pub const THM_SAVE: u32 = 0x15;
    pub const HYP: u32 = 0x16;
    pub const CONV: u32 = 0x17;
    pub const REFL: u32 = 0x18;
    pub const SYM: u32 = 0x19;
    pub const CONG: u32 = 0x1A;
    pub const UNFOLD: u32 = 0x1B;
    pub const CONV_CUT: u32 = 0x1C;
    pub const CONV_SAVE: u32 = 0x1E;
    pub const SAVE: u32 = 0x1F;
    pub const SORRY: u32 = 0x20;

    pub const UTERM_SAVE: u32 = 0x31;
    pub const UREF: u32 = 0x32;
    pub const UDUMMY: u32 = 0x33;
    pub const UHYP: u32 = 0x36;
}

/// Added to an opcode that has one byte of data.
pub const ONE_BYTE: u32 = 0x40;

/// By the top two bits of a command's first byte.
const DATA_MASKS: &[u32; 4] = &[0, 0xFF, 0xFFFF, 0xFFFF_FFFF];

#[derive(Clone, Copy)]
pub struct Command {
    pub op: u32,
    pub data: u32,
    /// In bytes, the opcode included.
    pub size: usize,
}

impl Command {
    /// The format pads a file so that this many bytes can be read at any command.
    pub const LONGEST: usize = 5;

    #[inline(always)]
    pub fn at(file: &[u8], offset: usize) -> Result<Self> {
        Ok(Self::decode(bytes_at(file, offset)?))
    }

    #[inline(always)]
    pub fn decode(&[first, ref rest @ ..]: &[u8; Self::LONGEST]) -> Self {
        let op = u32::from(first) & 0x3F;
        let data = u32::from_le_bytes(*rest);
        let width = usize::from(first) >> 6;
        if width == 3 {
            core::hint::cold_path();
            return Self { op, data, size: Self::LONGEST };
        }
        Self { op, data: data & DATA_MASKS[width], size: 1 + width }
    }
}

/// The opcode above the data, and the data's size, of the command at the start of `bytes`.
///
/// With fewer than five bytes, the size is more than is left.
pub fn decode_command(bytes: &[u8]) -> (u64, u8) {
    match Command::at(bytes, 0) {
        Ok(Command { op, data, size }) => (u64::from(op) << 32 | u64::from(data), size as u8 - 1),
        Err(_) => (0, 4),
    }
}
