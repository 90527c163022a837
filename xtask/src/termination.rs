//! Has `mm0_machine` find why a program is safe and terminates, and says at which source line it cannot.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use addr2line::gimli::{Dwarf, EndianSlice, LittleEndian};
use anyhow::{Context, Result, anyhow, ensure};
use mm0_machine::{Error, Failure, Inferred, Names};
use object::{Object, ObjectSection, ObjectSegment};

use crate::program::Program;
use crate::{build, control_flow, model};

/// More failures than this are only counted.
const MOST_SHOWN: usize = 200;

#[derive(clap::Args)]
pub struct Args {
    /// A static program with its symbols [default: the verifier]
    #[arg(value_name = "ELF")]
    program: Option<PathBuf>,
}

pub fn run(args: Args) -> Result<()> {
    let root = build::workspace_root();
    let linked = match args.program {
        Some(path) => fs::read(&path).with_context(|| format!("cannot read {}", path.display()))?,
        None => build::verifier_with_symbols(&root, None)?.1,
    };
    infer(&root, &build::toolchain()?, &linked).map(drop)
}

/// `linked` is the linker's output.
pub fn infer(root: &Path, mm0: &Path, linked: &[u8]) -> Result<Inferred> {
    let file = object::File::parse(linked)?;
    let lemmas = tempfile::Builder::new().suffix(".mmb").tempfile()?.into_temp_path();
    let status =
        Command::new(mm0).args(["compile", "-q"]).arg(root.join("proofs/safety/start.mm1")).arg(&lemmas).status();
    ensure!(status.context("cannot run mm0")?.success(), "proofs/safety does not compile");

    let segment = file.segments().next().context("the program has no segment")?;
    let steps = control_flow::recover(&Program::read(linked)?).into_values().flat_map(|function| function.steps);
    let code =
        steps.map(|(address, step)| Ok((address, model::translate(&step.instruction)?))).collect::<Result<_>>()?;
    let program = mm0_machine::Program { entry: file.entry(), base: segment.address(), size: segment.size(), code };
    let inferred = mm0_machine::infer(&fs::read(lemmas)?, &program).map_err(|error| describe(error, linked))?;
    let [points, invariants, ranks] = inferred.counts();
    println!("{points} instructions, with a copy of each callee, have {invariants} invariants and {ranks} ranks");
    Ok(inferred)
}

/// Adds the theorem that the program of this name terminates to a compiled file with its `image` theorems.
pub fn certify(compiled: &[u8], name: &str, inferred: &Inferred, linked: &[u8]) -> Result<Vec<u8>> {
    let names = Names { file: name, header: "image_header", code: "code_", theorem: &format!("{name}_terminates") };
    mm0_machine::certify(compiled, inferred, &names).map_err(|error| describe(error, linked))
}

pub fn describe(error: Error, linked: &[u8]) -> anyhow::Error {
    match error {
        Error::Library(message) => anyhow!(message),
        Error::Unproved(failures) => report(&failures, linked).map_or_else(|error| error, |text| anyhow!(text)),
    }
}

fn report(failures: &[Failure], linked: &[u8]) -> Result<String> {
    let (file, program) = (object::File::parse(linked)?, Program::read(linked)?);
    let section = |name| file.section_by_name(name).map_or(Ok(&[][..]), |section| section.data());
    let lines = addr2line::Context::from_dwarf(Dwarf::load(|id| {
        section(id.name()).map(|data| EndianSlice::new(data, LittleEndian))
    })?)?;
    // The innermost first, and none in a library.
    let places = |address| -> Result<Vec<String>> {
        let (mut frames, mut places) = (lines.find_frames(address).skip_all_loads()?, Vec::new());
        while let Some(frame) = frames.next()? {
            let place = frame.location.and_then(|own| own.file.zip(own.line)).filter(|(file, _)| {
                !file.starts_with("/rustc") && !file.trim_start_matches("./").starts_with("cargo/")
            });
            places.extend(place.map(|(file, line)| format!("{}:{line}", file.trim_start_matches("./"))));
        }
        Ok(if places.is_empty() { vec![program.name_at(address).into()] } else { places })
    };

    let mut text = format!("termination is not proved, at {} instruction(s)", failures.len());
    for Failure { address, calls, message, details } in failures.iter().take(MOST_SHOWN) {
        let mut all = places(*address)?;
        for &call in calls.iter().rev() {
            all.extend(places(call)?);
        }
        all.dedup();
        write!(text, "\n\n{}: {message}\n   code: {address:#x}: {}", all[0], program.decode(*address))?;
        let from = ("from", all[1..].join(", "));
        for (label, detail) in [&from].into_iter().chain(details).filter(|own| !own.1.is_empty()) {
            write!(text, "\n{label:>7}: {}", detail.replace('\n', "\n         "))?;
        }
    }
    Ok(text)
}
