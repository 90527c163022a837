//! Puts the declarations in the order of their sources, and divides them into sections.

use crate::headings::{self, Heading, Headings};
use crate::source::{Origin, Source};
use foldhash::HashMap;
use mm0_library::{Item, Library};
use std::ops::Range;

/// More declarations than this without a heading are divided into topics.
const LONGEST_UNDIVIDED: usize = 250;
const SHORTEST_TOPIC: usize = 40;
/// In a large library the topics are longer, so that there are about this many at most.
const MOST_TOPICS: usize = 200;
const MOST_NAMES_IN_A_TITLE: usize = 4;

#[derive(Clone, Copy)]
pub struct Entry {
    pub item: Item,
    /// Its place in the library's order, from one.
    pub number: usize,
    pub origin: Option<Origin>,
    /// A lemma that no source has goes with the next declaration that one has.
    filed_at: Option<Origin>,
}

pub enum Title {
    /// One of the plan's sources.
    File(usize),
    Heading(String),
    /// Made up from what the section declares.
    Topic(String),
}

pub struct Section {
    pub title: Title,
    pub introduction: String,
    /// How many sections it is in.
    pub depth: usize,
    /// Its positions in the outline, with those of the sections in it.
    pub entries: Range<usize>,
}

pub struct Outline {
    pub entries: Vec<Entry>,
    /// Each before those in it. None is empty.
    pub sections: Vec<Section>,
    /// The first comment of the input.
    pub introduction: String,
}

impl Outline {
    pub fn new(library: &Library, sources: &[Source]) -> Self {
        let entries = entries(library, sources);
        let mut outline = Self { entries: Vec::new(), sections: Vec::new(), introduction: String::new() };
        let mut found: Vec<Headings> = sources.iter().map(|source| headings::find(&source.text)).collect();
        if let Some(input) = found.last_mut() {
            outline.introduction.clone_from(&input.introduction);
        }
        let mut divider = Divider { library, entries: &entries, sections: &mut outline.sections };
        let source_of = |entry: &Entry| entry.filed_at.map(|origin| origin.source);
        let mut start = 0;
        for file in entries.chunk_by(|first, second| source_of(first) == source_of(second)) {
            let range = start..start + file.len();
            start = range.end;
            match source_of(&file[0]) {
                None => divider.add_topics(range, 0),
                Some(source) if sources.len() == 1 => divider.add_headings(&found[source].all, range, 0),
                Some(source) => {
                    divider.add(Title::File(source), &found[source].introduction, range.clone(), 0);
                    divider.add_headings(&found[source].all, range, 1);
                }
            }
        }
        outline.entries = entries;
        outline
    }
}

/// By folder, file and line. The library's own order may go back and forth between files.
fn entries(library: &Library, sources: &[Source]) -> Vec<Entry> {
    let mut origins = HashMap::default();
    let mut first_of_folder = HashMap::default();
    let mut folder_ranks = Vec::new();
    for (number, source) in sources.iter().enumerate() {
        folder_ranks.push(*first_of_folder.entry(source.folder_and_name().0).or_insert(number));
        for declared in &source.declarations {
            origins.insert((&*declared.name, declared.is_sort), Origin { source: number, line: declared.line });
        }
    }
    let entry = |(number, &item): (usize, &Item)| {
        let origin = origins.get(&(library.name(item), matches!(item, Item::Sort(_)))).copied();
        Entry { item, number, origin, filed_at: origin }
    };
    let mut entries: Vec<_> = (1..).zip(&library.order).map(entry).collect();
    let mut next = entries.iter().rev().find_map(|entry| entry.origin);
    for entry in entries.iter_mut().rev() {
        next = entry.origin.or(next);
        entry.filed_at = next;
    }
    entries.sort_by_key(|entry| entry.filed_at.map(|Origin { source, line }| (folder_ranks[source], source, line)));
    entries
}

struct Divider<'a> {
    library: &'a Library,
    entries: &'a [Entry],
    sections: &'a mut Vec<Section>,
}

impl Divider<'_> {
    fn add(&mut self, title: Title, introduction: &str, entries: Range<usize>, depth: usize) {
        self.sections.push(Section { title, introduction: introduction.into(), depth, entries });
    }

    /// The entries are of one file.
    fn add_headings(&mut self, mut headings: &[Heading], range: Range<usize>, depth: usize) {
        let entries = &self.entries[range.clone()];
        let start_of = |headings: &[Heading]| {
            let line = headings.first().map_or(usize::MAX, |heading| heading.line);
            range.start + entries.partition_point(|entry| entry.filed_at.is_some_and(|origin| origin.line < line))
        };
        self.add_topics(range.start..start_of(headings), depth);
        while let [heading, later @ ..] = headings {
            let (inner, rest) = later.split_at(later.iter().take_while(|next| next.rank > heading.rank).count());
            let own = start_of(headings)..start_of(rest);
            if !own.is_empty() {
                self.add(Title::Heading(heading.title.clone()), &heading.introduction, own.clone(), depth);
                self.add_headings(inner, own, depth + 1);
            }
            headings = rest;
        }
    }

    /// A new term or def tends to start a new subject.
    fn add_topics(&mut self, range: Range<usize>, depth: usize) {
        if range.len() <= LONGEST_UNDIVIDED {
            return;
        }
        let shortest = SHORTEST_TOPIC.max(self.entries.len() / MOST_TOPICS);
        let longest = LONGEST_UNDIVIDED.max(4 * shortest);
        let entries = self.entries;
        let is_term = |position: usize| matches!(entries[position].item, Item::Term(_));
        let mut start = range.start;
        while start < range.end {
            let limit = range.end.min(start + longest);
            let end = (start + shortest..limit).find(|&next| is_term(next) && !is_term(next - 1)).unwrap_or(limit);
            self.add(Title::Topic(self.topic_title(&entries[start..end])), "", start..end, depth);
            start = end;
        }
    }

    fn topic_title(&self, entries: &[Entry]) -> String {
        let terms = entries.iter().filter(|entry| matches!(entry.item, Item::Term(_)));
        let mut names: Vec<_> = terms.map(|entry| self.library.name(entry.item)).collect();
        if names.is_empty() {
            return format!("from {}", self.library.name(entries[0].item));
        }
        if names.len() > MOST_NAMES_IN_A_TITLE {
            names.truncate(MOST_NAMES_IN_A_TITLE);
            names.push("…");
        }
        names.join(", ")
    }
}
