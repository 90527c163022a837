//! Defines each atom by simpler ones: comparisons by bits, and the bits of a word by those of its operands.

use super::encoding::{Encoding, Reason};
use super::words::Word;
use crate::engine::Result;
use crate::terms::{Head, Term};

impl Encoding<'_, '_> {
    /// An atom that it does not know is left free.
    pub fn define(&mut self, atom: Term) -> Result {
        let symbols = self.engine.symbols;
        let Head::Apply(symbol) = self.engine.head(atom) else { return Ok(()) };
        if let Some(value) = self.engine.as_constant(atom) {
            let proof = self.engine.rule(if value { "trivial" } else { "not_false" }, &[], &[])?;
            self.add_unit(atom, value, Reason::Proved(proof));
            return Ok(());
        }
        if self.engine.is_connective(atom) {
            self.add_connective(symbol, atom);
            return Ok(());
        }
        if let Some((name, a, b, count)) = self.as_link(atom) {
            let [i, j] = [count.saturating_sub(1), count].map(|number| self.numeral(number));
            let name = format!("{name}_{}", if count == 0 { "start" } else { "step" });
            return self.add_lemma(&name, &[("a", a), ("b", b), ("i", i), ("j", j)]);
        }
        if let Some(value) = self.engine.ground_truth(atom) {
            let formula = self.engine.signed(atom, value);
            self.add_unit(atom, value, Reason::Evident(formula));
            return Ok(());
        }
        match *self.engine.children(atom) {
            [word, index] if symbol == symbols.bit => self.define_bit(atom, word, index),
            [a, b] if symbol == symbols.ne => self.add_lemma("ne_gate", &[("a", a), ("b", b)]),
            [a, b] if symbol == symbols.le => self.add_lemma("le_gate", &[("a", a), ("b", b)]),
            [a, b] if symbol == symbols.eq || symbol == symbols.lt => self.define_comparison(atom, a, b),
            _ => {
                match self.meaning(atom)? {
                    Some(meaning) => self.add_equivalence(meaning),
                    None => _ = self.words.opaque.insert(atom),
                }
                Ok(())
            }
        }
    }

    /// If it compares or adds the low bits of two words: the name of that chain, the words, and the number of bits.
    fn as_link(&self, atom: Term) -> Option<(&'static str, Term, Term, u64)> {
        let symbols = self.engine.symbols;
        let (Head::Apply(symbol), &[left, right]) = (self.engine.head(atom), self.engine.children(atom)) else {
            return None;
        };
        let (name, sides) = match symbol {
            _ if symbol == symbols.eq => ("same", [left, right]),
            _ if symbol == symbols.lt => ("less", [left, right]),
            _ if symbol == symbols.le => ("carry", self.engine.as_call(symbols.add, right)?),
            _ => return None,
        };
        let (a, count) = self.as_low(sides[0])?;
        let (b, _) = self.as_low(sides[1])?;
        let power = self.engine.children(sides[0])[1];
        (self.engine.children(sides[1])[1] == power && (name != "carry" || left == power))
            .then_some((name, a, b, count))
    }

    /// One side needs a width. Whether the other is below that stays free if it has none.
    fn define_comparison(&mut self, atom: Term, a: Term, b: Term) -> Result {
        let is_less = self.engine.head(atom) == Head::Apply(self.engine.symbols.lt);
        let width = self.width(a)?;
        if let Some(exponent) = self.exponent(b).and_then(|own| self.engine.index_of(own)).filter(|_| is_less) {
            match width {
                None => return Ok(()),
                Some(width) if width <= exponent => {
                    self.add_unit(atom, true, Reason::Evident(atom));
                    return Ok(());
                }
                Some(_) => {}
            }
        }
        let (side, count) = match (width, self.width(b)?) {
            (_, Some(other)) => ("right", other.max(width.unwrap_or(0))),
            (Some(width), None) => ("left", width),
            (None, None) => return Ok(()),
        };
        let n = self.numeral(count);
        self.add_lemma(
            &format!("{}_{side}_bounded", if is_less { "lt" } else { "eq" }),
            &[("a", a), ("b", b), ("n", n)],
        )
    }

    fn define_bit(&mut self, atom: Term, word: Term, i: Term) -> Result {
        let Some(index) = self.engine.number(i) else { return self.add_lemma("bit_at_gate", &[("a", word), ("s", i)]) };
        let kind = self.word(word)?;
        let index = u64::try_from(index).unwrap_or(u64::MAX);
        if let Word::Numeral = kind {
            return self.define_digit(atom, word, i, index);
        }
        if let Some(width) = self.width(word)?.filter(|&width| width <= index) {
            let k = self.numeral(width);
            return self.add_lemma("bit_above_gate", &[("a", word), ("k", k), ("i", i)]);
        }
        if self.engine.index_of(i).is_none() {
            return Ok(());
        }
        match kind {
            Word::Bitwise(name, a, b) => self.add_lemma(&format!("{name}_gate"), &[("a", a), ("b", b), ("i", i)]),
            Word::Sum(a, b) => self.add_lemma("add_gate", &[("a", a), ("b", b), ("i", i)]),
            Word::Difference(a, b) => self.add_lemma("sub_gate", &[("a", a), ("b", b), ("i", i)]),
            Word::Choice(p, a, b) => self.add_lemma("if_gate", &[("p", p), ("a", a), ("b", b), ("i", i)]),
            Word::Left(a, count) => {
                let [k, j] = [count, index.saturating_sub(count)].map(|number| self.numeral(number));
                let name = if index < count { "shl_low_gate" } else { "shl_gate" };
                self.add_lemma(name, &[("a", a), ("k", k), ("i", i), ("j", j)])
            }
            Word::Right(a, count) => {
                let j = self.engine.numeral(&(u128::from(index) + u128::from(count)).into());
                let k = self.numeral(count);
                self.add_lemma("shr_gate", &[("a", a), ("k", k), ("i", i), ("j", j)])
            }
            Word::Low(a, count) => {
                let k = self.numeral(count);
                self.add_lemma("low_gate", &[("a", a), ("k", k), ("i", i)])
            }
            Word::Alias(equation) => {
                let equivalence = self.engine.rule("bit_congr_left", &[equation], &[i])?;
                self.add_equivalence(equivalence);
                Ok(())
            }
            Word::Numeral | Word::Opaque => Ok(()),
        }
    }

    /// A bit of a numeral is one of its last digit, or of the numeral before that.
    fn define_digit(&mut self, atom: Term, numeral: Term, i: Term, index: u64) -> Result {
        match self.engine.as_call(self.engine.symbols.hex, numeral) {
            _ if index == u64::MAX => Ok(()),
            Some([a, b]) if index < 4 => self.add_lemma("last_digit_gate", &[("a", a), ("b", b), ("i", i)]),
            Some([a, b]) => {
                let j = self.numeral(index - 4);
                self.add_lemma("other_digit_gate", &[("a", a), ("b", b), ("i", i), ("j", j)])
            }
            None if index >= 4 => self.add_lemma("past_digit_gate", &[("b", numeral), ("i", i)]),
            None => {
                let meaning = self.engine.unfold(atom)?;
                self.add_equivalence(meaning);
                Ok(())
            }
        }
    }
}
