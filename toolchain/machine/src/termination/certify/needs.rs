//! Cuts each invariant down to the locations and facts that the proof uses, which are a small part of those found.
//!
//! A node starts with none. While its paths fail with what it has, they are proved from all, and it gets what that used.

use super::Outcome;
use super::node::Case;
use crate::domain::{Location, Shape};
use crate::logic::Logic;
use crate::termination::infer::START;
use crate::termination::rank::Rank;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Needs {
    pub locations: BTreeSet<Location>,
    pub facts: BTreeSet<usize>,
}

impl Needs {
    /// With the locations that its unknowns are read from.
    fn part_of(&self, whole: &Shape) -> Shape {
        let facts: Vec<_> = self.facts.iter().map(|&fact| whole.facts[fact].clone()).collect();
        let mut pending: Vec<_> = self.locations.iter().copied().collect();
        pending.extend(facts.iter().flat_map(|fact| fact.unknowns()).filter_map(|own| whole.home(own)));
        let mut part = Shape { values: Default::default(), facts, ..*whole };
        while let Some(location) = pending.pop() {
            if let Some(value) = whole.values.get(&location).filter(|_| !part.values.contains_key(&location)) {
                pending.extend(value.form.unknowns().filter_map(|own| whole.home(own)));
                let window = [Location::Window, Location::WindowSize];
                pending.extend(window.into_iter().filter(|_| window.contains(&location)));
                part.values.insert(location, value.clone());
            }
        }
        part
    }
}

impl Case<'_> {
    pub fn find_needs(&mut self, logic: &mut Logic) -> Outcome<BTreeMap<usize, Needs>> {
        let mut all = BTreeMap::new();
        for (&node, whole) in &self.invariants.shapes {
            let rank = |(head, rank): (usize, &Rank)| if head == node { rank.counter } else { rank.start };
            let mut needs = self.invariants.needs.get(&node).cloned().unwrap_or_default();
            needs.locations.extend(self.ranks(node).map(rank).chain([Location::Stack, Location::Heap]));
            self.parts.insert(node, needs.part_of(whole));
            all.insert(node, needs);
        }
        let mut pending: BTreeSet<_> = all.keys().copied().collect();
        while let Some(node) = pending.pop_last() {
            let (whole, needs) = (&self.invariants.shapes[&node], all.entry(node).or_default());
            for attempt in 0.. {
                logic.is_proving = false;
                match self.body(logic, node, &self.parts[&node]) {
                    Ok(_) => break,
                    Err(failure) if attempt > 2 => return Err(failure),
                    Err(_) if attempt == 2 => {
                        *needs = Needs {
                            locations: whole.values.keys().copied().collect(),
                            facts: (0..whole.facts.len()).collect(),
                        };
                    }
                    Err(_) => self.add_used(logic, node, needs, attempt > 0)?,
                }
                let part = needs.part_of(whole);
                if self.parts.insert(node, part) != self.parts.get(&node).cloned() {
                    pending.extend(self.invariants.paths[&node].keys().filter(|&&from| from != START));
                }
            }
        }
        logic.is_proving = true;
        Ok(all)
    }

    /// What is inside an unknown matters only where that unknown is made twice, so it is left out at first.
    fn add_used(&self, logic: &mut Logic, node: usize, needs: &mut Needs, is_deep: bool) -> Outcome {
        let whole = &self.invariants.shapes[&node];
        logic.is_proving = true;
        logic.used_terms.clear();
        logic.used_facts.clear();
        self.body(logic, node, whole)?;
        let mut pending: Vec<_> = logic.used_terms.iter().copied().filter(|_| is_deep).collect();
        while let Some(term) = pending.pop() {
            pending.extend(logic.terms.children(term).iter().filter(|&&child| logic.used_terms.insert(child)));
        }
        let used = whole.values.iter().filter(|(_, value)| logic.used_terms.contains(&logic.terms.form(&value.form)));
        needs.locations.extend(used.map(|(&location, _)| location).filter(|own| !matches!(own, Location::Start(..))));
        needs.facts.extend(&logic.used_facts);
        Ok(())
    }
}
