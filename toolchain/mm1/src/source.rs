//! The texts that a session has read, and positions in them.

use crate::reader::Reader;
use mm0_library::characters::character_at;
use mm0_library::source::File;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

/// Zero is nowhere. The imported texts are laid end to end from one, and the session's own starts at `OWN`.
pub type Position = u32;

/// An edit to the session's own text moves no position in another.
pub const OWN: Position = 1 << 31;

#[derive(Default)]
pub struct Source {
    pub path: PathBuf,
    /// With LF line ends, spaces for tabs, and no byte-order mark.
    pub text: Vec<u8>,
    /// Where and why it cannot be read as text.
    pub flaw: Option<(usize, String)>,
    /// The offsets of its line feeds, once a message has needed them.
    line_ends: OnceLock<Vec<usize>>,
}

impl PartialEq for Source {
    fn eq(&self, other: &Self) -> bool {
        self.path == other.path && self.text == other.text && self.flaw == other.flaw
    }
}

impl Eq for Source {}

#[derive(Clone, PartialEq, Eq)]
pub struct Location {
    pub source: Arc<Source>,
    pub range: Range<usize>,
}

impl std::fmt::Debug for Location {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{}:{:?}", self.source.path.display(), self.range)
    }
}

impl Source {
    pub fn new(file: &File) -> Self {
        let mut source = Self::without_text(file.path.clone());
        match file.text() {
            Err(error) => source.flaw = Some((0, error.message)),
            Ok(text) if text.len() >= 1 << 30 => source.flaw = Some((0, "the file has 1 GiB or more".into())),
            Ok(text) => {
                // With such line ends, the first comment would hide the rest of the file.
                let cause = "a carriage return ends this line; use LF or CRLF";
                source.flaw = memchr::memchr(b'\r', &text).map(|offset| (offset, cause.into()));
                source.text = text.iter().map(|&byte| if byte == b'\t' { b' ' } else { byte }).collect();
            }
        }
        source
    }

    pub(crate) fn without_text(path: PathBuf) -> Self {
        Self { path, ..Self::default() }
    }

    /// How many lines come before that of an offset, and where that starts. The end of the text is in its last line.
    pub fn line_of(&self, offset: usize) -> (usize, usize) {
        let ends = self.line_ends.get_or_init(|| memchr::memchr_iter(b'\n', &self.text).collect());
        let earlier = ends.partition_point(|&end| end < offset && end + 1 < self.text.len());
        (earlier, ends[..earlier].last().map_or(0, |end| end + 1))
    }

    /// The names in its import statements, each with the path that it stands for.
    pub fn imports(self: &Arc<Self>) -> Vec<(Vec<u8>, PathBuf)> {
        let with_path = |name: Vec<u8>| {
            let path = self.import_path(&name);
            (name, path)
        };
        Reader::new(self.clone(), 0).imported_names().into_iter().map(with_path).collect()
    }

    pub(crate) fn import_path(&self, name: &[u8]) -> PathBuf {
        mm0_library::bundle::import_path(&self.path, &String::from_utf8_lossy(name))
    }

    /// A spec states theorems and defs without values.
    pub fn is_spec(&self) -> bool {
        File::extension(&self.path) == "mm0"
    }

    /// The token at an offset, with the bracket before it, or else one byte.
    pub fn token(&self, offset: usize) -> Range<usize> {
        let start = character_at(&self.text, offset.min(self.text.len())).start;
        let (rest, opened) = (&self.text[start..], usize::from(matches!(self.text.get(start), Some(b'(' | b'['))));
        let length = opened + rest[opened..].iter().take_while(|byte| !b" \n()[]{};$".contains(byte)).count();
        let length = length - usize::from(length > 1 && rest[length - 1] == b':');
        start..start + length.max(1)
    }
}

#[derive(Default)]
pub struct Sources {
    pub own: Arc<Source>,
    pub imported: Vec<(Position, Arc<Source>)>,
}

impl Sources {
    /// The text that has a position, and the offset in it.
    pub fn find(&self, at: Position) -> Option<(&Arc<Source>, usize)> {
        if at >= OWN {
            return Some((&self.own, (at - OWN) as usize));
        }
        let (base, source) = self.imported[..self.imported.partition_point(|(base, _)| *base <= at)].last()?;
        Some((source, (at - base) as usize))
    }

    /// The token at a position.
    pub fn locate(&self, at: Position) -> Option<Location> {
        self.find(at).map(|(source, offset)| Location { source: source.clone(), range: source.token(offset) })
    }

    /// Where the next imported text will start.
    pub fn end(&self) -> usize {
        self.imported.last().map_or(1, |(base, source)| *base as usize + source.text.len() + 1)
    }
}
