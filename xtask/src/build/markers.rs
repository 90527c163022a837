//! Tests that each loop of the verifier's machine code passes a marker, so that the ways between markers are finite.

use std::collections::{BTreeMap, BTreeSet};

use iced_x86::FlowControl;

use mm0_elf::Executable;
use mm0_elf::control_flow::{self, Function};
use mm0_elf::{records, sample};

use super::Binary;

/// No way from the loops that write a refusal leads to the exit code 0. The allocator's loop is another crate's, and finds
/// its one hole at once.
const EXEMPT: [&str; 2] = ["verifier::report::", "verifier::main"];

/// The instructions of a function that are on a cycle without a marker, or between two such.
fn unmarked(function: &Function, markers: &BTreeSet<u64>) -> Vec<u64> {
    let mut successors = BTreeMap::new();
    for (&address, step) in function.steps.iter().filter(|(address, _)| !markers.contains(address)) {
        let instruction = &step.instruction;
        let targets = match instruction.flow_control() {
            FlowControl::ConditionalBranch => vec![instruction.next_ip(), instruction.near_branch_target()],
            FlowControl::UnconditionalBranch => vec![instruction.near_branch_target()],
            FlowControl::Return => Vec::new(),
            _ => vec![instruction.next_ip()],
        };
        successors.insert(address, targets);
    }
    loop {
        let left: BTreeSet<u64> = successors.keys().copied().collect();
        let reached: BTreeSet<u64> = successors.values().flatten().copied().collect();
        successors.retain(|address, targets| reached.contains(address) && targets.iter().any(|own| left.contains(own)));
        if successors.len() == left.len() {
            return successors.into_keys().collect();
        }
    }
}

#[test]
fn a_loop_needs_a_marker_on_each_way_round() {
    // `top: jz top; nop; jnz top`
    let code = [&[0x74, 0xfe, 0x90, 0x75, 0xfb], sample::EXIT].concat();
    let image = sample::image(&[("_start", &code)]);
    let function = &control_flow::recover(&Executable::read(&image).unwrap())[&0x1000];
    assert_eq!(unmarked(function, &BTreeSet::new()), [0x1000, 0x1002, 0x1003]);
    assert_eq!(unmarked(function, &BTreeSet::from([0x1002])), [0x1000]);
    assert!(unmarked(function, &BTreeSet::from([0x1000])).is_empty());
}

#[test]
fn each_loop_of_the_verifier_has_a_marker() {
    let linked = Binary::usual_verifier().unwrap().linked;
    let program = Executable::read(&linked).unwrap();
    let markers = records::read(program.section(".cuts")).unwrap().iter().map(|cut| cut.address).collect();
    let mut faults = Vec::new();
    for (&start, function) in &control_flow::recover(&program) {
        let name = program.name_at(start);
        if let Some(address) = unmarked(function, &markers).first()
            && !EXEMPT.iter().any(|start| name.starts_with(start))
        {
            faults.push(format!("{name} at {address:#x}"));
        }
    }
    assert!(faults.is_empty(), "loops without a marker: {faults:#?}");
}
