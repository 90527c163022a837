//! Finds the axioms that are definitions, and what each term binds.
//!
//! Nothing here has to be trusted: the kernel checks each def, and the proof of each former axiom.

mod binders;
mod equalities;
mod primitives;
mod shape;
mod unfolding;

use crate::database::{Database, text};
use crate::statement::Statements;
use binders::Signature;
use foldhash::HashMap;
use mm0_library::{Dag, DagBuilder, Kind, NodeId, Result, recurse};
use primitives::Primitives;
use shape::Candidate;
use std::collections::BTreeMap;

pub struct Definition {
    pub axiom: usize,
    /// The `$f` of each argument, and then of each dummy.
    pub floats: Vec<usize>,
    /// Over those variables. The root is its last node.
    pub body: Dag,
    /// Of the axiom, over its variables. The root is its last node, and the only step is by `witness`.
    pub proof: Dag,
    pub witness: usize,
}

/// By default there are none, and no term is known to bind.
#[derive(Default)]
pub struct Definitions {
    /// By their syntax axioms.
    signatures: HashMap<usize, Signature>,
    defs: HashMap<usize, Definition>,
    /// By axiom: the term that it defines, or why it defines none although it looks so.
    defined: HashMap<usize, usize>,
    refusals: HashMap<usize, String>,
    /// By assertion: whether it comes between a term's syntax axiom and its definition.
    is_pending: Vec<bool>,
}

struct Finder<'a> {
    database: &'a Database<'a>,
    statements: &'a Statements<'a>,
    primitives: Primitives<'a>,
    candidates: BTreeMap<usize, Candidate>,
    /// The terms whose bodies are being looked at, the outermost first.
    path: Vec<usize>,
    /// For each term on a cycle, the next one.
    circular: HashMap<usize, usize>,
    found: Definitions,
}

impl Definitions {
    pub fn find(database: &Database, statements: &Statements, bindings: &[String]) -> Result<Self> {
        let (candidates, refusals) = shape::candidates(database, statements);
        let mut finder = Finder {
            database,
            statements,
            primitives: Primitives::new(database, statements, bindings)?,
            candidates,
            path: Vec::new(),
            circular: HashMap::default(),
            found: Self { refusals, is_pending: vec![false; database.assertions.len()], ..Self::default() },
        };
        let is_usable = |&number: &usize| statements.is_term(number) && statements.parsed[number].is_ok();
        (0..database.assertions.len()).filter(is_usable).for_each(|term| finder.settle(term));
        let Finder { primitives, mut found, .. } = finder;
        primitives.require_primitive(|term| !found.defs.contains_key(&term))?;
        let mut latest = 0;
        for (number, is_pending) in found.is_pending.iter_mut().enumerate() {
            latest = found.defs.get(&number).map_or(latest, |definition| latest.max(definition.axiom));
            *is_pending = number <= latest;
        }
        Ok(found)
    }

    pub fn of_term(&self, term: usize) -> Option<&Definition> {
        self.defs.get(&term)
    }

    pub fn stated_by(&self, axiom: usize) -> Option<&Definition> {
        self.of_term(*self.defined.get(&axiom)?)
    }

    pub fn refusal(&self, axiom: usize) -> Option<&str> {
        self.refusals.get(&axiom).map(String::as_str)
    }

    /// Whether this assertion could use a def that is stated after it.
    pub fn is_pending_at(&self, assertion: usize) -> bool {
        self.is_pending.get(assertion).is_some_and(|&is_pending| is_pending)
    }

    pub fn signature(&self, database: &Database, statements: &Statements, term: usize) -> Signature {
        self.signatures.get(&term).cloned().unwrap_or_else(|| Signature::cautious(database, statements, term))
    }
}

impl Finder<'_> {
    /// Gives a term its signature, and its definition if that is one.
    fn settle(&mut self, term: usize) {
        if self.found.signatures.contains_key(&term) {
            return;
        }
        let Some(candidate) = self.candidates.remove(&term) else {
            match self.path.iter().position(|&outer| outer == term) {
                Some(start) => {
                    let next = self.path[start + 1..].iter().chain([&term]);
                    self.circular.extend(self.path[start..].iter().copied().zip(next.copied()));
                }
                None => _ = self.found.signatures.insert(term, self.primitives.signature(term)),
            }
            return;
        };
        let dag = &self.statements.get(candidate.axiom).dag;
        self.path.push(term);
        for used in shape::terms_in(dag, candidate.body) {
            recurse(|| self.settle(used));
        }
        self.path.pop();
        let signature = match self.define(term, &candidate) {
            Ok((signature, definition)) => {
                self.found.defined.insert(candidate.axiom, term);
                self.found.defs.insert(term, definition);
                signature
            }
            Err(reason) => {
                self.found.refusals.insert(candidate.axiom, reason);
                self.primitives.signature(term)
            }
        };
        self.found.signatures.insert(term, signature);
    }

    fn define(&self, term: usize, candidate: &Candidate) -> std::result::Result<(Signature, Definition), String> {
        let Self { database, statements, .. } = self;
        if let Some(&next) = self.circular.get(&term) {
            let via = if next == term { String::new() } else { format!("{}, which rests on ", database.label(next)) };
            return Err(format!("it is circular, as its body has {via}{}", database.label(term)));
        }
        let axiom = &database.assertions[candidate.axiom];
        let statement = statements.get(candidate.axiom);
        let name = |place: usize| text(database.floats[axiom.variables[place]].variable);
        let arguments = shape::distinct_variables(&statement.dag, candidate.defined).expect("it is a candidate");
        let mut dummies: Vec<_> = statement.dag.variables(candidate.body).into_iter().map(|own| own as usize).collect();
        dummies.retain(|place| !arguments.contains(place));
        if let Some(&place) = dummies.iter().find(|place| statement.regular.contains(place)) {
            return Err(format!("it is creative, as {} is in its body but is no argument", name(place)));
        }
        let sort_of = |place: usize| statements.float_sort(axiom.variables[place]);
        let types: Vec<_> = arguments.iter().map(|&place| (place, sort_of(place))).collect();
        let sort = statements.sort_of_term(term);
        let signature = binders::of_body(statement, candidate.body, &types, sort, &self.found.signatures)
            .map_err(|place| format!("it is creative, as {} is free in its body but is no argument", name(place)))?;
        let places = [arguments, dummies].concat();
        for (index, &dummy) in places.iter().enumerate().skip(types.len()) {
            let is_apart =
                |other: usize| [(dummy, other), (other, dummy)].iter().any(|own| axiom.disjoint.contains(own));
            if let Some(&other) = places[..index].iter().find(|&&other| !is_apart(other)) {
                return Err(format!("it is creative, as no $d keeps {} apart from {}", name(dummy), name(other)));
            }
        }
        let witness = candidate.witness.clone()?;
        let proof = unfolding::proof(statement, candidate.defined, candidate.body, statements.get(witness));
        let definition = Definition {
            axiom: candidate.axiom,
            floats: places.iter().map(|&place| axiom.variables[place]).collect(),
            body: excerpt(&statement.dag, candidate.body, &places),
            proof: proof.expect("the witness fits"),
            witness,
        };
        Ok((signature, definition))
    }
}

/// One expression by itself, with its variables numbered by their order in `places`.
fn excerpt(dag: &Dag, root: NodeId, places: &[usize]) -> Dag {
    let mut excerpt = DagBuilder::default();
    let mut copies = vec![0; dag.node_count()];
    for node in shape::parts(dag, root) {
        let children: Vec<_> = dag.children(node).iter().map(|&child| copies[child as usize]).collect();
        copies[node as usize] = match dag.kind(node) {
            Kind::Variable(place) => {
                excerpt.variable(places.iter().position(|&own| own == place as usize).expect("all are listed"))
            }
            kind => excerpt.add(kind, &children),
        };
    }
    excerpt.finish()
}
