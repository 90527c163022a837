//! The parts of a Metamath database that the translation needs. Only this module knows `metamath-rs`.

use foldhash::HashMap;
use metamath_rs::database::DbOptions;
use metamath_rs::diag::Diagnostic as Finding;
use metamath_rs::scopeck::Hyp;
use metamath_rs::statement::StatementAddress;
use metamath_rs::{StatementRef, StatementType};
use mm0_library::source::File;
use mm0_library::{Diagnostic, Result, visible};
use rayon::prelude::*;

pub type Symbol<'a> = &'a [u8];

pub struct Source {
    parsed: metamath_rs::Database,
    /// Why a proof fails, by its label.
    failures: HashMap<Vec<u8>, String>,
}

pub struct Database<'a> {
    /// The `$f` statements.
    pub floats: Vec<Float<'a>>,
    /// The `$a` and `$p` statements.
    pub assertions: Vec<Assertion<'a>>,
    pub labels: HashMap<&'a [u8], Label>,
}

#[derive(Clone, Copy)]
pub enum Label {
    Float(usize),
    Assertion(usize),
}

pub struct Float<'a> {
    pub label: &'a [u8],
    pub typecode: Symbol<'a>,
    pub variable: Symbol<'a>,
}

pub struct Assertion<'a> {
    pub is_axiom: bool,
    pub conclusion: Formula<'a>,
    /// The `$f` of each mandatory variable.
    pub variables: Vec<usize>,
    pub essentials: Vec<Formula<'a>>,
    /// The mandatory hypotheses in order: whether each is the next variable, or else the next essential.
    pub is_variable: Vec<bool>,
    /// Pairs of places in `variables`.
    pub disjoint: Vec<(usize, usize)>,
    pub failure: Option<&'a str>,
}

/// A statement with a label and math symbols.
#[derive(Clone, Copy)]
pub struct Formula<'a>(StatementRef<'a>);

impl<'a> Formula<'a> {
    pub fn label(self) -> &'a [u8] {
        self.0.label()
    }

    pub fn typecode(self) -> Symbol<'a> {
        self.0.math_at(0).slice
    }

    /// The symbols after the typecode.
    pub fn symbols(self) -> impl Iterator<Item = Symbol<'a>> {
        self.0.math_iter().skip(1).map(|token| token.slice)
    }

    pub fn proof(self) -> impl Iterator<Item = &'a [u8]> {
        (0..self.0.proof_len()).map(move |index| self.0.proof_slice_at(index))
    }

    pub fn comment(self) -> String {
        let comment = self.0.associated_comment().filter(|comment| comment.statement_type() == StatementType::Comment);
        let Some(comment) = comment else { return String::new() };
        let segment = comment.segment();
        let text = String::from_utf8_lossy(comment.comment_contents().as_ref(&segment.buffer));
        to_markdown(&text.lines().map(str::trim).collect::<Vec<_>>().join("\n"))
    }
}

/// In both, backticks enclose formulas. But Metamath doubles one that stands for itself.
fn to_markdown(comment: &str) -> String {
    // No database has this character.
    const BACKTICK: &str = "\0";
    let marked = comment.replace("``", BACKTICK);
    let mut text = String::new();
    let mut rest = &*marked;
    while let Some((prose, after)) = rest.split_once('`')
        && let Some((formula, after)) = after.split_once('`')
    {
        text += &prose.replace(BACKTICK, "\\`");
        if formula.contains(BACKTICK) {
            text += &format!("`` {} ``", formula.trim().replace(BACKTICK, "`"));
        } else {
            text += &format!("`{formula}`");
        }
        rest = after;
    }
    text + &rest.replace(BACKTICK, "\\`")
}

pub fn text(symbol: &[u8]) -> String {
    visible(symbol)
}

/// Reads a database with the files that it includes, and checks its proofs.
pub fn load(file: &File) -> Result<Source> {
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

impl<'a> Database<'a> {
    pub fn new(source: &'a Source) -> Self {
        let (mut floats, mut statements, mut labels) = (Vec::new(), Vec::new(), HashMap::default());
        for statement in source.parsed.statements() {
            let label = statement.label();
            if statement.statement_type() == StatementType::Floating {
                labels.insert(label, Label::Float(floats.len()));
                floats.push(Float {
                    label,
                    typecode: statement.math_at(0).slice,
                    variable: statement.math_at(1).slice,
                });
            } else if statement.is_assertion() {
                labels.insert(label, Label::Assertion(statements.len()));
                statements.push(statement);
            }
        }
        let assertions =
            statements.into_par_iter().map(|statement| Assertion::new(source, &labels, statement)).collect();
        Self { floats, assertions, labels }
    }

    pub fn assertion(&self, label: &[u8]) -> Option<usize> {
        if let Label::Assertion(number) = self.labels.get(label)? { Some(*number) } else { None }
    }

    pub fn label(&self, assertion: usize) -> String {
        text(self.assertions[assertion].conclusion.label())
    }
}

impl<'a> Assertion<'a> {
    fn new(source: &'a Source, labels: &HashMap<&[u8], Label>, statement: StatementRef<'a>) -> Self {
        let frame = source.parsed.scope_result().get(statement.label()).expect("the scope pass found no error");
        let (mut variables, mut essentials, mut places) = (Vec::new(), Vec::new(), HashMap::default());
        for hypothesis in &frame.hypotheses {
            let stated = source.parsed.statement_by_address(hypothesis.address());
            if let (&Hyp::Floating(_, index, _), Some(&Label::Float(float))) = (hypothesis, labels.get(stated.label()))
            {
                places.insert(index, variables.len());
                variables.push(float);
            } else {
                essentials.push(Formula(stated));
            }
        }
        Self {
            is_axiom: statement.statement_type() == StatementType::Axiom,
            conclusion: Formula(statement),
            variables,
            essentials,
            is_variable: frame.hypotheses.iter().map(|hypothesis| matches!(hypothesis, Hyp::Floating(..))).collect(),
            disjoint: frame
                .mandatory_dv
                .iter()
                .filter_map(|(first, second)| Some((*places.get(first)?, *places.get(second)?)))
                .collect(),
            failure: source.failures.get(statement.label()).map(String::as_str),
        }
    }
}
