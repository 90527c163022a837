//! One instruction of a path.

use super::blame::Deed;
use super::{Outcome, Trace, Walk};
use crate::logic::{Proof, Solver, Term};
use crate::simulation::code::{CALLEE_SAVED, registers_read};
use crate::simulation::reasoner::{View, WORD};
use crate::{Instruction, Operand};
use std::rc::Rc;

/// The code of the condition that there is a carry.
const CARRY: u8 = 2;

/// The condition that an instruction depends on.
fn condition_code(instruction: &Instruction) -> Option<u8> {
    match (instruction.operation, instruction.variant) {
        ("JUMP_IF" | "MOVE_IF" | "SET_IF", code) => Some(code),
        ("ARITHMETIC", 2 | 3) => Some(CARRY),
        _ => None,
    }
}

/// The number of the operand that is loaded from memory, and its width.
fn loaded_operand(instruction: &Instruction) -> Option<(usize, u8)> {
    let index = instruction.operands.iter().position(|own| matches!(own, Operand::Memory { .. }))?;
    match instruction.operation {
        "LEA" => None,
        "ZERO_EXTEND" | "SIGN_EXTEND" => Some((index, instruction.variant)),
        _ => (index > 0 || instruction.only_compares()).then_some((index, instruction.width)),
    }
}

impl Walk<'_, '_> {
    pub(super) fn step(&mut self, mut trace: Trace) -> Outcome {
        let instruction = self.point(&trace).instruction;
        let view = self.view(&trace);
        let is_routine = self.point(&trace).callee.is_some();
        let needed = if is_routine { CALLEE_SAVED.into() } else { registers_read(&instruction, true) };
        if let Some(register) = needed.into_iter().find(|&own| view.registers[usize::from(own)].is_none()) {
            return self.name_register(trace, register);
        } else if is_routine {
            return self.enter(trace);
        }
        if let Some(first_case) = self.first_case(&instruction, &view) {
            trace.deeds.push((trace.point, Deed::Tested(first_case)));
            return self.split(trace, first_case, &Self::step);
        }
        if let Some(meaning) =
            condition_code(&instruction).and_then(|code| self.reasoner().condition(view.flags, code.into()))
        {
            let condition = self.reasoner().child(meaning.formula, 2);
            if self.reasoner().decide(condition).is_none() {
                let part = self.reasoner().undecided_part(condition);
                trace.deeds.push((trace.point, Deed::Tested(part)));
                return self.split(trace, part, &Self::step);
            }
        }
        mm0_library::recurse(|| match instruction.operation {
            "JUMP" | "JUMP_IF" => self.jump(trace, &view),
            "CALL" => self.call(trace),
            "SYSCALL" => self.system_call(trace),
            _ => self.ordinary(trace),
        })
    }

    /// A constant whose bit is tested is a set of cases. They are taken one at a time, and this says that it is the lowest.
    fn first_case(&mut self, instruction: &Instruction, view: &View) -> Option<Term> {
        let ("BIT", 4, [Operand::Register(set), Operand::Register(case), _]) =
            (instruction.operation, instruction.variant, instruction.operands)
        else {
            return None;
        };
        let reasoner = self.reasoner();
        reasoner.constant(view.registers[usize::from(set)]?)?;
        let case = reasoner.with_numeral(
            reasoner.words.modulo,
            view.registers[usize::from(case)]?,
            8 * i128::from(instruction.width),
        );
        let form = reasoner.linear(case);
        let least = reasoner.least(&form).filter(|&least| Some(least) != reasoner.greatest(&form));
        if least.is_none() {
            reasoner.note_bounds(&form, true);
        }
        Some(reasoner.with_numeral(reasoner.words.le, case, least?))
    }

    /// Gives a variable to a register of which nothing is known.
    fn name_register(&mut self, mut trace: Trace, register: u8) -> Outcome {
        let variable = self.fresh(&mut trace, crate::program::REGISTERS[usize::from(register)]);
        let reasoner = self.reasoner();
        let words = reasoner.words;
        let mut parts = reasoner.children(trace.view);
        let given = [
            Some(parts[1]),
            Some(reasoner.numeral(register.into())),
            Some(reasoner.apply(words.known, &[variable])),
            None,
        ];
        let replaced = reasoner.solve(words.replaces, &given).expect("there are sixteen registers");
        parts[1] = reasoner.child(replaced.formula, 3);
        trace.view = reasoner.apply(words.view, &parts);
        let small = reasoner.with_numeral(words.lt, variable, WORD);
        let proof = self.assuming(small, |walk| {
            let proof = walk.step(trace)?;
            Ok(walk.by("never_replaced", &[replaced, proof], &[]))
        })?;
        let all = self.reasoner().generalize(proof, variable);
        Ok(self.by("never_naming", &[all], &[]))
    }

    /// The view with the address of the next instruction.
    pub(super) fn past(&mut self, trace: &Trace) -> Term {
        let point = self.point(trace);
        let next = point.site.address + u64::from(point.instruction.size);
        self.view_at(trace.view, next)
    }

    fn view_at(&mut self, view: Term, address: u64) -> Term {
        let place = self.simulation.place(address);
        let reasoner = self.reasoner();
        let mut parts = reasoner.children(view);
        parts[0] = place;
        reasoner.apply(reasoner.words.view, &parts)
    }

    /// The trace after its instruction, at one of the successors.
    pub(super) fn onward(&mut self, trace: Trace, successor: usize, view: Term) -> Outcome {
        let trace = Trace { view, steps: self.hypotheses.later, ..trace };
        let Some(&point) = self.point(&trace).successors.get(successor) else {
            return self.fail(&trace, "this goes on where no code is expected");
        };
        let place = self.simulation.place(self.graph.points[point].site.address);
        if self.reasoner().child(view, 0) != place {
            return self.fail(&trace, "the return address is not known");
        }
        self.go_on(Trace { point, ..trace })
    }

    /// `runs` or `jumps` for the path's instruction.
    pub(super) fn fetched(&self, trace: &Trace) -> Proof {
        let address = self.point(trace).site.address;
        self.simulation.lemmas.instructions[&address]
    }

    fn jump(&mut self, trace: Trace, view: &View) -> Outcome {
        let point = self.point(&trace);
        let instruction = point.instruction;
        let target = instruction.target(point.site.address + u64::from(instruction.size));
        let fetched = self.fetched(&trace);
        let within = trace.steps.within;
        let taken = self.view_at(trace.view, target);
        let passed = self.past(&trace);
        if instruction.operation == "JUMP" {
            let rest = self.onward(trace, 0, taken)?;
            return Ok(self.by("never_going", &[fetched, rest, within], &[]));
        }
        let trace = Trace { has_branched: true, ..trace };
        let Some(settled) = self.reasoner().settle_condition(view.flags, instruction.variant.into()) else {
            let ways = [self.onward(trace.clone(), 1, taken)?, self.onward(trace, 0, passed)?];
            return Ok(self.by("never_either_way", &[fetched, ways[0], ways[1], within], &[]));
        };
        let reasoner = self.reasoner();
        let (lemma, rest) = match reasoner.number(reasoner.child(settled.formula, 2)) {
            Some(1) => ("never_branching", self.onward(trace, 1, taken)?),
            _ => ("never_going_on", self.onward(trace, 0, passed)?),
        };
        Ok(self.by(lemma, &[fetched, settled, rest, within], &[]))
    }

    fn ordinary(&mut self, mut trace: Trace) -> Outcome {
        let instruction = self.point(&trace).instruction;
        let fetched = self.fetched(&trace);
        let within = trace.steps.within;
        let past = self.past(&trace);
        let term = self.reasoner().child(fetched.formula, 2);
        if let Some((index, width)) = loaded_operand(&instruction)
            && !self.is_understood(&mut trace, past, term, index, width)
        {
            let follows = self.load_anything(trace, past, term, index, width)?;
            return Ok(self.by("never_following", &[fetched, follows, within], &[]));
        }
        match self.act(past, term) {
            Some(acted) => {
                let rest = self.after(trace, acted)?;
                Ok(self.by("never_acting", &[fetched, acted, rest, within], &[]))
            }
            None => self.without_rule(&trace, past, term),
        }
    }

    fn act(&mut self, past: Term, instruction: Term) -> Option<Proof> {
        let reasoner = self.reasoner();
        reasoner.solve(reasoner.words.acts, &[Some(past), Some(instruction), None])
    }

    fn after(&mut self, mut trace: Trace, acted: Proof) -> Outcome {
        let view = self.reasoner().child(acted.formula, 2);
        let state = self.reasoner().view(view).state;
        if state != self.view(&trace).state {
            trace.deeds.push((trace.point, Deed::Stored(state)));
        }
        let point = self.point(&trace);
        if point.instruction.operation == "RETURN" && point.site.calls.is_empty() {
            return self.at_return(Trace { view, steps: self.hypotheses.later, ..trace });
        }
        self.onward(trace, 0, view)
    }

    /// The memory, and the address in an operand.
    fn address(&mut self, past: Term, instruction: Term, index: usize) -> Option<(Term, Term)> {
        let reasoner = self.reasoner();
        let parts: [Term; 6] = reasoner.logic.terms.untuple(instruction)?;
        let found = reasoner.solve(reasoner.words.points_to, &[Some(past), Some(parts[3 + index]), None])?;
        Some((reasoner.child(past, 3), reasoner.child(found.formula, 2)))
    }

    fn is_understood(&mut self, trace: &mut Trace, past: Term, instruction: Term, index: usize, width: u8) -> bool {
        let Some((memory, address)) = self.address(past, instruction, index) else { return false };
        let found = self.reasoner().find(memory, address, width.into());
        if let Err(Some(doubt)) = &found {
            trace.doubt.get_or_insert(Rc::new(self.point(trace).site.failure(doubt)));
        }
        found.is_ok()
    }

    /// `follows`, where the operand may give any value.
    fn load_anything(&mut self, mut trace: Trace, past: Term, instruction: Term, index: usize, width: u8) -> Outcome {
        let value = self.fresh(&mut trace, "loaded");
        let steps = self.hypotheses.later.own;
        let reasoner = self.reasoner();
        let words = reasoner.words;
        let mut parts: [Term; 6] = reasoner.logic.terms.untuple(instruction).expect("it is an instruction");
        let [name, variant, whole, ..] = parts.map(Some);
        let (lemma, kind) = match index {
            0 => ("follows_loading_first", reasoner.solve(words.loads_first, &[name, variant])),
            1 => ("follows_loading_second", reasoner.solve(words.loads_second, &[name, variant, whole, None])),
            _ => ("follows_loading_third", None),
        };
        let constant = reasoner.apply(words.constant, &[]);
        parts[3 + index] = reasoner.logic.terms.tuple(&[constant, value]);
        let replaced = reasoner.logic.terms.tuple(&parts);
        let small = reasoner.with_numeral(words.lt, value, 1 << (8 * width));
        let goal = reasoner.apply(words.follows, &[steps, past, instruction]);

        let mut has_rule = kind.is_some() || index == 2;
        let proof = self.assuming(small, |walk| {
            let Some(acted) = walk.act(past, replaced).filter(|_| has_rule) else {
                has_rule = false;
                return walk.without_rule(&trace, past, instruction);
            };
            let rest = walk.after(trace, acted)?;
            Ok(walk.by("follows_acting", &[acted, rest], &[]))
        })?;
        let reasoner = self.reasoner();
        if !has_rule {
            return Ok(reasoner.logic.decided(goal));
        }
        let mut premises = Vec::from_iter(kind);
        premises.extend([reasoner.width(width.into()).expect("it is a width"), reasoner.generalize(proof, value)]);
        Ok(reasoner.logic.by_for(lemma, &premises, goal))
    }

    fn without_rule(&mut self, trace: &Trace, past: Term, instruction: Term) -> Outcome {
        let own = self.point(trace).instruction;
        let store = self.address(past, instruction, 0).filter(|_| matches!(own.operands[0], Operand::Memory { .. }));
        let Some((memory, address)) = store else { return self.fail(trace, "there is no rule for this instruction") };
        let reasoner = self.reasoner();
        let message = match reasoner.save(memory, address, own.width.into(), address) {
            Ok(_) => "there is no rule for the value that this stores".into(),
            Err(None) => {
                format!("this stores to {}, which is neither in the arena nor on the stack", reasoner.show(address))
            }
            Err(Some(doubt)) => format!("this store is not understood: {doubt}"),
        };
        self.fail(trace, &message)
    }
}
