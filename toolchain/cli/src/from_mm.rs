//! `mm0 from-mm`

use crate::output::{ProofFormat, is_same_file, usage};
use crate::report::Reporter;
use annotate_snippets::Level;
use mm0_library::output::Staged;
use mm0_library::source::File;
use mm0_library::verify::{Options, Proofs};
use mm0_library::{Diagnostic, Library, Result, Role, mmb, spec};
use mm0_metamath::{Omission, Reason, Request, Translation};

pub fn run(arguments: &crate::arguments::FromMm, options: Options, reporter: &Reporter) -> Result {
    let (spec_path, proof_path) = (&arguments.out[0], &arguments.out[1]);
    let format = ProofFormat::of(proof_path)?;
    if arguments.out.iter().any(|out| is_same_file(out, &arguments.database)) || is_same_file(spec_path, proof_path) {
        return Err(usage("the database, the spec and the proofs must be three different files"));
    }
    let size_limit = arguments.size.size_limit;
    let file = File::read(&arguments.database)?;
    reporter.stage("translating");
    let request = Request {
        only: &arguments.only,
        most_bytes: size_limit,
        makes_defs: arguments.defs,
        bindings: &arguments.binds,
        progress: options.progress,
    };
    let Translation { library, omissions, undefined } = mm0_metamath::translate(&file, request)?;
    for Omission { label, reason } in &omissions {
        let reason = match reason {
            Reason::Own(reason) => reason.clone(),
            Reason::Uses(other) => format!("it uses {other}, which cannot be translated"),
        };
        reporter.show(
            if arguments.partial { Level::Warning } else { Level::Error },
            &Diagnostic::invalid(reason).in_declaration(label),
        );
    }
    if !omissions.is_empty() && !arguments.partial {
        let count = if omissions.len() == 1 { "1 statement".into() } else { format!("{} statements", omissions.len()) };
        let refusal = Diagnostic::invalid(format!("{count} cannot be translated, so nothing was written"));
        return Err(refusal.in_file(&file.path).with("help", "--partial writes the rest"));
    }
    drop(file);

    reporter.stage("encoding");
    spec::require_writable(&library, size_limit)?;
    let spec = File::new(spec_path, spec::write(&library).into_bytes());
    let binary = File::new(proof_path, mmb::write(&library, arguments.strip)?);
    reporter.stage("checking");
    let verified = Proofs::binary(&binary).verify(Some(&spec), options)?;
    reporter.stage("writing");
    let staged = [Staged::bytes(spec_path, &spec)?, format.stage(proof_path, &library, &binary, options.progress)?];
    Staged::commit(staged)?;
    if arguments.defs {
        report_definitions(&library, &undefined, reporter);
    }
    reporter.summary("translated", verified.counts);
    // The process ends here, and to free each theorem would take a noticeable time.
    std::mem::forget(library);
    Ok(())
}

fn report_definitions(library: &Library, undefined: &[(String, String)], reporter: &Reporter) {
    for (label, reason) in undefined {
        reporter.note(format_args!("{label} stays an axiom: {reason}"));
    }
    let defs = library.terms.iter().filter(|term| term.body.is_some()).count();
    let axioms = library.theorems.iter().filter(|theorem| theorem.role == Role::Assumed).count();
    reporter.note(format_args!(
        "defs: {defs}; axioms, with instances: {axioms}. Those not named above lack the shape of a definition."
    ));
}
