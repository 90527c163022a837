//! A function of the program that is a routine of the model, with what has been found out about it.

use super::code::{Graph, Returned};
use super::invariant::{Arrival, History, Invariant, Slot};
use super::model::{Frame, Model, Position};
use super::reasoner::{Reasoner, Spared, View};
use super::variables::{Variables, Whose};
use crate::Failure;
use crate::logic::Term;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// The first three nodes of each routine.
pub const ENTRY: Whose = 0;
pub const SUCCESS: Whose = 1;
pub const FAILURE: Whose = 2;

/// Where a pointer that is an argument points: so far above the return address, or into the arena.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Pointer {
    Stack(i128),
    Arena(i128),
}

/// A path comes from a node of some routine.
pub type Source = (usize, Whose);

/// A place that has an invariant.
#[derive(Default)]
pub struct Node {
    pub point: usize,
    /// Where the model is. It is none on a way to a failure that the model does not have.
    pub position: Option<Position>,
    pub scene: Term,
    pub names: BTreeMap<Slot, (String, bool)>,
    pub arrivals: BTreeMap<Source, Vec<Arrival>>,
    pub invariant: Option<Invariant>,
    pub history: History,
    /// Whether paths have arrived that the invariant may not cover, and whether those from it have to be followed again.
    pub has_news: bool,
    pub is_stale: bool,
    /// Whether a path from it has stopped at a call whose contract does not cover it, until the loops before that are settled.
    pub is_waiting: bool,
    pub failures: Vec<Failure>,
}

/// A routine is proved once for each way in which its callers place its pointers.
pub struct Instance {
    pub name: String,
    pub routine: usize,
    pub graph: Rc<Graph>,
    pub pointers: Vec<(u8, Pointer)>,
    pub returned: Returned,
    /// The offset of its return address from its base, the bytes that it has from there on, and those that it changes.
    pub room: i128,
    pub spared: Spared,
    pub variables: Variables,
    pub nodes: Vec<Node>,
    pub callees: BTreeSet<usize>,
    /// Whether it is the whole program, which has no caller.
    pub is_root: bool,
    /// Whether its contract is from an earlier proof. Then it has no inner nodes, and never changes.
    pub is_reused: bool,
    /// Whether the paths that are being followed may change the contracts of its callees.
    pub may_widen: bool,
}

/// An invariant as a formula: from any state that the view describes, given the facts, the program does not succeed.
pub struct Statement {
    pub facts: Vec<Term>,
    pub view: View,
    /// For a node, each frame with the number of its premises, which are the last facts.
    pub frames: Option<Vec<(Frame, usize)>>,
}

impl Instance {
    pub fn fixed_variable(&mut self, name: &'static str) -> Term {
        self.variables.named(ENTRY, name)
    }

    fn entry(&self) -> &Invariant {
        self.nodes[ENTRY].invariant.as_ref().expect("it has been called")
    }

    /// The inputs and the state that the routine is given.
    pub fn arguments(&self) -> Vec<Term> {
        let own = self.entry().terms.iter().filter(|own| matches!(own.0, Slot::Model { .. }));
        own.map(|own| *own.1).collect()
    }

    /// The variables that keep their values throughout.
    pub fn fixed(&mut self) -> BTreeSet<Term> {
        let named = ["low", "base", "stack", "back", "input"].map(|name| self.fixed_variable(name));
        self.entry().variables.values().copied().chain(named).collect()
    }

    /// The base of its offsets in the stack.
    pub fn base(&mut self) -> Term {
        self.fixed_variable(if self.is_root { "low" } else { "base" })
    }

    /// The frames of a node, with their premises.
    pub fn frames(
        &self,
        reasoner: &mut Reasoner,
        model: &Model,
        position: &Position,
        invariant: &Invariant,
    ) -> Vec<(Frame, Vec<Term>)> {
        let value = |depth, variable| invariant.terms.get(&Slot::Model { depth, variable }).copied();
        Frame::rebuild(reasoner, model, position, &self.arguments(), value)
    }

    /// That the routine has given the results of this invariant, and the state after that.
    pub fn result(&self, reasoner: &mut Reasoner, model: &Model, invariant: &Invariant) -> (Term, Term) {
        let routine = &model.routines[self.routine];
        let mut arguments = self.arguments();
        let before = arguments[routine.inputs];
        arguments.extend(invariant.terms.iter().filter(|own| matches!(own.0, Slot::Model { .. })).map(|own| *own.1));
        let state = if routine.writes { arguments[arguments.len() - 1] } else { before };
        (reasoner.apply(routine.symbol, &arguments), state)
    }

    /// `place` is where the node's next instruction is, unless it is a return.
    pub fn statement(&mut self, reasoner: &mut Reasoner, model: &Model, whose: Whose, place: Term) -> Statement {
        let words = reasoner.words;
        let [low, first_stack, back] = ["low", "stack", "back"].map(|name| self.fixed_variable(name));
        let base = self.base();
        let stack = self.variables.named(whose, "stack");
        let node = &self.nodes[whose];
        let invariant = node.invariant.as_ref().expect("a path has arrived");

        let mut facts = Vec::new();
        let recalls = |reasoner: &mut Reasoner, offset, width, value| {
            let [offset, width] = [offset, width].map(|number| reasoner.numeral(number));
            reasoner.apply(words.recalls, &[stack, base, offset, width, value])
        };
        if whose == ENTRY {
            let room = reasoner.numeral(self.room);
            facts.push(reasoner.apply(words.has_room, &[low, base, room]));
            facts.extend((!self.is_root).then(|| recalls(reasoner, self.spared.top, 8, back)));
        } else {
            let Spared { top, low, high } = self.spared;
            let [top, low, high] = [top, low, high].map(|number| reasoner.numeral(number));
            facts.push(reasoner.apply(words.spares, &[first_stack, stack, base, top, low, high]));
        }
        let mut registers = [None; 16];
        for (&slot, &term) in &invariant.terms {
            match slot {
                Slot::Register(number) => registers[usize::from(number)] = Some(term),
                Slot::Cell { offset, width } => facts.push(recalls(reasoner, offset, width, term)),
                _ => {}
            }
        }
        facts.extend(&invariant.facts);

        let mut frames = None;
        let state = match (&node.position, whose) {
            (_, ENTRY) => {
                let arguments = self.arguments();
                frames = Some(vec![(Frame::new(model, self.routine, &arguments), 0)]);
                arguments[arguments.len() - 1]
            }
            (_, SUCCESS) => {
                let (result, state) = self.result(reasoner, model, invariant);
                facts.push(result);
                state
            }
            (Some(position), _) => {
                let all = self.frames(reasoner, model, position, invariant);
                facts.extend(all.iter().flat_map(|own| &own.1));
                let state = all[all.len() - 1].0.state(model);
                frames = Some(all.into_iter().map(|(frame, premises)| (frame, premises.len())).collect());
                state
            }
            (None, _) => invariant.terms[&Slot::State],
        };
        let place = if whose == SUCCESS || whose == FAILURE { back } else { place };
        let flags = reasoner.apply(words.no_hints, &[]);
        let view =
            View { place, registers, flags, scene: node.scene, arena: invariant.terms[&Slot::Arena], state, stack };
        Statement { facts, view, frames }
    }
}
