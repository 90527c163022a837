//! `cargo xtask`: builds the verifier, checks its machine code, and runs and measures it.

mod bench;
mod bench_compile;
mod bench_scaling;
mod bench_server;
mod bench_tactics;
mod bootstrap;
mod build;
mod code_checks;
mod conformance;
mod control_flow;
mod cpu_check;
mod elf_checks;
mod follow;
mod initramfs;
#[cfg(test)]
mod markers;
mod mmb;
mod model;
mod pair;
mod program;
mod prove;
mod prove_program;
mod replicate;
mod strip;
mod termination;
#[cfg(test)]
mod test_image;
mod verify;

use std::process::ExitCode;

use clap::Parser;

/// The verifier's own code for usage and I/O errors, so that a failure here never reads as a verdict.
const TASK_ERROR: u8 = 2;

/// Builds, checks and measures the verifier
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Build the verifier, check its machine code, and write it and the mm0 command to target/dist
    Build(build::Args),
    /// Build the verifier and run it on one pair, exiting with its code
    Verify(verify::Args),
    /// Compile the library and its examples, and check them against spec/peano.mm0 with the verifier
    Prove(prove::Args),
    /// Write the verifier's bytes into the spec, prove what is proved of them, and have it check that itself
    Bootstrap(bootstrap::Args),
    /// Look for the invariants and ranks by which a program is safe and terminates, without making a proof
    Infer(termination::Args),
    /// Temporary
    Follow(follow::Args),
    /// Build a small freestanding Rust program, and prove that its machine code meets its spec
    ProveProgram(prove_program::Args),
    /// Test the model of x86 against this machine's processor
    CpuCheck(cpu_check::Args),
    /// Build a boot image whose init goes on only if the verifier accepts one pair
    Initramfs(initramfs::Args),
    /// Run every .mmb/.mm0 pair below some folders and check each verdict
    Conformance(conformance::Args),
    /// Measure time and peak memory on one pair, alone or against another verifier
    Bench(bench::Args),
    /// Measure the MM1 compiler on one file, alone or against another compiler
    BenchCompile(bench_compile::Args),
    /// Measure how the MM1 compiler's time grows with its input
    BenchScaling(bench_scaling::Args),
    /// Measure how soon the language server answers an edit, alone or against another server
    BenchServer(bench_server::Args),
    /// Measure the time that tactics take, and the size of their proofs
    BenchTactics(bench_tactics::Args),
    /// Generate a library several times the size of a notation-free one
    Replicate(replicate::Args),
}

fn main() -> ExitCode {
    let result = match Task::parse() {
        Task::Build(args) => build::run(args).map(|()| ExitCode::SUCCESS),
        Task::Verify(args) => verify::run(args),
        Task::Prove(args) => prove::run(args),
        Task::Bootstrap(args) => bootstrap::run(args),
        Task::Infer(args) => termination::run(args).map(|()| ExitCode::SUCCESS),
        Task::Follow(args) => follow::run(args).map(|()| ExitCode::SUCCESS),
        Task::ProveProgram(args) => prove_program::run(args),
        Task::CpuCheck(args) => cpu_check::run(args),
        Task::Initramfs(args) => initramfs::run(args).map(|()| ExitCode::SUCCESS),
        Task::Conformance(args) => conformance::run(args),
        Task::Bench(args) => bench::run(args).map(|()| ExitCode::SUCCESS),
        Task::BenchCompile(args) => bench_compile::run(args).map(|()| ExitCode::SUCCESS),
        Task::BenchScaling(args) => bench_scaling::run(args).map(|()| ExitCode::SUCCESS),
        Task::BenchServer(args) => bench_server::run(args).map(|()| ExitCode::SUCCESS),
        Task::BenchTactics(args) => bench_tactics::run(args).map(|()| ExitCode::SUCCESS),
        Task::Replicate(args) => replicate::run(args).map(|()| ExitCode::SUCCESS),
    };
    result.unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        ExitCode::from(TASK_ERROR)
    })
}
