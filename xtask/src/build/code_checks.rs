//! Checks that the machine code stays within what a proof about it can afford to model.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, ensure};
use iced_x86::{CpuidFeature, FlowControl, Instruction, Mnemonic, Register};

use mm0_elf::Executable;
use mm0_elf::control_flow::{self, EXIT_GROUP, Function, Step};

pub const MAX_CODE_SIZE: usize = 32 * 1024;

const SYSTEM_CALLS: [(u64, &str); 7] =
    [(0, "read"), (1, "write"), (2, "open"), (8, "lseek"), (9, "mmap"), (28, "madvise"), (EXIT_GROUP, "exit_group")];

/// Parts of the names of `core`'s panic machinery and of the panic handler.
const PANIC_NAMES: [&str; 7] = [
    "panic",
    "rust_begin_unwind",
    "slice_index_fail",
    "slice_error_fail",
    "len_mismatch_fail",
    "unwrap_failed",
    "expect_failed",
];

/// Fails with every finding, one to a line.
pub fn check(program: &Executable) -> Result<()> {
    let functions = control_flow::recover(program);
    let mut faults = BTreeSet::new();
    for (&start, function) in &functions {
        for (&address, step) in &function.steps {
            faults.extend(instruction_fault(step).map(|fault| (address, fault)));
        }
        for (&address, &callee) in &function.calls {
            let name = program.name_at(callee);
            if reaches(&functions, callee, start) {
                faults.insert((address, format!("recursion through {name}")));
            }
            if is_panic(name) && !is_panic(program.name_at(start)) {
                faults.insert((address, format!("panics through {name}")));
            }
        }
    }
    for (&address, names) in &program.symbols {
        if names.iter().any(|name| is_panic(name)) {
            faults.insert((address, "panic code survived the link".to_owned()));
        }
    }

    let mut findings: Vec<_> = faults
        .into_iter()
        .map(|(address, fault)| format!("{} at {address:#x}: {fault}", program.name_at(address)))
        .collect();
    let size = program.code_size();
    if size > MAX_CODE_SIZE {
        findings.push(format!("{size} bytes of machine code, over the limit of {MAX_CODE_SIZE}"));
    }
    ensure!(findings.is_empty(), "\n{}", findings.join("\n"));
    Ok(())
}

fn instruction_fault(Step { instruction, constants }: &Step) -> Option<String> {
    let fault = match instruction.flow_control() {
        _ if instruction.is_invalid() => return Some("no valid instruction is here".to_owned()),
        _ if instruction.mnemonic() == Mnemonic::Syscall => {
            return system_call_fault(constants.get(Register::RAX));
        }
        _ if control_flow::is_trap(instruction) => "reachable trap",
        FlowControl::IndirectBranch => "indirect jump",
        FlowControl::IndirectCall => "indirect call",
        FlowControl::Return if instruction.mnemonic() != Mnemonic::Ret => "far return",
        FlowControl::Call | FlowControl::Interrupt if !instruction.is_call_near() => {
            "enters the kernel without `syscall`"
        }
        _ if !is_integer(instruction) => "vector, x87 or other non-integer instruction",
        _ => return None,
    };
    Some(format!("{fault}: `{instruction}`"))
}

fn system_call_fault(number: Option<u64>) -> Option<String> {
    let Some(number) = number else {
        return Some("the system call's number is not a constant".to_owned());
    };
    SYSTEM_CALLS
        .iter()
        .all(|&(allowed, _)| allowed != number)
        .then(|| format!("system call {number} is none of {}", SYSTEM_CALLS.map(|(_, name)| name).join(", ")))
}

/// Lists what is allowed, since some vector and x87 instructions name no register to know them by.
fn is_integer(instruction: &Instruction) -> bool {
    use CpuidFeature::*;
    use Mnemonic::{Prefetchnta, Prefetcht0, Prefetcht1, Prefetcht2, Wait};
    match instruction.mnemonic() {
        // As old as the 8086, but it waits for the x87.
        Wait => false,
        // Part of SSE, but mere hints.
        Prefetchnta | Prefetcht0 | Prefetcht1 | Prefetcht2 => true,
        _ => instruction.cpuid_features().iter().all(|feature| {
            matches!(feature, INTEL8086 | INTEL186 | INTEL286 | INTEL386 | INTEL486 | X64)
                || matches!(feature, CMOV | MULTIBYTENOP | BMI1 | BMI2 | LZCNT | POPCNT)
        }),
    }
}

fn is_panic(name: &str) -> bool {
    let is_index_failure = name.starts_with("core::slice::index::") && name.contains("_fail");
    is_index_failure || PANIC_NAMES.iter().any(|part| name.contains(part))
}

fn reaches(functions: &BTreeMap<u64, Function>, from: u64, to: u64) -> bool {
    let mut seen = BTreeSet::new();
    let mut pending = vec![from];
    while let Some(start) = pending.pop() {
        if seen.insert(start) {
            pending.extend(functions[&start].calls.values());
        }
    }
    seen.contains(&to)
}

#[cfg(test)]
mod tests {
    use super::*;
    use mm0_elf::sample::{EXIT, image};

    const SYSCALL: &[u8] = &[0x0f, 0x05];
    const UD2: &[u8] = &[0x0f, 0x0b];
    const RET: &[u8] = &[0xc3];
    const ZERO_EAX: &[u8] = &[0x31, 0xc0];

    fn findings(functions: &[(&str, &[u8])]) -> String {
        let result = check(&Executable::read(&image(functions)).unwrap());
        result.err().map(|error| error.to_string().trim().to_owned()).unwrap_or_default()
    }

    /// The findings for an entry point that runs the instructions and then exits.
    fn findings_for(instructions: &[&[u8]]) -> String {
        findings(&[("_start", &[&instructions.concat(), EXIT].concat())])
    }

    #[track_caller]
    fn assert_refused(instructions: &[&[u8]], expected: &str) {
        let findings = findings_for(instructions);
        assert!(findings.starts_with("_start at 0x10") && findings.contains(expected), "{findings}");
    }

    #[test]
    fn vector_and_x87_instructions() {
        let xorps: &[u8] = &[0x0f, 0x57, 0xc0];
        let mmx_pxor = &[0x0f, 0xef, 0xc0];
        let vzeroupper = &[0xc5, 0xf8, 0x77];
        let (fld1, emms, wait) = (&[0xd9, 0xe8], &[0x0f, 0x77], &[0x9b]);
        for instruction in [xorps, mmx_pxor, vzeroupper, fld1, emms, wait] {
            assert_refused(&[instruction], "non-integer instruction");
        }
    }

    #[test]
    fn both_sides_of_a_branch_are_checked_but_dead_code_is_not() {
        let (jz_over, jmp_over) = (&[0x74, 2], &[0xeb, 2]);
        assert_refused(&[jz_over, UD2], "0x1002: reachable trap");
        assert_refused(&[jz_over, jmp_over, UD2], "0x1004: reachable trap");
        assert_eq!(findings_for(&[jmp_over, UD2]), "");
    }

    #[test]
    fn indirect_control_flow() {
        assert_eq!(findings_for(&[&[0xff, 0xe0]]), "_start at 0x1000: indirect jump: `jmp rax`");
        assert_eq!(findings_for(&[&[0xff, 0xd0]]), "_start at 0x1000: indirect call: `call rax`");
        assert_refused(&[&[0xcb]], "far return");
    }

    #[test]
    fn invalid_code() {
        assert_refused(&[&[0x06]], "no valid instruction");
        assert_refused(&[&[0xeb, 0x70]], "0x1072: no valid instruction");
    }

    #[test]
    fn direct_recursion() {
        assert_refused(&[&[0xe8, 0xfb, 0xff, 0xff, 0xff]], "0x1000: recursion through _start");
    }

    #[test]
    fn recursion_through_tail_calls() {
        let (jz_odd, jmp_even) = ([0x74, 1, 0xc3], [0xeb, 0xfb]);
        assert_eq!(
            findings(&[("even", &jz_odd), ("odd", &jmp_even)]),
            "even at 0x1000: recursion through odd\nodd at 0x1003: recursion through even"
        );
    }

    #[test]
    fn loops_and_repeated_calls_are_not_recursion() {
        let call_twice_and_loop = [0xe8, 7, 0, 0, 0, 0xe8, 2, 0, 0, 0, 0xeb, 0xf4];
        assert_eq!(findings(&[("_start", &call_twice_and_loop), ("leaf", RET)]), "");
    }

    #[test]
    fn a_call_that_panics() {
        let mangled = "_ZN4core9panicking18panic_bounds_check17h0123456789abcdefE";
        assert_eq!(
            findings(&[("_start", &[0xe8, 0, 0, 0, 0]), (mangled, EXIT)]),
            "_start at 0x1000: panics through core::panicking::panic_bounds_check\n\
             core::panicking::panic_bounds_check at 0x1005: panic code survived the link"
        );
    }

    #[test]
    fn panic_code_that_nothing_calls() {
        for name in ["__rustc::rust_begin_unwind", "core::slice::index::slice_end_index_len_fail"] {
            let expected = format!("{name} at 0x1007: panic code survived the link");
            assert_eq!(findings(&[("_start", EXIT), (name, RET)]), expected);
        }
    }

    #[test]
    fn traps_are_allowed_only_where_control_cannot_arrive() {
        for trap in [UD2, &[0xcc], &[0xf4]] {
            assert_refused(&[trap], "reachable trap");
            assert_refused(&[ZERO_EAX, SYSCALL, trap], "reachable trap");
            assert_eq!(findings_for(&[EXIT, trap]), "");
            let caller = [&[0xe8, trap.len() as u8, 0, 0, 0], trap].concat();
            assert_eq!(findings(&[("_start", &caller), ("exit", EXIT)]), "");
            assert!(findings(&[("_start", &caller), ("leaf", RET)]).contains("reachable trap"));
        }
    }

    #[test]
    fn system_call_outside_the_list() {
        assert_refused(&[&[0xb8, 59, 0, 0, 0], SYSCALL], "0x1005: system call 59 is none of read");
    }

    #[test]
    fn system_call_number_copied_from_another_register() {
        let (mov_ebx_9, mov_eax_ebx) = (&[0xbb, 9, 0, 0, 0], &[0x89, 0xd8]);
        assert_eq!(findings_for(&[mov_ebx_9, mov_eax_ebx, SYSCALL]), "");
    }

    #[test]
    fn system_call_number_that_is_not_constant() {
        let inc_eax: &[u8] = &[0xff, 0xc0];
        let (mov_al_1, mov_eax_memory, mul_ebx) = (&[0xb0, 1], &[0x8b, 0x03], &[0xf7, 0xe3]);
        let (cmovz_eax_ebx, xor_eax_ebx) = (&[0x0f, 0x44, 0xc3], &[0x31, 0xd8]);
        let maybe_mov_eax_1 = &[0x74, 5, 0xb8, 1, 0, 0, 0];
        assert_refused(&[SYSCALL], "not a constant");
        assert_refused(&[mov_al_1, SYSCALL], "not a constant");
        for change in [inc_eax, mov_eax_memory, mul_ebx, cmovz_eax_ebx, xor_eax_ebx, maybe_mov_eax_1, SYSCALL] {
            assert_refused(&[ZERO_EAX, change, SYSCALL], "not a constant");
        }
        let jz_back_to_syscall = &[0x74, 0xfc];
        assert_refused(&[ZERO_EAX, SYSCALL, jz_back_to_syscall], "not a constant");
        let across_call = [ZERO_EAX, &[0xe8, 9, 0, 0, 0], SYSCALL, EXIT].concat();
        assert!(findings(&[("_start", &across_call), ("leaf", RET)]).contains("not a constant"));
    }

    #[test]
    fn other_ways_into_the_kernel() {
        assert_refused(&[&[0xcd, 0x80]], "without `syscall`: `int 80h`");
        assert_refused(&[&[0x0f, 0x34]], "without `syscall`: `sysenter`");
    }

    #[test]
    fn too_much_code() {
        let nops = vec![0x90; MAX_CODE_SIZE - EXIT.len()];
        assert_eq!(findings_for(&[&nops]), "");
        let expected = "32769 bytes of machine code, over the limit of 32768";
        assert_eq!(findings_for(&[&nops, &[0x90]]), expected);
    }
}
