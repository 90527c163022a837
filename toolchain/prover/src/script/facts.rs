//! References to facts and theorems, with their arguments, and `apply`.

use super::{Goal, Rest, Script};
use crate::engine::{Engine, Result, attempt, fail, failure};
use crate::logic::Proof;
use crate::rewriting::{Move, Schema};
use crate::terms::{Head, Term};
use std::collections::VecDeque;

/// `apply` looks at no more ways to take a statement apart.
const MOST_READINGS: usize = 500;

impl Engine<'_> {
    /// `name`, or `(name argument...)`. An expression or `_` is for the next variable, and a fact for the next premise that
    /// it fits.
    pub fn reference(&mut self, goal: &Goal, script: &Script) -> Result<Schema> {
        mm0_library::recurse(|| self.new_reference(goal, script)).map_err(|failure| failure.at(script.at))
    }

    fn new_reference(&mut self, goal: &Goal, script: &Script) -> Result<Schema> {
        let (name, arguments) = script.call().ok_or_else(|| failure("expected a fact or a theorem"))?;
        let mut schema = match (goal.fact(name), self.find_theorem(name), arguments) {
            (.., [inner]) if name == "<-" => return self.reference(goal, inner).and_then(|schema| self.turned(schema)),
            (Some(index), ..) => self.fact_schema(goal.facts[index].1),
            (_, Some(number), _) => self.theorem_schema(number)?,
            _ => match self.supply(name)? {
                Some(number) => self.theorem_schema(number)?,
                None => return Err(self.unknown("fact or theorem", name)),
            },
        };
        let mut next = 0;
        for argument in arguments {
            if argument.name() != Some("_") && !self.is_expression(goal, argument) {
                let fact = self.closed_reference(goal, argument)?;
                schema = self.with_premise(schema, fact).map_err(|failure| failure.at(argument.at))?;
                continue;
            }
            while next == schema.values.len() || schema.values[next].is_some() {
                if next < schema.values.len() {
                    next += 1;
                } else {
                    schema = self
                        .further(&schema)
                        .ok_or_else(|| failure(format!("{name} has no variable left for this")).at(argument.at))?;
                }
            }
            if argument.name() != Some("_") {
                let mut values = schema.values.clone();
                values[next] = Some(self.expression(goal, argument, Some(schema.sort(next)))?);
                self.settle(&mut schema, values);
            }
            next += 1;
        }
        Ok(schema)
    }

    fn further(&mut self, schema: &Schema) -> Option<Schema> {
        self.past_quantifier(schema).or_else(|| self.past_premise(schema)).or_else(|| self.past_def(schema))
    }

    /// The first way to read the schema that passes a test, going on from the outside in.
    fn find_reading<T>(&mut self, schema: Schema, mut test: impl FnMut(&mut Self, &Schema) -> Option<T>) -> Option<T> {
        let mut waiting = VecDeque::from([schema]);
        for _ in 0..MOST_READINGS {
            let schema = waiting.pop_front()?;
            if let Some(found) = test(self, &schema) {
                return Some(found);
            }
            waiting.extend(self.further(&schema));
            waiting.extend(self.readings(&schema));
        }
        None
    }

    fn with_premise(&mut self, schema: Schema, fact: Proof) -> Result<Schema> {
        let (given, whole) = (self.formula(fact), schema.formula);
        let fits = |this: &mut Self, schema: &Schema| {
            let ([premise, result], mut values) =
                (this.as_call(this.symbols.imp, schema.formula)?, schema.values.clone());
            this.matches(premise, given, &mut values).then(|| {
                let mut next = schema.after(Move::Premise(Some(fact)), result);
                this.settle(&mut next, values);
                next
            })
        };
        self.find_reading(schema, fits)
            .ok_or_else(|| failure("this fits no premise").with("given", self.show(given)).with("to", self.show(whole)))
    }

    fn turned(&mut self, schema: Schema) -> Result<Schema> {
        let turn = |this: &mut Self, schema: &Schema| {
            let [left, right] = this.as_equation(schema.formula)?;
            Some(schema.after(Move::Symm, this.equation(right, left)))
        };
        self.find_reading(schema, turn).ok_or_else(|| failure("only an equation can be turned round"))
    }

    /// One whose variables all have values. The premises that it has gone past are proved by `auto`.
    pub fn closed_reference(&mut self, goal: &Goal, script: &Script) -> Result<Proof> {
        let schema = self.reference(goal, script)?;
        let (facts, mut values) = (goal.proofs(), schema.values.clone());
        self.complete_from(&facts, &schema.premises, &mut values);
        let formula = self.instantiate(schema.formula, &values);
        if self.traits(formula).has_meta {
            return Err(failure("this needs more arguments").with("so far", self.show(formula)).at(script.at));
        }
        self.realise(&schema, &values, &mut |this, premise| this.side_condition(&facts, premise))
            .map_err(|failure| failure.at(script.at))
    }

    pub fn apply_tactic(&mut self, goal: &Goal, parts: &[Script], rest: &mut Rest) -> Result<Proof> {
        let [script] = parts else { return fail("apply takes one fact or theorem") };
        let (schema, facts) = (self.reference(goal, script)?, goal.proofs());
        let whole = self.instantiate(schema.formula, &schema.values);
        let fits = |this: &mut Self, schema: &Schema| {
            let mut values = schema.values.clone();
            let fits = this.matches(schema.formula, goal.target, &mut values)
                || this.reduces_to(schema, goal.target, &mut values);
            fits.then(|| (schema.clone(), values))
        };
        let (schema, mut values) = self
            .find_reading(schema, fits)
            .ok_or_else(|| failure("this does not fit the goal").with("found", self.show(whole)))?;
        if !self.complete_from(&facts, &schema.premises, &mut values) {
            let premises: Vec<_> = schema.premises.iter().map(|&own| self.instantiate(own, &values)).collect();
            let premises = premises.into_iter().map(|own| self.show(own)).collect::<Vec<_>>().join("\n");
            return Err(failure("neither the goal nor a fact determines a variable; give it as an argument")
                .with("premises", premises));
        }
        let prove = &mut |this: &mut Self, premise| match facts.iter().find(|&&fact| this.formula(fact) == premise) {
            Some(&fact) => Ok(fact),
            None => this.branch(goal.with_target(premise), rest),
        };
        self.realise(&schema, &values, prove).and_then(|proof| self.fit(proof, goal.target))
    }

    /// Whether a schema that has all its values is the goal, but for reductions and numerals.
    fn reduces_to(&mut self, schema: &Schema, target: Term, values: &mut Vec<Option<Term>>) -> bool {
        values.clone_from(&schema.values);
        let formula = self.instantiate(schema.formula, values);
        let is_alike = self.head(formula) == self.head(target) || self.head(formula) == Head::Apply(self.symbols.mem);
        is_alike && !self.traits(formula).has_meta && matches!(attempt(self.bridge(formula, target)), Ok(Some(_)))
    }
}
