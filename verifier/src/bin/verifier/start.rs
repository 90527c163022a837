//! What a C runtime would provide.

use crate::system::{self, Path};

core::arch::global_asm!(
    ".pushsection .text._start",
    ".globl _start",
    ".type _start, @function",
    "_start: mov rdi, rsp",
    "call {start}",
    "ud2",
    ".size _start, . - _start",
    ".popsection",
    // Less optimized builds refer to the next three. The linker drops them from the released one.
    ".pushsection .text.memcpy",
    ".globl memcpy",
    "memcpy: mov rax, rdi; mov rcx, rdx; rep movsb; ret",
    ".popsection",
    ".pushsection .text.memset",
    ".globl memset",
    "memset: mov r8, rdi; mov eax, esi; mov rcx, rdx; rep stosb; mov rax, r8; ret",
    ".popsection",
    ".pushsection .text.rust_eh_personality",
    ".globl rust_eh_personality",
    "rust_eh_personality: ud2",
    ".popsection",
    start = sym start,
);

/// # Safety
///
/// `stack` is the initial stack pointer: the argument count, then pointers to the arguments.
unsafe extern "C" fn start(stack: *const usize) -> ! {
    // SAFETY: with a count of two, the third word points to a string that ends in a zero.
    crate::main(unsafe { (*stack == 2).then(|| Path::new(*stack.add(2) as *const u8)) })
}

/// Unreachable in the released build, as `cargo xtask build` checks.
#[panic_handler]
#[inline(never)]
fn panic(_: &core::panic::PanicInfo) -> ! {
    system::exit(101)
}
