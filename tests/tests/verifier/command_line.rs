//! The binary as scripts use it.

use crate::process::{VERIFIER, outcome, run, shell};
use mm0_tests::library::*;
use std::io::Write;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::process::{Command, Stdio};

const EXAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/logic");

fn example() -> Pair {
    let read = |extension| std::fs::read(format!("{EXAMPLE}.{extension}")).unwrap();
    Pair { spec: read("mm0"), proof: read("mmb") }
}

#[test]
fn misuse_exits_with_2_and_says_what_is_wrong() {
    let usage = "usage: verifier PROOF.mmb < SPEC.mm0";
    for (arguments, message) in [
        ("< a.mm0", usage),
        ("a.mmb a.mm0", usage),
        ("--help", usage),
        ("missing.mmb < a.mm0", "cannot open the proof file"),
        (". < a.mm0", "cannot read the proof file"),
        ("a.mmb < .", "cannot read the spec from standard input"),
        ("a.mmb <&-", "standard input is closed; the spec is read from it"),
        ("a.mm0 < a.mmb", "standard input is a proof file; are the two files swapped?"),
    ] {
        let result = shell(&VERIFIER, &example(), &format!(r#""$VERIFIER" {arguments}"#));
        assert_eq!(result, (2, format!("verifier: {message}")));
    }
}

#[test]
fn the_proof_may_come_through_a_pipe() {
    assert_eq!(shell(&VERIFIER, &example(), r#""$VERIFIER" <(cat a.mmb) < a.mm0"#).0, 0);
}

#[test]
fn the_spec_may_come_in_pieces() {
    for (size, tail, status) in [(1, "", 0), (7, "", 0), (1, "sort s;", 1)] {
        let mut command = Command::new(&*VERIFIER);
        command.arg(format!("{EXAMPLE}.mmb")).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        for piece in [&example().spec, tail.as_bytes()].concat().chunks(size) {
            child.stdin.as_ref().unwrap().write_all(piece).unwrap();
            std::thread::sleep(std::time::Duration::from_micros(50));
        }
        drop(child.stdin.take());
        assert_eq!(outcome(child.wait_with_output().unwrap()).0, status);
    }
}

#[test]
fn standard_input_that_does_not_block_is_named() {
    let (input, _still_open) = UnixStream::pair().unwrap();
    input.set_nonblocking(true).unwrap();
    let output = Command::new(&*VERIFIER).arg(format!("{EXAMPLE}.mmb")).stdin(OwnedFd::from(input)).output().unwrap();
    let message = "verifier: standard input is non-blocking or timed out; give a file or a pipe that blocks";
    assert_eq!(outcome(output), (2, message.into()));
}

#[test]
fn standard_error_with_no_reader_gives_no_false_verdict() {
    for (spec, is_valid) in [(format!("{EXAMPLE}.mm0"), true), ("/dev/null".into(), false)] {
        let (_, unread) = std::io::pipe().unwrap();
        let mut command = Command::new(&*VERIFIER);
        command.arg(format!("{EXAMPLE}.mmb")).stdin(std::fs::File::open(spec).unwrap()).stderr(unread);
        assert_eq!(command.status().unwrap().success(), is_valid);
    }
}

#[test]
fn an_error_in_the_spec_gives_its_line() {
    for (text, line) in [
        ("axiom a (p: wff):\n$ imp p\n q $\n;", 7),
        ("\n\n-- comment\ntheorem a (p: wff):\n$ p $;", 8),
        ("term imp\n:\nwff;", 5),
        ("sort\ns\t;", 6),
    ] {
        let (status, message) = run(&VERIFIER, &spec(text));
        assert!(status == 1 && message.starts_with(&format!("verifier: spec line {line}: ")), "{message}");
    }
}

#[test]
fn an_error_in_a_proof_gives_the_offset_of_its_command() {
    for (step, status) in [(Ref(9), 1), (Sorry, 3)] {
        let pair = steps(&[Ref(1), step]);
        // The proof's END and the file's five bytes follow.
        let offset = pair.proof.len() - 6 - if status == 1 { 2 } else { 1 };
        let (found, message) = run(&VERIFIER, &pair);
        assert!(found == status && message.starts_with(&format!("verifier: proof offset {offset}: ")), "{message}");
    }
}

#[test]
fn an_error_after_sorry_is_still_an_error() {
    assert_eq!(run(&VERIFIER, &Pair { spec: spec("sort s;").spec, ..steps(&[Ref(1), Sorry]) }).0, 1);
}

#[test]
fn every_truncation_of_a_proof_file_is_named() {
    let whole = spec("");
    for length in 1..whole.proof.len() {
        let verdict = spec("").edit_proof(|bytes| bytes.truncate(length)).verdict();
        assert_eq!(verdict, Err(mm0_verifier::Error::Truncated), "{length} bytes");
    }
}
