//! Start-up and system calls: all the unsafe code. No call is ever interrupted, as there is no signal handler.

use {core::alloc::Layout, core::arch::*, linked_list_allocator::Heap, mm0_verifier::*, syscalls::*};

pub const USAGE_OR_IO: u8 = 2;
pub const LIMIT: u8 = 4;
/// Room for the spec, and for a proof file that cannot be mapped.
const INPUT: usize = ARENA_MIB << 18;

global_asm!(
    ".pushsection .text._start; .globl _start; .type _start, @function",
    "_start: mov rdi, rsp; call {start}; ud2; .size _start, . - _start; .popsection",
    // Less optimized builds refer to these. The linker drops them from the released one.
    ".pushsection .text.runtime; .globl memcpy, memset, rust_eh_personality",
    "memcpy: mov rax, rdi; mov rcx, rdx; rep movsb; ret",
    "memset: mov r8, rdi; mov eax, esi; mov rcx, rdx; rep stosb; mov rax, r8; ret",
    "rust_eh_personality: ud2; .popsection",
    // For the proofs, and not loaded: the names of two functions' arguments, and their results with a size for each.
    ".pushsection .contracts; .quad {decode}; .asciz \"decoder start left -> data:4 op:4 width:1\"; .quad {read}",
    ".asciz \"reader file buffer room message size -> text:8 length:8 spare:8 spare_room:8\"; .popsection",
    start = sym start, decode = sym decode_command, read = sym read_all,
);

/// Linux starts the program with the number of arguments, and then their addresses, on top of the stack.
extern "C" fn start(&[count, _, path]: &[usize; 3]) -> ! {
    // SAFETY: with two arguments, `path` is the address of a string that ends in a zero.
    let why: &[u8] = match (count == 2).then(|| unsafe { (syscall!(Sysno::open, path, 0, 0), *(path as *const u8)) }) {
        Some((Ok(file), _)) if file as u32 != 0 => crate::main(file as u32 as usize),
        Some((Ok(_), _)) => b"verifier: standard input is closed; the spec is read from it\n",
        None | Some((_, b'-')) => b"verifier: usage: verifier PROOF.mmb < SPEC.mm0\n",
        Some(_) => b"verifier: cannot open the proof file\n",
    };
    exit(USAGE_OR_IO, why)
}

/// Unreachable in the released build, as `cargo xtask build` checks.
#[panic_handler]
#[inline(never)]
fn panic(_: &core::panic::PanicInfo) -> ! {
    exit(101, b"verifier: panic\n")
}

/// Reserves the one block of memory that is used, without committing it, and carves it up.
pub fn arena<'a>() -> Option<(&'a mut Declarations, &'a mut Prover, &'a mut Spec, &'a mut [u8; INPUT])> {
    // PROT_READ | PROT_WRITE, and MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE.
    let (size, protection, flags) = (ARENA_MIB << 20, 3, 0x4022);
    // SAFETY: the mapping is new, and each of the four types is valid as all zeros.
    unsafe {
        // The mask changes nothing, but shows the compiler that the allocator's alignment checks pass.
        let heap = &mut Heap::new((syscall!(Sysno::mmap, 0, size, protection, flags, !0, 0).ok()? & !7) as _, size);
        let known = &mut *carve(heap, size_of::<Declarations>(), INPUT / 2)?.cast();
        let (prover, spec) = (carve(heap, size_of::<Prover>(), 0)?, carve(heap, size_of::<Spec>(), 0)?);
        Some((known, &mut *prover.cast(), &mut *spec.cast(), &mut *carve(heap, INPUT, INPUT)?.cast()))
    }
}

/// A zeroed region. Its first `dense` bytes fill up in order, so they get huge pages, except those a short run uses.
fn carve(heap: &mut Heap, size: usize, dense: usize) -> Option<*mut u8> {
    // The allocator has written to the block's start. Linux aligns large mappings, and so each block, to huge pages.
    let (small, huge, skipped, madv_hugepage) = (1 << 19, 4 << 19, if dense == 0 { 1 << 12 } else { 3 << 19 }, 14);
    let block = heap.allocate_first_fit(Layout::array::<u8>(((skipped + size) | (huge - 1)) + 1).ok()?).ok()?.as_ptr();
    // SAFETY: this advice changes no byte.
    let _ = unsafe { syscall!(Sysno::madvise, block.addr() + huge, dense.saturating_sub(small), madv_hugepage) };
    Some(block.wrapping_add(skipped))
}

/// Reads `file` to its end. Returns its bytes and the rest of the buffer.
pub fn read_all<'a>(file: usize, buffer: &'a mut [u8], unreadable: &[u8]) -> (&'a mut [u8], &'a mut [u8]) {
    let mut length = 0;
    while length < buffer.len() {
        // SAFETY: the NOP only records for the proof where `length` is, and the call writes only inside the buffer.
        unsafe { asm!("2: nop; .section .cuts; .quad 2b; .asciz \"reading length={}\"; .previous", in(reg) length) }
        match unsafe { syscall!(Sysno::read, file, buffer.as_mut_ptr().add(length), buffer.len() - length) } {
            Ok(0) => return buffer.split_at_mut(length),
            Ok(count) => length += count,
            Err(_) => exit(USAGE_OR_IO, unreadable),
        }
    }
    exit(LIMIT, b"verifier: limit: the input is too large\n")
}

/// The bytes of a regular file that is not empty. Any other file is left at its start.
pub fn map(file: usize) -> Option<&'static [u8]> {
    let (seek_set, seek_end, prot_read, map_private) = (0, 2, 1, 2);
    // SAFETY: the mapping is new and stays. If the file changes no harm is done, as no check relies on a second read.
    unsafe {
        let length = syscall!(Sysno::lseek, file, 0, seek_end).ok()?;
        syscall!(Sysno::lseek, file, 0, seek_set).ok()?;
        let start = syscall!(Sysno::mmap, 0, length, prot_read, map_private, file, 0).ok()?;
        Some(core::slice::from_raw_parts(start as *const u8, length))
    }
}

/// Writes `message` to standard error and exits. If the write fails, the status still tells the verdict.
#[inline(never)]
pub fn exit(status: u8, message: &[u8]) -> ! {
    // SAFETY: the first call only reads the message, and the second does not return.
    unsafe {
        let _ = (!message.is_empty()).then(|| syscall!(Sysno::write, 2, message.as_ptr(), message.len()));
        asm!("syscall", in("rax") Sysno::exit_group as usize, in("rdi") usize::from(status), options(noreturn))
    }
}
