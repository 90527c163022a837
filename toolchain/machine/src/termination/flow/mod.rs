//! The program as one graph, in which each call has a copy of its callee.
//!
//! Without recursion every copy has its frame at a fixed place, so locals and return addresses are ordinary cells.

mod liveness;
mod loops;

use crate::domain::Location;
use crate::program::RSP;
use crate::{Failure, Instruction, Program, Site};
use foldhash::HashMap;
use std::collections::BTreeSet;

pub use liveness::FIRST_TOP;

/// A path has a node after this many instructions, so that its lemma stays within MM0's bound variables.
const LONGEST_PATH: u32 = 48;
/// It may be this much longer if a system call's result is yet to be tested, as the two outcomes must stay apart.
const GRACE: u32 = 16;
const MOST_SITES: usize = 200_000;

pub struct Point {
    pub site: Site,
    pub instruction: Instruction,
    pub successors: Vec<usize>,
    /// The heads of the loops that it is in, the outermost first. A head is in its own loop.
    pub loops: Vec<usize>,
    /// For a head: how many points its loop has, and the live locations that the loop writes. Its rank is one of those.
    pub body_size: usize,
    pub counters: Vec<Location>,
    /// Whether it has an invariant and a lemma of its own.
    pub is_node: bool,
    /// The locations whose values may still decide an address or a branch.
    pub live: BTreeSet<Location>,
    /// What the instruction writes to, where that is known.
    pub written: Vec<Location>,
    /// The offsets of the return addresses on the stack.
    pub returns: Vec<u32>,
}

/// The first point is the entry. Every edge goes to a later point, or else to the head of a loop that it is in.
pub struct Graph {
    pub points: Vec<Point>,
}

impl Graph {
    pub fn new(program: &Program) -> Result<Self, Failure> {
        let (sites, successors) = explore(program)?;
        let point = |own: loops::Copy| Point {
            site: sites[own.site].clone(),
            instruction: program.code[&sites[own.site].address],
            successors: own.successors,
            loops: own.loops,
            body_size: 0,
            counters: Vec::new(),
            is_node: false,
            live: BTreeSet::new(),
            written: Vec::new(),
            returns: Vec::new(),
        };
        let mut graph = Self { points: loops::nest(&successors).into_iter().map(point).collect() };
        liveness::find(&mut graph.points);
        graph.choose_nodes();
        for point in 0..graph.points.len() {
            graph.is_head(point).then(|| graph.describe_loop(point));
        }
        Ok(graph)
    }

    pub fn is_head(&self, point: usize) -> bool {
        self.points[point].loops.last() == Some(&point)
    }

    /// A conditional move is followed as a branch, if its result matters.
    pub fn is_choice(&self, point: usize) -> bool {
        let Point { instruction, successors, written, .. } = &self.points[point];
        instruction.operation == "MOVE_IF"
            && successors.iter().any(|&next| written.iter().any(|own| self.points[next].live.contains(own)))
    }

    /// An invariant says nothing of the flags, so paths stay apart while those matter.
    fn choose_nodes(&mut self) {
        let (mut paths, mut lengths) = (vec![0; self.points.len()], vec![0; self.points.len()]);
        let mut graces = vec![0; self.points.len()];
        for point in 0..self.points.len() {
            let is_wanted = paths[point] > 1 || lengths[point] >= LONGEST_PATH + graces[point];
            if self.is_head(point) || is_wanted && !self.points[point].live.contains(&Location::Flags) {
                (self.points[point].is_node, paths[point], lengths[point]) = (true, 1, 0);
            }
            for &next in self.points[point].successors.iter().filter(|&&next| next > point) {
                paths[next] += if self.is_choice(point) { 2 } else { paths[point].clamp(1, 2) };
                lengths[next] = lengths[next].max(lengths[point] + 1);
                graces[next] = match self.points[point].instruction.operation {
                    "SYSCALL" => GRACE,
                    "JUMP_IF" => 0,
                    _ => graces[point],
                };
            }
        }
    }

    fn describe_loop(&mut self, head: usize) {
        let body: Vec<_> = self.points[head..].iter().filter(|point| point.loops.contains(&head)).collect();
        let written: BTreeSet<_> = body.iter().flat_map(|point| point.written.iter().copied()).collect();
        let counters = written.intersection(&body[0].live).copied().filter(|&own| own != Location::Register(RSP));
        (self.points[head].counters, self.points[head].body_size) = (counters.collect(), body.len());
    }
}

fn explore(program: &Program) -> Result<(Vec<Site>, Vec<Vec<usize>>), Failure> {
    let mut sites = vec![Site { address: program.entry, calls: Vec::new() }];
    let (mut numbers, mut successors) = (HashMap::from_iter([(sites[0].clone(), 0)]), Vec::new());
    while let Some(site) = sites.get(successors.len()).cloned() {
        let instruction = program.code.get(&site.address).ok_or_else(|| site.failure("there is no instruction"))?;
        let (next, mut calls) = (site.address + u64::from(instruction.size), site.calls.clone());
        let addresses = match instruction.operation {
            "CALL" if calls.contains(&site.address) => return Err(site.failure("this call is recursive")),
            "CALL" if sites.len() > MOST_SITES => return Err(site.failure("there are too many copies of callees")),
            "CALL" => {
                calls.push(site.address);
                vec![instruction.target(next)]
            }
            "RETURN" => Vec::from_iter(calls.pop().map(|call| call + u64::from(program.code[&call].size))),
            "JUMP" => vec![instruction.target(next)],
            "JUMP_IF" => vec![next, instruction.target(next)],
            _ => vec![next],
        };
        let reached = addresses.into_iter().filter(|address| program.code.contains_key(address));
        let number = |address| {
            *numbers.entry(Site { address, calls: calls.clone() }).or_insert_with_key(|new| {
                sites.push(new.clone());
                sites.len() - 1
            })
        };
        successors.push(reached.map(number).collect());
    }
    Ok((sites, successors))
}
