//! The stack: stores at fixed offsets from a base, on contents of which some cells are known.

use super::Reasoner;
use crate::logic::{Proof, Solver, Term};
use serde::{Deserialize, Serialize};

/// From `top` on, only the offsets from `low` up to `high` have changed.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Spared {
    pub top: i128,
    pub low: i128,
    pub high: i128,
}

impl Spared {
    fn keeps(self, offset: i128, width: i128) -> bool {
        self.top <= offset && (offset + width <= self.low || self.high <= offset)
    }

    /// Lets these offsets change too.
    pub fn allow(&mut self, low: i128, high: i128) {
        if high > self.top && low < high {
            self.low = if self.low == self.high { low.max(self.top) } else { self.low.min(low.max(self.top)) };
            self.high = self.high.max(high);
        }
    }
}

impl Reasoner<'_> {
    /// `is_width width modulus`
    pub fn width(&mut self, width: i128) -> Option<Proof> {
        let width = self.numeral(width);
        self.solve(self.words.is_width, &[Some(width), None])
    }

    /// The base of the offsets on this path, and how many bytes the stack has from there on.
    pub fn stack_room(&self) -> (Term, i128) {
        let room = self.path.room.expect("a path knows its stack").formula;
        (self.child(room, 1), self.number(self.child(room, 2)).expect("it is a numeral"))
    }

    /// The offset of an address, if it is on the stack.
    pub fn stack_offset(&mut self, address: Term) -> Option<i128> {
        let (base, _) = self.stack_room();
        let offset = self.linear(address).plus(-1, &self.linear(base));
        offset.terms.iter().all(|term| term.1 % super::WORD == 0).then(|| offset.constant.rem_euclid(super::WORD))
    }

    fn numbers<const N: usize>(&self, term: Term, first: usize) -> [i128; N] {
        std::array::from_fn(|index| self.number(self.child(term, first + index)).expect("an offset is a numeral"))
    }

    /// For a callee's base, how far that is above the one of this path.
    fn distance(&self, base: Term) -> Option<i128> {
        let own = self.path.room.map(|room| self.child(room.formula, 1));
        let [first, distance] = self.parts(self.words.add, base)?;
        self.number(distance).filter(|_| Some(first) == own)
    }

    pub(super) fn learn_stack(&mut self, mut fact: Proof) {
        let formula = fact.formula;
        if self.head(formula) == Some(self.words.has_room) {
            self.path.room = Some(fact);
        } else if self.head(formula) == Some(self.words.recalls) {
            if let Some(distance) = self.distance(self.child(formula, 1)) {
                let same = self.rebased(formula, distance);
                fact = self.by("iff_mp", &[same, fact], &[]);
            }
            self.path.cells.entry(self.child(formula, 0)).or_default().push(fact);
        } else {
            if let Some(distance) = self.distance(self.child(formula, 2)) {
                let [top, low, high] = self.numbers(formula, 3).map(|offset| self.add_numerals(distance, offset));
                fact = self.by("spares_rebased", &[fact, top, low, high], &[]);
            }
            self.path.spared.insert(self.child(formula, 1), fact);
        }
    }

    /// That `recalls` at a callee's base is the same as at this one.
    fn rebased(&mut self, formula: Term, distance: i128) -> Proof {
        let parts = self.children(formula);
        let [offset] = self.numbers(formula, 2);
        let sum = self.add_numerals(distance, offset);
        let base = self.child(parts[1], 0);
        self.by("recalls_rebased", &[sum], &[("K", parts[0]), ("b", base), ("w", parts[3]), ("v", parts[4])])
    }

    pub(super) fn about_stack(&mut self, formula: Term) -> Option<Proof> {
        let words = self.words;
        let parts = self.children(formula);
        if self.head(formula) == Some(words.has_room) {
            let distance = self.distance(parts[1])?;
            let end = self.numeral(distance);
            let end = self.apply(words.add, &[end, parts[2]]);
            let fits = self.with_numeral(words.le, end, self.stack_room().1);
            let premises = [self.path.room?, self.prove(fits)?];
            return Some(self.by("room_inside", &premises, &[]));
        } else if self.head(formula) == Some(words.spares) {
            return self.spare(formula, parts[1]);
        } else if let Some(distance) = self.distance(parts[1]) {
            let same = self.rebased(formula, distance);
            let own = self.about_stack(self.child(same.formula, 1))?;
            return Some(self.by("iff_mpr", &[same, own], &[]));
        }
        let [offset, width] = self.numbers(formula, 2);
        let found = self.recall(parts[0], offset, width, false)?;
        let value = self.child(found.formula, 4);
        if value == parts[4] {
            return Some(found);
        } else if width == 8 {
            let same = self.congruent(value, parts[4])?;
            return Some(self.by("recalls_congruent", &[found, same], &[]));
        }
        let [left, right] = [value, parts[4]].map(|side| self.with_numeral(words.modulo, side, 1 << (8 * width)));
        let premises = [found, self.width(width)?, self.equal(left, right)?];
        Some(self.by("recalls_equal", &premises, &[]))
    }

    /// The `spares` formula, with other contents at its end.
    fn spare(&mut self, formula: Term, contents: Term) -> Option<Proof> {
        let mut parts = self.children(formula);
        parts[1] = contents;
        let goal = self.apply(self.words.spares, &parts);
        if contents == parts[0] {
            return Some(self.logic.by_for("spares_self", &[], goal));
        }
        let (lemma, mut premises) = match self.parts::<5>(self.words.poke, contents) {
            Some([earlier, ..]) => ("spares_stored", vec![self.spare(formula, earlier)?]),
            None => {
                let link = *self.path.spared.get(&contents)?;
                if link.formula == goal {
                    return Some(link);
                }
                ("spares_again", vec![self.spare(formula, self.child(link.formula, 0))?, link])
            }
        };
        premises.push(self.side_condition(lemma, &premises, goal)?);
        Some(self.logic.by_for(lemma, &premises, goal))
    }

    /// Proves the premise of a lemma that comes after these, on the way to the goal.
    pub fn side_condition(&mut self, lemma: &str, premises: &[Proof], goal: Term) -> Option<Proof> {
        let lemma = self.logic.lemma(lemma);
        let mut values = vec![None; lemma.arity];
        for (index, premise) in premises.iter().enumerate() {
            self.logic.matches(&lemma.conclusion.after(index).parts()[0], premise.formula, &mut values);
        }
        let rest = lemma.conclusion.after(premises.len());
        self.logic.matches(rest.after(1), goal, &mut values);
        let condition = self.logic.instance(&rest.parts()[0], &values)?;
        self.prove(condition)
    }

    fn spared(&self, link: Proof) -> Spared {
        let [top, low, high] = self.numbers(link.formula, 3);
        Spared { top, low, high }
    }

    /// Widens `spared` by what has changed since the contents `since`.
    pub fn add_changes(&self, spared: &mut Spared, contents: Term, since: Term) {
        if let Some([earlier, ..]) = self.parts::<5>(self.words.poke, contents) {
            let [offset, width] = self.numbers(contents, 2);
            spared.allow(offset, offset + width);
            self.add_changes(spared, earlier, since);
        } else if let Some(&link) = self.path.spared.get(&contents).filter(|_| contents != since) {
            let Spared { low, high, .. } = self.spared(link);
            spared.allow(low, high);
            self.add_changes(spared, self.child(link.formula, 0), since);
        }
    }

    /// The offsets and widths of the cells that have been known, the latest first. Some may be so no longer.
    pub fn cells(&self, contents: Term) -> Vec<[i128; 2]> {
        if let Some([earlier, ..]) = self.parts::<5>(self.words.poke, contents) {
            return [vec![self.numbers(contents, 2)], self.cells(earlier)].concat();
        }
        let own = self.path.cells.get(&contents).into_iter().flatten().map(|fact| self.numbers(fact.formula, 2));
        let earlier = self.path.spared.get(&contents).map(|link| self.cells(self.child(link.formula, 0)));
        own.chain(earlier.into_iter().flatten()).collect()
    }

    /// `recalls contents base offset width value`. Bytes that are not known become a `peek`, if that is allowed.
    pub fn recall(&mut self, contents: Term, offset: i128, width: i128, may_peek: bool) -> Option<Proof> {
        let overlaps = |[start, size]: [i128; 2]| start < offset + width && offset < start + size;
        let (base, _) = self.stack_room();
        if let Some([earlier, _, start, size, value]) = self.parts(self.words.poke, contents) {
            let cell = self.numbers(contents, 2);
            let store = [("w", size), ("v", value)];
            if overlaps(cell) {
                let stored =
                    self.by("recalls_stored", &[], &[("K", earlier), ("b", base), ("o", start), store[0], store[1]]);
                return self.recall_from(stored, offset, width, may_peek);
            }
            let before = self.recall(earlier, offset, width, may_peek)?;
            let (lemma, [low, size, high]) = match offset < cell[0] {
                true => ("recalls_below", [offset, width, cell[0]]),
                false => ("recalls_above", [cell[0], cell[1], offset]),
            };
            let end = self.numeral(low);
            let end = self.with_numeral(self.words.add, end, size);
            let apart = self.with_numeral(self.words.le, end, high);
            let premises = [before, self.logic.left_open(apart)];
            return Some(self.by(lemma, &premises, &store));
        }
        let mut known = self.path.cells.get(&contents).into_iter().flatten();
        if let Some(&fact) = known.find(|fact| overlaps(self.numbers(fact.formula, 2))) {
            return self.recall_from(fact, offset, width, may_peek);
        }
        let [start, size] = [offset, width].map(|number| self.numeral(number));
        if let Some(&link) = self.path.spared.get(&contents)
            && self.spared(link).keeps(offset, width)
            && let Some(before) = self.recall(self.child(link.formula, 0), offset, width, may_peek)
        {
            let goal = self.apply(self.words.recalls, &[contents, base, start, size, self.child(before.formula, 4)]);
            let apart = self.side_condition("recalls_spared", &[link, before], goal)?;
            return Some(self.by("recalls_spared", &[link, before, apart], &[]));
        }
        may_peek.then(|| self.by("recalls_any", &[], &[("K", contents), ("b", base), ("o", start), ("w", size)]))
    }

    /// The same, given a cell that overlaps these bytes.
    fn recall_from(&mut self, cell: Proof, offset: i128, width: i128, may_peek: bool) -> Option<Proof> {
        let [start, size] = self.numbers(cell.formula, 2);
        if start <= offset && offset + width <= start + size {
            if offset > start {
                let end = self.numeral(offset - start);
                let end = self.with_numeral(self.words.add, end, width);
                let fits = self.with_numeral(self.words.le, end, size);
                let premises = [
                    cell,
                    self.width(offset - start)?,
                    self.add_numerals(start, offset - start),
                    self.logic.left_open(fits),
                ];
                return Some(self.by("recalls_part", &premises, &[]));
            }
            let narrower = self.compare_numerals(self.words.le, width, size);
            return Some(if width == size { cell } else { self.by("recalls_low", &[cell, narrower], &[]) });
        }
        let low = if offset < start { start - offset } else { start + size - offset };
        let contents = self.child(cell.formula, 0);
        let premises = [
            self.recall(contents, offset, low, may_peek)?,
            self.recall(contents, offset + low, width - low, may_peek)?,
            self.width(low)?,
            self.add_numerals(offset, low),
            self.add_numerals(low, width - low),
        ];
        Some(self.by("recalls_halves", &premises, &[]))
    }
}
