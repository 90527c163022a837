//! Builds the verifier and runs it on one pair.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use anyhow::{Context, Result, bail};

use crate::build;
use crate::pair::Pair;

#[derive(clap::Args)]
pub struct Args {
    /// The proof file [default: tests/examples/logic.mmb]
    #[arg(value_name = "FOO.mmb", requires = "spec")]
    proof: Option<PathBuf>,
    /// The specification
    #[arg(value_name = "FOO.mm0")]
    spec: Option<PathBuf>,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let examples = build::workspace_root().join("tests/examples");
    let pair = Pair {
        proof: args.proof.unwrap_or_else(|| examples.join("logic.mmb")),
        spec: args.spec.unwrap_or_else(|| examples.join("logic.mm0")),
    };
    eprintln!("building the verifier, and checking its machine code");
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
