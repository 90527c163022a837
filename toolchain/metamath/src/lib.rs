//! Translates a Metamath database to an MM0 library.
//!
//! `metamath-rs` reads the database and checks its proofs. Then statements are parsed by the grammar that the syntax
//! axioms give, proofs are translated once for each instance that is needed, and the results are named and ordered.

mod assemble;
mod database;
mod grammar;
mod instance;
mod proof;
mod statement;

use database::Database;
use instance::{Instance, Translated};
use mm0_library::source::File;
use mm0_library::{Diagnostic, Library, Progress, Result, Status};
use rayon::prelude::*;
use statement::Statements;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

pub struct Translation {
    /// All that could be translated.
    pub library: Library,
    /// What could not, in the order of the database.
    pub omissions: Vec<Omission>,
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

/// Translates the statements with the labels in `only` and what they need or, if there are none, the whole database.
/// The steps of one proof may have `most_bytes` together.
pub fn translate(file: &File, only: &[String], most_bytes: u64, progress: Progress) -> Result<Translation> {
    let source = database::load(file, most_bytes)?;
    let database = Database::new(&source);
    if database.assertions.is_empty() {
        return Err(Diagnostic::invalid("the database has no $a or $p statement").in_file(&file.path));
    }
    let statements = Statements::new(&database).map_err(|error| error.in_file(&file.path))?;
    let number = |label: &String| {
        let unknown = || Diagnostic::new(Status::UsageOrIo, format!("no $a or $p statement has the label {label}"));
        database.assertion(label.as_bytes()).ok_or_else(|| unknown().in_file(&file.path))
    };
    let roots: BTreeSet<usize> = match only {
        [] => (0..database.assertions.len()).collect(),
        labels => labels.iter().map(number).collect::<Result<_>>()?,
    };

    let mut done: BTreeMap<Instance, Attempt<Translated>> = BTreeMap::new();
    let provable = roots.iter().filter(|&&root| statements.is_provable(root));
    let mut wanted: BTreeSet<Instance> = provable.map(|&root| Instance::general(root)).collect();
    while !wanted.is_empty() {
        let (count, total) = (AtomicUsize::new(done.len()), done.len() + wanted.len());
        let attempt = |instance: Instance| {
            progress(count.fetch_add(1, Relaxed), total);
            (instance.clone(), instance.translate(&database, &statements))
        };
        let round: Vec<_> = wanted.into_par_iter().map(attempt).collect();
        wanted = round
            .iter()
            .flat_map(|(_, result)| result.iter().flat_map(|translated| &translated.uses))
            .cloned()
            .collect();
        done.extend(round);
        wanted.retain(|instance| !done.contains_key(instance));
    }
    Ok(assemble::assemble(&database, &statements, &roots, done))
}
