//! Says in the terms of `spec/x86.mm0` what `iced-x86` has decoded. It goes by mnemonics, and knows no opcodes.

use crate::Operand;
use anyhow::{Result, bail};
use iced_x86::{ConditionCode, Instruction, Mnemonic, OpKind, Register};

/// As the spec writes it, without MM1's help.
pub fn numeral(value: u64) -> String {
    let digits = format!("{value:x}");
    digits.chars().filter_map(|digit| Some(digit.to_digit(16)?.to_string())).collect::<Vec<_>>().join("'")
}

pub fn list<T: Into<u64>>(values: impl IntoIterator<Item = T>) -> String {
    list_before(values, "nil")
}

pub fn list_before<T: Into<u64>>(values: impl IntoIterator<Item = T>, rest: &str) -> String {
    values.into_iter().map(|value| numeral(value.into()) + " :: ").collect::<String>() + rest
}

pub fn instruction(decoded: &Instruction) -> Result<String> {
    let crate::Instruction { operation, variant, width, operands, .. } = translate(decoded)?;
    let [first, second, third] = operands.map(|operand| {
        let (kind, data) = operand.parts();
        // A register's number is in decimal, which is a numeral only to MM1.
        let (fields, value) = data.split_at(data.len() - usize::from(matches!(kind, "CONSTANT" | "MEMORY")));
        let parts = fields.iter().map(u64::to_string).chain(value.iter().copied().map(numeral));
        format!("{kind}, {}", parts.collect::<Vec<_>>().join(", "))
    });
    Ok(format!("({operation}, {variant}, {width}, ({first}), ({second}), {third})"))
}

pub fn translate(decoded: &Instruction) -> Result<crate::Instruction> {
    use Mnemonic::*;
    let place = |all: &[Mnemonic]| all.iter().position(|&own| own == decoded.mnemonic());
    let (mut width, mut operands) = (size(decoded, 0), [0, 1, 2].map(|index| operand(decoded, index)));
    let (name, variant) = match decoded.mnemonic() {
        _ if let Some(index) = place(&[Add, Or, Adc, Sbb, And, Sub, Xor, Cmp]) => ("ARITHMETIC", index),
        _ if let Some(index) = place(&[Inc, Dec, Not, Neg]) => ("UNARY", index),
        _ if let Some(index) = place(&[Rol, Shl, Shr, Sar]) => ("SHIFT", [0, 4, 5, 7][index]),
        _ if let Some(index) = place(&[Bt, Bts, Btr]) => ("BIT", 4 + index),
        _ if let Some(index) = place(&[Bsf, Bsr, Tzcnt]) => ("SCAN", index),
        _ if let Some(code) = condition(decoded) => (
            ["JUMP_IF", "SET_IF", "MOVE_IF"][decoded.op_count() as usize - usize::from(decoded.is_jcc_short_or_near())],
            code,
        ),
        Mov => ("MOVE", 0),
        Lea => ("LEA", 0),
        Movzx => ("ZERO_EXTEND", size(decoded, 1)),
        Movsx | Movsxd => ("SIGN_EXTEND", size(decoded, 1)),
        Imul if decoded.op_count() == 2 => {
            operands = [0, 0, 1].map(|index| operand(decoded, index));
            ("IMUL", 0)
        }
        Imul => ("IMUL", 0),
        Test => ("TEST", 0),
        Push => ("PUSH", 0),
        Pop => ("POP", 0),
        Jmp => ("JUMP", 0),
        Call => ("CALL", 0),
        Ret => ("RETURN", 0),
        Mul => ("MUL", 0),
        Div => ("DIV", 0),
        Syscall => ("SYSCALL", 0),
        Nop | Prefetcht0 => {
            if decoded.op_count() == 0 || decoded.mnemonic() == Prefetcht0 {
                width = 4;
            }
            operands = [3; 3].map(|index| operand(decoded, index));
            ("NOP", 0)
        }
        Movsb | Movsw | Movsd | Movsq if decoded.has_rep_prefix() => {
            operands = [3; 3].map(|index| operand(decoded, index));
            ("REP_MOVS", 0)
        }
        Stosb | Stosw | Stosd | Stosq if decoded.has_rep_prefix() => {
            operands = [1, 3, 3].map(|index| operand(decoded, index));
            ("REP_STOS", 0)
        }
        _ => bail!("spec/x86.mm0 has no `{decoded}`, which is at {:#x}", decoded.ip()),
    };
    let [size, variant, width] = [decoded.len(), variant, width].map(|small| small as u8);
    Ok(crate::Instruction { size, operation: name, variant, width, operands })
}

fn condition(decoded: &Instruction) -> Option<usize> {
    use ConditionCode::*;
    [o, no, b, ae, e, ne, be, a, s, ns, p, np, l, ge, le, g].iter().position(|&own| own == decoded.condition_code())
}

/// In bytes. Without a register or memory, it is that of an address.
pub fn size(decoded: &Instruction, index: u32) -> usize {
    match decoded.op_kind(index) {
        _ if index >= decoded.op_count() => 8,
        OpKind::Register => decoded.op_register(index).size(),
        OpKind::Memory | OpKind::MemoryESRDI => decoded.memory_size().size(),
        _ => 8,
    }
}

pub fn register_number(register: Register) -> usize {
    match register {
        Register::RIP => 16,
        Register::None => 17,
        _ => register.full_register().number(),
    }
}

pub fn is_high_byte(register: Register) -> bool {
    (Register::AH..=Register::BH).contains(&register)
}

fn operand(decoded: &Instruction, index: u32) -> Operand {
    let constant = Operand::Constant;
    let relative = |target: u64| target.wrapping_sub(decoded.next_ip());
    match decoded.op_kind(index) {
        _ if index >= decoded.op_count() => constant(0),
        OpKind::Register => {
            let register = decoded.op_register(index);
            (if is_high_byte(register) { Operand::HighByte } else { Operand::Register })(register_number(register) as u8)
        }
        OpKind::Memory => {
            let [base, index] = [decoded.memory_base(), decoded.memory_index()].map(register_number);
            let (scale, displacement) = (decoded.memory_index_scale(), decoded.memory_displacement64());
            let scale = if decoded.memory_index() == Register::None { 1 } else { scale };
            let displacement = if decoded.is_ip_rel_memory_operand() { relative(displacement) } else { displacement };
            Operand::Memory { base: base as u8, index: index as u8, scale: scale as u8, displacement }
        }
        OpKind::NearBranch64 => constant(relative(decoded.near_branch64())),
        // The spec extends every immediate by its sign.
        OpKind::Immediate8 => constant(decoded.immediate8() as i8 as u64),
        OpKind::Immediate16 => constant(decoded.immediate16() as i16 as u64),
        OpKind::Immediate32 => constant(decoded.immediate32() as i32 as u64),
        _ => constant(decoded.try_immediate(index).unwrap_or(0)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use iced_x86::Decoder;

    fn model(bytes: &[u8]) -> Result<String> {
        instruction(&Decoder::with_ip(64, bytes, 0x1000, 0).decode())
    }

    #[test]
    fn operands_are_as_the_spec_has_them() {
        let store = "(MOVE, 0, 1, (MEMORY, 3, 17, 1, 1'0), (HIGH_BYTE, 0), CONSTANT, 0)";
        assert_eq!(model(&[0x88, 0x63, 0x10]).unwrap(), store);
        assert!(model(&[0x75, 0xfe]).unwrap().starts_with("(JUMP_IF, 5, 8, (CONSTANT, 15'15'15'15'15'15'15'15'15'"));
    }

    #[test]
    fn an_unknown_instruction_is_named() {
        assert_eq!(model(&[0x0f, 0xa2]).unwrap_err().to_string(), "spec/x86.mm0 has no `cpuid`, which is at 0x1000");
    }
}
