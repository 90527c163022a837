//! Failures, and the messages that they become.

use crate::session::Session;
use crate::source::Location;
pub use crate::source::Position;
use mm0_library::{Diagnostic, Status};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
    Info,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message {
    pub severity: Severity,
    pub diagnostic: Box<Diagnostic>,
    /// For an editor: its place, the calls that led there, and last the statement of the checked file that it came from.
    pub trail: Vec<Location>,
}

impl Message {
    pub fn new(severity: Severity, diagnostic: Box<Diagnostic>) -> Self {
        Self { severity, diagnostic, trail: Vec::new() }
    }
}

#[derive(Clone)]
pub struct Fault {
    pub at: Position,
    pub diagnostic: Box<Diagnostic>,
    /// The calls that were open, innermost first.
    pub trace: Vec<Position>,
    pub takes_trace: bool,
}

/// Why evaluation does not return.
pub enum Escape {
    Fault(Box<Fault>),
    /// The continuation of the `match` clause with this number was called.
    NextClause(u64),
}

pub type Outcome<T = ()> = Result<T, Escape>;

/// A fault at position zero is placed at the innermost call.
pub fn fault(at: Position, message: impl Into<String>) -> Escape {
    Escape::from(Diagnostic::invalid(message)).at(at)
}

/// The input may be right, but takes more than is allowed.
pub fn limit(at: Position, message: impl Into<String>) -> Escape {
    Escape::from(Diagnostic::new(Status::Limit, message)).at(at)
}

pub fn fail<T>(at: Position, message: impl Into<String>) -> Outcome<T> {
    Err(fault(at, message))
}

impl From<Box<Diagnostic>> for Escape {
    fn from(diagnostic: Box<Diagnostic>) -> Self {
        Self::Fault(Box::new(Fault { at: 0, diagnostic, trace: Vec::new(), takes_trace: true }))
    }
}

impl Escape {
    pub fn into_fault(self) -> Fault {
        match self {
            Self::Fault(fault) => *fault,
            Self::NextClause(_) => fault(0, "a match continuation was called after its clause had ended").into_fault(),
        }
    }

    /// Places it, unless it has a place.
    pub fn at(mut self, at: Position) -> Self {
        if let Self::Fault(fault) = &mut self
            && fault.at == 0
        {
            fault.at = at;
        }
        self
    }

    pub fn with(mut self, label: &'static str, value: impl Into<String>) -> Self {
        if let Self::Fault(fault) = &mut self {
            fault.diagnostic.details.push((label.into(), value.into()));
        }
        self
    }

    /// For a fault whose own place says all.
    pub fn untraced(mut self) -> Self {
        if let Self::Fault(fault) = &mut self {
            fault.takes_trace = false;
        }
        self
    }

    /// Notes that it leaves the call at `at`.
    pub fn leaving(mut self, at: Position) -> Self {
        if let Self::Fault(fault) = &mut self
            && ![0, at].contains(&fault.at)
            && fault.trace.len() < 8
            && fault.takes_trace
            && fault.trace.last() != Some(&at)
        {
            fault.trace.push(at);
        }
        self.at(at)
    }
}

pub struct Report {
    pub severity: Severity,
    pub fault: Fault,
}

#[derive(Default)]
pub struct Reports {
    pub all: Vec<Report>,
    pub tally: Tally,
    /// The name of the declaration being read.
    pub declaration: Option<String>,
}

/// The arrays have an entry for each severity.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub failed: bool,
    pub is_hidden: [bool; 3],
    pub is_untraced: [bool; 3],
    pub counts: [usize; 3],
    /// Hidden ones too.
    errors: usize,
}

impl Tally {
    pub fn has_many_errors(&self) -> bool {
        self.errors > 100
    }
}

/// An endless loop that prints would otherwise fill memory, and take minutes to show.
const MOST_MESSAGES: usize = 10_000;

impl Reports {
    pub fn say(&mut self, severity: Severity, at: Position, message: impl Into<String>) {
        self.add(severity, fault(at, message));
    }

    /// Places it at `at`, unless it has a place.
    pub fn error(&mut self, at: Position, escape: Escape) {
        self.add(Severity::Error, Escape::Fault(Box::new(escape.into_fault())).at(at));
    }

    pub fn add(&mut self, severity: Severity, escape: Escape) {
        let (tally, mut own) = (&mut self.tally, escape.into_fault());
        tally.failed |= severity == Severity::Error;
        tally.errors += usize::from(severity == Severity::Error);
        let count = &mut tally.counts[severity as usize];
        if tally.is_hidden[severity as usize] || *count > MOST_MESSAGES {
            return;
        }
        *count += 1;
        own.trace.retain(|_| !tally.is_untraced[severity as usize]);
        if severity != Severity::Info && own.diagnostic.declaration.is_none() {
            own.diagnostic.declaration.clone_from(&self.declaration);
        }
        if *count > MOST_MESSAGES {
            own = fault(0, format!("messages of this kind after the first {MOST_MESSAGES} are left out")).into_fault();
        }
        self.all.push(Report { severity, fault: own });
    }
}

impl Session {
    pub fn message(&self, index: usize, statement: Position) -> Message {
        let Report { severity, fault } = &self.reports.all[index];
        let trail = [&fault.at].into_iter().chain(&fault.trace).chain([&statement]);
        let trail = trail.filter_map(|&at| self.sources.locate(at)).collect();
        Message { severity: *severity, diagnostic: self.place(fault), trail }
    }

    /// The diagnostic with its file, its excerpt and its trace.
    pub fn place(&self, fault: &Fault) -> Box<Diagnostic> {
        let mut diagnostic = self.put_at(fault.diagnostic.clone(), fault.at);
        let trace: Vec<_> = fault.trace.iter().map(|&at| self.describe_position(at)).collect();
        diagnostic.details.extend((!trace.is_empty()).then(|| ("called from".into(), trace.join("\n"))));
        diagnostic
    }

    pub fn put_at(&self, diagnostic: Box<Diagnostic>, at: Position) -> Box<Diagnostic> {
        match self.sources.find(at) {
            Some((source, _)) if source.text.is_empty() => diagnostic.in_file(&source.path),
            Some((source, offset)) => {
                let (earlier_lines, start) = source.line_of(offset);
                let token = source.token(offset);
                let span = token.start - start..token.end - start;
                let mut diagnostic = diagnostic.in_file(&source.path).in_text(&source.text[start..], span);
                diagnostic.place.iter_mut().for_each(|place| place.line += earlier_lines);
                diagnostic
            }
            None => diagnostic,
        }
    }

    pub fn describe_position(&self, at: Position) -> String {
        let Diagnostic { file, place, .. } = *self.put_at(Diagnostic::invalid(""), at);
        let place = place.map(|place| format!(":{}:{}", place.line, place.column));
        format!("{}{}", file.unwrap_or_default().display(), place.unwrap_or_default())
    }
}
