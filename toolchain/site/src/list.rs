//! Lists of all declarations or of one kind, under their headings, in parts of a size that opens quickly.

use crate::comment::{first_paragraph, first_sentence};
use crate::filing::Entry;
use crate::outline::{Outline, Section, Title};
use crate::{Page, Site};
use maud::{Markup, html};
use mm0_library::{Item, Library, Role};
use std::ops::Range;

const PART: usize = 250;
/// A longer list of one kind would repeat much of the whole list, so it leaves the statements to that.
const MOST_STATED: usize = 5000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Selection {
    Terms,
    Axioms,
    Defs,
    Theorems,
    LocalDefs,
    All,
}

impl Selection {
    pub const EACH: [Self; 6] = [Self::Terms, Self::Axioms, Self::Defs, Self::Theorems, Self::LocalDefs, Self::All];

    pub fn title(self) -> &'static str {
        match self {
            Self::Terms => "Sorts and terms",
            Self::Axioms => "Axioms",
            Self::Defs => "Defs",
            Self::Theorems => "Public theorems",
            Self::LocalDefs => "Local defs",
            Self::All => "Everything",
        }
    }

    fn file_stem(self) -> &'static str {
        match self {
            Self::Terms => "terms",
            Self::Axioms => "axioms",
            Self::Defs => "defs",
            Self::Theorems => "theorems",
            Self::LocalDefs => "local-defs",
            Self::All => "list",
        }
    }

    fn has(self, item: Item, role: Role) -> bool {
        let own = match (item, role) {
            (Item::Sort(_), _) | (Item::Term(_), Role::Assumed) => Self::Terms,
            (Item::Term(_), Role::Public) => Self::Defs,
            (Item::Term(_), Role::Local) => Self::LocalDefs,
            (Item::Theorem(_), Role::Assumed) => Self::Axioms,
            (Item::Theorem(_), Role::Public) => Self::Theorems,
            (Item::Theorem(_), Role::Local) => Self::All,
        };
        self == own || self == Self::All
    }
}

pub struct List {
    pub selection: Selection,
    /// For each of its rows, the position in the outline.
    pub positions: Vec<usize>,
}

/// A section, as far as a list has it.
pub struct Span<'a> {
    pub section: &'a Section,
    anchor: String,
    pub rows: Range<usize>,
}

impl List {
    pub fn new(selection: Selection, library: &Library, outline: &Outline) -> Self {
        let items = outline.entries.iter().map(|entry| entry.item).enumerate();
        let selected = items.filter(|&(_, item)| selection.has(item, library.role(item)));
        Self { selection, positions: selected.map(|(position, _)| position).collect() }
    }

    pub fn part_count(&self) -> usize {
        self.positions.len().div_ceil(PART)
    }

    /// A library that fits one part is listed on the start page.
    pub fn is_on_start_page(&self) -> bool {
        self.selection == Selection::All && self.part_count() <= 1
    }

    pub fn has_pages(&self) -> bool {
        !self.positions.is_empty() && !self.is_on_start_page()
    }

    pub fn file(&self, part: usize) -> String {
        format!("{}.{}.html", self.selection.file_stem(), part + 1)
    }
}

impl Site<'_> {
    pub fn whole_list(&self) -> &List {
        &self.lists[self.lists.len() - 1]
    }

    /// The sections that have some of a list. A short list needs no topics.
    pub fn spans(&self, list: &List) -> Vec<Span<'_>> {
        let row = |position| list.positions.partition_point(|&own| own < position);
        let mut spans = Vec::new();
        for (number, section) in (1_usize..).zip(&self.outline.sections) {
            let rows = row(section.entries.start)..row(section.entries.end);
            let is_needless = matches!(section.title, Title::Topic(_)) && list.part_count() <= 1;
            if !rows.is_empty() && !is_needless {
                spans.push(Span { section, anchor: format!("s{number}"), rows });
            }
        }
        spans
    }
}

impl Page<'_> {
    pub fn list_address(self, list: &List, part: usize) -> String {
        if list.is_on_start_page() { self.start_address() } else { self.address(&list.file(part)) }
    }

    pub fn address_in_list(self, position: usize) -> String {
        let part = self.list_address(self.site.whole_list(), position / PART);
        format!("{part}#{}", self.site.outline.entries[position].number)
    }

    pub fn span_address(self, list: &List, span: &Span) -> String {
        format!("{}#{}", self.list_address(list, span.rows.start / PART), span.anchor)
    }

    pub fn list(self, list: &List, part: usize) -> Markup {
        let title = list.selection.title();
        let count = list.part_count();
        let pager = Self::pager(part, count, |part| self.list_address(list, part));
        let has_contents = list.selection != Selection::All && part == 0 && count > 1;
        let content = html! {
            h1 { (title) " " small { (list.positions.len()) } }
            @if has_contents { details { summary { "Contents of this list" } (self.contents(list)) } }
            (pager)
            (self.rows(list, part))
            (pager)
        };
        let subject = if count > 1 { format!("{title}, part {}", part + 1) } else { title.into() };
        self.frame(Some(&subject), Some(list.selection), content)
    }

    pub fn rows(self, list: &List, part: usize) -> Markup {
        let first = part * PART;
        let spans = self.site.spans(list);
        let (earlier, later) = spans.split_at(spans.partition_point(|span| span.rows.start < first));
        let continued: Vec<_> = earlier.iter().filter(|span| span.rows.contains(&first)).collect();
        let is_brief = list.selection != Selection::All && list.positions.len() > MOST_STATED;
        let mut later = later.iter().peekable();
        html! {
            @if !continued.is_empty() {
                p .note {
                    "Continued:"
                    @for span in continued {
                        (if span.section.depth == 0 { " " } else { " › " })
                        a href=(self.span_address(list, span)) { (self.section_title(span.section)) }
                    }
                }
            }
            @for (row, &position) in list.positions.iter().enumerate().skip(first).take(PART) {
                @while let Some(span) = later.next_if(|span| span.rows.start == row) { (self.heading(span)) }
                @let entry = self.site.outline.entries[position];
                @if is_brief { (self.brief_row(entry.item)) } @else { (self.row(entry)) }
            }
        }
    }

    fn heading(self, Span { section, anchor, .. }: &Span) -> Markup {
        let title = self.section_title(section);
        let source = match section.title {
            Title::File(source) => self.source_page_address(source, 1),
            _ => None,
        };
        // The start page has said it already.
        let is_repeated = self.is_start && section.introduction == self.site.outline.introduction;
        html! {
            div .heading id=(anchor) {
                @if let Some(address) = source { a .to-source href=(address) { "source" } }
                @match section.depth {
                    0 => h2 { (title) },
                    1 => h3 { (title) },
                    _ => h4 { (title) },
                }
                @if !is_repeated { div .comment { (self.comment(&section.introduction)) } }
            }
        }
    }

    fn brief_row(self, item: Item) -> Markup {
        let summary = self.comment(first_sentence(self.site.library.doc(item)));
        html! { div .brief { (self.link(item)) " " div { (summary) } } }
    }

    fn row(self, Entry { item, number, origin, .. }: Entry) -> Markup {
        html! {
            article id=(number) {
                @if let Some(address) = origin.and_then(|origin| self.source_address(origin)) {
                    a .to-source href=(address) { "source" }
                }
                div { (self.kind(item)) " " b { (self.link(item)) } (self.signature(item)) }
                div .comment { (self.comment(first_paragraph(self.site.library.doc(item)))) }
                (self.statement(item))
            }
        }
    }
}
