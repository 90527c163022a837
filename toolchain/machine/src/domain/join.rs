//! An invariant that holds on each of several paths. It tries the directions that their facts suggest, and keeps the
//! best bound in each that they all obey.

use super::projection::{Projection, project};
use super::{Linear, Location, Shape, Solution, System, lattice};
use std::collections::BTreeSet;

/// The lower bounds that a falling one jumps to.
const THRESHOLDS: [i128; 7] = [1, 0, -1, 2 - (1 << 32), 1 - (1 << 32), 1 - (1 << 63), 1 - (1 << 64)];
/// A relation with a larger coefficient or constant is taken for an accident.
const STEEPEST: i128 = 256;
const WIDEST_GAP: i128 = 1 << 16;

/// What becomes of a bound of the first side, if another side is past it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Widening {
    /// It moves no further than it must.
    None,
    /// If it creeps, it moves to the next test on that side, or else to a threshold.
    ToTests,
    /// The same, but a relation between unknowns goes straight to a threshold.
    ToOwnTests,
    /// It moves to a threshold, or is dropped. No new direction is tried, so this comes to an end.
    ToThresholds,
}

struct Side {
    system: System,
    solution: Solution,
    projection: Projection,
}

impl Side {
    fn value(&self, form: &Linear) -> Linear {
        form.substitute(|unknown| &self.solution[&unknown])
    }

    fn least(&self, form: &Linear) -> Option<i128> {
        self.system.least(&self.value(form))
    }
}

pub fn join(shapes: &[&Shape], mut widening: Widening) -> Shape {
    let mut joined = lattice::hull(shapes);
    if joined.values != shapes[0].values {
        widening = Widening::None;
    }
    let side = |shape: &&Shape| {
        let solution = joined.solve(shape)?;
        Some(Side { system: System::new(&shape.facts), projection: project(&shape.facts, &solution), solution })
    };
    let Some(sides) = shapes.iter().map(side).collect::<Option<Vec<_>>>() else { return joined };
    let mut directions = match widening {
        Widening::ToThresholds => shapes[0].facts.iter().map(Linear::direction).collect(),
        _ => directions(&sides),
    };
    directions.extend(progress(&joined, &sides[0]));
    let favoured = favoured(&joined, &sides);
    let is_plain =
        |own: &Linear| (2..=4).contains(&own.terms.len()) && own.terms.iter().all(|term| term.1.abs() <= STEEPEST);
    let may_matter = |own: &Linear| {
        is_plain(own) && (has_both_signs(own) || bounds_a_sum(own) || as_comparison(&joined, own).is_some())
    };
    let others: Vec<_> = directions.into_iter().filter(|own| !favoured.contains(own) && may_matter(own)).collect();
    for direction in favoured.iter().cloned().chain(others) {
        let Some(bounds) = sides.iter().map(|side| side.least(&direction)).collect::<Option<Vec<_>>>() else {
            continue;
        };
        let least = bounds.iter().copied().min().unwrap_or(bounds[0]);
        let tests = sides.iter().flat_map(|side| &side.projection.facts).filter(|own| own.terms == direction.terms);
        let threshold = || THRESHOLDS.into_iter().find(|&own| own <= least);
        let bound = match widening {
            Widening::ToOwnTests if least < bounds[0] && !favoured.contains(&direction) => threshold(),
            Widening::ToTests | Widening::ToOwnTests if (1..=WIDEST_GAP).contains(&(bounds[0] - least)) => {
                tests.clone().map(|test| -test.constant).filter(|&own| own < least).max().or_else(threshold)
            }
            Widening::ToThresholds if least < bounds[0] => threshold(),
            _ => Some(least),
        };
        // A test that is not yet reached is passed on, so that the loop's head learns of it.
        let is_passed_on = |test: &&Linear| sides.iter().all(|side| side.projection.facts.contains(test));
        let ahead = tests.filter(|test| {
            widening == Widening::None
                && direction.terms.len() == 1
                && (1..=WIDEST_GAP).contains(&(least + test.constant))
        });
        joined.facts.extend(ahead.filter(is_passed_on).min().cloned());
        let fact = bound.map(|bound| direction.shifted(-bound));
        let fact = fact.filter(|fact| favoured.contains(&direction) || is_plausible(&joined, fact));
        joined.facts.extend(fact);
    }
    joined.facts = without_redundant(joined.facts);
    joined
}

fn has_both_signs(form: &Linear) -> bool {
    [1, -1].iter().all(|&sign| form.terms.iter().any(|term| term.1.signum() == sign))
}

fn bounds_a_sum(form: &Linear) -> bool {
    matches!(form.terms[..], [(_, -1), (_, -1)])
}

/// How far from a comparison of two locations the fact is, if it is one.
fn as_comparison(shape: &Shape, fact: &Linear) -> Option<i128> {
    let forms = shape.values.values().map(|value| &value.form);
    let near: Vec<_> = forms.filter(|form| form.unknowns().any(|own| fact.coefficient(own) != 0)).collect();
    let differences = near.iter().flat_map(|first| near.iter().map(|second| first.plus(-1, second).tightened()));
    differences.filter(|own| own.terms == fact.terms).map(|own| (own.constant - fact.constant).abs()).min()
}

/// Keeping every relation that happens to hold would be slow. Those that matter compare values that are near each other,
/// as they are or as they start.
fn is_plausible(shape: &Shape, fact: &Linear) -> bool {
    let least = |own| shape.facts.iter().filter(|edge| edge.terms == [(own, 1)]).map(|edge| -edge.constant).max();
    let at_start = fact.terms.iter().try_fold(fact.constant, |sum, term| sum.checked_add(term.1 * least(term.0)?));
    // A slice in an object of fixed size ends inside it.
    let is_end = bounds_a_sum(fact)
        && fact.unknowns().filter(|&own| least(own).is_some_and(|low| low > WIDEST_GAP)).count() == 1;
    is_end
        || (has_both_signs(fact) || bounds_a_sum(fact))
            && [Some(fact.constant), at_start].iter().flatten().any(|gap| gap.abs() <= WIDEST_GAP)
        || as_comparison(shape, fact).is_some_and(|gap| gap <= WIDEST_GAP)
}

fn both_ways(form: &Linear) -> [Linear; 2] {
    [form.direction(), form.times(-1).direction()]
}

/// The directions that are always kept: each unknown, each location, and the end of a slice that each side has its own
/// constants for.
fn favoured(joined: &Shape, sides: &[Side]) -> BTreeSet<Linear> {
    let mut all: BTreeSet<_> = sides[0].solution.keys().flat_map(|&own| both_ways(&Linear::unknown(own))).collect();
    for (&location, value) in &joined.values {
        let base = lattice::base(&[joined], location, true).and_then(|base| joined.form(base));
        all.extend(both_ways(&base.map_or_else(|| value.form.clone(), |base| value.form.plus(-1, base))));
    }
    let is_chosen =
        |form: &&Linear| !form.terms.is_empty() && sides.iter().all(|side| side.value(form).terms.is_empty());
    let chosen: Vec<_> = joined.values.values().map(|value| &value.form).filter(is_chosen).collect();
    let starts = chosen.iter().filter(|start| sides[0].value(start).constant > WIDEST_GAP);
    let sizes = || chosen.iter().filter(|size| sides[0].value(size).constant <= WIDEST_GAP);
    all.extend(starts.flat_map(|start| sizes().map(|size| start.plus(1, size).times(-1).direction())));
    all.remove(&Linear::default());
    all
}

/// How far each location has come from where a counter started. It may have been implied by facts that are now lost.
fn progress(joined: &Shape, side: &Side) -> Vec<Linear> {
    let forms = |range| joined.values.range(range).map(|(_, value)| &value.form).filter(|form| !form.terms.is_empty());
    let [starts, now]: [BTreeSet<_>; 2] =
        [Location::Start(0, 0)..Location::Register(0), Location::Register(0)..Location::Flags]
            .map(|own| forms(own).collect());
    let mut all = Vec::new();
    for start in starts {
        // Its last unknown is its own, and any others are of what it points into.
        let Some(own) = start.unknowns().last() else { continue };
        let (related, _) = side.system.neighbours(&side.solution[&own], &|_| true);
        let near = now.iter().filter(|form| side.value(form).unknowns().any(|own| related.contains(&own)));
        all.extend(near.flat_map(|form| both_ways(&form.plus(-1, start))));
    }
    all
}

fn directions(sides: &[Side]) -> BTreeSet<Linear> {
    let mut all = BTreeSet::new();
    for (index, Side { projection, .. }) in sides.iter().enumerate() {
        all.extend(projection.facts.iter().map(Linear::direction));
        all.extend(projection.equations.iter().flat_map(both_ways));
        // Among many sides, each is only compared with the next.
        all.extend(turned(&sides[index], &sides[(index + 1) % sides.len()]));
    }
    all
}

/// Where an equation holds, a fact is as good with any multiple of it added. These are the ones that may suit the other.
fn turned(side: &Side, other: &Side) -> Vec<Linear> {
    let (mut all, Projection { facts, equations }) = (Vec::new(), &side.projection);
    let gaps: Vec<_> =
        equations.iter().map(|own| (own, other.value(own))).filter(|own| own.1 != Linear::default()).collect();
    for fact in facts.iter().filter(|own| !gaps.is_empty() && own.terms.len() < 3) {
        let slack = other.least(fact);
        if slack == Some(0) || side.least(fact) != Some(0) {
            continue;
        }
        for (equation, gap) in &gaps {
            match gap.as_constant().zip(slack) {
                Some((gap, slack)) => all.push(fact.times(gap.abs()).plus(-slack * gap.signum(), equation).direction()),
                None => all.extend([1, -1].map(|sign| fact.plus(sign, equation).direction())),
            }
        }
    }
    all.retain(|direction| direction.terms.len() < 4);
    all
}

fn without_redundant(mut facts: Vec<Linear>) -> Vec<Linear> {
    facts.sort_by_key(|fact| (fact.terms.len(), fact.terms.iter().map(|term| term.1.abs()).max()));
    let (system, mut is_kept) = (System::new(&facts), vec![true; facts.len()]);
    for (index, fact) in facts.iter().enumerate().rev().filter(|(_, fact)| fact.terms.len() > 1) {
        is_kept[index] = false;
        is_kept[index] = system.bound(fact, 0, &|other| is_kept[other]).is_none_or(|bound| bound.value < 0);
    }
    facts.into_iter().zip(is_kept).filter_map(|(fact, is_kept)| is_kept.then_some(fact)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::Value;

    /// A pointer with a stride of eight, and the end of an array with at least so many items.
    fn round(index: i128, least: i128) -> Shape {
        let forms = [Linear::constant(8 * index), Linear::unknown(7).times(8)];
        let values = (0..).map(Location::Register).zip(forms.map(|form| Value { width: 8, form })).collect();
        Shape { values, facts: vec![Linear::unknown(7).shifted(-least)], ..Shape::default() }
    }

    #[test]
    fn two_rounds_give_the_stride_and_the_relation() {
        let joined = join(&[&round(0, 1), &round(1, 2)], Widening::None);
        assert!(joined.includes(&round(0, 1)) && joined.includes(&round(1, 2)) && !joined.includes(&round(1, 1)));
        let widened = join(&[&joined, &round(2, 3)], Widening::ToThresholds);
        assert!(widened.includes(&round(1000, 1001)) && !widened.includes(&round(1000, 1000)));
    }
}
