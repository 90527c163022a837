//! Decides at which line of which source each declaration is listed.

use crate::source::{Declared, Origin, Source};
use foldhash::HashMap;
use mm0_library::{Item, Library};

#[derive(Clone, Copy)]
pub struct Entry {
    pub item: Item,
    /// Its place in the library's order, from one.
    pub number: usize,
    pub origin: Option<Origin>,
    pub filed_at: Option<Origin>,
}

#[derive(Clone, Copy)]
struct Places {
    origin: Origin,
    filed_at: Origin,
}

/// By folder, file and line. The library's own order may go back and forth between files.
pub fn entries(library: &Library, sources: &[Source]) -> Vec<Entry> {
    let places = places(sources);
    let entry = |(number, &item): (usize, &Item)| {
        let places = places.get(&(library.name(item), matches!(item, Item::Sort(_))));
        Entry { item, number, origin: places.map(|own| own.origin), filed_at: places.map(|own| own.filed_at) }
    };
    let mut entries: Vec<_> = (1..).zip(&library.order).map(entry).collect();

    // A lemma that no source has goes with the next declaration that one has, or else with the last.
    let mut next = entries.iter().rev().find_map(|entry| entry.filed_at);
    for entry in entries.iter_mut().rev() {
        next = entry.filed_at.or(next);
        entry.filed_at = next;
    }

    let mut first_of_folder = HashMap::default();
    let rank = |(number, source)| *first_of_folder.entry(Source::folder(source)).or_insert(number);
    let folder_ranks: Vec<usize> = sources.iter().enumerate().map(rank).collect();
    entries.sort_by_key(|entry| entry.filed_at.map(|place| (folder_ranks[place.source], place)));
    entries
}

/// By name, and whether that is a sort's.
///
/// What a Lisp function declares has its origin in that function. It goes with what was declared just before it.
fn places(sources: &[Source]) -> HashMap<(&str, bool), Places> {
    let mut all: Vec<(usize, &Declared)> = Vec::new();
    for (number, source) in sources.iter().enumerate() {
        all.extend(source.declarations.iter().map(|declared| (number, declared)));
    }
    all.sort_by_key(|(_, declared)| declared.turn);
    let lines: Vec<Vec<&str>> = sources.iter().map(|source| source.text.lines().collect()).collect();
    let mut places = HashMap::default();
    let mut previous = Origin { source: 0, line: 0 };
    for (source, declared) in all {
        let origin = Origin { source, line: declared.line };
        let is_written = || lines[source].get(declared.line - 1).is_some_and(|line| line.contains(&declared.name));
        let filed_at = if origin >= previous || is_written() { origin } else { previous };
        places.insert((&*declared.name, declared.is_sort), Places { origin, filed_at });
        previous = filed_at;
    }
    places
}
