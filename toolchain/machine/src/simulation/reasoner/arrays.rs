//! Reads arrays through their stores, and compares them. A state is an array whose indices are the model's variables.

use super::Reasoner;
use crate::logic::{Proof, Term};
use mm0_library::recurse;

/// Where two arrays could not be shown to be the same: the indices, the outermost first, and the two values.
pub struct Mismatch {
    pub indices: Vec<Term>,
    pub values: [Term; 2],
}

impl Reasoner<'_> {
    /// What a read of an array is, as far as the facts tell, and that equation. Any other term stays as it is.
    pub fn resolve(&mut self, term: Term) -> (Term, Proof) {
        let Some([array, index]) = self.parts(self.words.item, term) else { return (term, self.refl(term)) };
        if let Some(&known) = self.path.reads.get(&term) {
            return known;
        }
        let (array, same_array) = recurse(|| self.resolve(array));
        let (index, same_index) = self.usual_index(index);
        let parts = self.congruence(self.words.item, &[same_array, same_index]);
        let (value, read) = self.look_up(array, index);
        let equation = self.trans(parts, read);
        *self.path.reads.entry(term).or_insert((value, equation))
    }

    /// A variable of the model is always written as the layout has it.
    fn usual_index(&mut self, index: Term) -> (Term, Proof) {
        let usual = self.place_of(index).map_or(index, |place| self.layout.places[place].variable);
        (usual, self.equal_indices(true, index, usual).expect("they have one number"))
    }

    fn equal_indices(&mut self, holds: bool, left: Term, right: Term) -> Option<Proof> {
        if left == right {
            return holds.then(|| self.refl(left));
        }
        let equation = self.apply(self.words.eq, &[left, right]);
        self.prove_as(holds, equation)
    }

    fn look_up(&mut self, array: Term, index: Term) -> (Term, Proof) {
        if let Some([earlier, place, value]) = self.parts(self.words.put, array) {
            if let Some(same) = self.equal_indices(true, index, place) {
                let hit = self.by("item_hit", &[same], &[("a", earlier), ("v", value)]);
                let (value, resolved) = self.resolve(value);
                return (value, self.trans(hit, resolved));
            } else if let Some(apart) = self.equal_indices(false, index, place) {
                let (found, before) = self.read(earlier, index);
                return (found, self.by("item_miss", &[apart, before], &[("v", value)]));
            }
        } else if let Some(&kept) = self.path.kept.get(&array) {
            let is_written = self.apply(self.words.member, &[index, self.child(kept.formula, 0)]);
            if let Some(absent) = self.prove_as(false, is_written) {
                let (found, before) = self.read(self.child(kept.formula, 1), index);
                return (found, self.by("item_kept", &[kept, absent, before], &[]));
            }
        }
        let term = self.apply(self.words.item, &[array, index]);
        (term, self.refl(term))
    }

    pub fn read(&mut self, array: Term, index: Term) -> (Term, Proof) {
        let term = self.apply(self.words.item, &[array, index]);
        self.resolve(term)
    }

    /// The array before all its stores.
    pub fn underlying(&mut self, array: Term) -> Term {
        let (array, _) = self.resolve(array);
        self.parts(self.words.put, array).map_or(array, |[earlier, _, _]| self.underlying(earlier))
    }

    /// That a read which has been resolved is below what the width of its variable allows.
    pub(super) fn item_range(&mut self, term: Term) -> Option<Proof> {
        let [array, index] = self.parts(self.words.item, term)?;
        if let Some(place) = self.place_of(index).filter(|&place| !self.layout.places[place].is_array) {
            let premises =
                [self.range_of(array, index)?, self.has_place(place), self.width(self.layout.places[place].width)?];
            return Some(self.by("scalar_small", &premises, &[]));
        }
        let base = self.underlying(array);
        let [state, variable] = self.parts(self.words.item, base)?;
        let place = self.place_of(variable).filter(|&place| self.layout.places[place].is_array)?;
        let width = self.layout.places[place].width;
        let Some([earlier, at, value]) = self.parts(self.words.put, array) else {
            let premises = [self.range_of(state, variable)?, self.has_place(place), self.width(width)?];
            return Some(self.by("item_small", &premises, &[("i", index)]));
        };
        let limit = self.numeral(1 << (8 * width));
        let before = self.apply(self.words.item, &[earlier, index]);
        let premises = [self.below(value, limit)?, self.below(before, limit)?];
        Some(self.by("put_small", &premises, &[("i", at)]))
    }

    /// `in_range` for this state, or else for a later one that has kept the variable.
    fn range_of(&mut self, state: Term, variable: Term) -> Option<Proof> {
        let read = self.apply(self.words.item, &[state, variable]);
        let mut all: Vec<_> = self.path.ranged.iter().map(|(&own, &ranged)| (own != state, own, ranged)).collect();
        all.sort_by_key(|own| (own.0, own.1));
        all.into_iter().find(|own| !own.0 || self.read(own.1, variable).0 == read).map(|own| own.2)
    }

    pub fn same_array(&mut self, left: Term, right: Term) -> Result<Proof, Mismatch> {
        if left == right {
            return Ok(self.refl(left));
        }
        let none = self.apply(self.words.nil, &[]);
        let agreement = self.agree(none, left, right)?;
        Ok(self.by("keeps_all", &[agreement], &[]))
    }

    /// `keeps holes left right`. It takes the stores off the left, the latest first, and finds each on the right.
    fn agree(&mut self, holes: Term, left: Term, right: Term) -> Result<Proof, Mismatch> {
        let words = self.words;
        let [(one, first), (other, second)] = [left, right].map(|side| self.resolve(side));
        if one != left || other != right {
            let agreement = self.agree(holes, one, other)?;
            return Ok(self.by("keeps_of_equal", &[first, second, agreement], &[]));
        } else if left == right {
            return Ok(self.by("keeps_self", &[], &[("l", holes), ("a", left)]));
        }
        let Some([earlier, index, value]) = self.parts(words.put, left) else {
            if self.head(right) != Some(words.put) {
                return Err(Mismatch { indices: Vec::new(), values: [left, right] });
            }
            let swap = |Mismatch { indices, values: [one, other] }| Mismatch { indices, values: [other, one] };
            let agreement = self.agree(holes, right, left).map_err(swap)?;
            return Ok(self.by("keeps_symm", &[agreement], &[]));
        };
        let is_hole = self.apply(words.member, &[index, holes]);
        if let Some(hidden) = self.prove_as(true, is_hole) {
            let agreement = recurse(|| self.agree(holes, earlier, right))?;
            return Ok(self.by("keeps_hidden", &[hidden, agreement], &[("v", value)]));
        }
        let exposed = self.expose(right, index, holes);
        let [rest, _, theirs] = self.parts(words.put, self.child(exposed.formula, 2)).expect("it is a store");
        let is_array = self.place_of(index).is_some_and(|place| self.layout.places[place].is_array);
        let same = match is_array {
            true => self.same_array(value, theirs),
            false => self.same_number(value, theirs).ok_or(Mismatch { indices: Vec::new(), values: [value, theirs] }),
        };
        let same = same.map_err(|own| Mismatch { indices: [vec![index], own.indices].concat(), ..own })?;
        let more_holes = self.apply(words.cons, &[index, holes]);
        let agreement = recurse(|| self.agree(more_holes, earlier, rest))?;
        Ok(self.by("keeps_both", &[exposed, same, agreement], &[]))
    }

    fn same_number(&mut self, left: Term, right: Term) -> Option<Proof> {
        let equation = self.apply(self.words.eq, &[left, right]);
        self.prove(equation)
    }

    /// `keeps holes array (put rest index value)`, where the rest has the array's other stores.
    fn expose(&mut self, array: Term, index: Term, holes: Term) -> Proof {
        self.bring_forward(array, index, holes).unwrap_or_else(|| {
            let (_, read) = self.read(array, index);
            let equation = self.by("put_nowhere", &[read], &[]);
            self.by("keeps_of_same", &[equation], &[("l", holes)])
        })
    }

    fn bring_forward(&mut self, array: Term, index: Term, holes: Term) -> Option<Proof> {
        let (resolved, same_array) = self.resolve(array);
        if resolved != array {
            let exposed = self.bring_forward(resolved, index, holes)?;
            let unchanged = self.refl(self.child(exposed.formula, 2));
            return Some(self.by("keeps_of_equal", &[same_array, unchanged, exposed], &[]));
        }
        let [earlier, place, value] = self.parts(self.words.put, array)?;
        if let Some(same) = self.equal_indices(true, place, index) {
            return Some(self.by("exposed_first", &[same], &[("l", holes), ("a", earlier), ("v", value)]));
        }
        let is_hole = self.apply(self.words.member, &[place, holes]);
        if let Some(hidden) = self.prove_as(true, is_hole) {
            let exposed = self.bring_forward(earlier, index, holes)?;
            return Some(self.by("keeps_hidden", &[hidden, exposed], &[("v", value)]));
        }
        let apart = self.equal_indices(false, place, index)?;
        let exposed = self.bring_forward(earlier, index, holes)?;
        Some(self.by("exposed_later", &[apart, exposed], &[("w", value)]))
    }
}
