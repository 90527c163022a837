//! Exits with 0 if standard input is two lines that are anagrams, with 1 if not, and with 2 if it cannot tell.

#![no_std]
#![no_main]

#[macro_use]
#[allow(dead_code, unused_macros)]
#[path = "../../../verifier/src/marker.rs"]
mod marker;

use core::arch::asm;
use syscalls::{Sysno, syscall};

const ROOM: usize = 1 << 24;

/// For each byte, how much more often it comes in the first line than in the second.
type Surplus = [i32; 256];

struct Arena {
    text: [u8; ROOM],
    surplus: Surplus,
}

#[unsafe(no_mangle)]
extern "C" fn _start() -> ! {
    let Some(arena) = reserve() else { exit(2) };
    let Ok(text) = read_input(&mut arena.text) else { exit(2) };
    exit(if check_lines(text, &mut arena.surplus).is_ok() { 0 } else { 1 })
}

fn check_lines(text: &[u8], surplus: &mut Surplus) -> Result<(), ()> {
    let middle = count_line(text, 0, 1, surplus)?;
    let end = count_line(text, middle, -1, surplus)?;
    if end == text.len() { expect_none(surplus) } else { Err(()) }
}

/// Adds `weight` for each byte from `index` up to a line feed, and returns the index after that.
#[inline(never)]
fn count_line(text: &[u8], mut index: usize, weight: i32, surplus: &mut Surplus) -> Result<usize, ()> {
    routine!(count_line);
    loop {
        marker!(count_line, changes(index), state(surplus));
        let &byte = text.get(index).ok_or(())?;
        if byte == b'\n' {
            return Ok(index + 1);
        }
        surplus[usize::from(byte)] += weight;
        index += 1;
    }
}

#[inline(never)]
#[allow(clippy::needless_range_loop)] // The prover follows an index, but not an iterator's pointer.
fn expect_none(surplus: &Surplus) -> Result<(), ()> {
    routine!(expect_none);
    for byte in 0..surplus.len() {
        marker!(expect_none, reads(byte));
        if surplus[byte] != 0 {
            return Err(());
        }
    }
    Ok(())
}

fn read_input(buffer: &mut [u8; ROOM]) -> Result<&[u8], ()> {
    let mut length = 0;
    loop {
        marker!(read_input, changes(length));
        if length >= ROOM {
            return Err(());
        }
        let free = &mut buffer[length..];
        // SAFETY: the call writes only to `free`.
        match unsafe { syscall!(Sysno::read, 0, free.as_mut_ptr(), free.len()) } {
            Ok(0) => return Ok(&buffer[..length]),
            Ok(count) => length += count,
            Err(_) => return Err(()),
        }
    }
}

fn reserve() -> Option<&'static mut Arena> {
    const READ_AND_WRITE: usize = 3;
    const PRIVATE_AND_ANONYMOUS: usize = 0x22;
    // The prover asks for one page after the arena.
    let size = size_of::<Arena>() + 4096;
    // SAFETY: the mapping is new and stays, and all zeros are a valid arena.
    unsafe {
        let start = syscall!(Sysno::mmap, 0, size, READ_AND_WRITE, PRIVATE_AND_ANONYMOUS, usize::MAX, 0).ok()?;
        Some(&mut *(start as *mut Arena))
    }
}

fn exit(status: usize) -> ! {
    // SAFETY: the call does not return.
    unsafe { asm!("syscall", in("rax") Sysno::exit_group as usize, in("rdi") status, options(noreturn, nostack)) }
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    exit(2)
}
