//! Where patterns overlap, the first equation applies. A later one then gets a premise that says when it is reached.

use super::{Definition, Equation, Header, WORK};
use crate::engine::{Engine, Result, attempt, failure};
use crate::rewriting::Simplifier;
use crate::search::Hints;
use crate::terms::Term;

#[derive(Clone, Copy)]
pub struct Guard {
    /// The place of the equation that it rules out.
    pub earlier: usize,
    pub formula: Term,
}

impl Engine<'_> {
    /// `steps` has what the step function gives for each equation, or nothing. Two whose steps agree need no guard.
    pub(super) fn find_guards(&mut self, definition: &mut Definition, steps: &[Term]) -> Result {
        let Definition { headers, equations, .. } = definition;
        for later in 0..equations.len() {
            let mut guards = Vec::new();
            for earlier in 0..later {
                let [first, second] = [earlier, later].map(|place| self.key_of(headers, equations[place].left));
                if self.lacks(first, second).is_none() {
                    continue;
                }
                if !steps.is_empty() && self.implies_equal([first, second], [steps[earlier], steps[later]])? {
                    continue;
                }
                let at = equations[later].clause.at;
                let formula = self.guard(headers, &equations[earlier], second).map_err(|failure| failure.at(at))?;
                match self.as_constant(formula) {
                    Some(true) => {}
                    Some(false) => {
                        let cause = format!(
                            "this equation is never reached, as {} comes first",
                            equations[earlier].clause.name
                        );
                        return Err(failure(cause).at(at));
                    }
                    None => guards.push(Guard { earlier, formula }),
                }
            }
            equations[later].guards = guards;
        }
        Ok(())
    }

    fn implies_equal(&mut self, keys: [Term; 2], steps: [Term; 2]) -> Result<bool> {
        let equations = [keys, steps].map(|[left, right]| self.equation(left, right));
        let goal = self.apply(self.symbols.imp, &equations);
        Ok(attempt(self.limited(WORK / 10, |this| this.auto(&[], goal, &Hints::default(), false)))?.is_some())
    }

    /// The variables of an equation, in the order of its patterns.
    pub(super) fn pattern_variables(&mut self, call: Term) -> Vec<Term> {
        self.variables_of(&self.numbers_of(call))
    }

    /// That a key fits the patterns of a call.
    pub(super) fn fitting(&mut self, headers: &[Header], call: Term, key: Term) -> Term {
        let pattern = self.key_of(headers, call);
        let equation = self.equation(key, pattern);
        let variables = self.pattern_variables(call);
        self.bind_all(self.symbols.ex, &variables, equation)
    }

    /// That it does not fit those of an equation, in few words.
    pub(super) fn guard(&mut self, headers: &[Header], equation: &Equation, key: Term) -> Result<Term> {
        let fits = self.fitting(headers, equation.left, key);
        let denial = self.not(fits);
        let simplifier = &mut self.guard_simplifier()?;
        let equivalence = self.limited(WORK, |this| this.boldly(|this| this.simplify(simplifier, denial)))?;
        Ok(self.result(denial, equivalence))
    }

    /// It takes an equation of patterns apart, and gives each part its own quantifiers.
    pub(super) fn guard_simplifier(&mut self) -> Result<Simplifier> {
        let mut simplifier = Simplifier::default();
        simplifier.has_equations = true;
        for lemma in
            [self.needed("ex_and_left"), self.gained("ex_and_right"), self.gained("ex_offset")].into_iter().flatten()
        {
            let schema = self.theorem_schema(lemma)?;
            self.add_schema(&mut simplifier, schema);
        }
        Ok(simplifier)
    }
}
