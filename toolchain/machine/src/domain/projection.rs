//! Restates what is known on a path in the unknowns of an invariant. It may lose facts.

use super::{Linear, Solution, Unknown};
use foldhash::HashMap;

/// While the two are mixed, the invariant's unknowns count from here.
const FIRST_KEPT: Unknown = 1 << 31;
/// Past this, an unknown's relations are only combined with its own bounds.
const MOST_SUMS: usize = 36;

pub struct Projection {
    pub facts: Vec<Linear>,
    /// Forms that are zero on this path.
    pub equations: Vec<Linear>,
}

pub fn project(facts: &[Linear], solution: &Solution) -> Projection {
    let (mut solved, mut equations) = (HashMap::<Unknown, Linear>::default(), Vec::new());
    let reduced = |solved: &HashMap<Unknown, Linear>, mut form: Linear| {
        while let Some((&unknown, equation)) = form.terms.iter().find_map(|term| solved.get_key_value(&term.0)) {
            form = form.without(unknown, equation);
        }
        form
    };
    for (unknown, value) in solution {
        let equation = reduced(&solved, Linear::unknown(FIRST_KEPT + unknown).plus(-1, value));
        match equation.terms.iter().filter(|term| term.0 < FIRST_KEPT).min_by_key(|term| term.1.abs()) {
            Some(&(own, _)) => drop(solved.insert(own, equation)),
            None => equations.push(equation),
        }
    }
    let is_kept = |fact: &Linear| fact.terms.first().is_none_or(|term| term.0 >= FIRST_KEPT);
    let (mut kept, mut open): (Vec<_>, Vec<_>) =
        facts.iter().map(|fact| reduced(&solved, fact.clone()).tightened()).partition(is_kept);
    // The latest unknowns are the ones that depend on the others.
    while let Some(unknown) = open.iter().flat_map(Linear::unknowns).filter(|&own| own < FIRST_KEPT).max() {
        let (lower, upper): (Vec<_>, Vec<_>) =
            open.extract_if(.., |fact| fact.coefficient(unknown) != 0).partition(|fact| fact.coefficient(unknown) > 0);
        for (low, high) in lower.iter().flat_map(|low| upper.iter().map(move |high| (low, high))) {
            if lower.len() * upper.len() <= MOST_SUMS || low.terms.len().min(high.terms.len()) == 1 {
                let sum = low.without(unknown, high).tightened();
                match open.iter_mut().find(|other| other.terms == sum.terms) {
                    Some(other) => other.constant = other.constant.min(sum.constant),
                    None if is_kept(&sum) => kept.push(sum),
                    None => open.push(sum),
                }
            }
        }
    }
    kept.retain(|fact| !fact.terms.is_empty());
    kept.iter_mut().chain(&mut equations).flat_map(|form| &mut form.terms).for_each(|term| term.0 -= FIRST_KEPT);
    Projection { facts: kept, equations }
}
