//! The instructions of one routine. A callee that is no routine itself has a copy here for each call.

use super::liveness::{self, Live};
use super::{Binary, Record};
use crate::{Failure, Instruction, Site};
use foldhash::HashMap;
use std::rc::Rc;

/// The bytes of stack that a routine may use, with the callees that are copied into it.
const FRAME: i128 = 1024;
const MOST_POINTS: usize = 50_000;

pub struct Point {
    pub site: Site,
    pub instruction: Instruction,
    /// For a conditional jump, the next instruction and then the target.
    pub successors: Vec<usize>,
    /// The routine that starts here. The point then stands for all of that, up to its return.
    pub callee: Option<Rc<Graph>>,
    pub markers: Vec<Record>,
    pub choices: Vec<Record>,
    /// Whether a jump goes back to it.
    pub is_head: bool,
    pub live: Live,
}

/// The first point is the entry. Each comes after those that lead to it, but for the jumps that close a loop.
pub struct Graph {
    pub start: u64,
    pub points: Vec<Point>,
    /// The bytes of stack below its return address that it may use, with all that it calls.
    pub depth: i128,
}

impl Point {
    /// The file and line of its marker. The instruction itself is from a later line.
    pub fn marked_place(&self) -> Option<String> {
        self.markers.last().map(|marker| marker.place.clone()).filter(|place| !place.is_empty())
    }
}

impl Graph {
    /// `known` has the graphs of the routines so far. It is none for one that is being made.
    pub fn new(binary: &Binary, start: u64, known: &mut HashMap<u64, Option<Rc<Self>>>) -> Result<Rc<Self>, Failure> {
        let entry = Site { address: start, calls: Vec::new() };
        if let Some(graph) = known.get(&start) {
            return graph.clone().ok_or_else(|| entry.failure("this function is recursive"));
        }
        known.insert(start, None);
        let mut builder =
            Builder { binary, known, numbers: HashMap::default(), points: Vec::new(), finished: Vec::new() };
        builder.visit(entry)?;

        let Builder { points, finished, .. } = builder;
        let mut places = vec![0; points.len()];
        finished.iter().rev().enumerate().for_each(|(place, &point)| places[point] = place);
        let mut points: Vec<_> = places.iter().copied().zip(points).collect();
        points.sort_by_key(|own| own.0);
        let mut points: Vec<_> = points.into_iter().map(|own| own.1).collect();
        for index in 0..points.len() {
            points[index].successors.iter_mut().for_each(|next| *next = places[*next]);
            for next in points[index].successors.clone() {
                points[next].is_head |= next <= index;
            }
        }
        liveness::find(&mut points, binary.types.returned(start).registers);
        let depth = FRAME + points.iter().filter_map(|point| Some(point.callee.as_ref()?.depth)).max().unwrap_or(0);
        let graph = Rc::new(Self { start, points, depth });
        known.insert(start, Some(graph.clone()));
        Ok(graph)
    }
}

struct Builder<'a> {
    binary: &'a Binary,
    known: &'a mut HashMap<u64, Option<Rc<Graph>>>,
    numbers: HashMap<Site, usize>,
    points: Vec<Point>,
    /// The points in the order in which all that follows them has been visited.
    finished: Vec<usize>,
}

impl Builder<'_> {
    fn visit(&mut self, site: Site) -> Result<usize, Failure> {
        if let Some(&number) = self.numbers.get(&site) {
            return Ok(number);
        }
        let code = &self.binary.program.code;
        let instruction = *code.get(&site.address).ok_or_else(|| site.failure("there is no instruction"))?;
        let next = site.address + u64::from(instruction.size);
        let target = instruction.target(next);
        let mut calls = site.calls.clone();
        let mut callee = None;
        let after = |call: u64| call + u64::from(code[&call].size);
        let mut addresses = match instruction.operation {
            _ if self.binary.routines.contains_key(&site.address) && !self.points.is_empty() => {
                callee = Some(Graph::new(self.binary, site.address, self.known)?);
                Vec::from_iter(calls.pop().map(after))
            }
            "CALL" if calls.contains(&site.address) => return Err(site.failure("this call is recursive")),
            "CALL" if self.points.len() > MOST_POINTS => return Err(site.failure("too many callees are no routines")),
            "CALL" => {
                calls.push(site.address);
                vec![target]
            }
            "RETURN" => Vec::from_iter(calls.pop().map(after)),
            "JUMP" => vec![target],
            "JUMP_IF" => vec![next, target],
            _ if self.binary.last_instructions.contains(&site.address) => Vec::new(),
            _ => vec![next],
        };
        addresses.retain(|address| code.contains_key(address));

        let number = self.points.len();
        let here = |all: &[Record]| {
            all.iter().filter(|record| record.address == site.address && callee.is_none()).cloned().collect()
        };
        let markers = here(&self.binary.markers);
        let choices = here(&self.binary.choices);
        self.numbers.insert(site.clone(), number);
        self.points.push(Point {
            site,
            instruction,
            successors: Vec::new(),
            callee,
            markers,
            choices,
            is_head: false,
            live: Live::default(),
        });
        for address in addresses {
            let successor = mm0_library::recurse(|| self.visit(Site { address, calls: calls.clone() }))?;
            self.points[number].successors.push(successor);
        }
        self.finished.push(number);
        Ok(number)
    }
}
