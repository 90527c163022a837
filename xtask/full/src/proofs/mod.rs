//! The tasks that make proofs.

pub mod bootstrap;
pub mod dist;
pub mod infer;
pub mod library;
mod pipeline;
pub mod program;
mod progress;

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

/// MM1 that does not compile, with what the compiler has said and the user has not yet seen.
#[derive(Debug)]
pub struct Refused(pub String);

impl std::fmt::Display for Refused {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(&self.0)
    }
}

impl std::error::Error for Refused {}

/// A spec with its imports, once it is known to be well formed.
fn joined(mm0: &Path, path: &Path) -> Result<String> {
    let run = |command| {
        let output = Command::new(mm0).args([command, "-q"]).arg(path).output().context("cannot run mm0")?;
        ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr).trim_start_matches("error: "));
        Ok(String::from_utf8(output.stdout)?)
    };
    run("compile").and_then(|_| run("join"))
}
