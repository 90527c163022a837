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

/// Takes an opcode and its 0, 1, 2 or 4 bytes of data. The format pads the file so that five bytes can always be read.
#[inline(always)]
pub fn command(rest: &mut &[u8]) -> Result<(u32, u32)> {
    let [first, data @ ..] = *rest.first_chunk::<5>().ok_or(Truncated)?;
    let (first, data) = (u32::from(first), u32::from_le_bytes(data));
    let width = first as usize >> 6;
    if width == 3 {
        core::hint::cold_path();
        *rest = &rest[5..];
        return Ok((first & 0x3F, data));
    }
    *rest = &rest[1 + width..];
    Ok((first & 0x3F, data & const { &[0, 0xFF, 0xFFFF] }[width]))
}
