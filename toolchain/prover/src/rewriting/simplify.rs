//! Rewrites from the leaves up until no rule fits. `simp` and `eval` differ only in their settings.

use super::rules::Rewrite;
use super::schema::Schema;
use crate::engine::{Engine, Result, Tag, attempt, fail};
use crate::logic::{Closing, Proof};
use crate::search::{Hints, Power};
use crate::terms::{Head, Term};
use foldhash::{HashMap, HashSet};
use mm0_library::recurse;
use std::rc::Rc;

/// The premises of rules are simplified too, this many levels down.
const DEEPEST_PREMISE: u32 = 3;
const PREMISE_WORK: u64 = 50_000;

/// What the condition of `->`, `/\`, `\/` or `if` is used for in what follows it.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Assumptions {
    #[default]
    Nothing,
    Premises,
    Rules,
}

#[derive(Default)]
pub struct Simplifier {
    /// Beyond the basic rules: those tagged `simp`, or only those of them that decide equations.
    pub has_tagged: bool,
    pub has_equations: bool,
    /// Also those tagged `eval`, and the unfolding of any plain def.
    pub evaluates: bool,
    pub assumptions: Assumptions,
    pub unfolded: Vec<u32>,
    /// Later ones are tried first.
    pub rules: Vec<Rc<Rewrite>>,
    pub facts: Vec<Proof>,
    /// With these, `auto` and not just `omega` is tried on premises.
    pub hints: Option<Hints>,
    memory: Memory,
    depth: u32,
}

/// It holds for one set of facts.
#[derive(Default)]
struct Memory {
    results: HashMap<Term, Option<Proof>>,
    unprovable: HashSet<Term>,
}

impl Simplifier {
    pub fn with_tagged() -> Self {
        Self { has_tagged: true, assumptions: Assumptions::Rules, ..Self::default() }
    }

    pub fn unfold_too(&mut self, def: u32) {
        self.unfolded.push(def);
        self.memory = Memory::default();
    }

    pub fn evaluator() -> Self {
        Self { has_tagged: true, evaluates: true, ..Self::default() }
    }
}

impl Engine<'_> {
    pub fn add_schema(&mut self, simplifier: &mut Simplifier, schema: Schema) {
        self.add_rules(schema, false, &mut simplifier.rules);
        simplifier.memory = Memory::default();
    }

    pub fn add_fact(&mut self, simplifier: &mut Simplifier, fact: Proof) {
        if simplifier.assumptions == Assumptions::Rules {
            self.add_rules(self.fact_schema(fact), true, &mut simplifier.rules);
        }
        simplifier.facts.push(fact);
        simplifier.memory = Memory::default();
    }

    pub fn simplify_fact(&mut self, simplifier: &mut Simplifier, fact: Proof) -> Result<Proof> {
        let equivalence = self.simplify(simplifier, self.formula(fact))?;
        self.forward(equivalence, fact)
    }

    /// The work proves what is left of the goal, unless that is `true`.
    pub fn simplify_goal(
        &mut self,
        simplifier: &mut Simplifier,
        goal: Term,
        work: impl FnOnce(&mut Self, Term) -> Result<Proof>,
    ) -> Result<Proof> {
        let equivalence = self.simplify(simplifier, goal)?;
        self.through(equivalence, goal, work)
    }

    pub fn through(
        &mut self,
        equivalence: Option<Proof>,
        goal: Term,
        work: impl FnOnce(&mut Self, Term) -> Result<Proof>,
    ) -> Result<Proof> {
        let rest = self.result(goal, equivalence);
        let proof =
            if self.as_constant(rest) == Some(true) { self.rule("trivial", &[], &[])? } else { work(self, rest)? };
        self.backward(equivalence, proof)
    }

    pub fn simplify(&mut self, simplifier: &mut Simplifier, term: Term) -> Result<Option<Proof>> {
        if self.traits(term).is_numeral {
            return Ok(None);
        }
        if let Some(&known) = simplifier.memory.results.get(&term) {
            return Ok(known);
        }
        self.spend(1)?;
        let (inner, root) = match self.first_step(simplifier, term)? {
            Some(reduction) => (None, Some(reduction)),
            None => {
                let inner = self.simplify_parts(simplifier, term)?;
                (inner, self.rewrite_root(simplifier, self.result(term, inner))?)
            }
        };
        let rest = root.map(|root| recurse(|| self.simplify(simplifier, self.sides(root)[1]))).transpose()?.flatten();
        let rest = self.then(root, rest)?;
        let all = self.then(inner, rest)?;
        simplifier.memory.results.insert(self.result(term, all), None);
        simplifier.memory.results.insert(term, all);
        Ok(all)
    }

    /// One that comes before the parts. A bounded quantifier is spelled out, as its body may only compute then.
    fn first_step(&mut self, simplifier: &mut Simplifier, term: Term) -> Result<Option<Proof>> {
        match self.head(term) {
            Head::Bind(symbol) if simplifier.evaluates => {
                let rules = self.tagged_rules(Tag::Eval, symbol)?;
                self.first_rule(simplifier, &rules, term)
            }
            _ => self.reduction(term),
        }
    }

    fn simplify_parts(&mut self, simplifier: &mut Simplifier, term: Term) -> Result<Option<Proof>> {
        let (symbols, parts) = (self.symbols, self.children(term).to_vec());
        // For each part after the first: whether it matters only if that is true, and the lemma for changing it then.
        let branches: &[_] = match self.head(term) {
            Head::Apply(symbol) if symbol == symbols.imp => &[(true, "imp_context")],
            Head::Apply(symbol) if symbol == symbols.and => &[(true, "and_context")],
            Head::Apply(symbol) if symbol == symbols.or => &[(false, "or_context")],
            Head::Apply(symbol) if symbol == symbols.choice => &[(true, "then_context"), (false, "else_context")],
            head => {
                let plain = self.within(term, &mut |this, part| this.simplify(simplifier, part))?;
                let is_map = head == Head::Apply(symbols.map) && simplifier.assumptions != Assumptions::Nothing;
                let mapped = if is_map { self.simplify_mapped(simplifier, self.result(term, plain))? } else { None };
                return self.then(plain, mapped);
            }
        };
        let mut plain = vec![None; parts.len()];
        plain[0] = recurse(|| self.simplify(simplifier, parts[0]))?;
        let (condition, mut conditional) = (self.result(parts[0], plain[0]), Vec::new());
        // If the condition is settled, a rule at the root drops what does not matter.
        for (index, &(is_positive, lemma)) in
            (1..).zip(branches).filter(|_| self.as_constant(condition).is_none()).collect::<Vec<_>>()
        {
            if simplifier.assumptions == Assumptions::Nothing {
                plain[index] = recurse(|| self.simplify(simplifier, parts[index]))?;
                continue;
            }
            let assumption = if is_positive { condition } else { self.not(condition) };
            self.with_assumption(assumption, |this, assumed| {
                let result = this.simplify_given(simplifier, assumed, parts[index]);
                result.map(|equation| match equation {
                    Some(equation) if this.depends_on(equation, assumed) => {
                        conditional.push((index, lemma, this.discharge(assumed, equation)))
                    }
                    _ => plain[index] = equation,
                })
            })?;
        }
        let mut all = self.congruence(term, &plain)?;
        for (index, lemma, equation) in conditional {
            let other = self.children(self.result(term, all)).get(3 - index).copied();
            let step = self.rule(lemma, &[equation], other.as_slice())?;
            all = self.then(all, Some(step))?;
        }
        Ok(all)
    }

    /// With one more fact, for this term alone.
    fn simplify_given(&mut self, simplifier: &mut Simplifier, fact: Proof, term: Term) -> Result<Option<Proof>> {
        let rules = simplifier.rules.len();
        let facts = simplifier.facts.len();
        let memory = std::mem::take(&mut simplifier.memory);
        self.add_fact(simplifier, fact);
        let result = self.simplify(simplifier, term);
        simplifier.rules.truncate(rules);
        simplifier.facts.truncate(facts);
        simplifier.memory = memory;
        result
    }

    /// The function of a `map` matters only at the members of its list.
    fn simplify_mapped(&mut self, simplifier: &mut Simplifier, term: Term) -> Result<Option<Proof>> {
        let symbols = self.symbols;
        let [function, list] = [0, 1].map(|index| self.children(term)[index]);
        let is_written_out = self.head(function) == Head::Bind(symbols.lambda);
        let (Ok(lemma), true, false) = (self.gained("map_congr_members"), is_written_out, self.is_modest) else {
            return Ok(None);
        };
        let change = self.with_local(None, |this, local| {
            let member = this.apply(symbols.member, &[local, list]);
            let body = this.open(function, local);
            this.with_assumption(member, |this, assumed| {
                let equation = this.simplify_given(simplifier, assumed, body)?;
                Ok::<_, Box<_>>(equation.map(|equation| {
                    let changed = this.bind(symbols.lambda, local, this.sides(equation)[1]);
                    let implication = this.discharge(assumed, equation);
                    (changed, this.close(Closing::All, local, implication))
                }))
            })
        })?;
        let Some((changed, at_members)) = change else { return Ok(None) };
        self.has_used_gains = true;
        let instance = self.theorem(lemma, &[function, changed, list])?;
        self.mp(instance, at_members).map(Some)
    }

    fn rewrite_root(&mut self, simplifier: &mut Simplifier, term: Term) -> Result<Option<Proof>> {
        if let Some(step) = self.reduction(term)?.map_or_else(|| self.compute(term), |step| Ok(Some(step)))? {
            return Ok(Some(step));
        }
        let head = self.head(term);
        let own: Vec<_> = simplifier.rules.iter().rev().filter(|rule| self.head(rule.left) == head).cloned().collect();
        if let Some(step) = self.first_rule(simplifier, &own, term)? {
            return Ok(Some(step));
        }
        let (Head::Apply(symbol) | Head::Bind(symbol)) = head else { return Ok(None) };
        if simplifier.unfolded.contains(&symbol) {
            return self.unfold(term).map(Some);
        }
        let has_tagged = simplifier.has_tagged || simplifier.has_equations && symbol == self.symbols.eq;
        if has_tagged && let Some(step) = self.by_definition(symbol, term)? {
            return Ok(Some(step));
        }
        let is_computing = simplifier.evaluates && !self.traits(term).has_variable;
        for (tag, _) in
            [(Tag::Basic, true), (Tag::Eval, is_computing), (Tag::Simp, has_tagged)].into_iter().filter(|own| own.1)
        {
            let rules = self.tagged_rules(tag, symbol)?;
            if let Some(step) = self.first_rule(simplifier, &rules, term)? {
                return Ok(Some(step));
            }
        }
        if simplifier.evaluates && self.is_plain_def(symbol) {
            self.unfold(term).map(Some)
        } else {
            self.one_point(term)
        }
    }

    pub fn is_plain_def(&mut self, symbol: u32) -> bool {
        let def = &self.library().terms[symbol as usize];
        def.body.is_some()
            && !self.symbols.is_known(symbol)
            && !def.scope.arguments().iter().any(|argument| argument.of.bound)
            && !self.has_tag(symbol, Tag::Constructor)
            && !self.has_tag(symbol, Tag::Opaque)
            && !self.has_tag(symbol, Tag::Field)
    }

    fn first_rule(&mut self, simplifier: &mut Simplifier, rules: &[Rc<Rewrite>], term: Term) -> Result<Option<Proof>> {
        let mut values = Vec::new();
        for rule in rules {
            if rule.is_gain && (self.is_modest || simplifier.evaluates) {
                continue;
            }
            values.clone_from(&rule.schema.values);
            if !self.matches(rule.left, term, &mut values)
                || !self.complete_from(&simplifier.facts, &rule.schema.premises, &mut values)
            {
                continue;
            }
            let permuted = rule.is_permutative.then(|| self.instantiate(rule.right, &values));
            if permuted.is_some_and(|permuted| self.compare(permuted, term).is_ge()) {
                continue;
            }
            // The premises come first, as the instance is wasted if one fails.
            let mut proofs = Vec::new();
            for &premise in &rule.schema.premises {
                let premise = self.instantiate(premise, &values);
                let Some(proof) = self.prove_premise(simplifier, premise)? else { break };
                proofs.push(proof);
            }
            if proofs.len() == rule.schema.premises.len() {
                self.has_used_gains |= rule.is_gain;
                let mut proofs = proofs.into_iter();
                let equation = self.realise(&rule.schema, &values, &mut |_, _| {
                    proofs.next().map_or_else(|| fail("a premise is missing"), Ok)
                })?;
                let start = self.bridge(term, self.sides(equation)[0])?;
                return self.then(start, Some(equation));
            }
        }
        Ok(None)
    }

    fn prove_premise(&mut self, simplifier: &mut Simplifier, premise: Term) -> Result<Option<Proof>> {
        if let Some(&fact) = simplifier.facts.iter().find(|&&fact| self.formula(fact) == premise) {
            return Ok(Some(fact));
        }
        if simplifier.depth == DEEPEST_PREMISE || simplifier.memory.unprovable.contains(&premise) {
            return Ok(None);
        }
        simplifier.depth += 1;
        let equivalence = self.simplify(simplifier, premise);
        simplifier.depth -= 1;
        let search = |this: &mut Self, rest| match &simplifier.hints {
            Some(hints) => this.auto(&simplifier.facts, rest, hints, false),
            None if this.as_constant(rest).is_none() && this.is_comparison(rest) => {
                this.decide(Power::ARITHMETIC, &simplifier.facts, rest)
            }
            None => fail("it does not follow"),
        };
        let proof = attempt(self.limited(PREMISE_WORK, |this| this.through(equivalence?, premise, search)))?;
        simplifier.memory.unprovable.extend(proof.is_none().then_some(premise));
        self.spend(0).map(|()| proof)
    }
}
