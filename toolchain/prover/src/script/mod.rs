//! Runs a script. Each tactic proves its goal outright, and hands the goals that it leaves to the steps after it.

mod automation;
mod expressions;
mod facts;
mod induction;
mod structure;

pub use expressions::Names;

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
#[derive(Clone)]
pub struct Goal {
    pub names: Vec<(String, Term)>,
    pub facts: Vec<(String, Proof)>,
    pub target: Term,
}

/// The steps after a tactic.
pub struct Rest<'a> {
    steps: &'a [Script],
    at: Place,
}

type Tactic = fn(&mut Engine, &Goal, &[Script], &mut Rest) -> Result<Proof>;

pub const TACTICS: &[(&str, Tactic)] = &[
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
    ("begin", |e, goal, steps, rest| {
        e.run_script(goal.clone(), &[steps, std::mem::take(&mut rest.steps)].concat(), rest.at)
    }),
    ("first", |e, goal, steps, _| e.first(goal, steps)),
    ("?", |_, _, _, _| fail("this goal is not proved")),
];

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
        if self.host.wants_goals() && !steps.is_empty() {
            let text = self.describe(&goal);
            self.host.note_goal(at, text);
        }
        match recurse(|| self.run_step(&goal, steps, at)).map_err(|failure| failure.at(at)) {
            Err(failure) if !failure.is_fatal => {
                self.failures.push(*failure.with("state", self.describe(&goal)));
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
            let all = TACTICS.iter().map(|tactic| tactic.0).collect::<Vec<_>>().join(" ");
            return if name == "case" {
                fail("there is no goal for this case")
            } else {
                Err(failure(format!("no tactic is named {name}")).with("tactics", all))
            };
        };
        let mut rest = Rest { steps, at };
        let proof = tactic(self, goal, arguments, &mut rest)?;
        match rest.steps.first().filter(|step| step.call().is_some_and(|call| call.0 == "case")) {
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
        self.run_script(goal, rest.steps, rest.at)
    }

    /// One of several. It takes the next `case` if there is one, and otherwise all the steps.
    pub fn branch(&mut self, goal: Goal, rest: &mut Rest) -> Result<Proof> {
        let Some((case, Some(("case", parts)))) = rest.steps.first().map(|step| (step, step.call())) else {
            return self.subgoal(goal, rest);
        };
        rest.steps = &rest.steps[1..];
        let Some((Script { form: Form::List(patterns), .. }, steps)) = parts.split_first() else {
            return Err(failure("a case starts with a list of names, which may be empty").at(case.at));
        };
        self.intro(goal, patterns, false, &mut |this, goal| this.run_script(goal, steps, case.at))
            .map_err(|failure| failure.at(case.at))
    }

    fn first(&mut self, goal: &Goal, steps: &[Script]) -> Result<Proof> {
        let count = self.failures.len();
        for step in steps {
            let proof = self.run_script(goal.clone(), std::slice::from_ref(step), step.at)?;
            if self.failures.drain(count..).count() == 0 {
                return Ok(proof);
            }
        }
        fail("none of these proves the goal")
    }

    /// The facts and the target, each starting a line.
    pub fn describe(&self, goal: &Goal) -> String {
        let line = |label: String, formula| {
            let text = self.show_within(formula, self.host.width().saturating_sub(label.len()).max(20));
            format!("{label}{}", text.replace('\n', &format!("\n{:1$}", "", label.len())))
        };
        let facts = goal.facts.iter().map(|(name, fact)| line(format!("{name}: "), self.formula(*fact)));
        facts.chain([line("|- ".into(), goal.target)]).collect::<Vec<_>>().join("\n")
    }
}
