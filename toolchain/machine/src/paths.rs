//! Follows each path from a node to the next nodes, on a state that is a term of `proofs/safety/states.mm1`.

use crate::domain::{Location, Shape, Value};
use crate::flow::Graph;
use crate::logic::{Logic, Proof, Term};
use crate::{Failure, Instruction};
use std::collections::BTreeMap;

/// The width and the integer of each location that is described.
pub type Descriptions = BTreeMap<Location, (u8, Term)>;

/// What all states have: the file, and its segment as a view.
#[derive(Clone, Copy)]
pub struct Image {
    pub file: Term,
    pub view: Term,
}

/// One way that the program starts: what holds of its two unknowns, and the state.
pub struct Start {
    pub unknowns: [Term; 2],
    pub condition: Term,
    pub state: Term,
}

/// What is done at the ends of the paths. Each end gets a proof that its state is safe.
pub trait Visitor {
    fn arrive(&mut self, logic: &mut Logic, node: usize, state: Term) -> Result<Proof, Failure>;
    /// The other paths are still followed if this succeeds.
    fn stop(&mut self, failure: Failure) -> Result<(), Failure>;
    /// That the program has this instruction.
    fn fetch(&mut self, logic: &mut Logic, address: u64) -> Result<Proof, Failure>;
}

pub struct Walk<'a, 'l, V> {
    pub logic: &'a mut Logic<'l>,
    pub graph: &'a Graph,
    pub visitor: V,
}

impl<V: Visitor> Walk<'_, '_, V> {
    /// `condition -> safe state`, for a state at one of these points.
    pub fn branch(&mut self, from: usize, points: &[usize], condition: Term, state: Term) -> Result<Proof, Failure> {
        let (before, goal) = (self.logic.known.clone(), self.logic.terms.apply(self.logic.symbols.safe, &[state]));
        let proof = self.logic.refute(condition, goal).map_or_else(|| self.go_on(from, points, state), Ok);
        let proof = proof.map(|proof| self.logic.on_context("discharge", proof, &[]));
        self.logic.known = before;
        proof
    }

    fn go_on(&mut self, from: usize, points: &[usize], state: Term) -> Result<Proof, Failure> {
        let address = self.logic.terms.number(self.logic.terms.children(state)[0]);
        match points.iter().find(|&&point| Some(self.graph.points[point].site.address.into()) == address) {
            Some(&point) if self.graph.points[point].is_node => self.visitor.arrive(self.logic, point, state),
            Some(&point) => self.step(point, state),
            None => self.give_up(self.graph.points[from].site.failure("this goes on where no code is expected"), state),
        }
    }

    fn give_up(&mut self, failure: Failure, state: Term) -> Result<Proof, Failure> {
        self.visitor.stop(failure).map(|()| self.logic.decided(state))
    }

    /// `safe state`
    pub fn step(&mut self, at: usize, state: Term) -> Result<Proof, Failure> {
        let (point, symbols, logic) = (&self.graph.points[at], self.logic.symbols, &mut *self.logic);
        let numbers = [point.site.address, point.instruction.size.into()].map(i128::from);
        let moved = logic.equation(symbols.add, [numbers[0], numbers[1], numbers[0] + numbers[1]]);
        let mut parts = logic.terms.children(state).to_vec();
        parts[0] = logic.terms.children(moved.formula)[1];
        let (past, instruction) = (logic.terms.apply(symbols.machine, &parts), logic.instruction(&point.instruction));
        let result = logic.terms.fresh_dummy(&[logic.known.context, state]);
        let given = [Some(result), Some(past), Some(instruction), None, None, None, None];

        let forks = self.graph.is_choice(at) || matches!(point.instruction.operation, "JUMP_IF" | "SYSCALL");
        let rule = forks.then(|| logic.solve(symbols.forks, &given)).flatten();
        let Some(rule) = rule.or_else(|| logic.solve(symbols.moves, &given[..4])) else {
            let failure = logic.explain(point, past);
            return self.give_up(failure, state);
        };
        let outcomes = logic.terms.children(rule.formula)[3..].to_vec();
        let after = outcomes[usize::from(outcomes.len() > 1)];
        if logic.loses_return_address(point, state, after) {
            let failure = logic.explain_overwrite(point, past);
            return self.give_up(failure, state);
        }
        let mut premises = vec![rule];
        match outcomes[..] {
            [next] => premises.push(self.go_on(at, &point.successors, next)?),
            _ => {
                for way in outcomes.chunks(2) {
                    premises.push(self.branch(at, &point.successors, way[0], way[1])?);
                }
            }
        }
        if !self.logic.is_proving {
            return Ok(rule);
        }
        let size = self.logic.terms.numeral(numbers[1]);
        let passes =
            self.logic.by(if premises.len() == 2 { "passes_moving" } else { "passes_forking" }, &premises, &[size]);
        let passes = self.logic.on_context("all_intro", passes, &[result]);
        let fetched = self.visitor.fetch(self.logic, point.site.address)?;
        Ok(self.logic.by("safe_step", &[fetched, moved, passes], &[]))
    }
}

impl Logic<'_> {
    fn instruction(&mut self, instruction: &Instruction) -> Term {
        let mut tuple = |name: &str, numbers: &[u64], rest: &[Term]| {
            let first = self.terms.apply(self.output.term(name).expect("the spec has this name"), &[]);
            let numbers: Vec<_> = numbers.iter().map(|&number| self.terms.numeral(number.into())).collect();
            self.terms.tuple(&[&[first], &numbers[..], rest].concat())
        };
        let operands = instruction.operands.map(|operand| operand.parts()).map(|(kind, data)| tuple(kind, &data, &[]));
        tuple(instruction.operation, &[instruction.variant.into(), instruction.width.into()], &operands)
    }

    /// The premises of `terminates_if`, for a header with these numbers.
    pub fn starts(&mut self, file: Term, header: [u64; 3]) -> (Image, Vec<Start>) {
        let (lemma, symbols) = (self.lemma("terminates_if"), self.symbols);
        let (mut values, premise) = (vec![None; lemma.arity], |index| &lemma.conclusion.after(index).parts()[0]);
        let numerals = header.map(|number| self.terms.numeral(number.into()));
        let unknowns = [0, 1].map(crate::logic::dummy);
        let binders = [&premise(1).parts()[0], &premise(1).parts()[1].parts()[0]];
        for (pattern, term) in
            premise(0).parts().iter().chain(binders).zip([file].iter().chain(&numerals).chain(&unknowns))
        {
            self.matches(pattern, *term, &mut values);
        }
        let mut starts = Vec::new();
        while let Some(claim) = premise(starts.len() + 1).parts().get(1).and_then(|inner| self.instance(inner, &values))
        {
            let Some([_, claim]) = self.terms.parts(symbols.all, claim) else { break };
            let [condition, safe] = [0, 1].map(|index| self.terms.children(claim)[index]);
            starts.push(Start { unknowns, condition, state: self.terms.children(safe)[0] });
        }
        let view = self.terms.children(self.terms.children(starts[0].state)[3])[1];
        (Image { file, view }, starts)
    }

    /// The base, the size and the cells of the stack, and of the heap.
    fn blocks(&self, state: Term) -> [[Term; 3]; 2] {
        let storage = self.terms.children(self.terms.children(state)[3]);
        [storage[3], storage[4]].map(|block| self.terms.untuple(block).expect("a block has three parts"))
    }

    pub fn descriptions(&self, state: Term) -> Descriptions {
        let (terms, [stack, heap]) = (&self.terms, self.blocks(state));
        let described = |term| terms.untuple(term).and_then(|[width, value]| Some((terms.number(width)? as u8, value)));
        let registers = (0..).zip(terms.items(terms.children(state)[1]));
        let mut all: Descriptions =
            registers.filter_map(|(own, term)| Some((Location::Register(own), described(term)?))).collect();
        for (cells, location) in [(stack[2], Location::StackCell as fn(u32) -> Location), (heap[2], Location::HeapCell)]
        {
            let cell = |term| {
                terms
                    .untuple(term)
                    .and_then(|[offset, rest]| Some((terms.number(offset)?.try_into().ok()?, described(rest)?)))
            };
            all.extend(terms.items(cells).filter_map(cell).map(|(offset, value)| (location(offset), value)));
        }
        let window: [Term; 2] =
            terms.untuple(terms.children(terms.children(state)[3])[2]).expect("a view has two parts");
        let bases = [Location::Stack, Location::Heap, Location::Window, Location::WindowSize];
        all.extend(bases.into_iter().zip([stack[0], heap[0], window[0], window[1]].map(|value| (8, value))));
        all
    }

    /// What is known of these locations of a state.
    pub fn shape(&mut self, state: Term, descriptions: &Descriptions) -> Shape {
        let [stack_size, heap_size] = self.blocks(state).map(|block| self.terms.number(block[1]).unwrap_or(0));
        let value = |(&location, &(width, term))| (location, Value { width, form: self.form(term) });
        let values = descriptions.iter().map(value).collect();
        Shape { values, facts: self.known.system.facts.clone(), stack_size, heap_size }
    }

    /// The state at an address, and its descriptions, which also have the starts of the loops' counters.
    pub fn state(&mut self, image: Image, address: u64, shape: &Shape) -> (Term, Descriptions) {
        let (terms, symbols) = (&mut self.terms, self.symbols);
        let described: Descriptions =
            shape.values.iter().map(|(&own, value)| (own, (value.width, terms.form(&value.form)))).collect();
        let (zero, mut registers) = (terms.integer(0), [terms.apply(symbols.unknown, &[]); 16]);
        let mut cells = [Vec::new(), Vec::new()];
        for (&location, &(width, value)) in &described {
            let width = terms.numeral(width.into());
            match location {
                Location::Register(number) => registers[usize::from(number)] = terms.tuple(&[width, value]),
                Location::StackCell(offset) | Location::HeapCell(offset) => {
                    let numeral = terms.numeral(offset.into());
                    cells[usize::from(location == Location::HeapCell(offset))]
                        .push(terms.tuple(&[numeral, width, value]));
                }
                _ => {}
            }
        }
        let value = |location| described.get(&location).map_or(zero, |own| own.1);
        let mut block = |base, size, cells: &[Term]| {
            let parts = [value(base), terms.numeral(size), terms.list(cells)];
            terms.tuple(&parts)
        };
        let (stack, heap) =
            (block(Location::Stack, shape.stack_size, &cells[0]), block(Location::Heap, shape.heap_size, &cells[1]));
        let window = terms.tuple(&[value(Location::Window), value(Location::WindowSize)]);
        let storage = terms.apply(symbols.storage, &[image.file, image.view, window, stack, heap]);
        let parts =
            [terms.numeral(address.into()), terms.list(&registers), terms.apply(symbols.no_flags, &[]), storage];
        (terms.apply(symbols.machine, &parts), described)
    }

    /// Without this the proof would only fail at the return.
    fn loses_return_address(&self, point: &crate::flow::Point, before: Term, after: Term) -> bool {
        let [old, new] = [before, after].map(|state| self.blocks(state)[0][2]);
        let cell = |cells, offset: u32| {
            self.terms.items(cells).find(|&cell| self.terms.number(self.terms.children(cell)[0]) == Some(offset.into()))
        };
        old != new && point.returns.iter().any(|&offset| cell(old, offset) != cell(new, offset))
    }
}
