//! Finds a term for each slot of an invariant.

use super::{Arrival, Invariant, Join, Modelled, Piece, Slot};
use crate::logic::Term;
use crate::simulation::code::CALLEE_SAVED;
use crate::simulation::reasoner::Reasoner;
use crate::simulation::routine::{FAILURE, SUCCESS};
use std::collections::BTreeSet;

/// A slot whose term has changed more often gets a variable.
const MOST_CHANGES: u32 = 3;

impl Join<'_, '_> {
    /// A slot of the model has the term that all paths have there, or else a variable.
    pub(super) fn describe_model(&mut self) {
        let slots: Vec<_> = self.arrivals[0].values.iter().map(|(&slot, &value)| (slot, value)).collect();
        for (slot, value) in slots.into_iter().filter(|own| own.0.bits() == 0) {
            let was_general = self.old.is_some_and(|old| old.variables.contains_key(&slot.whole()));
            let is_shared = self.arrivals.iter().all(|arrival| arrival.values.get(&slot) == Some(&value))
                && !(self.setting.is_entry && self.reasoner.number(value).is_some())
                && self.reasoner.logic.terms.variables(&[value]).is_subset(&self.stable);
            let has_changed = self.old.is_some_and(|old| old.terms.get(&slot) != Some(&value));
            let is_result = self.setting.whose == SUCCESS && slot != Slot::Arena;
            let is_general = !is_shared || has_changed || is_result || slot == Slot::State;
            let term = match (is_general, was_general) {
                (false, _) => value,
                (_, false) if let Some(earlier) = self.same_variable(slot) => earlier,
                _ => self.new_variable(slot.whole()),
            };
            self.new.terms.insert(slot, term);
        }
    }

    /// Two variables that have always been equal would leave it to chance which of them a register is said to have.
    fn same_variable(&self, slot: Slot) -> Option<Term> {
        self.setting.names.get(&slot).filter(|name| !name.1)?;
        let is_same = |earlier: &Term| {
            self.arrivals.iter().zip(&self.values).all(|(own, values)| values[earlier] == own.values[&slot])
        };
        self.pool.iter().copied().find(is_same)
    }

    fn new_variable(&mut self, piece: Piece) -> Term {
        let (mut name, is_state) =
            self.setting.names.get(&piece.slot).cloned().unwrap_or_else(|| (piece.slot.name(), false));
        if piece != piece.slot.whole() {
            name = format!("{name}_from_{}", piece.shift);
        }
        let variable = self.setting.variables.of_piece(self.setting.whose, piece, name);
        self.new.variables.insert(piece, variable);
        for index in 0..self.arrivals.len() {
            self.ask(index, |reasoner, arrival, values| {
                values.retain(|term, _| reasoner.head(*term).is_none());
                values.insert(variable, arrival.piece(reasoner, piece).expect("each path has it"));
            });
        }
        if !is_state && piece.slot != Slot::State {
            self.pool.push(variable);
        }
        variable
    }

    pub(super) fn describe_machine(&mut self, modelled: &Modelled) {
        let held = self.stored_variables(modelled.state);
        self.pool.extend(held);
        let mut slots: Vec<_> = self.arrivals[0].values.keys().copied().filter(|slot| slot.bits() > 0).collect();
        slots.retain(|slot| self.arrivals.iter().all(|arrival| arrival.values.contains_key(slot)));
        slots.extend(self.shared_cells());
        for slot in slots {
            let was = self.old.and_then(|old| old.terms.get(&slot)).copied();
            // A term with variables of the slot's own is made again, and those with it.
            let has_own = self.old.is_some_and(|old| old.variables.keys().any(|piece| piece.slot == slot));
            let term = match was.filter(|&was| self.is_expressible(was) && self.fits(slot.whole(), was)) {
                _ if self.setting.is_entry && CALLEE_SAVED.map(Slot::Register).contains(&slot) => {
                    let variable = self.new_variable(slot.whole());
                    self.pool.pop();
                    variable
                }
                Some(term) => term,
                None if !has_own && self.count_change(slot) > MOST_CHANGES => self.new_variable(slot.whole()),
                None => self.describe(slot.whole(), modelled),
            };
            self.new.terms.insert(slot, term);
        }
    }

    fn count_change(&mut self, slot: Slot) -> u32 {
        *self.history.changes.entry(slot).and_modify(|count| *count += 1).or_default()
    }

    /// The cells that all paths know, the widest first, and none that overlap.
    fn shared_cells(&mut self) -> Vec<Slot> {
        let seen: BTreeSet<_> =
            self.arrivals.iter().flat_map(|arrival| &arrival.cells).map(|&[offset, width]| (-width, offset)).collect();
        let mut taken: Vec<[i128; 2]> = Vec::new();
        for (width, offset) in seen.into_iter().map(|(width, offset)| (-width, offset)) {
            let is_free = taken.iter().all(|&[start, size]| start + size <= offset || offset + width <= start);
            if is_free
                && self.all(|reasoner, arrival, _| arrival.value(reasoner, Slot::Cell { offset, width }).is_some())
            {
                taken.push([offset, width]);
            }
        }
        taken.into_iter().map(|[offset, width]| Slot::Cell { offset, width }).collect()
    }

    fn fits(&mut self, piece: Piece, term: Term) -> bool {
        self.all(|reasoner, arrival, values| {
            let wanted = reasoner.logic.terms.instantiate(term, values);
            arrival.has(reasoner, piece, wanted)
        })
    }

    /// A term for the piece. If there is none for all of it, there may be one for its low bits or its high half.
    fn describe(&mut self, piece: Piece, modelled: &Modelled) -> Term {
        let of_model = |invariant: &Invariant| invariant.variables.keys().filter(|own| own.bits == 0).count();
        if self.old.is_some_and(|old| old.variables.contains_key(&piece) && of_model(old) == of_model(&self.new)) {
            return self.new_variable(piece);
        }
        let part =
            |bits| [Piece { bits, ..piece }, Piece { shift: piece.shift + bits, bits: piece.bits - bits, ..piece }];
        // A word that packs two results has to be described by those, whatever else it is equal to.
        let is_packed = piece.bits == 64
            && self.setting.whose <= SUCCESS
            && !self.is_variable(piece)
            && self.is_variable(part(32)[1]);
        if !is_packed && let Some(term) = self.guess(piece, modelled) {
            return term;
        }
        let widths = [32, 16, 8].into_iter().filter(|&bits| bits < piece.bits && piece.shift.is_multiple_of(32));
        let known = widths.clone().find_map(|bits| Some((part(bits), self.guess(part(bits)[0], modelled)?)));
        let ([low, high], low_term) = match known {
            Some(known) => known,
            None if piece.bits == 64
                && self.guess(part(32)[1], modelled).is_some_and(|own| self.reasoner.number(own) != Some(0)) =>
            {
                (part(32), self.describe(part(32)[0], modelled))
            }
            None if self.setting.splits_bytes && piece.shift <= 8 && piece.bits > 8 => {
                (part(8), self.new_variable(part(8)[0]))
            }
            None => return self.new_variable(piece),
        };
        let high = self.describe(high, modelled);
        let high = self.reasoner.times(1 << low.bits, high);
        let low = self.reasoner.with_numeral(self.reasoner.words.modulo, low_term, 1 << low.bits);
        self.reasoner.apply(self.reasoner.words.add, &[low, high])
    }

    fn is_variable(&mut self, piece: Piece) -> bool {
        let of_model = self
            .new
            .variables
            .iter()
            .filter(|own| matches!(own.0.slot, Slot::Model { .. }) && self.pool.contains(own.1));
        of_model.map(|own| *own.1).collect::<Vec<_>>().into_iter().any(|variable| self.fits(piece, variable))
    }

    /// Tries the invariant's own numbers, then a term that stays the same, and then what each path has made of those.
    fn guess(&mut self, piece: Piece, modelled: &Modelled) -> Option<Term> {
        let is_whole = piece == piece.slot.whole();
        let count = self.arrivals.len();
        let value = |reasoner: &mut Reasoner, arrival: &Arrival, _: &mut _| {
            if is_whole { arrival.value(reasoner, piece.slot) } else { arrival.piece(reasoner, piece) }
        };
        let values: Vec<_> = (0..count).map(|index| self.ask(index, value)).collect::<Option<_>>()?;
        let first = values[0];
        let on_stack = self.ask(0, |reasoner, arrival, _| Some(reasoner.stack_offset(first)? - arrival.distance));
        let constant = self.ask(0, |reasoner, _, _| reasoner.constant(first));

        let mut guesses = Vec::from_iter(on_stack.map(|offset| self.reasoner.shifted(self.setting.base, offset)));
        guesses.extend(
            (piece.shift > 0 && constant == Some(0) && self.setting.whose != SUCCESS).then(|| self.reasoner.numeral(0)),
        );
        let (variables, reads): (Vec<Term>, Vec<Term>) =
            self.pool.iter().partition(|&&own| self.reasoner.head(own).is_none());
        guesses.extend(variables);
        guesses.extend(self.fields(piece));
        // A return address stays a def.
        let is_place = is_whole && self.reasoner.is_closed(first);
        guesses.extend(constant.filter(|_| !is_place).map(|constant| self.reasoner.numeral(constant)));
        guesses.extend(values.iter().copied().filter(|&value| self.is_stable(value)).take(2));
        guesses.extend(reads);
        guesses.extend(self.compared(modelled));
        if let Some(term) = guesses.into_iter().find(|&term| self.fits(piece, term)) {
            return Some(term);
        }
        let mut tried = BTreeSet::new();
        let abstracted = (0..count).rev().take(4).chain([0]).find_map(|index| {
            let terms = self.abstractions(index, values[index], modelled.state, constant.is_some());
            terms.into_iter().find(|&term| tried.insert(term) && self.fits(piece, term))
        });
        abstracted.or_else(|| self.by_cases(piece, &values, modelled.state))
    }

    /// Two constants, between which a condition chooses that stays the same. So a register may be a flag for that.
    fn by_cases(&mut self, piece: Piece, values: &[Term], state: Term) -> Option<Term> {
        let constants =
            (0..values.len()).map(|index| self.ask(index, |reasoner, _, _| reasoner.constant(values[index])));
        let constants: Vec<_> = constants.collect::<Option<_>>()?;
        let other = constants.iter().position(|&own| own != constants[0])?;
        [[0, other], [other, 0]].into_iter().find_map(|[one, other]| {
            let [yes, no] = [one, other].map(|index| self.reasoner.numeral(constants[index]));
            let facts = self.ask(one, |reasoner, _, _| reasoner.path.facts.clone());
            let conditions: Vec<_> =
                facts.iter().flat_map(|fact| self.abstractions(one, fact.formula, state, false)).collect();
            conditions.into_iter().find_map(|condition| {
                let is_telling = self.is_expressible(condition)
                    && self.ask(other, |reasoner, _, values| {
                        let instance = reasoner.logic.terms.instantiate(condition, values);
                        reasoner.decide(instance).is_some_and(|verdict| !verdict.0)
                    });
                let term = self.reasoner.apply(self.reasoner.words.choice, &[condition, yes, no]);
                (is_telling && self.fits(piece, term)).then_some(term)
            })
        })
    }

    /// The numbers that the model's routines have been given, and those that the guards of its loop compare.
    fn compared(&mut self, modelled: &Modelled) -> Vec<Term> {
        let words = self.reasoner.words;
        let mut numbers = modelled.numbers.clone();
        let mut pending = modelled.guesses.clone();
        while let Some(term) = pending.pop() {
            match self.reasoner.head(term) {
                Some(head) if [words.not, words.and, words.or].contains(&head) => {
                    pending.extend(self.reasoner.children(term))
                }
                Some(head) if [words.le, words.lt, words.eq].contains(&head) => {
                    numbers.extend(self.reasoner.children(term))
                }
                _ => {}
            }
        }
        let mut seen = BTreeSet::new();
        numbers
            .retain(|&number| !self.reasoner.is_closed(number) && self.is_expressible(number) && seen.insert(number));
        numbers
    }

    /// A word of the model may be a struct to the code, which passes its fields apart.
    fn fields(&mut self, piece: Piece) -> Vec<Term> {
        if self.setting.whose > FAILURE {
            return Vec::new();
        }
        let of_model = self
            .new
            .variables
            .iter()
            .filter(|own| matches!(own.0.slot, Slot::Model { .. }) && self.pool.contains(own.1));
        let words: Vec<_> = of_model.map(|own| *own.1).collect();
        let mut fields = Vec::new();
        for word in words {
            let is_wide = !self.all(|reasoner, _, values| {
                let form = reasoner.linear(values[&word]);
                reasoner.greatest(&form).is_some_and(|most| most >> 32 == 0)
            });
            let shifts = [32, 48].into_iter().filter(|_| is_wide && piece.shift == 0);
            fields.extend(shifts.map(|shift| self.reasoner.with_numeral(self.reasoner.words.div, word, 1 << shift)));
        }
        fields
    }

    pub(super) fn is_stable(&self, term: Term) -> bool {
        self.reasoner.logic.terms.variables(&[term]).is_subset(&self.stable)
    }
}
