//! An assertion with some of its bound variables made the same.
//!
//! Metamath lets two variables without a `$d` stand for one. MM0's bound variables always differ, so each such use of
//! an assertion needs a theorem of its own.

use crate::database::Database;
use crate::proof::Prover;
use crate::statement::Statements;
use crate::{Attempt, refuse};
use mm0_library::{Dag, DagBuilder, MAX_BOUND_VARIABLES, NodeId, Type};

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

impl Instance {
    pub fn general(assertion: usize) -> Self {
        Self { assertion, merged: Vec::new() }
    }

    fn representative(&self, place: usize) -> usize {
        self.merged.iter().find(|pair| pair.0 == place).map_or(place, |pair| pair.1)
    }

    pub fn translate(&self, database: &Database, statements: &Statements) -> Attempt<Translated> {
        let (assertion, statement) =
            (&database.assertions[self.assertion], statements.parsed[self.assertion].as_ref().map_err(Clone::clone)?);
        let bound: Vec<usize> =
            statement.bound.iter().copied().filter(|&place| self.representative(place) == place).collect();
        let bit = |place: usize| {
            bound.iter().position(|&own| own == self.representative(place)).map_or(0, |index| 1u64 << index)
        };
        // A regular variable may depend on every bound one that no `$d` keeps out of it.
        let mut dependencies = vec![(1 << bound.len()) - 1; assertion.variables.len()];
        for &(first, second) in &assertion.disjoint {
            (dependencies[first], dependencies[second]) =
                (dependencies[first] & !bit(second), dependencies[second] & !bit(first));
        }

        let (mut dag, mut variables, mut values) =
            (DagBuilder::default(), Vec::new(), vec![0; assertion.variables.len()]);
        for &place in bound.iter().chain(&statement.regular) {
            let (float, is_bound) = (assertion.variables[place], bit(place) != 0);
            let dependencies = if is_bound { bit(place) } else { dependencies[place] };
            values[place] = dag.variable(variables.len());
            variables.push((float, Type { sort: statements.float_sort(float), bound: is_bound, dependencies }));
        }
        self.merged.iter().for_each(|&(place, first)| values[place] = values[first]);
        let copies = dag.instantiate(&statement.dag, statement.dag.node_count() as NodeId - 1, &values);
        let hypotheses: Vec<_> = statement.essentials.iter().map(|&essential| copies[essential as usize]).collect();
        let (conclusion, arity) = (copies[statement.conclusion as usize], variables.len());

        let mut prover = Prover { database, statements, dag, variables, uses: Vec::new(), stack: Vec::new() };
        let proof =
            (!assertion.is_axiom).then(|| prover.prove(assertion, &values, &hypotheses, conclusion)).transpose()?;
        let Prover { dag, variables, uses, .. } = prover;
        let count = variables.iter().filter(|variable| variable.1.bound).count();
        if count > MAX_BOUND_VARIABLES {
            return refuse(format!("its proof has {count} bound variables, and MM0 allows 55"));
        }
        Ok(Translated { variables, arity, dag: dag.finish(), hypotheses, conclusion, proof, uses })
    }
}
