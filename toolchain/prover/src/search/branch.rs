//! What is known on one branch of the search, and what follows from that by the connectives alone.

use super::quantifiers::Universal;
use crate::arithmetic::Model;
use crate::engine::{Engine, Result, fail};
use crate::logic::Proof;
use crate::terms::{Head, Term};
use foldhash::{HashMap, HashSet};
use mm0_library::recurse;
use std::rc::Rc;

/// In a larger formula only what has been asserted of the whole counts. Its parts may be shared beyond all counting.
const LARGEST_EVALUATED: u32 = 5000;

#[derive(Clone, Default)]
pub struct Branch {
    /// Each with its value, and a proof of it or of its negation.
    pub known: HashMap<Term, (bool, Proof)>,
    /// Those of them that have no connective, in order.
    pub atoms: Vec<Term>,
    /// Disjunctions of two formulas, of which neither is settled.
    pub clauses: Vec<Proof>,
    /// Known to be false, but not yet taken apart.
    pub postponed: Vec<Term>,
    /// All closed terms that have been seen, and how many of them have had their bounds added.
    pub terms: Vec<Term>,
    seen: HashSet<Term>,
    pub bounded: usize,
    pub universals: Vec<Rc<Universal>>,
    pub instances: HashSet<(usize, Vec<Option<Term>>)>,
    pub rounds: u32,
    pub rewriting_rounds: u32,
    pub product_rounds: u32,
    pub model: Rc<Model>,
}

/// What a fact comes to.
pub enum Content {
    Contradiction(Proof),
    Facts(Vec<Proof>),
    Clause(Proof),
    /// A quantifier, or the negation of one.
    Quantified,
    Atom,
}

impl Engine<'_> {
    pub fn register(&self, branch: &mut Branch, formula: Term) {
        let mut waiting = vec![(formula, false)];
        while let Some((term, is_done)) = waiting.pop() {
            if is_done {
                branch.terms.extend((self.traits(term).loose == 0).then_some(term));
            } else if branch.seen.insert(term) {
                waiting.push((term, true));
                waiting.extend(
                    self.children(term).iter().filter(|_| !self.traits(term).is_numeral).map(|&child| (child, false)),
                );
            }
        }
    }

    /// Notes a fact, and takes it one step apart.
    pub fn note(&mut self, branch: &mut Branch, fact: Proof) -> Result<Content> {
        let (symbols, whole) = (self.symbols, self.formula(fact));
        let (formula, value) = self.as_call(symbols.not, whole).map_or((whole, true), |[denied]| (denied, false));
        match self.truth(branch, formula) {
            Some(known) if known == value && branch.known.contains_key(&formula) => {
                return Ok(Content::Facts(Vec::new()));
            }
            Some(known) if known != value => {
                let opposite = self.justify(branch, formula)?;
                return self
                    .rule("absurd", &if value { [fact, opposite] } else { [opposite, fact] }, &[])
                    .map(Content::Contradiction);
            }
            _ => _ = branch.known.insert(formula, (value, fact)),
        }
        self.register(branch, formula);
        let (facts, clause): (&[_], _) = match (self.head(formula), value) {
            (Head::Bind(_), _) => return Ok(Content::Quantified),
            (Head::Apply(symbol), true) if symbol == symbols.or => return Ok(Content::Clause(fact)),
            (Head::Apply(symbol), _) if symbol == symbols.not => (&["not_not_elim"], None),
            (Head::Apply(symbol), true) if symbol == symbols.and => (&["and_left", "and_right"], None),
            (Head::Apply(symbol), false) if symbol == symbols.and => (&[], Some("not_and_cases")),
            (Head::Apply(symbol), false) if symbol == symbols.or => (&["not_or_left", "not_or_right"], None),
            (Head::Apply(symbol), true) if symbol == symbols.imp => (&[], Some("imp_cases")),
            (Head::Apply(symbol), false) if symbol == symbols.imp => (&["not_imp_left", "not_imp_right"], None),
            (Head::Apply(symbol), true) if symbol == symbols.iff => (&["iff_mp", "iff_mpr"], None),
            (Head::Apply(symbol), false) if symbol == symbols.iff => (&["not_iff_either", "not_iff_not_both"], None),
            (Head::Apply(symbol), _) if symbol == symbols.ne => {
                (if value { &["ne_elim"] } else { &["not_ne_elim"] }, None)
            }
            _ => return Ok((branch.atoms.push(formula), Content::Atom).1),
        };
        Ok(match clause {
            Some(lemma) => Content::Clause(self.rule(lemma, &[fact], &[])?),
            None => Content::Facts(facts.iter().map(|lemma| self.rule(lemma, &[fact], &[])).collect::<Result<_>>()?),
        })
    }

    /// Drops the clauses that hold, and returns what those with a false side leave.
    pub fn propagate(&mut self, branch: &mut Branch) -> Result<Vec<Proof>> {
        let mut facts = Vec::new();
        self.spend(1 + branch.clauses.len() / 4)?;
        for clause in std::mem::take(&mut branch.clauses) {
            let [left, right] = self.sides(clause);
            let (side, lemma) = match [left, right].map(|side| self.truth(branch, side)) {
                [Some(true), _] | [_, Some(true)] => continue,
                [Some(false), _] => (left, "or_resolve_left"),
                [_, Some(false)] => (right, "or_resolve_right"),
                _ => {
                    branch.clauses.push(clause);
                    continue;
                }
            };
            let denial = self.justify(branch, side)?;
            facts.push(self.rule(lemma, &[clause, denial], &[])?);
        }
        Ok(facts)
    }

    /// The value of a formula in three-valued logic, given those of some of its parts.
    pub fn evaluate(&mut self, formula: Term, atom: &mut dyn FnMut(&mut Self, Term) -> Option<bool>) -> Option<bool> {
        let (symbols, given) = (self.symbols, atom(self, formula).or(self.as_constant(formula)));
        let (Head::Apply(symbol), None, ..=LARGEST_EVALUATED) = (self.head(formula), given, self.traits(formula).size)
        else {
            return given;
        };
        let mut part = |this: &mut Self, index: usize| recurse(|| this.evaluate(this.children(formula)[index], atom));
        // The value that either side forces, and whether the left side has to have the opposite to do so.
        let (forced, is_opposite) = match symbol {
            _ if symbol == symbols.not => return part(self, 0).map(|value| !value),
            _ if symbol == symbols.and => (false, false),
            _ if symbol == symbols.or => (true, false),
            _ if symbol == symbols.imp => (true, true),
            _ => return None,
        };
        match part(self, 0).map(|value| value != is_opposite) {
            Some(value) if value == forced => Some(forced),
            left => part(self, 1).filter(|&value| value == forced || left.is_some()),
        }
    }

    pub fn truth(&mut self, branch: &Branch, formula: Term) -> Option<bool> {
        self.evaluate(formula, &mut |this, part| match branch.known.get(&part) {
            Some(known) => Some(known.0),
            None if this.as_equation(part).is_some_and(|[left, right]| left == right) => Some(true),
            None => this.ground_truth(part),
        })
    }

    /// A proof of the formula or of its negation, as its `truth` says.
    pub fn justify(&mut self, branch: &Branch, formula: Term) -> Result<Proof> {
        if let Some(&(_, proof)) = branch.known.get(&formula) {
            return Ok(proof);
        }
        if let Some([same, _]) = self.as_equation(formula).filter(|[left, right]| left == right) {
            return self.refl(same);
        }
        if let Some((_, proof)) = self.compare_ground(formula)? {
            return Ok(proof);
        }
        let (symbols, parts) = (self.symbols, self.children(formula).to_vec());
        let values: Vec<_> = parts.iter().map(|&part| self.truth(branch, part)).collect();
        let (lemma, used): (_, &[usize]) = match (self.head(formula), &values[..]) {
            (_, []) => (if self.as_constant(formula) == Some(true) { "trivial" } else { "not_false" }, &[]),
            (_, [Some(false)]) => return recurse(|| self.justify(branch, parts[0])),
            (_, [_]) => ("not_not_intro", &[0]),
            (Head::Apply(symbol), [Some(false), _]) if symbol == symbols.and => ("not_and_of_left", &[0]),
            (Head::Apply(symbol), [_, Some(false)]) if symbol == symbols.and => ("not_and_of_right", &[1]),
            (Head::Apply(symbol), _) if symbol == symbols.and => ("and_intro", &[0, 1]),
            (Head::Apply(symbol), [Some(true), _]) if symbol == symbols.or => ("or_left", &[0]),
            (Head::Apply(symbol), [_, Some(true)]) if symbol == symbols.or => ("or_right", &[1]),
            (Head::Apply(symbol), _) if symbol == symbols.or => ("not_or_intro", &[0, 1]),
            (_, [Some(false), _]) => ("imp_of_not", &[0]),
            (_, [_, Some(true)]) => ("weaken", &[1]),
            (_, [Some(true), Some(false)]) => ("not_imp_intro", &[0, 1]),
            _ => return fail("this is not settled"),
        };
        let premises =
            used.iter().map(|&index| recurse(|| self.justify(branch, parts[index]))).collect::<Result<Vec<_>>>()?;
        self.rule(
            lemma,
            &premises,
            used.first().and_then(|index| parts.get(1 - index)).map_or(&[], std::slice::from_ref),
        )
    }
}
