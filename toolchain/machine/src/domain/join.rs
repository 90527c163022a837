//! An invariant that holds on each of several paths. It tries the directions that their facts suggest, and keeps the
//! best bound in each that they all obey.

use super::projection::{Projection, project};
use super::{Linear, Location, Shape, Solution, System, lattice};
use std::collections::BTreeSet;

/// The lower bounds that a falling one jumps to.
const THRESHOLDS: [i128; 6] = [1, 0, -1, 1 - (1 << 32), 1 - (1 << 63), 1 - (1 << 64)];
/// A relation with a larger ratio of coefficients is taken for an accident.
const STEEPEST: i128 = 256;

/// What becomes of a bound of the first side, if another side is past it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Widening {
    /// It moves no further than it must, and facts that follow from the others are left out.
    None,
    /// The same, but they are kept, as they may outlast the others.
    Later,
    /// It moves to the furthest test on that side.
    ToTests,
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
    if widening != Widening::None && joined.values != shapes[0].values {
        widening = Widening::Later;
    }
    let side = |shape: &&Shape| {
        let solution = joined.solve(shape)?;
        Some(Side { system: System::new(&shape.facts), projection: project(&shape.facts, &solution), solution })
    };
    let Some(sides) = shapes.iter().map(side).collect::<Option<Vec<_>>>() else { return joined };
    let directions = match widening {
        Widening::ToThresholds => shapes[0].facts.iter().map(Linear::direction).collect(),
        _ => directions(&joined, &sides),
    };
    for direction in directions.into_iter().filter(|own| !own.terms.is_empty()) {
        let Some(bounds) = sides.iter().map(|side| side.least(&direction)).collect::<Option<Vec<_>>>() else {
            continue;
        };
        let least = bounds.iter().copied().min().unwrap_or(bounds[0]);
        let bound = match widening {
            Widening::ToTests if least < bounds[0] => {
                let tests =
                    sides.iter().flat_map(|side| &side.projection.facts).filter(|own| own.terms == direction.terms);
                Some(tests.map(|test| -test.constant).fold(least, i128::min))
            }
            Widening::ToThresholds if least < bounds[0] => THRESHOLDS.into_iter().find(|&own| own <= least),
            _ => Some(least),
        };
        joined.facts.extend(bound.map(|bound| direction.shifted(-bound)));
    }
    joined.facts = without_redundant(joined.facts, widening == Widening::None);
    joined
}

fn directions(joined: &Shape, sides: &[Side]) -> BTreeSet<Linear> {
    let both_ways = |form: &Linear| [form.direction(), form.times(-1).direction()];
    let mut all: BTreeSet<_> = sides[0].solution.keys().flat_map(|&own| both_ways(&Linear::unknown(own))).collect();
    for (&location, value) in &joined.values {
        let base = lattice::base(&[joined], location, true).and_then(|base| joined.form(base));
        all.extend(both_ways(&base.map_or_else(|| value.form.clone(), |base| value.form.plus(-1, base))));
    }
    all.extend(
        joined
            .form(Location::Window)
            .zip(joined.form(Location::WindowSize))
            .map(|(start, size)| start.plus(1, size).times(-1).direction()),
    );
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
    let is_plain = |form: &Linear| form.terms.len() <= 4 && form.terms.iter().all(|term| term.1.abs() <= STEEPEST);
    let gaps: Vec<_> =
        equations.iter().map(|own| (own, other.value(own))).filter(|own| own.1 != Linear::default()).collect();
    for fact in facts.iter().filter(|_| !gaps.is_empty()) {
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
    all.retain(is_plain);
    all
}

fn without_redundant(mut facts: Vec<Linear>, is_thorough: bool) -> Vec<Linear> {
    facts.sort_by_key(|fact| (fact.terms.len(), fact.terms.iter().map(|term| term.1.abs()).max()));
    let (system, mut is_kept) = (System::new(&facts), vec![true; facts.len()]);
    for (index, fact) in facts.iter().enumerate().rev().filter(|(_, fact)| fact.terms.len() > 1) {
        if is_thorough || fact.constant.abs() > STEEPEST {
            is_kept[index] = false;
            is_kept[index] = system.bound(fact, 0, &|other| is_kept[other]).is_none_or(|bound| bound.value < 0);
        }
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
        let joined = join(&[&round(0, 1), &round(1, 2)], Widening::Later);
        assert!(joined.includes(&round(0, 1)) && joined.includes(&round(1, 2)) && !joined.includes(&round(1, 1)));
        let widened = join(&[&joined, &round(2, 3)], Widening::ToThresholds);
        assert!(widened.includes(&round(1000, 1001)) && !widened.includes(&round(1000, 1000)));
    }
}
