//! `cases` and `induction`. They find their theorems by name: `list_cases`, `list_induction`.

use super::{Goal, Rest, Script};
use crate::engine::{Engine, Result, fail, failure};
use crate::logic::Proof;
use crate::rewriting::Schema;
use crate::terms::{Head, Term};
use mm0_library::Item;

/// What an induction goes by.
struct Scheme {
    schema: Schema,
    /// The variables of each claim. Only functions that call each other have several.
    subjects: Vec<Vec<Term>>,
    /// The fact for its last premise.
    major: Option<Proof>,
}

struct Motive {
    formula: Term,
    /// The same, as `x e. A`.
    claim: Term,
    /// The facts that have become its premises.
    reverted: Vec<Proof>,
}

impl Engine<'_> {
    fn principle(&mut self, subject: &str, suffix: &str) -> Result<Schema> {
        let name = format!("{subject}_{suffix}");
        self.find_theorem(&name)
            .ok_or_else(|| self.unknown("theorem", &name))
            .and_then(|number| self.theorem_schema(number))
    }

    fn predicate_of(&self, fact: Proof) -> Result<String> {
        let Head::Apply(symbol) = self.head(self.formula(fact)) else {
            return fail("expected a fact about an inductive predicate");
        };
        Ok(self.library().terms[symbol as usize].name.clone())
    }

    /// `(cases fact)`, `(cases $ formula $)` or `(cases $ value $ type)`
    pub fn cases_tactic(&mut self, goal: &Goal, parts: &[Script], rest: &mut Rest) -> Result<Proof> {
        let ([subject] | [subject, _]) = parts else {
            return fail("expected a fact, a formula, or a value and its type");
        };
        let prove = &mut |this: &mut Self, case| {
            let target = this.apply(this.symbols.imp, &[case, goal.target]);
            this.branch(goal.with_target(target), rest)
        };
        if !self.is_expression(goal, subject) {
            let mut fact = self.closed_reference(goal, subject)?;
            if self.head(self.formula(fact)) != Head::Apply(self.symbols.or) {
                let inversion = self.find_theorem(&format!("{}_cases", self.predicate_of(fact)?));
                let refusal = |this: &Self| {
                    failure("expected a disjunction or an inductive predicate")
                        .with("found", this.show(this.formula(fact)))
                };
                fact = self.rule_by_number(inversion.ok_or_else(|| refusal(self))?, &[fact], &[])?;
            }
            return self.cases(fact, prove);
        }
        let term = self.expression(goal, subject, None)?;
        if self.sort(term) == self.symbols.wff {
            let (denied, either) = (self.not(term), self.rule("excluded_middle", &[], &[term])?);
            let both = [prove(self, term)?, prove(self, denied)?];
            return self.rule("or_elim", &[both[0], both[1], either], &[]);
        }
        let mut schema = self.principle(parts.get(1).map_or(Ok("nat"), Script::wanted_name)?, "cases")?;
        if schema.values.len() != 1 || schema.sort(0) != self.sort(term) {
            return fail("a theorem for cases has one variable, of the value's sort");
        }
        schema = self.past_premise(&schema).unwrap_or(schema);
        let fact =
            self.realise(&schema, &[Some(term)], &mut |this, premise| this.side_condition(&goal.proofs(), premise))?;
        self.cases(fact, prove)
    }

    /// The `index`th of the `count` parts of a tuple.
    pub fn projection(&mut self, tuple: Term, index: usize, count: usize) -> Term {
        let rest = (0..index).fold(tuple, |rest, _| self.apply(self.symbols.snd, &[rest]));
        if index + 1 == count { rest } else { self.apply(self.symbols.fst, &[rest]) }
    }

    /// A class or a function of a tuple, from a term over its parts.
    pub fn bind_tuple(&mut self, binder: u32, variables: &[Term], body: Term) -> Term {
        let tuple = self.new_parameter("", self.symbols.nat);
        let pairs: Vec<_> = variables
            .iter()
            .enumerate()
            .map(|(index, &own)| (own, self.projection(tuple, index, variables.len())))
            .collect();
        let body = self.replace(body, &pairs);
        self.bind(binder, tuple, body)
    }

    pub fn tuple(&mut self, parts: &[Term]) -> Term {
        if parts.is_empty() { self.small(0) } else { self.join(self.symbols.pair, parts) }
    }

    /// `(induction variable type (variable...))`, `(induction fact (variable...))` or `(induction call... (variable...))`.
    /// The list is generalised.
    pub fn induction(&mut self, goal: &Goal, parts: &[Script], rest: &mut Rest) -> Result<Proof> {
        let symbols = self.symbols;
        let mut goal = goal.clone();
        let Scheme { mut schema, subjects, major } = self.scheme(&mut goal, parts)?;
        let listed = parts[subjects.len()..].iter().filter(|option| option.name().is_none()).flat_map(Script::items);
        let general = listed.map(|name| self.expression(&goal, name, Some(symbols.nat))).collect::<Result<Vec<_>>>()?;
        let mut targets = vec![goal.target];
        while targets.len() < subjects.len() {
            let parts = targets.pop().and_then(|last| self.as_call::<2>(symbols.and, last));
            targets.extend(parts.ok_or_else(|| failure("expected a goal with /\\, and a part for each call"))?);
        }
        let mut motives = Vec::new();
        for (own, target) in subjects.iter().zip(targets) {
            motives.push(self.motive(&goal, own, &general, target)?);
        }
        let varying = [subjects.concat(), general.clone()].concat();
        goal.facts.retain(|fact| !self.mentions(self.formula(fact.1), &varying));
        goal.names.retain(|name| !self.mentions(name.1, &varying));

        while let Some(next) = self.past_premise(&schema) {
            schema = next;
        }
        let claim = self.join(symbols.and, &motives.iter().map(|motive| motive.claim).collect::<Vec<_>>());
        let mut values = schema.values.clone();
        let fits_major = major
            .zip(schema.premises.last())
            .is_none_or(|(fact, &premise)| self.matches_exactly(premise, self.formula(fact), &mut values));
        if !fits_major || !self.matches_exactly(schema.formula, claim, &mut values) {
            return fail("a theorem for induction ends in x e. A, or in one such part for each function");
        }
        let mut left = schema.premises.len();
        let prove = &mut |this: &mut Self, case| {
            left -= 1;
            match major {
                Some(fact) if left == 0 => Ok(fact),
                _ => this.branch(goal.with_target(case), rest),
            }
        };
        let mut all = self.realise(&schema, &values, prove)?;
        let mut proofs = Vec::new();
        for motive in &motives {
            let mut proof = all;
            if proofs.len() + 1 < motives.len() {
                [proof, all] = self.conjuncts(all)?;
            }
            proof = self.fit(proof, motive.formula)?;
            proof = general.iter().try_fold(proof, |proof, &variable| self.specialise(proof, variable))?;
            proofs.push(motive.reverted.iter().try_fold(proof, |proof, &fact| self.mp(proof, fact))?);
        }
        self.conjoin(&proofs)
    }

    /// A fact that it goes by is taken from the goal.
    fn scheme(&mut self, goal: &mut Goal, parts: &[Script]) -> Result<Scheme> {
        let Some((subject, options)) = parts.split_first() else {
            return fail("expected a variable, a fact or a call");
        };
        if !self.is_expression(goal, subject) {
            let fact = goal.facts.remove(self.fact_place(goal, subject)?).1;
            let schema = self.predicate_of(fact).and_then(|name| self.principle(&name, "induction"))?;
            return Ok(Scheme { schema, subjects: vec![self.numbers_of(self.formula(fact))], major: Some(fact) });
        }
        let function = |part: &Script| {
            let (name, [_, ..]) = part.call().filter(|call| goal.names.iter().all(|own| own.0 != call.0))? else {
                return None;
            };
            matches!(self.host.find(name), Some(Item::Term(_))).then(|| self.gained(&format!("{name}_induction")).ok())
        };
        let Some(Some(principle)) = function(subject) else {
            let schema = self.principle(options.iter().find_map(Script::name).unwrap_or("nat"), "induction")?;
            let variable = self.expression(goal, subject, Some(self.symbols.nat))?;
            return Ok(Scheme { schema, subjects: vec![vec![variable]], major: None });
        };
        let count = parts.iter().map_while(function).count();
        let calls = parts[..count].iter().map(|call| self.expression(goal, call, None)).collect::<Result<Vec<_>>>()?;
        let subjects = calls.iter().map(|&call| self.numbers_of(call)).collect();
        Ok(Scheme { schema: self.with_classes_of(calls[0], principle)?, subjects, major: None })
    }

    /// A function's principle has its classes under their own names.
    fn with_classes_of(&mut self, call: Term, principle: u32) -> Result<Schema> {
        let mut schema = self.theorem_schema(principle)?;
        let Head::Apply(symbol) = self.head(call) else { return Ok(schema) };
        let library = self.library();
        let regular = library.theorems[principle as usize].scope.arguments().iter().filter(|own| !own.of.bound);
        let arguments = library.terms[symbol as usize].scope.arguments();
        for (value, variable) in schema.values.iter_mut().zip(regular).filter(|own| own.1.of.sort == self.symbols.set) {
            *value = arguments.iter().position(|own| own.name == variable.name).map(|place| self.children(call)[place]);
        }
        Ok(schema)
    }

    fn mentions(&self, term: Term, variables: &[Term]) -> bool {
        self.variables_of(&[term]).iter().any(|own| variables.contains(own))
    }

    fn motive(&mut self, goal: &Goal, subjects: &[Term], general: &[Term], target: Term) -> Result<Motive> {
        let symbols = self.symbols;
        let varying = [subjects, general].concat();
        if (0..varying.len())
            .any(|index| !self.is_variable(varying[index]) || varying[..index].contains(&varying[index]))
        {
            return fail(
                "induction is over distinct variables; name a value first, as in (obtain (k e) (eq_exists $ a + b $))",
            );
        }
        let mut reverted = goal.proofs();
        reverted.retain(|&fact| self.mentions(self.formula(fact), &varying));
        let chain: Vec<_> = reverted.iter().map(|&fact| self.formula(fact)).chain([target]).collect();
        let body = self.join(symbols.imp, &chain);
        let formula = self.bind_all(symbols.all, general, body);
        let parts = [self.tuple(subjects), self.bind_tuple(symbols.class, subjects, formula)];
        Ok(Motive { formula, claim: self.apply(symbols.mem, &parts), reverted })
    }
}
