//! Computes what terms come to when their variables have values, without proof. A formula comes to 0 or 1.

use super::{Head, Term};
use crate::engine::Engine;
use foldhash::HashMap;
use mm0_library::recurse;
use num_bigint::BigInt;
use num_traits::{One, ToPrimitive, Zero};

const MOST_BITS: u64 = 1 << 16;
const MOST_IN_RANGE: usize = 256;
const MOST_STEPS: usize = 50_000;

/// Values for the variables, and for the classes at the numbers that they are asked about.
pub struct World {
    /// What a variable, or a class at some term, should come to. Any other is zero.
    wishes: HashMap<Term, BigInt>,
    /// The variables that are tried in a quantifier.
    witnesses: Vec<Term>,
    /// By class: whether it is used as a function, and its values.
    classes: HashMap<Term, (bool, HashMap<BigInt, BigInt>)>,
    known: HashMap<Term, Option<BigInt>>,
}

impl Engine<'_> {
    pub fn world(&self, wishes: HashMap<Term, BigInt>) -> World {
        let is_number = |term: &Term| self.is_variable(*term) && self.sort(*term) == self.symbols.nat;
        let mut witnesses: Vec<_> = wishes.keys().copied().filter(is_number).collect();
        witnesses.sort_unstable();
        World { wishes, witnesses, classes: HashMap::default(), known: HashMap::default() }
    }

    /// Whether they are all known to be true there.
    pub fn all_hold(&mut self, world: &mut World, formulas: &[Term]) -> bool {
        // The wishes for a class are granted before a quantifier gives it other values.
        let mut wished: Vec<_> = world.wishes.keys().copied().collect();
        wished.retain(|&term| [self.symbols.app, self.symbols.mem].map(Head::Apply).contains(&self.head(term)));
        wished.sort_unstable();
        for term in wished {
            self.value_at(world, term);
        }
        formulas.iter().all(|&formula| self.truth_at(world, formula) == Some(true))
    }

    pub fn truth_at(&mut self, world: &mut World, formula: Term) -> Option<bool> {
        self.value_at(world, formula).map(|value| !value.is_zero())
    }

    /// Nothing, where that cannot be told.
    pub fn value_at(&mut self, world: &mut World, term: Term) -> Option<BigInt> {
        if let Some(known) = world.known.get(&term) {
            return known.clone();
        }
        if world.known.len() > MOST_STEPS {
            return None;
        }
        let value = self.number(term).or_else(|| recurse(|| self.new_value(world, term)));
        let value = value.filter(|value| value.bits() <= MOST_BITS);
        world.known.entry(term).or_insert(value).clone()
    }

    fn new_value(&mut self, world: &mut World, term: Term) -> Option<BigInt> {
        let symbols = self.symbols;
        let parts = self.children(term).to_vec();
        match self.head(term) {
            _ if self.sort(term) == symbols.set => None,
            Head::Parameter(..) | Head::Local(_) => Some(world.wishes.get(&term).cloned().unwrap_or_default()),
            // One value can refute a claim about all, and prove one about some.
            Head::Bind(symbol) if [symbols.all, symbols.ex].contains(&symbol) => {
                let decisive = symbol == symbols.ex;
                if let Some(count) = self.bounded_range(world, term, if decisive { symbols.and } else { symbols.imp }) {
                    let truth = |number| {
                        let value = self.small(number);
                        let body = self.open(term, value);
                        self.truth_at(world, body)
                    };
                    let truths = (0..count).map(truth).collect::<Option<Vec<_>>>()?;
                    return Some((truths.contains(&decisive) == decisive).into());
                }
                let values: Vec<_> = world.witnesses.iter().copied().chain([self.small(0)]).collect();
                let is_decisive = |value| {
                    let body = self.open(term, value);
                    self.truth_at(world, body) == Some(decisive)
                };
                values.into_iter().any(is_decisive).then(|| decisive.into())
            }
            Head::Apply(symbol) if symbol == symbols.mem => self.class_at(world, term, parts[1], parts[0]),
            Head::Apply(symbol) if symbol == symbols.app => self.class_at(world, term, parts[0], parts[1]),
            Head::Apply(symbol) if symbol == symbols.choice => {
                let is_true = self.truth_at(world, parts[0])?;
                self.value_at(world, parts[if is_true { 1 } else { 2 }])
            }
            Head::Apply(symbol) if [symbols.and, symbols.or, symbols.imp].contains(&symbol) => {
                let forced = symbol != symbols.and;
                let left = self.truth_at(world, parts[0]).map(|value| value != (symbol == symbols.imp));
                let right = self.truth_at(world, parts[1]);
                let is_forced = [left, right].contains(&Some(forced));
                (is_forced || left.and(right).is_some()).then(|| (is_forced == forced).into())
            }
            Head::Apply(symbol) => {
                let values: Option<Vec<_>> = parts.iter().map(|&part| self.value_at(world, part)).collect();
                match values.and_then(|values| self.primitive(symbol, &values)) {
                    Some(value) => Some(value),
                    None => {
                        let arguments: Vec<_> = parts.into_iter().map(Some).collect();
                        let body = self.def_body(symbol).ok()?;
                        let body = self.instantiate(body, &arguments);
                        self.value_at(world, body)
                    }
                }
            }
            _ => None,
        }
    }

    /// The `n` of a quantifier whose body starts with `x < n` and this connective, if it is small.
    fn bounded_range(&mut self, world: &mut World, quantifier: Term, connective: u32) -> Option<usize> {
        let [condition, _] = self.as_call(connective, self.children(quantifier)[0])?;
        let [variable, bound] = self.as_call(self.symbols.lt, condition)?;
        (self.head(variable) == Head::Index(0) && self.traits(bound).loose == 0).then_some(())?;
        self.value_at(world, bound)?.to_usize().filter(|&count| count <= MOST_IN_RANGE)
    }

    fn class_at(&mut self, world: &mut World, whole: Term, class: Term, argument: Term) -> Option<BigInt> {
        let is_function = self.sort(whole) == self.symbols.nat;
        match self.head(class) {
            Head::Bind(binder) if is_function == (binder == self.symbols.lambda) => {
                let body = self.open(class, argument);
                self.value_at(world, body)
            }
            Head::Apply(symbol) => {
                let arguments: Vec<_> = self.children(class).iter().copied().map(Some).collect();
                let body = self.def_body(symbol).ok()?;
                let body = self.instantiate(body, &arguments);
                recurse(|| self.class_at(world, whole, body, argument))
            }
            Head::Parameter(..) => {
                let argument = self.value_at(world, argument)?;
                let (is_used_as_function, values) =
                    world.classes.entry(class).or_insert((is_function, HashMap::default()));
                let wish = world.wishes.get(&whole).cloned().unwrap_or_default();
                (*is_used_as_function == is_function).then(|| values.entry(argument).or_insert(wish).clone())
            }
            _ => None,
        }
    }

    fn primitive(&self, symbol: u32, values: &[BigInt]) -> Option<BigInt> {
        let symbols = self.symbols;
        Some(match values {
            [only] if symbol == symbols.not => only.is_zero().into(),
            [only] if symbol == symbols.suc => only + 1,
            [pair] if symbol == symbols.fst || symbol == symbols.snd => {
                let sum: BigInt = (BigInt::sqrt(&(pair * 8 + 1)) - 1) / 2;
                let second: BigInt = pair - &sum * (&sum + 1) / 2;
                if symbol == symbols.fst { sum - second } else { second }
            }
            [left, right] => match symbol {
                _ if symbol == symbols.eq || symbol == symbols.iff => (left == right).into(),
                _ if symbol == symbols.le => (left <= right).into(),
                _ if symbol == symbols.add => left + right,
                _ if symbol == symbols.mul => left * right,
                _ if symbol == symbols.sub => (left - right).max(BigInt::ZERO),
                _ if symbol == symbols.div => left.checked_div(right).unwrap_or_default(),
                _ if symbol == symbols.band => left & right,
                _ if symbol == symbols.pow && left.is_one() => BigInt::one(),
                _ if symbol == symbols.pow => {
                    left.pow(right.to_u32().filter(|&own| left.bits() * u64::from(own) <= 2 * MOST_BITS)?)
                }
                _ => return None,
            },
            _ => return None,
        })
    }
}
