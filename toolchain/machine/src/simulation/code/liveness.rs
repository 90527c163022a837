//! Which registers and bytes of the stack may still be read. An invariant leaves out the others.

use super::Point;
use crate::program::{NO_REGISTER, RSP};
use crate::{Instruction, Operand};
use std::collections::BTreeSet;

pub const ARGUMENTS: [u8; 6] = [7, 6, 2, 1, 8, 9];
pub const CALLEE_SAVED: [u8; 6] = [3, 5, 12, 13, 14, 15];
const RESULTS: [u8; 2] = [0, 2];
const SYSTEM_ARGUMENTS: [u8; 4] = [0, 7, 6, 2];
/// What a pointer into the stack may reach.
pub const OBJECT: i128 = 64;

#[derive(Clone, Default, PartialEq)]
pub struct Live {
    registers: u16,
    /// Offsets from the routine's return address.
    bytes: BTreeSet<i128>,
}

impl Live {
    pub fn has_register(&self, register: u8) -> bool {
        self.registers >> register & 1 != 0
    }

    pub fn has_bytes(&self, offset: i128, width: i128) -> bool {
        self.bytes.range(offset..offset + width).next().is_some()
    }
}

fn mask(registers: impl IntoIterator<Item = u8>) -> u16 {
    registers.into_iter().filter(|&own| own < 16).fold(0, |all, own| all | 1 << own)
}

fn register(operand: Operand) -> Option<u8> {
    match operand {
        Operand::Register(number) | Operand::HighByte(number) => Some(number),
        _ => None,
    }
}

/// Whether the old value of its first operand does not matter.
fn replaces_first(instruction: &Instruction) -> bool {
    let [first, second, _] = instruction.operands;
    match (instruction.operation, instruction.variant) {
        ("MOVE" | "LEA" | "ZERO_EXTEND" | "SIGN_EXTEND" | "SET_IF" | "POP" | "SCAN" | "IMUL", _) => true,
        ("ARITHMETIC", 3 | 6) => first == second,
        _ => false,
    }
}

/// The registers whose values an instruction takes. With `is_exact`, also one of which it changes only a part.
pub fn registers_read(instruction: &Instruction, is_exact: bool) -> Vec<u8> {
    let [first, second, _] = instruction.operands;
    let mut read = Vec::new();
    for (index, operand) in instruction.operands.into_iter().enumerate() {
        let is_replaced =
            replaces_first(instruction) && (index == 0 || instruction.operation == "ARITHMETIC" && first == second);
        match operand {
            Operand::Memory { base, index, .. } => read.extend([base, index].into_iter().filter(|&own| own < 16)),
            _ if !is_replaced || is_exact && instruction.width < 4 => read.extend(register(operand)),
            _ => {}
        }
    }
    match instruction.operation {
        "SYSCALL" => read.extend(SYSTEM_ARGUMENTS),
        "MUL" | "DIV" => read.extend(RESULTS),
        _ => {}
    }
    read
}

/// The offset of the stack pointer before each point, from the routine's return address.
fn stack_pointers(points: &[Point]) -> Vec<i128> {
    let mut offsets = vec![0; points.len()];
    for (index, point) in points.iter().enumerate() {
        let change = match (point.instruction.operation, point.instruction.variant, point.instruction.operands) {
            _ if point.callee.is_some() => 8,
            ("PUSH" | "CALL", ..) => -8,
            ("POP" | "RETURN", ..) => 8,
            ("ARITHMETIC", 0, [Operand::Register(RSP), Operand::Constant(size), _]) => (size as i64).into(),
            ("ARITHMETIC", 5, [Operand::Register(RSP), Operand::Constant(size), _]) => -i128::from(size as i64),
            _ => 0,
        };
        for &next in point.successors.iter().filter(|&&next| next > index) {
            offsets[next] = offsets[index] + change;
        }
    }
    offsets
}

#[derive(Default)]
struct Effect {
    read: Live,
    replaced: Live,
}

fn effect(point: &Point, top: i128, results: usize) -> Effect {
    let instruction = &point.instruction;
    let named = point.markers.iter().chain(&point.choices).flat_map(|record| &record.registers).map(|own| own.1);
    let Effect { mut read, mut replaced } = Effect::default();
    if let Some(callee) = &point.callee {
        let entry = &callee.points[0].live;
        read.registers = entry.registers & mask(ARGUMENTS)
            | mask([RSP])
            | mask(CALLEE_SAVED.into_iter().filter(|_| point.site.calls.is_empty()));
        read.bytes.extend(entry.bytes.range(0..).map(|offset| top + offset));
        replaced.registers = !mask(CALLEE_SAVED);
        return Effect { read, replaced };
    }
    read.registers = mask(registers_read(instruction, false).into_iter().chain(named).chain([RSP]));
    if replaces_first(instruction) && instruction.width >= 4 {
        replaced.registers = mask(register(instruction.operands[0]));
    }
    for (index, operand) in instruction.operands.into_iter().enumerate() {
        let (offset, width) = match operand {
            Operand::Memory { base: RSP, index: NO_REGISTER, displacement, .. } => {
                let is_narrow = matches!(instruction.operation, "ZERO_EXTEND" | "SIGN_EXTEND");
                (top + i128::from(displacement as i64), if is_narrow { instruction.variant } else { instruction.width })
            }
            _ => continue,
        };
        let bytes = offset..offset + i128::from(width);
        if index == 0 && replaces_first(instruction) { replaced.bytes.extend(bytes) } else { read.bytes.extend(bytes) }
    }
    match instruction.operation {
        "PUSH" | "CALL" => replaced.bytes.extend(top - 8..top),
        "POP" | "RETURN" => read.bytes.extend(top..top + 8),
        "SYSCALL" => replaced.registers = mask([0, 1, 11]),
        _ => {}
    }
    if instruction.operation == "RETURN" && point.site.calls.is_empty() {
        read.registers |= mask(CALLEE_SAVED) | mask(RESULTS.into_iter().take(results));
    }
    Effect { read, replaced }
}

/// The bytes that a pointer may be made to. Reads through it are not seen, so they count as live throughout.
fn escaping(point: &Point, top: i128) -> Option<i128> {
    match (point.instruction.operation, point.instruction.operands[1]) {
        _ if point.callee.is_some() => None,
        ("LEA", Operand::Memory { base: RSP, displacement, .. }) => Some(top + i128::from(displacement as i64)),
        ("MOVE", Operand::Register(RSP)) => Some(top),
        _ => None,
    }
}

/// The routine returns a value in so many registers.
pub fn find(points: &mut [Point], results: usize) {
    let tops = stack_pointers(points);
    let effects: Vec<_> = points.iter().zip(&tops).map(|(point, &top)| effect(point, top, results)).collect();
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for (index, Effect { read, replaced }) in effects.iter().enumerate().rev() {
            let mut live = read.clone();
            for after in points[index].successors.iter().map(|&next| &points[next].live) {
                live.registers |= after.registers & !replaced.registers;
                live.bytes.extend(after.bytes.difference(&replaced.bytes));
            }
            has_changed |= live != points[index].live;
            points[index].live = live;
        }
    }
    let objects = points.iter().zip(&tops).filter_map(|(point, &top)| escaping(point, top));
    let escaped: BTreeSet<_> = objects.flat_map(|start| start..(start + OBJECT).min(0)).collect();
    points.iter_mut().for_each(|point| point.live.bytes.extend(&escaped));
}
