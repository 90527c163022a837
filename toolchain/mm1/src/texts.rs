//! The texts that a compiler has read, and what they declare.

use crate::{Compiler, Source};
use mm0_library::Item;

impl Compiler {
    /// Each after those that it imports, so the last is the file that was checked.
    pub fn texts(&self) -> impl Iterator<Item = &Source> {
        let sources = &self.session.sources;
        sources.imported.iter().map(|(_, source)| &**source).chain([&*sources.own])
    }

    /// Each name and whether it is a sort's, in the order in which the texts declared them.
    pub fn declared_names(&self) -> impl Iterator<Item = (&str, bool)> {
        let library = &self.session.library;
        library.order.iter().map(|&item| (library.name(item), matches!(item, Item::Sort(_))))
    }
}
