//! Checks on trees what Metamath asks of a step besides that its hypotheses match: typecodes and `$d` conditions.
//!
//! The kernel would not miss a `$d` that MM0 has no need of. An audit explains nothing, and may refuse a good proof:
//! after any refusal `metamath-rs` checks the database on strings, which is several times as slow.

use crate::database::{Assertion, Database};
use crate::statement::Statements;
use crate::{Attempt, refuse};
use mm0_library::{Dag, Kind, NodeId};

/// A bit for each variable of the proof.
type Variables = u128;

#[derive(Clone, Copy, Default)]
struct Facts {
    variables: Variables,
    /// Of the expression when it is written out. A variable counts as one byte.
    bytes: u64,
    /// A proof has none.
    sort: Option<u8>,
}

pub struct Audit<'a> {
    database: &'a Database<'a>,
    statements: &'a Statements<'a>,
    most_bytes: u64,
    /// The assertion whose proof is audited, if one is.
    own: Option<&'a Assertion<'a>>,
    /// For each variable: its sort, its number in the `$d` statements, and the variables that they keep it apart from.
    sorts: Vec<u8>,
    restricted: Vec<Option<usize>>,
    apart: Vec<Variables>,
    /// By node.
    facts: Vec<Facts>,
    /// Of the steps so far.
    bytes: u64,
}

impl<'a> Audit<'a> {
    pub fn new(database: &'a Database<'a>, statements: &'a Statements<'a>, most_bytes: u64) -> Self {
        let (sorts, restricted, apart, facts) = Default::default();
        Self { database, statements, most_bytes, own: None, sorts, restricted, apart, facts, bytes: 0 }
    }

    pub fn start(&mut self, assertion: usize, is_audited: bool) {
        self.own = is_audited.then(|| &self.database.assertions[assertion]);
        self.sorts.clear();
        self.restricted.clear();
        self.apart.clear();
        self.facts.clear();
        self.bytes = 0;
    }

    pub fn require(&self, holds: bool) -> Attempt<()> {
        if holds || self.own.is_none() { Ok(()) } else { refuse("its proof has to be checked on strings") }
    }

    pub fn add_variable(&mut self, float: usize) -> Attempt<()> {
        let Some(own) = self.own else { return Ok(()) };
        let index = self.sorts.len();
        self.require(index < Variables::BITS as usize)?;
        let number = own.restriction_number(&self.database.floats[float]);
        let mut apart = 0;
        for (other, &theirs) in self.restricted.iter().enumerate() {
            if number.zip(theirs).is_some_and(|(number, theirs)| own.keeps_apart(number, theirs)) {
                apart |= 1 << other;
                self.apart[other] |= 1 << index;
            }
        }
        self.sorts.push(self.statements.float_sort(float));
        self.restricted.push(number);
        self.apart.push(apart);
        Ok(())
    }

    pub fn check_step(&mut self, dag: &Dag, used: &Assertion, values: &[NodeId], conclusion: NodeId) -> Attempt<()> {
        if self.own.is_none() {
            return Ok(());
        }
        for node in self.facts.len()..dag.node_count() {
            self.facts.push(self.facts_of(dag, node as NodeId));
        }
        self.bytes = self.bytes.saturating_add(self.facts[conclusion as usize].bytes);
        let of_value = |place: usize| &self.facts[values[place] as usize];
        let has_its_sort = |(place, &float)| of_value(place).sort == Some(self.statements.float_sort(float));
        let are_apart = |&(first, second): &_| self.are_apart(of_value(first).variables, of_value(second).variables);
        self.require(self.bytes <= self.most_bytes)?;
        self.require(used.variables.iter().enumerate().all(has_its_sort))?;
        self.require(used.disjoint.iter().all(are_apart))
    }

    fn facts_of(&self, dag: &Dag, node: NodeId) -> Facts {
        match dag.kind(node) {
            Kind::Variable(index) => Facts { variables: 1 << index, bytes: 1, sort: Some(self.sorts[index as usize]) },
            Kind::Application(term) => {
                let outline = self.statements.outlines[term as usize];
                let mut facts = Facts { variables: 0, bytes: outline.constant_bytes, sort: outline.sort };
                for &child in dag.children(node) {
                    facts.variables |= self.facts[child as usize].variables;
                    facts.bytes = facts.bytes.saturating_add(self.facts[child as usize].bytes);
                }
                facts
            }
            _ => Facts::default(),
        }
    }

    fn are_apart(&self, first: Variables, second: Variables) -> bool {
        let (mut few, many) = if first.is_power_of_two() { (first, second) } else { (second, first) };
        while few != 0 {
            if many & !self.apart[few.trailing_zeros() as usize] != 0 {
                return false;
            }
            few &= few - 1;
        }
        true
    }
}
