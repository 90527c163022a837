//! `mm0 compile`

use crate::arguments::Compile;
use crate::output::{self, ProofFormat, Staged, usage};
use crate::report::Reporter;
use annotate_snippets::Level;
use mm0_library::source::{File, Joined};
use mm0_library::verify::{Options, Proofs};
use mm0_library::{Diagnostic, Library, Result, mmb, spec};
use mm0_mm1::{Message, Severity};
use std::path::Path;

pub fn run(arguments: &Compile, options: Options, reporter: &Reporter) -> Result {
    let out = arguments.out.as_deref().map(|path| ProofFormat::of(path).map(|format| (path, format))).transpose()?;
    let extension = File::extension(&arguments.input);
    if matches!(&*extension, "mm0" | "mm") {
        return Err(usage("compile reads .mm1, .mmu and .mmb files").in_file(&arguments.input));
    }
    let (file, spec) = (File::read(&arguments.input)?, arguments.spec.as_deref().map(File::read).transpose()?);
    let (library, strings) = match &*extension {
        "mm1" => from_source(&file, arguments, reporter)?,
        _ => (from_proofs(&file, spec.as_ref(), options)?, Vec::new()),
    };

    // A failure is explained by names, so the file that is checked has its index.
    let indexed = File::new(&arguments.input, mmb::write(&library, false)?);
    reporter.stage("checking");
    if let Some(mut sorry) = Proofs::binary(&indexed).verify_but_for_sorry(spec.as_ref(), options)? {
        sorry.offset = None;
        if arguments.warn_as_error {
            return Err(sorry);
        }
        reporter.show(Level::Warning, &sorry);
    }
    if let Some((path, format)) = out {
        reporter.stage("writing");
        let stripped = arguments.strip.then(|| mmb::write(&library, true)).transpose()?;
        format.stage(path, &library, stripped.as_deref().unwrap_or(&indexed), options.progress)?.commit()?;
    }
    match arguments.output.as_deref() {
        Some(path) if path == Path::new("-") => output::print(&strings),
        Some(path) => Staged::bytes(path, &strings)?.commit(),
        None => Ok(()),
    }
}

fn from_proofs(file: &File, spec: Option<&File>, options: Options) -> Result<Library> {
    let proofs = Proofs::load(file)?;
    proofs.verify_but_for_sorry(spec, options)?;
    let mut library = mmb::read(&proofs.bytes).map_err(|error| error.in_file(&file.path))?;
    if let Some(spec) = spec {
        library.adopt(&spec::read(&Joined::new(spec)?.text).library);
    }
    Ok(library)
}

/// The library, and what its `output` statements spell.
fn from_source(file: &File, arguments: &Compile, reporter: &Reporter) -> Result<(Library, Vec<u8>)> {
    let compiled = mm0_mm1::compile(file);
    let mut failed = compiled.failed;
    for Message { severity, diagnostic } in &compiled.messages {
        failed |= arguments.warn_as_error && *severity == Severity::Warning;
        let level = match severity {
            Severity::Error => Level::Error,
            Severity::Warning => Level::Warning,
            Severity::Info => Level::Info,
        };
        reporter.show(level, diagnostic);
    }
    if failed {
        return Err(Diagnostic::invalid(format!("{} has errors, so nothing was written", file.path.display())));
    }
    Ok((compiled.library, compiled.output))
}
