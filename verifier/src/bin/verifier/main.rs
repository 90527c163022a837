//! `verifier foo.mmb < foo.mm0`: the kernel as a freestanding x86-64 Linux program.

#![no_std]
#![no_main]

mod system;
use {mm0_verifier::Error, mm0_verifier::Failure, mm0_verifier::verify, system::*};

fn main(file: usize) -> ! {
    let Some((known, prover, spec, input)) = arena() else {
        exit(LIMIT, b"verifier: limit: cannot reserve address space for the arena\n")
    };
    let (text, spare) = read_all(0, input, b"verifier: cannot read the spec from standard input\n");
    let proof = map(file).unwrap_or_else(|| read_all(file, spare, b"verifier: cannot read the proof file\n").0);
    if let [b'M', b'M', b'0', b'B', ..] = text {
        exit(USAGE_OR_IO, b"verifier: standard input is a proof file; are the two files swapped?\n");
    }
    let Err(Failure { error, in_spec, offset }) = verify(known, prover, spec, text, proof) else { exit(0, b"") };
    let line = 1 + text.iter().take(offset).filter(|&&byte| byte == b'\n').count();
    let (place, number) = if in_spec { ("verifier: spec line ", line) } else { ("verifier: proof offset ", offset) };
    // The message is built backwards, and written at once so that parallel runs do not interleave.
    let (mut start, mut later) = (u8::MAX, Error::ALL.len() as u8 - error as u8);
    let mut prepend = |byte| (input[usize::from(start)], start) = (byte, start.wrapping_sub(1));
    for byte in Error::MESSAGES.bytes().rev() {
        later = later.wrapping_sub(u8::from(byte == b'\n'));
        (later == 0).then(|| prepend(byte));
    }
    let tenths = core::iter::successors(Some(number), |&rest| (rest > 9).then_some(rest / 10));
    tenths.take(20).for_each(|rest| prepend(b'0' + (rest % 10) as u8));
    place.bytes().rev().for_each(prepend);
    exit(error.status(), &input[usize::from(start) + 1..256])
}
