//! Generates a library of independent copies of another, to show how cost grows with size.

mod proof;
mod spec;

use std::fs::{self, File};
use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

use xtask::pair::Pair;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    pair: Pair,
    /// The number of copies of each term and theorem
    #[arg(long, value_name = "N")]
    times: NonZeroUsize,
    /// Write STEM.mmb and STEM.mm0
    #[arg(long, value_name = "STEM")]
    out: PathBuf,
}

pub fn run(Args { pair, times, out }: Args) -> Result<()> {
    let times = times.get();
    let (proof_name, spec_name) = (pair.proof.display(), pair.spec.display());
    let bytes = fs::read(&pair.proof).with_context(|| format!("cannot read {proof_name}"))?;
    let text = fs::read_to_string(&pair.spec).with_context(|| format!("cannot read {spec_name}"))?;
    let template = spec::Template::parse(&text).with_context(|| spec_name.to_string())?;
    let fits = u32::try_from(bytes.len().saturating_mul(times)).is_ok();
    ensure!(fits, "{times} copies of {proof_name} are too large for the format's 32-bit fields");

    let [proof_out, spec_out] = ["mmb", "mm0"].map(|suffix| out.with_added_extension(suffix));
    for (input, output) in [(&pair.proof, &proof_out), (&pair.spec, &spec_out)] {
        let is_input = output.canonicalize().ok() == Some(input.canonicalize()?);
        ensure!(!is_input, "--out would overwrite {}", input.display());
    }
    let (copies, [terms, theorems]) = proof::replicate(&bytes, times).with_context(|| proof_name.to_string())?;
    fs::write(&proof_out, copies).with_context(|| format!("cannot write {}", proof_out.display()))?;
    File::create(&spec_out)
        .and_then(|mut file| template.write(times, &mut file))
        .with_context(|| format!("cannot write {}", spec_out.display()))?;

    println!("{} and {}: {terms} terms, {theorems} assertions", proof_out.display(), spec_out.display());
    Ok(())
}
