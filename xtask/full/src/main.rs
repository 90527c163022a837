//! The tasks of `cargo xtask` that take long to build. The list that users see is in `xtask`.

mod bench;
mod check;
mod proofs;

use std::process::ExitCode;

use clap::Parser;

/// The provers spend a sixth of their time in the system's allocator.
#[cfg(not(test))]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    Prove(proofs::library::Args),
    Bootstrap(proofs::bootstrap::Args),
    Dist(proofs::dist::Args),
    Infer(proofs::infer::Args),
    ProveProgram(proofs::program::Args),
    CpuCheck(check::cpu::Args),
    Conformance(check::conformance::Args),
    Bench(bench::verifier::Args),
    BenchCompile(bench::compile::Args),
    BenchMetamath(bench::metamath::Args),
    BenchScaling(bench::scaling::Args),
    BenchServer(bench::server::Args),
    BenchTactics(bench::tactics::Args),
    Replicate(bench::replicate::Args),
}

fn main() -> ExitCode {
    let result = match Task::parse() {
        Task::Prove(args) => proofs::library::run(args),
        Task::Bootstrap(args) => proofs::bootstrap::run(args),
        Task::Dist(args) => proofs::dist::run(args),
        Task::Infer(args) => proofs::infer::run(args).map(|()| ExitCode::SUCCESS),
        Task::ProveProgram(args) => proofs::program::run(args),
        Task::CpuCheck(args) => check::cpu::run(args),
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
        xtask::fail(error)
    })
}
