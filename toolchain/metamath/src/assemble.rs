//! Gives the declarations their names and numbers.

use crate::Translation;
use crate::database::{Database, text};
use crate::definitions::{Definition, Definitions};
use crate::instance::{Instance, Translated};
use crate::needs::Needs;
use crate::statement::Statements;
use foldhash::HashMap;
use mm0_library::names::{Namespace, to_identifier};
use mm0_library::*;
use rayon::prelude::*;

struct Assembler<'a> {
    database: &'a Database<'a>,
    statements: &'a Statements<'a>,
    definitions: &'a Definitions,
    library: Library,
    namespace: Namespace,
    /// By assertion, and by `$f`. They depend on the database alone, not on what is kept of it.
    names: Vec<String>,
    variable_names: Vec<String>,
    /// The numbers in the library.
    sorts: [Option<u8>; MAX_SORTS],
    terms: Vec<Option<u32>>,
    theorems: HashMap<Instance, u32>,
    /// For each theorem of the library, its instance and those that its steps are numbered by.
    origins: Vec<(Instance, Vec<Instance>)>,
}

pub fn assemble(database: &Database, statements: &Statements, definitions: &Definitions, needs: Needs) -> Translation {
    let Needs { theorems, mut terms, omissions } = needs;
    let mut assembler = Assembler::new(database, statements, definitions);
    // A def stands beside its theorem, unless it is used before.
    let place_of = |term: usize| definitions.of_term(term).map_or(term, |definition| definition.axiom);
    terms.sort_by_key(|&term| place_of(term));
    let mut terms = terms.into_iter().peekable();
    let mut undefined = Vec::new();
    let mut furthest = 0;
    for (instance, translated) in theorems {
        furthest = instance.assertion.max(furthest);
        while let Some(term) = terms.next_if(|&term| place_of(term) <= furthest) {
            assembler.add_term(term);
        }
        if definitions.is_pending_at(instance.assertion) {
            translated.terms().for_each(|term| assembler.add_term(term));
        }
        if let Some(reason) = definitions.refusal(instance.assertion) {
            undefined.push((database.label(instance.assertion), reason.to_owned()));
        }
        assembler.add_theorem(instance, translated);
    }
    terms.for_each(|term| assembler.add_term(term));
    undefined.dedup();
    Translation { library: assembler.finish(), omissions, undefined }
}

/// By `$f`. A variable may not hide a term. One without a letter or digit, like `.+`, is named after its `$f`.
fn variable_names<'n>(database: &Database, term_names: impl Iterator<Item = &'n String>) -> Vec<String> {
    let mut taken = Namespace::default();
    term_names.for_each(|name| _ = taken.claim(name));
    let mut places = HashMap::default();
    let mut spellings = Vec::new();
    for float in &database.floats {
        places.entry(float.variable).or_insert_with(|| {
            let is_readable = float.variable.iter().any(u8::is_ascii_alphanumeric);
            spellings.push(text(if is_readable { float.variable } else { float.label }));
            spellings.len() - 1
        });
    }
    let names = taken.claim_all(&spellings.iter().map(String::as_str).collect::<Vec<_>>());
    database.floats.iter().map(|float| names[places[float.variable]].clone()).collect()
}

impl<'a> Assembler<'a> {
    fn new(database: &'a Database<'a>, statements: &'a Statements<'a>, definitions: &'a Definitions) -> Self {
        let count = database.assertions.len();
        let labels: Vec<_> = (0..count).map(|assertion| database.label(assertion)).collect();
        let mut namespace = Namespace::default();
        let names = namespace.claim_all(&labels.iter().map(String::as_str).collect::<Vec<_>>());
        let term_names = (0..count).filter(|&assertion| statements.is_term(assertion)).map(|term| &names[term]);
        let mut library = Library::default();
        library.syntax.left_delimiters = b"(".into();
        library.syntax.right_delimiters = b")".into();
        Self {
            database,
            statements,
            definitions,
            library,
            namespace,
            variable_names: variable_names(database, term_names),
            names,
            sorts: [None; MAX_SORTS],
            terms: vec![None; count],
            theorems: HashMap::default(),
            origins: Vec::new(),
        }
    }

    /// Declares a sort just before its first use.
    fn sort(&mut self, sort: u8) -> u8 {
        *self.sorts[usize::from(sort)].get_or_insert_with(|| {
            let typecodes: Vec<_> = self.statements.sorts.iter().map(|sort| text(sort.typecode)).collect();
            let mut names = Namespace::default().claim_all(&typecodes.iter().map(String::as_str).collect::<Vec<_>>());
            let name = names.swap_remove(sort.into());
            let sort = &self.statements.sorts[usize::from(sort)];
            let modifiers = if sort.is_pure { PURE } else { 0 } | if sort.asserted_by.is_some() { PROVABLE } else { 0 };
            self.library.add_sort(Sort { name, doc: String::new(), modifiers })
        })
    }

    fn variable(&mut self, (float, of): (usize, Type)) -> Variable {
        Variable { name: self.variable_names[float].clone(), of: Type { sort: self.sort(of.sort), ..of } }
    }

    /// Adds it, after the terms of its body, unless it is there.
    fn add_term(&mut self, number: usize) {
        let (None, Ok(statement)) = (self.terms[number], &self.statements.parsed[number]) else { return };
        let axiom = &self.database.assertions[number];
        let signature = self.definitions.signature(self.database, self.statements, number);
        let definition = self.definitions.of_term(number);
        let (floats, dag): (Vec<_>, _) = match definition {
            Some(definition) => (definition.floats.clone(), self.body(definition)),
            None => (statement.arguments().map(|place| axiom.variables[place]).collect(), Dag::default()),
        };
        let arity = signature.arguments.len();
        let dummies = floats[arity..].iter().map(|&float| Type::dummy(self.statements.float_sort(float)));
        let types: Vec<_> = signature.arguments.into_iter().chain(dummies).collect();
        let variables = floats.into_iter().zip(types).map(|variable| self.variable(variable)).collect();
        let term = Term {
            name: self.names[number].clone(),
            doc: axiom.conclusion.comment(),
            role: if definition.is_some() { Role::Public } else { Role::Assumed },
            body: definition.map(|_| dag.node_count() as NodeId - 1),
            scope: Scope { variables, arity, dag },
            returns: Type { sort: self.sort(signature.returns.sort), ..signature.returns },
        };
        self.terms[number] = Some(self.library.add_term(term));
    }

    fn body(&mut self, definition: &Definition) -> Dag {
        for kind in definition.body.kinds() {
            if let Kind::Application(term) = kind {
                recurse(|| self.add_term(term as usize));
            }
        }
        let mut dag = definition.body.clone();
        dag.renumber(|kind| renumbered(kind, &self.terms, &[]));
        dag
    }

    /// Its DAG and its comment are left to `finish`.
    fn add_theorem(&mut self, instance: Instance, translated: Translated) {
        let Translated { variables, arity, dag, hypotheses, conclusion, proof, uses } = translated;
        let assertion = &self.database.assertions[instance.assertion];
        let general = &self.names[instance.assertion];
        let (name, doc) = if instance.merged.is_empty() {
            (general.clone(), String::new())
        } else {
            let name_of = |place: usize| &self.variable_names[assertion.variables[place]];
            let pairs = |between: &str| {
                let show = |pair: &(usize, usize)| format!("{}{between}{}", name_of(pair.1), name_of(pair.0));
                instance.merged.iter().map(show).collect::<Vec<_>>()
            };
            let name = self.namespace.claim(&format!("{general}__{}", pairs("_").join("__")));
            (name, format!("The instance of {general} with {}.", pairs(" for ").join(", ")))
        };
        let role = match (proof, instance.merged.is_empty()) {
            (None, _) => Role::Assumed,
            (Some(_), true) => Role::Public,
            (Some(_), false) => Role::Local,
        };
        let names = assertion.essentials.iter().map(|essential| to_identifier(&text(essential.label())));
        let hypotheses = names.zip(hypotheses).map(|(name, formula)| Hypothesis { name, formula }).collect();
        let variables = variables.into_iter().map(|variable| self.variable(variable)).collect();
        let scope = Scope { variables, arity, dag };
        let number = self.library.add_theorem(Theorem { name, doc, role, scope, hypotheses, conclusion, proof });
        self.theorems.insert(instance.clone(), number);
        self.origins.push((instance, uses));
    }

    /// Does for each theorem what needs no order.
    fn finish(mut self) -> Library {
        self.library.theorems.par_iter_mut().zip(self.origins).for_each(|(theorem, (instance, uses))| {
            let steps: Vec<u32> = uses.iter().map(|used| self.theorems[used]).collect();
            theorem.scope.dag.renumber(|kind| renumbered(kind, &self.terms, &steps));
            if instance.merged.is_empty() {
                theorem.doc = self.database.assertions[instance.assertion].conclusion.comment();
                if let Some(reason) = self.definitions.refusal(instance.assertion) {
                    theorem.doc = format!("{}\n\nThis is not a def: {reason}.", theorem.doc.trim_end());
                }
            }
        });
        self.library
    }
}

fn renumbered(kind: Kind, terms: &[Option<u32>], steps: &[u32]) -> Kind {
    let number = |term: u32| terms[term as usize].expect("a term is added before its uses");
    match kind {
        Kind::Application(term) => Kind::Application(number(term)),
        Kind::Cong(term) => Kind::Cong(number(term)),
        Kind::Step(index) => Kind::Step(steps[index as usize]),
        other => other,
    }
}
