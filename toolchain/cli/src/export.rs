//! `mm0 to-mm`, `to-hol`, `to-othy`, `to-lean`, `to-coq` and `check-hol`

use crate::arguments::{Export, ToMm};
use crate::input;
use crate::output::{self, is_same_file, usage};
use crate::report::Reporter;
use mm0_hol::{Prover, Selection};
use mm0_library::output::Staged;
use mm0_library::source::File;
use mm0_library::verify::Options;
use mm0_library::{Diagnostic, Result};
use std::io::{self, Write};
use std::path::Path;

#[derive(Clone, Copy)]
pub enum Target {
    Text,
    Article,
    Prover(&'static Prover),
}

/// Nothing for standard output.
fn destination(arguments: &Export) -> Result<Option<&Path>> {
    let source = &arguments.input.input;
    let inputs = [source.clone(), arguments.input.spec.clone().unwrap_or_else(|| source.with_extension("mm0"))];
    match arguments.out.as_deref().filter(|path| *path != Path::new("-")) {
        Some(out) if inputs.iter().any(|input| is_same_file(out, input)) => {
            Err(usage("this is an input, and would be overwritten").in_file(out))
        }
        out => Ok(out),
    }
}

fn emit(out: Option<&Path>, write: impl FnOnce(&mut dyn Write) -> Result<io::Result<()>>) -> Result {
    let Some(path) = out else {
        let mut stdout = io::BufWriter::with_capacity(1 << 16, io::stdout().lock());
        return output::printed(write(&mut stdout)?.and_then(|()| stdout.flush()));
    };
    Staged::commit([Staged::new(path, write)?])
}

pub fn to_metamath(arguments: &ToMm, options: Options, reporter: &Reporter) -> Result {
    let ToMm { export: arguments, size } = arguments;
    let out = destination(arguments)?;
    let library = input::read(&arguments.input, options, reporter)?.library;
    reporter.stage("exporting");
    let export = mm0_metamath::export::Export::new(&library, &arguments.only, size.size_limit, options.progress)
        .map_err(|error| error.in_file(&arguments.input.input))?;
    emit(out, |out| Ok(export.write(out)))
}

pub fn run(target: Target, arguments: &Export, options: Options, reporter: &Reporter) -> Result {
    let source = &arguments.input.input;
    let out = destination(arguments)?;
    let library = input::read(&arguments.input, options, reporter)?.library;
    let selection =
        Selection::new(&library, &arguments.only, options.progress).map_err(|error| error.in_file(source))?;
    let title = source.file_stem().unwrap_or_default().to_string_lossy();
    // A failure to write is kept apart from one to translate, and also ends the work.
    let write = |out: &mut dyn Write| {
        let mut written = Ok(());
        let sink = &mut |text: &str| {
            written = out.write_all(text.as_bytes());
            if written.is_ok() { Ok(()) } else { Err(Diagnostic::invalid("")) }
        };
        let result = match target {
            Target::Text => mm0_hol::write_text(&selection, sink),
            Target::Article => mm0_hol::write_article(&selection, sink),
            Target::Prover(prover) => prover.write(&selection, &title, sink),
        };
        if written.is_ok() { result.map(Ok) } else { Ok(written) }
    };
    reporter.stage("exporting");
    match (out, target) {
        (Some(path), Target::Prover(prover))
            if File::extension(path) != prover.extension && (path.is_dir() || !path.exists()) =>
        {
            prover.write_project(&selection, &title, path)
        }
        _ => emit(out, write),
    }
}

pub fn check(path: &Path, reporter: &Reporter) -> Result {
    mm0_hol::check_text(&File::read(path)?).map(|count| reporter.note(format_args!("valid: {count} declarations")))
}
