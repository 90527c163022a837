//! System calls: the exit, the mapping of the arena, reads, and those that change nothing that is known.

use super::{Outcome, Trace, Walk};
use crate::logic::{Proof, Solver, Term};
use crate::simulation::model::{Goal, Model};
use crate::simulation::reasoner::{View, WORD};

const READ: i128 = 0;
const MMAP: i128 = 9;
const EXIT_GROUP: i128 = 231;
const READ_AND_WRITE: i128 = 3;

// The registers of a call's number and of its first arguments.
const RAX: i128 = 0;
const RDI: i128 = 7;
const RSI: i128 = 6;
const RDX: i128 = 2;

impl Walk<'_, '_> {
    pub(super) fn system_call(&mut self, trace: Trace) -> Outcome {
        let view = self.view(&trace);
        let number = |register: i128| self.simulation.reasoner.number(view.registers[register as usize]?);
        let has_arena = self.simulation.reasoner.child(view.scene, 1) == self.simulation.reasoner.layout.name;
        match number(RAX) {
            None => self.fail(&trace, "the number of this system call is not known"),
            Some(EXIT_GROUP) => self.exit(trace),
            Some(READ) => self.read(trace),
            Some(MMAP) if !has_arena && number(RDX) == Some(READ_AND_WRITE) => self.map_arena(trace),
            Some(_) => self.harmless(trace),
        }
    }

    /// `has_exactly` for each of these registers.
    fn arguments<const N: usize>(&mut self, past: Term, registers: [i128; N]) -> [Proof; N] {
        let reasoner = self.reasoner();
        registers.map(|register| {
            let given = [Some(past), Some(reasoner.numeral(register)), None];
            reasoner.solve(reasoner.words.has_exactly, &given).expect("it has a value")
        })
    }

    /// `follows` for the call.
    fn follows(&mut self, trace: &Trace) -> Term {
        let fetched = self.fetched(trace);
        let past = self.past(trace);
        let steps = self.hypotheses.later.own;
        let reasoner = self.reasoner();
        reasoner.apply(reasoner.words.follows, &[steps, past, reasoner.child(fetched.formula, 2)])
    }

    fn conclude(&mut self, trace: &Trace, lemma: &str, premises: &[Proof]) -> Outcome {
        let fetched = self.fetched(trace);
        let goal = self.follows(trace);
        let follows = self.reasoner().logic.by_for(lemma, premises, goal);
        Ok(self.by("never_following", &[fetched, follows, trace.steps.within], &[]))
    }

    /// `A. variables (condition -> never ...)`, for the view after a call with this result.
    fn after_call(
        &mut self,
        trace: Trace,
        variables: &[Term],
        condition: Term,
        result: Term,
        view: &View,
        then: impl FnOnce(&mut Self, &mut Trace, Proof),
    ) -> Outcome {
        let mut proof = self.supposing(condition, |walk, fact| {
            let mut trace = Trace { steps: walk.hypotheses.later, ..trace };
            then(walk, &mut trace, fact);
            let reasoner = walk.reasoner();
            let words = reasoner.words;
            let view = reasoner.view_term(view);
            let mut parts = reasoner.children(view);
            let unknown = reasoner.apply(words.unknown, &[]);
            let changes = [(0, reasoner.apply(words.known, &[result])), (1, unknown), (11, unknown)];
            let replaced = changes.map(|(register, description)| {
                let given = [Some(parts[1]), Some(reasoner.numeral(register)), Some(description), None];
                let proof = reasoner.solve(words.replaces, &given).expect("there are sixteen registers");
                parts[1] = reasoner.child(proof.formula, 3);
                proof
            });
            let view = reasoner.apply(words.view, &parts);
            let rest = walk.in_range(Trace { view, ..trace }, &[fact], |walk, trace| walk.onward(trace, 0, view))?;
            Ok(walk.by("never_returned", &[&replaced[..], &[rest]].concat(), &[]))
        })?;
        for &variable in variables.iter().rev() {
            proof = self.reasoner().generalize(proof, variable);
        }
        Ok(proof)
    }

    /// The same for a call that has failed, with `result` for its error.
    fn after_failure(&mut self, trace: Trace, result: Term, view: &View) -> Outcome {
        let reasoner = self.reasoner();
        let has_failed = reasoner.apply(reasoner.words.is_failure, &[result]);
        self.after_call(trace, &[result], has_failed, result, view, |_, _, _| {})
    }

    fn harmless(&mut self, mut trace: Trace) -> Outcome {
        let past = self.past(&trace);
        let result = self.fresh(&mut trace, "result");
        let [number] = self.arguments(past, [RAX]);
        let reasoner = self.reasoner();
        let words = reasoner.words;
        let [reads, one, other] = [READ, 60, EXIT_GROUP].map(|own| {
            let same = reasoner.with_numeral(words.eq, reasoner.child(number.formula, 2), own);
            reasoner.signed(false, same)
        });
        let goes_on = reasoner.apply(words.and, &[one, other]);
        let (Some(reads), Some(goes_on)) = (reasoner.prove(reads), reasoner.prove(goes_on)) else {
            return self.fail(&trace, "only exit_group may end the program");
        };
        let small = reasoner.with_numeral(words.lt, result, WORD);
        let view = reasoner.view(past);
        let rest = self.after_call(trace.clone(), &[result], small, result, &view, |_, _, _| {})?;
        self.conclude(&trace, "follows_harmless_call", &[number, reads, goes_on, rest])
    }

    fn map_arena(&mut self, mut trace: Trace) -> Outcome {
        let past = self.past(&trace);
        let page = self.fresh(&mut trace, "page");
        let [number, rights, extent] = self.arguments(past, [RAX, RDX, RSI]);
        let reasoner = self.reasoner();
        let words = reasoner.words;
        let view = reasoner.view(past);
        let (length, size, zero) =
            (reasoner.child(extent.formula, 2), reasoner.numeral(reasoner.layout.size), reasoner.numeral(0));
        let parts = [reasoner.apply(words.le, &[size, length]), reasoner.apply(words.lt, &[zero, size])];
        let fits = reasoner.apply(words.and, &parts);
        let (Some(fits), Some(tidy)) = (reasoner.prove(fits), reasoner.layout_is_tidy()) else {
            return self.fail(&trace, "this mapping may be too small for the arena and one more page");
        };

        let arena = reasoner.times(4096, page);
        let end = reasoner.apply(words.add, &[arena, length]);
        let parts = [reasoner.apply(words.lt, &[zero, page]), reasoner.with_numeral(words.le, end, 1 << 47)];
        let is_mapped = reasoner.apply(words.and, &parts);
        let scene = reasoner.apply(
            words.scene,
            &[reasoner.child(view.scene, 0), reasoner.layout.name, size, reasoner.child(view.scene, 3)],
        );
        let mapped = View { scene, arena, ..view.clone() };
        let success = self.after_call(trace.clone(), &[page], is_mapped, arena, &mapped, |_, _, _| {})?;
        let failure = self.after_failure(trace.clone(), page, &view)?;
        self.conclude(&trace, "follows_mapping", &[number, rights, extent, fits, tidy, success, failure])
    }

    fn read(&mut self, trace: Trace) -> Outcome {
        self.reach(trace, &[Goal::Call(Model::RECEIVES)], &Self::read, |walk, mut trace, reached| {
            let past = walk.past(&trace);
            let [count, after] = ["count", "s"].map(|name| walk.fresh(&mut trace, name));
            let registers = walk.arguments(past, [RAX, RDI, RSI, RDX]);
            let reasoner = walk.reasoner();
            let words = reasoner.words;
            let view = reasoner.view(past);
            let [_, file, address, free] = registers.map(|own| reasoner.child(own.formula, 2));
            let [left, buffer, source, start, room, state] =
                reached.arguments[..].try_into().expect("receives has these");
            let (place, has_place) = match reasoner.buffer(view.arena, address) {
                Ok((place, has_place, _)) if place.variable == buffer => (place, has_place),
                Ok(_) | Err(None) => return walk.fail(&trace, "this reads into another array than the model does"),
                Err(Some(doubt)) => return walk.fail(&trace, &doubt),
            };
            let offset = reasoner.with_numeral(words.add, start, place.start);
            let [descriptor, target, end] = [
                reasoner.with_numeral(words.modulo, file, 1 << 32),
                reasoner.apply(words.add, &[view.arena, offset]),
                reasoner.apply(words.add, &[start, room]),
            ];
            let conditions = [
                reasoner.with_numeral(words.eq, left, 0),
                reasoner.apply(words.eq, &[source, descriptor]),
                reasoner.apply(words.eq, &[address, target]),
                reasoner.apply(words.eq, &[room, free]),
                reasoner.with_numeral(words.lt, start, place.count),
                reasoner.with_numeral(words.le, end, place.count),
            ];
            let mut premises = [&registers[..], &[has_place, reached.same_state]].concat();
            for condition in conditions {
                let Some(proof) = walk.reasoner().prove(condition) else {
                    let message = format!("this read may not be the model's: {}", walk.reasoner().show(condition));
                    return walk.fail(&trace, &message);
                };
                premises.push(proof);
            }

            let reasoner = walk.reasoner();
            let received = reasoner.apply(words.receives, &[left, buffer, source, start, room, state, count, after]);
            let is_short = reasoner.apply(words.le, &[count, room]);
            let condition = reasoner.apply(words.and, &[received, is_short]);
            let resume = |walk: &mut Self, trace: &mut Trace, both| {
                let [received, _] = walk.reasoner().conjuncts(both);
                let mut frames = reached.frames;
                frames.last_mut().expect("it has called").resume(
                    &walk.simulation.reasoner,
                    &walk.simulation.model,
                    received,
                );
                trace.frames = Ok(frames);
            };
            premises.push(walk.after_call(
                trace.clone(),
                &[count, after],
                condition,
                count,
                &View { state: after, ..view.clone() },
                resume,
            )?);
            premises.push(walk.after_failure(trace.clone(), count, &view)?);
            walk.conclude(&trace, "follows_reading", &premises)
        })
    }

    fn exit(&mut self, trace: Trace) -> Outcome {
        let past = self.past(&trace);
        let [number] = self.arguments(past, [RAX]);
        let reasoner = self.reasoner();
        let words = reasoner.words;
        let operand = [reasoner.apply(words.register, &[]), reasoner.numeral(RDI)];
        let given = [Some(past), Some(reasoner.numeral(1)), Some(reasoner.logic.terms.tuple(&operand)), None];
        let status = reasoner.solve(words.has_value, &given).expect("it has a value");
        let code = reasoner.with_numeral(words.modulo, reasoner.child(status.formula, 3), 256);
        let is_zero = reasoner.with_numeral(words.eq, code, 0);
        match reasoner.decide(is_zero) {
            Some((false, other)) => self.conclude(&trace, "follows_exiting", &[number, status, other]),
            None => self.split(trace, is_zero, &Self::exit),
            Some(_) if !self.simulation.instances[self.instance].is_root => {
                self.fail(&trace, "a routine may not exit with 0")
            }
            Some(_) => self.reach(trace, &[Goal::Return], &Self::exit, |walk, trace, reached| {
                let (Some(refusal), Some(result)) = (walk.hypotheses.refusal, reached.result) else {
                    return walk.decided(&trace);
                };
                let accepted = walk.by(crate::simulation::ACCEPTS, &[result], &[]);
                let absurd = walk.by("absurd", &[accepted, refusal], &[]);
                let goal = walk.goal(&trace);
                Ok(walk.by("false_elim", &[absurd], &[("p", goal)]))
            }),
        }
    }
}
