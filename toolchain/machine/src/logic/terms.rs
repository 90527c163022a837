//! One DAG for all terms and proofs.

use super::output::Output;
use crate::domain::Linear;
use foldhash::{HashMap, HashSet};
use mm0_library::{DagBuilder, Kind, NodeId};
use std::collections::BTreeSet;

pub type Term = NodeId;

/// The terms below this are the regular variables, so an invariant's unknowns are their own terms. Then come the dummies.
pub const FIRST_DUMMY: Term = 1 << 12;
pub const FIRST_APPLICATION: Term = FIRST_DUMMY + u64::BITS;

pub fn dummy(index: usize) -> Term {
    FIRST_DUMMY + index as Term
}

macro_rules! symbols {
    ($($field:ident $(= $name:literal)?),*) => {
        #[derive(Clone, Copy)]
        pub struct Symbols {
            $(pub $field: u32,)*
            digits: [u32; 16],
        }

        impl Symbols {
            pub fn find(output: &Output) -> Result<Self, String> {
                let find = |name: &str| output.term(name).ok_or_else(|| format!("the lemmas have no term {name}"));
                let mut digits = [0; 16];
                for (value, digit) in digits.iter_mut().enumerate() {
                    *digit = find(&format!("d{value}"))?;
                }
                Ok(Self { $($field: find([$($name,)? stringify!($field)][0])?,)* digits })
            }
        }
    };
}

symbols! {
    truth = "true", falsity = "false", and, not, imp, all, eq, le, lt, mem, class, add, mul, pow, hex, pair, cons, nil,
    plus, minus, linear, nonneg, int_le, int_lt, wrap, quotient, ranges, evaluates, lies_between, coincide, is_run,
    unknown, no_flags, storage, machine, weaker, moves, forks, safe, all_below
}

pub struct Terms {
    pub dag: DagBuilder,
    symbols: Symbols,
    /// For each node, the dummies in it, and its value if it is a numeral.
    dummies: Vec<u64>,
    values: Vec<Option<i128>>,
    are_closed: Vec<bool>,
    numerals: HashMap<i128, Term>,
}

impl Terms {
    pub fn new(symbols: &Symbols) -> Self {
        let (mut dag, count) = (DagBuilder::default(), FIRST_APPLICATION as usize);
        (0..count).for_each(|index| _ = dag.variable(index));
        let dummies = (0..count as Term).map(|own| own.checked_sub(FIRST_DUMMY).map_or(0, |bit| 1 << bit)).collect();
        Self {
            dag,
            symbols: *symbols,
            dummies,
            values: vec![None; count],
            are_closed: vec![false; count],
            numerals: HashMap::default(),
        }
    }

    pub fn add(&mut self, kind: Kind, children: &[NodeId]) -> NodeId {
        let node = self.dag.add(kind, children);
        if node as usize == self.values.len() {
            self.dummies.push(children.iter().fold(0, |all, &child| all | self.dummies[child as usize]));
            self.values.push(self.value_of(kind, children));
            self.are_closed.push(children.iter().all(|&child| self.are_closed[child as usize]));
        }
        node
    }

    fn value_of(&self, kind: Kind, children: &[NodeId]) -> Option<i128> {
        match (kind, children) {
            (Kind::Application(symbol), []) => {
                self.symbols.digits.iter().position(|&own| own == symbol)?.try_into().ok()
            }
            (Kind::Application(symbol), &[high, low]) if symbol == self.symbols.hex => {
                self.number(high)?.checked_mul(16)?.checked_add(self.number(low)?)
            }
            _ => None,
        }
    }

    pub fn apply(&mut self, symbol: u32, children: &[Term]) -> Term {
        self.add(Kind::Application(symbol), children)
    }

    pub fn head(&self, term: Term) -> Option<u32> {
        if let Kind::Application(symbol) = self.dag.kind(term) { Some(symbol) } else { None }
    }

    pub fn children(&self, term: Term) -> &[Term] {
        self.dag.children(term)
    }

    pub fn parts<const N: usize>(&self, symbol: u32, term: Term) -> Option<[Term; N]> {
        (self.head(term)? == symbol).then(|| self.children(term).try_into().ok())?
    }

    /// The first that none of these terms has.
    pub fn fresh_dummy(&self, terms: &[Term]) -> Term {
        FIRST_DUMMY + terms.iter().fold(0, |all, &term| all | self.dummies[term as usize]).trailing_ones()
    }

    /// Whether it has no variable.
    pub fn is_closed(&self, term: Term) -> bool {
        self.are_closed[term as usize]
    }

    /// The variables of these terms, in order.
    pub fn variables(&self, terms: &[Term]) -> BTreeSet<Term> {
        let mut pending = terms.to_vec();
        let mut seen = HashSet::default();
        while let Some(term) = pending.pop() {
            if !self.is_closed(term) && seen.insert(term) {
                pending.extend(self.children(term));
            }
        }
        seen.into_iter().filter(|&term| self.head(term).is_none()).collect()
    }

    pub fn number(&self, term: Term) -> Option<i128> {
        self.values[term as usize]
    }

    pub fn numeral(&mut self, value: i128) -> Term {
        if let Some(&known) = self.numerals.get(&value) {
            return known;
        }
        let mut term = self.apply(self.symbols.digits[(value % 16) as usize], &[]);
        if value >= 16 {
            let high = self.numeral(value / 16);
            term = self.apply(self.symbols.hex, &[high, term]);
        }
        *self.numerals.entry(value).or_insert(term)
    }

    pub fn integer(&mut self, value: i128) -> Term {
        let magnitude = self.numeral(value.saturating_abs());
        self.apply(if value < 0 { self.symbols.minus } else { self.symbols.plus }, &[magnitude])
    }

    pub fn as_integer(&self, term: Term) -> Option<i128> {
        let signed = |symbol, sign| Some(sign * self.number(self.parts::<1>(symbol, term)?[0])?);
        signed(self.symbols.plus, 1).or_else(|| signed(self.symbols.minus, -1))
    }

    /// `factor * first + second`
    pub fn linear(&mut self, factor: i128, first: Term, second: Term) -> Term {
        let factor = self.integer(factor);
        self.apply(self.symbols.linear, &[factor, first, second])
    }

    pub fn normal_form(&mut self, terms: &[(Term, i128)], constant: i128) -> Term {
        let last = self.integer(constant);
        terms.iter().rfold(last, |rest, &(unknown, factor)| self.linear(factor, unknown, rest))
    }

    /// The normal form, unless it is just an unknown.
    pub fn form(&mut self, form: &Linear) -> Term {
        form.as_unknown().unwrap_or_else(|| self.normal_form(&form.terms, form.constant))
    }

    pub fn tuple(&mut self, parts: &[Term]) -> Term {
        parts.iter().copied().rev().reduce(|rest, part| self.apply(self.symbols.pair, &[part, rest])).unwrap_or(0)
    }

    pub fn untuple<const N: usize>(&self, mut term: Term) -> Option<[Term; N]> {
        let mut parts = [term; N];
        for part in &mut parts[..N - 1] {
            [*part, term] = self.parts(self.symbols.pair, term)?;
        }
        parts[N - 1] = term;
        Some(parts)
    }

    pub fn list(&mut self, items: &[Term]) -> Term {
        let nil = self.apply(self.symbols.nil, &[]);
        items.iter().rfold(nil, |rest, &item| self.apply(self.symbols.cons, &[item, rest]))
    }

    pub fn items(&self, list: Term) -> impl Iterator<Item = Term> {
        let step = |list| self.parts::<2>(self.symbols.cons, list);
        std::iter::successors(step(list), move |&[_, rest]| step(rest)).map(|[item, _]| item)
    }

    /// The same where only variables have values, which spares it the parts that have none.
    pub fn instantiate(&mut self, term: Term, values: &mut HashMap<Term, Term>) -> Term {
        if self.is_closed(term) {
            return term;
        }
        let (None, Some(symbol)) = (values.get(&term), self.head(term)) else {
            return values.get(&term).copied().unwrap_or(term);
        };
        let mut children = self.children(term).to_vec();
        children.iter_mut().for_each(|child| *child = self.instantiate(*child, values));
        let result = self.apply(symbol, &children);
        *values.entry(term).or_insert(result)
    }

    /// The map gives the variables their values, and gets those of the other parts.
    pub fn substitute(&mut self, term: Term, values: &mut HashMap<Term, Term>) -> Term {
        let (None, Some(symbol), None) = (values.get(&term), self.head(term), self.number(term)) else {
            return values.get(&term).copied().unwrap_or(term);
        };
        let mut children = self.children(term).to_vec();
        children.iter_mut().for_each(|child| *child = self.substitute(*child, values));
        let result = self.apply(symbol, &children);
        *values.entry(term).or_insert(result)
    }
}
