//! Bitwise operations. They are linear if one side is a mask, or if the sides share no bit.

use super::{Form, Reasoner};
use crate::logic::{Proof, Term};

/// A mask with more runs of ones is treated like any other word.
const MOST_RUNS: u32 = 3;

fn count_runs(mask: i128) -> u32 {
    (mask & !(mask << 1)).count_ones()
}

impl Reasoner<'_> {
    pub(super) fn bitwise_form(&mut self, operator: u32, left: Term, right: Term) -> Option<Form> {
        let words = self.words;
        let equation = self.shared_bits(left, right)?;
        let shared = self.form_by(equation);
        if operator == words.band {
            return Some(shared);
        }
        let (lemma, factor) = if operator == words.bor { ("form_of_union", -1) } else { ("form_of_exclusion", -2) };
        let sum = self.apply(words.add, &[left, right]);
        let sum = self.form(sum);
        let rest = self.logic.add_up(factor, &shared.linear, &sum.linear);
        let form = Form {
            linear: sum.linear.plus(factor, &shared.linear),
            proof: self.by(lemma, &[sum.proof, shared.proof, rest], &[]),
        };
        self.note_width(operator, [left, right], &form);
        Some(form)
    }

    /// An equation for `left & right`, whose other side has a form.
    fn shared_bits(&mut self, left: Term, right: Term) -> Option<Proof> {
        if let Some(equation) = self.masked(left, right) {
            return Some(equation);
        } else if let Some(equation) = self.masked(right, left) {
            return Some(self.by("band_swapped", &[equation], &[]));
        } else if self.form(left).linear == self.form(right).linear {
            let same = self.equal(left, right)?;
            return Some(self.by("band_of_same", &[same], &[]));
        }
        self.disjoint(left, right)
    }

    /// The number that the facts make it, though its form may have unknowns.
    pub(super) fn plain_value(&mut self, term: Term) -> Option<i128> {
        let form = self.form(term);
        let [low, high] = self.rough_range(&form.linear);
        low.filter(|_| low == high)
    }

    fn masked(&mut self, word: Term, mask: Term) -> Option<Proof> {
        let value = self.plain_value(mask)?;
        if count_runs(value) > MOST_RUNS && self.constant(word).is_none() {
            return None;
        }
        let numeral = self.numeral(value);
        let is_numeral = self.equal(mask, numeral)?;
        let runs = self.by_runs(word, value)?;
        Some(if mask == numeral { runs } else { self.by("band_of_equal", &[is_numeral, runs], &[]) })
    }

    /// Takes the lowest run of ones out of the mask.
    fn by_runs(&mut self, word: Term, mask: i128) -> Option<Proof> {
        if mask == 0 {
            return Some(self.by("band_of_zero", &[], &[("a", word)]));
        }
        let low = mask & -mask;
        let others = mask & (mask + low);
        let run = mask - others;
        let high = run + low;
        let numeral = self.numeral(run);
        let premises = [
            self.logic.find_run(numeral)?,
            self.logic.equation(self.words.mul, [high, others / high, others]),
            self.add_numerals(run, others),
        ];
        let first = self.by("band_runs", &premises, &[("a", word)]);
        let own = self.child(self.child(first.formula, 1), 0);
        let parts = [self.refl(own), self.by_runs(word, others)?];
        let rest = self.congruence(self.words.add, &parts);
        Some(self.trans(first, rest))
    }

    /// `left & right = 0`
    fn disjoint(&mut self, left: Term, right: Term) -> Option<Proof> {
        for is_swapped in [false, true] {
            let [one, other] = if is_swapped { [right, left] } else { [left, right] };
            if let Some(proof) = self.lies_above(one, other).or_else(|| self.parts_disjoint(one, other)) {
                return Some(if is_swapped { self.by("band_swapped", &[proof], &[]) } else { proof });
            }
        }
        None
    }

    fn lies_above(&mut self, high: Term, low: Term) -> Option<Proof> {
        let form = self.linear(high);
        let zeros =
            form.terms.iter().map(|term| term.1).chain([form.constant]).map(i128::trailing_zeros).min()?.min(100);
        let unit = self.numeral(1 << zeros);
        let small = (zeros > 0).then(|| self.below(low, unit))??;
        let remainder = self.apply(self.words.modulo, &[high, unit]);
        let zero = self.numeral(0);
        let premises =
            [self.logic.equation(self.words.pow, [2, zeros.into(), 1 << zeros]), self.equal(remainder, zero)?, small];
        Some(self.by("band_disjoint", &premises, &[]))
    }

    fn parts_disjoint(&mut self, union: Term, other: Term) -> Option<Proof> {
        let [left, right] = self.parts(self.words.bor, union)?;
        let premises = [self.disjoint(left, other)?, self.disjoint(right, other)?];
        Some(self.by("band_of_union", &premises, &[]))
    }

    /// Adds that a union, or an exclusive one, has no more bits than its sides.
    pub(super) fn note_width(&mut self, operator: u32, sides: [Term; 2], form: &Form) -> Option<()> {
        let [left, right] = sides.map(|side| self.linear(side));
        let larger = self.greatest(&left)?.max(self.greatest(&right)?);
        let bits = larger.checked_ilog2().map_or(0, |log| log + 1);
        let limit = self.numeral(1 << bits);
        let premises = [
            self.logic.equation(self.words.pow, [2, bits.into(), 1 << bits]),
            self.below(sides[0], limit)?,
            self.below(sides[1], limit)?,
        ];
        let small = self.by(if operator == self.words.bor { "union_small" } else { "exclusion_small" }, &premises, &[]);
        let nonneg = self.by("form_nonneg", &[form.proof], &[]);
        self.note(&form.linear, nonneg);
        let term = self.child(small.formula, 0);
        self.path.forms.insert(term, std::rc::Rc::new(Form { linear: form.linear.clone(), proof: form.proof }));
        self.note_fact(small);
        Some(())
    }
}
