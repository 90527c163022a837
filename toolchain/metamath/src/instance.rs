//! An assertion with some of its bound variables made the same.
//!
//! Metamath lets two variables without a `$d` stand for one. MM0's bound variables always differ, so each such use of
//! an assertion needs a theorem of its own.

use crate::definitions::Definition;
use crate::proof::{Goal, Prover};
use crate::statement::Statement;
use crate::{Attempt, refuse};
use mm0_library::{Dag, Kind, MAX_BOUND_VARIABLES, NodeId, Type};

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Instance {
    pub assertion: usize,
    /// Each bound variable that is made the same as an earlier one, with the first of those, by their places.
    pub merged: Vec<(usize, usize)>,
}

pub struct Translated {
    /// The `$f` and the type of each argument, and then of each dummy.
    pub variables: Vec<(usize, Type)>,
    pub arity: usize,
    /// Its steps are numbered by their places in `uses`.
    pub dag: Dag,
    pub hypotheses: Vec<NodeId>,
    pub conclusion: NodeId,
    pub proof: Option<NodeId>,
    pub uses: Vec<Instance>,
}

impl Translated {
    /// Their syntax axioms. Most come many times.
    pub fn terms(&self) -> impl Iterator<Item = usize> {
        self.dag.kinds().filter_map(|kind| if let Kind::Application(term) = kind { Some(term as usize) } else { None })
    }
}

impl Instance {
    pub fn general(assertion: usize) -> Self {
        Self { assertion, merged: Vec::new() }
    }

    fn representative(&self, place: usize) -> usize {
        self.merged.iter().find(|pair| pair.0 == place).map_or(place, |pair| pair.1)
    }

    /// A proof is audited only in the general instance. An axiom that is a definition gets a proof by unfolding.
    pub fn translate(&self, prover: &mut Prover, definition: Option<&Definition>, audits: bool) -> Attempt<Translated> {
        let assertion = &prover.database.assertions[self.assertion];
        let statement = prover.statements.parsed[self.assertion].as_ref().map_err(Clone::clone)?;
        prover.clear();
        let values = self.declare_variables(prover, statement);
        let arity = prover.variables.len();
        let mut copy = |dag: &Dag| prover.dag.instantiate(dag, dag.node_count() as NodeId - 1, &values);
        let copies = copy(&statement.dag);
        let hypotheses: Vec<_> = statement.essentials.iter().map(|&essential| copies[essential as usize]).collect();
        let conclusion = copies[statement.conclusion as usize];

        let proof = if let Some(definition) = definition {
            let proof = copy(&definition.proof).pop();
            prover.uses.insert(Instance::general(definition.witness), 0);
            proof
        } else if assertion.is_axiom {
            None
        } else {
            let is_audited = audits && self.merged.is_empty();
            let goal =
                Goal { assertion: self.assertion, values: &values, hypotheses: &hypotheses, conclusion, is_audited };
            Some(prover.prove(&goal)?)
        };
        let count = prover.variables.iter().filter(|variable| variable.1.bound).count();
        if count > MAX_BOUND_VARIABLES {
            return refuse(format!("its proof has {count} bound variables, and MM0 allows 55"));
        }
        let mut uses = vec![Instance::general(0); prover.uses.len()];
        for (instance, index) in prover.uses.drain() {
            uses[index as usize] = instance;
        }
        let variables = prover.variables.clone();
        Ok(Translated { variables, arity, dag: prover.dag.clone(), hypotheses, conclusion, proof, uses })
    }

    /// Returns the node of each of the assertion's variables.
    fn declare_variables(&self, prover: &mut Prover, statement: &Statement) -> Vec<NodeId> {
        let assertion = &prover.database.assertions[self.assertion];
        let is_kept = |&place: &usize| self.representative(place) == place;
        let bound: Vec<usize> = statement.bound.iter().copied().filter(is_kept).collect();
        let mut bits = vec![0u64; assertion.variables.len()];
        for (index, &place) in bound.iter().enumerate() {
            bits[place] = 1 << index;
        }
        self.merged.iter().for_each(|&(place, first)| bits[place] = bits[first]);
        // A regular variable may depend on every bound one that no `$d` keeps out of it.
        let mut dependencies = vec![(1 << bound.len()) - 1; assertion.variables.len()];
        for &(first, second) in &assertion.disjoint {
            dependencies[first] &= !bits[second];
            dependencies[second] &= !bits[first];
        }

        let mut values = vec![0; assertion.variables.len()];
        for &place in bound.iter().chain(&statement.regular) {
            let float = assertion.variables[place];
            let sort = prover.statements.float_sort(float);
            let bound = bits[place] != 0;
            let dependencies = if bound { bits[place] } else { dependencies[place] };
            values[place] = prover.dag.variable(prover.variables.len());
            prover.variables.push((float, Type { sort, bound, dependencies }));
        }
        self.merged.iter().for_each(|&(place, first)| values[place] = values[first]);
        values
    }
}
