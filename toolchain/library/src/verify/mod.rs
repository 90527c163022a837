//! Runs the kernel on a proof file and its spec, and says why it refuses them.

mod arena;
mod emit;
mod explain;
mod kernel;
#[cfg_attr(target_family = "wasm", path = "pages_wasm.rs")]
mod pages;
mod step;
mod token;
mod well_formed;

pub use emit::{Emitted, emit_spec};
pub use kernel::Counts;
pub use well_formed::well_formed;

use crate::source::{File, Joined};
use crate::spec::strings::Evaluator;
use crate::{Diagnostic, Progress, Result, mmb, mmu, spec};
use mm0_verifier::Error;
use std::borrow::Cow;
use std::ops::Range;

#[derive(Clone, Copy)]
pub struct Options<'a> {
    pub threads: usize,
    pub progress: Progress<'a>,
}

pub struct Verified {
    pub counts: Counts,
    /// What the spec's `output string` statements stand for.
    pub output: Vec<u8>,
}

/// A proof file in the form that the kernel takes.
pub struct Proofs<'a> {
    file: &'a File,
    pub bytes: Cow<'a, [u8]>,
    /// If the file is text: that text, and what was read from it.
    text: Option<(Cow<'a, [u8]>, mmu::Mmu)>,
    /// The positions of statements whose proofs only stand in for those that a spec leaves out.
    stand_ins: Vec<usize>,
}

impl<'a> Proofs<'a> {
    /// A file that does not start as an `.mmb` is read as text if it is named `.mmu`, or starts as one would.
    pub fn load(file: &'a File) -> Result<Self> {
        let is_text = match &*File::extension(&file.path) {
            "mmb" => false,
            other => other == "mmu" || matches!(file.trim_ascii_start(), [b'(' | b'-' | 0xEF, ..]),
        };
        if mmb::is_mmb(file) || !is_text {
            return Ok(Self::binary(file));
        }
        let text = file.text()?;
        let read = mmu::read(&text).and_then(|mmu| Ok((mmb::write(&mmu.library, false)?, mmu)));
        let (bytes, read) = read.map_err(|error| error.in_file(&file.path))?;
        Ok(Self { file, bytes: bytes.into(), text: Some((text, read)), stand_ins: Vec::new() })
    }

    pub fn binary(file: &'a File) -> Self {
        Self { file, bytes: Cow::Borrowed(file), text: None, stand_ins: Vec::new() }
    }

    /// Checks the proofs, and with a spec also that they prove it.
    pub fn verify(&self, spec: Option<&File>, options: Options) -> Result<Verified> {
        let release = |range: Range<usize>| {
            if self.text.is_none() {
                self.file.release(range);
            }
        };
        let run = |text: Option<&[u8]>| {
            kernel::run(kernel::Job {
                proof: &self.bytes,
                unchecked: &self.stand_ins,
                text,
                release: &release,
                options,
            })
        };
        // Most specs need no joining, and it is quickest to let the kernel find that out.
        let first = match run(spec.map(|spec| &**spec))? {
            Ok(counts) => return Ok(Verified { counts, output: Vec::new() }),
            Err(refusal) => refusal,
        };
        let Some(spec) = spec else { return Err(explain::explain(self, None, first)) };
        let joined = match Joined::new(spec) {
            Ok(joined) => joined,
            Err(error) if first.failure.in_spec => return Err(error),
            Err(_) => return Err(explain::explain(self, None, first)),
        };
        let text = joined.without_io_statements();
        let verdict = if first.failure.in_spec && text != **spec { run(Some(&text))? } else { Err(first) };
        let strings = || if self.stand_ins.is_empty() { self.strings(&joined) } else { Ok(Vec::new()) };
        match verdict {
            Ok(counts) => Ok(Verified { counts, output: strings()? }),
            Err(refusal) => {
                if refusal.failure.error == Error::Sorry {
                    strings()?;
                }
                Err(explain::explain(self, Some(&joined), refusal))
            }
        }
    }

    /// The same, but a use of Sorry is returned and is no failure.
    pub fn verify_but_for_sorry(&self, spec: Option<&File>, options: Options) -> Result<Option<Box<Diagnostic>>> {
        match self.verify(spec, options) {
            Err(diagnostic) if diagnostic.status != crate::Status::Sorry => Err(diagnostic),
            verdict => Ok(verdict.err()),
        }
    }

    /// Checks the spec's `input` statements, and returns its output. The kernel has matched all other statements.
    fn strings(&self, joined: &Joined) -> Result<Vec<u8>> {
        if joined.io_statements.is_empty() {
            return Ok(Vec::new());
        }
        let (spec, mut library) = (spec::read(&joined.text), mmb::read_statements(&self.bytes)?);
        if let Some(fault) = spec.fault {
            return Err(token::describe(joined, &spec.library.syntax, fault));
        }
        library.adopt(&spec.library);
        let (mut evaluator, mut output) = (Evaluator::new(&library), Vec::new());
        for statement in &spec.io_statements {
            let bytes = evaluator.bytes(statement).map_err(|error| joined.blame(error, statement.start))?;
            if !statement.is_input {
                output.extend(bytes);
            } else if bytes != joined.text {
                let same = bytes.iter().zip(&joined.text).take_while(|(first, second)| first == second).count();
                let show = |text: &[u8]| format!("\"{}\"", text[same..text.len().min(same + 30)].escape_ascii());
                let error =
                    Diagnostic::invalid("this string is not the text of the spec").with("from byte", same.to_string());
                return Err(joined
                    .blame(error.with("expected", show(&joined.text)).with("found", show(&bytes)), statement.start));
            }
        }
        Ok(output)
    }
}
