//! Makes and verifies pairs of a spec and a proof file. An outcome has a verdict, and a text for the user.

use mm0_library::source::File;
use mm0_library::spec::USUAL_SIZE_LIMIT;
use mm0_library::verify::{Counts, Options, Proofs, emit_spec};
use mm0_library::{Diagnostic, Result, Status};
use mm0_mm1::Compiler;
use serde_json::{Value, json};

const OPTIONS: Options = Options { threads: 1, progress: &|_, _| {} };

pub struct Built {
    pub spec: Vec<u8>,
    pub proofs: File,
    pub outcome: Value,
}

/// As `mm0 compile --emit-spec` does, this lets a pair with Sorry through, and says so.
pub fn build(compiler: &Compiler) -> Result<Built> {
    let proofs = File::new("the proof file", compiler.binary(false)?);
    let sorry = Proofs::binary(&proofs).verify_but_for_sorry(None, OPTIONS)?;
    let emitted = emit_spec(compiler.spec()?, &proofs, USUAL_SIZE_LIMIT, OPTIONS)?;
    let outcome = match sorry {
        Some(sorry) => refusal(&sorry),
        None => json!({"verdict": "valid", "text": emitted.warning.as_deref().map(describe).unwrap_or_default()}),
    };
    Ok(Built { spec: emitted.text, proofs, outcome })
}

pub fn verify(spec: &File, proofs: &File) -> Value {
    match Proofs::load(proofs).and_then(|proofs| proofs.verify(Some(spec), OPTIONS)) {
        Ok(verified) => {
            let Counts { sorts, terms, theorems } = verified.counts;
            let text = format!("sorts: {sorts}\nterms and defs: {terms}\naxioms and theorems: {theorems}");
            json!({"verdict": "valid", "text": text})
        }
        Err(diagnostic) => refusal(&diagnostic),
    }
}

pub fn refusal(diagnostic: &Diagnostic) -> Value {
    let verdict = match diagnostic.status {
        Status::Invalid | Status::UsageOrIo => "invalid",
        Status::Sorry => "sorry",
        Status::Limit => "limit",
    };
    json!({"verdict": verdict, "text": describe(diagnostic)})
}

fn describe(Diagnostic { message, file, place, offset, declaration, details, .. }: &Diagnostic) -> String {
    let mut text = declaration.as_ref().map_or_else(|| message.clone(), |name| format!("{name}: {message}"));
    if let Some(file) = file {
        text += &format!("\nin {}", file.display());
    }
    if let Some(place) = place {
        text += &format!(", line {}:\n  {}", place.line, place.excerpt);
    } else if let Some(offset) = offset {
        text += &format!(", at offset {offset}");
    }
    for (label, value) in details {
        text += &format!("\n{label}: {value}");
    }
    text
}
