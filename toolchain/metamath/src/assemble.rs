//! Leaves out what rests on a failure or is not needed, and gives the rest their names and numbers.

use crate::database::{Database, text};
use crate::instance::{Instance, Translated};
use crate::statement::Statements;
use crate::{Attempt, Omission, Reason, Translation};
use foldhash::HashMap;
use mm0_library::names::{Namespace, to_identifier};
use mm0_library::*;
use std::collections::{BTreeMap, BTreeSet};

struct Assembler<'a> {
    database: &'a Database<'a>,
    statements: &'a Statements<'a>,
    library: Library,
    namespace: Namespace,
    /// By assertion, and by `$f`. They depend on the database alone, not on what is kept of it.
    names: Vec<String>,
    variable_names: Vec<String>,
    /// The numbers in the library.
    sorts: HashMap<u8, u8>,
    terms: HashMap<u32, u32>,
    theorems: HashMap<Instance, u32>,
}

pub fn assemble(
    database: &Database,
    statements: &Statements,
    roots: &BTreeSet<usize>,
    done: BTreeMap<Instance, Attempt<Translated>>,
) -> Translation {
    let mut reasons: BTreeMap<usize, Reason> =
        roots.iter().filter_map(|&root| Some((root, statements.parsed[root].as_ref().err()?.clone()))).collect();
    let mut kept = BTreeMap::new();
    // An instance uses only those of earlier assertions.
    for (instance, result) in done {
        let result =
            result.and_then(|translated| match translated.uses.iter().find(|&used| !kept.contains_key(used)) {
                Some(missing) => Err(Reason::Uses(database.label(missing.assertion))),
                None => Ok(translated),
            });
        match result {
            Ok(translated) => _ = kept.insert(instance, translated),
            Err(reason) => _ = reasons.entry(instance.assertion).or_insert(reason),
        }
    }
    let causes = reasons.values().filter_map(|reason| {
        if let Reason::Uses(label) = reason { database.assertion(label.as_bytes()) } else { None }
    });
    let causes: Vec<_> =
        causes.filter_map(|cause| Some((cause, statements.parsed[cause].as_ref().err()?.clone()))).collect();
    reasons.extend(causes);

    let mut needed: BTreeSet<Instance> = roots.iter().map(|&root| Instance::general(root)).collect();
    let mut terms: BTreeSet<usize> =
        roots.iter().copied().filter(|&root| statements.is_term(root) && !reasons.contains_key(&root)).collect();
    for (instance, translated) in kept.iter().rev() {
        if needed.contains(instance) {
            needed.extend(translated.uses.iter().cloned());
            terms.extend(
                translated
                    .dag
                    .kinds()
                    .filter_map(|kind| if let Kind::Application(term) = kind { Some(term as usize) } else { None }),
            );
        }
    }

    let mut assembler = Assembler::new(database, statements);
    let mut terms = terms.into_iter().peekable();
    for (instance, translated) in kept.into_iter().filter(|(instance, _)| needed.contains(instance)) {
        while let Some(term) = terms.next_if(|&term| term < instance.assertion) {
            assembler.add_term(term);
        }
        assembler.add_theorem(instance, translated);
    }
    terms.for_each(|term| assembler.add_term(term));
    let omissions =
        reasons.into_iter().map(|(assertion, reason)| Omission { label: database.label(assertion), reason }).collect();
    Translation { library: assembler.library, omissions }
}

impl<'a> Assembler<'a> {
    fn new(database: &'a Database<'a>, statements: &'a Statements<'a>) -> Self {
        let labels: Vec<_> = (0..database.assertions.len()).map(|assertion| database.label(assertion)).collect();
        let mut namespace = Namespace::default();
        let names = namespace.claim_all(&labels.iter().map(String::as_str).collect::<Vec<_>>());
        // A variable may not hide a term. One without a letter or digit, like `.+`, is named after its `$f`.
        let mut taken = Namespace::default();
        (0..names.len())
            .filter(|&assertion| statements.is_term(assertion))
            .for_each(|term| _ = taken.claim(&names[term]));
        let (mut places, mut spellings) = (HashMap::default(), Vec::new());
        for float in &database.floats {
            places.entry(float.variable).or_insert_with(|| {
                spellings.push(text(if float.variable.iter().any(u8::is_ascii_alphanumeric) {
                    float.variable
                } else {
                    float.label
                }));
                spellings.len() - 1
            });
        }
        let spellings = taken.claim_all(&spellings.iter().map(String::as_str).collect::<Vec<_>>());
        let variable_names = database.floats.iter().map(|float| spellings[places[float.variable]].clone()).collect();
        let (mut library, sorts, terms, theorems): (Library, _, _, _) = Default::default();
        (library.syntax.left_delimiters, library.syntax.right_delimiters) = (b"(".into(), b")".into());
        Self { database, statements, library, namespace, names, variable_names, sorts, terms, theorems }
    }

    /// Declares a sort just before its first use.
    fn sort(&mut self, sort: u8) -> u8 {
        *self.sorts.entry(sort).or_insert_with(|| {
            let typecodes: Vec<_> = self.statements.sorts.iter().map(|sort| text(sort.typecode)).collect();
            let name = Namespace::default()
                .claim_all(&typecodes.iter().map(String::as_str).collect::<Vec<_>>())
                .swap_remove(sort.into());
            let sort = &self.statements.sorts[usize::from(sort)];
            let modifiers = if sort.is_pure { PURE } else { 0 } | if sort.asserted_by.is_some() { PROVABLE } else { 0 };
            self.library.add_sort(Sort { name, doc: String::new(), modifiers })
        })
    }

    fn variable(&mut self, (float, of): (usize, Type)) -> Variable {
        Variable { name: self.variable_names[float].clone(), of: Type { sort: self.sort(of.sort), ..of } }
    }

    /// Metamath does not say which variables a term binds. So every other argument may depend on them, and so may the
    /// result: that assumes nothing.
    fn add_term(&mut self, number: usize) {
        let (axiom, Ok(statement)) = (&self.database.assertions[number], &self.statements.parsed[number]) else {
            return;
        };
        let bound = if statement.regular.is_empty() { 0 } else { statement.bound.len() };
        let regular = Type { sort: 0, bound: false, dependencies: (1 << bound) - 1 };
        let mut variables = Vec::new();
        for (index, &place) in statement.bound.iter().chain(&statement.regular).enumerate() {
            let of = if index < bound { Type { bound: true, dependencies: 1 << index, ..regular } } else { regular };
            variables.push(self.variable((
                axiom.variables[place],
                Type { sort: self.statements.float_sort(axiom.variables[place]), ..of },
            )));
        }
        let returns = Type { sort: self.sort(self.statements.sort_of(axiom.conclusion.typecode())), ..regular };
        let (name, scope) =
            (self.names[number].clone(), Scope { arity: variables.len(), variables, dag: Dag::default() });
        let term = Term { name, doc: axiom.conclusion.comment(), role: Role::Assumed, scope, returns, body: None };
        self.terms.insert(number as u32, self.library.add_term(term));
    }

    fn add_theorem(&mut self, instance: Instance, translated: Translated) {
        let Translated { variables, arity, mut dag, hypotheses, conclusion, proof, uses } = translated;
        let (assertion, general) = (&self.database.assertions[instance.assertion], &self.names[instance.assertion]);
        let (name, doc) = if instance.merged.is_empty() {
            (general.clone(), assertion.conclusion.comment())
        } else {
            let name_of = |place: usize| &self.variable_names[assertion.variables[place]];
            let pairs = |between| {
                instance.merged.iter().map(move |pair| format!("{}{between}{}", name_of(pair.1), name_of(pair.0)))
            };
            let name = self.namespace.claim(&format!("{general}__{}", pairs("_").collect::<Vec<_>>().join("__")));
            (name, format!("The instance of {general} with {}.", pairs(" for ").collect::<Vec<_>>().join(", ")))
        };
        let role = match (assertion.is_axiom, instance.merged.is_empty()) {
            (true, _) => Role::Assumed,
            (false, true) => Role::Public,
            (false, false) => Role::Local,
        };
        let steps: Vec<u32> = uses.iter().map(|used| self.theorems[used]).collect();
        dag.renumber(|kind| match kind {
            Kind::Application(term) => Kind::Application(self.terms[&term]),
            Kind::Step(index) => Kind::Step(steps[index as usize]),
            other => other,
        });
        let names = assertion.essentials.iter().map(|essential| to_identifier(&text(essential.label())));
        let hypotheses = names.zip(hypotheses).map(|(name, formula)| Hypothesis { name, formula }).collect();
        let scope =
            Scope { variables: variables.into_iter().map(|variable| self.variable(variable)).collect(), arity, dag };
        self.theorems.insert(
            instance,
            self.library.add_theorem(Theorem { name, doc, role, scope, hypotheses, conclusion, proof }),
        );
    }
}
