//! Reads a whole file.

use {crate::*, core::arch::asm};

/// Reads `file` to its end. Returns its bytes and the rest of the buffer.
pub fn read_all<'a>(file: usize, buffer: &'a mut [u8], unreadable: &[u8]) -> (&'a mut [u8], &'a mut [u8]) {
    let mut length = 0;
    while length < buffer.len() {
        // SAFETY: it changes nothing. It records for the proof where the loop is, and which register has `length`.
        unsafe { asm!("2: nop; .section .cuts; .quad 2b; .asciz \"reading length={}\"; .previous", in(reg) length) }
        match system::read(file, &mut buffer[length..]) {
            Some(0) => return buffer.split_at_mut(length),
            Some(count) => length += count,
            None => exit(USAGE_OR_IO, unreadable),
        }
    }
    exit(LIMIT, b"verifier: limit: the input is too large\n")
}
