//! Chooses the cases after which `auto` can simplify more: of an `if`, of a value that equations take apart, or of a fact.

use crate::engine::{Engine, Result, Tag};
use crate::logic::Proof;
use crate::terms::{Head, Term};
use mm0_library::{Kind, Theorem, recurse};

/// No branch takes values apart more often, as each part could be taken apart in turn.
const MOST_BY_CONSTRUCTORS: usize = 3;
const MOST_SPLITS: usize = 16;

impl Engine<'_> {
    /// What is split on, and a disjunction. `done` has what this branch has split on before.
    pub(super) fn choose_split(&mut self, facts: &[Proof], goal: Term, done: &[Term]) -> Result<Option<(Term, Proof)>> {
        if done.len() >= MOST_SPLITS {
            return Ok(None);
        }
        let symbols = self.symbols;
        let formulas: Vec<_> = [goal].into_iter().chain(facts.iter().map(|&fact| self.formula(fact))).collect();
        let mut terms = self.subterms(&formulas);
        self.spend(terms.len() / 4)?;
        let is_new = |this: &Self, term: Term| this.traits(term).loose == 0 && !done.contains(&term);
        let conditions = terms.iter().filter_map(|&term| Some(self.as_call::<3>(symbols.choice, term)?[0]));
        if let Some(condition) = { conditions }.find(|&condition| is_new(self, condition)) {
            return Ok(Some((condition, self.rule("excluded_middle", &[], &[condition])?)));
        }
        let is_disjunction = |formula| self.head(formula) == Head::Apply(symbols.or) && is_new(self, formula);
        if let Some(&fact) = facts.iter().find(|&&fact| is_disjunction(self.formula(fact))) {
            return Ok(Some((self.formula(fact), fact)));
        }
        if done.iter().filter(|&&own| self.sort(own) == symbols.nat).count() >= MOST_BY_CONSTRUCTORS {
            return Ok(None);
        }
        terms.retain(|&term| !self.traits(term).is_numeral);
        let mut stuck = Vec::new();
        for term in terms {
            stuck.extend(self.stuck_parts(term)?);
        }
        // A variable's cases reach all its uses. The oldest comes first, so that one is not taken apart again and again.
        stuck.sort_by_key(|&(value, _)| (!self.is_variable(value), self.head(value)));
        for (value, pattern) in stuck {
            if is_new(self, value)
                && let Some(cases) = self.cases_for(value, pattern)?
            {
                return Ok(Some((value, cases)));
            }
        }
        Ok(None)
    }

    /// The parts of a term that keep a rule from fitting it, each with the pattern that it would have to be.
    fn stuck_parts(&mut self, term: Term) -> Result<Vec<(Term, Term)>> {
        let mut stuck = Vec::new();
        let Head::Apply(symbol) = self.head(term) else { return Ok(stuck) };
        if let Some([left, right]) = self.as_call(self.symbols.eq, term) {
            for (value, pattern) in [(left, right), (right, left)] {
                if self.is_constructed(pattern) && self.children(pattern).is_empty() {
                    stuck.extend(self.lacks(pattern, value).unwrap_or_default());
                }
            }
        } else if [self.symbols.fst, self.symbols.snd].contains(&symbol) {
            let whole = self.children(term)[0];
            let pair = self.tuple(&[whole, whole]);
            stuck.extend(self.is_variable(whole).then_some((whole, pair)));
        } else if !self.symbols.is_known(symbol) {
            for rule in self.tagged_rules(Tag::Simp, symbol)?.iter() {
                if self.head(rule.left) == self.head(term) {
                    stuck.extend(self.lacks(rule.left, term).unwrap_or_default());
                }
            }
        }
        Ok(stuck)
    }

    /// The parts of a value that are not yet built as the pattern is. Nothing, if no cases could make it fit.
    pub fn lacks(&mut self, pattern: Term, value: Term) -> Option<Vec<(Term, Term)>> {
        if matches!(self.head(pattern), Head::Meta(..)) || self.is_variable(pattern) || pattern == value {
            return Some(Vec::new());
        }
        let (base, offset) = self.offset_of(pattern);
        let (value_base, value_offset) = self.offset_of(value);
        if base != Some(pattern) {
            let is_short = value_offset < offset || base.is_none() && value_offset == offset;
            return match value_base {
                Some(value_base) if is_short => Some(vec![(value_base, pattern)]),
                _ => (base.is_some() && value_offset >= offset).then(Vec::new),
            };
        }
        if self.head(pattern) == self.head(value) {
            let pairs: Vec<_> =
                self.children(pattern).iter().copied().zip(self.children(value).iter().copied()).collect();
            let parts = pairs.into_iter().map(|(pattern, value)| recurse(|| self.lacks(pattern, value)));
            return parts.collect::<Option<Vec<_>>>().map(|parts| parts.concat());
        }
        (self.is_built(pattern) && !self.is_built(value)).then(|| vec![(value, pattern)])
    }

    /// Whether it is a pair or a construction.
    pub fn is_built(&mut self, term: Term) -> bool {
        self.head(term) == Head::Apply(self.symbols.pair) || self.is_constructed(term)
    }

    /// That the value is built in one of the ways of the pattern's type.
    pub fn cases_for(&mut self, value: Term, pattern: Term) -> Result<Option<Proof>> {
        let theorem = match self.head(pattern) {
            Head::Apply(symbol) if self.is_built(pattern) => self.cases_theorem(symbol),
            _ => self.find_theorem("nat_cases"),
        };
        theorem.map(|number| self.theorem(number, &[value])).transpose()
    }

    /// The first `NAME_cases` that has the constructor, one variable, and no premise.
    fn cases_theorem(&mut self, constructor: u32) -> Option<u32> {
        let symbols = self.symbols;
        let fits = |theorem: &Theorem| {
            let dag = &theorem.scope.dag;
            let mut regular = theorem.scope.arguments().iter().filter(|argument| !argument.of.bound);
            let is_allowed = |term| [symbols.or, symbols.ex, symbols.eq].contains(&term) || term == constructor;
            theorem.name.ends_with("_cases")
                && theorem.hypotheses.is_empty()
                && regular.next().is_some_and(|only| only.of.sort == symbols.nat)
                && regular.next().is_none()
                && matches!(dag.kind(theorem.conclusion), Kind::Application(term) if is_allowed(term))
                && dag.kinds().take(theorem.conclusion as usize).any(|kind| kind == Kind::Application(constructor))
        };
        let search = || self.host.library().theorems.iter().position(fits).map(|number| number as u32);
        *self.tables.cases.entry(constructor).or_insert_with(search)
    }
}
