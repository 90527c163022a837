//! Finds how many bits each word can have, and proves it.

use super::encoding::Encoding;
use super::words::{WIDEST, Word};
use crate::engine::{Result, attempt, failure};
use crate::logic::Proof;
use crate::search::Power;
use crate::terms::{Head, Term};
use mm0_library::recurse;

impl Encoding<'_, '_> {
    pub fn width(&mut self, term: Term) -> Result<Option<u64>> {
        if let Some(known) = self.words.widths.get(&term) {
            return Ok(known.map(|own| own.0));
        }
        self.engine.spend(1)?;
        // Facts may bound words by each other in a circle.
        if !self.words.sought.insert(term) {
            self.words.has_circled = true;
            return Ok(None);
        }
        let bound = recurse(|| self.find_width(term))?;
        self.words.sought.remove(&term);
        if bound.is_some() && std::mem::take(&mut self.words.has_circled) {
            self.words.widths.retain(|_, known| known.is_some());
            self.words.kinds.retain(|_, word| !matches!(word, Word::Opaque));
            self.words.has_circled = !self.words.sought.is_empty();
        }
        self.words.widths.insert(term, bound);
        Ok(bound.map(|own| own.0))
    }

    fn find_width(&mut self, term: Term) -> Result<Option<(u64, Proof)>> {
        let word = self.word(term)?;
        let parts = match word {
            Word::Bitwise(_, a, b) | Word::Sum(a, b) | Word::Choice(_, a, b) => vec![a, b],
            Word::Difference(a, _) | Word::Left(a, _) | Word::Right(a, _) | Word::Low(a, _) => vec![a],
            Word::Alias(equation) => vec![self.engine.sides(equation)[1]],
            Word::Numeral | Word::Opaque => Vec::new(),
        };
        let widths = parts.iter().map(|&part| self.width(part)).collect::<Result<Vec<_>>>()?;
        let widest = widths.iter().try_fold(0, |widest, width| Some(widest.max((*width)?)));
        let fewest = |width: Option<u64>| width.unwrap_or(u64::MAX);
        // A lemma, its `k`, and the width of the result.
        let rule = match (word, widest) {
            (Word::Numeral, _) => return self.numeral_width(term),
            (Word::Bitwise("band", ..), _) if fewest(widths[0]) <= fewest(widths[1]) => {
                widths[0].map(|k| ("band_left", k, k))
            }
            (Word::Bitwise("band", ..), _) => widths[1].map(|k| ("band_right", k, k)),
            (Word::Bitwise(name, ..), Some(k)) => Some((name, k, k)),
            (Word::Sum(..), Some(k)) => Some(("add", k, k + 1)),
            (Word::Difference(..), Some(k)) => Some(("sub", k, k)),
            (Word::Left(_, count), Some(k)) => Some(("shl", k, k.saturating_add(count))),
            (Word::Right(_, count), Some(k)) => Some(("shr", k, k.saturating_sub(count))),
            (Word::Low(_, count), Some(k)) if k < count => Some(("mod", k, k)),
            (Word::Low(_, count), _) => Some(("low", count, count)),
            (Word::Choice(..), Some(k)) => Some(("if", k, k)),
            (Word::Alias(equation), Some(k)) => {
                self.words.evident.insert(self.engine.formula(equation), equation);
                Some(("alias", k, k))
            }
            _ => None,
        };
        let Some((name, k, width)) = rule.filter(|rule| rule.2 <= WIDEST) else { return self.given_width(term) };
        let operands =
            if let Word::Alias(_) = word { vec![term, parts[0]] } else { self.engine.children(term).to_vec() };
        let [k, n] = [k, width].map(|number| self.numeral(number));
        let mut arguments = vec![("k", k), ("n", n)];
        arguments.extend(["b", "a", "p"].into_iter().zip(operands.into_iter().rev()));
        Ok(Some((width, self.prove_lemma(&format!("{name}_width"), &arguments)?)))
    }

    fn numeral_width(&mut self, numeral: Term) -> Result<Option<(u64, Proof)>> {
        let Some(width) = self.engine.number(numeral).map(|own| own.bits()).filter(|&own| own <= WIDEST) else {
            return Ok(None);
        };
        let bound = self.bound(numeral, width);
        Ok(self.engine.compare_ground(bound)?.map(|own| (width, own.1)))
    }

    fn bound(&mut self, term: Term, width: u64) -> Term {
        let power = self.power(width);
        self.engine.apply(self.engine.symbols.lt, &[term, power])
    }

    /// The least that one fact gives, by comparing the word with another.
    fn given_width(&mut self, term: Term) -> Result<Option<(u64, Proof)>> {
        let symbols = self.engine.symbols;
        let mut candidates = Vec::new();
        for fact in self.facts.clone() {
            let formula = self.engine.formula(fact);
            let denied = self.engine.as_call::<1>(symbols.not, formula).map(|own| own[0]);
            let atom = denied.unwrap_or(formula);
            let (Head::Apply(symbol), &[left, right]) = (self.engine.head(atom), self.engine.children(atom)) else {
                continue;
            };
            let is_order = symbol == symbols.le || symbol == symbols.lt;
            let sides = match denied {
                None if symbol == symbols.eq => vec![[left, right], [right, left]],
                None if is_order => vec![[left, right]],
                Some(_) if is_order => vec![[right, left]],
                _ => Vec::new(),
            };
            let is_strict = is_order && (symbol == symbols.lt) == denied.is_none();
            for [small, large] in sides {
                if !self.is_summand(term, small) {
                    continue;
                }
                match self.engine.ground_value(large) {
                    Some(value) => candidates.push(((value - u8::from(is_strict)).bits(), vec![fact])),
                    None if self.width(large)?.is_some() => {
                        candidates.extend(self.words.widths[&large].map(|(width, bound)| (width, vec![fact, bound])));
                    }
                    None => {}
                }
            }
        }
        if let Some((width, facts)) = candidates.into_iter().min_by_key(|own| own.0).filter(|own| own.0 <= WIDEST) {
            let bound = self.bound(term, width);
            if self.engine.formula(facts[0]) == bound {
                return Ok(Some((width, facts[0])));
            }
            return Ok(attempt(self.engine.decide(Power::ARITHMETIC, &facts, bound))?.map(|proof| (width, proof)));
        }
        if matches!(self.word(term)?, Word::Opaque) {
            self.words.unbounded.insert(term);
        }
        Ok(None)
    }

    fn is_summand(&self, term: Term, sum: Term) -> bool {
        let parts = self.engine.as_call::<2>(self.engine.symbols.add, sum);
        term == sum || parts.into_iter().flatten().any(|part| recurse(|| self.is_summand(term, part)))
    }

    /// Proves a premise: a bound on a word that its width implies, or a comparison of numerals.
    pub fn evident(&mut self, formula: Term) -> Result<Proof> {
        if let Some(&known) = self.words.evident.get(&formula) {
            return Ok(known);
        }
        let symbols = self.engine.symbols;
        let bound = self
            .engine
            .as_call(symbols.lt, formula)
            .and_then(|[word, power]| Some((word, self.exponent(power)?, self.words.widths.get(&word).copied()??)));
        let proof = match (bound, self.engine.as_call(symbols.eq, formula)) {
            (Some((.., (_, proof))), _) if self.engine.formula(proof) == formula => Some(proof),
            (Some((a, n, (width, _))), _) => {
                let k = self.numeral(width);
                Some(self.prove_lemma("wider", &[("a", a), ("k", k), ("n", n)])?)
            }
            (_, Some([left, right])) if self.engine.traits(right).is_numeral && left != right => {
                self.engine.evaluate_ground(left)?
            }
            _ => {
                let atom = self.engine.as_call(symbols.not, formula).map_or(formula, |[atom]| atom);
                self.engine.compare_ground(atom)?.map(|own| own.1)
            }
        };
        let proof = proof.filter(|&proof| self.engine.formula(proof) == formula);
        let proof =
            proof.ok_or_else(|| failure("bits has made a wrong step").with("needed", self.engine.show(formula)))?;
        Ok(*self.words.evident.entry(formula).or_insert(proof))
    }
}
