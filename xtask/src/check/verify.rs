//! Builds the verifier and runs it on one pair.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use anyhow::{Context, Result, bail, ensure};

use crate::build;
use crate::pair::Pair;

#[derive(clap::Args)]
pub struct Args {
    /// The proof file [default: compiled from tests/examples/logic.mm1]
    #[arg(value_name = "FOO.mmb", requires = "spec")]
    proof: Option<PathBuf>,
    /// The specification
    #[arg(value_name = "FOO.mm0")]
    spec: Option<PathBuf>,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let examples = build::workspace_root().join("tests/examples");
    let pair = Pair {
        proof: args.proof.map_or_else(|| compile(&examples.join("logic.mm1")), Ok)?,
        spec: args.spec.unwrap_or_else(|| examples.join("logic.mm0")),
    };
    judge(&build::default_verifier()?, &pair)
}

/// Prints the verifier's verdict, and returns its exit code.
pub fn judge(verifier: &Path, pair: &Pair) -> Result<ExitCode> {
    let mut verifier = Command::new(verifier);
    let output = pair.give_to(&mut verifier)?.output().context("cannot run the verifier")?;
    let (code, verdict) = match output.status.code() {
        Some(0) => {
            println!("valid: {} proves {}", pair.proof.display(), pair.spec.display());
            return Ok(ExitCode::SUCCESS);
        }
        Some(1) => (1, "invalid"),
        Some(2) => (2, "not checked"),
        Some(3) => (3, "incomplete"),
        Some(4) => (4, "over a limit"),
        _ => bail!("the verifier ended abnormally ({})", output.status),
    };
    let line = String::from_utf8_lossy(&output.stderr);
    eprintln!("{verdict}: {}", line.trim_start_matches("verifier: ").trim_end());
    Ok(ExitCode::from(code))
}

fn compile(source: &Path) -> Result<PathBuf> {
    let out = build::workspace_root().join("target/logic.mmb");
    std::fs::create_dir_all(out.with_file_name(""))?;
    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    cargo.current_dir(build::workspace_root()).args(["run", "--package", "mm0", "--", "compile"]).args([source, &out]);
    ensure!(cargo.status().context("cannot run cargo")?.success(), "{} does not compile", source.display());
    Ok(out)
}
