//! `cargo xtask`: builds the verifier, checks its machine code, and runs and measures it.

mod bench;
mod build;
mod check;
mod pair;
mod proofs;

use std::process::ExitCode;

use clap::Parser;

/// The provers spend a sixth of their time in the system's allocator.
#[cfg(not(test))]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The verifier's own code for usage and I/O errors, so that a failure here never reads as a verdict.
const TASK_ERROR: u8 = 2;

/// Builds, checks and measures the verifier
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Build the verifier, check its machine code, and write it and the mm0 command to target/dist
    Build(build::Args),
    /// Build the verifier and run it on one pair, exiting with its code
    Verify(check::verify::Args),
    /// Compile the library and its examples, and check them against spec/peano.mm0 with the verifier
    Prove(proofs::library::Args),
    /// Write the verifier's bytes into the spec, prove them correct, and have it check that itself
    Bootstrap(proofs::bootstrap::Args),
    /// Look for the invariants and ranks by which a program is safe and terminates, without making a proof
    Infer(proofs::infer::Args),
    /// Build a small freestanding Rust program, and prove that its machine code meets its spec
    ProveProgram(proofs::program::Args),
    /// Test the model of x86 against this machine's processor
    CpuCheck(check::cpu::Args),
    /// Build a boot image whose init goes on only if the verifier accepts one pair
    Initramfs(build::initramfs::Args),
    /// Run every .mmb/.mm0 pair below some folders and check each verdict
    Conformance(check::conformance::Args),
    /// Measure time and peak memory on one pair, alone or against another verifier
    Bench(bench::verifier::Args),
    /// Measure the MM1 compiler on one file, alone or against another compiler
    BenchCompile(bench::compile::Args),
    /// Measure the translation of a Metamath database against the metamath program's check of it
    BenchMetamath(bench::metamath::Args),
    /// Measure how the MM1 compiler's time grows with its input
    BenchScaling(bench::scaling::Args),
    /// Measure how soon the language server answers an edit, alone or against another server
    BenchServer(bench::server::Args),
    /// Measure the time that tactics take, and the size of their proofs
    BenchTactics(bench::tactics::Args),
    /// Generate a library several times the size of a notation-free one
    Replicate(bench::replicate::Args),
}

fn main() -> ExitCode {
    let result = match Task::parse() {
        Task::Build(args) => build::run(args).map(|()| ExitCode::SUCCESS),
        Task::Verify(args) => check::verify::run(args),
        Task::Prove(args) => proofs::library::run(args),
        Task::Bootstrap(args) => proofs::bootstrap::run(args),
        Task::Infer(args) => proofs::infer::run(args).map(|()| ExitCode::SUCCESS),
        Task::ProveProgram(args) => proofs::program::run(args),
        Task::CpuCheck(args) => check::cpu::run(args),
        Task::Initramfs(args) => build::initramfs::run(args).map(|()| ExitCode::SUCCESS),
        Task::Conformance(args) => check::conformance::run(args),
        Task::Bench(args) => bench::verifier::run(args).map(|()| ExitCode::SUCCESS),
        Task::BenchCompile(args) => bench::compile::run(args).map(|()| ExitCode::SUCCESS),
        Task::BenchMetamath(args) => bench::metamath::run(args).map(|()| ExitCode::SUCCESS),
        Task::BenchScaling(args) => bench::scaling::run(args).map(|()| ExitCode::SUCCESS),
        Task::BenchServer(args) => bench::server::run(args).map(|()| ExitCode::SUCCESS),
        Task::BenchTactics(args) => bench::tactics::run(args).map(|()| ExitCode::SUCCESS),
        Task::Replicate(args) => bench::replicate::run(args).map(|()| ExitCode::SUCCESS),
    };
    result.unwrap_or_else(|error| {
        if let Some(refused) = error.downcast_ref::<proofs::Refused>() {
            eprint!("{refused}");
            return ExitCode::FAILURE;
        }
        eprintln!("error: {error:#}");
        ExitCode::from(TASK_ERROR)
    })
}
