//! Guesses which linear forms are worth bounding in an invariant.

use super::join::Side;
use super::projection::Projection;
use super::{Linear, Location, Shape, lattice};
use std::collections::{BTreeMap, BTreeSet};

/// A relation with a larger coefficient or constant is taken for an accident.
const STEEPEST: i128 = 256;
pub const WIDEST_GAP: i128 = 1 << 16;

/// The directions that are always kept, each with the values that have it. They are each unknown, each location, and the
/// end of a slice that each side has its own constants for.
pub fn favoured(joined: &Shape, sides: &[Side]) -> BTreeMap<Linear, Vec<Linear>> {
    let unknowns = sides[0].solution.keys().flat_map(|&own| both_ways(&Linear::unknown(own)));
    let mut all: BTreeMap<_, Vec<_>> = unknowns.map(|own| (own, Vec::new())).collect();
    for (&location, value) in &joined.values {
        let base = lattice::base(&[joined], location, true).and_then(|base| joined.form(base));
        let offset = base.map_or_else(|| value.form.clone(), |base| value.form.plus(-1, base));
        [offset.times(-1), offset].into_iter().for_each(|own| all.entry(own.direction()).or_default().push(own));
    }
    let is_chosen =
        |form: &&Linear| !form.terms.is_empty() && sides.iter().all(|side| side.value(form).terms.is_empty());
    let chosen = joined.values.values().map(|value| &value.form).filter(is_chosen);
    let (starts, sizes): (Vec<_>, Vec<_>) = chosen.partition(|own| sides[0].value(own).constant > WIDEST_GAP);
    for end in starts.iter().flat_map(|start| sizes.iter().map(|size| start.plus(1, size))) {
        all.entry(end.times(-1).direction()).or_default();
    }
    all.remove(&Linear::default());
    all
}

/// The relations that the facts of these sides suggest.
pub fn suggested(joined: &Shape, sides: &[Side]) -> BTreeSet<Linear> {
    let mut all = BTreeSet::from_iter(progress(joined, &sides[0]));
    for side @ Side { projection, .. } in sides {
        all.extend(projection.facts.iter().map(Linear::direction));
        all.extend(projection.equations.iter().flat_map(both_ways));
        // Among many sides, each is only compared with the first.
        all.extend([turned(side, &sides[0]), turned(&sides[0], side)].concat());
    }
    let is_plain =
        |own: &Linear| (2..=4).contains(&own.terms.len()) && own.terms.iter().all(|term| term.1.abs() <= STEEPEST);
    all.retain(|own| {
        is_plain(own) && (has_both_signs(own) || bounds_a_sum(own) || as_comparison(joined, own).is_some())
    });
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
pub fn is_plausible(shape: &Shape, fact: &Linear) -> bool {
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
