//! The state of one proof or definition, its failures, and its limit on work.

use crate::arithmetic::Arithmetic;
use crate::logic::{Proofs, Statements};
use crate::lower::Lemmas;
use crate::rewriting::Tables;
use crate::script::{Goal, Moment, Place, Transcript, View};
use crate::terms::{Symbols, Terms};
use mm0_library::{Item, Library, Term, Theorem};
use std::rc::Rc;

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
    /// A def that reads or sets a field of a record.
    Field,
}

impl Tag {
    pub const ALL: [(&str, Self); 7] = [
        ("simp", Self::Simp),
        ("basic", Self::Basic),
        ("eval", Self::Eval),
        ("bound", Self::Bound),
        ("constructor", Self::Constructor),
        ("opaque", Self::Opaque),
        ("field", Self::Field),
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
    /// Whether a theorem is only a spec's word for one that has been proved, or is being proved.
    fn is_replaced(&self, _theorem: u32) -> bool {
        false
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
    fn note_goal(&mut self, _moment: Moment, _at: Place, _view: Rc<View>) {}
    fn warn(&mut self, _warning: Failure) {}
}

#[derive(Debug)]
pub struct Failure {
    pub at: Place,
    pub message: String,
    pub details: Vec<(&'static str, String)>,
    /// The goal may be true, but takes more than is allowed.
    pub is_limit: bool,
    /// The goal is known to be false.
    pub(crate) is_refuted: bool,
    /// No other way to the goal is tried.
    pub(crate) is_fatal: bool,
}

pub type Result<T = ()> = std::result::Result<T, Box<Failure>>;

pub fn failure(message: impl Into<String>) -> Box<Failure> {
    Box::new(Failure {
        at: 0,
        message: message.into(),
        details: Vec::new(),
        is_limit: false,
        is_refuted: false,
        is_fatal: false,
    })
}

pub fn limit(message: impl Into<String>) -> Box<Failure> {
    Box::new(Failure { is_limit: true, ..*failure(message) })
}

pub const MORE_EFFORT: &str = "(effort 10 STEP) allows a step ten times the work";

pub fn work_limit() -> Box<Failure> {
    limit("this reaches its work limit").with("help", MORE_EFFORT.into())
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
    pub transcript: Transcript,
    /// Those of the steps that `try` or `repeat` is trying, and how often the second has.
    pub goals_left: Vec<Goal>,
    pub repetitions: u64,
    /// The factor on each limit.
    pub effort: u64,
    /// Whether to rewrite and match only as the first release did, and whether anything else has been done.
    pub is_modest: bool,
    pub has_used_gains: bool,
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
        let mut engine = Self {
            host,
            symbols,
            terms: Terms::default(),
            proofs: Proofs::default(),
            statements: Statements::default(),
            tables: Tables::default(),
            arithmetic: Arithmetic::default(),
            lemmas: Lemmas::default(),
            failures: Vec::new(),
            place,
            transcript: Transcript::default(),
            goals_left: Vec::new(),
            repetitions: 0,
            effort: 1,
            is_modest: false,
            has_used_gains: false,
            fuel: u64::MAX,
            ticks: 0,
        };
        let result = work(&mut engine);
        engine.hand_over_transcript();
        match result {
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
        if self.fuel == 0 { Err(work_limit()) } else { Ok(()) }
    }

    /// Allows at most this much of the work that is left.
    pub fn limited<T>(&mut self, most: u64, work: impl FnOnce(&mut Self) -> T) -> T {
        let kept = self.fuel.saturating_sub(most.saturating_mul(self.effort));
        self.fuel -= kept;
        let result = work(self);
        self.fuel += kept;
        result
    }

    pub fn work_left(&self) -> u64 {
        self.fuel
    }

    /// For work that the first release did not do at all, and so may use whatever has been gained since.
    pub fn boldly<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let is_modest = std::mem::take(&mut self.is_modest);
        let has_used_gains = self.has_used_gains;
        let result = work(self);
        self.is_modest = is_modest;
        self.has_used_gains = has_used_gains;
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
