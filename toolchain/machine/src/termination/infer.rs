//! Finds an invariant for each node, and a rank for each loop.
//!
//! The paths from a node are followed whenever its invariant changes. A loop is gone through until its head's invariant
//! includes every path to it, and that invariant only ever grows.

use super::certify::Needs;
use super::hints::{self, Hint};
use crate::domain::{Location, Shape, Widening, join, widen};
use crate::logic::{Logic, Proof, Term};
use crate::termination::flow::Graph;
use crate::termination::paths::{Visitor, Walk};
use crate::termination::rank::Rank;
use crate::termination::state::{Descriptions, Image, Start, round_starts};
use crate::{Error, Failure, Program};
use foldhash::HashMap;
use std::collections::{BTreeMap, BTreeSet};

/// Stands for the start, among the nodes that a path may come from.
pub const START: usize = usize::MAX;
/// In so many rounds a bound moves only as far as the loop's own tests. A large loop has too many, and gets one such round.
const CAREFUL_ROUNDS: usize = 8;
const LARGE_LOOP: usize = 300;
const MOST_ROUNDS: usize = 100;

pub struct Inferred {
    pub(super) graph: Graph,
    pub(super) header: [u64; 3],
    /// One for each way that the program starts.
    pub(super) cases: Vec<Invariants>,
}

#[derive(Default)]
pub struct Invariants {
    pub shapes: BTreeMap<usize, Shape>,
    /// What is known at the end of each path: by the node that it comes to, and the one that it comes from.
    pub paths: BTreeMap<usize, BTreeMap<usize, Vec<Shape>>>,
    /// At these nodes the window becomes the slice in two locations.
    pub windows: HashMap<usize, [Location; 2]>,
    /// On the paths between two nodes, these locations are restated by their values.
    pub wrapped: HashMap<[usize; 2], BTreeSet<Location>>,
    pub ranks: HashMap<usize, Rank>,
    /// What proofs are known to need of them.
    pub needs: BTreeMap<usize, Needs>,
}

impl Inferred {
    pub fn summary(&self) -> String {
        let invariants: usize = self.cases.iter().map(|case| case.shapes.len()).sum();
        let ranks: usize = self.cases.iter().map(|case| case.ranks.len()).sum();
        let points = self.graph.points.len();
        let all = format!(
            "{points} instructions, with a copy of each callee, have {invariants} invariants and {ranks} ranks"
        );
        match self.cases.iter().map(|case| case.needs.len()).sum() {
            0 => all,
            kept => format!("{} of {invariants} invariants found anew", invariants - kept),
        }
    }
}

/// `lemmas` is an `.mmb` file, compiled from `proofs/safety/start.mm1`. `notes` are those of an earlier proof, or empty.
pub fn infer(lemmas: &[u8], program: &Program, notes: &[u8]) -> Result<Inferred, Error> {
    let (mut logic, graph) = (Logic::open(lemmas)?, Graph::new(program)?);
    let (file, header) = (logic.terms.list(&[]), [program.entry, program.base, program.size]);
    let (image, starts) = logic.starts(file, header);
    let (mut cases, mut failures) = (Vec::new(), BTreeMap::new());
    let mut hints = hints::read(&graph, program, notes).into_iter();
    for start in starts {
        let hints = hints.next().unwrap_or_default();
        let (found, changed, targets, stops) = Default::default();
        let mut search = Search { logic: &mut logic, graph: &graph, image, hints, found, changed, targets, stops };
        search.start(&start);
        search.region(None);
        search.find_ranks();
        search.recall_needs();
        failures.extend(search.stops.into_values().flatten().map(|failure| (failure.address, failure)));
        cases.push(search.found);
    }
    if !failures.is_empty() {
        return Err(Error::Unproved(failures.into_values().collect()));
    }
    Ok(Inferred { graph, header, cases })
}

struct Search<'a, 'l> {
    logic: &'a mut Logic<'l>,
    graph: &'a Graph,
    image: Image,
    hints: HashMap<usize, Hint>,
    found: Invariants,
    /// The nodes whose paths have changed since their invariants were made.
    changed: BTreeSet<usize>,
    /// Where the paths from each node went when they were last followed, and what stopped them.
    targets: HashMap<usize, Vec<usize>>,
    stops: BTreeMap<usize, Vec<Failure>>,
}

struct Collector<'a> {
    graph: &'a Graph,
    starts: Descriptions,
    ends: BTreeMap<usize, Vec<Shape>>,
    wrapped: BTreeMap<usize, BTreeSet<Location>>,
    stops: Vec<Failure>,
}

impl Visitor for Collector<'_> {
    fn arrive(&mut self, logic: &mut Logic, node: usize, state: Term) -> Result<Proof, Failure> {
        let (point, mut descriptions) = (&self.graph.points[node], logic.descriptions(state));
        descriptions.extend(&self.starts);
        descriptions.retain(|location, _| match *location {
            Location::Start(head, _) => point.loops.contains(&head),
            Location::Register(_) | Location::StackCell(_) => point.live.contains(location),
            _ => true,
        });
        for (&location, description) in descriptions.range_mut(Location::Register(0)..) {
            if logic.may_overflow(*description) {
                description.1 = logic.wrapped(*description);
                self.wrapped.entry(node).or_default().insert(location);
            }
        }
        self.ends.entry(node).or_default().push(logic.shape(state, &descriptions));
        Ok(logic.decided(state))
    }

    fn stop(&mut self, failure: Failure) -> Result<(), Failure> {
        self.stops.push(failure);
        Ok(())
    }

    fn fetch(&mut self, _: &mut Logic, _: u64) -> Result<Proof, Failure> {
        unreachable!("nothing is proved yet")
    }
}

impl<'a, 'l> Search<'a, 'l> {
    fn walk(
        &mut self,
        from: usize,
        starts: Descriptions,
        go: impl FnOnce(&mut Walk<'_, 'l, Collector>) -> Result<Proof, Failure>,
    ) {
        let (ends, wrapped, stops) = Default::default();
        let visitor = Collector { graph: self.graph, starts, ends, wrapped, stops };
        let mut walk = Walk { logic: self.logic, graph: self.graph, visitor };
        let failure = go(&mut walk).err();
        let Collector { ends, mut wrapped, stops, .. } = walk.visitor;
        self.found.wrapped.extend(ends.keys().map(|&to| ([from, to], wrapped.remove(&to).unwrap_or_default())));
        self.stops.insert(from, stops.into_iter().chain(failure).collect());
        self.record(from, ends);
    }

    fn record(&mut self, from: usize, mut ends: BTreeMap<usize, Vec<Shape>>) {
        let earlier = self.targets.insert(from, ends.keys().copied().collect()).unwrap_or_default();
        for target in earlier.into_iter().chain(self.targets[&from].iter().copied()).collect::<BTreeSet<_>>() {
            let (paths, new) = (self.found.paths.entry(target).or_default(), ends.remove(&target));
            if paths.get(&from) != new.as_ref() {
                self.changed.insert(target);
                paths.remove(&from);
                paths.extend(new.map(|new| (from, new)));
            }
        }
    }

    fn start(&mut self, start: &Start) {
        self.logic.forget_all();
        self.walk(START, Descriptions::new(), |walk| walk.branch(0, &[0], start.condition, start.state));
    }

    fn set(&mut self, node: usize, shape: Option<Shape>) {
        if self.found.shapes.get(&node) == shape.as_ref() {
            return;
        }
        let Some(shape) = shape else {
            (_, _) = (self.found.shapes.remove(&node), self.stops.remove(&node));
            return self.record(node, BTreeMap::new());
        };
        self.logic.forget_all();
        for (number, fact) in shape.facts.iter().enumerate() {
            let formula = self.logic.fact(fact);
            self.logic.assume_fact(formula, number);
        }
        let (state, descriptions) = self.logic.state(self.image, self.graph.points[node].site.address, &shape);
        let starts = round_starts(node, &self.graph.points[node], &descriptions);
        self.found.shapes.insert(node, shape);
        self.walk(node, starts, |walk| walk.step(node, state));
    }

    /// Goes through the nodes in a loop, or in none.
    fn region(&mut self, head: Option<usize>) {
        let depth = head.map_or(0, |head| self.graph.points[head].loops.len());
        let mut from = head.map_or(0, |head| head + 1);
        while let Some(&node) = self.changed.range(from..).next() {
            let loops = &self.graph.points[node].loops;
            if head.is_none_or(|head| loops.contains(&head)) {
                match loops.get(depth) {
                    Some(&inner) => self.close_loop(inner),
                    None => self.meet(node),
                }
            }
            from = node + 1;
        }
    }

    fn meet(&mut self, node: usize) {
        self.changed.remove(&node);
        let mut ends: Vec<_> = self.found.paths[&node].values().flatten().cloned().collect();
        if let Some(slice) = self.found.windows.get(&node).copied().or_else(|| new_window(&ends)) {
            self.found.windows.insert(node, slice);
            for end in &mut ends {
                let values = slice.map(|location| end.values.get(&location).cloned());
                end.values
                    .extend([Location::Window, Location::WindowSize].into_iter().zip(values.into_iter().flatten()));
            }
        }
        self.set(node, (!ends.is_empty()).then(|| self.cover(node, &ends.iter().collect::<Vec<_>>())));
    }

    /// A first invariant for these paths.
    fn cover(&self, node: usize, ends: &[&Shape]) -> Shape {
        let hint = self.hints.get(&node).filter(|hint| ends.iter().all(|end| hint.shape.includes(end)));
        hint.map_or_else(|| join(ends), |hint| hint.shape.clone())
    }

    fn recall_needs(&mut self) {
        let kept = self.hints.drain().filter(|(node, hint)| self.found.shapes.get(node) == Some(&hint.shape));
        self.found.needs = kept.map(|(node, hint)| (node, hint.needs)).collect();
    }

    /// The paths into a loop, or those round it.
    fn ends(&self, head: usize, are_rounds: bool) -> Vec<&Shape> {
        let is_round = |from: usize| self.graph.points.get(from).is_some_and(|own| own.loops.contains(&head));
        let paths = self.found.paths.get(&head).into_iter().flatten();
        paths.filter(|(from, _)| is_round(**from) == are_rounds).flat_map(|(_, ends)| ends).collect()
    }

    fn close_loop(&mut self, head: usize) {
        let careful_rounds = if self.graph.points[head].body_size > LARGE_LOOP { 1 } else { CAREFUL_ROUNDS };
        let mut count = 0;
        while self.changed.remove(&head) {
            let (old, entries, mut rounds) =
                (self.found.shapes.get(&head), self.ends(head, false), self.ends(head, true));
            let joined = match old {
                None if entries.is_empty() => continue,
                None => self.cover(head, &entries),
                Some(old) if !entries.iter().all(|entry| old.includes(entry)) => {
                    widen(old, &entries, &[], Widening::None)
                }
                Some(old) => {
                    rounds.retain(|round| !old.includes(round));
                    let widening = match count {
                        _ if rounds.is_empty() => continue,
                        0 => Widening::ToTests,
                        _ if count < careful_rounds => Widening::ToOwnTests,
                        _ => Widening::ToThresholds,
                    };
                    let joined = widen(old, &entries, &rounds, widening);
                    count += usize::from(old.values == joined.values);
                    joined
                }
            };
            if old != Some(&joined) && count < MOST_ROUNDS {
                self.changed.insert(head);
                self.set(head, Some(joined));
                self.region(Some(head));
            } else {
                let failure = self.graph.points[head].site.failure("no invariant is found for this loop");
                return self.stops.entry(head).or_default().push(failure);
            }
        }
    }

    fn find_ranks(&mut self) {
        for head in (0..self.graph.points.len()).filter(|&point| self.graph.is_head(point)) {
            let rounds = self.ends(head, true);
            match (!rounds.is_empty()).then(|| Rank::find(head, &self.graph.points[head], &rounds)).transpose() {
                Ok(rank) => self.found.ranks.extend(rank.map(|rank| (head, rank))),
                Err(failure) => self.stops.entry(head).or_default().push(failure),
            }
        }
    }
}

/// Where one path has mapped a file and another has not, the locations of that mapping have a slice on both.
fn new_window(ends: &[Shape]) -> Option<[Location; 2]> {
    let has_mapping = |end: &&Shape| end.form(Location::WindowSize).is_some_and(|size| size.as_constant().is_none());
    let mapped = ends.iter().find(has_mapping).filter(|_| !ends.iter().all(|end| has_mapping(&end)))?;
    let holder = |of| {
        let mut others = mapped.values.iter().filter(|(location, _)| **location > Location::WindowSize);
        others.find(|(_, value)| Some(&value.form) == mapped.form(of)).map(|(&location, _)| location)
    };
    Some([holder(Location::Window)?, holder(Location::WindowSize)?])
}
