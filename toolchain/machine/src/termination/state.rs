//! Reads and writes the terms for states, as `proofs/safety/states.mm1` has them.

use crate::domain::{Location, Shape, Value};
use crate::logic::{Logic, Term, dummy};
use crate::termination::flow::Point;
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

/// Of a node's descriptions, those of the counters at the start of each round. At a head, a new round starts.
pub fn round_starts(node: usize, point: &Point, descriptions: &Descriptions) -> Descriptions {
    let outer = descriptions.range(Location::Start(0, 0)..Location::Register(0)).map(|(&start, &value)| (start, value));
    let start = |(index, counter)| Some((Location::Start(node, index), *descriptions.get(counter)?));
    outer.chain(point.counters.iter().enumerate().filter_map(start)).collect()
}

impl Logic<'_> {
    /// The premises of `terminates_if`, for a header with these numbers.
    pub fn starts(&mut self, file: Term, header: [u64; 3]) -> (Image, Vec<Start>) {
        let (lemma, symbols) = (self.lemma("terminates_if"), self.symbols);
        let (mut values, premise) = (vec![None; lemma.arity], |index| &lemma.conclusion.after(index).parts()[0]);
        let numerals = header.map(|number| self.terms.numeral(number.into()));
        let unknowns = [0, 1].map(dummy);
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

    /// An integer only gives a value modulo its span. This is the value.
    pub fn wrapped(&mut self, (width, value): (u8, Term)) -> Term {
        let span = self.terms.numeral(1 << (8 * width));
        self.terms.apply(self.symbols.wrap, &[span, value])
    }

    /// Whether the integer may not be the value itself. Then a test of the value would say nothing of the integer.
    pub fn may_overflow(&mut self, (width, value): (u8, Term)) -> bool {
        let form = self.form(value);
        let facts = [form.times(-1).shifted((1 << (8 * width)) - 1), form];
        (width < 8 || facts[1].as_constant().is_none()) && !facts.iter().all(|fact| self.known.system.entails(fact))
    }

    /// What is known of these locations of a state.
    pub fn shape(&mut self, state: Term, descriptions: &Descriptions) -> Shape {
        let [stack_size, heap_size] = self.blocks(state).map(|block| self.terms.number(block[1]).unwrap_or(0));
        let value = |(&location, &(width, term))| (location, Value { width, form: self.form(term) });
        let values = descriptions.iter().map(value).collect();
        Shape { values, facts: self.known.system.facts.clone(), stack_size, heap_size }
    }

    /// The state at an address, and the descriptions of all the shape's locations.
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
    pub fn loses_return_address(&self, point: &Point, before: Term, after: Term) -> bool {
        let [old, new] = [before, after].map(|state| self.blocks(state)[0][2]);
        let cell = |cells, offset: u32| {
            self.terms.items(cells).find(|&cell| self.terms.number(self.terms.children(cell)[0]) == Some(offset.into()))
        };
        old != new && point.returns.iter().any(|&offset| cell(old, offset) != cell(new, offset))
    }
}
