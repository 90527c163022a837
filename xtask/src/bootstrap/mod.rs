//! Links the verifier's bytes to the specs, compiles the proofs about them, and has that same binary check the result.

mod decoder;
pub mod image;
mod lemmas;
pub mod spec_text;

use std::fs;
use std::num::NonZeroU32;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use anyhow::{Context, Result, ensure};
use object::{Object, ObjectSegment};
use sha2::{Digest, Sha256};

use crate::pair::Pair;
use crate::program::Program;
use crate::prove_program::functions;
use crate::{build, control_flow, prove, termination};

/// The functions whose contracts are in proofs/verifier, by the names in their records, and what each says.
const CONTRACTS: [(&str, &str); 1] =
    [("reader", "on descriptor 0 it returns all of standard input, or exits with a code that is not 0")];

#[derive(clap::Args)]
pub struct Args {
    /// A second verifier that has to accept the result, run as `PATH FOO.mmb < FOO.mm0`
    #[arg(long, value_name = "PATH")]
    peer: Option<PathBuf>,
    /// Build nothing, and check the files that are in target/dist
    #[arg(long)]
    check: bool,
    #[command(flatten)]
    source: build::Source,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let root = args.source.root()?;
    let [dist, specs] = ["target/dist", "spec"].map(|name| root.join(name));
    let [verifier, proof, spec] = ["verifier", "bootstrap.mmb", "bootstrap.mm0"].map(|name| dist.join(name));
    let pair = Pair { proof, spec };
    let mm0 = if args.check { build::toolchain_path() } else { build::toolchain()? };
    if !args.check && !generate(&root, &mm0, &Binary::build(&root, args.source.arena_mib)?, &pair)? {
        return Ok(ExitCode::FAILURE);
    }

    let read = |path: &Path| fs::read(path).with_context(|| format!("cannot read {}", path.display()));
    let (file, spec) = (read(&verifier)?, String::from_utf8(read(&pair.spec)?)?);
    spec_text::compare(&spec, &file)?;
    let is_current = spec == spec_text::with_bytes(&joined(&mm0, &specs.join("verifier.mm0"))?, "Verifier", &file)?;
    ensure!(is_current, "{} is not what spec/verifier.mm0 says", pair.spec.display());
    let (whole, peano) = (joined(&mm0, &specs.join("x86_mm0.mm0"))?, joined(&mm0, &specs.join("peano.mm0"))?);
    ensure!(
        spec_text::names(&whole, "axiom") == spec_text::names(&peano, "axiom"),
        "only spec/peano.mm0 may have axioms"
    );
    let code = prove::judge_with_peer(&verifier, args.peer.as_deref(), &pair)?;
    if code != ExitCode::SUCCESS {
        return Ok(code);
    }
    let proved = spec_text::names(&spec, "theorem");
    for name in spec_text::names(&whole, "theorem") {
        println!("{:6} {name}", if proved.contains(&name) { "proved" } else { "open" });
    }
    let hash: String = Sha256::digest(&file).iter().map(|byte| format!("{byte:02x}")).collect();
    println!("SHA-256 of {}: {hash}", verifier.display());
    Ok(code)
}

/// Writes the pair, unless a proof fails.
fn generate(root: &Path, mm0: &Path, binary: &Binary, pair: &Pair) -> Result<bool> {
    let [source, compiled] = ["proofs/verifier.mm1", "target/bootstrap/compiled.mmb"].map(|name| root.join(name));
    let compile = || {
        write_sources(root, binary)?;
        Command::new(mm0)
            .args(["compile", "--warn-as-error"])
            .args([&source, &compiled])
            .output()
            .context("cannot run mm0")
    };
    let (inferred, output) = std::thread::scope(|scope| {
        let compiling = scope.spawn(compile);
        let inferred = termination::infer(root, mm0, &binary.linked);
        (inferred, compiling.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    });
    // A fault that breaks both is explained better by the first.
    let (inferred, output) = (inferred?, output?);
    eprint!("{}", String::from_utf8_lossy(&output.stderr));
    if !output.status.success() {
        return Ok(false);
    }
    println!("{} reachable instructions decode as iced-x86 says", binary.code.len());
    CONTRACTS.iter().for_each(|(name, says)| println!("{name}_contract: {says}"));

    let proof = termination::certify(&fs::read(compiled)?, "Verifier", &inferred, &binary.linked)?;
    let spec = spec_text::with_bytes(&joined(mm0, &root.join("spec/verifier.mm0"))?, "Verifier", &binary.file)?;
    build::write_atomically(&proof, &pair.proof)?;
    build::write_atomically(spec.as_bytes(), &pair.spec).map(|()| true)
}

/// A spec with its imports, once it is known to be well formed.
pub fn joined(mm0: &Path, path: &Path) -> Result<String> {
    let run = |command| {
        let output = Command::new(mm0).args([command, "-q"]).arg(path).output().context("cannot run mm0")?;
        ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr).trim_start_matches("error: "));
        Ok(String::from_utf8(output.stdout)?)
    };
    run("compile").and_then(|_| run("join"))
}

/// The verifier as it is shipped.
pub struct Binary {
    pub path: PathBuf,
    pub file: Vec<u8>,
    /// The same with its symbols and records.
    pub linked: Vec<u8>,
    pub code: image::Code,
}

impl Binary {
    pub fn build(root: &Path, arena_mib: Option<NonZeroU32>) -> Result<Self> {
        let (path, linked) = build::verifier_with_symbols(root, arena_mib)?;
        let file = fs::read(&path)?;
        let base = object::File::parse(&*file)?.segments().next().context("the verifier has no segment")?.address();
        let steps = control_flow::recover(&Program::read(&linked)?).into_values().flat_map(|function| function.steps);
        let code = steps.map(|(address, step)| ((address - base) as usize, step.instruction)).collect();
        Ok(Self { path, file, linked, code })
    }
}

fn write_sources(root: &Path, Binary { file, linked, code, .. }: &Binary) -> Result<()> {
    let folder = root.join("target/bootstrap");
    let write = |name: &str, text: String| build::write_atomically(text.as_bytes(), &folder.join(name));
    let imports = "import \"../../proofs/mm0/spec.mm1\";\nimport \"../../proofs/programs/regions.mm1\";\n";
    write("image.mm1", imports.to_owned() + &image::theorems("Verifier", file, code)?)?;
    // Each has a file of its own, so that they are compiled in parallel.
    let mut all = String::new();
    for (name, _) in CONTRACTS {
        let imports = format!("import \"image.mm1\";\nimport \"../../proofs/verifier/{name}.mm1\";\n");
        write(&format!("{name}.mm1"), imports + &functions::theorems("Verifier", linked, name)?)?;
        all += &format!("import \"{name}.mm1\";\n");
    }
    write("contracts.mm1", all)
}
