//! Divides the declarations into sections, by their files and headings.

use crate::filing::{self, Entry};
use crate::headings::{self, Heading, Headings};
use crate::source::Source;
use mm0_library::{Item, Library};
use std::ops::Range;

/// More declarations than this without a heading are divided into topics.
const LONGEST_UNDIVIDED: usize = 250;
const SHORTEST_TOPIC: usize = 40;
/// In a large library the topics are longer, so that there are about this many at most.
const MOST_TOPICS: usize = 200;
const MOST_NAMES_IN_A_TITLE: usize = 3;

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
        let entries = filing::entries(library, sources);
        let found: Vec<Headings> = sources.iter().map(|source| headings::find(&source.text)).collect();
        let mut divider = Divider { library, entries: &entries, sections: Vec::new() };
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
        let sections = divider.sections;
        let introduction = found.last().map(|input| input.introduction.clone()).unwrap_or_default();
        Self { entries, sections, introduction }
    }
}

struct Divider<'a> {
    library: &'a Library,
    entries: &'a [Entry],
    sections: Vec<Section>,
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
        // Generated names start with an underscore.
        let library = self.library;
        let makes_a_title = |position: usize| !library.name(entries[position].item).starts_with('_');
        let mut start = range.start;
        while start < range.end {
            let limit = (start + longest..range.end).find(|&next| makes_a_title(next)).unwrap_or(range.end);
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
