//! Seeded programs that are safe by construction.

use crate::assembler::*;
use crate::prove;
use fastrand::Rng;
use mm0_machine::Operand::{self, Constant, Register};

/// Loops count in the registers from R12 on.
const DEEPEST: u8 = 3;

fn add_block(program: &mut Assembler, random: &mut Rng, depth: u8) {
    for _ in 0..random.usize(2..7) {
        let [to, from] = [(); 2].map(|()| [RAX, RCX, RDX, RSI, RDI][random.usize(..5)]);
        let (width, slot) = ([1, 4, 4, 8, 8][random.usize(..5)], at(RSP, -8 * random.i64(1..4)));
        let constant = Constant([random.u64(..300), u64::MAX, 0xFFF0, (-8i64) as u64][random.usize(..4)]);
        let source = [from, constant, slot, at(RBX, 8)][random.usize(..4)];
        match random.u8(..if depth < DEEPEST { 12 } else { 8 }) {
            0 | 1 => _ = program.add("ARITHMETIC", random.u8(..8), width, &[to, source]),
            2 => _ = program.add("MOVE", 0, width, &[to, source]),
            3 => _ = program.add("MOVE", 0, width, &[slot, from]),
            4 => _ = program.add("SHIFT", random.u8(4..6), width, &[to, Constant(random.u64(1..8))]),
            5 => _ = program.add("UNARY", random.u8(..4), width, &[to]),
            6 => add_checked_access(program, random, to, from),
            7 => {
                program.add("ARITHMETIC", CMP, width, &[to, source]);
                program.add("MOVE_IF", random.u8(2..8), width.max(4), &[to, from]);
            }
            8 | 9 => {
                program.add("ARITHMETIC", CMP, width, &[to, source]);
                program.skip("JUMP_IF", random.u8(2..10), |program| add_block(program, random, depth + 1));
            }
            _ => add_loop(program, random, depth),
        }
    }
}

fn add_checked_access(program: &mut Assembler, random: &mut Rng, index: Operand, value: Operand) {
    let store = |program: &mut Assembler| _ = program.add("MOVE", 0, 4, &[indexed(RBX, index, 4, 0), value]);
    if random.bool() {
        program.add("ARITHMETIC", AND, 4, &[index, Constant(1023)]);
        return store(program);
    }
    program.add("LEA", 0, 8, &[index, at(index, 1)]);
    program.add("MOVE", 0, 4, &[index, index]);
    program.compute(CMP, index, Constant(1024));
    program.skip("JUMP_IF", NOT_BELOW, store);
}

/// It counts up or down, and uses its counter as an index.
fn add_loop(program: &mut Assembler, random: &mut Rng, depth: u8) {
    let (counter, count, is_up) = (Register(12 + depth), Constant(random.u64(1..1000)), random.bool());
    program.set(counter, if is_up { Constant(0) } else { count });
    let head = program.add("MOVE", 0, 4, &[indexed(RBX, counter, 4, 0), RAX]);
    add_block(program, random, depth + 1);
    program.add("UNARY", u8::from(!is_up), [4, 8][random.usize(..2)], &[counter]);
    if is_up {
        program.compute(CMP, counter, count);
    }
    program.jump("JUMP_IF", if is_up && random.bool() { BELOW } else { NOT_EQUAL }, head);
}

/// The search guesses, so it may miss a few. What it finds always has to become a proof.
#[test]
fn safe_programs_are_proved() {
    let seeds = std::env::var("MM0_SEEDS").map_or(12, |count| count.parse().unwrap());
    let is_missed = |&seed: &u64| {
        let (mut program, mut random) = (Assembler::with_heap(4096), Rng::with_seed(seed));
        add_block(&mut program, &mut random, 0);
        program.exit();
        println!("seed {seed}");
        prove(&program).is_err()
    };
    let missed: Vec<_> = (0..seeds).filter(is_missed).collect();
    println!("missed {missed:?}");
    assert!(10 * missed.len() as u64 <= seeds);
}
