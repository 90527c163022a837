//! Keeps the invariants of one proof as first guesses for the next, wherever their functions have moved to.
//!
//! A guess is taken only if it covers the paths that arrive. That spares the search, which is most of the time.

use super::certify::Needs;
use super::flow::Graph;
use super::infer::Invariants;
use crate::domain::{Linear, Location, Shape};
use crate::{Operand, Program};
use foldhash::HashMap;
use serde::{Deserialize, Serialize};
use std::hash::{DefaultHasher, Hash, Hasher};

#[derive(Clone, Serialize, Deserialize)]
pub struct Hint {
    pub shape: Shape,
    pub needs: Needs,
}

/// For each way that the program starts, by their nodes.
pub type Hints = Vec<HashMap<usize, Hint>>;

/// The same by the keys of the nodes. A loop is named by its depth, and not by its head.
type Notes = Vec<HashMap<u64, Hint>>;

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// For each address, a hash of its offset and of all its function's code, but for where that is.
fn place_keys(program: &Program) -> HashMap<u64, u64> {
    let start_of = |address: u64| program.function_at(address).map_or(0, |(start, _)| start);
    let is_address = |operand: &Operand| match *operand {
        Operand::Constant(value) | Operand::Memory { displacement: value, .. } => {
            value.wrapping_sub(program.base) <= program.size
        }
        _ => false,
    };
    let mut functions = HashMap::<u64, DefaultHasher>::default();
    for (&address, own) in &program.code {
        let hasher = functions.entry(start_of(address)).or_default();
        (own.operation, own.variant, own.width).hash(hasher);
        if own.is_jump() {
            program.label(own.target(address + u64::from(own.size))).hash(hasher);
        } else {
            own.operands.map(|operand| (!is_address(&operand)).then_some(operand)).hash(hasher);
        }
    }
    let key = |&address: &u64| (address, hash((program.label(address), functions[&start_of(address)].finish())));
    program.code.keys().map(key).collect()
}

/// Each node with a hash of all that its invariant is about.
fn node_keys(graph: &Graph, program: &Program) -> Vec<(usize, u64)> {
    let places = place_keys(program);
    let key = |node: usize| {
        let point = &graph.points[node];
        let calls: Vec<_> = point.site.calls.iter().map(|call| places[call]).collect();
        let heads = point.loops.iter().map(|&head| &graph.points[head]);
        let loops: Vec<_> = heads.map(|head| (places[&head.site.address], &head.counters)).collect();
        (node, hash((places[&point.site.address], calls, loops, &point.live)))
    };
    (0..graph.points.len()).filter(|&point| graph.points[point].is_node).map(key).collect()
}

impl Hint {
    fn with_loops(&self, name: impl Fn(usize) -> Option<usize>) -> Option<Self> {
        let renamed = |location: Location| match location {
            Location::Start(head, counter) => Some(Location::Start(name(head)?, counter)),
            other => Some(other),
        };
        let values = self.shape.values.iter().map(|(&own, value)| Some((renamed(own)?, value.clone())));
        let locations = self.needs.locations.iter().copied().map(renamed);
        Some(Self {
            shape: Shape { values: values.collect::<Option<_>>()?, ..self.shape.clone() },
            needs: Needs { locations: locations.collect::<Option<_>>()?, facts: self.needs.facts.clone() },
        })
    }
}

pub fn write(graph: &Graph, program: &Program, cases: &[Invariants]) -> Vec<u8> {
    let keys = node_keys(graph, program);
    let of_case = |case: &Invariants| {
        let note = |&(node, key): &(usize, u64)| {
            let hint = Hint { shape: case.shapes.get(&node)?.clone(), needs: case.needs.get(&node)?.clone() };
            Some((key, hint.with_loops(|head| graph.points[node].loops.iter().position(|&own| own == head))?))
        };
        keys.iter().filter_map(note).collect()
    };
    postcard::to_stdvec(&cases.iter().map(of_case).collect::<Notes>()).expect("it is plain data")
}

pub fn read(graph: &Graph, program: &Program, notes: &[u8]) -> Hints {
    let keys = node_keys(graph, program);
    let of_case = |notes: &HashMap<u64, Hint>| {
        let hint = |&(node, key): &(usize, u64)| {
            let point = &graph.points[node];
            let mut hint = notes.get(&key)?.with_loops(|depth| point.loops.get(depth).copied())?;
            for (&offset, call) in point.returns.iter().zip(&point.site.calls) {
                let back = Linear::constant((call + u64::from(program.code[call].size)).into());
                hint.shape.values.entry(Location::StackCell(offset)).and_modify(|value| value.form = back);
            }
            Some((node, hint))
        };
        keys.iter().filter_map(hint).collect()
    };
    postcard::from_bytes::<Notes>(notes).unwrap_or_default().iter().map(of_case).collect()
}
