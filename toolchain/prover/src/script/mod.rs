//! Runs a script. Each tactic proves its goal outright, and hands the goals that it leaves to the steps after it.

mod automation;
mod control;
mod expressions;
mod facts;
mod induction;
mod structure;
mod suggest;
mod transcript;

pub use expressions::Names;
pub use transcript::{Moment, Transcript, View};

use crate::engine::{Engine, Result, fail, failure};
use crate::logic::Proof;
use crate::terms::Term;
use mm0_library::recurse;
use num_bigint::BigInt;

/// Where something was written. Zero is nowhere.
pub type Place = u32;

pub struct Script {
    pub form: Form,
    pub at: Place,
}

#[derive(Clone)]
pub enum Form {
    Name(String),
    Number(BigInt),
    List(Vec<Script>),
}

/// Later names hide earlier ones.
#[derive(Clone, PartialEq)]
pub struct Goal {
    pub names: Vec<(String, Term)>,
    pub facts: Vec<(String, Proof)>,
    pub target: Term,
}

/// The steps after a tactic.
pub struct Rest<'a> {
    steps: &'a [Script],
    /// The place of the tactic, and of that or the last case that it has taken.
    at: Place,
    previous: Place,
}

type Tactic = fn(&mut Engine, &Goal, &[Script], &mut Rest) -> Result<Proof>;

const TACTICS: &[(&str, Tactic)] = &[
    ("intro", |e, goal, patterns, rest| {
        e.intro(goal.clone(), patterns, patterns.is_empty(), &mut |e, goal| e.subgoal(goal, rest))
    }),
    ("have", |e, goal, parts, rest| e.have(goal, parts, rest)),
    ("obtain", |e, goal, parts, rest| e.have(goal, parts, rest)),
    ("exists", |e, goal, values, rest| e.exists(goal, values, rest)),
    ("split", |e, goal, _, rest| e.split(goal, rest)),
    ("left", |e, goal, _, rest| e.side(goal, 0, rest)),
    ("right", |e, goal, _, rest| e.side(goal, 1, rest)),
    ("contra", |e, goal, patterns, rest| e.contra(goal, patterns, rest)),
    ("clear", |e, goal, names, rest| e.clear(goal, names, rest)),
    ("calc", |e, goal, parts, _| e.calc(goal, parts)),
    ("cases", |e, goal, parts, rest| e.cases_tactic(goal, parts, rest)),
    ("induction", |e, goal, parts, rest| e.induction(goal, parts, rest)),
    ("apply", |e, goal, parts, rest| e.apply_tactic(goal, parts, rest)),
    ("rewrite", |e, goal, parts, rest| e.rewrite(goal, parts, rest)),
    ("simp", |e, goal, parts, rest| e.simp(goal, parts, rest)),
    ("tauto", |e, goal, parts, _| e.search(crate::search::Power::LOGIC, goal, parts)),
    ("cc", |e, goal, parts, _| e.search(crate::search::Power::EQUALITY, goal, parts)),
    ("omega", |e, goal, parts, _| e.search(crate::search::Power::ARITHMETIC, goal, parts)),
    ("ring", |e, goal, _, _| e.ring_tactic(goal)),
    ("norm_num", |e, goal, _, rest| e.norm_num(goal, rest)),
    ("eval", |e, goal, _, rest| e.eval(goal, rest)),
    ("auto", |e, goal, parts, _| e.auto_tactic(goal, parts)),
    ("bits", |e, goal, parts, _| e.bits_tactic(goal, parts)),
    ("begin", |e, goal, steps, rest| e.begin(goal, steps, rest)),
    ("first", |e, goal, steps, _| e.first(goal, steps)),
    ("try", |e, goal, steps, rest| e.try_tactic(goal, steps, rest)),
    ("repeat", |e, goal, steps, rest| e.repeat(goal, steps, rest)),
    ("effort", |e, goal, parts, rest| e.effort_tactic(goal, parts, rest)),
    ("sorry", |e, goal, _, _| Ok(e.sorry(goal.target))),
    ("suggest", |e, goal, _, _| e.suggest(goal)),
    ("?", |_, _, _, _| fail("this goal is not proved")),
    (control::LEAVE, |e, goal, _, _| e.leave(goal)),
    (control::SET_EFFORT, |e, goal, parts, rest| e.set_effort(goal, parts, rest)),
];

pub fn tactic_names() -> Vec<&'static str> {
    TACTICS.iter().map(|tactic| tactic.0).filter(|name| !name.starts_with(' ')).collect()
}

impl Clone for Script {
    fn clone(&self) -> Self {
        Self { form: recurse(|| self.form.clone()), at: self.at }
    }
}

impl Drop for Script {
    fn drop(&mut self) {
        if let Form::List(items) = &mut self.form {
            recurse(|| items.clear());
        }
    }
}

impl Script {
    fn new_call(name: &str, arguments: &[Self], at: Place) -> Self {
        Self { form: Form::List([&[Self { form: Form::Name(name.into()), at }], arguments].concat()), at }
    }

    pub fn is_list(&self) -> bool {
        matches!(self.form, Form::List(_))
    }

    fn is_case(&self) -> bool {
        self.call().is_some_and(|call| call.0 == "case")
    }

    pub fn name(&self) -> Option<&str> {
        if let Form::Name(name) = &self.form { Some(name) } else { None }
    }

    /// Anything else is a list of itself alone.
    pub fn items(&self) -> &[Self] {
        if let Form::List(items) = &self.form { items } else { std::slice::from_ref(self) }
    }

    /// The name that it is or starts with, and what follows that.
    pub fn call(&self) -> Option<(&str, &[Self])> {
        self.items().split_first().and_then(|(head, rest)| Some((head.name()?, rest)))
    }

    pub fn wanted_name(&self) -> Result<&str> {
        self.name().ok_or_else(|| failure("expected a name").at(self.at))
    }
}

impl Goal {
    pub fn proofs(&self) -> Vec<Proof> {
        self.facts.iter().map(|fact| fact.1).collect()
    }

    pub fn with_target(&self, target: Term) -> Self {
        Self { target, ..self.clone() }
    }

    pub fn fact(&self, name: &str) -> Option<usize> {
        self.facts.iter().rposition(|fact| fact.0 == name && name != "_")
    }
}

impl Engine<'_> {
    /// A failure is noted with its goal, and the other goals are still tried.
    pub fn run_script(&mut self, goal: Goal, steps: &[Script], at: Place) -> Result<Proof> {
        let at = steps.first().map_or(at, |step| step.at);
        if !steps.is_empty() {
            self.note_goal(Moment::Before, at, &goal);
        }
        match recurse(|| self.run_step(&goal, steps, at)).map_err(|failure| failure.at(at)) {
            Err(failure) if !failure.is_fatal => {
                self.failures.push(*failure.with("state", self.view(&goal).text));
                if !steps.is_empty() {
                    self.note_goal(Moment::After, at, &goal);
                }
                Ok(self.failed(goal.target))
            }
            result => result,
        }
    }

    fn run_step(&mut self, goal: &Goal, steps: &[Script], at: Place) -> Result<Proof> {
        let Some((step, steps)) = steps.split_first() else {
            return self.at_once(goal)?.ok_or_else(|| failure("this goal is not proved"));
        };
        let (name, arguments) = step.call().ok_or_else(|| failure("expected a tactic"))?;
        let Some((_, tactic)) = TACTICS.iter().find(|tactic| tactic.0 == name) else {
            let all = tactic_names().join(" ");
            return if name == "case" {
                fail("there is no goal for this case")
            } else {
                Err(failure(format!("no tactic is named {name}")).with("tactics", all))
            };
        };
        let mut rest = Rest { steps, at, previous: at };
        let proof = tactic(self, goal, arguments, &mut rest)?;
        self.note_skipped(goal, rest.steps);
        match rest.steps.first().filter(|step| step.is_case()) {
            Some(extra) if rest.steps.len() < steps.len() => {
                Err(failure("there is no goal for this case").at(extra.at))
            }
            _ => Ok(proof),
        }
    }

    /// A goal that is a fact, or `true`, or an equation of a term with itself.
    fn at_once(&mut self, goal: &Goal) -> Result<Option<Proof>> {
        match (self.as_equation(goal.target), goal.proofs().into_iter().find(|&fact| self.formula(fact) == goal.target))
        {
            (_, Some(fact)) => Ok(Some(fact)),
            (Some([left, right]), _) if left == right => self.refl(left).map(Some),
            _ => (self.as_constant(goal.target) == Some(true)).then(|| self.rule("trivial", &[], &[])).transpose(),
        }
    }

    /// The only goal that a tactic leaves.
    pub fn subgoal(&mut self, goal: Goal, rest: &mut Rest) -> Result<Proof> {
        self.note_goal(Moment::After, rest.previous, &goal);
        self.run_script(goal, rest.steps, rest.at)
    }

    /// One of several. It takes the next `case` if there is one, and otherwise all the steps.
    pub fn branch(&mut self, goal: Goal, rest: &mut Rest) -> Result<Proof> {
        let Some((case, Some(("case", parts)))) = rest.steps.first().map(|step| (step, step.call())) else {
            return self.subgoal(goal, rest);
        };
        self.note_goal(Moment::After, std::mem::replace(&mut rest.previous, case.at), &goal);
        self.note_goal(Moment::Before, case.at, &goal);
        rest.steps = &rest.steps[1..];
        let Some((Script { form: Form::List(patterns), .. }, steps)) = parts.split_first() else {
            return Err(failure("a case starts with a list of names, which may be empty").at(case.at));
        };
        let run = &mut |this: &mut Self, goal| {
            this.note_goal(Moment::Inside, case.at, &goal);
            this.run_script(goal, steps, case.at)
        };
        self.intro(goal, patterns, false, run).map_err(|failure| failure.at(case.at))
    }
}
