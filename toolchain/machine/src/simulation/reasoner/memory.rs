//! Loads and stores: finds where an address points, and reads or changes the state or the stack there.

use super::{Place, Reasoner, WORD};
use crate::domain::Linear;
use crate::logic::{Proof, Term, dummy};

/// A description of the machine, as `proofs/simulation/states.mm1` has it.
#[derive(Clone)]
pub struct View {
    pub place: Term,
    pub registers: [Option<Term>; 16],
    pub flags: Term,
    pub scene: Term,
    pub arena: Term,
    pub state: Term,
    pub stack: Term,
}

/// Why an access is not understood. It is none if the address has nothing to do with the arena or the stack.
pub type Doubt = Option<String>;

/// An address in the arena: its place, the index of the item, and how far into the item it is.
struct Spot {
    place: usize,
    index: Term,
    inside: Term,
}

impl Reasoner<'_> {
    pub fn view(&self, term: Term) -> View {
        let [place, list, flags, memory] = self.parts(self.words.view, term).expect("it is a view");
        let [scene, arena, state, stack] = self.parts(self.words.contents, memory).expect("they are contents");
        let mut registers = [None; 16];
        for (register, description) in registers.iter_mut().zip(self.logic.terms.items(list)) {
            *register = self.parts(self.words.known, description).map(|[value]| value);
        }
        View { place, registers, flags, scene, arena, state, stack }
    }

    pub fn view_term(&mut self, view: &View) -> Term {
        let words = self.words;
        let unknown = self.apply(words.unknown, &[]);
        let descriptions = view.registers.map(|value| value.map_or(unknown, |value| self.apply(words.known, &[value])));
        let list = self.logic.terms.list(&descriptions);
        let memory = self.apply(words.contents, &[view.scene, view.arena, view.state, view.stack]);
        self.apply(words.view, &[view.place, list, view.flags, memory])
    }

    /// The variables of a lemma about any contents.
    pub fn contents_names(&self, memory: Term) -> Vec<(&'static str, Term)> {
        let [scene, arena, state, stack] = self.parts(self.words.contents, memory).expect("they are contents");
        let scene = ["f", "L", "n", "low"].into_iter().zip(self.children(scene));
        scene.chain([("a", arena), ("s", state), ("K", stack)]).collect()
    }

    /// The offset of an address from the arena's start, if it is made from that.
    pub fn arena_offset(&mut self, arena: Term, address: Term) -> Option<Linear> {
        let base = self.linear(arena);
        let whole = self.linear(address);
        let &(unknown, factor) = base.terms.first()?;
        let nearest = |value: i128| (value + WORD / 2).rem_euclid(WORD) - WORD / 2;
        let offset = whole.plus(-1, &base);
        let terms = offset.terms.iter().map(|&(unknown, factor)| (unknown, nearest(factor))).filter(|term| term.1 != 0);
        (whole.coefficient(unknown) == factor)
            .then(|| Linear { terms: terms.collect(), constant: nearest(offset.constant) })
    }

    fn spot(&mut self, arena: Term, address: Term) -> Result<Spot, Doubt> {
        let offset = self.arena_offset(arena, address).ok_or(None)?;
        self.spot_at(arena, address, &offset).or_else(|_| {
            self.settle();
            self.spot_at(arena, address, &offset)
        })
    }

    fn spot_at(&mut self, arena: Term, address: Term, offset: &Linear) -> Result<Spot, Doubt> {
        let lowest = self.least(offset).filter(|lowest| (0..self.layout.size).contains(lowest));
        let lowest = lowest.ok_or_else(|| format!("the offset {} may be outside the arena", self.show_form(offset)))?;
        let holds = |own: &Place| {
            let within = (lowest - own.start).rem_euclid(own.stride);
            (own.start..own.end()).contains(&lowest) && (own.offset..own.offset + own.width).contains(&within)
        };
        let place = self.layout.places.iter().position(holds).expect("the places cover the arena");
        let own = self.layout.places[place];
        let from_first = offset.shifted(-own.start - own.offset);
        if own.count == 1 {
            let inside =
                self.term_for(arena, address, 1, &from_first).filter(|&inside| own.is_gap || self.is_closed(inside));
            let inside =
                inside.ok_or_else(|| format!("the offset {} may be in several variables", self.show_form(offset)))?;
            return Ok(Spot { place, index: self.numeral(0), inside });
        }
        let inside = from_first.constant.rem_euclid(own.stride);
        let index = from_first.shifted(-inside).divided(own.stride);
        let index = index.and_then(|index| self.term_for(arena, address, own.stride, &index));
        let name = self.show(own.variable);
        let index =
            index.ok_or_else(|| format!("the offset {} may be between two items of {name}", self.show_form(offset)))?;
        let count = self.numeral(own.count);
        if self.below(index, count).is_none() {
            return Err(Some(format!("the index {} may be past the {} items of {name}", self.show(index), own.count)));
        }
        Ok(Spot { place, index, inside: self.numeral(inside) })
    }

    /// A term with the wanted form, made from those parts of the address that count in strides.
    fn term_for(&mut self, arena: Term, address: Term, stride: i128, wanted: &Linear) -> Option<Term> {
        if let Some(value) = wanted.as_constant() {
            return (value >= 0).then(|| self.numeral(value));
        }
        let base = self.linear(arena).unknowns().next()?;
        let mut summands = Vec::new();
        self.collect_summands(address, 1, stride, base, &mut summands);
        let sum = summands.into_iter().reduce(|sum, next| self.apply(self.words.add, &[sum, next]))?;
        let rest = wanted.plus(-1, &self.linear(sum)).as_constant()?;
        Some(self.shifted(sum, rest))
    }

    fn collect_summands(&mut self, term: Term, factor: i128, stride: i128, base: Term, summands: &mut Vec<Term>) {
        let words = self.words;
        let form = self.linear(term);
        let has_base = form.coefficient(base) != 0;
        if form.terms.len() == usize::from(has_base) {
            return;
        } else if !has_base && factor % stride == 0 {
            return summands.push(self.times(factor / stride, term));
        } else if !has_base
            && stride % factor == 0
            && form.divided(stride / factor).is_some()
            && stride.count_ones() > 1
        {
            return summands.push(self.with_numeral(words.div, term, stride / factor));
        }
        match (self.head(term), &self.children(term)[..]) {
            (Some(symbol), &[left, right]) if symbol == words.add => {
                self.collect_summands(left, factor, stride, base, summands);
                self.collect_summands(right, factor, stride, base, summands);
            }
            (Some(symbol), &[left, right])
                if symbol == words.mul
                    && let Some(own) = self.number(left) =>
            {
                self.collect_summands(right, factor * own, stride, base, summands);
            }
            (Some(symbol), &[left, _]) if symbol == words.modulo && (has_base || self.linear(left) == form) => {
                self.collect_summands(left, factor, stride, base, summands);
            }
            _ => {
                let scaled = self.times(factor, term);
                summands.push(self.with_numeral(words.div, scaled, stride));
            }
        }
    }

    /// The address of the item itself, as the lemmas have it.
    fn item_address(&mut self, arena: Term, spot: &Spot) -> Term {
        let own = self.layout.places[spot.place];
        let mut offset = self.numeral(own.start + own.offset);
        if own.is_array {
            let stride = self.numeral(own.stride);
            let scaled = self.apply(self.words.mul, &[stride, spot.index]);
            offset = self.apply(self.words.add, &[scaled, offset]);
        }
        self.apply(self.words.add, &[arena, offset])
    }

    /// That the place is in the layout, that the index is in its range, and that the address is the same word as `exact`.
    fn place_premises(&mut self, spot: &Spot, address: Term, exact: Term) -> Result<Vec<Proof>, Doubt> {
        let own = self.layout.places[spot.place];
        let mut premises = vec![self.has_place(spot.place)];
        if own.is_array {
            let inside = self.with_numeral(self.words.lt, spot.index, own.count);
            premises.extend(self.prove(inside));
        }
        premises.push(self.congruent(address, exact).ok_or_else(|| "the address is not that of an item".to_owned())?);
        Ok(premises)
    }

    /// `low + size <= limit`, for numerals.
    fn ends_by(&mut self, low: i128, size: i128, limit: i128) -> Proof {
        let low = self.numeral(low);
        let end = self.with_numeral(self.words.add, low, size);
        let formula = self.with_numeral(self.words.le, end, limit);
        self.logic.left_open(formula)
    }

    fn stack_premises(&mut self, address: Term, offset: i128, width: i128) -> Result<Vec<Proof>, Doubt> {
        let (base, room) = self.stack_room();
        if offset + width > room {
            return Err(Some("this is outside the part of the stack that the function has".into()));
        }
        let exact = self.with_numeral(self.words.add, base, offset);
        let same = self.congruent(address, exact).ok_or(None)?;
        Ok(vec![self.path.room.ok_or(None)?, same, self.ends_by(offset, width, room)])
    }

    /// `finds memory address width value`
    pub fn find(&mut self, memory: Term, address: Term, width: i128) -> Result<Proof, Doubt> {
        let names = self.contents_names(memory);
        let [_, arena, _, stack] = self.parts(self.words.contents, memory).ok_or(None)?;
        if let Some(offset) = self.stack_offset(address) {
            let mut premises = self.stack_premises(address, offset, width)?;
            premises.extend(self.recall(stack, offset, width, true));
            return Ok(self.by("finds_on_stack", &premises, &names));
        }
        let spot = self.spot(arena, address)?;
        let own = self.layout.places[spot.place];
        let inside = self.number(spot.inside).filter(|_| !own.is_gap).ok_or(None)?;
        if inside + width > own.width {
            let low = own.width - inside;
            let next = self.with_numeral(self.words.add, address, low);
            let premises = [
                self.find(memory, address, low)?,
                self.find(memory, next, width - low)?,
                self.width(low).ok_or(None)?,
                self.add_numerals(low, width - low),
            ];
            return Ok(self.by("finds_halves", &premises, &[]));
        } else if inside == 0 {
            let whole = self.find_item(memory, address, &spot)?;
            let narrower = self.compare_numerals(self.words.le, width, own.width);
            return Ok(if width == own.width { whole } else { self.by("finds_low", &[whole, narrower], &[]) });
        }
        let start = self.item_address(arena, &spot);
        let exact = self.apply(self.words.add, &[start, spot.inside]);
        let premises = [
            self.find_item(memory, start, &spot)?,
            self.width(inside).ok_or(None)?,
            self.congruent(address, exact).ok_or(None)?,
            self.ends_by(inside, width, own.width),
        ];
        Ok(self.by("finds_part", &premises, &[]))
    }

    fn find_item(&mut self, memory: Term, address: Term, spot: &Spot) -> Result<Proof, Doubt> {
        let [_, arena, state, _] = self.parts(self.words.contents, memory).ok_or(None)?;
        let own = self.layout.places[spot.place];
        let exact = self.item_address(arena, spot);
        let mut premises = self.place_premises(spot, address, exact)?;
        let variable = self.apply(self.words.item, &[state, own.variable]);
        premises.push(if own.is_array { self.read(variable, spot.index) } else { self.resolve(variable) }.1);
        Ok(self.by(if own.is_array { "finds_item" } else { "finds_scalar" }, &premises, &self.contents_names(memory)))
    }

    /// `saves memory address width value after`
    pub fn save(&mut self, memory: Term, address: Term, width: i128, value: Term) -> Result<Proof, Doubt> {
        let words = self.words;
        let names = [self.contents_names(memory), vec![("v", value)]].concat();
        if let Some(offset) = self.stack_offset(address) {
            let premises = self.stack_premises(address, offset, width)?;
            return Ok(self.by("saves_on_stack", &premises, &names));
        }
        let arena = self.child(memory, 1);
        let spot = self.spot(arena, address)?;
        let own = self.layout.places[spot.place];
        let start = self.item_address(arena, &spot);
        let exact = self.apply(words.add, &[start, spot.inside]);
        match self.number(spot.inside) {
            Some(inside) if inside + width > own.width => {
                self.save_halves(memory, address, [own.width - inside, width], value)
            }
            _ if own.is_gap => {
                let end = self.with_numeral(words.add, spot.inside, width);
                let fits = self.with_numeral(words.le, end, own.width);
                let fits = self.prove(fits).ok_or_else(|| {
                    format!("the offset {} may reach a variable of the model", self.show(spot.inside))
                })?;
                let mut premises = self.place_premises(&spot, address, exact)?;
                premises.insert(2, fits);
                Ok(self.by("saves_gap", &premises, &names))
            }
            Some(inside) if width < own.width => {
                let old = self.find_item(memory, start, &spot)?;
                let [low, own_span, high] = [inside, width, inside + width].map(|bytes| 1 << (8 * bytes));
                let before = self.child(old.formula, 3);
                let merged = self.merged(before, value, [low, own_span, high]);
                let premises = [
                    old,
                    self.congruent(address, exact).ok_or(None)?,
                    self.width(width).ok_or(None)?,
                    self.add_numerals(inside, width),
                    self.compare_numerals(words.le, inside + width, own.width),
                    self.span(inside),
                    self.span(inside + width),
                    self.save_item(memory, start, &spot, merged)?,
                ];
                Ok(self.by("saves_part", &premises, &[]))
            }
            _ => self.save_item(memory, address, &spot, value),
        }
    }

    /// `span bytes = modulus`
    fn span(&mut self, bytes: i128) -> Proof {
        let term = self.numeral(bytes);
        let term = self.apply(self.words.span, &[term]);
        let formula = self.with_numeral(self.words.eq, term, 1 << (8 * bytes));
        self.prove(formula).expect("it is its value")
    }

    /// `old % low + low * (new % own) + high * (old / high)`
    fn merged(&mut self, old: Term, new: Term, [low, own, high]: [i128; 3]) -> Term {
        let words = self.words;
        let kept_low = self.with_numeral(words.modulo, old, low);
        let parts = [(low, self.with_numeral(words.modulo, new, own)), (high, self.with_numeral(words.div, old, high))];
        parts.into_iter().fold(kept_low, |sum, (factor, part)| {
            let factor = self.numeral(factor);
            let scaled = self.apply(words.mul, &[factor, part]);
            self.apply(words.add, &[sum, scaled])
        })
    }

    fn save_halves(
        &mut self,
        memory: Term,
        address: Term,
        [low, width]: [i128; 2],
        value: Term,
    ) -> Result<Proof, Doubt> {
        let first = self.save(memory, address, low, value)?;
        let next = self.with_numeral(self.words.add, address, low);
        let high = self.with_numeral(self.words.div, value, 1 << (8 * low));
        let premises = [
            first,
            self.width(low).ok_or(None)?,
            self.save(self.child(first.formula, 4), next, width - low, high)?,
            self.add_numerals(low, width - low),
        ];
        Ok(self.by("saves_halves", &premises, &[]))
    }

    fn save_item(&mut self, memory: Term, address: Term, spot: &Spot, value: Term) -> Result<Proof, Doubt> {
        let [_, arena, state, _] = self.parts(self.words.contents, memory).ok_or(None)?;
        let own = self.layout.places[spot.place];
        let exact = self.item_address(arena, spot);
        let mut premises = self.place_premises(spot, address, exact)?;
        premises.extend([self.width(own.width).ok_or(None)?, self.reduce(value, 1 << (8 * own.width)).1]);
        if own.is_array {
            premises.push(self.read(state, own.variable).1);
        }
        Ok(self.by(if own.is_array { "saves_item" } else { "saves_scalar" }, &premises, &self.contents_names(memory)))
    }

    /// `ignores memory address width`
    pub(super) fn ignore(&mut self, memory: Term, address: Term, width: i128) -> Option<Proof> {
        let any = dummy(0);
        let saved =
            self.save(memory, address, width, any).ok().filter(|saved| self.child(saved.formula, 4) == memory)?;
        let all = self.generalize(saved, any);
        Some(self.by("ignores_intro", &[all], &[]))
    }

    /// `A. variable formula`, for a variable that no assumption has.
    pub fn generalize(&mut self, proof: Proof, variable: Term) -> Proof {
        let formula = self.apply(self.words.all, &[variable, proof.formula]);
        Proof { formula, ..self.logic.on_context("all_intro", proof, &[variable]) }
    }

    /// For a system call: the place of the bytes at an address, `has_array` for that, and the index of the first.
    pub fn buffer(&mut self, arena: Term, address: Term) -> Result<(Place, Proof, Term), Doubt> {
        let spot = self.spot(arena, address)?;
        let own = self.layout.places[spot.place];
        if own.is_gap || own.stride != 1 {
            return Err(Some("the buffer is no array of bytes in the model".into()));
        }
        Ok((own, self.has_place(spot.place), spot.index))
    }
}
