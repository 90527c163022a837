//! The texts that a compiler has read.

use crate::{Compiler, Source};

impl Compiler {
    /// Each after those that it imports, so the last is the file that was checked.
    pub fn texts(&self) -> impl Iterator<Item = &Source> {
        let sources = &self.session.sources;
        sources.imported.iter().map(|(_, source)| &**source).chain([&*sources.own])
    }
}
