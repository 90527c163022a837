//! Packs both programs, the verifier's proof and their checksums, with a script that checks them.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, ExitCode};

use anyhow::{Context, Result, ensure};
use xtask::{build, install};

use super::bootstrap;

const NAME: &str = concat!("mm0-", env!("CARGO_PKG_VERSION"), "-x86_64-linux");

#[derive(clap::Args)]
pub struct Args {
    /// Where to write the archive and its checksum [default: target/dist]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// A second verifier that has to accept the proof, run as `PATH FOO.mmb < FOO.mm0`
    #[arg(long, value_name = "PATH")]
    peer: Option<PathBuf>,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let mm0 = build::toolchain()?;
    let code = bootstrap::run(bootstrap::Args::usual(args.peer)?)?;
    if code != ExitCode::SUCCESS {
        return Ok(code);
    }
    let root = build::workspace_root();
    let dist = root.join("target/dist");
    let scratch = tempfile::tempdir_in(root.join("target"))?;
    let folder = scratch.path().join(NAME);

    let mut paths = install::put(&fs::read(dist.join("verifier"))?, &mm0, &folder)?;
    for (source, name) in [(&dist, "bootstrap.mm0"), (&dist, "bootstrap.mmb"), (&root, "LICENSE")] {
        fs::copy(source.join(name), folder.join(name)).with_context(|| format!("cannot copy {name}"))?;
        paths.push(name);
    }
    build::publish(include_bytes!("check.sh"), &folder.join("check"))?;
    paths.push("check");
    let sum = |path: &str| Ok(format!("{}  {path}\n", build::sha256(&fs::read(folder.join(path))?)));
    fs::write(folder.join("SHA256SUMS"), paths.into_iter().map(sum).collect::<Result<String>>()?)?;

    // The same files give the same archive.
    let mut tar = Command::new("tar");
    tar.args(["--sort=name", "--mtime=@0", "--owner=0", "--group=0", "--numeric-owner", "--mode=go=rX", "-czf", "-"]);
    let packed = tar.arg(NAME).current_dir(scratch.path()).output().context("cannot run tar")?;
    ensure!(packed.status.success(), "tar has failed: {}", String::from_utf8_lossy(&packed.stderr));
    let name = format!("{NAME}.tar.gz");
    let out = args.out.unwrap_or(dist);
    let sum = format!("{}  {name}\n", build::sha256(&packed.stdout));
    build::write_atomically(&packed.stdout, &out.join(&name))?;
    build::write_atomically(sum.as_bytes(), &out.join(format!("{name}.sha256")))?;
    println!("{}: {} MB; unpack it, and run its check", out.join(name).display(), packed.stdout.len() / 1_000_000);
    Ok(code)
}
