//! The MM0 declaration that is being written: its variables, its expressions, and single steps.
//!
//! A binder is named after its height, so terms that are equal get the same expression, and no binder hides another.

use crate::engine::{Engine, Result, fail, failure, limit};
use crate::logic::{Context, Proof};
use crate::terms::{Head, Term, is_binder};
use foldhash::HashMap;
use mm0_library::{DagBuilder, Kind, MAX_BOUND_VARIABLES, NodeId, Type, Variable, recurse};

/// The bound variables come in families that never meet by chance.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Family {
    /// For binders, by height.
    Usual,
    /// For binders whose usual name would clash with an argument.
    Aside,
    /// Only on the way from one naming to another.
    Passing,
    Local,
}

/// A bit for each bound variable that occurs in an expression, and for each that it binds.
#[derive(Clone, Copy, Default)]
pub struct Occurrences {
    pub all: u64,
    pub bound: u64,
}

pub struct Writer<'e, 'h> {
    pub engine: &'e mut Engine<'h>,
    pub dag: DagBuilder,
    pub variables: Vec<Variable>,
    /// For each variable, the bound ones that may occur in it.
    bits: Vec<u64>,
    pub bound_count: usize,
    pub names: HashMap<(Family, u32), NodeId>,
    /// By term, and by the names of the binders that it needs.
    expressions: HashMap<(Term, Vec<NodeId>), NodeId>,
    occurrences: Vec<Occurrences>,
    pub contexts: HashMap<Context, NodeId>,
    pub weakenings: HashMap<[Context; 2], NodeId>,
    pub proofs: HashMap<Proof, NodeId>,
    /// By variable, value and expression.
    pub substitutions: HashMap<[NodeId; 3], (NodeId, Option<NodeId>)>,
    pub renamings: HashMap<[NodeId; 2], Option<NodeId>>,
    pub movings: HashMap<(NodeId, Family), (NodeId, Option<NodeId>, u32)>,
    /// The proof that this declaration is for.
    pub root: Proof,
}

impl<'e, 'h> Writer<'e, 'h> {
    pub fn new(engine: &'e mut Engine<'h>, dag: DagBuilder, root: Proof) -> Self {
        let (variables, bits, names, expressions, occurrences, contexts) = Default::default();
        let (weakenings, proofs, substitutions, renamings, movings) = Default::default();
        Self {
            engine,
            dag,
            variables,
            bits,
            bound_count: 0,
            names,
            expressions,
            occurrences,
            contexts,
            weakenings,
            proofs,
            substitutions,
            renamings,
            movings,
            root,
        }
    }

    /// `term` is what it stands for.
    pub fn add_variable(&mut self, variable: Variable, term: Option<Term>) -> NodeId {
        self.bits.push(if variable.of.bound { 1 << self.bound_count } else { variable.of.dependencies });
        self.bound_count += usize::from(variable.of.bound);
        self.variables.push(variable);
        let node = self.dag.variable(self.variables.len() - 1);
        self.expressions.extend(term.map(|term| ((term, Vec::new()), node)));
        node
    }

    pub fn is_given(&self, variable: Term) -> bool {
        let node = self.expressions.get(&(variable, Vec::new()));
        node.is_some_and(
            |&node| matches!(self.dag.kind(node), Kind::Variable(index) if !self.variables[index as usize].of.bound),
        )
    }

    pub fn name(&mut self, family: Family, index: u32) -> Result<NodeId> {
        if let Some(&node) = self.names.get(&(family, index)) {
            return Ok(node);
        }
        if self.bound_count >= MAX_BOUND_VARIABLES {
            return Err(limit("binders are nested too deeply here for the 55 bound variables of a declaration"));
        }
        let name = format!("_{}{index}", ["x", "u", "w", "v"][family as usize]);
        let node = self.add_variable(Variable { name, of: Type::dummy(self.engine.symbols.nat) }, None);
        Ok(*self.names.entry((family, index)).or_insert(node))
    }

    pub fn expression(&mut self, term: Term) -> Result<NodeId> {
        self.expression_under(term, &mut Vec::new())
    }

    fn expression_under(&mut self, term: Term, binders: &mut Vec<NodeId>) -> Result<NodeId> {
        let traits = self.engine.traits(term);
        let key = (term, binders[binders.len() - traits.loose as usize..].to_vec());
        let node = match self.engine.head(term) {
            _ if let Some(&node) = self.expressions.get(&key) => return Ok(node),
            Head::Index(_) => key.1[0],
            Head::Local(level) => self.name(Family::Local, level)?,
            // It is only in the proof, so any value will do.
            Head::Parameter(_, sort) => self.any(sort)?,
            Head::Bind(symbol) => {
                let variable = *binders.push_mut(self.name(Family::Usual, traits.height)?);
                let body = recurse(|| self.expression_under(self.engine.children(term)[0], binders))?;
                binders.pop();
                self.call(symbol, &[variable, body])
            }
            Head::Apply(symbol) => {
                let mut children = self.engine.children(term).to_vec();
                for child in &mut children {
                    *child = recurse(|| self.expression_under(*child, binders))?;
                }
                self.call(symbol, &children)
            }
            Head::Meta(..) | Head::Pending(..) => return fail("nothing determines a part of this proof"),
        };
        Ok(*self.expressions.entry(key).or_insert(node))
    }

    /// An expression of a sort that has no variable at all.
    fn any(&mut self, sort: u8) -> Result<NodeId> {
        let library = self.engine.library();
        let constant = library.terms.iter().position(|term| term.returns.sort == sort && term.scope.arity == 0);
        let constant = constant
            .ok_or_else(|| failure("a variable of this proof is in no statement, and its sort has no constant"))?;
        Ok(self.call(constant as u32, &[]))
    }

    pub fn call(&mut self, symbol: u32, arguments: &[NodeId]) -> NodeId {
        self.dag.add(Kind::Application(symbol), arguments)
    }

    pub fn imp(&mut self, condition: NodeId, result: NodeId) -> NodeId {
        self.call(self.engine.symbols.imp, &[condition, result])
    }

    pub fn sort(&self, expression: NodeId) -> u8 {
        match self.dag.kind(expression) {
            Kind::Variable(index) => self.variables[index as usize].of.sort,
            Kind::Application(term) => self.engine.library().terms[term as usize].returns.sort,
            _ => unreachable!("it is an expression"),
        }
    }

    pub fn equation(&mut self, left: NodeId, right: NodeId) -> NodeId {
        self.call(self.engine.equality(self.sort(left)).0, &[left, right])
    }

    /// Its symbol, its variable and its body.
    pub fn as_binder(&self, expression: NodeId) -> Option<(u32, NodeId, NodeId)> {
        match (self.dag.kind(expression), self.dag.children(expression)) {
            (Kind::Application(symbol), &[variable, body]) if is_binder(self.engine.library(), symbol) => {
                Some((symbol, variable, body))
            }
            _ => None,
        }
    }

    pub fn occurrences(&mut self, expression: NodeId) -> Occurrences {
        for node in self.occurrences.len() as NodeId..=expression {
            let parts = self.dag.children(node).iter().map(|&child| self.occurrences[child as usize]);
            let mut own = parts.fold(Occurrences::default(), |sum, part| Occurrences {
                all: sum.all | part.all,
                bound: sum.bound | part.bound,
            });
            if let Kind::Variable(index) = self.dag.kind(node) {
                own.all = self.bits[index as usize];
            }
            own.bound |= self.as_binder(node).map_or(0, |(_, variable, _)| self.occurrences[variable as usize].all);
            self.occurrences.push(own);
        }
        self.occurrences[expression as usize]
    }

    /// What a proof proves, and the two sides of that.
    pub fn proved(&self, proof: NodeId) -> NodeId {
        self.dag.children(proof)[0]
    }

    pub fn proved_sides(&self, proof: NodeId) -> [NodeId; 2] {
        let sides = self.dag.children(self.proved(proof));
        [sides[0], sides[1]]
    }

    pub fn step(&mut self, name: &str, premises: &[NodeId], conclusion: NodeId) -> Result<NodeId> {
        self.step_by_number(self.engine.needed(name)?, premises, conclusion)
    }

    /// The theorem's arguments are read off the formulas.
    pub fn step_by_number(&mut self, number: u32, premises: &[NodeId], conclusion: NodeId) -> Result<NodeId> {
        let theorem = &self.engine.library().theorems[number as usize];
        let (pattern, mut children) = (&theorem.scope.dag, vec![NodeId::MAX; 1 + theorem.scope.arity]);
        let mut waiting = vec![(theorem.conclusion, conclusion)];
        waiting
            .extend(theorem.hypotheses.iter().zip(premises).map(|(own, &premise)| (own.formula, self.proved(premise))));
        let mut fits = premises.len() == theorem.hypotheses.len();
        while let Some((part, node)) = waiting.pop() {
            if let Kind::Variable(index) = pattern.kind(part) {
                fits &= [node, NodeId::MAX].contains(&std::mem::replace(&mut children[1 + index as usize], node));
            } else {
                fits &= pattern.kind(part) == self.dag.kind(node);
                waiting.extend(pattern.children(part).iter().copied().zip(self.dag.children(node).iter().copied()));
            }
        }
        children[0] = conclusion;
        if !fits || children.contains(&NodeId::MAX) {
            return Err(failure(format!("{} does not have the form that the tactics need", theorem.name)).fatal());
        }
        children.extend(premises);
        Ok(self.dag.add(Kind::Step(number), &children))
    }
}
