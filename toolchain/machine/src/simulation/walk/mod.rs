//! Follows the paths from a node, by the rules for their instructions, and proves that none of them succeeds.
//!
//! A path ends at a marker, a return or an exit. There the model has to have got to the same place and state.

mod arrival;
mod blame;
mod calls;
mod steps;
mod system;

use super::Simulation;
use super::code::{Graph, Point};
use super::model::{Frame, Goal, Reached, Stuck, Task};
use super::reasoner::{Reasoner, View};
use super::routine::{ENTRY, Statement};
use super::variables::Whose;
use crate::Failure;
use crate::logic::{Proof, Term};
use blame::Deed;
use std::collections::BTreeSet;
use std::rc::Rc;

/// A path is split on so many conditions that only the model has.
const MOST_SPLITS: usize = 5;
/// A part of a proof that has made more nodes becomes a lemma, so that each stays within the tables of other verifiers.
const LARGEST_PART: usize = 30_000;
/// The same for bound variables. Two parts and the results of a call have to stay within the 55 of a theorem.
const MOST_BOUND: usize = 18;

pub type Outcome = Result<Proof, Failure>;

/// The number of steps that a proof is about, and that it is at most one more than that of its premises.
#[derive(Clone, Copy)]
pub struct Steps {
    pub own: Term,
    pub within: Proof,
}

/// What a path has, beside its facts.
#[derive(Clone)]
struct Trace {
    point: usize,
    view: Term,
    steps: Steps,
    /// None once the path has left the model, which it may do only to fail. Then this says where.
    frames: Result<Vec<Frame>, Rc<Failure>>,
    choices: Vec<(String, Term)>,
    scope: BTreeSet<Term>,
    fresh: usize,
    has_branched: bool,
    /// The heads of loops that it has passed.
    heads: Vec<usize>,
    /// Its tests and its stores to the arena, each with its point.
    deeds: Vec<(usize, Deed)>,
    /// The first load from the arena that was not understood.
    doubt: Option<Rc<Failure>>,
    /// How often it has been split since the model got stuck, and why that was.
    splits: usize,
    stuck: Option<Rc<Stuck>>,
}

/// What the paths from one node may assume. None of it is needed while the invariants are looked for.
pub struct Hypotheses {
    /// The steps of each premise, that those are at most one more than themselves, and that they are within the routine's.
    pub later: Steps,
    pub in_time: Proof,
    /// That the steps are in the class of each node, and that the routine's own are in that of each exit.
    pub nodes: Proof,
    pub exits: Vec<(Whose, Proof)>,
    /// For the whole program, that the model does not accept.
    pub refusal: Option<Proof>,
}

struct Walk<'s, 'a> {
    simulation: &'s mut Simulation<'a>,
    instance: usize,
    from: Whose,
    graph: Rc<Graph>,
    hypotheses: &'s Hypotheses,
    /// How many of the nodes made so far are in lemmas of their own.
    cut: usize,
    /// The variables that are bound in the latest part of the proof.
    bound: BTreeSet<Term>,
}

impl<'a> Simulation<'a> {
    /// Follows the paths from a node, and notes where they arrive or fail.
    pub(super) fn paths_from(&mut self, instance: usize, whose: Whose) -> Outcome {
        let reasoner = &mut self.reasoner;
        reasoner.forget_all();
        let own = self.instances[instance].fixed_variable("steps");
        let later = Steps { own, within: reasoner.by("le_succ_self", &[], &[("j", own)]) };
        let hypotheses =
            Hypotheses { later, in_time: later.within, nodes: later.within, exits: Vec::new(), refusal: None };
        let entry = self.statement(instance, ENTRY);
        let node = (whose != ENTRY).then(|| self.statement(instance, whose));
        let facts = entry.facts.iter().chain(node.iter().flat_map(|own| &own.facts));
        let facts: Vec<_> = facts.map(|&fact| self.reasoner.logic.decided(fact)).collect();
        self.walk(instance, whose, &node.unwrap_or(entry), &facts, later, &hypotheses)
    }

    /// `never steps view` for a node. `facts` proves those of the entry, and then those of its statement.
    pub(super) fn walk(
        &mut self,
        instance: usize,
        from: Whose,
        statement: &Statement,
        facts: &[Proof],
        steps: Steps,
        hypotheses: &Hypotheses,
    ) -> Outcome {
        let own = &mut self.instances[instance];
        let graph = own.graph.clone();
        let point = own.nodes[from].point;
        let view = self.reasoner.view_term(&statement.view);
        let mut scope = self.reasoner.logic.terms.variables(&[&statement.facts[..], &[view]].concat());
        scope.extend(own.fixed());

        let mut premises = facts.len();
        let with_proofs = |(frame, count): &(Frame, usize)| {
            premises -= count;
            let mut frame = frame.clone();
            frame.proofs = facts[premises..premises + count].to_vec();
            frame
        };
        let frames = statement.frames.as_ref().map(|frames| frames.iter().rev().map(with_proofs).collect::<Vec<_>>());
        let lost =
            || Rc::new(graph.points[point].site.failure("this loop has no marker that names a routine of the model"));
        let frames = frames.map(|frames| frames.into_iter().rev().collect()).ok_or_else(lost);
        let trace = Trace {
            point,
            view,
            steps,
            frames,
            choices: Vec::new(),
            scope,
            fresh: 0,
            has_branched: false,
            heads: Vec::new(),
            deeds: Vec::new(),
            doubt: None,
            splits: 0,
            stuck: None,
        };

        let mut walk = Walk { simulation: self, instance, from, graph, hypotheses, cut: 0, bound: BTreeSet::new() };
        // The model's conditions tell what the terms in the other facts are.
        let facts = [&facts[premises..], &facts[..premises]].concat();
        walk.in_range(trace, &facts, |walk, mut trace| {
            if from == ENTRY {
                return walk.go_on(trace);
            }
            trace.heads.push(point);
            walk.note_choices(&mut trace);
            walk.step(trace)
        })
    }
}

impl<'a> Walk<'_, 'a> {
    fn reasoner(&mut self) -> &mut Reasoner<'a> {
        &mut self.simulation.reasoner
    }

    fn by(&mut self, name: &str, premises: &[Proof], others: &[(&str, Term)]) -> Proof {
        self.reasoner().by(name, premises, others)
    }

    fn point(&self, trace: &Trace) -> &Point {
        &self.graph.points[trace.point]
    }

    fn view(&self, trace: &Trace) -> View {
        self.simulation.reasoner.view(trace.view)
    }

    fn is_proving(&self) -> bool {
        self.simulation.reasoner.logic.is_proving
    }

    /// What the path has to show.
    fn goal(&mut self, trace: &Trace) -> Term {
        let reasoner = self.reasoner();
        reasoner.apply(reasoner.words.never, &[trace.steps.own, trace.view])
    }

    /// Takes the path's goal for shown, which is all that is needed while no proof is made.
    fn decided(&mut self, trace: &Trace) -> Outcome {
        let goal = self.goal(trace);
        Ok(self.reasoner().logic.decided(goal))
    }

    fn fail_with(&mut self, trace: &Trace, failure: Failure) -> Outcome {
        if self.is_proving() {
            return Err(failure);
        }
        self.failures().push(failure);
        self.decided(trace)
    }

    fn fail(&mut self, trace: &Trace, message: &str) -> Outcome {
        let goal = self.goal(trace);
        match self.contradiction(goal) {
            Some(proof) => Ok(proof),
            None => self.fail_with(trace, self.point(trace).site.failure(message)),
        }
    }

    /// The goal, if the path turns out to be one that cannot be taken.
    fn contradiction(&mut self, goal: Term) -> Option<Proof> {
        let reasoner = self.reasoner();
        reasoner.settle();
        reasoner.is_thorough = true;
        let absurd = reasoner.contradiction();
        reasoner.is_thorough = false;
        Some(reasoner.by("false_elim", &[absurd?], &[("p", goal)]))
    }

    fn fresh(&mut self, trace: &mut Trace, name: &str) -> Term {
        let variables = &mut self.simulation.instances[self.instance].variables;
        let variable = variables.fresh(self.from, trace.fresh, name);
        self.simulation.reasoner.names.insert(variable, variables.names[&variable].clone());
        trace.fresh += 1;
        trace.scope.insert(variable);
        self.bound.insert(variable);
        variable
    }

    /// `formula -> ...`, where the work is given the assumption, and has to learn it.
    fn supposing(&mut self, formula: Term, work: impl FnOnce(&mut Self, Proof) -> Outcome) -> Outcome {
        let before = self.reasoner().snapshot();
        let made = self.reasoner().logic.terms.dag.node_count() - self.cut;
        let outside = std::mem::take(&mut self.bound);
        let assumption = self.reasoner().logic.assume(formula);
        let proof = mm0_library::recurse(|| work(self, assumption));
        let proof = proof.map(|proof| {
            let proof = self.cut_if_large(proof, made);
            let reasoner = self.reasoner();
            let implication = reasoner.apply(reasoner.words.imp, &[formula, proof.formula]);
            Proof { formula: implication, ..reasoner.logic.on_context("discharge", proof, &[]) }
        });
        self.bound.extend(outside);
        self.reasoner().restore(before);
        proof
    }

    fn assuming(&mut self, formula: Term, work: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        self.supposing(formula, |walk, fact| {
            walk.reasoner().learn(fact);
            walk.reasoner().revisit();
            work(walk)
        })
    }

    fn cut_if_large(&mut self, proof: Proof, made_before: usize) -> Proof {
        let logic = &mut self.simulation.reasoner.logic;
        let is_small =
            logic.terms.dag.node_count() - self.cut - made_before < LARGEST_PART && self.bound.len() <= MOST_BOUND;
        if !logic.is_proving || is_small {
            return proof;
        }
        self.bound.clear();
        let node = logic.in_context(proof);
        let whole = logic.proved(node);
        let variables: Vec<_> = logic.terms.variables(&[whole]).into_iter().collect();
        let lemma = logic.declare("_", &variables, node);
        let node = logic.step(lemma, whole, variables);
        self.cut = logic.terms.dag.node_count() - made_before;
        logic.split(node)
    }

    /// Goes on both ways, with a condition and with its opposite.
    fn split(&mut self, trace: Trace, condition: Term, next: &dyn Fn(&mut Self, Trace) -> Outcome) -> Outcome {
        let opposite = self.reasoner().signed(false, condition);
        let yes = self.assuming(condition, |walk| next(walk, trace.clone()))?;
        let no = self.assuming(opposite, |walk| next(walk, trace))?;
        Ok(self.by("both_cases", &[yes, no], &[]))
    }

    /// Goes on with these facts, and with the one that the view's state is in range.
    fn in_range(&mut self, trace: Trace, facts: &[Proof], next: impl FnOnce(&mut Self, Trace) -> Outcome) -> Outcome {
        let View { scene, state, .. } = self.view(&trace);
        self.simulation.reasoner.names = self.simulation.instances[self.instance].variables.names.clone();
        let reasoner = self.reasoner();
        let ranged = reasoner.apply(reasoner.words.in_range, &[reasoner.child(scene, 1), state]);
        let proof = self.supposing(ranged, |walk, ranged| {
            walk.reasoner().learn(ranged);
            walk.reasoner().learn_all(facts);
            next(walk, trace)
        })?;
        Ok(self.by("never_in_range", &[proof], &[]))
    }

    fn note_choices(&mut self, trace: &mut Trace) {
        let view = self.view(trace);
        for (name, register) in self.graph.clone().points[trace.point].choices.iter().flat_map(|own| &own.registers) {
            if let Some(value) = view.registers[usize::from(*register)] {
                trace.choices.push((name.clone(), self.reasoner().reduce(value, super::reasoner::WORD).0));
            }
        }
    }

    /// At a point, before its instruction.
    fn go_on(&mut self, mut trace: Trace) -> Outcome {
        self.note_choices(&mut trace);
        let point = self.point(&trace);
        if !point.markers.is_empty() {
            return self.at_marker(trace);
        } else if point.is_head && trace.heads.contains(&trace.point) {
            return self.arrive_lost(trace);
        }
        trace.heads.extend(point.is_head.then_some(trace.point));
        self.step(trace)
    }

    /// Has the model go to one of these goals, and goes on from there. If that fails, the path may be split and `retry` run.
    fn reach(
        &mut self,
        mut trace: Trace,
        goals: &[Goal],
        retry: &dyn Fn(&mut Self, Trace) -> Outcome,
        next: impl FnOnce(&mut Self, Trace, Reached) -> Outcome,
    ) -> Outcome {
        let frames = match &trace.frames {
            Ok(frames) => frames.clone(),
            Err(lost) => return self.fail_with(&trace, (**lost).clone()),
        };
        let state = self.view(&trace).state;
        let model = self.simulation.model.clone();
        let apart = &self.simulation.binary.routines;
        let choices = trace.choices.clone();
        let task = |goal| Task { frames: &frames, goal, state, choices: &choices, apart };
        let mut first_stuck = None;
        for is_thorough in [false, true] {
            for &goal in goals {
                let reasoner = self.reasoner();
                let before = reasoner.snapshot();
                if is_thorough {
                    reasoner.settle();
                }
                reasoner.is_thorough = is_thorough;
                let result = model.advance(reasoner, task(goal));
                reasoner.is_thorough = false;
                match result {
                    Ok(reached) => return next(self, Trace { splits: 0, stuck: None, ..trace }, reached),
                    Err(stuck) if is_thorough && first_stuck.is_none() => first_stuck = Some(stuck),
                    Err(_) => {}
                }
                reasoner.restore(before);
            }
        }
        let stuck = first_stuck.expect("there is a goal");
        let goal = self.goal(&trace);
        if let Some(proof) = self.contradiction(goal) {
            return Ok(proof);
        }
        let wish = stuck.wishes.iter().rev().copied().find(|&wish| self.reasoner().decide(wish).is_none());
        let stuck = trace.stuck.take().unwrap_or_else(|| stuck.into());
        let Some(wish) = wish.filter(|_| trace.splits < MOST_SPLITS) else {
            let missing = goals.iter().find_map(|&goal| model.missing_guard(self.reasoner(), task(goal)));
            let failure = self.explain(&trace, missing.as_ref().unwrap_or(&stuck));
            return self.fail_with(&trace, failure);
        };
        trace.splits += 1;
        trace.stuck = Some(stuck);
        let earlier = self.failures().len();
        let here = self.point(&trace).site.address;
        self.split(trace, wish, &|walk, trace| {
            let has_failed = walk.failures()[earlier..].iter().any(|own| own.noticed.unwrap_or(own.address) == here);
            if has_failed { walk.decided(&trace) } else { retry(walk, trace) }
        })
    }

    fn failures(&mut self) -> &mut Vec<Failure> {
        &mut self.simulation.instances[self.instance].nodes[self.from].failures
    }
}
