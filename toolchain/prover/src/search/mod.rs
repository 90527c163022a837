//! Refutes the negation of a goal, by splitting cases. `tauto`, `cc`, `omega` and `auto` differ in the theories that help.
//!
//! It splits only on what the current model of arithmetic does not already satisfy, and skips a second case if the first
//! did not use its assumption.

mod auto;
mod branch;
mod closure;
mod counterexample;
mod quantifiers;
mod splitting;
mod theories;

use crate::engine::{Engine, Failure, Result};
use crate::logic::Proof;
use crate::rewriting::{Schema, Simplifier};
use crate::terms::{Head, Term};
use branch::{Branch, Content};
use closure::Closure;
use theories::Finding;

#[derive(Clone, Copy)]
pub struct Power {
    has_equality: bool,
    has_arithmetic: bool,
    has_quantifiers: bool,
    /// Whether to multiply facts, to match up to arithmetic, and to rewrite up to known equations.
    is_thorough: bool,
    /// Whether a failure is worth describing.
    pub explains: bool,
}

impl Power {
    pub const LOGIC: Self = Self {
        has_equality: false,
        has_arithmetic: false,
        has_quantifiers: false,
        is_thorough: false,
        explains: false,
    };
    pub const EQUALITY: Self = Self { has_equality: true, ..Self::LOGIC };
    pub const ARITHMETIC: Self = Self { has_arithmetic: true, ..Self::EQUALITY };
}

/// Lemmas to instantiate, and defs to unfold.
#[derive(Clone, Default)]
pub struct Hints {
    pub lemmas: Vec<Schema>,
    pub defs: Vec<u32>,
    /// Whether `auto` makes its second, slower attempt.
    pub is_thorough: bool,
}

impl Hints {
    pub fn thorough() -> Self {
        Self { is_thorough: true, ..Self::default() }
    }
}

/// Each may set off the next, so this bounds the length of a chain of lemmas.
const MOST_ROUNDS: u32 = 4;
const MOST_PRODUCT_ROUNDS: u32 = 8;

struct Search {
    power: Power,
    /// The formulas that are to be refuted.
    given: Vec<Term>,
    /// For new instances.
    simplifier: Option<Simplifier>,
}

impl Engine<'_> {
    pub fn decide(&mut self, power: Power, facts: &[Proof], goal: Term) -> Result<Proof> {
        self.decide_with(power, facts, &[], None, goal)
    }

    pub fn decide_with(
        &mut self,
        mut power: Power,
        facts: &[Proof],
        lemmas: &[Schema],
        simplifier: Option<Simplifier>,
        goal: Term,
    ) -> Result<Proof> {
        // The library proves the lemmas for arithmetic with what it has without them.
        power.has_arithmetic &= self.find_theorem("le_cut").is_some();
        let denied = self.not(goal);
        let given = facts.iter().map(|&fact| self.formula(fact)).chain([denied]).collect();
        let search = &mut Search { power, given, simplifier };
        let mut branch = Branch::default();
        branch.universals = lemmas.iter().map(|lemma| self.universal(lemma.clone())).collect();
        self.by_contradiction(goal, |this, denial| {
            this.refute(search, branch, facts.iter().copied().chain([denial]).collect())
        })
    }

    /// A proof of `false`. The facts are taken from the end.
    fn refute(&mut self, search: &mut Search, mut branch: Branch, mut facts: Vec<Proof>) -> Result<Proof> {
        let power = search.power;
        loop {
            while let Some(fact) = facts.pop() {
                match self.note(&mut branch, fact)? {
                    Content::Contradiction(proof) => return Ok(proof),
                    Content::Facts(parts) => facts.extend(parts),
                    Content::Clause(clause) => branch.clauses.push(clause),
                    Content::Quantified if power.has_equality => match self.head(self.formula(fact)) {
                        Head::Bind(symbol) if symbol == self.symbols.ex => {
                            return self.obtain(fact, None, |this, _, body| {
                                this.refute(search, branch, [facts, vec![body]].concat())
                            });
                        }
                        Head::Bind(symbol) if symbol == self.symbols.all && power.has_quantifiers => {
                            branch.universals.push(self.universal(self.fact_schema(fact)))
                        }
                        Head::Bind(_) => {}
                        _ => {
                            let denied = self.head(self.children(self.formula(fact))[0]);
                            if denied == Head::Bind(self.symbols.all)
                                || denied == Head::Bind(self.symbols.ex) && power.has_quantifiers
                            {
                                facts.push(self.push_negation(fact)?);
                            }
                        }
                    },
                    Content::Quantified | Content::Atom => {}
                }
            }
            facts = self.propagate(&mut branch)?;
            if facts.is_empty() && power.has_arithmetic {
                facts = self.bounds(&mut branch)?;
            }
            if !facts.is_empty() {
                continue;
            }
            let case = match self.consult(power, &mut branch)? {
                Finding::Refuted(proof) => return Ok(proof),
                Finding::Split(clause) => (facts.push(clause), self.sides(clause)[0]).1,
                Finding::Consistent(closure) => match self.next_case(search, &mut branch, &closure, &mut facts)? {
                    Some(case) => case,
                    None => continue,
                },
            };
            self.spend(10 + branch.known.len() / 16)?;
            let (refutation, is_needed) = self.with_assumption(case, |this, assumed| {
                let proof = this.refute(search, branch.clone(), vec![assumed])?;
                Ok::<_, Box<Failure>>(if this.depends_on(proof, assumed) {
                    (this.discharge(assumed, proof), true)
                } else {
                    (proof, false)
                })
            })?;
            if !is_needed {
                return Ok(refutation);
            }
            let denial = self.rule("not_intro", &[refutation], &[])?;
            // Taking apart the negation of something complex makes more cases, so that comes last.
            match self.as_call(self.symbols.not, case).map_or(case, |[inner]| inner) {
                inner if self.is_connective(inner) || matches!(self.head(inner), Head::Bind(_)) => {
                    branch.known.insert(case, (false, denial));
                    branch.postponed.push(case);
                }
                _ => facts.push(denial),
            }
        }
    }

    /// What to split on, or else nothing and some new facts.
    fn next_case(
        &mut self,
        search: &mut Search,
        branch: &mut Branch,
        closure: &Closure,
        facts: &mut Vec<Proof>,
    ) -> Result<Option<Term>> {
        let power = search.power;
        if search.simplifier.is_some() {
            *facts = self.constructor_equations(branch, closure)?;
        }
        // The first round comes before any split, so that the cases share it.
        if facts.is_empty() && branch.rounds == 0 && !branch.universals.is_empty() {
            branch.rounds += 1;
            *facts = self.instances(branch, closure, power.is_thorough)?;
        }
        if facts.is_empty() {
            if let Some(case) = self.open_clause(power, branch, closure, facts)? {
                return Ok(Some(case));
            }
            if branch.rounds < MOST_ROUNDS {
                branch.rounds += 1;
                *facts = self.instances(branch, closure, power.is_thorough)?;
            }
        }
        if facts.is_empty()
            && let Some(case) = branch.postponed.pop()
        {
            facts.extend(branch.known.remove(&case).map(|known| known.1));
            return Ok(None);
        }
        if facts.is_empty() {
            let equation = if power.has_arithmetic { self.undecided_equation(branch, closure)? } else { None };
            if equation.is_none() && power.is_thorough {
                *facts = self.last_resorts(search, branch, closure)?;
            }
            if equation.is_none() && facts.is_empty() {
                return Err(self.open_branch(search, branch, closure));
            }
            return Ok(equation);
        }
        if let Some(simplifier) = &mut search.simplifier {
            for fact in facts {
                self.register(branch, self.formula(*fact));
                *fact = self.simplify_fact(simplifier, *fact)?;
            }
        }
        Ok(None)
    }

    /// A side of a clause that the model falsifies or, failing that, of one that it leaves open.
    fn open_clause(
        &mut self,
        power: Power,
        branch: &Branch,
        closure: &Closure,
        facts: &mut Vec<Proof>,
    ) -> Result<Option<Term>> {
        let (mut open, [falsity, truth]) = (None, [false, true].map(|value| self.constant(value)));
        let atom = &mut |this: &mut Self, part| match branch.known.get(&part) {
            _ if this.is_connective(part) => None,
            Some(known) => Some(known.0),
            None if power.has_arithmetic && this.is_comparison(part) => this.holds_in(&branch.model, part),
            None => {
                [truth, falsity].into_iter().position(|value| closure.are_equal(part, value)).map(|index| index == 0)
            }
        };
        for &clause in &branch.clauses {
            match self.evaluate(self.formula(clause), atom) {
                Some(true) => {}
                Some(false) => return Ok(Some(self.sides(clause)[0])),
                None => {
                    // A side that the model falsifies is soon refuted, and then the other is a fact.
                    let sides = self.sides(clause);
                    let doubtful = sides.into_iter().find(|&side| self.evaluate(side, atom) == Some(false));
                    open = open.or(Some(doubtful.unwrap_or(sides[0])));
                }
            }
        }
        if power.has_arithmetic
            && let Some(clause) = self.broken_difference(branch)?
        {
            facts.push(clause);
            return Ok(Some(self.sides(clause)[0]));
        }
        Ok(open)
    }

    fn last_resorts(&mut self, search: &mut Search, branch: &mut Branch, closure: &Closure) -> Result<Vec<Proof>> {
        let mut facts = Vec::new();
        if let Some(simplifier) = search.simplifier.as_mut().filter(|_| branch.rewriting_rounds < MOST_ROUNDS) {
            facts = self.rewrites_up_to_equations(branch, closure, simplifier)?;
            branch.rewriting_rounds += u32::from(!facts.is_empty());
        }
        if facts.is_empty() && search.power.has_arithmetic && branch.product_rounds < MOST_PRODUCT_ROUNDS {
            facts = self.products(branch, closure)?;
            branch.product_rounds += 1;
        }
        Ok(facts)
    }
}
