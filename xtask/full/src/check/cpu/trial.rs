//! Runs an instruction from a random state, and writes the theorem that the model agrees.

use std::collections::BTreeMap;
use std::ops::Range;

use anyhow::Result;
use fastrand::Rng;
use iced_x86::{Decoder, Instruction, InstructionInfoFactory, Mnemonic, OpKind, Register, RflagsBits};

use super::processor::{Processor, RIP, SCRATCH, SCRATCH_SIZE, State};
use mm0_machine::elf::translation::{self, list, numeral, register_number};

/// Where the flags start, in what `observed` gives.
const FIRST_FLAG: usize = 17;
const RCX: usize = 1;

/// Often at the edge of a width, or next to another value, because that is where flags change.
fn value(random: &mut Rng, near: u64) -> u64 {
    let (any, shift) = (random.u64(..), random.u32(..64));
    let centre = match random.u8(..8) {
        0 => 0,
        1 | 2 => 1u64.unbounded_shl([7, 8, 15, 16, 31, 32, 63, 64][random.usize(..8)]),
        3 | 4 => near,
        5 => return any >> shift,
        _ => return any,
    };
    centre.wrapping_add_signed([0, 0, -1, 1][random.usize(..4)])
}

/// The registers that the instruction uses get such values, and its addresses mostly lead to memory.
fn random_state(random: &mut Rng, instruction: &Instruction, near: u64) -> State {
    let mut registers: [u64; 17] = std::array::from_fn(|index| index as u64);
    let info = InstructionInfoFactory::new().info(instruction).clone();
    for used in info.used_registers().iter().filter(|used| used.register().is_gpr()) {
        registers[register_number(used.register())] = value(random, near);
    }
    for used in info.used_memory().iter().filter(|used| used.base() != Register::None || used.index() != Register::None)
    {
        let target =
            if random.u8(..16) == 0 { SCRATCH + SCRATCH_SIZE - 2 } else { SCRATCH + random.u64(0x100..0x1f00) };
        let (offset, scale) = (target.wrapping_sub(used.displacement()), u64::from(used.scale()));
        let [base, index] = [used.base(), used.index()].map(register_number);
        match (used.base(), used.index()) {
            (_, Register::None) => registers[base] = offset,
            (Register::None, _) => registers[index] = (offset as i64 / scale as i64) as u64,
            _ if base == index => registers[base] = (offset as i64 / (scale as i64 + 1)) as u64,
            _ => registers[base] = offset.wrapping_sub(registers[index].wrapping_mul(scale)),
        }
    }
    match instruction.mnemonic() {
        // An lseek of a file that is not open.
        Mnemonic::Syscall => (registers[0], registers[7]) = (8, random.u64(100..1000)),
        _ if instruction.is_string_instruction() => registers[RCX] = random.u64(..4),
        _ => {}
    }
    registers[RIP] = instruction.ip();
    State { registers, flags: [(); 4].map(|()| random.u64(..2)) }
}

fn accesses(instruction: &Instruction, state: &State) -> Vec<Range<u64>> {
    let info = InstructionInfoFactory::new().info(instruction).clone();
    let get =
        |register: Register, _, _| Some(if register.is_gpr() { state.registers[register_number(register)] } else { 0 });
    let range = |used: &iced_x86::UsedMemory| {
        let (start, size) =
            (used.virtual_address(0, get)?, used.memory_size().size().max(instruction.memory_size().size()));
        Some(start..start.checked_add(size as u64)?)
    };
    info.used_memory().iter().filter_map(range).collect()
}

/// The places that the manual leaves undefined. `source` is the value of the second operand.
fn undefined(instruction: &Instruction, source: u64) -> Vec<usize> {
    use Mnemonic::*;
    let bits = 8 * translation::size(instruction, 0) as u64;
    let count = source % bits.max(32);
    let flags = match instruction.mnemonic() {
        Rol | Sar => [false, false, false, count > 1],
        Shl | Shr => [count >= bits, false, false, count > 1],
        Tzcnt => [true; 4],
        _ => [RflagsBits::CF, RflagsBits::ZF, RflagsBits::SF, RflagsBits::OF]
            .map(|flag| instruction.rflags_undefined() & flag != 0),
    };
    let has_no_bit = matches!(instruction.mnemonic(), Bsf | Bsr | Tzcnt) && source << (64 - bits) == 0;
    let register = has_no_bit.then(|| register_number(instruction.op0_register()));
    (FIRST_FLAG..).zip(flags).filter(|flag| flag.1).map(|flag| flag.0).chain(register).collect()
}

/// The statement and its proof.
pub fn run(processor: &Processor, random: &mut Rng, bytes: &[u8]) -> Result<String> {
    let instruction = Decoder::with_ip(64, bytes, processor.entry(), 0).decode();
    let immediate = (0..instruction.op_count()).find_map(|index| instruction.try_immediate(index).ok());
    let near = immediate.unwrap_or_else(|| value(random, 1));
    let before = random_state(random, &instruction, near);
    let (scratch, mut stored) = (SCRATCH..SCRATCH + SCRATCH_SIZE, 0);
    processor.write(instruction.ip(), bytes)?;
    let mut ranges = accesses(&instruction, &before);
    for range in &mut ranges {
        // A return to an address past user memory faults before it gets there.
        stored = value(random, near) >> if instruction.mnemonic() == Mnemonic::Ret { 18 } else { 0 };
        for (address, byte) in range.clone().zip(stored.to_le_bytes()).filter(|own| scratch.contains(&own.0)) {
            processor.write(address, &[byte])?;
        }
        // One byte more shows a store that is too wide.
        range.end += u64::from(scratch.contains(&range.end));
    }
    let addresses = || ranges.iter().flat_map(Range::clone);
    let cell =
        |address| Some((address, (if scratch.contains(&address) { "DATA" } else { "CODE" }, processor.read(address)?)));
    let cells: BTreeMap<_, _> = addresses().chain(instruction.ip()..instruction.next_ip()).filter_map(cell).collect();
    let cells: String =
        cells.iter().map(|(address, (kind, byte))| format!("({}, {kind}, {byte}) :: ", numeral(*address))).collect();
    let [carry, zero, sign, overflow] = before.flags;
    let state = format!("({}, ({carry}, {zero}, {sign}, {overflow}), {cells}nil)", list(before.registers));
    let decoded = format!("{} $ {} $", bytes.len(), translation::instruction(&instruction)?);

    let Some(after) = processor.step(&before)? else {
        return Ok(format!("$ ~user_step {state} t $ =\n(by (apply (fault_trial {decoded})) eval)"));
    };
    let memory = addresses().map(|address| processor.read(address).map_or(0, u64::from));
    let seen: Vec<_> = after.registers.into_iter().chain(after.flags).chain(memory).collect();
    if instruction.mnemonic() == Mnemonic::Syscall {
        let [result, rcx, r11] = [0, RCX, 11].map(|index| after.registers[index]);
        let step = format!("process_step ({state}, nil, nil, none) (t, nil, nil, none)");
        let proof = format!("(by (apply (call_trial {decoded} {result} {rcx} {r11})) eval)");
        return Ok(format!("$ E. t ({step} /\\ observed nil t = {}) $ =\n{proof}", list(seen)));
    }
    let source = match instruction.op1_kind() {
        OpKind::Register => *before.registers.get(register_number(instruction.op1_register())).unwrap_or(&0),
        OpKind::Memory => stored,
        _ => immediate.unwrap_or(0),
    };
    let places = undefined(&instruction, source);
    let other: Vec<_> = (0..).zip(&seen).map(|(place, own)| own ^ u64::from(places.contains(&place))).collect();
    let register = places.iter().find(|&&place| place < FIRST_FLAG);
    let [first, second] =
        [&seen, &other].map(|all| list(all[FIRST_FLAG..][..4].iter().copied().chain(register.map(|&own| all[own]))));
    let ranges: String =
        ranges.iter().map(|range| format!("({}, {}) :: ", numeral(range.start), range.end - range.start)).collect();
    let (subject, places) = (format!("{state} ({ranges}nil)"), list(places.iter().map(|&place| place as u64)));
    let [seen, other] = [seen, other].map(list);
    Ok(format!(
        "$ allows {subject} ({seen}) /\\\n  allows {subject} ({other}) /\\\n  forces {subject} ({places}) ({seen}) $ =\n\
        (by (apply (trial {decoded} $ {first} $ $ {second} $)) eval)"
    ))
}
