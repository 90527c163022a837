//! Finds the relations that a definition may use, and the assertions that they are reflexive.
//!
//! Reflexivity is all that the proof needs. But `( ( ph /\ ps ) -> ph )` must not define conjunction.

use super::shape::Candidate;
use crate::database::{Database, Label};
use crate::statement::{Statement, Statements};
use foldhash::{HashMap, HashSet};
use mm0_library::{Kind, NodeId};
use std::collections::BTreeMap;

pub struct Equalities<'a> {
    database: &'a Database<'a>,
    /// By the relation's syntax axiom.
    laws: HashMap<usize, Laws>,
    hinted: HashSet<usize>,
}

#[derive(Default)]
struct Laws {
    /// The first assertion that says so.
    reflexivity: Option<usize>,
    is_symmetric: bool,
    is_transitive: bool,
}

/// The relation and the two variables of a formula that has nothing else.
fn atom(statement: &Statement, node: NodeId) -> Option<(usize, NodeId, NodeId)> {
    let dag = &statement.dag;
    let is_variable = |node| matches!(dag.kind(node), Kind::Variable(_));
    match (dag.kind(node), dag.children(node)) {
        (Kind::Application(term), &[left, right]) if is_variable(left) && is_variable(right) => {
            Some((term as usize, left, right))
        }
        _ => None,
    }
}

impl<'a> Equalities<'a> {
    pub fn new(database: &'a Database<'a>, statements: &Statements) -> Self {
        let mut all: HashMap<usize, Laws> = HashMap::default();
        for (number, statement) in statements.parsed.iter().enumerate() {
            let Ok(statement) = statement else { continue };
            let Some((relation, left, right)) = atom(statement, statement.conclusion) else { continue };
            if !statements.is_provable(number) || !statement.bound.is_empty() {
                continue;
            }
            let premise = |index: usize| atom(statement, statement.essentials[index]);
            let laws = all.entry(relation).or_default();
            match statement.essentials.len() {
                0 if left == right => _ = laws.reflexivity.get_or_insert(number),
                1 if left != right => laws.is_symmetric |= premise(0) == Some((relation, right, left)),
                2 if statement.regular.len() == 3 => {
                    let is_chain = |(_, _, middle)| {
                        [premise(0), premise(1)] == [Some((relation, left, middle)), Some((relation, middle, right))]
                    };
                    laws.is_transitive |= premise(0).is_some_and(is_chain);
                }
                _ => {}
            }
        }
        let hinted = database.hints("equality").filter_map(|words| database.assertion(words.first()?)).collect();
        Self { database, laws: all, hinted }
    }

    /// Nothing if the relation is no equality.
    pub fn reflexivity(&self, relation: usize) -> Option<Result<usize, String>> {
        let laws = self.laws.get(&relation);
        let is_equivalence = laws.is_some_and(|own| own.reflexivity.is_some() && own.is_symmetric && own.is_transitive);
        let syntax = &self.database.assertions[relation];
        let mut constants = self.database.constants(syntax).filter(|symbol| !matches!(*symbol, b"(" | b")"));
        let is_spelled_so = matches!((constants.next(), constants.next()), (Some(b"=" | b"<->"), None));
        (is_equivalence || is_spelled_so || self.hinted.contains(&relation)).then(|| {
            let missing = || format!("nothing says that {} is reflexive", self.database.label(relation));
            laws.and_then(|laws| laws.reflexivity).ok_or_else(missing)
        })
    }

    /// A witness that comes after a definition can be moved before it, if it rests on no definition.
    pub fn refuse_late_witnesses(&self, candidates: &mut BTreeMap<usize, Candidate>) {
        let axioms: HashSet<usize> = candidates.values().map(|candidate| candidate.axiom).collect();
        let mut obstacles = HashMap::default();
        for candidate in candidates.values_mut() {
            if let Ok(witness) = candidate.witness
                && witness >= candidate.axiom
                && let Some(obstacle) = *obstacles.entry(witness).or_insert_with(|| self.first_used(witness, &axioms))
            {
                let [witness, obstacle] = [witness, obstacle].map(|number| self.database.label(number));
                candidate.witness = Err(format!("its proof would need {witness}, which rests on {obstacle}"));
            }
        }
    }

    /// The first of these axioms that a theorem rests on.
    fn first_used(&self, theorem: usize, axioms: &HashSet<usize>) -> Option<usize> {
        let mut reached: HashSet<usize> = [theorem].into_iter().collect();
        let mut waiting = vec![theorem];
        while let Some(number) = waiting.pop() {
            for word in self.database.assertions[number].conclusion.proof().take_while(|word| word != b")") {
                let label = word.rsplit(|byte| b":=".contains(byte)).next().unwrap_or(word);
                if let Some(&Label::Assertion(used)) = self.database.labels.get(label)
                    && reached.insert(used)
                {
                    waiting.push(used);
                }
            }
        }
        reached.intersection(axioms).copied().min()
    }
}
