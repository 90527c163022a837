//! Tells the constructors of a large type apart. It has no lemma for each pair, only one for the place of each.

use crate::engine::{Engine, Result, attempt};
use crate::logic::Proof;
use crate::search::Power;
use crate::terms::{Head, Term};
use crate::{GENERATED, YIELDING};

impl Engine<'_> {
    /// The place of a value's constructor, in a type with so many constants and so many others.
    fn place_of(&mut self, value: Term, [constants, others]: [Term; 2]) -> Term {
        let symbols = self.symbols;
        let is_constant = self.apply(symbols.lt, &[value, constants]);
        let rest = self.apply(symbols.sub, &[value, constants]);
        let turn = self.apply(symbols.modulo, &[rest, others]);
        let later = self.apply(symbols.add, &[constants, turn]);
        self.apply(symbols.choice, &[is_constant, value, later])
    }

    pub(super) fn declare_place(&mut self, built: Term, counts: [usize; 2], place: usize) -> Result {
        let Head::Apply(symbol) = self.head(built) else { unreachable!("it applies a constructor") };
        let counts = counts.map(|count| self.small(count));
        let sides = [self.place_of(built, counts), self.small(place)];
        let goal = self.equation(sides[0], sides[1]);
        let proof = self.by_encoding(&[built], &[], goal)?;
        self.declare(&self.place_lemma(symbol), false, proof, self.place).map(drop)
    }

    fn place_lemma(&self, constructor: u32) -> String {
        format!("{GENERATED}place_{}", self.term_name(constructor))
    }

    /// The proof of a construction's place, and the counts of its type.
    fn known_place(&mut self, built: Term) -> Result<Option<(Proof, [Term; 2])>> {
        let Head::Apply(symbol) = self.head(built) else { return Ok(None) };
        let Some(lemma) = self.find_theorem(&self.place_lemma(symbol)) else { return Ok(None) };
        let statement = self.statement(lemma)?;
        let choice = self.children(self.children(statement.formula)[0]);
        let [constants, turn] = [0, 1].map(|index| self.children(choice[2])[index]);
        let counts = [constants, self.children(turn)[1]];
        let place = self.place_of(built, counts);
        Ok(Some((self.equation_for(lemma, place, &[])?, counts)))
    }

    /// That two constructions of one large type differ, if their constructors do.
    pub(super) fn tell_apart(&mut self, left: Term, right: Term) -> Result<Option<Proof>> {
        if self.head(left) == self.head(right) || !self.is_constructed(left) || !self.is_constructed(right) {
            return Ok(None);
        }
        let (Some((first, counts)), Some((second, other_counts))) = (self.known_place(left)?, self.known_place(right)?)
        else {
            return Ok(None);
        };
        let same_place = self.equation(self.sides(first)[1], self.sides(second)[1]);
        let Some((false, denial)) = self.compare_ground(same_place)?.filter(|_| counts == other_counts) else {
            return Ok(None);
        };
        let lemma = self.generated("ne_by_place", |this| {
            let [x, y, j, k, c, s] =
                ["x", "y", "j", "k", "c", "s"].map(|name| this.new_parameter(name, this.symbols.nat));
            let [left, right] = [x, y].map(|value| this.place_of(value, [c, s]));
            let [first, second, places, values] =
                [(left, j), (right, k), (j, k), (x, y)].map(|(a, b)| this.equation(a, b));
            let parts = [first, second, this.not(places), this.not(values)];
            let goal = this.join(this.symbols.imp, &parts);
            this.decide(Power::EQUALITY, &[], goal)
        })?;
        self.rule_by_number(lemma, &[first, second, denial], &[]).map(Some)
    }

    /// Proves `c_ne_d` for two constructors of a large type, if that is the name.
    pub fn supply(&mut self, name: &str) -> Result<Option<u32>> {
        for (start, middle) in name.match_indices("_ne_") {
            let (Some(first), Some(second)) =
                (self.find_term(&name[..start]), self.find_term(&name[start + middle.len()..]))
            else {
                continue;
            };
            let prove = |this: &mut Self| {
                let [left, right] = [(first, "_2"), (second, "")].map(|(symbol, suffix)| this.generic(symbol, suffix));
                this.tell_apart(left, right)?.ok_or_else(|| this.unknown("theorem", name))
            };
            if let Some(number) = attempt(self.lasting_lemma(&format!("{YIELDING}{name}"), prove))? {
                return Ok(Some(number));
            }
        }
        Ok(None)
    }

    /// A term at new variables, which are named after its arguments.
    fn generic(&mut self, symbol: u32, suffix: &str) -> Term {
        let arguments = self.library().terms[symbol as usize].scope.arguments().to_vec();
        let variables: Vec<_> =
            arguments.iter().map(|own| self.new_parameter(&format!("{}{suffix}", own.name), own.of.sort)).collect();
        self.apply(symbol, &variables)
    }
}
