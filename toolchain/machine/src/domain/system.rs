//! A system of facts, and the best lower bound that a sum of them gives for a form.

use super::{Linear, Unknown};
use foldhash::HashMap;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{CheckedMul, CheckedSub, Signed, ToPrimitive};

/// The simplex method stops here with the bound that it has.
const MOST_PIVOTS: usize = 200;
const GENTLE: i128 = 1 << 12;

/// The facts are tightened, so one about a single unknown has a coefficient of one or minus one.
#[derive(Clone, Default)]
pub struct System {
    pub facts: Vec<Linear>,
    about: HashMap<Unknown, Vec<usize>>,
    /// Whether a search that overflows is done again with wider numbers, rather than with fewer facts.
    pub is_exact: bool,
}

trait Number: Integer + Signed + CheckedMul + CheckedSub + ToPrimitive + Clone + From<i128> {}
impl Number for i128 {}
impl Number for BigInt {}

/// The numbers are too narrow.
struct Overflow;

/// A scale, and multiples of facts.
type Sum = (i128, Vec<(usize, i128)>);

/// But for a constant, `scale` times the form's direction is the sum of these multiples of facts.
pub struct Bound {
    pub value: i128,
    pub scale: i128,
    pub multiples: Vec<(usize, i128)>,
}

impl System {
    pub fn new(facts: &[Linear]) -> Self {
        let mut system = Self::default();
        facts.iter().for_each(|fact| system.push(fact));
        system
    }

    pub fn push(&mut self, fact: &Linear) {
        fact.unknowns().for_each(|unknown| self.about.entry(unknown).or_default().push(self.facts.len()));
        self.facts.push(fact.tightened());
    }

    pub fn least(&self, form: &Linear) -> Option<i128> {
        self.bound(form, i128::MAX, &|_| true).map(|bound| bound.value)
    }

    pub fn entails(&self, fact: &Linear) -> bool {
        self.bound(fact, 0, &|_| true).is_some_and(|bound| bound.value >= 0)
    }

    /// Any bound that is `enough` may be given in place of the best.
    pub fn bound(&self, form: &Linear, enough: i128, is_usable: &dyn Fn(usize) -> bool) -> Option<Bound> {
        let rough = self.by_edges(form, is_usable);
        if rough.as_ref().is_some_and(|bound| bound.value >= enough) {
            return rough;
        }
        match self.neighbours(form, is_usable) {
            (_, relations) if relations.is_empty() => rough,
            (unknowns, relations) => {
                let goal = form.direction();
                let mut best = self.simplex::<i128>(&goal, &unknowns, &relations, is_usable);
                if best.is_err() && self.is_exact {
                    best = self.simplex::<BigInt>(&goal, &unknowns, &relations, is_usable);
                }
                // Large coefficients may have overflowed.
                let is_gentle = |fact: usize| self.facts[fact].terms.iter().all(|term| term.1.abs() <= GENTLE);
                match best.ok().flatten().and_then(|(scale, multiples)| self.finish(form, scale, multiples)) {
                    None if !self.is_exact && !relations.iter().all(|&fact| is_gentle(fact)) => {
                        self.bound(form, enough, &|fact| is_usable(fact) && is_gentle(fact))
                    }
                    best => best.or(rough),
                }
            }
        }
    }

    /// The bound that follows from those of the form's unknowns.
    pub fn by_edges(&self, form: &Linear, is_usable: &dyn Fn(usize) -> bool) -> Option<Bound> {
        let divisor = form.divisor();
        let edge = |&(unknown, factor): &(Unknown, i128)| {
            Some((self.edge(unknown, factor.signum(), is_usable)?, factor.abs() / divisor))
        };
        self.finish(form, 1, form.terms.iter().map(edge).collect::<Option<_>>()?)
    }

    /// The bound that a sum of facts gives.
    pub fn finish(&self, form: &Linear, scale: i128, multiples: Vec<(usize, i128)>) -> Option<Bound> {
        let part = |&(fact, factor): &(usize, i128)| self.facts[fact].constant.checked_mul(factor);
        let sum = multiples.iter().try_fold(0i128, |sum, own| sum.checked_sub(part(own)?))?;
        let value = Integer::div_ceil(&sum, &scale).checked_mul(form.divisor())?.checked_add(form.constant)?;
        Some(Bound { value, scale, multiples })
    }

    /// The facts that have this unknown.
    pub fn about(&self, unknown: Unknown) -> &[usize] {
        self.about.get(&unknown).map_or(&[], Vec::as_slice)
    }

    /// The best fact about only this unknown, with this sign.
    fn edge(&self, unknown: Unknown, sign: i128, is_usable: &dyn Fn(usize) -> bool) -> Option<usize> {
        let all = self.about.get(&unknown)?.iter().copied();
        all.filter(|&fact| self.facts[fact].terms == [(unknown, sign)] && is_usable(fact))
            .min_by_key(|&fact| self.facts[fact].constant)
    }

    /// The unknowns that facts relate to those of the form, and those facts.
    pub fn neighbours(&self, form: &Linear, is_usable: &dyn Fn(usize) -> bool) -> (Vec<Unknown>, Vec<usize>) {
        let (mut unknowns, mut relations, mut done): (Vec<_>, _, _) = (form.unknowns().collect(), Vec::new(), 0);
        while let Some(unknown) = unknowns.get(done) {
            for &fact in self.about.get(unknown).into_iter().flatten() {
                if self.facts[fact].terms.len() > 1 && is_usable(fact) && !relations.contains(&fact) {
                    relations.push(fact);
                    for other in self.facts[fact].unknowns() {
                        unknowns.extend((!unknowns.contains(&other)).then_some(other));
                    }
                }
            }
            done += 1;
        }
        (unknowns, relations)
    }

    /// Finds the multiples with the least sum of constants. There is a row for each unknown, and a column for each fact.
    /// An edge that no fact gives has a column too, at an infinite cost, which has a row of its own.
    fn simplex<N: Number>(
        &self,
        goal: &Linear,
        unknowns: &[Unknown],
        relations: &[usize],
        is_usable: &dyn Fn(usize) -> bool,
    ) -> Result<Option<Sum>, Overflow> {
        let count = unknowns.len();
        let edges = unknowns.iter().flat_map(|&unknown| [1, -1].map(|sign| self.edge(unknown, sign, is_usable)));
        let columns: Vec<_> = edges.chain(relations.iter().copied().map(Some)).collect();
        let last = columns.len();
        let mut rows = vec![vec![N::zero(); last + 1]; count + 2];
        for (column, fact) in columns.iter().enumerate() {
            let (row, cost) = fact.map_or((count, 1), |fact| (count + 1, self.facts[fact].constant));
            rows[row][column] = cost.into();
        }
        let mut basis = Vec::new();
        for (row, &unknown) in unknowns.iter().enumerate() {
            let sign = if goal.coefficient(unknown) < 0 { -1 } else { 1 };
            rows[row][2 * row] = sign.into();
            rows[row][2 * row + 1] = (-sign).into();
            let others = relations.iter().map(|&fact| &self.facts[fact]).chain([goal]);
            for (own, form) in rows[row][2 * count..].iter_mut().zip(others) {
                *own = (sign * form.coefficient(unknown)).into();
            }
            basis.push(2 * row + usize::from(sign < 0));
            for cost in [count, count + 1] {
                eliminate(&mut rows, [cost, row], basis[row])?;
            }
        }
        for _ in 0..MOST_PIVOTS {
            let improves = |&own: &usize| {
                rows[count][own].is_negative() || rows[count][own].is_zero() && rows[count + 1][own].is_negative()
            };
            let Some(column) = (0..last).find(improves) else { break };
            let mut best = None;
            for row in (0..count).filter(|&row| rows[row][column].is_positive()) {
                let ratio =
                    |a: usize, b: usize| Ok((rows[a][last].checked_mul(&rows[b][column]).ok_or(Overflow)?, basis[a]));
                match best {
                    Some(other) if ratio(other, row)? <= ratio(row, other)? => {}
                    _ => best = Some(row),
                }
            }
            let Some(pivot) = best else { break };
            for row in (0..count + 2).filter(|&row| row != pivot) {
                eliminate(&mut rows, [row, pivot], column)?;
            }
            basis[pivot] = column;
        }
        let used: Vec<_> = (0..count).filter(|&row| !rows[row][last].is_zero()).collect();
        let fraction = |&row: &usize| {
            let common = rows[row][last].gcd(&rows[row][basis[row]]);
            let [above, below] = [last, basis[row]].map(|column| rows[row][column].div_floor(&common).to_i128());
            Some((columns[basis[row]]?, above?, below?))
        };
        Ok(used.iter().map(fraction).collect::<Option<Vec<_>>>().and_then(|fractions| over_one_scale(&fractions)))
    }
}

/// Each fact has a numerator and a denominator.
fn over_one_scale(fractions: &[(usize, i128, i128)]) -> Option<Sum> {
    let scale = fractions.iter().try_fold(1i128, |all, own| all.checked_mul(own.2 / all.gcd(&own.2)))?;
    let multiples = fractions.iter().map(|&(fact, above, below)| Some((fact, above.checked_mul(scale / below)?)));
    Some((scale, multiples.collect::<Option<_>>()?))
}

/// Takes a multiple of the second row from one of the first. Each row has a scale of its own, so most stay as they are.
fn eliminate<N: Number>(rows: &mut [Vec<N>], which: [usize; 2], column: usize) -> Result<(), Overflow> {
    let [target, source] = rows.get_disjoint_mut(which).expect("they are two rows");
    if target[column].is_zero() {
        return Ok(());
    }
    let common = source[column].gcd(&target[column]);
    let [pivot, factor] = [&source[column], &target[column]].map(|own| own.div_floor(&common));
    let is_scaled = !pivot.is_one();
    for (own, theirs) in target.iter_mut().zip(&*source) {
        if is_scaled && !own.is_zero() {
            *own = own.checked_mul(&pivot).ok_or(Overflow)?;
        }
        if !theirs.is_zero() {
            *own = theirs.checked_mul(&factor).and_then(|part| own.checked_sub(&part)).ok_or(Overflow)?;
        }
    }
    let mut common = N::zero();
    for own in target.iter().filter(|own| !own.is_zero()) {
        common = common.gcd(own);
        if common.is_one() {
            return Ok(());
        }
    }
    target.iter_mut().filter(|own| !own.is_zero()).for_each(|own| *own = own.div_floor(&common));
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn form(x: i128, y: i128, constant: i128) -> Linear {
        Linear::constant(constant).plus(x, &Linear::unknown(0)).plus(y, &Linear::unknown(1))
    }

    #[test]
    fn bounds_use_relations_and_round_to_integers() {
        let system = System::new(&[form(1, 0, 0), form(-2, 1, 0), form(0, -1, 7)]);
        assert_eq!(system.least(&form(-1, 0, 0)), Some(-3));
        assert_eq!(system.least(&form(-4, 4, 1)), Some(1));
        assert_eq!(System::new(&[form(-2, 1, 0)]).least(&form(1, 0, 0)), None);
    }
}
