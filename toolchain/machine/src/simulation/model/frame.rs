//! How far a routine of the model has got.

use super::{Model, Routine, Step};
use crate::logic::{Proof, Term, Values};
use crate::simulation::reasoner::Reasoner;
use foldhash::HashMap;

/// A routine that has been started.
#[derive(Clone)]
pub struct Frame {
    pub routine: usize,
    /// The steps that it has taken from its first node. The last is a call that is under way, unless it is the top frame.
    pub(super) steps: Vec<usize>,
    pub values: Values,
    /// Those of its premises so far.
    pub proofs: Vec<Proof>,
    /// Whether it has gone round its loop since the machine last stopped.
    pub(super) has_looped: bool,
}

/// The routine and the steps of each frame.
pub type Position = Vec<(usize, Vec<usize>)>;

impl Routine {
    /// The steps with these numbers, and the node that they lead to.
    pub(super) fn follow(&self, numbers: &[usize]) -> (Vec<&Step>, usize) {
        let mut node = 0;
        let take = |&number: &usize| {
            let (step, next) = &self.nodes[node][number];
            node = *next;
            step
        };
        (numbers.iter().map(take).collect(), node)
    }
}

pub(super) fn instance(reasoner: &mut Reasoner, term: Term, values: &Values) -> Term {
    let mut known: HashMap<_, _> = (0..).zip(values).filter_map(|(own, value)| Some((own, (*value)?))).collect();
    reasoner.logic.terms.instantiate(term, &mut known)
}

impl Frame {
    /// `arguments` are the inputs and the state.
    pub fn new(model: &Model, routine: usize, arguments: &[Term]) -> Self {
        let mut values: Values = arguments.iter().copied().map(Some).collect();
        values.resize(model.routines[routine].variables.len(), None);
        Self { routine, steps: Vec::new(), values, proofs: Vec::new(), has_looped: false }
    }

    pub fn position(frames: &[Self]) -> Position {
        frames.iter().map(|frame| (frame.routine, frame.steps.clone())).collect()
    }

    /// The variables that have a value and are no arguments.
    pub fn own_values(&self, model: &Model) -> impl Iterator<Item = (usize, Term)> {
        let all = self.values.iter().enumerate().skip(model.routines[self.routine].inputs + 1);
        all.filter_map(|(variable, value)| Some((variable, (*value)?)))
    }

    /// The frames at a position, with their premises but no proofs. `value` gives what `own_values` did for each frame.
    pub fn rebuild(
        reasoner: &mut Reasoner,
        model: &Model,
        position: &Position,
        first_arguments: &[Term],
        value: impl Fn(usize, usize) -> Option<Term>,
    ) -> Vec<(Self, Vec<Term>)> {
        let mut arguments = first_arguments.to_vec();
        let mut frames = Vec::new();
        for (depth, (routine, steps)) in position.iter().enumerate() {
            let mut frame = Self { steps: steps.clone(), ..Self::new(model, *routine, &arguments) };
            for variable in arguments.len()..frame.values.len() {
                frame.values[variable] = value(depth, variable);
            }
            let formulas = model.routines[*routine].follow(steps).0.into_iter().filter_map(Step::premise);
            let mut premises: Vec<_> = formulas.map(|own| instance(reasoner, own.term, &frame.values)).collect();
            if let Some((callee, _)) = position.get(depth + 1) {
                let call = premises.pop().expect("a frame below the top is at a call");
                arguments = reasoner.children(call)[..=model.routines[*callee].inputs].to_vec();
            }
            frames.push((frame, premises));
        }
        frames
    }

    /// The state at the start of the routine, or of this round of its loop.
    pub fn state(&self, model: &Model) -> Term {
        let routine = &model.routines[self.routine];
        let latest = (0..self.values.len()).rfind(|&own| routine.is_state(own) && self.values[own].is_some());
        self.values[latest.unwrap_or(routine.inputs)].expect("it has its arguments")
    }

    /// Its inputs.
    pub fn inputs(&self, model: &Model) -> impl Iterator<Item = Term> {
        self.values[..model.routines[self.routine].inputs].iter().flatten().copied()
    }

    /// The guards that a round may start with, each without any negation.
    pub fn first_guards(&self, reasoner: &mut Reasoner, model: &Model) -> Vec<Term> {
        let routine = &model.routines[self.routine];
        let mut pending = vec![routine.start()];
        let mut guards = Vec::new();
        while let Some(node) = pending.pop() {
            for (step, next) in &routine.nodes[node] {
                if let Step::Guard(guard) = step
                    && guard.variables.iter().all(|&own| self.values[own].is_some())
                {
                    guards.push(instance(reasoner, guard.term, &self.values));
                    pending.push(*next);
                }
            }
        }
        guards
    }

    /// Goes on after the call that is under way, given its predicate.
    pub fn resume(&mut self, reasoner: &Reasoner, model: &Model, result: Proof) {
        let (steps, _) = model.routines[self.routine].follow(&self.steps);
        let call = steps.last().and_then(|step| step.premise()).expect("it is at a call");
        for (pattern, value) in reasoner.children(call.term).into_iter().zip(reasoner.children(result.formula)) {
            if reasoner.head(pattern).is_none() {
                self.values[pattern as usize].get_or_insert(value);
            }
        }
        self.proofs.push(result);
    }
}
