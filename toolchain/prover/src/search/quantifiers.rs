//! Instantiates universal facts at the terms of a branch, where parts of them match up to known equations.

use super::branch::Branch;
use super::closure::Closure;
use crate::engine::{Engine, Result, Tag, failure};
use crate::logic::Proof;
use crate::rewriting::{Schema, Simplifier, Values};
use crate::terms::{Head, Term};
use std::rc::Rc;

/// The smallest instances are taken, and the others wait for the next round.
const MOST_PER_ROUND: usize = 100;
const MOST_PER_TRIGGER: usize = 500;

/// What a match is up to.
#[derive(Clone, Copy)]
struct Leeway<'a> {
    closure: &'a Closure,
    /// Whether a sum with one variable fits any term, by being solved for that.
    solves_sums: bool,
}

pub struct Universal {
    schema: Schema,
    /// Each is some patterns that have all its variables between them. A bare variable matches variables and zero.
    triggers: Vec<Vec<Term>>,
}

impl Engine<'_> {
    pub fn is_connective(&self, term: Term) -> bool {
        let symbols = self.symbols;
        matches!(self.head(term), Head::Apply(own) if [symbols.imp, symbols.not, symbols.and, symbols.or, symbols.iff].contains(&own))
    }

    fn open_metas(&self, schema: &Schema, term: Term) -> Vec<Term> {
        let is_open =
            |&meta: &Term| matches!(self.head(meta), Head::Meta(index, _) if schema.values[index as usize].is_none());
        self.metas(term).into_iter().filter(is_open).collect()
    }

    /// The applications in a schema, each with its open variables. Sums and comparisons are too common to be good ones.
    fn candidates(&self, schema: &Schema, has_arithmetic: bool) -> Vec<(Term, Vec<Term>)> {
        let is_common = |term| self.is_arithmetic(term) || self.is_comparison(term) || self.as_equation(term).is_some();
        let is_fit = |&term: &Term| {
            matches!(self.head(term), Head::Apply(_))
                && !self.is_connective(term)
                && (has_arithmetic || !is_common(term))
        };
        let parts =
            self.subterms(&[schema.formula]).into_iter().filter(|&term| self.traits(term).has_meta).filter(is_fit);
        parts.map(|term| (term, self.open_metas(schema, term))).filter(|own| !own.1.is_empty()).collect()
    }

    /// The smallest applications that have all its variables.
    pub fn single_triggers(&self, schema: &Schema, has_arithmetic: bool) -> Vec<Term> {
        let (count, mut triggers) = (self.open_metas(schema, schema.formula).len(), Vec::new());
        for (term, metas) in self.candidates(schema, has_arithmetic) {
            triggers.extend(
                (metas.len() == count && !triggers.iter().any(|&inner| self.occurs(inner, term))).then_some(term),
            );
        }
        triggers
    }

    /// Patterns that cover the variables between them, starting from each of a few.
    fn multiple_triggers(&self, schema: &Schema, has_arithmetic: bool) -> Vec<Vec<Term>> {
        let (mut candidates, all) = (self.candidates(schema, has_arithmetic), self.open_metas(schema, schema.formula));
        candidates.sort_by_key(|(term, metas)| (usize::MAX - metas.len(), self.traits(*term).size));
        let cover = |first: usize| {
            let (mut missing, mut patterns) = (all.clone(), Vec::new());
            for (term, metas) in candidates[first..].iter().chain(&candidates[..first]) {
                patterns.extend((missing.extract_if(.., |own| metas.contains(own)).count() > 0).then_some(*term));
            }
            (missing.len() <= usize::from(has_arithmetic)).then(|| [patterns, missing].concat())
        };
        (0..candidates.len().min(3)).filter_map(cover).collect()
    }

    pub fn universal(&mut self, mut schema: Schema) -> Rc<Universal> {
        while let Some(next) = self.past_quantifier(&schema) {
            schema = next;
        }
        let tier = |has_arithmetic| {
            let singles: Vec<_> =
                self.single_triggers(&schema, has_arithmetic).into_iter().map(|own| vec![own]).collect();
            if singles.is_empty() { self.multiple_triggers(&schema, has_arithmetic) } else { singles }
        };
        let (mut triggers, metas) = (tier(false), self.open_metas(&schema, schema.formula));
        if triggers.is_empty() {
            triggers = tier(true);
            triggers.extend((metas.len() <= 2).then_some(metas));
        }
        Rc::new(Universal { schema, triggers })
    }

    fn ematch(
        &mut self,
        leeway: Leeway,
        pattern: Term,
        term: Term,
        values: &Values,
        found: &mut Vec<Values>,
    ) -> Result {
        self.spend(0)?;
        let closure = leeway.closure;
        let (traits, mut values) = (self.traits(pattern), values.clone());
        let fits = match self.head(pattern) {
            // This belongs to a quantifier further in.
            Head::Index(_) => true,
            _ if !traits.has_meta && traits.loose == 0 => closure.are_equal(pattern, term),
            Head::Meta(index, sort) => {
                self.sort(term) == sort && closure.are_equal(*values[index as usize].get_or_insert(term), term)
            }
            Head::Bind(_) => self.matches(pattern, term, &mut values),
            head => {
                let members = closure
                    .class(term)
                    .into_iter()
                    .filter(|&member| self.head(member) == head && !self.traits(member).is_numeral);
                let count = found.len();
                for member in members.collect::<Vec<_>>() {
                    self.ematch_parts(leeway, pattern, member, &values, found)?;
                }
                leeway.solves_sums && found.len() == count && self.solve_pattern(pattern, term, &mut values)?
            }
        };
        found.extend((fits && found.len() < MOST_PER_TRIGGER).then_some(values));
        Ok(())
    }

    fn ematch_parts(
        &mut self,
        leeway: Leeway,
        pattern: Term,
        term: Term,
        values: &Values,
        found: &mut Vec<Values>,
    ) -> Result {
        let mut partial = vec![values.clone()];
        for index in 0..self.children(pattern).len() {
            for values in std::mem::take(&mut partial) {
                mm0_library::recurse(|| {
                    self.ematch(
                        leeway,
                        self.children(pattern)[index],
                        self.children(term)[index],
                        &values,
                        &mut partial,
                    )
                })?;
            }
        }
        found.extend(partial.into_iter().take(MOST_PER_TRIGGER.saturating_sub(found.len())));
        self.spend(1)
    }

    /// Gives the one open variable of a sum or a difference the value that would make that the term.
    fn solve_pattern(&mut self, pattern: Term, mut term: Term, values: &mut Values) -> Result<bool> {
        let mut sum = self.instantiate(pattern, values);
        if let Some([minuend, subtrahend]) = self.as_call(self.symbols.sub, sum) {
            (sum, term) = match self.traits(minuend).has_meta {
                true => (minuend, self.apply(self.symbols.add, &[term, subtrahend])),
                false => (self.apply(self.symbols.add, &[term, subtrahend]), minuend),
            };
        } else if !self.is_arithmetic(sum) {
            return Ok(false);
        }
        if self.traits(sum).loose > 0 || self.traits(term).loose > 0 || self.traits(term).has_meta {
            return Ok(false);
        }
        let [variable] = self.metas(sum)[..] else { return Ok(!self.traits(sum).has_meta) };
        let Head::Meta(index, _) = self.head(variable) else { return Ok(false) };
        values[index as usize] = self.solve_for(sum, variable, term)?;
        Ok(values[index as usize].is_some())
    }

    /// Equations for terms that a tagged rule would fit, if their parts were written as terms that they are known to equal.
    /// A rule with premises gives an implication.
    pub fn rewrites_up_to_equations(
        &mut self,
        branch: &mut Branch,
        closure: &Closure,
        simplifier: &mut Simplifier,
    ) -> Result<Vec<Proof>> {
        let leeway = Leeway { closure, solves_sums: false };
        let mut facts = Vec::new();
        for term in branch.terms.clone() {
            let Head::Apply(symbol) = self.head(term) else { continue };
            let is_interpreted =
                self.symbols.is_known(symbol) && ![self.symbols.app, self.symbols.mem].contains(&symbol);
            let mut variants = Vec::new();
            if [self.symbols.fst, self.symbols.snd].contains(&symbol) {
                let pairs = closure.class(self.children(term)[0]).into_iter();
                variants.extend(pairs.map(|pair| self.apply(symbol, &[pair])));
            } else if !is_interpreted {
                for rule in self.tagged_rules(Tag::Simp, symbol)?.iter() {
                    let mut found = Vec::new();
                    if self.head(rule.left) == self.head(term) {
                        self.ematch_parts(leeway, rule.left, term, &rule.schema.values, &mut found)?;
                    }
                    let Some(values) = found.pop() else { continue };
                    variants.push(self.instantiate(rule.left, &values));
                    let is_conditional = !rule.schema.premises.is_empty() && !values.contains(&None);
                    let key = [vec![Some(rule.left), Some(rule.right)], values.clone()].concat();
                    if is_conditional && branch.instances.insert((usize::MAX, key)) {
                        facts.push(self.as_implication(&rule.schema, &values)?);
                    }
                }
            }
            for variant in variants {
                let traits = self.traits(variant);
                if !traits.has_meta && traits.loose == 0 && branch.instances.insert((usize::MAX, vec![Some(variant)])) {
                    facts.extend(self.simplify(simplifier, variant)?);
                }
            }
        }
        Ok(facts)
    }

    fn as_implication(&mut self, schema: &Schema, values: &Values) -> Result<Proof> {
        let premises: Vec<_> = schema.premises.iter().map(|&premise| self.instantiate(premise, values)).collect();
        self.assuming_all(&premises, Vec::new(), &mut |this, assumed| {
            let mut assumed = assumed.iter().copied();
            this.realise(schema, values, &mut |_, _| assumed.next().ok_or_else(|| failure("a premise is missing")))
        })
    }

    /// One round.
    pub fn instances(&mut self, branch: &mut Branch, closure: &Closure, solves_sums: bool) -> Result<Vec<Proof>> {
        let leeway = Leeway { closure, solves_sums };
        let (mut all, zero) = (Vec::new(), self.small(0));
        for (number, universal) in branch.universals.iter().enumerate() {
            for trigger in &universal.triggers {
                let mut found = vec![universal.schema.values.clone()];
                for &pattern in trigger {
                    let is_bare = matches!(self.head(pattern), Head::Meta(..));
                    let fits = |&term: &Term| {
                        if is_bare {
                            self.is_variable(term)
                        } else {
                            self.head(term) == self.head(pattern) && !self.traits(term).is_numeral
                        }
                    };
                    let terms: Vec<_> =
                        branch.terms.iter().copied().filter(fits).chain(is_bare.then_some(zero)).collect();
                    for values in std::mem::take(&mut found) {
                        let step = if is_bare { Self::ematch } else { Self::ematch_parts };
                        terms.iter().try_for_each(|&term| step(self, leeway, pattern, term, &values, &mut found))?;
                    }
                }
                all.extend(found.into_iter().map(|values| (number, values)));
            }
        }
        let leaders = |(number, values): &(usize, Values)| {
            (*number, values.iter().map(|value| value.map(|own| closure.leader(own))).collect::<Values>())
        };
        let mut done: foldhash::HashSet<_> = branch.instances.iter().map(leaders).collect();
        all.sort_by_key(|(_, values)| {
            values.iter().flatten().map(|&value| u64::from(self.traits(value).size)).sum::<u64>()
        });
        let mut facts = Vec::new();
        for instance in all.into_iter().filter(|instance| done.insert(leaders(instance))).take(MOST_PER_ROUND) {
            let universal = branch.universals[instance.0].clone();
            facts.push(
                self.realise(&universal.schema, &instance.1, &mut |this, premise| this.side_condition(&[], premise))?,
            );
            branch.instances.insert(instance);
        }
        Ok(facts)
    }
}
