//! Equality and arithmetic on one branch. They either refute it, add to it, or give a model of its atoms.

use super::Power;
use super::branch::Branch;
use super::closure::{Closure, Reason};
use crate::arithmetic::{Constraint, Model, Outcome, Relation};
use crate::engine::{Engine, Result, Tag};
use crate::logic::Proof;
use crate::rewriting::Schema;
use crate::terms::{Head, Term};
use foldhash::HashMap;
use mm0_library::Item;
use num_bigint::BigInt;
use num_traits::{One, Zero};
use std::rc::Rc;

pub enum Finding {
    Refuted(Proof),
    /// A disjunction that has to be split before anything else.
    Split(Proof),
    Consistent(Closure),
}

impl Engine<'_> {
    fn bound_rules(&mut self) -> Result<Rc<[(Schema, Term)]>> {
        if let Some(rules) = &self.tables.bounds {
            return Ok(rules.clone());
        }
        let mut rules = Vec::new();
        for item in self.host.tagged(Tag::Bound) {
            let Item::Theorem(number) = item else { continue };
            let schema = self.theorem_schema(number).map_err(|failure| failure.fatal())?;
            rules.extend(self.single_triggers(&schema, false).first().map(|&trigger| (schema.clone(), trigger)));
        }
        Ok(self.tables.bounds.insert(rules.into()).clone())
    }

    /// What is always true of the terms that are new.
    pub fn bounds(&mut self, branch: &mut Branch) -> Result<Vec<Proof>> {
        let (rules, mut facts) = (self.bound_rules()?, Vec::new());
        for index in std::mem::replace(&mut branch.bounded, branch.terms.len())..branch.terms.len() {
            let term = branch.terms[index];
            if self.sort(term) != self.symbols.nat || self.ground_value(term).is_some() {
                continue;
            }
            if let Some(fact) = self.mask_fact(term)? {
                facts.push(fact);
                continue;
            }
            for (schema, trigger) in
                rules.iter().filter(|rule| self.head(rule.1) == self.head(term)).collect::<Vec<_>>()
            {
                let mut values = schema.values.clone();
                if self.matches_exactly(*trigger, term, &mut values) {
                    facts.push(self.realise(schema, &values, &mut |this, premise| Ok(this.failed(premise)))?);
                }
            }
        }
        Ok(facts)
    }

    /// For `band a mask`: an equation that takes off the mask's lowest run of equal bits.
    fn mask_fact(&mut self, term: Term) -> Result<Option<Proof>> {
        let Some([word, mask]) =
            self.as_call(self.symbols.band, term).filter(|_| self.find_theorem("band_ones").is_some())
        else {
            return Ok(None);
        };
        let Some(bits) = self.ground_value(mask) else {
            return self.ground_value(word).map(|_| self.rule("band_comm", &[], &[word, mask])).transpose();
        };
        if bits.is_zero() {
            let is_zero = self.small(0);
            let is_zero = self.ring(mask, is_zero)?;
            return self.rule("band_none", &[is_zero], &[word]).map(Some);
        }
        let (is_ones, symbols) = (bits.bit(0), self.symbols);
        let run = (&bits + u8::from(is_ones)).trailing_zeros().unwrap_or(0);
        let [two, length, size, rest] =
            [2.into(), run.into(), BigInt::one() << run, bits >> run].map(|number| self.numeral(&number));
        let (power, one) = (self.apply(symbols.pow, &[two, length]), self.small(1));
        let [whole, rest] = [mask, rest].map(|part| if is_ones { self.apply(symbols.add, &[part, one]) } else { part });
        let product = self.apply(symbols.mul, &[size, rest]);
        let premises = [self.ring(power, size)?, self.ring(whole, product)?];
        self.rule(if is_ones { "band_ones" } else { "band_zeros" }, &premises, &[word]).map(Some)
    }

    /// What an atom with this value says, unless that is only that two numbers differ.
    fn constraint(&self, atom: Term, value: bool, proof: Option<Proof>) -> Option<Constraint> {
        let (Head::Apply(symbol), &[left, right], symbols) = (self.head(atom), self.children(atom), self.symbols)
        else {
            return None;
        };
        let (left, relation, right) = match value {
            true if symbol == symbols.eq => (left, Relation::Equal, right),
            true if symbol == symbols.le => (left, Relation::AtMost, right),
            true if symbol == symbols.lt => (left, Relation::Less, right),
            false if symbol == symbols.le => (right, Relation::Less, left),
            false if symbol == symbols.lt => (right, Relation::AtMost, left),
            _ => return None,
        };
        Some(Constraint { left, relation, right, proof })
    }

    pub fn holds_in(&mut self, model: &Model, atom: Term) -> Option<bool> {
        if let Some(sides) = self.as_call::<2>(self.symbols.ne, atom) {
            let equation = self.apply(self.symbols.eq, &sides);
            return self.holds_in(model, equation).map(|value| !value);
        }
        self.constraint(atom, true, None).and_then(|constraint| self.satisfies(model, &constraint).ok())
    }

    fn constraints(&self, branch: &Branch, closure: &Closure) -> Vec<Constraint> {
        let atoms: Vec<_> = branch.atoms.iter().map(|atom| (*atom, branch.known[atom])).collect();
        let mut constraints: Vec<_> =
            atoms.iter().filter_map(|&(atom, (value, proof))| self.constraint(atom, value, Some(proof))).collect();
        for &[left, right] in closure.merges.iter().filter(|merge| self.sort(merge[0]) == self.symbols.nat) {
            let is_given =
                constraints.iter().any(|own| (own.left, own.right) == (left, right) && own.relation == Relation::Equal);
            constraints.extend((!is_given).then_some(Constraint {
                left,
                relation: Relation::Equal,
                right,
                proof: None,
            }));
        }
        constraints
    }

    /// Products of inequalities that the model has not heeded.
    pub fn products(&mut self, branch: &Branch, closure: &Closure) -> Result<Vec<Proof>> {
        let Ok(lemma) = self.gained("mul_cross") else { return Ok(Vec::new()) };
        let constraints = self.constraints(branch, closure);
        let products = self.useful_products(&constraints, &branch.model, branch.product_rounds)?;
        products.iter().map(|sides| self.theorem(lemma, sides)).collect()
    }

    pub fn consult(&mut self, power: Power, branch: &mut Branch) -> Result<Finding> {
        let mut closure = Closure::default();
        if power.has_equality
            && let Some(refutation) = self.close_under_equality(branch, &mut closure)?
        {
            return Ok(Finding::Refuted(refutation));
        }
        if !power.has_arithmetic {
            return Ok(Finding::Consistent(closure));
        }
        let constraints = self.constraints(branch, &closure);
        let model = branch.model.clone();
        if !constraints.iter().try_fold(true, |all, own| Ok::<_, Box<_>>(all && self.satisfies(&model, own)?))? {
            let explain = &mut |this: &mut Self, left, right| {
                this.explain(&closure, left, right).and_then(|own| this.or_refl(left, own))
            };
            match self.solve_linear(&constraints, explain)? {
                Outcome::Refuted(proof) => return Ok(Finding::Refuted(proof)),
                Outcome::Split(clause) => return Ok(Finding::Split(clause)),
                Outcome::Solved(model) => branch.model = Rc::new(model),
            }
        }
        Ok(Finding::Consistent(closure))
    }

    /// The cases of two numbers that are known to differ, and are the same in the model.
    pub fn broken_difference(&mut self, branch: &Branch) -> Result<Option<Proof>> {
        for atom in &branch.atoms {
            let (value, proof) = branch.known[atom];
            if !value
                && self.head(*atom) == Head::Apply(self.symbols.eq)
                && self.holds_in(&branch.model, *atom) == Some(true)
            {
                return self.rule("ne_cases", &[proof], &[]).map(Some);
            }
        }
        Ok(None)
    }

    fn close_under_equality(&mut self, branch: &Branch, closure: &mut Closure) -> Result<Option<Proof>> {
        let (mut differences, [falsity, truth]) = (Vec::new(), [false, true].map(|value| self.constant(value)));
        for &atom in &branch.atoms {
            match (self.as_equation(atom), branch.known[&atom]) {
                (Some([left, right]), (true, proof)) => _ = closure.merge(left, right, Reason::Equation(proof)),
                (Some(sides), (false, proof)) => differences.push((sides, proof)),
                (None, (value, proof)) => {
                    _ = closure.merge(atom, if value { truth } else { falsity }, Reason::Literal(value, proof))
                }
            }
        }
        self.saturate(closure, &branch.terms)?;
        if let Some(([left, right], denial)) =
            differences.into_iter().find(|([left, right], _)| closure.are_equal(*left, *right))
        {
            let equation = self.explain(closure, left, right).and_then(|own| self.or_refl(left, own))?;
            return self.rule("absurd", &[equation, denial], &[]).map(Some);
        }
        if !closure.are_equal(truth, falsity) {
            return Ok(None);
        }
        let (equivalence, trivial) = (self.explain(closure, truth, falsity)?, self.rule("trivial", &[], &[])?);
        self.forward(equivalence, trivial).map(Some)
    }

    /// Equations between constructions, for the simplifier to take apart.
    pub fn constructor_equations(&mut self, branch: &mut Branch, closure: &Closure) -> Result<Vec<Proof>> {
        let (mut firsts, mut facts) = (HashMap::default(), Vec::new());
        for term in branch.terms.clone() {
            if !self.is_constructed(term) {
                continue;
            }
            let first = *firsts.entry(closure.leader(term)).or_insert(term);
            let is_news = self.head(first) != self.head(term)
                || self.children(first).iter().zip(self.children(term)).any(|(&a, &b)| !closure.are_equal(a, b));
            if is_news && branch.instances.insert((usize::MAX, vec![Some(first), Some(term)])) {
                facts.extend(self.explain(closure, first, term)?);
            }
        }
        Ok(facts)
    }

    /// Two numbers that the model makes equal although a function or predicate tells them apart.
    pub fn undecided_equation(&mut self, branch: &Branch, closure: &Closure) -> Result<Option<Term>> {
        let (mut firsts, symbols) = (HashMap::default(), self.symbols);
        for &term in &branch.terms {
            let (Head::Apply(symbol), arguments) = (self.head(term), self.children(term).to_vec()) else { continue };
            let is_linear = self.is_arithmetic(term)
                && (symbol != symbols.mul || arguments.iter().any(|&own| self.traits(own).is_numeral));
            if is_linear
                || self.is_comparison(term)
                || self.is_connective(term)
                || [symbols.sub, symbols.choice].contains(&symbol)
            {
                continue;
            }
            let mut value = |part: Term| match self.sort(part) == symbols.nat {
                true => self.value_in(&branch.model, part),
                false => Ok(closure.leader(part).into()),
            };
            let key = (symbol, arguments.iter().map(|&argument| value(argument)).collect::<Result<Vec<_>>>()?);
            let result = value(term)?;
            if self.sort(term) == symbols.wff && !branch.known.contains_key(&term) {
                continue;
            }
            let (first, earlier) = firsts.entry(key).or_insert((term, result.clone()));
            let differing = self.children(*first).iter().zip(&arguments).find(|(a, b)| !closure.are_equal(**a, **b));
            if let Some((&left, &right)) = differing.filter(|_| *earlier != result) {
                return Ok(Some(self.equation(left, right)));
            }
        }
        Ok(None)
    }
}
