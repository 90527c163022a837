//! Guesses which values matter at each point, so that invariants can leave the others out.
//!
//! A wrong guess only makes the proof fail.

use super::Point;
use crate::domain::Location::{self, Flags, Register, StackCell};
use crate::program::{NO_REGISTER, Operand, RSP};
use std::collections::{BTreeMap, BTreeSet};

/// The offset of the first stack pointer in the stack's block.
pub const FIRST_TOP: u32 = 0x10000;

/// Only this system call has a fourth argument that matters. Its number is set shortly before it.
const MMAP: u64 = 9;
const LOOK_BACK: usize = 16;

/// The locations that hold a known offset into the stack.
type Pointers = BTreeMap<Location, u32>;

#[derive(Default)]
struct Effect {
    /// What matters whenever the instruction runs, and what does if one of its results matters.
    needs: Vec<Location>,
    sources: Vec<Location>,
    results: Vec<Location>,
    /// A result that points into the stack.
    pointers: Vec<(Location, u32)>,
}

pub fn find(points: &mut [Point]) {
    let pointers = stack_pointers(points);
    let mut effects: Vec<_> = points.iter().zip(&pointers).map(|(point, known)| effect(point, known)).collect();
    for (index, point) in points.iter().enumerate().filter(|(_, point)| point.instruction.operation == "SYSCALL") {
        let earlier = points[..index].iter().rev().map(|own| own.instruction.operands);
        let number =
            earlier.take(LOOK_BACK).find(|operands| operands[0] == Operand::Register(0)).map(|operands| operands[1]);
        let may_map = number.is_none_or(|number| number == Operand::Constant(MMAP)) && point.loops.is_empty();
        effects[index].needs.extend(may_map.then_some(Register(10)));
    }
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for (point, Effect { needs, sources, results, .. }) in effects.iter().enumerate().rev() {
            let after = points[point].successors.iter().flat_map(|&next| &points[next].live);
            let mut live: BTreeSet<_> = after.copied().collect();
            let matters = results.iter().filter(|result| live.remove(result)).count() > 0;
            live.extend(needs.iter().chain(sources.iter().filter(|_| matters)).chain(&[Register(RSP)]));
            has_changed |= live != points[point].live;
            points[point].live = live;
        }
    }
    for (point, effect) in effects.into_iter().enumerate() {
        let mut returns = points[point].returns.clone();
        match points[point].instruction.operation {
            "CALL" => returns.extend(pointers[point].get(&Register(RSP)).map(|top| top.wrapping_sub(8))),
            "RETURN" => drop(returns.pop()),
            _ => {}
        }
        points[point].successors.clone().into_iter().for_each(|next| points[next].returns.clone_from(&returns));
        points[point].written = effect.results;
    }
}

fn stack_pointers(points: &[Point]) -> Vec<Pointers> {
    let mut known: Vec<Option<Pointers>> = vec![None; points.len()];
    known[0] = Some(Pointers::from([(Register(RSP), FIRST_TOP)]));
    let mut pending = BTreeSet::from([0]);
    while let Some(point) = pending.pop_first() {
        let mut after = known[point].clone().unwrap_or_default();
        let effect = effect(&points[point], &after);
        after.retain(|location, _| !effect.results.contains(location));
        after.extend(effect.pointers);
        for &next in &points[point].successors {
            let before = known[next].as_ref().map(Pointers::len);
            let common = known[next].get_or_insert_with(|| after.clone());
            common.retain(|location, offset| after.get(location) == Some(offset));
            pending.extend((before != Some(common.len())).then_some(next));
        }
    }
    known.into_iter().map(Option::unwrap_or_default).collect()
}

fn effect(Point { instruction, loops, .. }: &Point, known: &Pointers) -> Effect {
    let registers = |operand| match operand {
        Operand::Memory { base, index, .. } => {
            [base, index].into_iter().filter(|&own| own < 16).map(Register).collect()
        }
        _ => Vec::new(),
    };
    let offset = |operand| match operand {
        Operand::Memory { base, index: NO_REGISTER, displacement, .. } => {
            known.get(&Register(base)).map(|start| start.wrapping_add(displacement as u32))
        }
        _ => None,
    };
    let place = |operand| match operand {
        Operand::Register(number) | Operand::HighByte(number) => Some(Register(number)),
        _ => offset(operand).map(StackCell),
    };
    let [first, second, third] = instruction.operands.map(place);
    let pointer = |location: Option<Location>| known.get(&location?).copied().filter(|_| instruction.width == 8);
    let top = known.get(&Register(RSP)).copied().unwrap_or(0);
    let (below, flags) = (top.wrapping_sub(8), Some(Flags));

    let mut effect =
        Effect { needs: instruction.operands.into_iter().flat_map(registers).collect(), ..Effect::default() };
    let (sources, results, moved) = match (instruction.operation, instruction.variant, instruction.operands[1]) {
        _ if instruction.only_compares() => (vec![first, second], vec![flags], None),
        // Before the work starts, an allocator may keep its addresses in the heap.
        ("MOVE", ..) if first.is_none() && instruction.width == 8 && loops.is_empty() => {
            effect.needs.extend(second);
            (vec![], vec![], None)
        }
        ("MOVE" | "ZERO_EXTEND", ..) => (vec![second], vec![first], pointer(second)),
        ("LEA", _, address) => (effect.needs.drain(..).map(Some).collect(), vec![first], offset(address)),
        ("ARITHMETIC", 6, _) if first == second => (vec![], vec![first, flags], None),
        ("ARITHMETIC", variant @ (0 | 5), Operand::Constant(value)) => {
            let change = if variant == 0 { value } else { value.wrapping_neg() };
            (vec![first], vec![first, flags], pointer(first).map(|old| old.wrapping_add(change as u32)))
        }
        ("ARITHMETIC", 0 | 1 | 4..=6, _) | ("UNARY" | "SHIFT", ..) => (vec![first, second], vec![first, flags], None),
        ("IMUL" | "SCAN", ..) => (vec![second, third], vec![first, flags], None),
        ("ARITHMETIC" | "BIT", ..) => (vec![], vec![first, flags], None),
        ("MOVE_IF", ..) => (vec![first, second, flags], vec![first], None),
        ("SET_IF" | "SIGN_EXTEND", ..) => (vec![], vec![first], None),
        ("MUL", ..) => (vec![], vec![Some(Register(0)), Some(Register(2)), flags], None),
        ("PUSH" | "CALL", ..) => {
            effect.pointers.push((Register(RSP), below));
            (vec![first], vec![Some(StackCell(below))], pointer(first))
        }
        ("POP" | "RETURN", ..) => {
            effect.pointers.push((Register(RSP), top.wrapping_add(8)));
            effect.needs.extend(first.is_none().then_some(StackCell(top)));
            (vec![Some(StackCell(top))], vec![first], pointer(Some(StackCell(top))))
        }
        ("SYSCALL", ..) => {
            effect.needs = [0, 2, 6, 7].map(Register).into();
            (vec![], [0, 1, 11].map(|number| Some(Register(number))).into(), None)
        }
        (operation, ..) => {
            effect.needs.extend(flags.filter(|_| operation == "JUMP_IF"));
            (vec![], vec![], None)
        }
    };
    effect.pointers.extend(results.first().copied().flatten().zip(moved));
    Effect {
        sources: sources.into_iter().flatten().collect(),
        results: results.into_iter().flatten().collect(),
        ..effect
    }
}
