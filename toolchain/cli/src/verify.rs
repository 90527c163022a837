//! `mm0 verify`

use crate::output::{self, usage};
use crate::report::{Reporter, to_json};
use mm0_library::Result;
use mm0_library::source::File;
use mm0_library::verify::{Options, Proofs, Verified};
use serde_json::json;
use std::path::Path;
use std::process::ExitCode;

pub fn run(arguments: &crate::arguments::Verify, options: Options, reporter: &Reporter) -> ExitCode {
    let result = verify(arguments, options);
    reporter.clear();
    if !arguments.json {
        return reporter.conclude(result.and_then(|verified| {
            output::print(&verified.output).map(|()| reporter.summary("valid", verified.counts))
        }));
    }
    let (value, status) = match result {
        Ok(Verified { counts, output }) => {
            let output = String::from_utf8_lossy(&output);
            (
                json!({"verdict": "valid", "sorts": counts.sorts, "terms": counts.terms, "theorems": counts.theorems, "output": output}),
                0,
            )
        }
        Err(diagnostic) => (to_json(&diagnostic), diagnostic.status as u8),
    };
    output::print(format!("{value}\n").as_bytes())
        .map_or_else(|error| reporter.conclude(Err(error)), |()| status.into())
}

fn verify(arguments: &crate::arguments::Verify, options: Options) -> Result<Verified> {
    let is_stdin = |path: &Path| path == Path::new("-");
    if is_stdin(&arguments.proof) && arguments.spec.as_deref().is_none_or(is_stdin) {
        return Err(usage("with the proofs on standard input, the spec must be named as a file"));
    }
    if File::extension(&arguments.proof) == "mm0" {
        return Err(usage("the proof file comes first: mm0 verify FOO.mmb FOO.mm0; are the two files swapped?"));
    }
    let proof = File::read(&arguments.proof)?;
    let spec = match &arguments.spec {
        Some(path) => File::read(path)?,
        None => File::read(&arguments.proof.with_extension("mm0"))
            .map_err(|error| error.with("help", "name the spec after the proof file, or give - for standard input"))?,
    };
    if mm0_library::mmb::is_mmb(&spec) {
        return Err(usage("the spec is a proof file; are the two files swapped?").in_file(&spec.path));
    }
    Proofs::load(&proof)?.verify(Some(&spec), options)
}
