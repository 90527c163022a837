//! The files that declarations come from, and links to their lines.

use crate::Page;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};
use std::path::Path;

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

pub struct Source {
    /// The path to show.
    pub label: String,
    pub text: String,
    pub access: Access,
    /// The library need not have them all.
    pub declarations: Vec<Declared>,
}

/// Where a reader finds the text of a source.
pub enum Access {
    /// In the site.
    Copied,
    Address(String),
    Withheld,
}

/// A declaration goes by its name, which stays the same in an excerpt.
pub struct Declared {
    pub name: String,
    pub is_sort: bool,
    pub line: usize,
    /// How many were declared before it, in any source.
    pub turn: usize,
}

/// A line, counted from one, of one of the plan's sources.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Origin {
    pub source: usize,
    pub line: usize,
}

impl Access {
    /// `path` is relative to the web address `folder`.
    pub fn on_the_web(folder: &str, path: &Path) -> Self {
        let file = percent_encode(path.as_os_str().as_encoded_bytes(), ESCAPED);
        Self::Address(format!("{}/{file}", folder.trim_end_matches('/')))
    }
}

impl Source {
    /// That of its label. It is empty or ends in a slash.
    pub(crate) fn folder(&self) -> &str {
        &self.label[..self.label.rfind('/').map_or(0, |slash| slash + 1)]
    }
}

impl Page<'_> {
    /// The line is named as GitHub and GitLab do it.
    pub fn source_address(self, Origin { source, line }: Origin) -> Option<String> {
        Some(format!("{}#L{line}", self.source_page_address(source, line)?))
    }

    /// The address of the page that has a line.
    pub fn source_page_address(self, source: usize, line: usize) -> Option<String> {
        match &self.site.plan.sources[source].access {
            Access::Address(address) => Some(address.clone()),
            _ => Some(self.address(&self.site.transcripts[source].as_ref()?.file_with(line))),
        }
    }
}
