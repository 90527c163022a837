//! `verifier foo.mmb < foo.mm0`: the kernel as a freestanding x86-64 Linux program.

#![no_std]
#![no_main]

#[cfg(not(all(target_arch = "x86_64", target_os = "linux")))]
compile_error!("the freestanding verifier runs on x86-64 Linux only");

mod arena;
mod start;
mod system;

use arena::Arena;
use mm0_verifier::{Failure, verify};
use system::Path;

const USAGE_OR_IO: u8 = 2;
const LIMIT: u8 = 4;

/// Runs on the one argument, if there is exactly one.
fn main(path: Option<Path>) -> ! {
    const USAGE: &str = "usage: verifier PROOF.mmb < SPEC.mm0";
    let Some(path) = path else { fail(USAGE_OR_IO, USAGE) };
    let Some(file) = system::open(path) else {
        fail(USAGE_OR_IO, if path.is_option() { USAGE } else { "cannot open the proof file" })
    };
    if file == system::STDIN {
        fail(USAGE_OR_IO, "standard input is closed; the spec is read from it");
    }
    let Some(Arena { declarations, prover, spec, input }) = arena::reserve() else {
        fail(LIMIT, "limit: cannot reserve address space for the arena")
    };
    let (text, spare) = read_all(system::STDIN, input, "cannot read the spec from standard input");
    let proof = match system::map(file) {
        Some(proof) => proof,
        None => read_all(file, spare, "cannot read the proof file").0,
    };
    if matches!(text, [b'M', b'M', b'0', b'B', ..]) {
        fail(USAGE_OR_IO, "standard input is a proof file; are the two files swapped?");
    }
    match verify(declarations, prover, spec, text, proof) {
        Ok(()) => system::exit(0),
        Err(failure) => refuse(failure, text),
    }
}

/// Reads `file` to its end. Returns its bytes and the rest of the buffer.
#[inline(never)]
fn read_all<'a>(file: usize, buffer: &'a mut [u8], unreadable: &str) -> (&'a [u8], &'a mut [u8]) {
    let mut length = 0;
    while length < buffer.len() {
        match system::read(file, &mut buffer[length..]) {
            Some(0) => {
                let (bytes, rest) = buffer.split_at_mut(length);
                return (bytes, rest);
            }
            Some(count) => length += count,
            None => fail(USAGE_OR_IO, unreadable),
        }
    }
    fail(LIMIT, "limit: the input is too large")
}

fn refuse(Failure { error, in_spec, offset }: Failure, text: &[u8]) -> ! {
    let mut line = Line::new();
    if in_spec {
        line.push("spec line ");
        line.push_number(1 + text.iter().take(offset).filter(|&&byte| byte == b'\n').count());
    } else {
        line.push("proof offset ");
        line.push_number(offset);
    }
    line.push(": ");
    line.exit(error.status(), error.message())
}

fn fail(status: u8, message: &str) -> ! {
    Line::new().exit(status, message)
}

/// A line for standard error. It is written in one call, so parallel runs do not interleave.
struct Line {
    bytes: [u8; 256],
    length: u8,
}

impl Line {
    #[inline(never)]
    fn new() -> Self {
        let mut line = Self { bytes: [0; 256], length: 0 };
        line.push("verifier: ");
        line
    }

    #[inline(never)]
    fn push(&mut self, text: &str) {
        text.bytes().for_each(|byte| self.push_byte(byte));
    }

    fn push_byte(&mut self, byte: u8) {
        self.bytes[usize::from(self.length)] = byte;
        self.length = self.length.wrapping_add(1);
    }

    fn push_number(&mut self, number: usize) {
        let mut unit = 1_000_000_000_000_000_000;
        while unit != 0 {
            if number >= unit || unit == 1 {
                self.push_byte(b'0' + (number / unit % 10) as u8);
            }
            unit /= 10;
        }
    }

    #[inline(never)]
    fn exit(&mut self, status: u8, message: &str) -> ! {
        self.push(message);
        self.push_byte(b'\n');
        system::write_error(&self.bytes[..usize::from(self.length)]);
        system::exit(status)
    }
}
