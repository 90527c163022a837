//! Has `metamath-rs` read and check a database.

use super::length::first_too_long;
use super::{Source, text};
use foldhash::HashMap;
use memchr::memmem;
use metamath_rs::StatementType;
use metamath_rs::database::DbOptions;
use metamath_rs::diag::Diagnostic as Finding;
use metamath_rs::statement::StatementAddress;
use mm0_library::source::File;
use mm0_library::{Diagnostic, Result};

const LEAST_TO_CUT: usize = 1 << 20;
const MOST_PIECES: usize = 16;

impl Source {
    /// Reads a database with the files that it includes, and checks all but its proofs.
    pub fn load(file: &File) -> Result<Self> {
        Ok(Self { parsed: read(file)?, failures: None })
    }

    pub fn is_checked(&self) -> bool {
        self.failures.is_some()
    }

    pub fn check_proofs(&mut self, most_bytes: u64) -> Result {
        let parsed = &mut self.parsed;
        if let Some(theorem) = first_too_long(parsed, most_bytes) {
            let refusal =
                Diagnostic::limit(format!("written out, the steps of its proof have over {most_bytes} bytes"));
            return Err(refusal.in_declaration(&text(theorem.label())).with("help", "raise --size-limit"));
        }
        let mut failures = HashMap::default();
        for finding in parsed.verify_pass().clone().diagnostics() {
            let label = parsed.statement_by_address(finding.0).label().to_vec();
            let reason = match finding.1 {
                Finding::ProofIncomplete => Some("its proof is incomplete".to_owned()),
                _ => render(parsed, finding).map(|(title, _)| format!("its proof is wrong: {title}")),
            };
            failures.extend(reason.map(|reason| (label, reason)));
        }
        self.failures = Some(failures);
        Ok(())
    }
}

fn read(file: &File) -> Result<metamath_rs::Database> {
    let name = file.path.display().to_string();
    let text = file.text()?;
    if let Some(parsed) = read_in_pieces(&text) {
        return Ok(parsed);
    }
    let mut parsed = parse(&name, with_includes(file, &name, text.into_owned())?);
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
        let mut findings = parsed.diag_notations().into_iter().filter(|(_, finding)| !is_harmless(finding));
        match findings.find_map(|finding| render(parsed, finding)) {
            Some((title, source)) => Err(Diagnostic::invalid(title).with("at", source)),
            None => Ok(()),
        }
    };
    first_error(&parsed)?;
    parsed.scope_pass();
    first_error(&parsed)?;
    Ok(parsed)
}

fn parse(name: &str, texts: Vec<(String, Vec<u8>)>) -> metamath_rs::Database {
    let jobs = rayon::current_num_threads();
    let mut parsed = metamath_rs::Database::new(DbOptions { jobs, ..DbOptions::default() });
    parsed.parse(name.into(), texts);
    parsed
}

/// Cuts a large file at some headings, so that each thread has a piece. After any error it has to be read whole.
///
/// The library would cut it at all of them, and copy its table of names for each.
fn read_in_pieces(text: &[u8]) -> Option<metamath_rs::Database> {
    if text.len() < LEAST_TO_CUT || includes(text).iter().any(|&(_, is_copied)| !is_copied) {
        return None;
    }
    let count = rayon::current_num_threads().min(MOST_PIECES);
    let heading_after = |start: usize| {
        let before = text[..start + memmem::find(&text[start..], b"\n#*#*")?].trim_ascii_end();
        before.strip_suffix(b"\n$(").map(<[u8]>::len)
    };
    let cuts = (1..count).filter_map(|index| heading_after(index * (text.len() / count)));
    let bounds: Vec<_> = [0].into_iter().chain(cuts).chain([text.len()]).collect();
    let piece = |(index, &[start, end]): (usize, &[usize; 2])| (index.to_string(), text[start..end].to_vec());
    let mut texts: Vec<_> = bounds.array_windows().enumerate().map(piece).collect();
    let whole: String = texts.iter().map(|(name, _)| format!("$[ {name} $]\n")).collect();
    texts.push(("whole".into(), whole.into()));

    let mut parsed = parse("whole", texts);
    let is_clean = |parsed: &metamath_rs::Database| {
        parsed.diag_notations().into_iter().all(|finding| render(parsed, finding).is_none()).then_some(())
    };
    is_clean(&parsed)?;
    parsed.scope_pass();
    is_clean(&parsed)?;
    Some(parsed)
}

/// The library would look for included files in the working directory, and not beside the database.
fn with_includes(file: &File, name: &str, text: Vec<u8>) -> Result<Vec<(String, Vec<u8>)>> {
    let mut texts = vec![(name.to_owned(), text)];
    let mut next = 0;
    while let Some((_, text)) = texts.get(next) {
        for (included, is_copied) in includes(text) {
            if texts.iter().any(|(name, _)| *name == included) {
                continue;
            }
            let beside = file.path.with_file_name(&included);
            let is_main =
                beside.canonicalize().is_ok_and(|real| file.path.canonicalize().is_ok_and(|main| main == real));
            let path = if beside.exists() { beside } else { included.clone().into() };
            let text = if is_main || is_copied { Vec::new() } else { File::read(&path)?.text()?.into_owned() };
            texts.push((included, text));
        }
        next += 1;
    }
    Ok(texts)
}

/// The names between `$[` and `$]`, and for each whether the text has a copy of that file, after `$( Begin $[ NAME $] $)`.
fn includes(text: &[u8]) -> Vec<(String, bool)> {
    let mut names = Vec::new();
    let mut comment_start = None;
    for offset in memchr::memchr_iter(b'$', text) {
        let is_blank = |at: Option<usize>| at.and_then(|at| text.get(at)).is_none_or(u8::is_ascii_whitespace);
        if !is_blank(offset.checked_sub(1)) || !is_blank(Some(offset + 2)) {
            continue;
        }
        match text.get(offset + 1) {
            Some(b'(') => comment_start = Some(offset + 2),
            Some(b')') => comment_start = None,
            Some(b'[') if comment_start.is_none_or(|start| text[start..offset].trim_ascii() == b"Begin") => {
                let name = text[offset + 2..].split(u8::is_ascii_whitespace).find(|word| !word.is_empty());
                let name = name.filter(|name| !name.contains(&b'$'));
                names.extend(name.map(|name| (self::text(name), comment_start.is_some())));
            }
            _ => {}
        }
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
