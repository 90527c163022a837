//! The steps that run other steps.

use super::transcript::Moment;
use super::{Form, Goal, Rest, Script};
use crate::engine::{Engine, Result, fail, failure, limit};
use crate::logic::Proof;

/// Steps that only these tactics write. No name in a text starts with a blank.
pub const LEAVE: &str = " leave";
pub const SET_EFFORT: &str = " effort";

const MOST_REPETITIONS: u64 = 2000;
const MOST_EFFORT: u64 = 1_000_000;

impl Engine<'_> {
    /// A script that the gains of later releases have led astray is run once more without them.
    pub fn run_whole(&mut self, goal: &Goal, steps: &[Script], at: super::Place) -> Result<Proof> {
        self.note_goal(Moment::Inside, at, goal);
        let proof = self.run_script(goal.clone(), steps, at)?;
        if self.failures.is_empty() || !self.has_used_gains {
            return Ok(proof);
        }
        let failures = std::mem::take(&mut self.failures);
        let transcript = std::mem::take(&mut self.transcript);
        self.is_modest = true;
        self.note_goal(Moment::Inside, at, goal);
        match self.run_script(goal.clone(), steps, at) {
            Ok(second) if self.failures.is_empty() => Ok(second),
            _ => {
                self.failures = failures;
                self.transcript = transcript;
                Ok(proof)
            }
        }
    }

    pub fn begin(&mut self, goal: &Goal, steps: &[Script], rest: &mut Rest) -> Result<Proof> {
        self.note_goal(Moment::Inside, rest.at, goal);
        self.run_script(goal.clone(), &[steps, std::mem::take(&mut rest.steps)].concat(), rest.at)
    }

    pub fn first(&mut self, goal: &Goal, steps: &[Script]) -> Result<Proof> {
        let count = self.failures.len();
        for step in steps {
            let proof = self.run_script(goal.clone(), std::slice::from_ref(step), step.at)?;
            if self.failures.drain(count..).count() == 0 {
                return Ok(proof);
            }
        }
        fail("none of these proves the goal")
    }

    /// The goals that the steps would leave and, if there are none, their proof. Nothing, if one of them fails.
    fn rehearse(&mut self, goal: &Goal, steps: &[Script], rest: &Rest) -> Result<Option<(Vec<Goal>, Proof)>> {
        let count = self.failures.len();
        let transcript = std::mem::take(&mut self.transcript);
        let outer = std::mem::take(&mut self.goals_left);
        let leave = Script { form: Form::Name(LEAVE.into()), at: rest.at };
        let proof = self.run_script(goal.clone(), &[steps, &[leave]].concat(), rest.at);
        let left = std::mem::replace(&mut self.goals_left, outer);
        self.transcript = transcript;
        let has_failed = self.failures.drain(count..).count() > 0;
        Ok(Some((left, proof?)).filter(|_| !has_failed))
    }

    pub fn leave(&mut self, goal: &Goal) -> Result<Proof> {
        self.goals_left.push(goal.clone());
        Ok(self.failed(goal.target))
    }

    pub fn try_tactic(&mut self, goal: &Goal, steps: &[Script], rest: &mut Rest) -> Result<Proof> {
        match self.rehearse(goal, steps, rest)? {
            None => self.subgoal(goal.clone(), rest),
            Some((left, proof)) if left.is_empty() => Ok(proof),
            Some(_) => self.begin(goal, steps, rest),
        }
    }

    pub fn repeat(&mut self, goal: &Goal, steps: &[Script], rest: &mut Rest) -> Result<Proof> {
        self.repetitions += 1;
        if self.repetitions > MOST_REPETITIONS * self.effort {
            return Err(limit(format!("this repeats more than {} times", MOST_REPETITIONS * self.effort)).fatal());
        }
        let is_same = |this: &Self, other: &Goal| {
            let formulas = |goal: &Goal| goal.facts.iter().map(|fact| this.formula(fact.1)).collect::<Vec<_>>();
            other.target == goal.target && formulas(other) == formulas(goal)
        };
        match self.rehearse(goal, steps, rest)? {
            Some((left, proof)) if left.is_empty() => Ok(proof),
            Some((left, _)) if !left.iter().any(|other| is_same(self, other)) => {
                let again = Script::new_call("repeat", steps, rest.at);
                self.begin(goal, &[steps, &[again]].concat(), rest)
            }
            _ => self.subgoal(goal.clone(), rest),
        }
    }

    /// `(effort factor step...)`
    pub fn effort_tactic(&mut self, goal: &Goal, parts: &[Script], rest: &mut Rest) -> Result<Proof> {
        let (factor, steps) = effort_of(parts)?;
        let outer = std::mem::replace(&mut self.effort, factor);
        let restore = Script::new_call(SET_EFFORT, &[Script { form: Form::Number(outer.into()), at: 0 }], rest.at);
        let cases = rest.steps.iter().take_while(|step| step.is_case()).count();
        let all = [steps, &rest.steps[..cases], &[restore]].concat();
        rest.steps = &rest.steps[cases..];
        let proof = self.begin(goal, &all, rest);
        self.effort = outer;
        proof
    }

    pub fn set_effort(&mut self, goal: &Goal, parts: &[Script], rest: &mut Rest) -> Result<Proof> {
        let inner = std::mem::replace(&mut self.effort, effort_of(parts)?.0);
        let proof = self.subgoal(goal.clone(), rest);
        self.effort = inner;
        proof
    }
}

fn effort_of(parts: &[Script]) -> Result<(u64, &[Script])> {
    let factor = match parts.first().map(|first| &first.form) {
        Some(Form::Number(number)) => u64::try_from(number).ok().filter(|own| (1..=MOST_EFFORT).contains(own)),
        _ => None,
    };
    let factor = factor.ok_or_else(|| failure(format!("expected a factor from 1 to {MOST_EFFORT}, and then steps")))?;
    Ok((factor, &parts[1..]))
}
