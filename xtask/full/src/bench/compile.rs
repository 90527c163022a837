//! Measures the MM1 compiler: from cold against a peer, and with its imports cached against from cold.

use std::ffi::OsStr;
use std::fs;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use anyhow::Result;

use super::verifier::{Side, compare};
use xtask::build;

#[derive(clap::Args)]
pub struct Args {
    #[arg(value_name = "FOO.mm1")]
    source: PathBuf,
    /// A compiler to compare with, run as `PATH compile -s FOO.mm1 OUT.mmb`
    #[arg(long, value_name = "PATH")]
    peer: Option<PathBuf>,
    /// Also check a file that imports the source and then has this text
    #[arg(long, value_name = "MM1")]
    then: Option<String>,
    /// The number of timed runs of each side
    #[arg(long, value_name = "N", default_value = "15")]
    runs: NonZeroUsize,
    /// The number of cores that both sides are pinned to
    #[arg(long, value_name = "N", default_value = "2")]
    cores: NonZeroUsize,
}

pub fn run(args: Args) -> Result<()> {
    let (mm0, source, scratch) = (build::toolchain()?, args.source.canonicalize()?, tempfile::tempdir()?);
    let [cache, ours, theirs, importer] =
        ["cache", "ours", "peer", "importer.mm1"].map(|name| scratch.path().join(name));
    let [ours, theirs] = [ours, theirs].map(|path| path.with_extension("mmb"));
    let [compile, strip] = ["compile", "-s"].map(OsStr::new);
    let keeping_cache = |command: &mut Command| {
        command.env("MM0_CACHE_DIR", &cache).stderr(Stdio::null());
        Ok(())
    };

    let mut sides = vec![Side::new("ours", &mm0, &[compile, strip, source.as_ref(), ours.as_ref()])];
    sides.extend(args.peer.map(|peer| Side::new("peer", peer, &[compile, strip, source.as_ref(), theirs.as_ref()])));
    print!("{}, with an empty cache: ", args.source.display());
    compare(&sides, args.runs, args.cores, &|command| {
        _ = fs::remove_dir_all(&cache);
        keeping_cache(command)
    })?;
    for (label, path) in [("ours", ours), ("peer", theirs)].into_iter().take(sides.len()) {
        println!("{label}: {} bytes written", fs::metadata(path)?.len());
    }

    let Some(text) = args.then else { return Ok(()) };
    fs::write(&importer, format!("import {source:?};\n{text}"))?;
    let cached = Side::new("cached", &mm0, &[compile, importer.as_ref()]);
    let cold = Side::new("cold", &mm0, &[compile, "--no-cache".as_ref(), importer.as_ref()]);
    print!("a file that imports it: ");
    compare(&[cached, cold], args.runs, args.cores, &keeping_cache)
}
