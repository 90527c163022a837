//! `mm0 to-hol`, `to-othy`, `to-lean`, `to-coq` and `check-hol`

use crate::arguments::Export;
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

pub fn run(target: Target, arguments: &Export, options: Options, reporter: &Reporter) -> Result {
    let (source, out) = (&arguments.input.input, arguments.out.as_deref().filter(|path| *path != Path::new("-")));
    let inputs = [source.clone(), arguments.input.spec.clone().unwrap_or_else(|| source.with_extension("mm0"))];
    if let Some(out) = out.filter(|out| inputs.iter().any(|input| is_same_file(out, input))) {
        return Err(usage("this is an input, and would be overwritten").in_file(out));
    }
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
        if written.is_ok() { result.map(|()| out.flush()) } else { Ok(written) }
    };
    reporter.stage("exporting");
    match (out, target) {
        (None, _) => output::printed(write(&mut io::BufWriter::with_capacity(1 << 16, io::stdout().lock()))?),
        (Some(path), Target::Prover(prover))
            if File::extension(path) != prover.extension && (path.is_dir() || !path.exists()) =>
        {
            prover.write_project(&selection, &title, path)
        }
        (Some(path), _) => Staged::commit([Staged::new(path, write)?]),
    }
}

pub fn check(path: &Path, reporter: &Reporter) -> Result {
    mm0_hol::check_text(&File::read(path)?).map(|count| reporter.note(format_args!("valid: {count} declarations")))
}
