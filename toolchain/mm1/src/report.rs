//! Positions in the sources, failures, and the messages that they become.

use mm0_library::{Diagnostic, Status};
use std::path::PathBuf;
use std::rc::Rc;

/// An offset into all sources laid end to end. Zero is nowhere.
pub type Position = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
    Info,
}

pub struct Message {
    pub severity: Severity,
    pub diagnostic: Box<Diagnostic>,
}

pub struct Fault {
    pub at: Position,
    pub diagnostic: Box<Diagnostic>,
    /// The calls that were open, innermost first.
    pub trace: Vec<Position>,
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

pub fn fail<T>(at: Position, message: impl Into<String>) -> Outcome<T> {
    Err(fault(at, message))
}

impl From<Box<Diagnostic>> for Escape {
    fn from(diagnostic: Box<Diagnostic>) -> Self {
        Self::Fault(Box::new(Fault { at: 0, diagnostic, trace: Vec::new() }))
    }
}

impl Escape {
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
            fault.diagnostic.details.push((label, value.into()));
        }
        self
    }

    /// Notes that it leaves the call at `at`.
    pub fn leaving(mut self, at: Position) -> Self {
        if let Self::Fault(fault) = &mut self
            && ![0, at].contains(&fault.at)
            && fault.trace.len() < 8
            && fault.trace.last() != Some(&at)
        {
            fault.trace.push(at);
        }
        self.at(at)
    }
}

pub struct Source {
    pub path: PathBuf,
    pub text: Vec<u8>,
    pub base: Position,
}

#[derive(Default)]
pub struct Reports {
    pub sources: Vec<Rc<Source>>,
    pub messages: Vec<Message>,
    pub hidden: Vec<Severity>,
    pub failed: bool,
    /// The name of the declaration being read.
    pub declaration: Option<String>,
    /// The messages of each severity so far.
    counts: [usize; 3],
}

/// An endless loop that prints would otherwise fill memory, and take minutes to show.
const MOST_MESSAGES: usize = 10_000;

impl Reports {
    pub fn add_source(&mut self, path: PathBuf, text: Vec<u8>) -> Outcome<Rc<Source>> {
        let base = self.sources.last().map_or(1, |last| last.base as usize + last.text.len() + 1);
        if base + text.len() >= 1 << 31 {
            return Err(Diagnostic::limit("more than 2 GiB of sources").into());
        }
        Ok(self.sources.push_mut(Rc::new(Source { path, text, base: base as Position })).clone())
    }

    pub fn source(&self, at: Position) -> Option<&Rc<Source>> {
        self.sources[..self.sources.partition_point(|source| source.base <= at)].last()
    }

    fn place(&self, diagnostic: Box<Diagnostic>, at: Position) -> Box<Diagnostic> {
        let Some(source) = self.source(at).filter(|_| diagnostic.file.is_none()) else { return diagnostic };
        let start = ((at - source.base) as usize).min(source.text.len());
        let length = source.text[start..].iter().take_while(|byte| !b" \n()[]{};$".contains(byte)).count();
        diagnostic.in_file(&source.path).in_text(&source.text, start..start + length.max(1))
    }

    pub fn say(&mut self, severity: Severity, at: Position, message: impl Into<String>) {
        self.add(severity, fault(at, message));
    }

    pub fn add(&mut self, severity: Severity, escape: Escape) {
        let Escape::Fault(fault) = escape else {
            return self.say(severity, 0, "a match continuation was called after its clause had ended");
        };
        self.failed |= severity == Severity::Error;
        let count = &mut self.counts[severity as usize];
        if self.hidden.contains(&severity) || *count > MOST_MESSAGES {
            return;
        }
        *count += 1;
        if *count > MOST_MESSAGES {
            let diagnostic =
                Diagnostic::invalid(format!("messages of this kind after the first {MOST_MESSAGES} are left out"));
            return self.messages.push(Message { severity, diagnostic });
        }
        let mut diagnostic = self.place(fault.diagnostic, fault.at);
        let call = |&at: &Position| {
            let call = self.place(Diagnostic::new(Status::Invalid, ""), at);
            let (file, place) = call.file.zip(call.place)?;
            Some(format!("{}:{}:{}", file.display(), place.line, place.column))
        };
        let trace: Vec<_> = fault.trace.iter().filter_map(call).collect();
        diagnostic.details.extend((!trace.is_empty()).then(|| ("called from", trace.join("\n"))));
        diagnostic.declaration = self.declaration.clone().filter(|_| severity != Severity::Info);
        self.messages.push(Message { severity, diagnostic });
    }
}
