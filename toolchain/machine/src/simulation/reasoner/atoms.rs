//! The numbers that have no linear form. Each is an unknown, unless it equals an earlier one.

use super::{Atom, Form, Reasoner};
use crate::domain::Linear;
use crate::logic::{Proof, Term};
use std::rc::Rc;

/// Two forms that agree on so many samples are worth giving to the SAT solver.
const SAMPLES: u64 = 6;

impl Reasoner<'_> {
    pub(super) fn atom(&mut self, term: Term) -> Form {
        let words = self.words;
        let atom = match (self.head(term), &self.children(term)[..]) {
            (Some(operator), &[left, right]) if [words.band, words.bor, words.bxor].contains(&operator) => {
                Atom::Bitwise { operator, sides: [self.linear(left), self.linear(right)] }
            }
            (Some(operator), &[left, right]) if operator == words.sub => Atom::Other {
                parts: [left, right].iter().flat_map(|&side| self.linear(side).terms).map(|own| own.0).collect(),
            },
            // Comparing it with a later unknown must not be what first looks at its parts, as they may have that one.
            (Some(symbol), parts) if ![words.choice, words.peek].contains(&symbol) => {
                for &part in &parts[usize::from(symbol == words.item)..] {
                    self.form(part);
                }
                Atom::Other { parts: Vec::new() }
            }
            _ => Atom::Other { parts: Vec::new() },
        };
        if self.head(term).is_some()
            && let Some(equation) = self.earlier_equal(term, &atom)
        {
            return self.form_by(equation);
        }
        let unknown = self.apply(words.plus, &[term]);
        let linear = Linear::unknown(unknown);
        let proof = self.by("normal_unknown", &[], &[("x", unknown)]);
        self.path.unknowns.push(unknown);
        let is_open = [words.choice, words.sub].map(Some).contains(&self.head(term));
        self.path.open.extend(is_open.then_some(term));
        self.path.atoms.insert(unknown, Rc::new(atom));
        self.path.forms.insert(term, Rc::new(Form { linear: linear.clone(), proof }));
        let nonneg = self.by("form_nonneg", &[proof], &[]);
        self.note(&linear, nonneg);
        let form = Form { linear, proof };
        self.note_range(term, &form);
        form
    }

    fn earlier_equal(&mut self, term: Term, atom: &Atom) -> Option<Proof> {
        let mut earlier = self.path.unknowns.clone();
        earlier.retain(|&unknown| self.head(unknown) == Some(self.words.plus));
        for &unknown in &earlier {
            let other = self.child(unknown, 0);
            if let Some(equation) = self.same_application(term, other) {
                return Some(equation);
            }
        }
        let Atom::Bitwise { .. } = atom else { return None };
        earlier.retain(|unknown| matches!(*self.path.atoms[unknown], Atom::Bitwise { .. }));
        earlier.retain(|&unknown| {
            (0..SAMPLES).all(|seed| self.sample_of(atom, 0, seed) == self.sample(&Linear::unknown(unknown), seed))
        });
        earlier.into_iter().find_map(|unknown| {
            let goal = self.apply(self.words.eq, &[term, self.child(unknown, 0)]);
            self.by_bits(goal, false)
        })
    }

    fn same_application(&mut self, term: Term, other: Term) -> Option<Proof> {
        let words = self.words;
        let symbol = self.head(term).filter(|&own| self.head(other) == Some(own))?;
        let own = self.children(term);
        let theirs = self.children(other);
        if symbol == words.item {
            if self.underlying(own[0]) != self.underlying(theirs[0]) {
                return None;
            }
            let index = self.equal(own[1], theirs[1])?;
            let array = self.same_array(own[0], theirs[0]).ok()?;
            return Some(self.congruence(symbol, &[array, index]));
        } else if symbol == words.peek || symbol == words.choice || own.is_empty() {
            return None;
        }
        let in_order: Option<Vec<_>> = own.iter().zip(&theirs).map(|(&left, &right)| self.equal(left, right)).collect();
        if let Some(equations) = in_order {
            return Some(self.congruence(symbol, &equations));
        }
        let commuting =
            [(words.band, "band_comm"), (words.bor, "bor_comm"), (words.bxor, "bxor_comm"), (words.mul, "mul_comm")];
        let (_, lemma) = commuting.into_iter().find(|own| own.0 == symbol)?;
        let equations = [self.equal(own[1], theirs[0])?, self.equal(own[0], theirs[1])?];
        let swapped = self.by(lemma, &[], &[("a", own[0]), ("b", own[1])]);
        let rest = self.congruence(symbol, &equations);
        Some(self.trans(swapped, rest))
    }

    /// Adds what its head says of an unknown.
    fn note_range(&mut self, term: Term, form: &Form) -> Option<()> {
        let words = self.words;
        let symbol = self.head(term)?;
        let parts = self.children(term);
        let sides = |lemma| (lemma, [("a", parts[0]), ("b", parts[1])]);
        let fact = match symbol {
            _ if symbol == words.item => self.item_range(term)?,
            _ if symbol == words.peek => {
                let width = self.width(self.number(parts[3])?)?;
                self.by("peek_small", &[width], &[("K", parts[0]), ("b", parts[1]), ("o", parts[2])])
            }
            _ if symbol == words.pow => self.power_range(parts[0], parts[1])?,
            _ if symbol == words.lowest_bit => {
                let limit = self.numeral(super::WORD);
                let premises = [
                    self.logic.equation(words.pow, [2, 64, super::WORD]),
                    self.below(parts[0], limit)?,
                    self.compare_numerals(words.lt, 0, 64),
                ];
                self.by("lowest_bit_small", &premises, &[])
            }
            _ if symbol == words.choice => self.choice_range(parts[0], parts[1], parts[2])?,
            _ if symbol == words.div => self.by("div_le_self", &[], &sides("").1),
            _ => {
                let known = [
                    (words.band, "band_le"),
                    (words.bor, "bounds_of_union"),
                    (words.bxor, "bounds_of_exclusion"),
                    (words.sub, "bounds_of_difference"),
                ];
                let (lemma, sides) = sides(known.into_iter().find(|own| own.0 == symbol)?.1);
                self.by(lemma, &[], &sides)
            }
        };
        self.note_fact(fact);
        if symbol == words.bor || symbol == words.bxor {
            self.note_width(symbol, [parts[0], parts[1]], form);
        } else if symbol == words.band || symbol == words.div {
            let whole = self.linear(parts[0]);
            let limit = self.greatest(&whole).into_iter().chain(self.greatest(&form.linear)).min()?;
            let limit = self.numeral(limit);
            let small = self.at_most(parts[0], limit).filter(|_| symbol == words.div);
            if let Some(small) = small {
                let small = self.by("le_trans", &[fact, small], &[]);
                self.note_fact(small);
            }
            self.note_bounds(&form.linear, false);
        }
        Some(())
    }

    fn choice_range(&mut self, condition: Term, yes: Term, no: Term) -> Option<Proof> {
        let sides = [("p", condition), ("a", yes), ("b", no)];
        if self.parts(self.words.le, condition) == Some([yes, no]) {
            return Some(self.by("bounds_of_minimum", &[], &sides[1..]));
        }
        let [one, other] = [yes, no].map(|side| self.linear(side));
        let most = self.greatest(&one)?.max(self.greatest(&other)?);
        let most = self.numeral(most);
        let premises = [self.at_most(yes, most)?, self.at_most(no, most)?];
        Some(self.by("bound_of_choice", &premises, &sides[..1]))
    }

    /// Says what those choices and differences are that were open when they became unknowns, and are so no longer.
    pub fn revisit(&mut self) {
        for term in self.path.open.clone() {
            let equation = match self.children(term)[..] {
                [condition, yes, no] => self.decide(condition).map(|(holds, proof)| {
                    self.by(if holds { "if_pos" } else { "if_neg" }, &[proof], &[("a", yes), ("b", no)])
                }),
                [left, right] => self.at_most(right, left).map(|order| self.by("difference_exact", &[order], &[])),
                _ => None,
            };
            if let Some(equation) = equation {
                self.path.open.retain(|&own| own != term);
                self.learn_comparison(equation, true);
            }
        }
    }

    /// Says which unknowns have turned out to have the same parts since they were made.
    pub(super) fn merge_unknowns(&mut self) {
        let numbers = self.path.unknowns.iter().filter_map(|&unknown| self.parts(self.words.plus, unknown));
        let reads: Vec<_> = numbers.map(|[term]| term).filter(|&term| self.head(term).is_some()).collect();
        for (index, &read) in reads.iter().enumerate() {
            let (_, known) = self.path.reads.remove_entry(&read).unzip();
            let (value, equation) = self.resolve(read);
            self.path.reads.extend(known.map(|known| (read, known)));
            let same = (value != read).then_some(equation).or_else(|| self.with_constants(read));
            if let Some(same) =
                same.or_else(|| reads[..index].iter().find_map(|&other| self.same_application(read, other)))
            {
                self.learn_comparison(same, true);
            }
        }
    }

    /// The same operation, with numerals for those parts that have turned out to have one value.
    fn with_constants(&mut self, term: Term) -> Option<Proof> {
        let words = self.words;
        let symbol =
            self.head(term).filter(|own| [words.pow, words.div, words.band, words.bor, words.bxor].contains(own))?;
        let equations =
            self.parts::<2>(symbol, term)?.map(|side| self.as_numeral(side).unwrap_or_else(|| self.refl(side)));
        Some(self.congruence(symbol, &equations)).filter(|&equation| !self.is_refl(equation))
    }

    fn power_range(&mut self, base: Term, exponent: Term) -> Option<Proof> {
        let form = self.linear(exponent);
        let most = self.greatest(&form).filter(|&most| most < 100 && self.number(base) == Some(2))?;
        let limit = self.numeral(most);
        let premises = [self.logic.equation(self.words.pow, [2, most, 1 << most]), self.at_most(exponent, limit)?];
        Some(self.by("power_small", &premises, &[]))
    }

    /// The value of a form for some choice of the plain unknowns within their bounds.
    fn sample(&self, form: &Linear, seed: u64) -> i128 {
        let value = |unknown| self.sample_of(&self.path.atoms[&unknown], unknown, seed);
        form.terms
            .iter()
            .fold(form.constant, |sum, &(unknown, factor)| sum.wrapping_add(factor.wrapping_mul(value(unknown))))
    }

    fn sample_of(&self, atom: &Atom, unknown: Term, seed: u64) -> i128 {
        match atom {
            Atom::Floor { divisor, inner } => self.sample(inner, seed).div_euclid(*divisor),
            Atom::Bitwise { operator, sides } => {
                let [left, right] = sides.each_ref().map(|side| self.sample(side, seed));
                match *operator {
                    own if own == self.words.band => left & right,
                    own if own == self.words.bor => left | right,
                    _ => left ^ right,
                }
            }
            Atom::Other { .. } => {
                let mixed = (0..3).fold(u64::from(unknown) << 8 | seed, |own, _| {
                    (own ^ own >> 29).wrapping_mul(0x9E37_79B9_7F4A_7C15)
                });
                let [low, high] = self.rough_range(&Linear::unknown(unknown));
                let low = low.unwrap_or(0);
                low + i128::from(mixed ^ mixed >> 32) % (high.unwrap_or(super::WORD) - low + 1).max(1)
            }
        }
    }

    /// Whether a form has bitwise unknowns, and is zero on all samples.
    pub(super) fn seems_zero(&self, form: &Linear) -> bool {
        let mut support = Vec::new();
        self.add_support(form, &mut support);
        support.iter().any(|unknown| matches!(*self.path.atoms[unknown], Atom::Bitwise { .. }))
            && (0..SAMPLES).all(|seed| self.sample(form, seed) == 0)
    }
}
