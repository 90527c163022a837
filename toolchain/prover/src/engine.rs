//! The state of one proof or definition, its failures, and its limit on work.

use crate::arithmetic::Arithmetic;
use crate::logic::{Proofs, Statements};
use crate::lower::Lemmas;
use crate::rewriting::Tables;
use crate::script::Place;
use crate::terms::{Symbols, Terms};
use mm0_library::{Item, Library, Term, Theorem};

/// How a declaration takes part in automation.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Tag {
    /// A rewrite rule for `simp`, one that even `simp only` has, and one for closed terms in `eval`.
    Simp,
    Basic,
    Eval,
    /// A fact that `omega` gets about each term of some shape.
    Bound,
    /// These two are defs that `eval` does not unfold.
    Constructor,
    Opaque,
}

impl Tag {
    pub const ALL: [(&str, Self); 6] = [
        ("simp", Self::Simp),
        ("basic", Self::Basic),
        ("eval", Self::Eval),
        ("bound", Self::Bound),
        ("constructor", Self::Constructor),
        ("opaque", Self::Opaque),
    ];
}

/// The compiler.
pub trait Host {
    fn library(&self) -> &Library;
    fn find(&self, name: &str) -> Option<Item>;
    /// The names of declarations that are close to one that is unknown.
    fn similar(&self, _name: &str) -> String {
        String::new()
    }
    /// These two refuse a name that is taken. A theorem named `_` gets a new one.
    fn add_term(&mut self, term: Term, is_abstract: bool, at: Place) -> std::result::Result<u32, String>;
    fn add_theorem(&mut self, theorem: Theorem, at: Place) -> std::result::Result<u32, String>;
    fn tagged(&self, tag: Tag) -> Vec<Item>;
    fn tag(&mut self, item: Item, tag: Tag);
    /// Why the work has to stop, if it does.
    fn interruption(&self) -> Option<String> {
        None
    }
    /// The width of a line, and whether an editor wants the goal at each step.
    fn width(&self) -> usize {
        80
    }
    fn wants_goals(&self) -> bool {
        false
    }
    fn note_goal(&mut self, _at: Place, _text: String) {}
}

#[derive(Debug)]
pub struct Failure {
    pub at: Place,
    pub message: String,
    pub details: Vec<(&'static str, String)>,
    /// The goal may be true, but takes more than is allowed.
    pub is_limit: bool,
    /// No other way to the goal is tried.
    pub(crate) is_fatal: bool,
}

pub type Result<T = ()> = std::result::Result<T, Box<Failure>>;

pub fn failure(message: impl Into<String>) -> Box<Failure> {
    Box::new(Failure { at: 0, message: message.into(), details: Vec::new(), is_limit: false, is_fatal: false })
}

pub fn limit(message: impl Into<String>) -> Box<Failure> {
    Box::new(Failure { is_limit: true, ..*failure(message) })
}

pub fn fail<T>(message: impl Into<String>) -> Result<T> {
    Err(failure(message))
}

impl Failure {
    pub(crate) fn with(mut self: Box<Self>, label: &'static str, text: String) -> Box<Self> {
        self.details.push((label, text));
        self
    }

    /// Places it, unless it has a place.
    pub(crate) fn at(mut self: Box<Self>, at: Place) -> Box<Self> {
        self.at = if self.at == 0 { at } else { self.at };
        self
    }

    pub(crate) fn fatal(mut self: Box<Self>) -> Box<Self> {
        self.is_fatal = true;
        self
    }
}

/// Nothing, for a failure after which something else may be tried.
pub fn attempt<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(failure) if failure.is_fatal => Err(failure),
        other => Ok(other.ok()),
    }
}

pub struct Engine<'h> {
    pub host: &'h mut dyn Host,
    pub symbols: Symbols,
    pub terms: Terms,
    pub proofs: Proofs,
    pub statements: Statements,
    pub tables: Tables,
    pub arithmetic: Arithmetic,
    pub lemmas: Lemmas,
    /// The goals that have failed so far, and where the whole work was asked for.
    pub failures: Vec<Failure>,
    pub place: Place,
    fuel: u64,
    ticks: u32,
}

impl<'h> Engine<'h> {
    pub fn run<T>(
        host: &'h mut dyn Host,
        place: Place,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> std::result::Result<T, Vec<Failure>> {
        let symbols = Symbols::find(host).map_err(|failure| vec![*failure.at(place)])?;
        let (terms, proofs, statements, tables, arithmetic, lemmas, failures) = Default::default();
        let (fuel, ticks) = (u64::MAX, 0);
        let mut engine =
            Self { host, symbols, terms, proofs, statements, tables, arithmetic, lemmas, failures, place, fuel, ticks };
        match work(&mut engine) {
            Ok(result) if engine.failures.is_empty() => Ok(result),
            result => Err(engine.failures.into_iter().chain(result.err().map(|failure| *failure.at(place))).collect()),
        }
    }

    pub fn library(&self) -> &Library {
        self.host.library()
    }

    /// Work is counted, not timed, so that a proof does not depend on the machine.
    pub fn spend(&mut self, work: usize) -> Result {
        self.ticks = self.ticks.wrapping_add(1);
        if let Some(cause) = self.ticks.is_multiple_of(256).then(|| self.host.interruption()).flatten() {
            return Err(limit(cause).fatal());
        }
        self.fuel = self.fuel.saturating_sub(work as u64);
        if self.fuel == 0 { Err(limit("this reaches its work limit")) } else { Ok(()) }
    }

    /// Allows at most this much of the work that is left.
    pub fn limited<T>(&mut self, most: u64, work: impl FnOnce(&mut Self) -> T) -> T {
        let kept = self.fuel.saturating_sub(most);
        self.fuel -= kept;
        let result = work(self);
        self.fuel += kept;
        result
    }

    /// For lemmas that are made once, so that it does not matter which proof needs them first.
    pub fn unlimited<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let fuel = std::mem::replace(&mut self.fuel, u64::MAX);
        let result = work(self);
        self.fuel = fuel;
        result
    }
}
