//! The ends of paths within a routine: markers, loops that the model does not have, and returns.

use super::{Outcome, Trace, Walk};
use crate::logic::{Proof, Term};
use crate::program::RSP;
use crate::simulation::code::{ARGUMENTS, CALLEE_SAVED};
use crate::simulation::invariant::{Arrival, Slot, instance_of};
use crate::simulation::model::{Frame, Goal, Position};
use crate::simulation::reasoner::View;
use crate::simulation::routine::{FAILURE, Node, Pointer, SUCCESS, Statement};
use crate::simulation::variables::Whose;
use foldhash::HashMap;
use std::collections::BTreeMap;

/// What the model has at the end of a path.
#[derive(Default)]
pub(super) struct ModelPart {
    pub values: Vec<(Slot, Term, String, bool)>,
    /// Its premises, and that the machine's state is its own.
    pub proofs: Vec<Proof>,
    pub same_state: Option<Proof>,
}

/// What makes a path's description that of a statement.
pub(super) struct Fit {
    pub values: HashMap<Term, Term>,
    pub facts: Vec<Proof>,
    /// The first premises of `never_weaker`.
    weaker: [Proof; 3],
}

impl Walk<'_, '_> {
    pub(super) fn at_marker(&mut self, trace: Trace) -> Outcome {
        let graph = self.graph.clone();
        let model = self.simulation.model.clone();
        let view = self.view(&trace);
        let value = |(name, register): &(String, u8)| Some((name.clone(), view.registers[usize::from(*register)]?));
        let markers = graph.points[trace.point].markers.iter().rev();
        let named: Vec<(usize, Vec<_>)> = markers
            .filter_map(|marker| {
                Some((*model.by_name.get(&marker.name)?, marker.registers.iter().filter_map(value).collect()))
            })
            .collect();
        if named.is_empty() || trace.frames.is_err() {
            return self.arrive_lost(trace);
        }
        // The compiler may have copied a marker, so that the code passes it twice in a row.
        let may_stay = !trace.has_branched;
        let goals: Vec<_> =
            named.iter().map(|(routine, values)| Goal::Marker { routine: *routine, named: values, may_stay }).collect();
        self.reach(trace, &goals, &Self::at_marker, |walk, trace, reached| {
            let mut part = ModelPart { same_state: Some(reached.same_state), ..ModelPart::default() };
            for (depth, frame) in reached.frames.iter().enumerate() {
                let routine = &model.routines[frame.routine];
                let slot = |(variable, value): (usize, Term)| {
                    (
                        Slot::Model { depth, variable },
                        value,
                        routine.variables[variable].clone(),
                        routine.is_state(variable),
                    )
                };
                part.values.extend(frame.own_values(&model).map(slot));
                part.proofs.extend(&frame.proofs);
            }
            let whose = walk.node_at(&trace, Some(Frame::position(&reached.frames)));
            walk.arrive(trace, whose, part)
        })
    }

    pub(super) fn arrive_lost(&mut self, trace: Trace) -> Outcome {
        let whose = self.node_at(&trace, None);
        self.arrive(trace, whose, ModelPart::default())
    }

    fn node_at(&mut self, trace: &Trace, position: Option<Position>) -> Whose {
        let nodes = &mut self.simulation.instances[self.instance].nodes;
        let known =
            (FAILURE + 1..nodes.len()).find(|&own| nodes[own].point == trace.point && nodes[own].position == position);
        known.unwrap_or_else(|| {
            nodes.push(Node { point: trace.point, position, ..Node::default() });
            nodes.len() - 1
        })
    }

    /// For a routine that returns a `Result`, the formula that says that it is `Ok`.
    fn is_ok(&mut self, view: &View) -> Option<Result<Term, ()>> {
        let own = &self.simulation.instances[self.instance];
        let tag = own.returned.tag?;
        let reasoner = &mut self.simulation.reasoner;
        let words = reasoner.words;
        let value = match own.pointers.iter().find(|pointer| pointer.0 == ARGUMENTS[0]) {
            Some(&(_, Pointer::Stack(offset))) if own.returned.is_in_memory => {
                let found = reasoner.recall(view.stack, own.spared.top + offset + tag.offset, tag.width, false);
                found.map(|found| reasoner.child(found.formula, 4))
            }
            _ if own.returned.registers == 2 => view.registers[if tag.offset == 0 { 0 } else { 2 }],
            _ => view.registers[0].map(|whole| match tag.offset {
                0 => whole,
                bytes => reasoner.with_numeral(words.div, whole, 1 << (8 * bytes)),
            }),
        };
        let Some(value) = value else { return Some(Err(())) };
        // Above its lowest byte, a plain tag may have anything.
        let width = if tag.value < 2 { 1 } else { tag.width };
        let (value, _) = reasoner.reduce(value, 1 << (8 * width));
        let same = reasoner.with_numeral(words.eq, value, tag.value);
        Some(Ok(reasoner.signed(tag.means_ok, same)))
    }

    pub(super) fn at_return(&mut self, trace: Trace) -> Outcome {
        let view = self.view(&trace);
        if view.place != self.simulation.instances[self.instance].fixed_variable("back") {
            return self.fail(&trace, "the return address is not known");
        }
        match self.is_ok(&view) {
            None => {}
            Some(Err(())) => return self.fail(&trace, "it is not known whether this returns Ok"),
            Some(Ok(formula)) => match self.reasoner().decide(formula) {
                Some((true, _)) => {}
                Some((false, _)) => return self.arrive(trace, FAILURE, ModelPart::default()),
                None => {
                    let part = self.reasoner().undecided_part(formula);
                    return self.split(trace, part, &Self::at_return);
                }
            },
        }
        self.reach(trace, &[Goal::Return], &Self::at_return, |walk, trace, reached| {
            let routine = &walk.simulation.model.routines[reached.frames[0].routine];
            let slot = |(variable, &value): (usize, &Term)| {
                let is_state = variable == routine.results;
                (
                    Slot::Model { depth: 0, variable },
                    value,
                    if is_state { "t".into() } else { format!("result_{variable}") },
                    is_state,
                )
            };
            let values = reached.arguments[routine.inputs + 1..].iter().enumerate().map(slot).collect();
            let part =
                ModelPart { values, proofs: Vec::from_iter(reached.result), same_state: Some(reached.same_state) };
            walk.arrive(trace, SUCCESS, part)
        })
    }

    /// The end of a path, with these registers and cells of the machine.
    pub(super) fn arrival(
        &mut self,
        trace: &Trace,
        part: &ModelPart,
        registers: &[u8],
        cells: Vec<[i128; 2]>,
    ) -> Arrival {
        let view = self.view(trace);
        let mut values: BTreeMap<_, _> = part.values.iter().map(|own| (own.0, own.1)).collect();
        values.extend(part.same_state.is_none().then_some((Slot::State, view.state)));
        values.insert(Slot::Arena, view.arena);
        values
            .extend(registers.iter().filter_map(|&own| Some((Slot::Register(own), view.registers[usize::from(own)]?))));
        part.proofs.iter().for_each(|&proof| self.reasoner().remember(proof));
        let snapshot = self.reasoner().snapshot();
        Arrival {
            snapshot,
            values,
            stack: view.stack,
            distance: 0,
            cells,
            given: Vec::new(),
            scope: trace.scope.clone(),
            is_round: false,
        }
    }

    fn arrive(&mut self, trace: Trace, whose: Whose, part: ModelPart) -> Outcome {
        let view = self.view(&trace);
        let own = &mut self.simulation.instances[self.instance];
        let reasoner = &mut self.simulation.reasoner;
        let first_stack = own.fixed_variable("stack");
        reasoner.add_changes(&mut own.spared, view.stack, first_stack);
        let spared = own.spared;
        if view.registers[usize::from(RSP)].and_then(|pointer| reasoner.stack_offset(pointer)).is_none() {
            return self.fail(&trace, "the stack pointer is not known");
        }

        let live = self.graph.points.get(own.nodes[whose].point).map(|point| &point.live);
        let results = &[0, 2][..own.returned.registers];
        let is_kept = |register: &u8| match live {
            Some(live) => live.has_register(*register),
            None => *register == RSP || CALLEE_SAVED.contains(register) || results.contains(register),
        };
        let registers: Vec<_> = (0..16).filter(is_kept).collect();
        let mut cells = reasoner.cells(view.stack);
        cells.retain(|&[offset, width]| match offset < spared.top {
            true => live.is_some_and(|live| live.has_bytes(offset - spared.top, width)),
            false => offset < spared.high && spared.low < offset + width,
        });
        let is_round = own.nodes[whose].point <= own.nodes[self.from].point && self.from > FAILURE;
        let given = vec![(own.variables.named(whose, "stack"), view.stack)];
        let arrival = Arrival { given, is_round, ..self.arrival(&trace, &part, &registers, cells) };

        if self.is_proving() {
            let statement = self.simulation.statement(self.instance, whose);
            let fit = self.fit(&trace, (self.instance, whose), &statement, &arrival, &part)?;
            let there = self.simulation.use_node(self.instance, whose, &fit.values, &fit.facts, self.hypotheses);
            return Ok(self.weakened(&trace, &fit, there));
        }
        let node = &mut self.simulation.instances[self.instance].nodes[whose];
        node.scene = view.scene;
        node.names = part.values.into_iter().map(|(slot, _, name, is_state)| (slot, (name, is_state))).collect();
        node.arrivals.entry((self.instance, self.from)).or_default().push(arrival);
        node.has_news = true;
        self.decided(&trace)
    }

    /// Shows what a node's statement assumes.
    pub(super) fn fit(
        &mut self,
        trace: &Trace,
        (instance, whose): (usize, Whose),
        statement: &Statement,
        arrival: &Arrival,
        part: &ModelPart,
    ) -> Result<Fit, crate::Failure> {
        let view = self.view(trace);
        let site = &self.graph.points[trace.point].site;
        let reasoner = &mut self.simulation.reasoner;
        let invariant = self.simulation.instances[instance].nodes[whose].invariant.as_ref();
        let missing = |what: String| site.failure(&format!("this path does not give the invariant's {what}"));
        let mut values =
            invariant.and_then(|own| arrival.substitution(reasoner, own)).ok_or_else(|| missing("values".into()))?;
        let mut facts = Vec::new();
        for &fact in &statement.facts {
            let proof = instance_of(reasoner, fact, &mut values);
            facts.push(proof.ok_or_else(|| missing(reasoner.show(values.get(&fact).copied().unwrap_or(fact))))?);
        }

        let none = reasoner.apply(reasoner.words.nil, &[]);
        let mut registers = reasoner.by("weaker_registers_by_being_the_same", &[], &[("R", none)]);
        let descriptions: Vec<_> = reasoner.logic.terms.items(reasoner.child(trace.view, 1)).collect();
        for number in (0..16).rev() {
            let own = [("d", descriptions[number])];
            let wanted =
                statement.view.registers[number].map(|term| reasoner.logic.terms.instantiate(term, &mut values));
            registers = match (view.registers[number], wanted) {
                (held, wanted) if held == wanted => reasoner.by("weaker_by_keeping", &[registers], &own),
                (_, None) => reasoner.by("weaker_registers_by_losing_one", &[registers], &own),
                (held, Some(wanted)) => {
                    let same = held.and_then(|held| reasoner.congruent(held, wanted));
                    let same = same.ok_or_else(|| missing(crate::program::REGISTERS[number].into()))?;
                    reasoner.by("weaker_by_restating", &[same, registers], &[])
                }
            };
        }
        let arena = reasoner.logic.terms.instantiate(statement.view.arena, &mut values);
        let arena = reasoner.equal(view.arena, arena).ok_or_else(|| missing("arena".into()))?;
        let state = part.same_state.unwrap_or_else(|| reasoner.refl(view.state));
        Ok(Fit { values, facts, weaker: [registers, arena, state] })
    }

    /// The path's goal, from that of the statement which it fits.
    pub(super) fn weakened(&mut self, trace: &Trace, fit: &Fit, there: Proof) -> Proof {
        let flags = self.view(trace).flags;
        self.by("never_weaker", &[&fit.weaker[..], &[there]].concat(), &[("F", flags)])
    }
}
