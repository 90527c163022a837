//! Where the model's variables are in the arena, and the proof that they are apart.

use super::Reasoner;
use crate::logic::{Proof, Term};
use foldhash::{HashMap, HashSet};

/// Item `i` is at `start + stride * i + offset`. Bytes that the model leaves out are a gap, whose variable is zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub start: i128,
    pub offset: i128,
    pub stride: i128,
    pub count: i128,
    pub width: i128,
    pub is_array: bool,
    pub is_gap: bool,
    pub variable: Term,
}

impl Place {
    pub fn end(self) -> i128 {
        self.start + self.stride * self.count
    }
}

#[derive(Default)]
pub struct Layout {
    /// In the order of their addresses. They cover the arena.
    pub places: Vec<Place>,
    pub size: i128,
    /// The def that has their list, and each tail of that list.
    pub name: Term,
    tails: Vec<Term>,
    /// The heads of the variables, and the place of each by its number.
    heads: HashSet<u32>,
    numbered: HashMap<i128, usize>,
}

/// Adds the gaps between the places, and between the fields of an array's items. It fails with two variables that overlap.
fn with_gaps(mut places: Vec<Place>, size: i128, zero: Term) -> Result<Vec<Place>, [Term; 2]> {
    places.sort_unstable();
    let gap =
        |like: Place, offset, width| Place { offset, width, is_array: true, is_gap: true, variable: zero, ..like };
    let between = |start, end| gap(Place { start, stride: end - start, count: 1, ..places[0] }, 0, end - start);
    let mut all: Vec<Place> = Vec::new();
    let mut end = 0;
    for group in
        places.chunk_by(|one, other| (one.start, one.stride, one.count) == (other.start, other.stride, other.count))
    {
        if group[0].start < end {
            return Err([
                all.iter().rfind(|own| !own.is_gap).expect("one has ended there").variable,
                group[0].variable,
            ]);
        }
        all.push(between(end, group[0].start));
        let mut covered = 0;
        for (index, &place) in group.iter().enumerate() {
            if place.offset < covered {
                return Err([group[index - 1].variable, place.variable]);
            }
            all.extend([gap(place, covered, place.offset - covered), place]);
            covered = place.offset + place.width;
        }
        all.push(gap(group[0], covered, group[0].stride - covered));
        end = group[0].end();
    }
    all.push(between(end, size));
    all.retain(|place| place.width > 0);
    Ok(all)
}

impl Reasoner<'_> {
    pub fn set_layout(&mut self, places: Vec<Place>, size: i128) -> Result<(), String> {
        let zero = self.numeral(0);
        let places = with_gaps(places, size, zero).map_err(|both| {
            let [one, other] = both.map(|variable| self.show(variable));
            format!("the variables {one} and {other} overlap")
        })?;
        let mut layout = Layout { size, tails: vec![self.apply(self.words.nil, &[])], ..Layout::default() };
        for (index, place) in places.iter().enumerate().rev() {
            let numbers = [place.is_array.into(), place.start, place.stride, place.count, place.offset, place.width];
            let parts = [&[place.variable][..], &numbers.map(|number| self.numeral(number))].concat();
            let entry = self.apply(self.words.place, &parts);
            layout.tails.insert(0, self.apply(self.words.cons, &[entry, layout.tails[0]]));
            if !place.is_gap {
                let number = self.constant(place.variable).ok_or("a variable of the model is no constant")?;
                layout.heads.extend(self.head(place.variable));
                layout.numbered.insert(number, index);
            }
        }
        layout.name = self.logic.define("_arena_layout", &[], layout.tails[0]);
        self.opaque.extend(self.head(layout.name));
        self.layout = Layout { places, ..layout };
        Ok(())
    }

    /// The place of a term that is a variable of the model.
    pub fn place_of(&mut self, term: Term) -> Option<usize> {
        self.head(term).filter(|head| self.layout.heads.contains(head) && self.is_closed(term))?;
        let number = self.constant(term)?;
        self.layout.numbered.get(&number).copied()
    }

    /// The same proof, with the layout's name for its list in one argument.
    fn with_layout_name(&mut self, proof: Proof, argument: usize) -> Proof {
        let mut parts = self.children(proof.formula);
        parts[argument] = self.layout.name;
        let formula = self.apply(self.head(proof.formula).expect("it is a predicate"), &parts);
        let node = if self.logic.is_proving { self.folded(proof.node, formula) } else { proof.node };
        Proof { formula, context: None, node }
    }

    /// `has_scalar`, `has_array` or `has_gap`.
    pub(super) fn has_place(&mut self, index: usize) -> Proof {
        let words = self.words;
        let Place { start, offset, stride, count, width, is_array, is_gap, variable } = self.layout.places[index];
        let name = self.layout.name;
        let [first, stride, count, width] = [start + offset, stride, count, width].map(|number| self.numeral(number));
        let (lemma, goal) = match (is_gap, is_array) {
            (true, _) => ("gap_intro", self.apply(words.has_gap, &[name, first, stride, count, width])),
            (_, true) => ("array_intro", self.apply(words.has_array, &[name, variable, first, stride, count, width])),
            _ => ("scalar_intro", self.apply(words.has_scalar, &[name, variable, first, width])),
        };
        let prove = |this: &mut Self| {
            let [entry, others] = this.parts(words.cons, this.layout.tails[index])?;
            let same = this.refl(entry);
            let mut member = this.by("member_first", &[same], &[("l", others)]);
            for earlier in (0..index).rev() {
                member = this.by("member_later", &[member], &[("j", this.child(this.layout.tails[earlier], 0))]);
            }
            let mut premises = vec![this.with_layout_name(member, 1), this.add_numerals(start, offset)];
            let is_unnamed = this.with_numeral(words.eq, variable, 0);
            premises.extend(this.prove_as(false, is_unnamed));
            Some(this.by(lemma, &premises, &[]))
        };
        self.once(goal, prove).expect("it is in the list")
    }

    /// `is_tidy layout size`
    pub fn layout_is_tidy(&mut self) -> Option<Proof> {
        let words = self.words;
        let size = self.numeral(self.layout.size);
        let mut sorted = None;
        for index in (0..self.layout.places.len()).rev() {
            let [entry, others] = self.parts(words.cons, self.layout.tails[index])?;
            let proper = self.apply(words.is_proper, &[entry, size]);
            let proper = self.by_condition("proper_intro", proper)?;
            let Some(later) = sorted else {
                sorted = Some(self.by("sorted_last", &[proper], &[]));
                continue;
            };
            let order = self.apply(words.precedes, &[entry, self.child(others, 0)]);
            let premises = [later, proper, self.by_condition("precedes_intro", order)?, self.lacks(index)?];
            sorted = Some(self.by("sorted_more", &premises, &[]));
        }
        let tidy = self.by("sorted_tidy", &[sorted?], &[]);
        let tidy = self.with_layout_name(tidy, 0);
        Some(self.lasting(tidy))
    }

    fn by_condition(&mut self, lemma: &str, goal: Term) -> Option<Proof> {
        let condition = self.side_condition(lemma, &[], goal)?;
        Some(self.logic.by_for(lemma, &[condition], goal))
    }

    /// That no later place has this one's variable.
    fn lacks(&mut self, index: usize) -> Option<Proof> {
        let Place { variable, is_gap, .. } = self.layout.places[index];
        if is_gap {
            return Some(self.by("lacks_nothing", &[], &[("L", self.layout.tails[index + 1])]));
        }
        let mut proof = self.by("lacks_nil", &[], &[("f", variable)]);
        for later in (index + 1..self.layout.places.len()).rev() {
            let same = self.apply(self.words.eq, &[variable, self.layout.places[later].variable]);
            let premises = [proof, self.prove_as(false, same)?];
            let goal = self.apply(self.words.lacks, &[self.layout.tails[later], variable]);
            proof = self.logic.by_for("lacks_cons", &premises, goal);
        }
        Some(proof)
    }
}
