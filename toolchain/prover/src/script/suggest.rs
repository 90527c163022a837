//! `suggest`: lists the theorems that could be the next step.

use super::Goal;
use crate::engine::{Engine, Result, failure};
use crate::logic::Proof;
use crate::rewriting::Schema;
use crate::terms::{Head, Term};
use crate::{YIELDING, is_generated};
use std::cmp::Reverse;

const MOST_LISTED: usize = 6;
/// Of one theorem.
const MOST_READINGS: usize = 30;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Use {
    Closes,
    Fits,
    Rewrites,
}

/// The best has the most symbols in the part that matches.
type Rank = (Use, Reverse<u32>);

impl Engine<'_> {
    pub fn suggest(&mut self, goal: &Goal) -> Result<Proof> {
        self.intro(goal.clone(), &[], true, &mut |this, inner| {
            let mut found = Vec::new();
            let parts = this.subterms(&[inner.target]);
            for number in 0..this.library().theorems.len() as u32 {
                this.spend(0)?;
                if !is_generated(&this.library().theorems[number as usize].name)
                    && !this.host.is_replaced(number)
                    && let Ok(schema) = this.theorem_schema(number)
                {
                    found.extend(this.best_use(schema, &inner, &parts).map(|rank| (rank, number)));
                }
            }
            found.sort_unstable();
            let mut report =
                failure(if found.is_empty() { "no theorem fits the goal" } else { "these theorems may help" });
            for (kind, label) in [(Use::Closes, "closes it"), (Use::Fits, "fits it"), (Use::Rewrites, "rewrites it")] {
                let chosen = found.iter().filter(|own| own.0.0 == kind).take(MOST_LISTED);
                let lines: Vec<_> = chosen.map(|own| this.suggestion(own.1)).collect();
                if !lines.is_empty() {
                    report = report.with(label, lines.join("\n"));
                }
            }
            Err(report)
        })
    }

    fn suggestion(&self, number: u32) -> String {
        let theorem = &self.library().theorems[number as usize];
        let plain = theorem.name.strip_prefix(YIELDING).filter(|plain| self.find_theorem(plain) == Some(number));
        let printer = mm0_library::Printer::new(self.library()).with_decimals();
        let formulas = theorem.hypotheses.iter().map(|own| own.formula).chain([theorem.conclusion]);
        let show = |node| printer.expression(&theorem.scope.variables, &theorem.scope.dag, node);
        format!("{}: {}", plain.unwrap_or(&theorem.name), formulas.map(show).collect::<Vec<_>>().join(" > "))
    }

    fn best_use(&mut self, schema: Schema, goal: &Goal, parts: &[Term]) -> Option<Rank> {
        let mut readings = vec![schema];
        let mut best = None;
        for index in 0..MOST_READINGS {
            let Some(schema) = readings.get(index).cloned() else { break };
            best = [best, self.use_of(&schema, goal, parts)].into_iter().flatten().min();
            readings.extend(self.past_quantifier(&schema).or_else(|| self.past_premise(&schema)));
            readings.extend(self.readings(&schema));
        }
        best
    }

    fn use_of(&mut self, schema: &Schema, goal: &Goal, parts: &[Term]) -> Option<Rank> {
        let facts = goal.proofs();
        let mut values = schema.values.clone();
        if self.weight(schema.formula) > 0 && self.matches(schema.formula, goal.target, &mut values) {
            let is_fact = |this: &mut Self, premise, values: &mut [Option<Term>]| {
                facts.iter().any(|&fact| this.matches(premise, this.formula(fact), values))
            };
            if self.complete_from(&facts, &schema.premises, &mut values)
                && schema.premises.iter().all(|&premise| is_fact(self, premise, &mut values))
            {
                return Some((Use::Closes, Reverse(self.weight(schema.formula))));
            }
            // A bare comparison fits too much.
            if self.weight(schema.formula) > 1 {
                return Some((Use::Fits, Reverse(self.weight(schema.formula))));
            }
        }
        let [left, right] = self.as_equation(schema.formula)?;
        let is_telling = self.weight(left) > u32::from(self.is_comparison(left) || self.is_connective(left));
        let known = self.metas(left);
        let is_open = !known.is_empty()
            && schema.premises.iter().all(|&premise| self.as_equation(premise).is_none())
            && self.metas(right).iter().all(|meta| known.contains(meta));
        let fits = |&part: &Term| self.matches_exactly(left, part, &mut schema.values.clone());
        (is_telling && is_open && parts.iter().any(fits)).then(|| (Use::Rewrites, Reverse(self.weight(left))))
    }

    /// The number of its different parts that are no variables.
    fn weight(&self, pattern: Term) -> u32 {
        let is_symbol = |part: &Term| matches!(self.head(*part), Head::Apply(_) | Head::Bind(_));
        self.subterms(&[pattern]).into_iter().filter(is_symbol).count() as u32
    }
}
