//! Elaborates proofs from the outside in, and keeps the list of goals.

use super::context::Fact;
use super::goals::Goals;
use crate::lisp::{Target, Value, atom};
use crate::report::{Escape, Outcome, Position, fail, fault};
use crate::session::Session;

impl Session {
    pub fn refine_if_defined(&mut self, source: Value, at: Position) -> Outcome {
        if source.is_defined() { self.refine_goals(&[source], at) } else { Ok(()) }
    }

    /// Applies each pre-expression to a goal. The goals that they leave come first.
    /// One without a goal is ignored, as tactics pass on whatever a finished `focus` returns.
    pub fn refine_goals(&mut self, sources: &[Value], at: Position) -> Outcome {
        let goals = self.context.goals.first(sources.len());
        self.collecting_goals(goals.len(), |this| {
            goals.iter().zip(sources).try_for_each(|(cell, source)| {
                let Value::Goal(goal) = cell.resolve() else { return Ok(()) };
                let proof = this.refine(&goal.head, source, at)?;
                this.journal.assign(&cell.cell().map_or(Value::Undef, Value::Ref), proof)
            })
        })
    }

    /// The work may close the first `count` goals.
    fn collecting_goals(&mut self, count: usize, work: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        let outer = std::mem::take(&mut self.context.new_goals);
        let untouched = self.context.goals.count() - count;
        let result = work(self);
        let goals = &mut self.context.goals;
        // Tactics that it called may have put others before them.
        goals.first(goals.count().saturating_sub(untouched));
        goals.prepend(std::mem::replace(&mut self.context.new_goals, outer));
        result
    }

    /// `arguments` is a name, perhaps a statement, and a proof.
    pub fn have(&mut self, arguments: &[Value], at: Position) -> Outcome {
        let name = self.want_atom(&arguments[0])?;
        let stated = if arguments.len() == 3 { arguments[1].clone() } else { Value::Atom(atom::BLANK, at) };
        let statement = self.elaborate(Target::Provable, &stated)?;
        self.collecting_goals(0, |this| {
            let proof = this.refine(&statement, &arguments[arguments.len() - 1], at)?;
            this.context.add_fact(Fact { name, statement, proof: Some(proof) });
            Ok(())
        })
    }

    /// Runs `work` on the first goal alone, which it has to close.
    pub fn focus(&mut self, at: Position, work: impl FnOnce(&mut Self) -> Outcome) -> Outcome<Value> {
        let Some(first) = self.context.goals.take(1).pop() else { return fail(at, "there is no goal left") };
        let mut others = std::mem::replace(&mut self.context.goals, Goals::only(first));
        work(self)?;
        match self.context.closer.clone() {
            Value::Undef => self.require_no_goals(at)?,
            closer => drop(self.call(at, closer, Vec::new())?),
        }
        others.first(1);
        self.context.goals = others;
        Ok(Value::Undef)
    }

    pub fn require_no_goals(&mut self, at: Position) -> Outcome {
        let Some(open) = self.context.goals.iter().find(|goal| matches!(goal.resolve(), Value::Goal(_))) else {
            return Ok(());
        };
        Err(fault(open.position(), "this goal is not proved").at(at).with("state", self.proof_state(self.width)))
    }

    /// A proof of `goal`. `outer` is the position of the nearest enclosing text.
    pub fn refine(&mut self, goal: &Value, source: &Value, outer: Position) -> Outcome<Value> {
        let at = Some(source.position()).filter(|&at| at != 0).unwrap_or(outer);
        self.note_step(source.position(), goal);
        self.nested(|this| this.refine_step(goal, source, at)).map_err(|escape| escape.at(at))
    }

    fn refine_step(&mut self, goal: &Value, source: &Value, at: Position) -> Outcome<Value> {
        let Some((mut head, mut rest)) = source.as_application() else {
            return match source.resolve() {
                tactic @ Value::Procedure(_) => {
                    self.call(at, tactic, vec![crate::builtins::named(" refine"), goal.clone()])
                }
                Value::Goal(own) => self.convert(goal, &own.head, |_| Ok(source.clone())),
                Value::Nil => self.refine_step(goal, &Value::atom(atom::BLANK), at),
                formula @ Value::Formula(..) => {
                    self.evaluate(&formula).and_then(|parsed| self.refine(goal, &parsed, at))
                }
                _ => Err(self.mistyped("a proof", source)),
            };
        };
        let mode = head;
        if let atom::EXPLICIT | atom::EXPLICIT_BOUND = mode {
            (head, rest) = rest
                .as_pair()
                .and(rest.as_application())
                .ok_or_else(|| self.mistyped("the name of a theorem", &rest))?;
        }
        let mut given = rest.items();
        self.declare_on_demand(head, at);
        let (proof, proved) = match (head, self.context.fact(head), self.theorem_of(head)) {
            (atom::BLANK, ..) => {
                let own = if rest.as_pair().is_some() {
                    self.context.metavariable(Target::Provable, at)
                } else {
                    goal.clone()
                };
                (self.context.new_goals.push_mut(Value::reference(Value::goal(own.clone(), at))).clone(), own)
            }
            (atom::TEST, ..) => {
                self.context.goals = Goals::only(Value::goal(goal.clone(), at));
                return Err(fault(at, "this goal is not proved").with("state", self.proof_state(self.width)));
            }
            (atom::SORRY, ..) => {
                (Value::list_at(at, [Value::atom(atom::SORRY), goal.clone()], Value::Nil), goal.clone())
            }
            (atom::VERB, ..) => {
                let proof = given.next().unwrap_or_default();
                (proof.clone(), self.statement_of(&proof)?)
            }
            (atom::TYPED, ..) => {
                let (inner, stated) = (given.next().unwrap_or_default(), given.next().unwrap_or_default());
                let statement = self.elaborate(Target::Provable, &stated)?;
                return self.convert(goal, &statement, |this| this.refine(&statement, &inner, at));
            }
            (_, Some(index), _) => {
                let Fact { statement, proof, .. } = &self.context.facts[index];
                (proof.clone().unwrap_or(Value::Atom(head, at)), statement.clone())
            }
            (_, None, Some(theorem)) => {
                let mut parts = self.theorem_arguments(theorem, mode, &mut given, at)?;
                let own = &self.library.theorems[theorem as usize];
                let copies = self.substitute(&own.scope.dag, own.statement_end(), &parts);
                let (proved, count) = (copies[own.conclusion as usize].clone(), own.hypotheses.len());
                let has_extra = given.0.items().nth(count).is_some();
                let mut apply = |this: &mut Self| {
                    for index in 0..count {
                        let hypothesis =
                            &copies[this.library.theorems[theorem as usize].hypotheses[index].formula as usize];
                        parts.push(this.refine(hypothesis, &given.next().unwrap_or(Value::atom(atom::BLANK)), at)?);
                    }
                    Ok(Value::cons(at, Value::Atom(head, at), Value::list(parts.drain(..))))
                };
                if !has_extra {
                    return self.convert(goal, &proved, apply);
                }
                (apply(self)?, proved)
            }
            _ => return Err(self.unknown_proof(head, at)),
        };
        if given.0.as_pair().is_none() {
            return self.convert(goal, &proved, |_| Ok(proof));
        }
        if !self.atoms[atom::EXTRA_ARGUMENTS].global.is_defined() {
            return fail(at, format!("{} is given too many proofs", self.name(head)));
        }
        let arguments = [crate::builtins::named(" refine"), goal.clone(), proof]
            .into_iter()
            .chain(self.want_list(&given.0)?)
            .collect();
        self.call(at, self.atoms[atom::EXTRA_ARGUMENTS].global.clone(), arguments)
    }

    fn theorem_arguments(
        &mut self,
        theorem: u32,
        mode: crate::lisp::Atom,
        given: &mut impl Iterator<Item = Value>,
        at: Position,
    ) -> Outcome<Vec<Value>> {
        let own = &self.library.theorems[theorem as usize];
        let (arity, mut arguments) = (own.scope.arity, Vec::with_capacity(own.scope.arity + own.hypotheses.len()));
        for index in 0..arity {
            let of = self.library.theorems[theorem as usize].scope.variables[index].of;
            let is_written = mode == atom::EXPLICIT || mode == atom::EXPLICIT_BOUND && of.bound;
            arguments.push(match is_written.then(|| given.next()).flatten() {
                Some(source) => self.elaborate(Target::of(of), &source)?,
                None => self.context.metavariable(Target::of(of), at),
            });
        }
        Ok(arguments)
    }

    pub fn unknown_proof(&self, name: crate::lisp::Atom, at: Position) -> Escape {
        self.unknown("theorem or hypothesis", name, at, |atom| {
            self.theorem_of(atom).is_some() || self.context.fact(atom).is_some()
        })
    }

    /// What an elaborated proof proves, without checking it.
    pub fn statement_of(&mut self, proof: &Value) -> Outcome<Value> {
        if let Value::Goal(goal) = proof.resolve() {
            return Ok(goal.head.clone());
        }
        let (head, rest) = proof.as_application().ok_or_else(|| self.mistyped("a proof", proof))?;
        match (head, self.context.fact(head).filter(|_| proof.as_pair().is_none()), self.theorem_of(head)) {
            (atom::CONV | atom::SORRY | atom::SOLVED, ..) => {
                rest.items().next().ok_or_else(|| self.mistyped("a proof", proof))
            }
            (_, Some(index), _) => Ok(self.context.facts[index].statement.clone()),
            (_, None, Some(theorem)) => {
                let own = &self.library.theorems[theorem as usize];
                let arguments: Vec<_> = rest.items().take(own.scope.arity).collect();
                if arguments.len() < own.scope.arity {
                    return fail(proof.position(), format!("{} is given too few arguments", own.name));
                }
                Ok(self.substitute(&own.scope.dag, own.conclusion, &arguments).swap_remove(own.conclusion as usize))
            }
            _ => Err(self.unknown_proof(head, proof.position())),
        }
    }
}
