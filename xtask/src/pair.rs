//! A proof file with its specification, and the way a verifier is given them.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

#[derive(clap::Args)]
pub struct Pair {
    /// The proof file
    #[arg(value_name = "FOO.mmb")]
    pub proof: PathBuf,
    /// The specification
    #[arg(value_name = "FOO.mm0")]
    pub spec: PathBuf,
}

impl Pair {
    /// Completes `verifier` to `verifier FOO.mmb < FOO.mm0`.
    pub fn give_to<'a>(&self, verifier: &'a mut Command) -> Result<&'a mut Command> {
        open(&self.proof)?;
        Ok(verifier.arg(&self.proof).stdin(open(&self.spec)?))
    }
}

pub fn open(path: &Path) -> Result<File> {
    ensure!(!path.is_dir(), "{} is a folder", path.display());
    File::open(path).with_context(|| format!("cannot open {}", path.display()))
}
