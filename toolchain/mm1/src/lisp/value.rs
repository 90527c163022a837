//! Lisp values. They are also the syntax tree, and the expressions and proofs that tactics build.
//!
//! A reference stands for its contents almost everywhere, so most accessors look through references.

use super::code::Function;
use super::evaluate::Environment;
use super::{Atom, atom};
use crate::report::{Outcome, Position};
use crate::session::Session;
use mm0_library::recurse;
use num_bigint::BigInt;
use num_traits::ToPrimitive;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ops::{Deref, DerefMut};
use std::rc::Rc;

// Each container drops its contents with `recurse`, as a chain of them may be of any length.

#[derive(Clone, Default)]
pub struct AtomMap(BTreeMap<Atom, Value>);

/// What a reference points to.
#[derive(Default)]
pub struct Cell(RefCell<Value>);

#[derive(Clone, Default)]
pub enum Value {
    #[default]
    Undef,
    Nil,
    Bool(bool),
    Int(i64),
    /// Only for numbers that do not fit an `Int`.
    Big(Rc<BigInt>),
    Atom(Atom, Position),
    String(Rc<Vec<u8>>),
    /// The start and end of a formula that has not been parsed.
    Formula(Position, Position),
    Pair(Rc<Pair>),
    /// A chain of references never leads back to itself.
    Ref(Rc<Cell>),
    Map(Rc<AtomMap>),
    Procedure(Rc<Procedure>),
    /// The contents of a metavariable that has no value yet, and where it was made.
    Metavariable(Target, Position),
    /// The contents of an open goal: its statement, and where it was made.
    Goal(Rc<Pair>),
}

pub struct Pair {
    pub head: Value,
    pub tail: Value,
    pub at: Position,
}

/// What an expression has to be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Target {
    Unknown,
    Provable,
    Regular(u8),
    Bound(u8),
}

/// A function written in Rust: its name, the fewest and most arguments that it takes, and its code, which is also told
/// where it was called.
pub type Builtin = (&'static str, usize, usize, fn(&mut Session, Vec<Value>, Position) -> Outcome<Value>);

pub enum Procedure {
    Closure(Rc<Function>, Environment),
    Builtin(&'static Builtin),
    /// A function of no arguments with a known result.
    Constant(Value),
    /// Gives the dummies and the proof of a theorem.
    ProofOf(Atom),
    NextClause(u64),
    /// A function and its first argument.
    Partial(Value, Value),
    /// What the name of a syntax form stands for.
    Syntax(Atom),
}

impl Drop for Pair {
    fn drop(&mut self) {
        let is_last = |value: &Value| match value {
            Value::Pair(pair) => Rc::strong_count(pair) == 1,
            other => matches!(other, Value::Ref(_) | Value::Map(_) | Value::Procedure(_) | Value::Goal(_)),
        };
        if is_last(&self.head) || is_last(&self.tail) {
            recurse(|| (self.head, self.tail) = Default::default());
        }
    }
}

impl Drop for Cell {
    fn drop(&mut self) {
        // A pair sees to its own contents.
        if matches!(self.0.get_mut(), Value::Ref(_)) {
            recurse(|| *self.0.get_mut() = Value::Undef);
        }
    }
}

impl Drop for AtomMap {
    fn drop(&mut self) {
        recurse(|| self.0.clear());
    }
}

impl Drop for Procedure {
    fn drop(&mut self) {
        match self {
            Self::Constant(value) => recurse(|| *value = Value::Undef),
            Self::Partial(function, argument) => recurse(|| (*function, *argument) = Default::default()),
            _ => {}
        }
    }
}

impl FromIterator<(Atom, Value)> for AtomMap {
    fn from_iter<I: IntoIterator<Item = (Atom, Value)>>(entries: I) -> Self {
        Self(entries.into_iter().collect())
    }
}

impl Deref for Cell {
    type Target = RefCell<Value>;

    fn deref(&self) -> &RefCell<Value> {
        &self.0
    }
}

impl Deref for AtomMap {
    type Target = BTreeMap<Atom, Value>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl DerefMut for AtomMap {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

impl From<BigInt> for Value {
    fn from(number: BigInt) -> Self {
        number.to_i64().map_or_else(|| Self::Big(Rc::new(number)), Self::Int)
    }
}

impl Target {
    pub fn sort(self) -> Option<u8> {
        if let Self::Regular(sort) | Self::Bound(sort) = self { Some(sort) } else { None }
    }

    pub fn of(binder: mm0_library::Type) -> Self {
        if binder.bound { Self::Bound(binder.sort) } else { Self::Regular(binder.sort) }
    }
}

/// The items of a list. What is left after them is its tail.
pub struct Items(pub Value);

impl Iterator for Items {
    type Item = Value;

    fn next(&mut self) -> Option<Value> {
        let pair = self.0.as_pair()?;
        self.0 = pair.tail.clone();
        Some(pair.head.clone())
    }
}

impl Value {
    pub fn atom(atom: Atom) -> Self {
        Self::Atom(atom, 0)
    }

    pub fn string(bytes: impl Into<Vec<u8>>) -> Self {
        Self::String(Rc::new(bytes.into()))
    }

    pub fn procedure(procedure: Procedure) -> Self {
        Self::Procedure(Rc::new(procedure))
    }

    pub fn reference(contents: Self) -> Self {
        Self::Ref(Rc::new(Cell(RefCell::new(contents))))
    }

    pub fn goal(statement: Self, at: Position) -> Self {
        Self::Goal(Rc::new(Pair { head: statement, tail: Self::Nil, at }))
    }

    pub fn cons(at: Position, head: Self, tail: Self) -> Self {
        Self::Pair(Rc::new(Pair { head, tail, at }))
    }

    pub fn list<I: IntoIterator<Item = Self, IntoIter: DoubleEndedIterator>>(items: I) -> Self {
        Self::list_at(0, items, Self::Nil)
    }

    pub fn list_at<I: IntoIterator<Item = Self, IntoIter: DoubleEndedIterator>>(
        at: Position,
        items: I,
        tail: Self,
    ) -> Self {
        items.into_iter().rfold(tail, |tail, head| Self::cons(at, head, tail))
    }

    /// The value behind all references.
    #[inline]
    pub fn resolve(&self) -> Self {
        let Self::Ref(cell) = self else { return self.clone() };
        let mut value = cell.borrow().clone();
        while let Self::Ref(cell) = value {
            value = cell.borrow().clone();
        }
        value
    }

    /// The last reference of a chain.
    pub fn cell(&self) -> Option<Rc<Cell>> {
        let Self::Ref(first) = self else { return None };
        let mut cell = first.clone();
        loop {
            let Self::Ref(next) = cell.borrow().clone() else { break };
            cell = next;
        }
        Some(cell)
    }

    pub fn as_pair(&self) -> Option<Rc<Pair>> {
        match self {
            Self::Pair(pair) => Some(pair.clone()),
            Self::Ref(_) => self.resolve().as_pair(),
            _ => None,
        }
    }

    pub fn as_atom(&self) -> Option<Atom> {
        match self {
            Self::Atom(atom, _) => Some(*atom),
            Self::Ref(_) => self.resolve().as_atom(),
            _ => None,
        }
    }

    pub fn as_integer(&self) -> Option<BigInt> {
        match self.resolve() {
            Self::Int(number) => Some(number.into()),
            Self::Big(number) => Some((*number).clone()),
            _ => None,
        }
    }

    pub fn is_function(&self) -> bool {
        matches!(self.resolve(), Self::Procedure(own) if !matches!(*own, Procedure::Syntax(form) if form != atom::BEGIN))
    }

    pub fn is_truthy(&self) -> bool {
        match self {
            Self::Ref(_) => self.resolve().is_truthy(),
            _ => !matches!(self, Self::Bool(false)),
        }
    }

    pub fn is_defined(&self) -> bool {
        !matches!(self.resolve(), Self::Undef)
    }

    pub fn items(&self) -> Items {
        Items(self.clone())
    }

    /// The items of a proper list. One that a reference has tied into a circle counts as not proper.
    pub fn to_vec(&self) -> Option<Vec<Self>> {
        let mut items = self.items();
        let all = items.by_ref().take(1 << 24).collect();
        matches!(items.0.resolve(), Self::Nil).then_some(all)
    }

    /// The atom at the head of a list, or an atom by itself, and the rest of the list.
    pub fn as_application(&self) -> Option<(Atom, Self)> {
        match self.resolve() {
            Self::Atom(atom, _) => Some((atom, Self::Nil)),
            Self::Pair(pair) => Some((pair.head.as_atom()?, pair.tail.clone())),
            _ => None,
        }
    }

    pub fn position(&self) -> Position {
        match self.resolve() {
            Self::Atom(_, at) | Self::Formula(at, _) | Self::Metavariable(_, at) => at,
            Self::Pair(pair) | Self::Goal(pair) => pair.at,
            _ => 0,
        }
    }

    pub fn moved_to(&self, at: Position) -> Self {
        match self {
            Self::Atom(atom, _) => Self::Atom(*atom, at),
            Self::Pair(pair) => Self::cons(at, pair.head.clone(), pair.tail.clone()),
            Self::Goal(goal) => Self::goal(goal.head.clone(), at),
            other => other.clone(),
        }
    }
}
