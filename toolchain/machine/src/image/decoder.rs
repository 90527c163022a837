//! Proves what an instruction decodes to, by the stages of `proofs/x86/listing.mm1`. A stage looks at few bytes, so
//! many instructions share its lemma. What is said here of the encoding is only a guess, which `eval` then proves.

use anyhow::{Context, Result};
use iced_x86::{Decoder, DecoderOptions, Instruction, Mnemonic, OpCodeOperandKind, OpKind};

use super::lemmas::Lemmas;
use crate::elf::translation::{self, list, list_before};

/// An instruction's bytes, cut as `spec/x86.mm0` cuts them. A part that is absent is 0 or empty.
#[derive(Debug, Default, PartialEq)]
struct Encoding<'a> {
    legacy: u8,
    rex: u8,
    opcode: u16,
    /// The prefixes and the opcode.
    opening: &'a [u8],
    /// ModRM and SIB.
    addressing: &'a [u8],
    displacement: &'a [u8],
    immediate: &'a [u8],
}

impl<'a> Encoding<'a> {
    fn of(bytes: &'a [u8]) -> Self {
        let mut decoder = Decoder::new(64, bytes, DecoderOptions::NONE);
        let decoded = decoder.decode();
        let sizes = decoder.get_constant_offsets(&decoded);
        let (rest, immediate) = bytes.split_at(bytes.len() - sizes.immediate_size());
        let (head, displacement) = rest.split_at(rest.len() - sizes.displacement_size());
        let mut rest = head;
        let mut take_if = |fits: fn(u8) -> bool| match rest {
            [byte, others @ ..] if fits(*byte) => (*byte, rest = others).0,
            _ => 0,
        };
        let (legacy, rex) = (take_if(|byte| matches!(byte, 0x66 | 0xf3)), take_if(|byte| byte >> 4 == 4));
        let opcode = u16::from_be_bytes([take_if(|byte| byte == 0x0f), take_if(|_| true)]);
        let (opening, addressing) = head.split_at(head.len() - rest.len());
        Self { legacy, rex, opcode, opening, addressing, displacement, immediate }
    }

    /// The middle of ModRM, ModRM without that, and SIB.
    fn fields(&self) -> [u8; 3] {
        let [modrm, sib] = [0, 1].map(|index| self.addressing.get(index).copied().unwrap_or(0));
        [modrm >> 3 & 7, modrm & 0xc7, sib]
    }
}

/// The name of a lemma that says `decode bytes = some instruction`.
pub fn decodes(lemmas: &mut Lemmas, bytes: &[u8], decoded: &Instruction) -> Result<String> {
    let instruction = translation::instruction(decoded)?;
    let parts = parts(&instruction).with_context(|| format!("{instruction} is no instruction"))?;
    let statement = format!("decode ({}) = some {instruction}", list(bytes.iter().copied()));
    Ok(lemmas.get("decodes", statement, |lemmas| {
        let size = lemmas.splits(bytes);
        format!("'(by_stages (! {size} nil) {})", stages(lemmas, &Encoding::of(bytes), parts, decoded))
    }))
}

/// The name, variant and width, and the three operands.
fn parts(instruction: &str) -> Option<[&str; 6]> {
    let (head, operands) = instruction.strip_prefix('(')?.strip_suffix(')')?.split_once(", (")?;
    let operands = operands.split("), ").map(|operand| operand.trim_start_matches('('));
    head.split(", ").chain(operands).collect::<Vec<_>>().try_into().ok()
}

/// Where in the encoding each operand is.
fn sources(decoded: &Instruction) -> [&'static str; 3] {
    use {Mnemonic::*, OpCodeOperandKind::*};
    let source = |index| match decoded.op_code().op_kind(index) {
        _ if index >= decoded.op_count() => "NO",
        _ if index == 1 && matches!(decoded.mnemonic(), Movzx | Movsx | Movsxd) => "NARROW",
        r8_or_mem | r16_or_mem | r32_or_mem | r64_or_mem | mem => "RM",
        r8_reg | r16_reg | r32_reg | r64_reg => "REG",
        r8_opcode | r16_opcode | r32_opcode | r64_opcode => "LOW",
        al | ax | eax | rax => "ACC",
        cl => "CL",
        imm8_const_1 => "ONE",
        _ => "IMM",
    };
    match decoded.mnemonic() {
        Nop | Prefetcht0 => ["NO"; 3],
        Imul if decoded.op_count() == 2 => ["REG", "REG", "RM"],
        _ if decoded.op0_kind() != OpKind::MemoryESRDI => [0, 1, 2].map(source),
        _ if decoded.op1_kind() == OpKind::Register => ["ACC", "NO", "NO"],
        _ => ["NO"; 3],
    }
}

/// The proofs that `by_stages` takes after the size.
fn stages(lemmas: &mut Lemmas, encoding: &Encoding, parts: [&str; 6], decoded: &Instruction) -> String {
    let (sources, is_group) = (sources(decoded), decoded.op_code().is_group());
    let &Encoding { legacy, rex, opcode, opening, addressing, displacement, immediate } = encoding;
    let ([name, variant, width, operands @ ..], [middle, sides, sib]) = (parts, encoding.fields());
    let [k, j, d, z] = [opening, addressing, displacement, immediate].map(<[u8]>::len);
    let (has_modrm, modrm) = (j.min(1), middle << 3 | sides);
    let opening = format!("opcode_stage ({}) {legacy} {rex} {opcode} {has_modrm} {k} t", before_t(opening));
    let addressing = format!("({}) {has_modrm} {modrm} {middle} {sides} {sib} {j} {d} t", before_t(addressing));
    // One row does for all the instructions that differ only in their registers.
    let (wide, group) = (rex & 8, if is_group { middle.to_string() } else { "x".to_owned() });
    let row = format!("{legacy} {wide} {opcode} {group} = ({name}, {variant}, {width}, {z}, {})", sources.join(", "));
    let same_width = lemmas.evaluated("width", format!("bit {rex} 3 <-> bit {wide} 3"));
    let mut proofs = vec![
        lemmas.evaluated("opening", opening),
        lemmas.evaluated("modrm", format!("modrm_stage {addressing}")),
        format!("(row_alike {same_width} {})", lemmas.evaluated("row", format!("find_row {row}"))),
        constant(lemmas, displacement),
        constant(lemmas, immediate),
        lemmas.evaluated("size", format!("{k} + {j} + {d} + {z} = {}", k + j + d + z)),
    ];
    proofs.push(if legacy == 0 && !matches!(name, "NOP" | "LEA" | "BIT") {
        let others = ["UNKNOWN", "NOP", "LEA", "BIT"].map(|other| format!("{name} != {other} /\\ ")).concat();
        format!("(allowed_plain {})", lemmas.evaluated("allowed", format!("{others}{variant} / 2 != 5")))
    } else {
        lemmas.evaluated("allowed", format!("is_allowed {legacy} {rex} (top_bits {sides}) {name} {variant} {width}"))
    });
    for (source, operand) in sources.into_iter().zip(operands) {
        let mut from = |statement| lemmas.evaluated("operand", statement);
        let premise = match source {
            "REG" => from(format!("register {rex} {width} (extended {rex} 2 {middle}) = ({operand})")),
            "LOW" => from(format!("register {rex} {width} (extended {rex} 0 (low_bits {opcode})) = ({operand})")),
            "RM" | "NARROW" if sides >> 6 == 3 => {
                let width = if source == "RM" { width } else { variant };
                from(format!("rm_value {rex} {sides} 0 {width} 0 = ({operand})"))
            }
            "RM" | "NARROW" => {
                let place = operand.rsplit_once(", ").unwrap_or_default().0;
                let value = format!("memory_operand {rex} {sides} {sib} offset = ({place}, offset)");
                format!("(rm_memory {})", from(format!("top_bits {sides} != 3 /\\ {value}")))
            }
            _ => String::new(),
        };
        proofs.push(format!("(from_{source} {premise})"));
    }
    proofs.join(" ")
}

fn before_t(bytes: &[u8]) -> String {
    list_before(bytes.iter().copied(), "t")
}

fn constant(lemmas: &mut Lemmas, bytes: &[u8]) -> String {
    let value = signed(bytes);
    let statement = format!("constant_stage ({}) {} {value} t", before_t(bytes), bytes.len());
    let &[a, b, c, d] = bytes else { return lemmas.evaluated("constant", statement) };
    // There are many of four bytes, and their digits need no arithmetic.
    lemmas.get("constant", statement, |lemmas| {
        let count = if d < 128 { 4 } else { 8 };
        let digits = (0..count).rev().fold("from_bytes_nil".to_owned(), |higher, index| match value >> (8 * index) {
            0..256 => format!("(byte_last {higher})"),
            rest if rest % 256 < 16 => format!("(byte_narrow {higher})"),
            _ => format!("(byte_wide {higher})"),
        });
        if d >= 128 {
            return format!("'(constant_minus {} {digits})", lemmas.evaluated("sign", format!("128 <= {d}")));
        }
        let small = [a, b, c].map(|byte| lemmas.is_byte(byte)).join(" ");
        format!("'(constant_plus {small} {} {digits})", lemmas.evaluated("sign", format!("{d} < 128")))
    })
}

fn signed(bytes: &[u8]) -> u64 {
    let sign = bytes.last().map_or(0, |&last| (last as i8 >> 7) as u64);
    bytes.iter().rev().fold(sign, |high, &byte| high << 8 | u64::from(byte))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_encoding_is_cut_into_its_parts() {
        let bytes = [0x66, 0x41, 0xc7, 0x44, 0x24, 0xf8, 0x34, 0x12];
        let (opening, addressing, displacement, immediate) = (&bytes[..3], &bytes[3..5], &bytes[5..6], &bytes[6..]);
        let expected = Encoding { legacy: 0x66, rex: 0x41, opcode: 0xc7, opening, addressing, displacement, immediate };
        assert_eq!(Encoding::of(&bytes), expected);
        assert_eq!([displacement, immediate, &[]].map(signed), [-8i64 as u64, 0x1234, 0]);
    }
}
