//! Builds a freestanding Rust program, and proves from its contracts that its machine code meets its spec.

mod frame;
pub mod functions;
mod paths;
pub mod records;
mod theorems;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use object::{Object, ObjectSegment};

use crate::bootstrap::{joined, spec_text};
use crate::pair::Pair;
use crate::program::Program;
use crate::{build, control_flow, elf_checks, prove, strip};

#[derive(clap::Args)]
pub struct Args {
    /// A package with a binary named `program`, a spec.mm0 and a contracts.mm1
    #[arg(value_name = "DIR")]
    package: PathBuf,
    /// A second verifier that has to accept the result, run as `PATH FOO.mmb < FOO.mm0`
    #[arg(long, value_name = "PATH")]
    peer: Option<PathBuf>,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let package = args.package.canonicalize().with_context(|| format!("cannot open {}", args.package.display()))?;
    let out = build::workspace_root().join("target/programs").join(package.file_name().context("not a package")?);
    let script = format!("-Clink-arg=-T{}", build::workspace_root().join("linker.ld").display());
    let linked = build::freestanding(&package, "program", &out.join("build"), &[script])?;
    elf_checks::check(&linked)?;
    let (file, program, cuts) = (strip::strip(&linked)?, Program::read(&linked)?, records::cuts(&linked)?);
    let steps = control_flow::recover(&program).into_values().flat_map(|function| function.steps).collect();
    let base = object::File::parse(&*file)?.segments().next().context("the program has no segment")?.address();
    let subject = theorems::Subject { file: &file, base, entry: program.entry, steps: &steps, cuts: &cuts };

    let (mm0, pair) = (build::toolchain()?, Pair { proof: out.join("program.mmb"), spec: out.join("program.mm0") });
    let write = |name: &str, text: String| build::write_atomically(text.as_bytes(), &out.join(name));
    write("proof.mm1", "import \"image.mm1\";\n".to_owned() + &subject.proof()?)?;
    write("image.mm1", format!("import {:?};\n{}", package.join("contracts.mm1"), subject.image()?))?;
    write("program.mm0", spec_text::with_bytes(&joined(&mm0, &package.join("spec.mm0"))?, "Program", &file)?)?;
    build::publish(&file, &out.join("program"))?;
    if !prove::compile(&mm0, &out.join("proof.mm1"), &pair)? {
        return Ok(ExitCode::FAILURE);
    }
    println!("{}: {} instructions and {} cut points", out.join("program").display(), steps.len(), cuts.len());
    prove::judge_with_peer(&build::default_verifier()?, args.peer.as_deref(), &pair)
}
