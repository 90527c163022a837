//! An invariant that holds on each of several paths: the best bound that they all obey, in each likely direction.

use super::directions::{self, WIDEST_GAP};
use super::projection::{Projection, project};
use super::{Linear, Shape, Solution, System, lattice};

/// The lower bounds that a falling value jumps to. For one that rises, they are of its negative.
const THRESHOLDS: [i128; 7] = [1, 0, -1, 2 - (1 << 32), 1 - (1 << 32), 1 - (1 << 63), 1 - (1 << 64)];

/// What becomes of a bound at a loop's head, if a path round the loop is past it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Widening {
    /// It moves no further than it must.
    None,
    /// If it creeps, it moves to the next test on that path, or else to a threshold.
    ToTests,
    /// The same, but a relation between unknowns goes straight to a threshold.
    ToOwnTests,
    /// It moves to a threshold, or is dropped. Those paths suggest no direction, so this comes to an end.
    ToThresholds,
}

/// A path, with the values that it gives the invariant's unknowns.
pub struct Side {
    pub system: System,
    pub solution: Solution,
    pub projection: Projection,
}

impl Side {
    pub fn value(&self, form: &Linear) -> Linear {
        form.substitute(|unknown| &self.solution[&unknown])
    }

    pub fn least(&self, form: &Linear) -> Option<i128> {
        self.system.least(&self.value(form))
    }
}

pub fn join(shapes: &[&Shape]) -> Shape {
    widen(shapes[0], &shapes[1..], &[], Widening::None)
}

/// The next invariant of a loop's head. `entries` are the paths into the loop, and `rounds` those round it.
pub fn widen(old: &Shape, entries: &[&Shape], rounds: &[&Shape], widening: Widening) -> Shape {
    let shapes = [&[old], entries, rounds].concat();
    let mut joined = lattice::hull(&shapes);
    let widening = if joined.values == old.values { widening } else { Widening::None };
    let side = |shape: &&Shape| {
        let solution = joined.solve(shape)?;
        Some(Side { system: System::new(&shape.facts), projection: project(&shape.facts, &solution), solution })
    };
    let Some(sides) = shapes.iter().map(side).collect::<Option<Vec<_>>>() else { return joined };
    let heeded = if widening == Widening::ToThresholds { &sides[..=entries.len()] } else { &sides };
    let (favoured, suggested) = (directions::favoured(&joined, &sides), directions::suggested(&joined, heeded));
    let relations = suggested.iter().filter(|own| !favoured.contains_key(own));
    for (direction, values) in
        favoured.iter().map(|(own, values)| (own, Some(values))).chain(relations.map(|own| (own, None)))
    {
        let Some(bounds) = sides.iter().map(|side| side.least(direction)).collect::<Option<Vec<_>>>() else { continue };
        let least = bounds.iter().copied().fold(bounds[0], i128::min);
        let tests = sides.iter().flat_map(|side| &side.projection.facts).filter(|own| own.terms == direction.terms);
        let threshold = || threshold(direction, values.map_or(&[], Vec::as_slice), least);
        let bound = match widening {
            _ if least == bounds[0] => Some(least),
            Widening::ToOwnTests if values.is_none() => threshold(),
            Widening::ToTests | Widening::ToOwnTests if bounds[0] - least <= WIDEST_GAP => {
                tests.clone().map(|test| -test.constant).filter(|&own| own < least).max().max(threshold())
            }
            Widening::ToThresholds => threshold(),
            _ => Some(least),
        };
        if widening == Widening::None && direction.terms.len() == 1 {
            // A test that is not yet reached is passed on, so that the loop's head learns of it.
            let ahead = tests.filter(|test| (1..=WIDEST_GAP).contains(&(least + test.constant)));
            let on_all = ahead.filter(|test| sides.iter().all(|side| side.projection.facts.contains(test)));
            joined.facts.extend(on_all.min().cloned());
        }
        let fact = bound.map(|bound| direction.shifted(-bound));
        joined.facts.extend(fact.filter(|fact| values.is_some() || directions::is_plausible(&joined, fact)));
    }
    joined.facts = without_redundant(joined.facts);
    joined
}

/// The best bound up to `least` for the direction, where one of the values that have it meets a threshold.
fn threshold(direction: &Linear, values: &[Linear], least: i128) -> Option<i128> {
    let values = if values.is_empty() { std::slice::from_ref(direction) } else { values };
    let bounds = values.iter().flat_map(|value| THRESHOLDS.map(|own| -value.shifted(-own).tightened().constant));
    bounds.filter(|&bound| bound <= least).max()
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
    use crate::domain::{Location, Value};

    /// A pointer with a stride of eight, and the end of an array with at least so many items.
    fn round(index: i128, least: i128) -> Shape {
        let forms = [Linear::constant(8 * index), Linear::unknown(7).times(8)];
        let values = (0..).map(Location::Register).zip(forms.map(|form| Value { width: 8, form })).collect();
        Shape { values, facts: vec![Linear::unknown(7).shifted(-least)], ..Shape::default() }
    }

    #[test]
    fn two_rounds_give_the_stride_and_the_relation() {
        let joined = join(&[&round(0, 1), &round(1, 2)]);
        assert!(joined.includes(&round(0, 1)) && joined.includes(&round(1, 2)) && !joined.includes(&round(1, 1)));
        let widened = widen(&joined, &[&round(0, 1)], &[&round(2, 3)], Widening::ToThresholds);
        assert!(widened.includes(&round(1000, 1001)) && !widened.includes(&round(1000, 1000)));
    }
}
