//! Has the two provers and the MM1 compiler work on one program side by side.
//!
//! Each prover's result stays in the subject's folder, where the prover finds what it can use again next time.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::UNIX_EPOCH;

use anyhow::{Context, Result, anyhow, bail};
use mm0_machine::elf::{self, Executable};
use mm0_machine::link::{Proved, Whole};
use mm0_machine::{Error, Job, image, simulation, termination};

use super::Refused;
use super::progress::Progress;
use xtask::build::{self, Binary};

/// The provers recurse along the paths of the code.
const STACK: usize = 64 << 20;

pub struct Subject {
    /// The name of the def whose value is the program's file.
    pub name: &'static str,
    pub binary: Binary,
    /// The project's `proofs`.
    pub proofs: PathBuf,
    /// The files with the spec's declarations before that def, in their order. They have `programs/regions.mm1`.
    pub before: Vec<PathBuf>,
    pub model: PathBuf,
    /// The MM1 with the rest. It imports `image.mm1` from the folder.
    pub main: PathBuf,
    pub folder: PathBuf,
    pub mm0: PathBuf,
    pub progress: Progress,
}

/// The numbers of the provers' theorems in the whole.
pub struct Theorems {
    pub terminates: u32,
    pub follows_model: u32,
}

type Stage = fn(&Subject) -> Result<Vec<u8>>;

pub fn compile(mm0: &Path, source: &Path, out: &Path) -> Result<Vec<u8>> {
    let mut compiler = Command::new(mm0);
    let output =
        compiler.args(["compile", "--warn-as-error"]).args([source, out]).output().context("cannot run mm0")?;
    if !output.status.success() {
        bail!(Refused(String::from_utf8_lossy(&output.stderr).into_owned()));
    }
    fs::read(out).with_context(|| format!("cannot read {}", out.display()))
}

fn imports(paths: &[PathBuf]) -> String {
    paths.iter().map(|path| format!("import {path:?};\n")).collect()
}

/// Another build of the provers may lay out its notes differently.
fn build_stamp() -> Result<[u8; 16]> {
    let built = fs::metadata(std::env::current_exe()?)?.modified()?;
    Ok(built.duration_since(UNIX_EPOCH)?.as_nanos().to_le_bytes())
}

impl Subject {
    /// The proof file, once `finish` has said which theorems are public.
    pub fn prove(self, finish: impl FnOnce(&mut Whole, Theorems) -> Result<(), Error>) -> Result<Vec<u8>> {
        let this = Arc::new(self);
        let [compiled, of_termination, of_simulation] =
            this.side_by_side([Self::compile_main, Self::terminate, Self::follow])?;
        let link = || {
            let mut whole = Whole::open(&compiled)?;
            let terminates = whole.add(&of_termination, &termination::theorem(this.name))?;
            let follows_model = whole.add(&of_simulation, &simulation::theorem(this.name))?;
            finish(&mut whole, Theorems { terminates, follows_model })?;
            whole.write()
        };
        let executable = this.executable()?;
        let proof = link().map_err(|error| elf::describe(error, "the whole", &executable))?;
        this.progress.note("link", &format!("the proof file has {} MB", proof.len() / 1_000_000));
        Ok(proof)
    }

    /// The first error is given at once. The other stages then end with the process.
    fn side_by_side<const N: usize>(self: &Arc<Self>, stages: [Stage; N]) -> Result<[Vec<u8>; N]> {
        let (sender, receiver) = mpsc::channel();
        for (index, stage) in stages.into_iter().enumerate() {
            let this = self.clone();
            let sender = sender.clone();
            thread::Builder::new().stack_size(STACK).spawn(move || sender.send((index, stage(&this))))?;
        }
        drop(sender);
        let mut results = [const { Vec::new() }; N];
        for _ in 0..N {
            let (index, result) = receiver.recv().map_err(|_| anyhow!("a prover has crashed"))?;
            results[index] = result.inspect_err(|_| self.progress.stop())?;
        }
        Ok(results)
    }

    fn executable(&self) -> Result<Executable<'_>> {
        Executable::read(&self.binary.linked)
    }

    fn compile_main(&self) -> Result<Vec<u8>> {
        self.progress.status("proofs", "compiling");
        let code = image::code(&self.binary.file, &self.executable()?)?;
        let image = imports(&self.before) + &image::theorems(self.name, &self.binary.file, &code)?;
        build::write_atomically(image.as_bytes(), &self.folder.join("image.mm1"))?;
        let compiled = compile(&self.mm0, &self.main, &self.folder.join("compiled.mmb"))?;
        self.progress.note("proofs", &format!("compiled, with what {} instructions decode to", code.len()));
        Ok(compiled)
    }

    fn terminate(&self) -> Result<Vec<u8>> {
        let program = elf::program(&self.executable()?)?;
        let lemmas = [self.proofs.join("safety/start.mm1")];
        self.run_prover("termination", "termination", &lemmas, |job| termination::prove(job, &program))
    }

    fn follow(&self) -> Result<Vec<u8>> {
        let binary = simulation::Binary::read(&self.executable()?)?;
        let lemmas = [self.proofs.join("simulation/system.mm1"), self.model.clone()];
        self.run_prover("model", "that the code follows the model", &lemmas, |job| simulation::prove(job, &binary))
    }

    /// `claim` is what the stage proves, as the subject of a sentence.
    fn run_prover(
        &self,
        stage: &'static str,
        claim: &str,
        lemmas: &[PathBuf],
        prove: impl for<'j> FnOnce(&Job<'j>) -> Result<Proved<'j>, Error>,
    ) -> Result<Vec<u8>> {
        let [source, compiled, kept] = ["mm1", "mmb", "part"].map(|own| self.folder.join(stage).with_extension(own));
        build::write_atomically(imports(lemmas).as_bytes(), &source)?;
        let lemmas = &compile(&self.mm0, &source, &compiled)?;

        let stamp = build_stamp()?;
        let stored = fs::read(&kept).unwrap_or_default();
        let earlier = stored.strip_suffix(&stamp).unwrap_or_default();
        let job = Job { file: self.name, lemmas, earlier, progress: &|text| self.progress.status(stage, text) };
        let executable = self.executable()?;
        let Proved { part, summary } = prove(&job).map_err(|error| elf::describe(error, claim, &executable))?;
        self.progress.note(stage, &summary);
        if part != earlier {
            build::write_atomically(&[&part[..], &stamp].concat(), &kept)?;
        }
        Ok(part.into_owned())
    }
}
