//! Chooses labels and math symbols, which Metamath wants all distinct, and the form in which each term is written.

use foldhash::{HashMap, HashSet};
use mm0_library::names::{Namespace, to_identifier};
use mm0_library::{Literal, Notation, Scope, Term, Type};

pub const ASSERTS: &str = "|-";

/// The labels and the symbols that are taken.
pub struct Names(HashSet<String>);

impl Names {
    pub fn new() -> Self {
        Self(["(", ")", ASSERTS].map(String::from).into_iter().collect())
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.contains(name)
    }

    /// The name or, if that is taken, the first free one with `_2`, `_3`, ... after it.
    pub fn claim(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        let mut suffix = 1;
        while !self.0.insert(name.clone()) {
            suffix += 1;
            name = format!("{wanted}_{suffix}");
        }
        name
    }
}

#[derive(Clone)]
pub enum Piece {
    Symbol(String),
    Argument(usize),
}

/// Gives terms forms that one symbol of lookahead can tell apart: each has a symbol of its own, its key.
#[derive(Default)]
pub struct Forms {
    keys: HashSet<String>,
    /// The symbols after a key, which terms may share.
    others: HashMap<String, String>,
}

impl Forms {
    pub fn choose<'n>(
        &mut self,
        names: &mut Names,
        term: &Term,
        notations: impl IntoIterator<Item = &'n Notation>,
    ) -> Vec<Piece> {
        let from_notation = notations.into_iter().find_map(|notation| self.of_notation(names, &term.scope, notation));
        let pieces = from_notation.unwrap_or_else(|| {
            let key = Piece::Symbol(names.claim(&to_identifier(&term.name)));
            [key].into_iter().chain((0..term.scope.arity).map(Piece::Argument)).collect()
        });
        if let [Piece::Symbol(_)] | [Piece::Symbol(_), .., Piece::Symbol(_)] = pieces[..] {
            return pieces;
        }
        [vec![Piece::Symbol("(".into())], pieces, vec![Piece::Symbol(")".into())]].concat()
    }

    fn of_notation(&mut self, names: &mut Names, scope: &Scope, notation: &Notation) -> Option<Vec<Piece>> {
        let (key, is_infix) = notation.key()?;
        let key = symbol(key).filter(|key| !self.keys.contains(*key) && !names.has(key))?;
        let mut operands: Vec<_> = notation.operands().collect();
        // A bound variable also reads as an expression, and only what comes before it can say which is meant.
        let starts_with_binder = is_infix && scope.variables[operands[0]].of.bound;
        operands.sort_unstable();
        let has_each_once = operands.into_iter().eq(0..scope.arity);
        if starts_with_binder || !has_each_once || notation.constants().any(|(token, _)| symbol(token).is_none()) {
            return None;
        }
        self.keys.insert(key.into());
        let piece = |literal: &Literal| match literal {
            Literal::Operand { index, .. } => Piece::Argument(*index),
            Literal::Constant(token) => match symbol(token).unwrap_or_default() {
                token @ ("(" | ")") => Piece::Symbol(token.into()),
                token => Piece::Symbol(self.others.entry(token.into()).or_insert_with(|| names.claim(token)).clone()),
            },
        };
        Some(notation.literals.iter().map(piece).collect())
    }
}

fn symbol(token: &[u8]) -> Option<&str> {
    str::from_utf8(token).ok().filter(|text| text.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'$'))
}

/// A variable has one typecode throughout a database. Bound variables have one of their own for each sort.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Typecode {
    pub sort: u8,
    pub is_bound: bool,
}

impl Typecode {
    pub fn of(of: Type) -> Self {
        Self { sort: of.sort, is_bound: of.bound }
    }
}

/// The variables that declarations want, numbered as they come.
#[derive(Default)]
pub struct Variables {
    numbers: HashMap<(String, Typecode), u32>,
    /// Each with how many declarations have it.
    pub all: Vec<(String, Typecode, usize)>,
}

impl Variables {
    /// The numbers of one declaration's variables, which differ even if their names do not.
    pub fn declare<'v>(&mut self, variables: impl Iterator<Item = (&'v str, Typecode)>) -> Vec<u32> {
        let mut own = Namespace::default();
        let number = |(name, typecode): (&str, Typecode)| {
            let name = own.claim(if name == "_" { "v" } else { name });
            let number = *self.numbers.entry((name, typecode)).or_insert_with_key(|(name, _)| {
                self.all.push((name.clone(), typecode, 0));
                self.all.len() as u32 - 1
            });
            self.all[number as usize].2 += 1;
            number
        };
        variables.map(number).collect()
    }
}
