//! Compiles the project's proofs, and has the bare verifier check them against the spec.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use anyhow::{Context, Result, ensure};

use super::{Refused, joined};
use xtask::build;
use xtask::pair::Pair;
use xtask::verify;

#[derive(clap::Args)]
pub struct Args {
    /// What to compile [default: proofs/all.mm1]
    #[arg(value_name = "FOO.mm1")]
    source: Option<PathBuf>,
    /// What it proves [default: spec/peano.mm0]
    #[arg(long, value_name = "FOO.mm0")]
    spec: Option<PathBuf>,
    /// A second verifier that has to accept the result, run as `PATH FOO.mmb < FOO.mm0`
    #[arg(long, value_name = "PATH")]
    peer: Option<PathBuf>,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let verifier = std::thread::spawn(build::default_verifier);
    let root = build::workspace_root();
    let mm0 = build::compiler()?;
    let source = args.source.unwrap_or_else(|| root.join("proofs/all.mm1"));
    let pair = match args.spec {
        None => Pair { proof: mm0.with_file_name("peano.mmb"), spec: root.join("spec/peano.mm0") },
        Some(spec) => {
            let pair = Pair { proof: root.join("target/proved.mmb"), spec: root.join("target/proved.mm0") };
            build::write_atomically(joined(&mm0, &spec)?.as_bytes(), &pair.spec)?;
            pair
        }
    };
    let compiled = compile(&mm0, &source, &pair);
    let verifier = verifier.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
    compiled?;
    judge_with_peer(&verifier, args.peer.as_deref(), &pair)
}

/// The source has to compile, without a warning, to proofs of the spec.
pub fn compile(mm0: &Path, source: &Path, pair: &Pair) -> Result<()> {
    let mut compiler = Command::new(mm0);
    compiler.args(["compile", "--warn-as-error", "--spec"]).args([&pair.spec, source, &pair.proof]);
    ensure!(compiler.status().context("cannot run mm0")?.success(), Refused(String::new()));
    Ok(())
}

/// Succeeds only if the verifier accepts the pair, and so does the peer if there is one.
pub fn judge_with_peer(verifier: &Path, peer: Option<&Path>, pair: &Pair) -> Result<ExitCode> {
    let code = verify::judge(verifier, pair)?;
    let Some(peer) = peer.filter(|_| code == ExitCode::SUCCESS) else { return Ok(code) };
    let name = peer.display();
    let accepts =
        pair.give_to(&mut Command::new(peer))?.status().with_context(|| format!("cannot run {name}"))?.success();
    println!("{name} {} it", if accepts { "accepts" } else { "refuses" });
    Ok(if accepts { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
