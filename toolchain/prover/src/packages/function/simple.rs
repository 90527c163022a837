//! One function, with one number for its measure and no call under a binder. The library's `recur` runs it, which needs no
//! lists, and so can serve to define them.

use super::measure::{Column, Order};
use super::stepper::{Progress, Stepper};
use super::{Definition, Equation, Made};
use crate::engine::{Engine, Result, attempt, failure};
use crate::logic::Proof;
use crate::rewriting::{Assumptions, Simplifier};
use crate::terms::Term;

impl Engine<'_> {
    /// Nothing, and no declaration, if the function is not of this kind.
    pub(super) fn define_simply(&mut self, definition: &mut Definition, stated: &[Column]) -> Result<Option<Made>> {
        let mut queries = definition.equations.iter().flat_map(|equation| &equation.survey.queries);
        if definition.headers.len() > 1 || stated.len() > 1 || queries.any(|query| !query.ranges.is_empty()) {
            return Ok(None);
        }
        let count = definition.equations.iter().map(|equation| self.calls(equation.right).len()).max().unwrap_or(0);
        let progress = self.progress(count);
        let steps: Vec<_> = definition.equations.iter().map(|equation| self.simple_step(progress, equation)).collect();
        self.find_guards(definition, &steps)?;
        let Some(measure) = self.simple_measure(definition, stated)? else { return Ok(None) };

        let stepper = self.declare_stepper(definition, progress, steps)?;
        let measure = self.bind_tuple(self.symbols.lambda, &definition.headers[0].numbers, measure);
        let settings = [stepper.class, measure, self.small(count)];
        let defs = self.declare_functions(&definition.headers, "recur", &settings)?;
        let theorems = self.declare_equations(definition, |this, place, guards| {
            let value = this.run_steps(definition, &stepper, settings, place, guards)?;
            this.drop_checks(definition, &defs, &definition.equations[place], value, guards)
        })?;
        Ok(Some(Made { defs, theorems, order: Order { measure, length: None } }))
    }

    fn simple_measure(&mut self, definition: &Definition, stated: &[Column]) -> Result<Option<Term>> {
        let guesses = if stated.is_empty() { self.guesses(&definition.headers) } else { stated.to_vec() };
        for guess in guesses {
            if attempt(self.check_measure(definition, std::slice::from_ref(&guess)))?.is_some() {
                return Ok(Some(guess[0]));
            }
        }
        Ok(None)
    }

    fn simple_step(&mut self, progress: Progress, equation: &Equation) -> Term {
        let calls = self.calls(equation.right);
        let requests: Vec<_> = calls.iter().map(|&call| self.tuple_of(call)).collect();
        self.step(progress, &requests, equation.right, &mut |this, place, result| {
            let one = this.small(1);
            (
                calls[place],
                if this.sort(calls[place]) == this.symbols.wff { this.equation(result, one) } else { result },
            )
        })
    }

    /// What `recur` comes to at the patterns of an equation. Each call there is under a check that it is smaller.
    fn run_steps(
        &mut self,
        definition: &Definition,
        stepper: &Stepper,
        settings: [Term; 3],
        place: usize,
        guards: &[Proof],
    ) -> Result<Proof> {
        let lemma = self.step_lemma(definition, stepper, place)?;
        let key = self.tuple_of(definition.equations[place].left);
        let mut results = self.rule("results_zero", &[], &[&settings[..], &[key]].concat())?;
        let mut done = 0;
        loop {
            let index = self.small(done);
            let step = self.step_at(stepper, lemma, [key, index, self.sides(results)[1]], guards)?;
            let chosen = self.simplify(&mut Simplifier::default(), self.sides(step)[1])?;
            let step = self.then(Some(step), chosen)?.unwrap_or(step);
            if done == stepper.progress.count {
                return self.rule("recur_done", &[results, step], &[]);
            }
            done += 1;
            let index = self.small(done);
            let next = self.predecessor(index)?;
            results = self.rule("results_step", &[results, step, next], &[])?;
        }
    }

    fn drop_checks(
        &mut self,
        definition: &Definition,
        defs: &[u32],
        equation: &Equation,
        value: Proof,
        guards: &[Proof],
    ) -> Result<Proof> {
        let [left, right] = [equation.left, equation.right].map(|side| self.resolve(defs, side));
        let start = self.through_def(left, value)?;
        let mut simplifier = Simplifier::default();
        simplifier.assumptions = Assumptions::Premises;
        simplifier.hints = Some(definition.hints.clone());
        simplifier.facts = guards.to_vec();
        simplifier.unfold_too(defs[0]);
        let check = self.theorem_schema(self.needed("below_lt")?)?;
        self.add_schema(&mut simplifier, check);
        let goal = self.equation(self.sides(start)[1], right);
        let rest = self.simplify_goal(&mut simplifier, goal, |this, rest| {
            Err(failure("this equation could not be proved").with("left to show", this.show(rest)))
        })?;
        self.trans(start, rest)
    }
}
