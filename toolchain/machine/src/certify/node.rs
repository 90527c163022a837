//! A node's lemma says that its state is safe, given its facts, and given the lower ranks of the loops around it.

use super::Outcome;
use crate::Failure;
use crate::domain::{Location, Shape};
use crate::flow::Graph;
use crate::infer::{Invariants, Rank};
use crate::logic::{Logic, Proof, Term};
use crate::paths::{Descriptions, Image, Start, Visitor, Walk};
use foldhash::HashMap;
use std::collections::BTreeSet;

/// One way that the program starts.
pub struct Case<'a> {
    pub graph: &'a Graph,
    pub invariants: &'a Invariants,
    image: Image,
    code: &'a str,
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
    pub fn new(graph: &'a Graph, invariants: &'a Invariants, image: Image, code: &'a str, number: usize) -> Self {
        let (parts, classes, entries, lemmas) = Default::default();
        Self { graph, invariants, image, code, number, parts, classes, entries, lemmas }
    }

    pub fn name(&self, kind: &str, node: usize) -> String {
        format!("{kind}_{:x}_{}_{node}", self.graph.points[node].site.address, self.number)
    }

    /// The loops that a node is in and that go round, the outermost first.
    pub fn ranks(&self, node: usize) -> impl Iterator<Item = (usize, &Rank)> {
        self.graph.points[node].loops.iter().filter_map(|&head| Some((head, self.invariants.ranks.get(&head)?)))
    }

    /// Until a loop's class is defined, any term stands for it.
    fn class(&self, head: usize) -> Term {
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
        let mut starts = descriptions;
        if let Some(counters) = self.graph.is_head(node).then(|| self.graph.counters(node)) {
            for (index, counter) in counters.iter().enumerate() {
                starts.extend(starts.get(counter).copied().map(|value| (Location::Start(node, index), value)));
            }
        }
        starts.retain(|location, _| matches!(location, Location::Start(..)));
        Walk { logic, graph: self.graph, visitor: Prover { case: self, starts, lower } }.step(node, state)
    }

    pub fn start(&self, logic: &mut Logic, start: &Start) -> Outcome<Proof> {
        logic.forget_all();
        let visitor = Prover { case: self, starts: Descriptions::new(), lower: HashMap::default() };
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

struct Prover<'a> {
    case: &'a Case<'a>,
    starts: Descriptions,
    /// That the lower ranks are safe, for each loop that the paths start in.
    lower: HashMap<usize, Proof>,
}

impl Visitor for Prover<'_> {
    fn arrive(&mut self, logic: &mut Logic, node: usize, state: Term) -> Outcome<Proof> {
        let site = &self.case.graph.points[node].site;
        self.use_lemma(logic, node, state).ok_or_else(|| site.failure("a path does not give the invariant here"))
    }

    fn stop(&mut self, failure: Failure) -> Outcome {
        Err(failure)
    }

    fn fetch(&mut self, logic: &mut Logic, address: u64) -> Outcome<Proof> {
        let name = format!("{}{address:x}", self.case.code);
        let missing =
            || Failure { address, calls: Vec::new(), message: format!("{name} is missing"), details: Vec::new() };
        logic.output.theorem(&name).map(|_| logic.by(&name, &[], &[])).ok_or_else(missing)
    }
}

impl Prover<'_> {
    /// The term for each unknown of the node's lemma.
    fn arguments(&self, logic: &mut Logic, node: usize, state: Term) -> Option<HashMap<Term, Term>> {
        let (part, mut descriptions) = (self.case.parts.get(&node)?, logic.descriptions(state));
        descriptions.extend(&self.starts);
        let slice = self.case.invariants.windows.get(&node).into_iter().flatten();
        for (location, holder) in [Location::Window, Location::WindowSize].into_iter().zip(slice) {
            descriptions.extend(descriptions.get(holder).copied().map(|value| (location, value)));
        }
        descriptions.retain(|location, _| part.values.contains_key(location));
        logic.used_terms.extend(descriptions.values().map(|own| own.1));
        let solution = part.solve(&logic.shape(state, &descriptions))?;
        let argument = |(unknown, form)| {
            // The term as it is needs no proof that it fits.
            let home = part.home(unknown).filter(|&home| part.values[&home].form.as_unknown() == Some(unknown));
            (unknown, home.map_or_else(|| logic.terms.form(&form), |home| descriptions[&home].1))
        };
        Some(solution.into_iter().map(argument).collect())
    }

    fn use_lemma(&self, logic: &mut Logic, node: usize, state: Term) -> Option<Proof> {
        let (case, symbols, mut values) = (self.case, logic.symbols, self.arguments(logic, node, state)?);
        let statement = case.statement(logic, node, &case.parts[&node]);
        let target = logic.terms.substitute(statement.state, &mut values);
        let weaker = logic.solve(symbols.weaker, &[Some(state), Some(target)])?;

        let (mut all, mut outer) = (logic.by("trivial", &[], &[]), case.ranks(node));
        for &assumption in &statement.assumptions {
            let formula = logic.terms.substitute(assumption, &mut values);
            let proof = match logic.terms.parts(symbols.all_below, formula) {
                Some([_, rank]) => {
                    let own = *self.lower.get(&outer.next()?.0)?;
                    let same =
                        logic.solve(symbols.coincide, &[Some(logic.terms.children(own.formula)[1]), Some(rank)])?;
                    if own.formula == formula { own } else { logic.by("all_below_moved", &[same, own], &[]) }
                }
                None => logic.show(formula)?,
            };
            all = logic.by("and_intro", &[proof, all], &[]);
        }
        let member = match statement.rank.map(|rank| logic.terms.substitute(rank, &mut values)) {
            Some(rank) => Some(self.enter(logic, node, rank)?),
            None => None,
        };
        let [own, safe] = [state, target].map(|state| logic.terms.apply(symbols.safe, &[state]));
        // Until the lemmas are declared, all that matters is what their premises use.
        let Some(&lemma) = case.lemmas.get(&node) else { return Some(logic.left_open(own)) };
        let premises: Vec<_> = member.into_iter().chain([all]).collect();
        let formula =
            premises.iter().rfold(safe, |rest, premise| logic.terms.apply(symbols.imp, &[premise.formula, rest]));
        let mut proof = logic.step(lemma, formula, statement.unknowns.iter().map(|unknown| values[unknown]));
        for (index, premise) in premises.into_iter().enumerate() {
            let premise = logic.in_context(premise);
            let (rule, parts) = if index == 0 { ("chain", [premise, proof]) } else { ("mp_under", [proof, premise]) };
            proof = logic.infer(rule, &parts, &[]);
        }
        Some(logic.by("safe_weaker", &[weaker, logic.split(proof)], &[]))
    }

    /// That a rank is in its loop's class: from inside because it is lower, and from outside because all are.
    fn enter(&self, logic: &mut Logic, head: usize, rank: Term) -> Option<Proof> {
        if let Some(&lower) = self.lower.get(&head) {
            let (symbols, before) = (logic.symbols, logic.terms.children(lower.formula)[1]);
            let bounds = [
                logic.solve(symbols.nonneg, &[Some(rank)])?,
                logic.solve(symbols.int_lt, &[Some(rank), Some(before)])?,
            ];
            return Some(logic.by("lower_rank", &[lower, bounds[0], bounds[1]], &[]));
        }
        let formula = logic.terms.apply(logic.symbols.mem, &[rank, self.case.class(head)]);
        let node = self.case.entries.get(&head).map(|&entry| logic.step(entry, formula, [rank]));
        Some(node.map_or(logic.decided(formula), |node| logic.whole(node)))
    }
}
