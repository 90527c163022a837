//! The step function, which is a class of pairs, and its value for each equation.

use super::Definition;
use crate::engine::{Engine, Result, attempt, failure};
use crate::logic::Proof;
use crate::rewriting::Simplifier;
use crate::search::Hints;
use crate::terms::{Head, Term};
use mm0_library::Role;

/// What it is given beside the key: how many calls have been made, and a stack of their results.
#[derive(Clone, Copy)]
pub struct Progress {
    pub index: Term,
    pub results: Term,
    /// The index at which it gives the value.
    pub count: usize,
}

pub struct Stepper {
    pub class: Term,
    pub progress: Progress,
    /// For each equation.
    pub steps: Vec<Term>,
}

/// Puts a result for what stands for it.
type Fill<'a, 'h> = &'a mut dyn FnMut(&mut Engine<'h>, usize, Term) -> (Term, Term);

impl<'h> Engine<'h> {
    pub(super) fn progress(&mut self, count: usize) -> Progress {
        let [index, results] = ["_i", "_r"].map(|name| self.new_parameter(name, self.symbols.nat));
        Progress { index, results, count }
    }

    /// The number that stands for a value.
    pub(super) fn as_number(&mut self, value: Term) -> Term {
        let [zero, one] = [0, 1].map(|number| self.small(number));
        if self.sort(value) == self.symbols.wff { self.apply(self.symbols.choice, &[value, one, zero]) } else { value }
    }

    /// What it gives for one equation: each request in turn, and at last the value.
    pub(super) fn step(&mut self, progress: Progress, requests: &[Term], value: Term, fill: Fill<'_, 'h>) -> Term {
        let last = (progress.count, self.as_number(value));
        requests.iter().copied().enumerate().chain([last]).rfold(self.small(0), |otherwise, (done, output)| {
            let filled = |place| {
                let result = self.projection(progress.results, done - 1 - place, usize::MAX);
                fill(self, place, result)
            };
            let pairs: Vec<_> = (0..done.min(requests.len())).map(filled).collect();
            let output = self.replace(output, &pairs);
            let done = self.small(done);
            let condition = self.equation(progress.index, done);
            self.apply(self.symbols.choice, &[condition, output, otherwise])
        })
    }

    pub(super) fn declare_stepper(
        &mut self,
        definition: &Definition,
        progress: Progress,
        steps: Vec<Term>,
    ) -> Result<Stepper> {
        let symbols = self.symbols;
        let [input, output, state] = ["x", "y", ""].map(|name| self.new_parameter(name, symbols.nat));
        let mut ways = Vec::new();
        for (equation, &step) in definition.equations.iter().zip(&steps) {
            let pattern = self.key_of(&definition.headers, equation.left);
            let parts = [vec![self.equation(input, pattern)], equation.conditions(), vec![self.equation(output, step)]];
            let body = self.join(symbols.and, &parts.concat());
            ways.push(self.bind_all(symbols.ex, &equation.clause.variables, body));
        }
        let ways = self.join(symbols.or, &ways);
        let parts = [input, progress.index, progress.results];
        let pairs: Vec<_> = (0..).zip(parts).map(|(place, own)| (own, self.projection(state, place, 3))).collect();
        let ways = self.replace(ways, &pairs);
        let body = self.bind_tuple(symbols.class, &[state, output], ways);
        let first = &definition.headers[0];
        let def =
            self.declare_def(&format!("{}_stepper", first.name), Role::Local, false, &first.fixed, body, first.at)?;
        Ok(Stepper { class: self.apply(def, &first.fixed), progress, steps })
    }

    /// `stepper @ (key, index, results) = step`, which needs the patterns to fit no other equation.
    pub(super) fn step_lemma(&mut self, definition: &Definition, stepper: &Stepper, place: usize) -> Result<u32> {
        let equation = &definition.equations[place];
        let key = self.key_of(&definition.headers, equation.left);
        let state = self.tuple(&[key, stepper.progress.index, stepper.progress.results]);
        let mut simplifier = Simplifier::default();
        simplifier.has_equations = true;
        if let Head::Apply(def) = self.head(stepper.class) {
            simplifier.unfold_too(def);
        }
        let lemma = self.assuming_all(&equation.conditions(), Vec::new(), &mut |this, guards| {
            let unique = this.for_any(None, |this, output| {
                let pair = this.tuple(&[state, output]);
                let is_member = this.apply(this.symbols.mem, &[pair, stepper.class]);
                let is_step = this.equation(output, stepper.steps[place]);
                let goal = this.equation(is_member, is_step);
                this.simplify_goal(&mut simplifier, goal, |this, rest| {
                    attempt(this.auto(guards, rest, &Hints::default(), false))?.ok_or_else(|| {
                        failure("these patterns overlap those of another equation, or do not determine their variables")
                    })
                })
            })?;
            this.rule("app_unique", &[unique], &[])
        })?;
        self.declare("_", false, lemma, equation.clause.at)
    }

    /// The step lemma at `[key, index, results]`.
    pub(super) fn step_at(
        &mut self,
        stepper: &Stepper,
        lemma: u32,
        state: [Term; 3],
        guards: &[Proof],
    ) -> Result<Proof> {
        let state = self.tuple(&state);
        let applied = self.apply(self.symbols.app, &[stepper.class, state]);
        self.equation_for(lemma, applied, guards)
    }
}
