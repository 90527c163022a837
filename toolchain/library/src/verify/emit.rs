//! Writes the spec of a library, and has the kernel accept it with the proofs.

use super::{Options, Proofs};
use crate::source::File;
use crate::{Diagnostic, Library, Result, spec};

pub struct Emitted {
    pub text: Vec<u8>,
    /// Why the text has no notation, if it has none.
    pub warning: Option<Box<Diagnostic>>,
}

pub fn emit_spec(mut library: Library, proofs: &File, size_limit: u64, options: Options) -> Result<Emitted> {
    let checked = |text: String| {
        let spec = File::new("<the emitted spec>", text.into_bytes());
        Proofs::binary(proofs).verify_but_for_sorry(Some(&spec), options).map(|_| spec.to_vec())
    };
    spec::require_writable(&library, size_limit)?;
    spec::fit_notation(&mut library);
    spec::fit_names(&mut library);
    let cause = match checked(spec::write_with_notation(&library)) {
        Ok(text) => return Ok(Emitted { text, warning: None }),
        Err(cause) => cause,
    };
    let text = checked(spec::write(&library))?;
    let warning = Diagnostic::invalid("the spec is written without notation, as a spec cannot have this one");
    let excerpt = cause.place.map(|place| place.excerpt).unwrap_or_default();
    Ok(Emitted { text, warning: Some(warning.with("cause", cause.message).with("at", excerpt)) })
}
