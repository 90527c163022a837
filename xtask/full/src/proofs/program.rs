//! Builds a freestanding Rust program, and proves that its machine code meets its spec.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use mm0_machine::cut_points;
use mm0_machine::elf::{Executable, records};
use mm0_machine::image::{self, spec_text};

use super::pipeline::Subject;
use super::progress::Progress;
use super::{joined, library};
use xtask::build::{self, Binary};
use xtask::pair::Pair;

const NAME: &str = "Program";

#[derive(clap::Args)]
pub struct Args {
    /// A package with a binary named `program`, a spec.mm0, and a model.mm1 and a proof.mm1, or else a contracts.mm1
    #[arg(value_name = "DIR")]
    package: PathBuf,
    /// A second verifier that has to accept the result, run as `PATH FOO.mmb < FOO.mm0`
    #[arg(long, value_name = "PATH")]
    peer: Option<PathBuf>,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let package = args.package.canonicalize().with_context(|| format!("cannot open {}", args.package.display()))?;
    let [has_contracts, has_model] = ["contracts.mm1", "model.mm1"].map(|name| package.join(name).is_file());
    ensure!(has_contracts || has_model, "{} has no model.mm1", args.package.display());
    let out = build::workspace_root().join("target/programs").join(package.file_name().context("not a package")?);
    let binary = Binary::program(&package, &out)?;
    let mm0 = build::compiler()?;
    let pair = Pair { proof: out.join("program.mmb"), spec: out.join("program.mm0") };
    let spec = spec_text::with_bytes(&joined(&mm0, &package.join("spec.mm0"))?, NAME, &binary.file)?;
    build::write_atomically(spec.as_bytes(), &pair.spec)?;
    if has_contracts {
        by_contracts(&mm0, &package, &out, &binary, &pair)?;
    } else {
        by_model(mm0, &package, out, binary, &pair)?;
    }
    library::judge_with_peer(&build::default_verifier()?, args.peer.as_deref(), &pair)
}

fn by_model(mm0: PathBuf, package: &Path, folder: PathBuf, binary: Binary, pair: &Pair) -> Result<()> {
    let proofs = build::workspace_root().join("proofs");
    let [proof, model] = ["proof.mm1", "model.mm1"].map(|name| package.join(name));
    ensure!(proof.is_file(), "{} has no proof.mm1", package.display());
    let before = vec![proofs.join("programs/regions.mm1"), proof];
    let main = folder.join("main.mm1");
    let imports = format!("import \"image.mm1\";\nimport {:?};\n", proofs.join("simulation/system.mm1"));
    build::write_atomically((imports + include_str!("program.mm1")).as_bytes(), &main)?;
    let subject = Subject { name: NAME, binary, proofs, before, model, main, folder, mm0, progress: Progress::start() };
    let proof = subject
        .prove(|whole, theorems| whole.conclude("Program_correct", &[theorems.terminates, theorems.follows_model]))?;
    build::write_atomically(&proof, &pair.proof)
}

fn by_contracts(mm0: &Path, package: &Path, out: &Path, binary: &Binary, pair: &Pair) -> Result<()> {
    let executable = Executable::read(&binary.linked)?;
    let steps = executable.steps();
    let cuts = records::read(executable.section(".cuts"))?;
    let subject = cut_points::Subject { entry: executable.entry, steps: &steps, cuts: &cuts };
    let image = image::theorems(NAME, &binary.file, &image::code(&binary.file, &executable)?)?;
    let is_elf = "pub theorem Program_is_elf: $ is_elf Program $ = 'image_is_elf;\n";
    let write = |name: &str, text: String| build::write_atomically(text.as_bytes(), &out.join(name));
    write("proof.mm1", "import \"image.mm1\";\n".to_owned() + &subject.proof()?)?;
    write("image.mm1", format!("import {:?};\n{image}{is_elf}", package.join("contracts.mm1")))?;
    library::compile(mm0, &out.join("proof.mm1"), pair)?;
    println!("{}: {} instructions and {} cut points", binary.path.display(), steps.len(), cuts.len());
    Ok(())
}
