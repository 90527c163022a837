//! A failure, as data for the command line to show.

use crate::characters::{character_at, is_invisible, visible};
use std::borrow::Cow;
use std::ops::Range;
use std::path::{Path, PathBuf};

pub type Result<T = ()> = std::result::Result<T, Box<Diagnostic>>;

/// The values are the verifier's exit codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Invalid = 1,
    UsageOrIo = 2,
    Sorry = 3,
    Limit = 4,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub status: Status,
    pub message: String,
    pub file: Option<PathBuf>,
    /// Where in a text file.
    pub place: Option<Place>,
    /// Where in a binary file.
    pub offset: Option<usize>,
    pub declaration: Option<String>,
    /// Labelled facts, such as what was expected and what was found.
    pub details: Vec<(Cow<'static, str>, String)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    /// Both count from one. The column counts characters.
    pub line: usize,
    pub column: usize,
    /// The line or, if that is long, the part around the place.
    pub excerpt: String,
    /// The bytes of `excerpt` to point at.
    pub mark: Range<usize>,
}

impl Diagnostic {
    pub fn new(status: Status, message: impl Into<String>) -> Box<Self> {
        let message = message.into();
        Box::new(Self {
            status,
            message,
            file: None,
            place: None,
            offset: None,
            declaration: None,
            details: Vec::new(),
        })
    }

    pub fn invalid(message: impl Into<String>) -> Box<Self> {
        Self::new(Status::Invalid, message)
    }

    pub fn limit(message: impl AsRef<str>) -> Box<Self> {
        Self::new(Status::Limit, format!("limit: {}", message.as_ref()))
    }

    pub fn io(verb: &str, path: &Path, error: &std::io::Error) -> Box<Self> {
        Self::new(Status::UsageOrIo, format!("cannot {verb} {}: {error}", path.display()))
    }

    /// Names the file, unless one is named already.
    pub fn in_file(mut self: Box<Self>, path: &Path) -> Box<Self> {
        self.file.get_or_insert_with(|| path.into());
        self
    }

    pub fn at_offset(mut self: Box<Self>, offset: usize) -> Box<Self> {
        self.offset.get_or_insert(offset);
        self
    }

    pub fn in_text(mut self: Box<Self>, text: &[u8], span: Range<usize>) -> Box<Self> {
        self.place = Some(Place::new(text, span));
        self
    }

    pub fn in_declaration(mut self: Box<Self>, name: &str) -> Box<Self> {
        self.declaration = Some(name.into());
        self
    }

    pub fn with(mut self: Box<Self>, label: &'static str, value: impl Into<String>) -> Box<Self> {
        self.details.push((label.into(), value.into()));
        self
    }

    pub fn with_note(mut self: Box<Self>, note: Option<String>) -> Box<Self> {
        self.details.extend(note.map(|note| ("note".into(), note)));
        self
    }
}

impl Place {
    fn new(text: &[u8], span: Range<usize>) -> Self {
        const CONTEXT: usize = 70;
        let start_of = |offset| character_at(text, offset).start;
        // The end of the file is shown at the end of its last line.
        let at = start_of(span.start.min(text.strip_suffix(b"\n").unwrap_or(text).len()));
        let start = memchr::memrchr(b'\n', &text[..at]).map_or(0, |newline| newline + 1);
        let end = memchr::memchr(b'\n', &text[at..]).map_or(text.len(), |length| at + length);
        let mut mark_end = span.end.clamp(at, end.min(at + CONTEXT));
        if mark_end > at {
            mark_end = character_at(text, mark_end - 1).end;
        }
        let from = start_of(start.max(at.saturating_sub(CONTEXT)));
        let to = start_of(end.min(mark_end + CONTEXT));
        let before = [if from > start { "..." } else { "" }, &visible(&text[from..at])].concat();
        // A mark needs something to stand under.
        let marked = visible(&text[at..mark_end]).replace(is_invisible, "\u{FFFD}");
        let after = visible(&text[mark_end..to]) + if to < end { "..." } else { "" };
        Self {
            line: 1 + memchr::memchr_iter(b'\n', &text[..start]).count(),
            column: 1 + String::from_utf8_lossy(&text[start..at]).chars().count(),
            mark: before.len()..before.len() + marked.len(),
            excerpt: before + &marked + &after,
        }
    }
}
