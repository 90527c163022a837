//! Translates a Metamath database to an MM0 library, and back.
//!
//! `metamath-rs` reads the database. Then statements are parsed by the grammar that the syntax axioms give, proofs are
//! translated once for each instance that is needed, and the results are named and ordered. `export` is the way back.

mod assemble;
mod database;
mod definitions;
pub mod export;
mod grammar;
mod instance;
mod needs;
mod proof;
mod statement;

use database::{Database, Source};
use definitions::Definitions;
use foldhash::{HashMap, HashSet};
use instance::{Instance, Translated};
use mm0_library::source::File;
use mm0_library::{Diagnostic, Library, Progress, Result, Status};
use proof::Prover;
use rayon::prelude::*;
use statement::Statements;
use std::collections::BTreeSet;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

#[derive(Clone, Copy)]
pub struct Request<'a> {
    /// The labels of the statements to translate, with what they need. Without any, all are.
    pub only: &'a [String],
    /// The steps of one proof may have so many bytes together.
    pub most_bytes: u64,
    /// Whether terms get their binders, and definitions become defs.
    pub makes_defs: bool,
    /// Each is a syntax axiom's label, and perhaps a variable with the arguments that it is bound in.
    pub bindings: &'a [String],
    pub progress: Progress<'a>,
}

pub struct Translation {
    /// All that could be translated.
    pub library: Library,
    /// What could not, in the order of the database.
    pub omissions: Vec<Omission>,
    /// The label of each axiom that might be taken for a definition, and why it is none.
    pub undefined: Vec<(String, String)>,
}

pub struct Omission {
    pub label: String,
    pub reason: Reason,
}

#[derive(Clone)]
pub enum Reason {
    Own(String),
    /// It uses the statement with this label, which is left out.
    Uses(String),
}

/// The outcome for one statement.
type Attempt<T> = std::result::Result<T, Reason>;

fn refuse<T>(reason: impl Into<String>) -> Attempt<T> {
    Err(Reason::Own(reason.into()))
}

pub fn translate(file: &File, request: Request) -> Result<Translation> {
    let mut source = Source::load(file)?;
    let in_file = |error: Box<Diagnostic>| error.in_file(&file.path);
    let audited = translate_source(&source, request).map_err(in_file)?;
    if audited.omissions.is_empty() {
        return Ok(audited);
    }
    drop(audited);
    source.check_proofs(request.most_bytes).map_err(in_file)?;
    translate_source(&source, request).map_err(in_file)
}

/// If the source's proofs have not been checked, they are audited. Then only a result with no omission counts.
fn translate_source(source: &Source, request: Request) -> Result<Translation> {
    let database = Database::new(source);
    if database.assertions.is_empty() {
        return Err(Diagnostic::invalid("the database has no $a or $p statement"));
    }
    let statements = Statements::new(&database)?;
    let number = |label: &String| {
        let unknown = || Diagnostic::new(Status::UsageOrIo, format!("no $a or $p statement has the label {label}"));
        database.assertion(label.as_bytes()).ok_or_else(unknown)
    };
    let roots: BTreeSet<usize> = match request.only {
        [] => (0..database.assertions.len()).collect(),
        labels => labels.iter().map(number).collect::<Result<_>>()?,
    };
    let definitions = match request.makes_defs {
        true => Definitions::find(&database, &statements, request.bindings)?,
        false => Definitions::default(),
    };

    let audits = !source.is_checked();
    let is_syntax_theorem = |&number: &usize| !statements.is_provable(number) && !statements.is_term(number);
    let provable = roots.iter().copied().filter(|&root| statements.is_provable(root));
    let only_audited = (0..database.assertions.len()).filter(|number| audits && is_syntax_theorem(number));
    let mut wanted: Vec<Instance> = provable.chain(only_audited).map(Instance::general).collect();
    let mut seen: HashSet<Instance> = wanted.iter().cloned().collect();
    let mut done: HashMap<Instance, Attempt<Translated>> = HashMap::default();
    while !wanted.is_empty() {
        let count = AtomicUsize::new(done.len());
        let attempt = |prover: &mut Prover, instance: Instance| {
            (request.progress)(count.fetch_add(1, Relaxed), seen.len());
            let result = instance.translate(prover, definitions.stated_by(instance.assertion), audits);
            (instance, result)
        };
        let prover = || Prover::new(&database, &statements, request.most_bytes);
        let round: Vec<_> = wanted.into_par_iter().with_max_len(MOST_IN_A_BATCH).map_init(prover, attempt).collect();
        wanted = Vec::new();
        for used in round.iter().flat_map(|(_, result)| result.iter().flat_map(|translated| &translated.uses)) {
            let general = (audits && !used.merged.is_empty()).then(|| Instance::general(used.assertion));
            for instance in general.iter().chain([used]) {
                if !seen.contains(instance) {
                    seen.insert(instance.clone());
                    wanted.push(instance.clone());
                }
            }
        }
        done.extend(round);
    }
    let needs = needs::find(&database, &statements, &roots, done);
    Ok(assemble::assemble(&database, &statements, &definitions, needs))
}

/// Long proofs come together, so a thread should not be left alone with a long run of them.
const MOST_IN_A_BATCH: usize = 256;
