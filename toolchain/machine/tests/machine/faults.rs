//! Each program is proved with the right number in it, and fails at the right place with a wrong one.

use crate::assembler::*;
use crate::{only_failure, prove};
use mm0_machine::Operand::Constant;

/// `build` gives the program and the address that is at fault.
#[track_caller]
fn assert_noticed(right: u64, wrong: u64, message: &str, build: impl Fn(u64) -> (Assembler, u64)) {
    let finished = |number| {
        let (mut program, place) = build(number);
        program.exit();
        (program, place)
    };
    prove(&finished(right).0).unwrap();
    let (program, place) = finished(wrong);
    let failure = only_failure(&program);
    assert!(failure.message.contains(message) && failure.address == place, "{failure:x?}");
}

#[test]
fn a_loop_that_can_spin() {
    assert_noticed(1, 0, "may never end", |step| {
        let mut program = Assembler::with_heap(4096);
        program.set(RCX, Constant(0));
        let head = program.compute(ADD, RCX, Constant(step));
        program.compute(CMP, RCX, Constant(100));
        program.jump("JUMP_IF", BELOW, head);
        (program, head)
    });
}

#[test]
fn a_stride_that_misses_its_end() {
    assert_noticed(8, 12, "may be outside", |stride| {
        let mut program = Assembler::with_heap(4096);
        program.set(RSI, RBX);
        program.add("LEA", 0, 8, &[RDI, at(RBX, 4096)]);
        let head = program.set(at(RSI, 0), RAX);
        program.compute(ADD, RSI, Constant(stride));
        program.compute(CMP, RSI, RDI);
        program.jump("JUMP_IF", NOT_EQUAL, head);
        (program, head)
    });
}

#[test]
fn an_index_that_is_one_too_large() {
    assert_noticed(511, 512, "may be outside", |most| {
        let (mut program, mut place) = (Assembler::with_heap(4096), 0);
        program.set(RCX, at(RBX, 0));
        program.compute(CMP, RCX, Constant(most));
        program.skip("JUMP_IF", ABOVE, |program| place = program.set(RAX, indexed(RBX, RCX, 8, 0)));
        (program, place)
    });
}

#[test]
fn a_store_that_can_reach_the_return_address() {
    assert_noticed(7, 8, "may reach a return address", |mask| {
        let (mut program, mut entry, mut place) = (Assembler::with_heap(4096), 0, 0);
        program.skip("JUMP", 0, |program| {
            entry = program.set(RCX, at(RBX, 0));
            program.compute(AND, RCX, Constant(mask));
            place = program.set(indexed(RSP, RCX, 8, -64), RCX);
            program.add("RETURN", 0, 8, &[]);
        });
        program.jump("CALL", 0, entry);
        (program, place)
    });
}

#[test]
fn a_write_to_standard_output() {
    assert_noticed(2, 1, "standard output", |file| {
        let mut program = Assembler::with_heap(4096);
        let place = program.call_linux(1, &[Constant(file), RBX, Constant(10)]);
        (program, place)
    });
}

#[test]
fn a_read_past_the_buffer() {
    assert_noticed(4096, 4097, "system call", |count| {
        let mut program = Assembler::with_heap(4096);
        let place = program.call_linux(0, &[Constant(0), RBX, Constant(count)]);
        (program, place)
    });
}

#[test]
fn a_frame_that_is_larger_than_the_stack() {
    assert_noticed(0xFFF8, 0x10000, "leave the stack", |size| {
        let mut program = Assembler::default();
        program.compute(SUB, RSP, Constant(size));
        let place = program.add("PUSH", 0, 8, &[RAX]);
        (program, place)
    });
}

#[test]
fn recursion_is_refused() {
    let mut program = Assembler::default();
    let place = program.jump("CALL", 0, program.here());
    let failure = only_failure(&program);
    assert_eq!((failure.address, &*failure.message), (place, "this call is recursive"));
}

#[test]
fn a_failure_shows_the_address_and_the_facts() {
    let mut program = Assembler::with_heap(4096);
    program.add("ZERO_EXTEND", 2, 4, &[RCX, at(RBX, 0)]);
    program.set(RAX, indexed(RBX, RCX, 1, 0));
    program.exit();
    let details = only_failure(&program).details;
    assert_eq!(details[0], ("values", "the address = 0x1000 * heap_page + rcx".into()));
    assert!(details[1].1.lines().any(|fact| fact == "rcx <= 0xffff"), "{details:?}");
}
