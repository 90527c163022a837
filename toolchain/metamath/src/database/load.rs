//! Has `metamath-rs` read and check a database.

use super::length::first_too_long;
use super::{Source, text};
use foldhash::HashMap;
use metamath_rs::StatementType;
use metamath_rs::database::DbOptions;
use metamath_rs::diag::Diagnostic as Finding;
use metamath_rs::statement::StatementAddress;
use mm0_library::source::File;
use mm0_library::{Diagnostic, Result};

/// Reads a database with the files that it includes, and checks its proofs.
pub fn load(file: &File, most_bytes: u64) -> Result<Source> {
    let name = file.path.display().to_string();
    let mut texts = vec![(name.clone(), file.text()?.into_owned())];
    // The library would look for included files in the working directory, and not beside the database.
    let mut next = 0;
    while let Some((_, text)) = texts.get(next) {
        for (included, is_copied) in includes(text) {
            if texts.iter().all(|(name, _)| *name != included) {
                let beside = file.path.with_file_name(&included);
                let is_main =
                    beside.canonicalize().is_ok_and(|real| file.path.canonicalize().is_ok_and(|main| main == real));
                let path = if beside.exists() { beside } else { included.clone().into() };
                texts.push((
                    included,
                    if is_main || is_copied { Vec::new() } else { File::read(&path)?.text()?.into_owned() },
                ));
            }
        }
        next += 1;
    }
    let parse = |autosplit: bool, texts| {
        let jobs = rayon::current_num_threads();
        let mut parsed = metamath_rs::Database::new(DbOptions { autosplit, jobs, ..DbOptions::default() });
        parsed.parse(name.clone(), texts);
        parsed
    };
    let mut parsed = parse(true, texts.clone());
    // A large file is split at its headings, even inside a block, and a hypothesis does not reach past its piece.
    let needs_one_piece =
        |finding: &Finding| matches!(finding, Finding::UnclosedBeforeEof | Finding::EssentialAtTopLevel);
    if parsed.diag_notations().iter().any(|(_, finding)| needs_one_piece(finding)) {
        parsed = parse(false, texts);
    } else {
        drop(texts);
    }
    let is_one_piece = parsed.statements().all(|statement| statement.statement_type() != StatementType::FileInclude);
    let is_harmless = |finding: &Finding| match finding {
        Finding::EssentialAtTopLevel => is_one_piece,
        // These are about `$j` and `$t` comments.
        Finding::UnclosedCommandString(_)
        | Finding::UnclosedCommandComment(_)
        | Finding::MalformedAdditionalInfo(_) => true,
        _ => false,
    };
    // A later pass may not be run on what an earlier one refused.
    let first_error = |parsed: &metamath_rs::Database| {
        let findings = parsed.diag_notations().into_iter().filter(|(_, finding)| !is_harmless(finding));
        match { findings }.find_map(|finding| render(parsed, finding)) {
            Some((title, source)) => Err(Diagnostic::invalid(title).with("at", source)),
            None => Ok(()),
        }
    };
    first_error(&parsed)?;
    parsed.scope_pass();
    first_error(&parsed)?;
    if let Some(theorem) = first_too_long(&parsed, most_bytes) {
        let refusal = Diagnostic::limit(format!("written out, the steps of its proof have over {most_bytes} bytes"));
        return Err(refusal
            .in_file(&file.path)
            .in_declaration(&text(theorem.label()))
            .with("help", "raise --size-limit"));
    }
    let mut failures = HashMap::default();
    for finding in parsed.verify_pass().clone().diagnostics() {
        let label = parsed.statement_by_address(finding.0).label().to_vec();
        let reason = match finding.1 {
            Finding::ProofIncomplete => Some("its proof is incomplete".to_owned()),
            _ => render(&parsed, finding).map(|(title, _)| format!("its proof is wrong: {title}")),
        };
        failures.extend(reason.map(|reason| (label, reason)));
    }
    Ok(Source { parsed, failures })
}

/// The names between `$[` and `$]`, and for each whether the text has a copy of that file, after `$( Begin $[ NAME $] $)`.
fn includes(text: &[u8]) -> Vec<(String, bool)> {
    let mut names = Vec::new();
    let mut in_comment = false;
    let mut previous: [&[u8]; 2] = [b""; 2];
    let mut words = text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    while let Some(word) = words.next() {
        match word {
            b"$(" | b"$)" => in_comment = word == b"$(",
            b"$[" if !in_comment || previous == [&b"$("[..], b"Begin"] => {
                let name = words.next().filter(|name| !name.contains(&b'$'));
                names.extend(name.map(|name| (self::text(name), in_comment)));
            }
            _ => {}
        }
        previous = [previous[1], word];
    }
    names
}

/// The title of a finding that is an error, and the source that it points at.
fn render(parsed: &metamath_rs::Database, finding: (StatementAddress, Finding)) -> Option<(String, String)> {
    if let Finding::BadCharacter(position, byte) = finding.1 {
        // The library's own excerpt would need the file to be ASCII.
        let statement = parsed.statement_by_address(finding.0);
        let line = 1 + statement.segment().buffer.iter().take(position).filter(|&&byte| byte == b'\n').count();
        let place = format!("{}:{line}", parsed.statement_source_name(finding.0));
        return Some((format!("the byte {byte:#04x} is not allowed; a Metamath database is printable ASCII"), place));
    }
    let rendered =
        parsed.render_diags(vec![finding], |message| annotate_snippets::Renderer::plain().render(message).to_string());
    let (title, source) = rendered.first()?.strip_prefix("error: ")?.split_once('\n')?;
    Some((
        title.into(),
        source
            .trim_start()
            .trim_start_matches("--> ")
            .lines()
            .map(|line| text(line.as_bytes()))
            .collect::<Vec<_>>()
            .join("\n"),
    ))
}
