//! `plant-faults [--build-only] [NAME...]` plants the named faults, or else all, each in a copy of the checkout.
//!
//! It runs at the root of a checkout that has been bootstrapped. `XTASK` may name another xtask than `target/debug/xtask-full`.
//! `--build-only` takes seconds: it leaves out the proof, and only shows that each faulty verifier accepts its pair.

mod scratch;
mod trial;

use mm0_tests::faults::{FAULTS, Fault};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;
use std::{env, error};

type Result<T = ()> = std::result::Result<T, Box<dyn error::Error>>;

const USAGE: u8 = 2;

fn main() -> ExitCode {
    let (flags, names): (Vec<_>, Vec<_>) = env::args().skip(1).partition(|argument| argument == "--build-only");
    if let Some(unknown) = names.iter().find(|name| FAULTS.iter().all(|fault| fault.name != *name)) {
        eprintln!("{unknown} is none of {}", FAULTS.map(|fault| fault.name).join(", "));
        return ExitCode::from(USAGE);
    }
    let is_chosen = |fault: &&Fault| names.is_empty() || names.iter().any(|name| name == fault.name);
    let trial = if flags.is_empty() { trial::bootstrap } else { trial::build };
    let xtask = PathBuf::from(env::var_os("XTASK").unwrap_or("target/debug/xtask-full".into()));

    let mut code = ExitCode::SUCCESS;
    for fault in FAULTS.iter().filter(is_chosen) {
        let start = Instant::now();
        let outcome = trial(fault, &xtask).unwrap_or_else(|error| {
            code = ExitCode::FAILURE;
            format!("FAILED: {error}")
        });
        println!("{:<20} {:>4} s  {outcome}", fault.name, start.elapsed().as_secs());
    }
    code
}
