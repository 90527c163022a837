//! Finds the invariants and the contracts: follows the paths from each node until every path is covered where it ends.

use super::Simulation;
use super::code::Graph;
use super::invariant::{History, Invariant, Modelled, Setting, Slot, join};
use super::reasoner::{Reasoner, Spared};
use super::routine::{ENTRY, FAILURE, Instance, Node, Pointer, SUCCESS};
use super::variables::Whose;
use crate::Error;
use crate::program::RSP;
use std::collections::BTreeSet;
use std::rc::Rc;

/// What `spec/x86.mm0` promises of the stack.
const STACK: i128 = 0x10000;
const MOST_ROUNDS: usize = 40;
pub const UNSETTLED: &str = "no invariant is found here";

impl Simulation<'_> {
    /// Finds why the code follows the model, without making a proof.
    pub(super) fn infer(&mut self) -> Result<(), Error> {
        self.analyse(0);
        while let Some(stale) = self.used_instances().into_iter().find(|&own| self.next_node(own).is_some()) {
            self.analyse(stale);
        }
        let failures = self.failures();
        if failures.is_empty() { Ok(()) } else { Err(Error::Unproved(failures)) }
    }

    pub(super) fn add_instance(
        &mut self,
        routine: usize,
        graph: Rc<Graph>,
        pointers: Vec<(u8, Pointer)>,
        room: i128,
    ) -> usize {
        let is_root = self.instances.is_empty();
        let mut names = (0..).map(|number| format!("{}_{number}", self.model.routines[routine].name));
        let name = names.find(|name| self.instances.iter().all(|own| own.name != *name)).expect("there are enough");
        self.instances.push(Instance {
            name,
            routine,
            returned: self.binary.types.returned(graph.start),
            room,
            spared: Spared { top: if is_root { STACK } else { graph.depth }, low: 0, high: 0 },
            graph,
            pointers,
            variables: Default::default(),
            nodes: [0, usize::MAX, usize::MAX].map(|point| Node { point, ..Node::default() }).into(),
            callees: BTreeSet::new(),
            is_root,
            is_reused: false,
            may_widen: false,
        });
        self.instances.len() - 1
    }

    /// At the start nothing is known but the stack pointer, and there is no arena.
    pub(super) fn add_root(&mut self) -> Result<(), Error> {
        let graph = Graph::new(self.binary, self.binary.program.entry, &mut self.graphs)?;
        self.add_instance(self.model.routines.len() - 1, graph, Vec::new(), STACK);
        let reasoner = &mut self.reasoner;
        let root = &mut self.instances[0];
        let words = reasoner.words;
        let [low, input] = ["low", "input"].map(|name| root.fixed_variable(name));
        let zero = reasoner.numeral(0);
        let none = reasoner.apply(words.nil, &[]);
        let terms = [
            (Slot::Model { depth: 0, variable: 0 }, reasoner.apply(words.initial_state, &[input])),
            (Slot::Arena, zero),
            (Slot::Register(RSP), reasoner.with_numeral(words.add, low, STACK)),
        ];
        let entry = &mut root.nodes[ENTRY];
        entry.scene = reasoner.apply(words.scene, &[self.file, none, zero, low]);
        entry.invariant = Some(Invariant { terms: terms.into(), ..Invariant::default() });
        entry.is_stale = true;
        Ok(())
    }

    /// Those that the program calls, each after its own callees.
    pub(super) fn used_instances(&self) -> Vec<usize> {
        fn visit(instances: &[Instance], own: usize, done: &mut Vec<usize>) {
            if !done.contains(&own) {
                instances[own].callees.iter().for_each(|&callee| visit(instances, callee, done));
                done.push(own);
            }
        }
        let mut done = Vec::new();
        visit(&self.instances, 0, &mut done);
        done
    }

    /// The first node that has work to do. The returns come last, and the entry is seen to by the callers.
    fn next_node(&self, instance: usize) -> Option<Whose> {
        let nodes = &self.instances[instance].nodes;
        let has_work = |&whose: &Whose| nodes[whose].is_stale || nodes[whose].has_news && whose != ENTRY;
        let is_inner = |&whose: &Whose| whose != SUCCESS && whose != FAILURE;
        let first = |wanted: &dyn Fn(&Whose) -> bool| {
            (0..nodes.len()).filter(wanted).min_by_key(|&whose| (nodes[whose].point, whose))
        };
        first(&|whose| has_work(whose) && is_inner(whose))
            .or_else(|| first(&|&whose| nodes[whose].is_waiting))
            .or_else(|| first(&has_work))
    }

    pub(super) fn analyse(&mut self, instance: usize) {
        (self.job.progress)(&format!("looking into {}", self.model.routines[self.instances[instance].routine].name));
        let exits = |this: &Self| {
            let own = &this.instances[instance];
            ([SUCCESS, FAILURE].map(|exit| own.nodes[exit].invariant.clone()), own.spared)
        };
        let old = exits(self);
        while let Some(whose) = self.next_node(instance) {
            if whose != ENTRY && std::mem::take(&mut self.instances[instance].nodes[whose].has_news) {
                self.update(instance, whose);
            } else if std::mem::take(&mut self.instances[instance].nodes[whose].is_stale)
                && whose != SUCCESS
                && whose != FAILURE
            {
                self.follow_from(instance, whose, false);
            } else if self.instances[instance].nodes[whose].is_waiting {
                self.follow_from(instance, whose, true);
            }
        }
        if exits(self) != old {
            let callers: Vec<_> = self.instances[instance].nodes[ENTRY].arrivals.keys().copied().collect();
            callers.into_iter().for_each(|(caller, whose)| self.instances[caller].nodes[whose].is_stale = true);
        }
    }

    fn follow_from(&mut self, instance: usize, whose: Whose, may_widen: bool) {
        self.instances[instance].may_widen = may_widen || whose == ENTRY;
        self.withdraw(instance, whose);
        let spared = self.instances[instance].spared;
        if self.instances[instance].nodes[whose].invariant.is_some() {
            self.paths_from(instance, whose).expect("a failure only ends its path");
        }
        // What the routine changes of its caller's stack is in each of its statements.
        if self.instances[instance].spared != spared {
            self.instances[instance].nodes.iter_mut().for_each(|node| node.is_stale |= node.invariant.is_some());
        }
    }

    /// Takes back the paths from a node.
    fn withdraw(&mut self, instance: usize, whose: Whose) {
        self.instances[instance].nodes[whose].failures.clear();
        self.instances[instance].nodes[whose].is_waiting = false;
        for node in self.instances.iter_mut().flat_map(|own| &mut own.nodes) {
            node.arrivals.remove(&(instance, whose));
        }
    }

    /// Forgets what has followed from a node's invariant, as that is to change.
    fn forget_after(&mut self, instance: usize, whose: Whose) {
        let nodes = &self.instances[instance].nodes;
        let mut later = vec![whose];
        let mut done = 0;
        while let Some(&from) = later.get(done) {
            let is_next = |&own: &Whose| {
                nodes[own].arrivals.contains_key(&(instance, from))
                    && (whose == ENTRY || nodes[own].point > nodes[whose].point)
            };
            let next: Vec<_> = (0..nodes.len()).filter(|own| is_next(own) && !later.contains(own)).collect();
            later.extend(next);
            done += 1;
        }
        for &own in &later[1..] {
            self.withdraw(instance, own);
        }
        for (own, node) in
            self.instances[instance].nodes.iter_mut().enumerate().filter(|own| later[1..].contains(&own.0))
        {
            node.arrivals.remove(&(instance, whose));
            node.has_news = true;
            if own > FAILURE || whose == ENTRY {
                node.invariant = None;
                node.history = History::default();
            }
        }
    }

    /// Makes a node's invariant cover its arrivals. It says whether that has changed it.
    pub(super) fn update(&mut self, instance: usize, whose: Whose) -> bool {
        let reasoner = &mut self.reasoner;
        let node = &mut self.instances[instance].nodes[whose];
        let mut arrivals = node.arrivals.values_mut().flatten();
        let is_covered = match &node.invariant {
            Some(invariant) => arrivals.all(|arrival| arrival.is_covered(reasoner, invariant)),
            None => arrivals.next().is_none(),
        };
        if is_covered {
            return false;
        } else if node.history.rounds >= MOST_ROUNDS {
            let own = &mut self.instances[instance];
            let point = own.graph.points.get(own.nodes[whose].point).unwrap_or(&own.graph.points[0]);
            own.nodes[whose].failures.push(point.site.failure(UNSETTLED));
            return false;
        }
        let invariant = self.guess(instance, whose);
        if self.instances[instance].nodes[whose].invariant.is_some() {
            self.forget_after(instance, whose);
        }
        let node = &mut self.instances[instance].nodes[whose];
        node.invariant = Some(invariant);
        node.is_stale = true;
        true
    }

    fn guess(&mut self, instance: usize, whose: Whose) -> Invariant {
        let fixed_facts = if whose == ENTRY { Vec::new() } else { self.statement(instance, ENTRY).facts };
        let reasoner = &mut self.reasoner;
        let model = &*self.model;
        let own = &mut self.instances[instance];
        let fixed = if whose == ENTRY { BTreeSet::new() } else { own.fixed() };
        let base = own.base();
        let mut node = std::mem::take(&mut own.nodes[whose]);
        let mut variables = std::mem::take(&mut own.variables);

        let splits_bytes = whose == FAILURE;
        let setting = Setting {
            variables: &mut variables,
            whose,
            names: node.names.clone(),
            fixed,
            fixed_facts,
            base,
            is_entry: whose == ENTRY,
            is_lost: whose > FAILURE && node.position.is_none(),
            splits_bytes,
        };
        let position = node.position.clone();
        let modelled = |reasoner: &mut Reasoner, new: &Invariant| match (&position, whose) {
            (_, ENTRY) => {
                let state = new.terms[&Slot::Model { depth: 0, variable: model.routines[own.routine].inputs }];
                Modelled { state, ..Modelled::default() }
            }
            (_, SUCCESS) => {
                let (result, state) = own.result(reasoner, model, new);
                let numbers = own.arguments()[..model.routines[own.routine].inputs].to_vec();
                Modelled { state, premises: vec![result], numbers, ..Modelled::default() }
            }
            (Some(position), _) => {
                let frames = own.frames(reasoner, model, position, new);
                let top = &frames[frames.len() - 1].0;
                Modelled {
                    state: top.state(model),
                    premises: frames.iter().flat_map(|own| own.1.clone()).collect(),
                    guesses: top.first_guards(reasoner, model),
                    numbers: frames.iter().rev().flat_map(|own| own.0.inputs(model)).collect(),
                    ok: None,
                }
            }
            (None, _) => Modelled {
                state: new.terms[&Slot::State],
                ok: own.returned.tag.map(|tag| tag.value),
                ..Modelled::default()
            },
        };
        let mut arrivals: Vec<_> = node.arrivals.values_mut().flatten().collect();
        arrivals.sort_by_key(|arrival| arrival.is_round);
        let invariant = join(reasoner, arrivals, node.invariant.as_ref(), &mut node.history, setting, modelled);
        own.variables = variables;
        own.nodes[whose] = node;
        invariant
    }

    pub(super) fn statement(&mut self, instance: usize, whose: Whose) -> super::routine::Statement {
        let own = &self.instances[instance];
        let place = self
            .place(own.graph.points.get(own.nodes[whose].point).map_or(own.graph.start, |point| point.site.address));
        self.instances[instance].statement(&mut self.reasoner, &self.model, whose, place)
    }
}
