//! Measures the translation of a Metamath database against a program that only verifies it.

use std::ffi::OsStr;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::Stdio;

use anyhow::Result;

use super::verifier::{Side, compare};
use xtask::build;

#[derive(clap::Args)]
pub struct Args {
    #[arg(value_name = "FOO.mm")]
    database: PathBuf,
    /// The metamath program, which is told to read the database and verify all proofs
    #[arg(long, value_name = "PATH")]
    peer: PathBuf,
    /// The number of timed runs of each side
    #[arg(long, value_name = "N", default_value = "5")]
    runs: NonZeroUsize,
    /// The number of cores that all sides are pinned to
    #[arg(long, value_name = "N", default_value = "2")]
    cores: NonZeroUsize,
}

pub fn run(args: Args) -> Result<()> {
    let mm0 = build::toolchain()?;
    let scratch = tempfile::tempdir()?;
    let [spec, proof] = ["out.mm0", "out.mmb"].map(|name| scratch.path().join(name));
    let plain = ["from-mm".as_ref(), args.database.as_os_str(), "-o".as_ref(), spec.as_os_str(), proof.as_os_str()];
    let with_defs = [&plain[..], &["--defs".as_ref()]].concat();
    let read = format!("read \"{}\"", args.database.display());
    let sides = [
        Side::new("peer", args.peer, &[&*read, "verify proof *", "exit"].map(OsStr::new)),
        Side::new("from-mm", &mm0, &plain),
        Side::new("from-mm --defs", &mm0, &with_defs),
    ];
    print!("{}: ", args.database.display());
    compare(&sides, args.runs, args.cores, &|command| {
        command.stdin(Stdio::null()).stderr(Stdio::null());
        Ok(())
    })
}
