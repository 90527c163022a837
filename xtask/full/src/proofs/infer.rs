//! Looks for why a program is safe and terminates, without making a proof.

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result};
use mm0_machine::elf::{self, Executable};
use mm0_machine::termination;

use super::pipeline;
use xtask::build::{self, Binary};

#[derive(clap::Args)]
pub struct Args {
    /// A static program with its symbols [default: the verifier]
    #[arg(value_name = "ELF")]
    program: Option<PathBuf>,
}

pub fn run(args: Args) -> Result<()> {
    let root = build::workspace_root();
    let linked = match args.program {
        Some(path) => fs::read(&path).with_context(|| format!("cannot read {}", path.display()))?,
        None => Binary::usual_verifier()?.linked,
    };
    let scratch = tempfile::tempdir()?;
    let lemmas = pipeline::compile(
        &build::compiler()?,
        &root.join("proofs/safety/start.mm1"),
        &scratch.path().join("safety.mmb"),
    )?;
    let executable = Executable::read(&linked)?;
    let inferred = termination::infer(&lemmas, &elf::program(&executable)?, &[]);
    println!("{}", inferred.map_err(|error| elf::describe(error, "termination", &executable))?.summary());
    Ok(())
}
