//! Has the two provers and the MM1 compiler work on one program side by side.
//!
//! Each prover's result stays in the subject's folder, where the prover finds what it can use again next time.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::thread::{self, ScopedJoinHandle};
use std::time::UNIX_EPOCH;

use anyhow::{Context, Result, bail};
use mm0_machine::elf::{self, Executable};
use mm0_machine::link::{Proved, Whole};
use mm0_machine::{Error, Job, image, simulation, termination};

use super::Refused;
use super::progress::Progress;
use crate::build::{self, Binary};

/// The provers recurse along the paths of the code.
const STACK: usize = 64 << 20;

pub struct Subject<'a> {
    /// The name of the def whose value is the program's file.
    pub name: &'a str,
    pub binary: &'a Binary,
    /// The project's `proofs`.
    pub proofs: &'a Path,
    /// The MM1 with the spec's declarations before that def, in their order. It has `programs/regions.mm1`.
    pub before: [&'a Path; 2],
    pub model: &'a Path,
    /// The MM1 with the rest. It imports `image.mm1` from the folder.
    pub main: &'a Path,
    pub folder: &'a Path,
}

/// All that the proof file is made of.
pub struct Parts {
    compiled: Vec<u8>,
    termination: Vec<u8>,
    simulation: Vec<u8>,
}

/// The numbers of the provers' theorems in the whole.
pub struct Theorems {
    pub terminates: u32,
    pub follows_model: u32,
}

pub fn compile(mm0: &Path, source: &Path, out: &Path) -> Result<Vec<u8>> {
    let mut compiler = Command::new(mm0);
    let output =
        compiler.args(["compile", "--warn-as-error"]).args([source, out]).output().context("cannot run mm0")?;
    if !output.status.success() {
        bail!(Refused(String::from_utf8_lossy(&output.stderr).into_owned()));
    }
    fs::read(out).with_context(|| format!("cannot read {}", out.display()))
}

fn imports(paths: &[&Path]) -> String {
    paths.iter().map(|path| format!("import {path:?};\n")).collect()
}

/// Another build of the provers may lay out its notes differently.
fn build_stamp() -> Result<[u8; 16]> {
    let built = fs::metadata(std::env::current_exe()?)?.modified()?;
    Ok(built.duration_since(UNIX_EPOCH)?.as_nanos().to_le_bytes())
}

struct Pipeline<'a> {
    mm0: &'a Path,
    subject: &'a Subject<'a>,
    executable: Executable<'a>,
    progress: &'a Progress,
}

impl Pipeline<'_> {
    fn write(&self, name: &str, text: &str) -> Result<()> {
        build::write_atomically(text.as_bytes(), &self.subject.folder.join(name))
    }

    /// Compiles a file that only imports these.
    fn lemmas(&self, name: &str, paths: &[&Path]) -> Result<Vec<u8>> {
        let source = self.subject.folder.join(name).with_extension("mm1");
        build::write_atomically(imports(paths).as_bytes(), &source)?;
        compile(self.mm0, &source, &source.with_extension("mmb"))
    }

    fn compile_main(&self) -> Result<Vec<u8>> {
        let Subject { name, binary, before, main, folder, .. } = *self.subject;
        self.progress.status("proofs", "compiling");
        let code = image::code(&binary.file, &self.executable)?;
        let header = imports(&before);
        self.write("image.mm1", &(header + &image::theorems(name, &binary.file, &code)?))?;
        let compiled = compile(self.mm0, main, &folder.join("compiled.mmb"))?;
        self.progress.note("proofs", &format!("compiled, with what {} instructions decode to", code.len()));
        Ok(compiled)
    }

    /// `claim` is what the stage proves, as the subject of a sentence.
    fn run_prover(
        &self,
        stage: &'static str,
        claim: &str,
        lemmas: &[u8],
        prove: impl for<'j> FnOnce(&Job<'j>) -> Result<Proved<'j>, Error>,
    ) -> Result<Vec<u8>> {
        let path = self.subject.folder.join(stage).with_extension("part");
        let stamp = build_stamp()?;
        let stored = fs::read(&path).unwrap_or_default();
        let earlier = stored.strip_suffix(&stamp).unwrap_or_default();
        let job = Job { file: self.subject.name, lemmas, earlier, progress: &|text| self.progress.status(stage, text) };
        let proved = prove(&job).map_err(|error| elf::describe(error, claim, &self.executable));
        self.progress.note(stage, proved.as_ref().map_or("failed", |proved| &proved.summary));
        let part = proved?.part.into_owned();
        if part != earlier {
            build::write_atomically(&[&part[..], &stamp].concat(), &path)?;
        }
        Ok(part)
    }
}

fn result_of<T>(thread: ScopedJoinHandle<T>) -> T {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

impl Subject<'_> {
    pub fn prove(&self, mm0: &Path, progress: &Progress) -> Result<Parts> {
        let pipeline = Pipeline { mm0, subject: self, executable: Executable::read(&self.binary.linked)?, progress };
        let binary = simulation::Binary::read(&pipeline.executable)?;
        // One after the other, as the second imports the first and so finds it in the cache.
        let of_safety = pipeline.lemmas("safety", &[&self.proofs.join("safety/start.mm1")])?;
        let terminate = || {
            pipeline
                .run_prover("termination", "termination", &of_safety, |job| termination::prove(job, &binary.program))
        };
        thread::scope(|scope| {
            let terminating = thread::Builder::new().stack_size(STACK).spawn_scoped(scope, terminate)?;
            let of_model = pipeline.lemmas("rules", &[&self.proofs.join("simulation/system.mm1"), self.model])?;
            let (pipeline, binary) = (&pipeline, &binary);
            let follow = move || {
                pipeline.run_prover("model", "that the code follows the model", &of_model, |job| {
                    simulation::prove(job, binary)
                })
            };
            let following = thread::Builder::new().stack_size(STACK).spawn_scoped(scope, follow)?;
            let compiled = pipeline.compile_main();
            match (result_of(terminating), result_of(following)) {
                (Err(one), Err(other)) => bail!("{one:#}\n\nerror: {other:#}"),
                (termination, simulation) => {
                    Ok(Parts { termination: termination?, simulation: simulation?, compiled: compiled? })
                }
            }
        })
    }

    /// The proof file, once `finish` has said which theorems are public.
    pub fn link(
        &self,
        parts: &Parts,
        finish: impl FnOnce(&mut Whole, Theorems) -> Result<(), Error>,
    ) -> Result<Vec<u8>> {
        let link = || {
            let mut whole = Whole::open(&parts.compiled)?;
            let terminates = whole.add(&parts.termination, &termination::theorem(self.name))?;
            let follows_model = whole.add(&parts.simulation, &simulation::theorem(self.name))?;
            finish(&mut whole, Theorems { terminates, follows_model })?;
            whole.write()
        };
        let executable = Executable::read(&self.binary.linked)?;
        link().map_err(|error| elf::describe(error, "the whole", &executable))
    }
}
