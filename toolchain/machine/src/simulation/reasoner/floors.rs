//! Rounded quotients. They are kept in one normal form, so that any two ways to cut a field out of a word agree.

use super::{Atom, Reasoner};
use crate::domain::Linear;
use crate::logic::{Proof, Term};
use std::rc::Rc;

/// A quotient, and the proof of `floor divisor whole = quotient`.
type Rounded = (Linear, Proof);

/// After so many changes of its form, a quotient stays as it is.
const MOST_STEPS: u32 = 10;
const LARGEST_DIVISOR: i128 = 1 << 100;

/// The form as `divisor * multiple + rest`, where the rest has the terms whose coefficients the divisor does not divide.
fn split(form: &Linear, divisor: i128) -> [Linear; 2] {
    let whole =
        form.terms.iter().filter(|term| term.1 % divisor == 0).map(|&(unknown, factor)| (unknown, factor / divisor));
    let multiple = Linear { terms: whole.collect(), constant: 0 };
    let rest = form.plus(-divisor, &multiple);
    [multiple, rest]
}

/// The same, where the rest has the smallest coefficients and a constant below the divisor.
fn reduce(form: &Linear, divisor: i128) -> [Linear; 2] {
    let nearest = |&(unknown, factor): &(Term, i128)| (unknown, (factor + (divisor - 1) / 2).div_euclid(divisor));
    let terms = form.terms.iter().map(nearest).filter(|term| term.1 != 0).collect();
    let multiple = Linear { terms, constant: form.constant.div_euclid(divisor) };
    let rest = form.plus(-divisor, &multiple);
    [multiple, rest]
}

impl Reasoner<'_> {
    pub(super) fn floor(&mut self, divisor: i128, whole: &Linear) -> Rounded {
        let rounded = self.floor_after(divisor, whole, 0);
        if rounded.0.terms.len() > 1 {
            self.path.quotients.push(Rc::new(rounded.0.clone()));
        }
        rounded
    }

    fn floor_after(&mut self, divisor: i128, whole: &Linear, steps: u32) -> Rounded {
        let [multiple, rest] = split(whole, divisor);
        if !multiple.terms.is_empty()
            && let Some(decided) = self.decided_floor(divisor, &rest)
        {
            return self.shifted_floor(divisor, &multiple, &rest, decided);
        }
        if let Some(decided) = self.decided_floor(divisor, whole) {
            return decided;
        }
        let [multiple, rest] = reduce(whole, divisor);
        let rounded = self.open_floor(divisor, &rest, steps);
        self.shifted_floor(divisor, &multiple, &rest, rounded)
    }

    fn decided_quotient(&self, divisor: i128, whole: &Linear) -> Option<i128> {
        if let [Some(low), Some(high)] = self.rough_range(whole)
            && low.div_euclid(divisor) == high.div_euclid(divisor)
        {
            return Some(low.div_euclid(divisor));
        }
        let quotient = self.greatest(whole)?.div_euclid(divisor);
        self.entails(&whole.shifted(-quotient * divisor)).then_some(quotient)
    }

    /// A quotient that the facts make a constant.
    fn decided_floor(&mut self, divisor: i128, whole: &Linear) -> Option<Rounded> {
        let quotient = self.decided_quotient(divisor, whole)?;
        let rest = whole.shifted(-quotient * divisor);
        let most = Linear::constant(divisor - 1);
        let premises = [
            self.nonneg(&rest)?,
            self.logic.add_up(-1, &rest, &most),
            self.nonneg(&most.plus(-1, &rest))?,
            self.add_numerals(divisor - 1, 1),
        ];
        let small = (Linear::default(), self.by("floor_small", &premises, &[]));
        Some(self.shifted_floor(divisor, &Linear::constant(quotient), &rest, small))
    }

    /// The quotient of `divisor * multiple + rest`, from that of the rest.
    fn shifted_floor(
        &mut self,
        divisor: i128,
        multiple: &Linear,
        rest: &Linear,
        (quotient, proof): Rounded,
    ) -> Rounded {
        if *multiple == Linear::default() {
            return (quotient, proof);
        }
        let premises = [
            self.compare_numerals(self.words.lt, 0, divisor),
            self.logic.add_up(divisor, multiple, rest),
            proof,
            self.logic.add_up(1, multiple, &quotient),
        ];
        (quotient.plus(1, multiple), self.by("floor_shifted", &premises, &[]))
    }

    fn open_floor(&mut self, divisor: i128, whole: &Linear, steps: u32) -> Rounded {
        let term = self.floor_term(divisor, whole);
        if self.path.atoms.contains_key(&term) {
            return (Linear::unknown(term), self.by("normal_unknown", &[], &[("x", term)]));
        }
        let restated = (steps < MOST_STEPS).then(|| {
            self.coarse_floor(divisor, whole, steps + 1)
                .or_else(|| self.nested_floor(divisor, whole, steps + 1))
                .or_else(|| self.negated_floor(divisor, whole, steps + 1))
        });
        restated
            .flatten()
            .or_else(|| self.equal_floor(divisor, whole))
            .unwrap_or_else(|| self.new_floor(divisor, whole))
    }

    fn floor_term(&mut self, divisor: i128, whole: &Linear) -> Term {
        let parts = [self.numeral(divisor), self.logic.normal(whole)];
        self.apply(self.words.floor, &parts)
    }

    /// The low part of the form does not reach the divisor, as in `(256 * high + byte) / 1024`.
    fn coarse_floor(&mut self, divisor: i128, whole: &Linear, steps: u32) -> Option<Rounded> {
        let mut units: Vec<_> = whole.terms.iter().map(|term| 1 << term.1.trailing_zeros()).collect();
        units.retain(|&unit| 1 < unit && unit < divisor && divisor % unit == 0);
        units.sort_unstable();
        units.dedup();
        let unit = units.into_iter().rev().find(|&unit| {
            let [_, low] = split(whole, unit);
            let own = self.floor_term(unit, &reduce(&low, unit)[1]);
            whole.coefficient(own) == -unit || self.decided_quotient(unit, &low).is_some()
        })?;
        let (high, first) = self.floor_after(unit, whole, steps);
        let (quotient, second) = self.floor_after(divisor / unit, &high, steps);
        let [one, two] = [unit, divisor / unit].map(|factor| self.compare_numerals(self.words.lt, 0, factor));
        let product = self.logic.equation(self.words.mul, [unit, divisor / unit, divisor]);
        Some((quotient, self.by("floor_coarse", &[one, two, product, first, second], &[])))
    }

    /// The quotient of a quotient is one quotient.
    fn nested_floor(&mut self, divisor: i128, whole: &Linear, steps: u32) -> Option<Rounded> {
        let (unknown, unit, inner) =
            whole.terms.iter().find_map(|&(unknown, factor)| match &**self.path.atoms.get(&unknown)? {
                Atom::Floor { divisor, inner } if factor == 1 => Some((unknown, *divisor, inner.clone())),
                _ => None,
            })?;
        let product = unit.checked_mul(divisor).filter(|&product| product <= LARGEST_DIVISOR)?;
        let others = whole.plus(-1, &Linear::unknown(unknown));
        let (quotient, rounded) = self.floor_after(product, &inner.plus(unit, &others), steps);
        let [one, two] = [unit, divisor].map(|factor| self.compare_numerals(self.words.lt, 0, factor));
        let own = self.by("normal_unknown", &[], &[("x", unknown)]);
        let premises = [
            one,
            two,
            own,
            self.logic.add_up(1, &Linear::unknown(unknown), &others),
            self.logic.add_up(unit, &others, &inner),
            self.logic.equation(self.words.mul, [unit, divisor, product]),
            rounded,
        ];
        Some((quotient, self.by("floor_nested", &premises, &[])))
    }

    /// The first coefficient is made positive.
    fn negated_floor(&mut self, divisor: i128, whole: &Linear, steps: u32) -> Option<Rounded> {
        whole.terms.first().filter(|first| first.1 < 0)?;
        let most = Linear::constant(divisor - 1);
        let (quotient, rounded) = self.floor_after(divisor, &most.plus(-1, whole), steps);
        let premises = [
            self.add_numerals(divisor - 1, 1),
            self.logic.add_up(-1, whole, &most),
            rounded,
            self.logic.add_up_scaled(-1, &quotient),
        ];
        Some((quotient.times(-1), self.by("floor_negated", &premises, &[])))
    }

    /// The facts make it one that there is already.
    fn equal_floor(&mut self, divisor: i128, whole: &Linear) -> Option<Rounded> {
        let (unknown, other) = self.path.unknowns.iter().find_map(|unknown| match &*self.path.atoms[unknown] {
            Atom::Floor { divisor: own, inner } if *own == divisor && self.is_zero(&whole.plus(-1, inner)) => {
                Some((*unknown, inner.clone()))
            }
            _ => None,
        })?;
        let premises = [
            self.logic.add_up(-1, &other, whole),
            self.nonneg(&whole.plus(-1, &other))?,
            self.logic.add_up(-1, whole, &other),
            self.nonneg(&other.plus(-1, whole))?,
            self.by("normal_unknown", &[], &[("x", unknown)]),
        ];
        Some((Linear::unknown(unknown), self.by("floor_moved", &premises, &[])))
    }

    fn new_floor(&mut self, divisor: i128, whole: &Linear) -> Rounded {
        let term = self.floor_term(divisor, whole);
        let quotient = Linear::unknown(term);
        let rounded = self.by("normal_unknown", &[], &[("x", term)]);
        self.path.unknowns.push(term);
        self.path.atoms.insert(term, Rc::new(Atom::Floor { divisor, inner: whole.clone() }));
        self.note_remainder(divisor, whole, &quotient, rounded);
        self.note_bounds(&quotient, false);
        self.path.quotients.push(Rc::new(quotient.clone()));
        (quotient, rounded)
    }

    /// Adds that what a quotient leaves is below the divisor.
    pub(super) fn note_remainder(&mut self, divisor: i128, whole: &Linear, quotient: &Linear, rounded: Proof) {
        let remainder = whole.plus(-divisor, quotient);
        let most = Linear::constant(divisor - 1);
        let premises = [
            self.add_numerals(divisor - 1, 1),
            rounded,
            self.logic.add_up(-divisor, quotient, whole),
            self.logic.add_up(-1, &remainder, &most),
        ];
        let both = self.by("floor_range", &premises, &[]);
        let [low, high] = self.conjuncts(both);
        self.note(&remainder, low);
        self.note(&most.plus(-1, &remainder), high);
    }
}
