//! Calls. One of a routine goes by the routine's contract, and any other is followed into the callee.

use super::arrival::ModelPart;
use super::{Outcome, Trace, Walk};
use crate::logic::{Proof, Solver, Term};
use crate::program::RSP;
use crate::simulation::code::{ARGUMENTS, CALLEE_SAVED, Graph, OBJECT};
use crate::simulation::invariant::{Arrival, Slot};
use crate::simulation::model::{Goal, Reached};
use crate::simulation::routine::{ENTRY, FAILURE, Pointer, SUCCESS};
use crate::simulation::variables::Whose;
use foldhash::HashMap;
use std::rc::Rc;

impl Walk<'_, '_> {
    pub(super) fn call(&mut self, trace: Trace) -> Outcome {
        let fetched = self.fetched(&trace);
        let within = trace.steps.within;
        let past = self.past(&trace);
        let reasoner = self.reasoner();
        let words = reasoner.words;
        let Some(pushed) = reasoner.solve(words.stacks, &[Some(past), Some(reasoner.child(past, 0)), None]) else {
            return self.fail(&trace, "this may leave the stack");
        };
        let mut parts = reasoner.children(reasoner.child(pushed.formula, 2));
        parts[0] = reasoner.child(fetched.formula, 4);
        let view = reasoner.apply(words.view, &parts);
        let rest = self.onward(trace, 0, view)?;
        Ok(self.by("never_calling", &[fetched, pushed, rest, within], &[]))
    }

    /// At the first instruction of a routine, after a call or a jump.
    pub(super) fn enter(&mut self, trace: Trace) -> Outcome {
        let graph = self.point(&trace).callee.clone().expect("it is a routine");
        let name = &self.simulation.binary.routines[&graph.start];
        let Some(&routine) = self.simulation.model.by_name.get(name) else {
            return self.fail(&trace, &format!("the model does not use a routine named {name}"));
        };
        self.reach(trace, &[Goal::Call(routine)], &Self::enter, |walk, trace, reached| {
            walk.use_contract(trace, routine, graph, reached)
        })
    }

    /// Finds or adds the instance of the routine for where this path's pointers point. `top` is the return address's offset.
    fn callee(&mut self, trace: &Trace, routine: usize, graph: Rc<Graph>, part: &ModelPart, top: i128) -> usize {
        let view = self.view(trace);
        let reasoner = self.reasoner();
        let mut pointers = Vec::new();
        for register in ARGUMENTS.into_iter().filter(|&own| graph.points[0].live.has_register(own)) {
            let Some(value) = view.registers[usize::from(register)] else { continue };
            let on_stack = reasoner.stack_offset(value).map(|offset| Pointer::Stack(offset - top));
            let in_arena = || reasoner.arena_offset(view.arena, value)?.as_constant().map(Pointer::Arena);
            pointers.extend(on_stack.or_else(in_arena).map(|pointer| (register, pointer)));
        }
        let available = reasoner.stack_room().1 - top;
        let instances = &self.simulation.instances;
        let is_alike = |&own: &usize| instances[own].graph.start == graph.start && instances[own].pointers == pointers;
        let (old, new): (Vec<_>, Vec<_>) =
            (0..instances.len()).filter(is_alike).partition(|&own| instances[own].is_reused);
        let covering = old.into_iter().find(|&own| self.is_covered(trace, part, own, top));
        covering.or(new.first().copied()).unwrap_or_else(|| {
            let reach = pointers.iter().map(|own| if let Pointer::Stack(offset) = own.1 { offset } else { 0 }).max();
            let room = graph.depth + available.min(reach.unwrap_or(0) + OBJECT);
            self.simulation.add_instance(routine, graph, pointers, room)
        })
    }

    /// Whether a contract that cannot change serves for this call.
    fn is_covered(&mut self, trace: &Trace, part: &ModelPart, callee: usize, top: i128) -> bool {
        let mut arrival = self.arrival_at_entry(trace, part, callee, top);
        let entry = self.simulation.instances[callee].nodes[ENTRY].invariant.as_ref();
        entry.is_some_and(|invariant| arrival.is_covered(&mut self.simulation.reasoner, invariant))
    }

    fn use_contract(&mut self, trace: Trace, routine: usize, graph: Rc<Graph>, reached: Reached) -> Outcome {
        let view = self.view(&trace);
        let top = view.registers[usize::from(RSP)].and_then(|pointer| self.reasoner().stack_offset(pointer));
        let Some(top) = top.filter(|&top| top >= graph.depth) else {
            return self.fail(&trace, "this may leave the stack");
        };
        let own = &self.simulation.model.routines[routine];
        let slot = |(variable, &value): (usize, &Term)| {
            (Slot::Model { depth: 0, variable }, value, own.variables[variable].clone(), variable == own.inputs)
        };
        let values = reached.arguments.iter().enumerate().map(slot).collect();
        let part = ModelPart { values, proofs: Vec::new(), same_state: Some(reached.same_state) };
        let callee = self.callee(&trace, routine, graph, &part, top);
        let arrival = self.arrival_at_entry(&trace, &part, callee, top);
        let mut fit = None;
        let values = if self.is_proving() {
            let statement = self.simulation.statement(callee, ENTRY);
            let mut values = fit.insert(self.fit(&trace, (callee, ENTRY), &statement, &arrival, &part)?).values.clone();
            values.retain(|&term, _| self.simulation.reasoner.head(term).is_none());
            values
        } else {
            let is_ready = self.simulation.instances[callee].is_reused || self.widen(callee, &trace, &part, top);
            let Some(values) = is_ready.then(|| self.entry_values(callee, &arrival)).flatten() else {
                return self.decided(&trace);
            };
            values
        };
        let mut exits = Vec::new();
        for exit in [SUCCESS, FAILURE] {
            if self.simulation.instances[callee].nodes[exit].invariant.is_some() {
                exits.push(self.come_back(trace.clone(), callee, exit, values.clone(), &reached)?);
            }
        }
        let Some(fit) = fit else { return self.decided(&trace) };
        let there = self.simulation.use_routine(callee, &values, &fit.facts, &exits, trace.steps.own);
        Ok(self.weakened(&trace, &fit, there))
    }

    fn arrival_at_entry(&mut self, trace: &Trace, part: &ModelPart, callee: usize, top: i128) -> Arrival {
        let view = self.view(trace);
        let reasoner = &mut self.simulation.reasoner;
        let back = reasoner.recall(view.stack, top, 8, true).expect("any cell has a value");
        let own = &mut self.simulation.instances[callee];
        let distance = top - own.spared.top;
        let base = reasoner.with_numeral(reasoner.words.add, reasoner.stack_room().0, distance);
        let given = [
            ("base", base),
            ("stack", view.stack),
            ("back", reasoner.child(back.formula, 4)),
            ("low", reasoner.child(view.scene, 3)),
        ];
        let given = given.map(|(name, value)| (own.fixed_variable(name), value)).into();

        let live = &own.graph.points[0].live;
        let arguments = ARGUMENTS.into_iter().filter(|&register| live.has_register(register));
        let registers: Vec<_> = arguments.chain(CALLEE_SAVED).chain([RSP]).collect();
        let is_lent = |offset: i128| {
            own.pointers
                .iter()
                .any(|own| matches!(own.1, Pointer::Stack(start) if (start..start + OBJECT).contains(&offset)))
        };
        let is_result = |offset: i128| match own.pointers.first() {
            Some(&(register, Pointer::Stack(start))) => {
                register == ARGUMENTS[0] && own.returned.is_in_memory && offset >= start
            }
            _ => false,
        };
        let mut cells = reasoner.cells(view.stack);
        cells.retain(|&[offset, width]| {
            let offset = offset - top;
            offset >= 8
                && (live.has_bytes(offset, width)
                    || is_lent(offset)
                        && !(is_result(offset)
                            && own.pointers.iter().skip(1).all(|own| matches!(own.1, Pointer::Arena(_)))))
        });
        cells.iter_mut().for_each(|cell| cell[0] -= distance);
        Arrival { distance, given, scope: Default::default(), ..self.arrival(trace, part, &registers, cells) }
    }

    /// Makes the callee's contract cover this call, unless that has to wait.
    fn widen(&mut self, callee: usize, trace: &Trace, part: &ModelPart, top: i128) -> bool {
        let source = (self.instance, self.from);
        let [kept, mut arrival] = [(); 2].map(|()| self.arrival_at_entry(trace, part, callee, top));
        let scene = self.view(trace).scene;
        let simulation = &mut *self.simulation;
        let mut parts = simulation.reasoner.children(scene);
        parts[3] = simulation.instances[callee].fixed_variable("low");
        let entry = &mut simulation.instances[callee].nodes[ENTRY];
        entry.scene = simulation.reasoner.apply(simulation.reasoner.words.scene, &parts);
        entry.names = part.values.iter().cloned().map(|(slot, _, name, is_state)| (slot, (name, is_state))).collect();
        entry.arrivals.entry(source).or_default().push(kept);

        let here = simulation.reasoner.snapshot();
        let invariant = simulation.instances[callee].nodes[ENTRY].invariant.as_ref();
        if !invariant.is_some_and(|invariant| arrival.is_covered(&mut simulation.reasoner, invariant)) {
            if !simulation.instances[source.0].may_widen {
                simulation.instances[source.0].nodes[source.1].is_waiting = true;
                return false;
            }
            let is_first = simulation.instances[callee].nodes[ENTRY].arrivals[&source].len() == 1;
            let was_stale = simulation.instances[source.0].nodes[source.1].is_stale;
            simulation.update(callee, ENTRY);
            simulation.analyse(callee);
            // This path goes on with the new contract, but an earlier one from the same node has had the old.
            simulation.instances[source.0].nodes[source.1].is_stale &= was_stale || !is_first;
        }
        simulation.reasoner.restore(here);
        true
    }

    /// The values that a call has for the variables of the callee's entry.
    fn entry_values(&mut self, callee: usize, arrival: &Arrival) -> Option<HashMap<Term, Term>> {
        let simulation = &mut *self.simulation;
        simulation.instances[self.instance].callees.insert(callee);
        let invariant = simulation.instances[callee].nodes[ENTRY].invariant.as_ref().expect("it has been called");
        arrival.substitution(&mut simulation.reasoner, invariant)
    }

    /// Goes on after the callee has taken one of its exits. It gives that the steps are in the exit's class.
    fn come_back(
        &mut self,
        mut trace: Trace,
        callee: usize,
        exit: Whose,
        mut values: HashMap<Term, Term>,
        reached: &Reached,
    ) -> Outcome {
        let statement = self.simulation.statement(callee, exit);
        let results = self.simulation.own_variables(callee, exit);
        for &variable in &results {
            let name = self.simulation.instances[callee].variables.names[&variable].clone();
            values.insert(variable, self.fresh(&mut trace, &name));
        }
        let fresh: Vec<_> = results.iter().map(|variable| values[variable]).collect();
        let reasoner = self.reasoner();
        let view = reasoner.view_term(&statement.view);
        let all = reasoner.conjunction(&statement.facts);
        let [view, all] = [view, all].map(|term| reasoner.logic.terms.instantiate(term, &mut values));

        let mut proof = self.supposing(all, |walk, all| {
            let facts: Vec<Proof> = walk.reasoner().take_apart(all);
            trace.frames = match facts.last().filter(|_| exit == SUCCESS) {
                Some(&result) => {
                    let mut frames = reached.frames.clone();
                    frames.last_mut().expect("it has called").resume(
                        &walk.simulation.reasoner,
                        &walk.simulation.model,
                        result,
                    );
                    Ok(frames)
                }
                None => {
                    Err(Rc::new(walk.point(&trace).site.failure("the program may succeed after this call has failed")))
                }
            };
            walk.in_range(Trace { view, ..trace }, &facts, |walk, trace| {
                let is_tail = walk.point(&trace).site.calls.is_empty();
                if is_tail { walk.at_return(trace) } else { walk.onward(trace, 0, view) }
            })
        })?;
        if !self.is_proving() {
            return Ok(proof);
        }
        for &variable in fresh.iter().rev() {
            proof = self.reasoner().generalize(proof, variable);
        }
        Ok(self.simulation.enter_class(callee, exit, proof))
    }
}
