//! Start-up, and the system calls for files and for the exit.

use core::arch::{asm, global_asm};
use syscalls::{Errno, Sysno, syscall};

// Exit codes, beside those of `Error::status`.
pub const VALID: u8 = 0;
pub const USAGE_OR_IO: u8 = 2;
pub const LIMIT: u8 = 4;

pub const STANDARD_INPUT: usize = 0;
const STANDARD_ERROR: usize = 2;

const O_RDONLY: usize = 0;
const SEEK_SET: usize = 0;
const SEEK_END: usize = 2;
const PROT_READ: usize = 1;
const MAP_PRIVATE: usize = 2;

global_asm!(
    ".pushsection .text._start",
    ".globl _start",
    ".type _start, @function",
    "_start:",
    "    mov rdi, rsp",
    "    call {start}",
    "    ud2",
    ".size _start, . - _start",
    ".popsection",
    start = sym start,
);

// Less optimized builds refer to these. The linker drops them from the released one.
global_asm!(
    ".pushsection .text.runtime",
    ".globl memcpy, memset, rust_eh_personality",
    "memcpy:",
    "    mov rax, rdi",
    "    mov rcx, rdx",
    "    rep movsb",
    "    ret",
    "memset:",
    "    mov r8, rdi",
    "    mov eax, esi",
    "    mov rcx, rdx",
    "    rep stosb",
    "    mov rax, r8",
    "    ret",
    "rust_eh_personality:",
    "    ud2",
    ".popsection",
);

/// Linux starts the program with the number of arguments, and then their addresses, on top of the stack.
extern "C" fn start(&[count, _, path]: &[usize; 3]) -> ! {
    const USAGE: &[u8] = b"verifier: usage: verifier PROOF.mmb < SPEC.mm0\n";
    if count != 2 {
        exit(USAGE_OR_IO, USAGE);
    }
    // SAFETY: with two arguments, `path` is the address of a string that ends in a zero.
    let opened = unsafe { syscall!(Sysno::open, path, O_RDONLY, 0) };
    let Ok(file) = opened else {
        // SAFETY: as above.
        let looks_like_flag = unsafe { *(path as *const u8) } == b'-';
        exit(USAGE_OR_IO, if looks_like_flag { USAGE } else { b"verifier: cannot open the proof file\n" });
    };
    // A descriptor has 32 bits, and Linux gives the lowest that is free.
    let file = file as u32 as usize;
    if file == STANDARD_INPUT {
        exit(USAGE_OR_IO, b"verifier: standard input is closed; the spec is read from it\n");
    }
    crate::main(file)
}

/// Unreachable in the released build, as `cargo xtask build` checks.
#[panic_handler]
#[inline(never)]
fn panic(_: &core::panic::PanicInfo) -> ! {
    exit(101, b"verifier: panic\n")
}

/// Reads `file` to its end. Returns its bytes, and the rest of the buffer, which may hold anything.
///
/// A read that fails is not tried again, as that could go on for ever. With no signal handler, one is interrupted only
/// on a socket that has a timeout, when the process is stopped and continued.
pub fn read_all<'a>(file: usize, buffer: &'a mut [u8], unreadable: &[u8]) -> (&'a mut [u8], &'a mut [u8]) {
    // SAFETY: this emits no instruction. Like the next, it is a record for the proof, as in the kernel's `marker.rs`.
    unsafe {
        asm!("2: .pushsection .choices; .quad 2b; .asciz \"choice source={}\"; .popsection", in(reg) file, options(nomem, nostack));
    }
    let mut length = 0;
    loop {
        // SAFETY: as above.
        unsafe {
            asm!("2: .pushsection .cuts; .quad 2b; .asciz \"read_file length={}\"; .popsection", inout(reg) length, options(nostack));
        }
        if length >= buffer.len() {
            exit(LIMIT, b"verifier: limit: the input is too large\n");
        }
        // SAFETY: the call writes only inside the buffer.
        let result = unsafe { syscall!(Sysno::read, file, buffer.as_mut_ptr().add(length), buffer.len() - length) };
        match result {
            Ok(0) => return buffer.split_at_mut(length),
            Ok(count) => length += count,
            // The proof file is opened here, so it blocks.
            Err(Errno::EAGAIN) => exit(
                USAGE_OR_IO,
                b"verifier: standard input is non-blocking or timed out; give a file or a pipe that blocks\n",
            ),
            Err(Errno::EINTR) => exit(USAGE_OR_IO, b"verifier: a read was interrupted; run it again\n"),
            Err(_) => exit(USAGE_OR_IO, unreadable),
        }
    }
}

/// The bytes of a regular file that is not empty. Any other file is left at its start.
pub fn map(file: usize) -> Option<&'static [u8]> {
    // SAFETY: the mapping is new and stays. If the file changes no harm is done, as no check relies on a second read.
    unsafe {
        let length = syscall!(Sysno::lseek, file, 0, SEEK_END).ok()?;
        syscall!(Sysno::lseek, file, 0, SEEK_SET).ok()?;
        let start = syscall!(Sysno::mmap, 0, length, PROT_READ, MAP_PRIVATE, file, 0).ok()?;
        Some(core::slice::from_raw_parts(start as *const u8, length))
    }
}

/// Writes `message` to standard error, and exits.
///
/// If that is a pipe with no reader, SIGPIPE ends the run instead. Success has no message, so it is never affected.
#[inline(never)]
pub fn exit(status: u8, message: &[u8]) -> ! {
    if !message.is_empty() {
        // SAFETY: the call only reads the message.
        let _ = unsafe { syscall!(Sysno::write, STANDARD_ERROR, message.as_ptr(), message.len()) };
    }
    // SAFETY: the call does not return.
    unsafe { asm!("syscall", in("rax") Sysno::exit_group as usize, in("rdi") usize::from(status), options(noreturn)) }
}
