//! `verifier foo.mmb < foo.mm0`: the kernel as a freestanding x86-64 Linux program.

#![no_std]
#![no_main]

mod arena;
mod report;
mod system;

use arena::Arena;
use system::{LIMIT, STANDARD_INPUT, USAGE_OR_IO, VALID, exit, map, read_all};

fn main(proof_file: usize) -> ! {
    let Some(Arena { known, prover, spec, buffers }) = Arena::reserve() else {
        exit(LIMIT, b"verifier: limit: cannot reserve address space for the arena\n");
    };
    let buffers = &mut buffers.content;
    let (text, spare) =
        read_all(STANDARD_INPUT, &mut buffers.input, b"verifier: cannot read the spec from standard input\n");
    let proof = match map(proof_file) {
        Some(mapped) => mapped,
        None => read_all(proof_file, spare, b"verifier: cannot read the proof file\n").0,
    };
    if let [b'M', b'M', b'0', b'B', ..] = text {
        exit(USAGE_OR_IO, b"verifier: standard input is a proof file; are the two files swapped?\n");
    }
    match mm0_verifier::verify(&mut known.content, &mut prover.content, &mut spec.content, text, proof) {
        Ok(()) => exit(VALID, b""),
        Err(failure) => report::refuse(failure, text, &mut buffers.line),
    }
}
