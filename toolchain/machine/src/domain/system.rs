//! A system of facts, and the best lower bound that a sum of them gives for a form.

use super::{Linear, Unknown};
use foldhash::HashMap;
use num_integer::Integer;

/// The simplex method stops here with the bound that it has.
const MOST_PIVOTS: usize = 200;

/// The facts are tightened, so one about a single unknown has a coefficient of one or minus one.
#[derive(Clone, Default)]
pub struct System {
    pub facts: Vec<Linear>,
    about: HashMap<Unknown, Vec<usize>>,
}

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

    /// The least value by the facts about single unknowns.
    pub fn rough_least(&self, form: &Linear) -> Option<i128> {
        self.bound(form, i128::MIN, &|fact| self.facts[fact].terms.len() == 1).map(|bound| bound.value)
    }

    /// Any bound that is `enough` may be given in place of the best.
    pub fn bound(&self, form: &Linear, enough: i128, is_usable: &dyn Fn(usize) -> bool) -> Option<Bound> {
        let divisor = form.divisor();
        let finish = |scale: i128, multiples: Vec<(usize, i128)>| {
            let part = |&(fact, factor): &(usize, i128)| self.facts[fact].constant.checked_mul(factor);
            let sum = multiples.iter().try_fold(0i128, |sum, own| sum.checked_sub(part(own)?))?;
            let value = Integer::div_ceil(&sum, &scale).checked_mul(divisor)?.checked_add(form.constant)?;
            Some(Bound { value, scale, multiples })
        };
        let edge = |&(unknown, factor): &(Unknown, i128)| {
            Some((self.edge(unknown, factor.signum(), is_usable)?, factor.abs() / divisor))
        };
        let rough = form.terms.iter().map(edge).collect::<Option<_>>().and_then(|multiples| finish(1, multiples));
        if rough.as_ref().is_some_and(|bound| bound.value >= enough) {
            return rough;
        }
        match self.neighbours(form, is_usable) {
            (_, relations) if relations.is_empty() => rough,
            (unknowns, relations) => {
                let best = self.simplex(&form.direction(), &unknowns, &relations, is_usable);
                best.and_then(|(scale, multiples)| finish(scale, multiples)).or(rough)
            }
        }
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
    fn simplex(
        &self,
        goal: &Linear,
        unknowns: &[Unknown],
        relations: &[usize],
        is_usable: &dyn Fn(usize) -> bool,
    ) -> Option<(i128, Vec<(usize, i128)>)> {
        let count = unknowns.len();
        let edges = unknowns.iter().flat_map(|&unknown| [1, -1].map(|sign| self.edge(unknown, sign, is_usable)));
        let columns: Vec<_> = edges.chain(relations.iter().copied().map(Some)).collect();
        let last = columns.len();
        let mut rows = vec![vec![0i128; last + 1]; count + 2];
        for (column, fact) in columns.iter().enumerate() {
            let (row, cost) = fact.map_or((count, 1), |fact| (count + 1, self.facts[fact].constant));
            rows[row][column] = cost;
        }
        let mut basis = Vec::new();
        for (row, &unknown) in unknowns.iter().enumerate() {
            let sign = if goal.coefficient(unknown) < 0 { -1 } else { 1 };
            (rows[row][2 * row], rows[row][2 * row + 1]) = (sign, -sign);
            let others = relations.iter().map(|&fact| &self.facts[fact]).chain([goal]);
            rows[row][2 * count..]
                .iter_mut()
                .zip(others)
                .for_each(|(own, form)| *own = sign * form.coefficient(unknown));
            basis.push(2 * row + usize::from(sign < 0));
            for cost in [count, count + 1] {
                let [target, source] = rows.get_disjoint_mut([cost, row]).ok()?;
                eliminate(target, source, basis[row], 1)?;
            }
        }
        let mut scale = 1;
        for _ in 0..MOST_PIVOTS {
            let Some(column) = (0..last).find(|&own| (rows[count][own], rows[count + 1][own]) < (0, 0)) else { break };
            let ratio = |a: usize, b: usize| (rows[a][last].saturating_mul(rows[b][column]), basis[a]);
            let candidates = (0..count).filter(|&row| rows[row][column] > 0);
            let Some(pivot) = candidates.min_by(|&a, &b| ratio(a, b).cmp(&ratio(b, a))) else { break };
            for row in (0..count + 2).filter(|&row| row != pivot) {
                let [target, source] = rows.get_disjoint_mut([row, pivot]).ok()?;
                eliminate(target, source, column, scale)?;
            }
            (scale, basis[pivot]) = (rows[pivot][column], column);
        }
        let used = (0..count).filter(|&row| rows[row][last] != 0);
        let multiples = used.map(|row| Some((columns[basis[row]]?, rows[row][last]))).collect::<Option<Vec<_>>>()?;
        let common = multiples.iter().fold(scale, |all, own| all.gcd(&own.1));
        Some((scale / common, multiples.into_iter().map(|(fact, factor)| (fact, factor / common)).collect()))
    }
}

/// Bareiss's step, whose division by the last pivot is exact.
fn eliminate(target: &mut [i128], source: &[i128], column: usize, last_pivot: i128) -> Option<()> {
    let (pivot, factor) = (source[column], target[column]);
    if factor == 0 && pivot == last_pivot {
        return Some(());
    }
    for (own, &theirs) in target.iter_mut().zip(source).filter(|(own, theirs)| **own != 0 || **theirs != 0) {
        let value = own.checked_mul(pivot)?.checked_sub(theirs.checked_mul(factor)?)?;
        *own = if last_pivot == 1 { value } else { value / last_pivot };
    }
    Some(())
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
        assert_eq!(system.rough_least(&form(-1, 0, 0)), None);
        assert_eq!(System::new(&[form(-2, 1, 0)]).least(&form(1, 0, 0)), None);
    }
}
