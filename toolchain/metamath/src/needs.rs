//! Leaves out what rests on a failure or is not needed, and puts the rest in order.

use crate::database::Database;
use crate::instance::{Instance, Translated};
use crate::statement::Statements;
use crate::{Attempt, Omission, Reason};
use foldhash::{HashMap, HashSet};
use mm0_library::recurse;
use std::collections::{BTreeMap, BTreeSet};

pub struct Needs {
    /// Each comes after those that it uses, and otherwise as in the database.
    pub theorems: Vec<(Instance, Translated)>,
    /// By their syntax axioms.
    pub terms: Vec<usize>,
    pub omissions: Vec<Omission>,
}

struct Sorter<'a> {
    database: &'a Database<'a>,
    waiting: HashMap<Instance, Attempt<Translated>>,
    failed: HashSet<Instance>,
    kept: Vec<(Instance, Translated)>,
    reasons: BTreeMap<usize, Reason>,
}

impl Sorter<'_> {
    /// Only the proof of a definition can use a later assertion, and that one rests on no definition.
    fn place(&mut self, instance: &Instance) {
        let Some((instance, result)) = self.waiting.remove_entry(instance) else { return };
        let result = result.and_then(|translated| {
            for later in translated.uses.iter().filter(|used| used.assertion > instance.assertion) {
                self.place_with_uses(later);
            }
            match translated.uses.iter().find(|&used| self.failed.contains(used)) {
                Some(missing) => Err(Reason::Uses(self.database.label(missing.assertion))),
                None => Ok(translated),
            }
        });
        match result {
            Ok(translated) => self.kept.push((instance, translated)),
            Err(reason) => {
                self.reasons.entry(instance.assertion).or_insert(reason);
                self.failed.insert(instance);
            }
        }
    }

    fn place_with_uses(&mut self, instance: &Instance) {
        if let Some(Ok(translated)) = self.waiting.get(instance) {
            translated.uses.clone().iter().for_each(|used| recurse(|| self.place_with_uses(used)));
        }
        self.place(instance);
    }
}

pub fn find(
    database: &Database,
    statements: &Statements,
    roots: &BTreeSet<usize>,
    done: HashMap<Instance, Attempt<Translated>>,
) -> Needs {
    let unparsed = |number: usize| Some((number, statements.parsed[number].as_ref().err()?.clone()));
    let mut instances: Vec<_> = done.keys().cloned().collect();
    instances.sort_unstable();
    let reasons = roots.iter().copied().filter_map(unparsed).collect();
    let mut sorter = Sorter { database, waiting: done, failed: HashSet::default(), kept: Vec::new(), reasons };
    instances.iter().for_each(|instance| sorter.place(instance));
    let Sorter { mut kept, mut reasons, .. } = sorter;
    let cause = |reason: &Reason| match reason {
        Reason::Uses(label) => unparsed(database.assertion(label.as_bytes())?),
        Reason::Own(_) => None,
    };
    let causes: Vec<_> = reasons.values().filter_map(cause).collect();
    reasons.extend(causes);

    let provable = roots.iter().filter(|&&root| statements.is_provable(root));
    let mut needed: HashSet<Instance> = provable.map(|&root| Instance::general(root)).collect();
    let mut is_term_needed = vec![false; database.assertions.len()];
    for &root in roots.iter().filter(|&&root| statements.is_term(root) && !reasons.contains_key(&root)) {
        is_term_needed[root] = true;
    }
    let is_whole = roots.len() == database.assertions.len();
    for (instance, translated) in kept.iter().rev() {
        if needed.contains(instance) {
            needed.extend(translated.uses.iter().filter(|used| !is_whole || !used.merged.is_empty()).cloned());
            if !is_whole {
                translated.terms().for_each(|term| is_term_needed[term] = true);
            }
        }
    }
    kept.retain(|(instance, _)| needed.contains(instance));
    let omission = |(assertion, reason)| Omission { label: database.label(assertion), reason };
    Needs {
        theorems: kept,
        terms: (0..is_term_needed.len()).filter(|&term| is_term_needed[term]).collect(),
        omissions: reasons.into_iter().map(omission).collect(),
    }
}
