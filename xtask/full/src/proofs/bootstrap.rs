//! Links the verifier's bytes to the specs, proves them correct, and has that same binary check the result.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use mm0_machine::image::spec_text;

use super::pipeline::Subject;
use super::progress::Progress;
use super::{joined, library};
use xtask::build::{self, Binary};
use xtask::pair::Pair;

/// The def whose value is the binary. The theorems about it have names that start so too.
const NAME: &str = "Verifier";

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

impl Args {
    pub fn usual(peer: Option<PathBuf>) -> Result<Self> {
        Ok(Self { peer, check: false, source: build::Source::usual()? })
    }
}

pub fn run(args: Args) -> Result<ExitCode> {
    let root = args.source.root()?;
    let [dist, specs] = ["target/dist", "spec"].map(|name| root.join(name));
    let [verifier, proof, spec] = ["verifier", "bootstrap.mmb", "bootstrap.mm0"].map(|name| dist.join(name));
    let pair = Pair { proof, spec };
    if !args.check {
        generate(&root, &args.source, &pair)?;
    }

    let mm0 = build::toolchain_path();
    let read = |path: &Path| fs::read(path).with_context(|| format!("cannot read {}", path.display()));
    let file = read(&verifier)?;
    let spec = String::from_utf8(read(&pair.spec)?)?;
    spec_text::compare(&spec, &file)?;
    let whole = joined(&mm0, &specs.join("x86_mm0.mm0"))?;
    let peano = joined(&mm0, &specs.join("peano.mm0"))?;
    let is_current = spec == spec_text::with_bytes(&whole, NAME, &file)?;
    ensure!(is_current, "{} is not what spec/x86_mm0.mm0 says", pair.spec.display());
    let axioms = spec_text::names(&peano, "axiom");
    ensure!(spec_text::names(&whole, "axiom") == axioms, "only spec/peano.mm0 may have axioms");
    let code = library::judge_with_peer(&verifier, args.peer.as_deref(), &pair)?;
    if code != ExitCode::SUCCESS {
        return Ok(code);
    }

    let (own, others): (Vec<_>, Vec<_>) =
        spec_text::names(&spec, "theorem").into_iter().partition(|name| name.starts_with(NAME));
    let axioms = axioms.len();
    let others = others.len();
    println!(
        "from the {axioms} axioms of spec/peano.mm0, {others} theorems about the specs' defs are proved, and then:"
    );
    own.iter().for_each(|name| println!("proved {name}"));
    println!("SHA-256 of {}: {}", verifier.display(), build::sha256(&file));
    Ok(code)
}

fn generate(root: &Path, source: &build::Source, pair: &Pair) -> Result<()> {
    let progress = Progress::start();
    progress.note("build", "the verifier, and mm0 if its source has changed");
    let binary = Binary::verifier(root, &source.variant)?;
    let mm0 = build::compiler()?;
    progress.note("build", &format!("done; the verifier has {} bytes", binary.file.len()));

    let [proofs, folder] = ["proofs", "target/bootstrap"].map(|name| root.join(name));
    let size = source.variant.arena_mib.map_or(build::DEFAULT_ARENA_MIB, u32::from);
    let arena = format!("import \"../../proofs/library.mm1\";\nlocal def ARENA_MIB: nat = $ {size} $;\n");
    build::write_atomically(arena.as_bytes(), &folder.join("arena.mm1"))?;
    let spec = spec_text::with_bytes(&joined(&mm0, &root.join("spec/x86_mm0.mm0"))?, NAME, &binary.file)?;
    let stated = folder.join("verifier.mm0");
    build::write_atomically(compiled_part(&root.join("spec/verifier.mm0"))?.as_bytes(), &stated)?;
    let before = vec![proofs.join("mm0/spec.mm1"), proofs.join("programs/regions.mm1"), stated];
    let [model, main] = ["model/verifier.mm1", "verifier.mm1"].map(|name| proofs.join(name));
    let subject = Subject { name: NAME, binary, proofs, before, model, main, folder, mm0, progress };
    let proof = subject.prove(|whole, theorems| {
        whole.publish(theorems.terminates);
        whole.conclude("Verifier_lexes", &[theorems.follows_model])?;
        whole.conclude("Verifier_Valid", &[theorems.follows_model])
    })?;
    build::write_atomically(&proof, &pair.proof)?;
    build::write_atomically(spec.as_bytes(), &pair.spec)
}

/// The spec as far as MM1 supplies it, for a file in `target/bootstrap`. The later theorems are added by the linker.
fn compiled_part(spec: &Path) -> Result<String> {
    let text = fs::read_to_string(spec).with_context(|| format!("cannot read {}", spec.display()))?;
    let first_linked = format!("theorem {}", mm0_machine::termination::theorem(NAME));
    let paragraphs: Vec<_> = text.split("\n\n").take_while(|paragraph| !paragraph.contains(&first_linked)).collect();
    Ok(paragraphs.join("\n\n").replace("import \"", "import \"../../spec/"))
}
