//! Runs a Metamath proof on trees. Syntax steps build expressions, and the others build proofs.

mod audit;
mod formats;

use crate::database::Database;
use crate::instance::Instance;
use crate::statement::{Statement, Statements};
use crate::{Attempt, Reason, refuse};
use audit::Audit;
use foldhash::HashMap;
use mm0_library::{DagBuilder, Kind, NodeId, Type};

/// A proof that has been checked on strings can fail on trees only in this way.
const OTHER_READING: &str = "its proof gives some formula two readings: the grammar is ambiguous";
const UNKNOWN: NodeId = NodeId::MAX;

/// One serves for many proofs, so that its tables grow only once.
pub struct Prover<'a> {
    pub database: &'a Database<'a>,
    pub statements: &'a Statements<'a>,
    pub dag: DagBuilder,
    /// The `$f` and the type of each variable of the DAG.
    pub variables: Vec<(usize, Type)>,
    /// The number that each instance has in the DAG's steps.
    pub uses: HashMap<Instance, u32>,
    /// The assertion that is being proved.
    own: usize,
    audit: Audit<'a>,
    stack: Vec<NodeId>,
    /// For the step that is being taken: its variables' values, its premises, and the copy of each node of its statement.
    values: Vec<NodeId>,
    premises: Vec<NodeId>,
    copies: Vec<NodeId>,
    children: Vec<NodeId>,
}

#[derive(Clone, Copy)]
enum Step {
    Push(NodeId),
    /// A variable that the statement does not have. Even a regular one becomes a dummy, which suits any use.
    Dummy(usize),
    Apply(usize),
}

/// What is to be proved, as nodes of the prover's DAG.
pub struct Goal<'g> {
    pub assertion: usize,
    pub values: &'g [NodeId],
    pub hypotheses: &'g [NodeId],
    pub conclusion: NodeId,
    /// Whether Metamath's rules have to be checked on the way.
    pub is_audited: bool,
}

impl<'a> Prover<'a> {
    pub fn new(database: &'a Database<'a>, statements: &'a Statements<'a>, most_bytes: u64) -> Self {
        Self {
            database,
            statements,
            dag: DagBuilder::default(),
            variables: Vec::new(),
            uses: HashMap::default(),
            own: 0,
            audit: Audit::new(database, statements, most_bytes),
            stack: Vec::new(),
            values: Vec::new(),
            premises: Vec::new(),
            copies: Vec::new(),
            children: Vec::new(),
        }
    }

    pub fn clear(&mut self) {
        self.dag.clear();
        self.variables.clear();
        self.uses.clear();
        self.stack.clear();
    }

    pub fn prove(&mut self, goal: &Goal) -> Attempt<NodeId> {
        self.own = goal.assertion;
        self.audit.start(goal.assertion, goal.is_audited);
        self.variables.iter().try_for_each(|variable| self.audit.add_variable(variable.0))?;
        let assume = |(index, &formula)| self.dag.add(Kind::Hypothesis(index), &[formula]);
        let assumed: Vec<_> = (0..).zip(goal.hypotheses).map(assume).collect();
        self.run_all(goal.values, &assumed)?;
        match self.stack[..] {
            [proof] if self.statements.is_provable(self.own) && self.proved_by(proof) == Some(goal.conclusion) => {
                Ok(proof)
            }
            [expression] if !self.statements.is_provable(self.own) && expression == goal.conclusion => Ok(expression),
            _ => refuse(OTHER_READING),
        }
    }

    fn proved_by(&self, node: NodeId) -> Option<NodeId> {
        matches!(self.dag.kind(node), Kind::Hypothesis(_) | Kind::Step(_)).then(|| self.dag.children(node)[0])
    }

    fn run(&mut self, step: Step) -> Attempt<()> {
        let node = match step {
            Step::Push(node) => node,
            Step::Apply(assertion) => self.apply(assertion)?,
            Step::Dummy(float) => self.dummy(float)?,
        };
        self.stack.push(node);
        Ok(())
    }

    fn dummy(&mut self, float: usize) -> Attempt<NodeId> {
        if let Some(index) = self.variables.iter().position(|variable| variable.0 == float) {
            return Ok(self.dag.variable(index));
        }
        self.audit.add_variable(float)?;
        self.variables.push((float, Type::dummy(self.statements.float_sort(float))));
        Ok(self.dag.variable(self.variables.len() - 1))
    }

    fn apply(&mut self, number: usize) -> Attempt<NodeId> {
        let assertion = &self.database.assertions[number];
        let Ok(statement) = &self.statements.parsed[number] else {
            return Err(Reason::Uses(self.database.label(number)));
        };
        let Some(base) = self.stack.len().checked_sub(assertion.is_variable.len()) else {
            return refuse("its proof has too few steps");
        };
        self.values.clear();
        self.premises.clear();
        for (node, &is_variable) in self.stack.drain(base..).zip(&assertion.is_variable) {
            if is_variable { &mut self.values } else { &mut self.premises }.push(node);
        }
        let conclusion = self.instantiate(statement)?;
        self.audit.check_step(&self.dag, assertion, &self.values, conclusion)?;
        if !self.statements.is_provable(number) {
            return Ok(conclusion);
        }

        let Self { values, children, .. } = self;
        let mut instance = Instance::general(number);
        children.clear();
        children.push(conclusion);
        for (index, &place) in statement.bound.iter().enumerate() {
            match statement.bound[..index].iter().find(|&&earlier| values[earlier] == values[place]) {
                Some(&first) => instance.merged.push((place, first)),
                None => children.push(values[place]),
            }
        }
        children.extend(statement.regular.iter().map(|&place| values[place]));
        children.extend(&self.premises);
        let next = self.uses.len() as u32;
        let index = *self.uses.entry(instance).or_insert(next);
        Ok(self.dag.add(Kind::Step(index), children))
    }

    /// The conclusion at the current values. Hypotheses are matched rather than built, which needs no hashing.
    fn instantiate(&mut self, statement: &Statement) -> Attempt<NodeId> {
        let pattern = &statement.dag;
        let value = |kind| if let Kind::Variable(place) = kind { self.values[place as usize] } else { UNKNOWN };
        self.copies.clear();
        self.copies.extend(pattern.kinds().map(value));
        if !self.premises.is_empty() && self.match_premises(statement).is_none() {
            return refuse(OTHER_READING);
        }
        for part in 0..pattern.node_count() as NodeId {
            if self.copies[part as usize] == UNKNOWN {
                self.children.clear();
                self.children.extend(pattern.children(part).iter().map(|&child| self.copies[child as usize]));
                self.copies[part as usize] = self.dag.add(pattern.kind(part), &self.children);
            }
        }
        Ok(self.copies[statement.conclusion as usize])
    }

    fn match_premises(&mut self, statement: &Statement) -> Option<()> {
        fn meet(copy: &mut NodeId, node: NodeId) -> Option<()> {
            if *copy == UNKNOWN {
                *copy = node;
            }
            (*copy == node).then_some(())
        }
        let pattern = &statement.dag;
        for (&premise, &essential) in self.premises.iter().zip(&statement.essentials) {
            let formula = self.proved_by(premise)?;
            meet(&mut self.copies[essential as usize], formula)?;
        }
        for part in (0..pattern.node_count() as NodeId).rev() {
            let node = self.copies[part as usize];
            if node == UNKNOWN || matches!(pattern.kind(part), Kind::Variable(_)) {
                continue;
            }
            if self.dag.kind(node) != pattern.kind(part) {
                return None;
            }
            for (&part, &child) in pattern.children(part).iter().zip(self.dag.children(node)) {
                meet(&mut self.copies[part as usize], child)?;
            }
        }
        Some(())
    }
}
