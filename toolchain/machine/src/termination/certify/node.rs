//! A node's lemma says that its state is safe, given its facts, and given the lower ranks of the loops around it.

use super::Outcome;
use super::arrival::Prover;
use crate::domain::Shape;
use crate::logic::{Logic, Proof, Term};
use crate::termination::flow::Graph;
use crate::termination::infer::{Invariants, START};
use crate::termination::paths::Walk;
use crate::termination::rank::Rank;
use crate::termination::state::{Descriptions, Image, Start, round_starts};
use foldhash::HashMap;
use std::collections::BTreeSet;

/// One way that the program starts.
pub struct Case<'a> {
    pub graph: &'a Graph,
    pub invariants: &'a Invariants,
    image: Image,
    number: usize,
    /// What each lemma assumes of its node's invariant.
    pub parts: HashMap<usize, Shape>,
    /// For each loop, the class of ranks from which it is safe, and the theorem that this has all.
    pub classes: HashMap<usize, Term>,
    pub entries: HashMap<usize, u32>,
    pub lemmas: HashMap<usize, u32>,
}

pub struct Statement {
    pub unknowns: Vec<Term>,
    /// The first is the innermost in their conjunction. The facts come first, and then `all_below` for each outer loop.
    pub assumptions: Vec<Term>,
    pub state: Term,
    descriptions: Descriptions,
    /// For a loop's head.
    pub rank: Option<Term>,
}

impl Statement {
    /// `assumptions -> safe state`
    pub fn claim(&self, logic: &mut Logic) -> Term {
        let (terms, symbols) = (&mut logic.terms, logic.symbols);
        let truth = terms.apply(symbols.truth, &[]);
        let all = self.assumptions.iter().fold(truth, |rest, &own| terms.apply(symbols.and, &[own, rest]));
        let safe = terms.apply(symbols.safe, &[self.state]);
        terms.apply(symbols.imp, &[all, safe])
    }
}

impl<'a> Case<'a> {
    pub fn new(graph: &'a Graph, invariants: &'a Invariants, image: Image, number: usize) -> Self {
        let (parts, classes, entries, lemmas) = Default::default();
        Self { graph, invariants, image, number, parts, classes, entries, lemmas }
    }

    pub fn name(&self, kind: &str, node: usize) -> String {
        format!("_{kind}_{:x}_{}_{node}", self.graph.points[node].site.address, self.number)
    }

    /// The loops that a node is in and that go round, the outermost first.
    pub fn ranks(&self, node: usize) -> impl Iterator<Item = (usize, &Rank)> {
        self.graph.points[node].loops.iter().filter_map(|&head| Some((head, self.invariants.ranks.get(&head)?)))
    }

    /// Until a loop's class is defined, any term stands for it.
    pub fn class(&self, head: usize) -> Term {
        self.classes.get(&head).copied().unwrap_or(self.image.file)
    }

    pub fn statement(&self, logic: &mut Logic, node: usize, shape: &Shape) -> Statement {
        let (state, mut descriptions) = logic.state(self.image, self.graph.points[node].site.address, shape);
        let (mut assumptions, mut own_rank): (Vec<_>, _) =
            (shape.facts.iter().map(|fact| logic.fact(fact)).collect(), None);
        for (head, rank) in self.ranks(node) {
            if head == node {
                descriptions.insert(rank.start, descriptions[&rank.counter]);
            }
            let value = logic.terms.normal_form(&[(descriptions[&rank.start].1, rank.sign)], rank.offset);
            match head == node {
                true => own_rank = Some(value),
                false => assumptions.push(logic.terms.apply(logic.symbols.all_below, &[self.class(head), value])),
            }
        }
        let unknowns: BTreeSet<_> = shape.values.values().flat_map(|value| value.form.unknowns()).collect();
        Statement { unknowns: unknowns.into_iter().collect(), assumptions, state, descriptions, rank: own_rank }
    }

    /// That the node's state is safe, in the context of its assumptions and, at a head, of the lower ranks.
    pub fn body(&self, logic: &mut Logic, node: usize, shape: &Shape) -> Outcome<Proof> {
        let Statement { assumptions, state, descriptions, rank, .. } = self.statement(logic, node, shape);
        let (facts, outer) = assumptions.split_at(shape.facts.len());
        logic.forget_all();
        facts.iter().enumerate().for_each(|(number, &fact)| logic.assume_fact(fact, number));
        let own = rank.map(|rank| logic.terms.apply(logic.symbols.all_below, &[self.class(node), rank]));
        let lower = outer.iter().copied().chain(own).map(|formula| logic.assume(formula));
        let lower = self.ranks(node).map(|(head, _)| head).zip(lower).collect();
        let starts = round_starts(node, &self.graph.points[node], &descriptions);
        Walk { logic, graph: self.graph, visitor: Prover { case: self, from: node, starts, lower } }.step(node, state)
    }

    pub fn start(&self, logic: &mut Logic, start: &Start) -> Outcome<Proof> {
        logic.forget_all();
        let visitor = Prover { case: self, from: START, starts: Descriptions::new(), lower: HashMap::default() };
        Walk { logic, graph: self.graph, visitor }.branch(0, &[0], start.condition, start.state)
    }

    pub fn declare_all(&mut self, logic: &mut Logic) -> Outcome {
        let nodes = self.invariants.shapes.keys().copied();
        for head in nodes.clone().filter(|node| self.invariants.ranks.contains_key(node)) {
            self.declare_class(logic, head)?;
        }
        for node in nodes.rev() {
            let proof = self.body(logic, node, &self.parts[&node])?;
            let (proof, statement) = (logic.in_context(proof), self.statement(logic, node, &self.parts[&node]));
            let lemma = logic.declare(&self.name("from", node), &statement.unknowns, proof);
            match statement.rank {
                Some(_) => self.declare_entry(logic, node, lemma),
                None => drop(self.lemmas.insert(node, lemma)),
            }
        }
        Ok(())
    }
}
