//! `cargo xtask`: runs the tasks that are quick to build, and hands the others to `xtask-full`.

use std::ffi::OsString;
use std::os::unix::process::CommandExt;
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::Parser;
use xtask::{build, install, playground, verify};

/// Builds, checks, proves and measures the verifier
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Build the verifier and run it on one pair, exiting with its code
    Verify(verify::Args),
    /// Build the verifier, check its machine code, and write it and the mm0 command to target/dist
    Build(build::Args),
    /// Install the verifier that the bootstrap proves, the mm0 command, and its shell completions
    Install(install::Args),
    /// Write a static page that runs the compiler and the kernel in a browser
    Playground(playground::Args),
    /// Build a boot image whose init goes on only if the verifier accepts one pair
    Initramfs(build::initramfs::Args),
    /// Write the verifier's bytes into the spec, prove them correct, and have it check that itself
    Bootstrap(Others),
    /// Pack both programs and the verifier's proof, for a machine without Rust
    Dist(Others),
    /// Compile the library and its examples, and check them against spec/peano.mm0 with the verifier
    Prove(Others),
    /// Look for the invariants and ranks by which a program is safe and terminates, without making a proof
    Infer(Others),
    /// Build a small freestanding Rust program, and prove that its machine code meets its spec
    ProveProgram(Others),
    /// Test the model of x86 against this machine's processor
    CpuCheck(Others),
    /// Run every .mmb/.mm0 pair below some folders and check each verdict
    Conformance(Others),
    /// Measure time and peak memory on one pair, alone or against another verifier
    Bench(Others),
    /// Measure the MM1 compiler on one file, alone or against another compiler
    BenchCompile(Others),
    /// Measure the translation of a Metamath database against the metamath program's check of it
    BenchMetamath(Others),
    /// Measure how the MM1 compiler's time grows with its input
    BenchScaling(Others),
    /// Measure how soon the language server answers an edit, alone or against another server
    BenchServer(Others),
    /// Measure the time that tactics take, and the size of their proofs
    BenchTactics(Others),
    /// Generate a library several times the size of a notation-free one
    Replicate(Others),
}

#[derive(clap::Args)]
#[command(disable_help_flag = true)]
struct Others {
    /// The task's own; give it --help to list them
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    arguments: Vec<OsString>,
}

fn main() -> ExitCode {
    let result = match Task::parse() {
        Task::Verify(args) => verify::run(args),
        Task::Build(args) => build::run(args).map(|()| ExitCode::SUCCESS),
        Task::Install(args) => install::run(args).map(|()| ExitCode::SUCCESS),
        Task::Playground(args) => playground::run(args, &build::workspace_root()).map(|()| ExitCode::SUCCESS),
        Task::Initramfs(args) => build::initramfs::run(args).map(|()| ExitCode::SUCCESS),
        _ => hand_over(),
    };
    result.unwrap_or_else(xtask::fail)
}

/// It returns only if Cargo cannot be started.
fn hand_over() -> Result<ExitCode> {
    let mut cargo = build::cargo();
    cargo.args(["run", "--package", "xtask-full", "--manifest-path"]).arg(build::workspace_root().join("Cargo.toml"));
    Err(cargo.arg("--").args(std::env::args_os().skip(1)).exec()).context("cannot run cargo")
}
