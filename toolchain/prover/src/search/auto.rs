//! `auto`: takes the facts and the goal apart, simplifies them, and searches with all theories.
//!
//! If that fails, a second attempt also splits cases and simplifies each again, and searches more thoroughly.

use super::{Hints, Power};
use crate::engine::{Engine, MORE_EFFORT, Result, attempt};
use crate::logic::Proof;
use crate::rewriting::Simplifier;
use crate::terms::{Head, Term};

/// A simplification that takes more is taken to loop, and is done without.
const SIMPLIFYING_WORK: u64 = 20_000;
const FIRST_WORK: u64 = 300_000;
const SECOND_WORK: u64 = 600_000;
/// A search that takes more is given up for a split, where there is one.
const CASE_WORK: u64 = 30_000;

/// Simplifying facts can give new ones to take apart, and those new ones to simplify.
const MOST_PASSES: u32 = 4;

#[derive(Clone, Copy)]
struct Task<'a> {
    goal: Term,
    hints: &'a Hints,
    explains: bool,
    passes: u32,
    /// In the second attempt, what this branch has split on.
    splits: Option<&'a [Term]>,
}

impl Engine<'_> {
    pub fn auto(&mut self, facts: &[Proof], goal: Term, hints: &Hints, explains: bool) -> Result<Proof> {
        let run = |this: &mut Self, splits| {
            let task = Task { goal, hints, explains, passes: 0, splits };
            this.take_apart(Vec::new(), facts.iter().rev().copied().collect(), task)
        };
        if !hints.is_thorough {
            return run(self, None);
        }
        let first = match self.limited(FIRST_WORK, |this| run(this, None)) {
            Err(failure) if !failure.is_fatal && !failure.is_refuted => failure,
            verdict => return verdict,
        };
        match self.limited(SECOND_WORK, |this| this.boldly(|this| run(this, Some(&[])))) {
            Err(second) if second.is_limit && !second.is_fatal && !first.is_limit => {
                Err(first.with("help", MORE_EFFORT.into()))
            }
            verdict => verdict,
        }
    }

    /// A premise that the user has left open.
    pub fn side_condition(&mut self, facts: &[Proof], goal: Term) -> Result<Proof> {
        if let Some(&fact) = facts.iter().find(|&&fact| self.formula(fact) == goal) {
            return Ok(fact);
        }
        self.auto(facts, goal, &Hints::thorough(), false).map_err(|mut failure| {
            if !failure.is_fatal {
                failure.message = "a premise does not follow".into();
            }
            failure.with("premise", self.show(goal))
        })
    }

    /// `waiting` is taken from its end.
    fn take_apart(&mut self, mut done: Vec<Proof>, mut waiting: Vec<Proof>, task: Task) -> Result<Proof> {
        while let Some(fact) = waiting.pop() {
            match self.head(self.formula(fact)) {
                Head::Apply(symbol) if symbol == self.symbols.and => {
                    waiting.extend(self.conjuncts(fact)?.into_iter().rev())
                }
                Head::Apply(symbol) if symbol == self.symbols.truth => {}
                Head::Apply(symbol) if symbol == self.symbols.falsity => {
                    return self.rule("false_elim", &[fact], &[task.goal]);
                }
                Head::Bind(symbol) if symbol == self.symbols.ex => {
                    return self.obtain(fact, None, |this, _, body| {
                        this.take_apart(done, [waiting, vec![body]].concat(), task)
                    });
                }
                _ => done.push(fact),
            }
        }
        self.take_goal_apart(done, task)
    }

    fn take_goal_apart(&mut self, facts: Vec<Proof>, task: Task) -> Result<Proof> {
        let (symbols, part) = (self.symbols, |goal| Task { goal, passes: 0, ..task });
        match (self.head(task.goal), self.children(task.goal)) {
            (Head::Bind(symbol), _) if symbol == symbols.all => self.for_any(None, |this, local| {
                let body = this.open(task.goal, local);
                this.take_goal_apart(facts, part(body))
            }),
            (Head::Apply(symbol), &[premise, result]) if symbol == symbols.imp => {
                self.assuming(premise, |this, assumed| this.take_apart(facts, vec![assumed], part(result)))
            }
            (Head::Apply(symbol), &[left, right]) if symbol == symbols.and => {
                let both = [
                    mm0_library::recurse(|| self.take_goal_apart(facts.clone(), part(left)))?,
                    mm0_library::recurse(|| self.take_goal_apart(facts, part(right)))?,
                ];
                self.rule("and_intro", &both, &[])
            }
            _ => self.simplify_all(facts, task),
        }
    }

    /// Whether it gives a variable a value, which the other facts should then have.
    fn is_assignment(&self, fact: Proof) -> bool {
        let fits = |variable, value| self.is_variable(variable) && !self.occurs(variable, value);
        self.as_equation(self.formula(fact)).is_some_and(|[left, right]| fits(left, right) || fits(right, left))
    }

    fn simplify_all(&mut self, mut facts: Vec<Proof>, task: Task) -> Result<Proof> {
        let symbols = self.symbols;
        facts.sort_by_key(|&fact| (!self.is_assignment(fact), self.traits(self.formula(fact)).height > 0));
        let (mut simplifier, mut has_news) = (Simplifier::with_tagged(), false);
        simplifier.unfolded.clone_from(&task.hints.defs);
        for fact in &mut facts {
            let simplified =
                attempt(self.limited(SIMPLIFYING_WORK, |this| this.simplify_fact(&mut simplifier, *fact)))?
                    .unwrap_or(*fact);
            let is_compound = [Head::Apply(symbols.and), Head::Bind(symbols.ex), Head::Apply(symbols.falsity)]
                .contains(&self.head(self.formula(simplified)));
            has_news |= is_compound || self.is_assignment(simplified) && !self.is_assignment(*fact);
            *fact = simplified;
            self.add_fact(&mut simplifier, simplified);
        }
        if has_news && task.passes < MOST_PASSES {
            facts.reverse();
            return self.take_apart(Vec::new(), facts, Task { passes: task.passes + 1, ..task });
        }
        let equivalence =
            attempt(self.limited(SIMPLIFYING_WORK, |this| this.simplify(&mut simplifier, task.goal)))?.flatten();
        self.through(equivalence, task.goal, |this, goal| match (this.head(goal), this.children(goal)) {
            (head, _)
                if [Head::Bind(symbols.all), Head::Apply(symbols.imp), Head::Apply(symbols.and)].contains(&head) =>
            {
                this.take_goal_apart(facts, Task { goal, ..task })
            }
            (Head::Apply(symbol), &[left, right]) if symbol == symbols.iff => {
                let [there, back] =
                    [[left, right], [right, left]].map(|sides| Task { goal: this.apply(symbols.imp, &sides), ..task });
                let both = [this.take_goal_apart(facts.clone(), there)?, this.take_goal_apart(facts, back)?];
                this.rule("iff_intro", &both, &[])
            }
            _ => this.search_or_split(facts, Task { goal, ..task }),
        })
    }

    fn search_or_split(&mut self, mut facts: Vec<Proof>, task: Task) -> Result<Proof> {
        let search = |this: &mut Self| {
            let is_thorough = task.splits.is_some();
            let power = Power { has_quantifiers: true, is_thorough, explains: task.explains, ..Power::ARITHMETIC };
            let mut simplifier = Simplifier::default();
            simplifier.has_tagged = true;
            simplifier.unfolded.clone_from(&task.hints.defs);
            this.decide_with(power, &facts, &task.hints.lemmas, Some(simplifier), task.goal)
        };
        let Some(splits) = task.splits else { return search(self) };
        let Some((subject, cases)) = self.choose_split(&facts, task.goal, splits)? else { return search(self) };
        match self.limited(CASE_WORK, search) {
            Err(failure) if !failure.is_fatal && !failure.is_refuted => self.spend(0)?,
            verdict => return verdict,
        }
        facts.retain(|&fact| fact != cases);
        facts.reverse();
        let splits = [splits, &[subject]].concat();
        let task = Task { passes: 0, splits: Some(&splits), ..task };
        // A case that did not need its assumption proves them all.
        let mut general = None;
        let by_cases = self.cases(cases, &mut |this, case| {
            this.assuming(case, |this, assumed| {
                let proof =
                    general.map_or_else(|| this.take_apart(Vec::new(), [&facts[..], &[assumed]].concat(), task), Ok)?;
                general = Some(proof).filter(|&proof| !this.depends_on(proof, assumed));
                Ok(proof)
            })
        })?;
        Ok(general.unwrap_or(by_cases))
    }
}
