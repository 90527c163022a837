//! Picks the axioms that have the shape of a definition, of a term that no earlier axiom speaks of.

use super::equalities::Equalities;
use super::unfolding;
use crate::database::Database;
use crate::statement::Statements;
use foldhash::HashMap;
use mm0_library::{Dag, Kind, NodeId};
use std::collections::BTreeMap;

/// Each pair of parts of a justified axiom is tried, so it has to be small.
const MOST_JUSTIFIED_NODES: usize = 200;
const NO_SHAPE: &str = "it does not equate a term of distinct variables with a body";

pub struct Candidate {
    pub axiom: usize,
    /// Nodes of the axiom's statement.
    pub defined: NodeId,
    pub body: NodeId,
    /// An assertion that gives the axiom once the def is unfolded, or why there is none.
    pub witness: Result<usize, String>,
}

struct Picker<'a> {
    database: &'a Database<'a>,
    statements: &'a Statements<'a>,
    equalities: Equalities<'a>,
    /// By term.
    candidates: BTreeMap<usize, Candidate>,
    first_mentions: HashMap<usize, usize>,
}

/// The candidates by their terms, and by axiom why others are none. Most axioms need no reason.
pub fn candidates(
    database: &Database,
    statements: &Statements,
) -> (BTreeMap<usize, Candidate>, HashMap<usize, String>) {
    let equalities = Equalities::new(database, statements);
    let (candidates, first_mentions) = Default::default();
    let mut picker = Picker { database, statements, equalities, candidates, first_mentions };
    let mut refusals = HashMap::default();
    for (number, assertion) in database.assertions.iter().enumerate() {
        let Ok(statement) = &statements.parsed[number] else { continue };
        if !assertion.is_axiom || !statements.is_provable(number) {
            continue;
        }
        match picker.pick(number) {
            Ok((term, candidate)) => _ = picker.candidates.insert(term, candidate),
            Err(reason) => {
                // The label decides nothing but whether a reader would wonder.
                let is_expected = assertion.conclusion.label().starts_with(b"df-");
                let reason = reason.filter(|_| is_expected || statement.essentials.is_empty());
                refusals.extend(reason.or(is_expected.then(|| NO_SHAPE.into())).map(|reason| (number, reason)));
                let roots = statement.essentials.iter().chain([&statement.conclusion]);
                for term in roots.flat_map(|&root| terms_in(&statement.dag, root)) {
                    picker.first_mentions.entry(term).or_insert(number);
                }
            }
        }
    }
    let Picker { mut candidates, equalities, .. } = picker;
    equalities.refuse_late_witnesses(&mut candidates);
    (candidates, refusals)
}

impl Picker<'_> {
    fn pick(&self, axiom: usize) -> Result<(usize, Candidate), Option<String>> {
        if let Some(found) = self.justified(axiom) {
            return Ok(found);
        }
        let statement = self.statements.get(axiom);
        let (Kind::Application(relation), &[left, right]) =
            (statement.dag.kind(statement.conclusion), statement.dag.children(statement.conclusion))
        else {
            return Err(None);
        };
        let witness = self.equalities.reflexivity(relation as usize).ok_or(None)?;
        let side = |defined, body| {
            let term = self.new_term(axiom, defined)?;
            if terms_in(&statement.dag, body).any(|used| used == term) {
                return Err(Some(format!("it is circular, as its body has {}", self.database.label(term))));
            }
            Ok((term, Candidate { axiom, defined, body, witness: witness.clone() }))
        };
        // Few axioms that end in a bare term are meant to define it, so that side gives no reason.
        side(left, right).or_else(|reason| side(right, left).map_err(|_: Option<String>| reason))
    }

    /// The term that this node of an axiom could define.
    fn new_term(&self, axiom: usize, node: NodeId) -> Result<usize, Option<String>> {
        let statement = self.statements.get(axiom);
        let (Kind::Application(term), Some(_)) = (statement.dag.kind(node), distinct_variables(&statement.dag, node))
        else {
            return Err(None);
        };
        let term = term as usize;
        let label = |number| self.database.label(number);
        if let Some(earlier) = self.candidates.get(&term) {
            Err(Some(format!("{} comes first as the definition of {}", label(earlier.axiom), label(term))))
        } else if let Some(&earlier) = self.first_mentions.get(&term) {
            Err(Some(format!("the earlier axiom {} already speaks of {}", label(earlier), label(term))))
        } else if !statement.essentials.is_empty() {
            Err(Some("it has a hypothesis".into()))
        } else {
            Ok(term)
        }
    }

    /// A `$j justification` names a theorem that says of the body what the axiom says of the term.
    fn justified(&self, axiom: usize) -> Option<(usize, Candidate)> {
        let label = self.database.assertions[axiom].conclusion.label();
        let witness = self.database.hints("justification").find_map(|words| match words {
            [witness, _, justified] if **justified == *label => self.database.assertion(witness),
            _ => None,
        })?;
        let statement = self.statements.get(axiom);
        let pattern = self.statements.parsed[witness].as_ref().ok()?;
        if witness >= axiom
            || !self.statements.is_provable(witness)
            || statement.dag.node_count() > MOST_JUSTIFIED_NODES
        {
            return None;
        }
        let sort_of = |node| self.statements.sort_of_node(axiom, node);
        let nodes = 0..statement.dag.node_count() as NodeId;
        nodes.clone().find_map(|defined| {
            let term = self.new_term(axiom, defined).ok()?;
            let fits = |&body: &NodeId| {
                body != defined
                    && sort_of(body) == sort_of(defined)
                    && unfolding::proof(statement, defined, body, pattern).is_some()
            };
            Some((term, Candidate { axiom, defined, body: nodes.clone().find(fits)?, witness: Ok(witness) }))
        })
    }
}

/// The places of a node's children, if they are distinct variables.
pub fn distinct_variables(dag: &Dag, node: NodeId) -> Option<Vec<usize>> {
    let mut places = Vec::new();
    for &child in dag.children(node) {
        match dag.kind(child) {
            Kind::Variable(place) if !places.contains(&(place as usize)) => places.push(place as usize),
            _ => return None,
        }
    }
    Some(places)
}

/// The nodes of an expression, each after its children.
pub fn parts(dag: &Dag, root: NodeId) -> impl DoubleEndedIterator<Item = NodeId> + use<> {
    let uses = dag.uses(&[root], |_, all| all);
    (0..=root).filter(move |&node| uses[node as usize] != 0)
}

pub fn terms_in(dag: &Dag, root: NodeId) -> impl Iterator<Item = usize> {
    parts(dag, root)
        .filter_map(|node| if let Kind::Application(term) = dag.kind(node) { Some(term as usize) } else { None })
}
