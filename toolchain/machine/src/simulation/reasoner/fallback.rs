//! Gives a formula about bits to the tactic `bits`. What is not about bits becomes a variable, so that a lemma serves often.

use super::Reasoner;
use crate::domain::Linear;
use crate::logic::{Proof, Term};
use foldhash::HashMap;
use mm0_library::Item;
use mm0_prover::{Host, Tag, YIELDING};
use std::rc::Rc;

/// What the tactic needs of the library's tags.
const TAGGED: [(Tag, &str); 3] = [
    (
        Tag::Basic,
        "not_laws true_and false_and and_laws true_or false_or or_laws imp_laws iff_laws ne_iff eq_self all_constant if_true if_false",
    ),
    (Tag::Simp, "zero_bit bit_band bit_bor bit_bxor bit_shl bit_shr bit_low bit_high bit_mask bit_one"),
    (Tag::Bound, "if_cases sub_cases div_add_mod mod_bounds pow_pos shl_eq shr_eq band_le bor_add bxor_add"),
];

/// So many of the latest facts are tried, to show that a path cannot be taken.
const LATEST: usize = 3;

/// The terms that are taken for variables, with their forms, and what has been made of each term so far.
#[derive(Clone, Default)]
struct Flattening {
    /// Whether sums are looked into.
    is_deep: bool,
    leaves: Vec<(Term, Linear)>,
    done: HashMap<Term, Proof>,
}

impl Reasoner<'_> {
    pub(super) fn supply_tags(&mut self) {
        for (tag, names) in TAGGED {
            let find = |name: &str| {
                self.logic.output.find(name).or_else(|| self.logic.output.find(&format!("{YIELDING}{name}")))
            };
            let items: Vec<Item> = names.split_whitespace().filter_map(find).collect();
            self.logic.output.tags.extend(items.into_iter().map(|item| (tag, item)));
        }
    }

    pub(super) fn by_bits(&mut self, goal: Term, uses_facts: bool) -> Option<Proof> {
        let was_thorough = std::mem::replace(&mut self.is_thorough, false);
        let proof = [false, true].into_iter().find_map(|is_deep| {
            let mut flat = Flattening { is_deep, ..Flattening::default() };
            let meaning = self.flatten(goal, &mut flat)?;
            let facts = if uses_facts { self.facts_about(&flat, None) } else { Vec::new() };
            let proof = self.by_tactic(self.child(meaning.formula, 1), &flat, facts)?;
            Some(self.by("iff_mpr", &[meaning, proof], &[]))
        });
        self.is_thorough = was_thorough;
        proof
    }

    /// `false`, if the facts about the bits of one of the latest facts cannot all hold.
    pub(super) fn latest_refuted(&mut self) -> Option<Proof> {
        let falsity = self.apply(self.words.falsity, &[]);
        self.path.facts.clone().into_iter().rev().take(LATEST).find_map(|fact| {
            let mut flat = Flattening { is_deep: true, ..Flattening::default() };
            self.flatten(fact.formula, &mut flat)?;
            let facts = self.facts_about(&flat, Some(2));
            (facts.len() > 1).then(|| self.by_tactic(falsity, &flat, facts))?
        })
    }

    /// The facts that have no other leaves, flattened too.
    fn facts_about(&mut self, flat: &Flattening, most_leaves: Option<usize>) -> Vec<Proof> {
        let mut facts = Vec::new();
        if most_leaves.is_some_and(|most| flat.leaves.len() > most) {
            return facts;
        }
        for fact in self.path.facts.clone() {
            let mut own = flat.clone();
            if let Some(meaning) = self.flatten(fact.formula, &mut own)
                && own.leaves.len() == flat.leaves.len()
                && !self.is_closed(self.child(meaning.formula, 1))
            {
                facts.push(self.by("iff_mp", &[meaning, fact], &[]));
            }
        }
        facts
    }

    fn by_tactic(&mut self, goal: Term, flat: &Flattening, facts: Vec<Proof>) -> Option<Proof> {
        let mut premises = Vec::new();
        for (leaf, form) in &flat.leaves {
            let bits = self.greatest(form)?.checked_ilog2().map_or(0, |log| log + 1);
            let limit = self.numeral(1 << bits);
            premises.push(self.below(*leaf, limit)?);
        }
        premises.extend(facts);
        let all = self.conjoin(&premises);
        let instance = self.apply(self.words.imp, &[all.formula, goal]);
        let mut variables = flat.leaves.iter().map(|leaf| leaf.0).zip(0..).collect();
        let statement = self.logic.terms.substitute(instance, &mut variables);
        if !self.made.verdicts.contains_key(&statement) {
            let name = format!("_bits_{}", self.made.verdicts.len());
            let variables =
                (0..flat.leaves.len() as Term).map(|own| (own, self.logic.variable(&format!("v{own}")))).collect();
            let lemma = self.logic.by_tactic(&name, variables, statement, "bits").map(|_| Rc::from(name));
            self.made.verdicts.insert(statement, lemma);
        }
        let lemma = self.made.verdicts[&statement].clone()?;
        Some(self.logic.by_for(&lemma, &[all], goal))
    }

    /// Whether it is a bitwise operation, perhaps shifted or cut.
    fn is_bitwise(&mut self, term: Term) -> bool {
        let words = self.words;
        let (term, _) = self.resolve(term);
        let Some(symbol) = self.head(term).filter(|_| !self.is_closed(term)) else { return false };
        if [words.band, words.bor, words.bxor].contains(&symbol) {
            return true;
        } else if [words.modulo, words.div, words.mul].contains(&symbol) {
            return self.children(term).into_iter().any(|side| self.is_bitwise(side));
        }
        ![words.add, words.sub].contains(&symbol)
            && self.unfold(term).is_some_and(|meaning| self.is_bitwise(self.child(meaning.formula, 1)))
    }

    /// An equation from the term to one of leaves, numerals and operations on words.
    fn flatten(&mut self, term: Term, flat: &mut Flattening) -> Option<Proof> {
        if let Some(&known) = flat.done.get(&term) {
            return Some(known);
        }
        let words = self.words;
        let symbol = self.head(term).unwrap_or(words.item);
        let parts = self.children(term);
        let is_open = match symbol {
            _ if self.is_closed(term) && !self.is_formula(term) => return self.as_numeral(term),
            _ if [words.truth, words.falsity].contains(&symbol) => return Some(self.refl(term)),
            _ if [words.not, words.and, words.or, words.imp, words.iff, words.eq, words.le, words.lt]
                .contains(&symbol) =>
            {
                true
            }
            _ if [words.band, words.bor, words.bxor].contains(&symbol) => true,
            _ if [words.add, words.sub].contains(&symbol) => flat.is_deep,
            _ if [words.modulo, words.div, words.mul].contains(&symbol) => {
                let is_small = |value: i128| value.count_ones() == 1 || symbol == words.mul && value < 256;
                let is_plain = parts[usize::from(symbol != words.mul)..]
                    .iter()
                    .any(|&side| self.is_closed(side) && self.constant(side).is_some_and(is_small));
                is_plain && (flat.is_deep || self.is_bitwise(term))
            }
            _ => false,
        };
        let equation = if is_open {
            let equations: Option<Vec<_>> = parts.into_iter().map(|part| self.flatten(part, flat)).collect();
            self.congruence(symbol, &equations?)
        } else if let Some(step) = self.step_inside(term) {
            let rest = self.flatten(self.child(step.formula, 1), flat)?;
            self.trans(step, rest)
        } else {
            self.as_leaf(term, flat)?
        };
        Some(*flat.done.entry(term).or_insert(equation))
    }

    /// Unfolds a def, carries out a read, or takes the side of an `if` that the facts choose.
    fn step_inside(&mut self, term: Term) -> Option<Proof> {
        let words = self.words;
        let symbol = self.head(term)?;
        if symbol == words.item {
            return Some(self.resolve(term).1).filter(|&read| !self.is_refl(read));
        } else if let Some([condition, yes, no]) = self.parts(words.choice, term) {
            let (holds, proof) = self.decide(condition)?;
            return Some(self.by(if holds { "if_pos" } else { "if_neg" }, &[proof], &[("a", yes), ("b", no)]));
        }
        (![words.modulo, words.keeps, words.in_range].contains(&symbol)).then(|| self.unfold(term))?
    }

    fn as_leaf(&mut self, term: Term, flat: &mut Flattening) -> Option<Proof> {
        if self.is_formula(term) {
            return None;
        }
        let form = self.linear(term);
        if form.as_constant().is_some() {
            return self.as_numeral(term);
        } else if let Some(&(leaf, _)) = flat.leaves.iter().find(|leaf| leaf.1 == form) {
            return self.equal(term, leaf);
        }
        flat.leaves.push((term, form));
        Some(self.refl(term))
    }
}
