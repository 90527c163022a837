//! The commands of an `.mmb` file.

use crate::*;

pub mod op {
    #![allow(dead_code, reason = "the commands that also save are told by their lowest bit")]
    numbered! { u32 = 0x00; END }
    numbered! { u32 = 0x10; TERM TERM_SAVE REF DUMMY THM THM_SAVE HYP CONV REFL SYM CONG UNFOLD CONV_CUT }
    numbered! { u32 = 0x1E; CONV_SAVE SAVE SORRY }
    numbered! { u32 = 0x30; UTERM UTERM_SAVE UREF UDUMMY }
    numbered! { u32 = 0x36; UHYP }
}

/// Added to an opcode that has one byte of data.
pub const ONE_BYTE: u32 = 0x40;

/// The opcode above the data, and the data's size. The format pads the file to five bytes, so with fewer nothing fits.
#[inline(always)]
pub fn split_command(bytes: &[u8]) -> (u64, u8) {
    let Some(&[first, ref data @ ..]) = bytes.first_chunk::<5>() else { return (0, 4) };
    let (data, width) = (u32::from_le_bytes(*data), first >> 6);
    let (data, width) = if width == 3 { (data, 4) } else { (data & ((1 << (8 * width)) - 1), width) };
    (u64::from(first & 0x3F) << 32 | u64::from(data), width)
}

/// The copy whose machine code has a proved contract.
#[inline(never)]
pub fn decode_command(bytes: &[u8]) -> (u64, u8) {
    split_command(bytes)
}

#[inline(always)]
pub fn command(rest: &mut &[u8]) -> Result<(u32, u32)> {
    let (both, width) = decode_command(rest);
    rest.split_off(..1 + usize::from(width)).map(|_| ((both >> 32) as u32, both as u32)).ok_or(Truncated)
}
