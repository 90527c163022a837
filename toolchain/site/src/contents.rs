//! The start page, and tables of contents.

use crate::Page;
use crate::comment::first_sentence;
use crate::list::{List, Selection, Span};
use crate::outline::{Section, Title};
use maud::{Markup, html};

/// With more files, the contents give each folder once and fold it.
const MOST_FILES_UNFOLDED: usize = 40;

fn is_topic(span: &Span) -> bool {
    matches!(span.section.title, Title::Topic(_))
}

impl<'a> Page<'a> {
    pub fn start(self) -> Markup {
        let site = self.site;
        let all = site.whole_list();
        let input = site.plan.sources.iter().enumerate().next_back();
        let content = html! {
            h1 { (site.plan.title) }
            @if let Some((number, source)) = input {
                @if let Some(address) = self.source_page_address(number, 1) {
                    p #source .note { "Source: " a href=(address) { (source.label) } }
                }
            }
            div .comment { (self.comment(&site.outline.introduction)) }
            ul .counts { @for list in &site.lists { (self.count(list)) } }
            @if !site.outline.sections.is_empty() { h2 { "Contents" } (self.contents(all)) }
            @if all.is_on_start_page() { div #list { (self.rows(all, 0)) } }
        };
        self.frame(None, None, content)
    }

    fn count(self, list: &List) -> Markup {
        let count = html! { b { (list.positions.len()) } " " span { (list.selection.title()) } };
        html! {
            @if list.has_pages() {
                li { a href=(self.list_address(list, 0)) { (count) } }
            } @else if list.is_on_start_page() {
                li { a href="#list" { (count) } }
            } @else if list.selection != Selection::LocalDefs {
                li { div { (count) } }
            }
        }
    }

    pub fn section_title(self, section: &Section) -> Markup {
        html! {
            @match &section.title {
                Title::File(source) => (self.site.plan.sources[*source].label),
                Title::Heading(text) => {
                    @for (place, piece) in text.split('`').enumerate() {
                        @if place % 2 == 1 { code { (piece) } } @else { (piece) }
                    }
                },
                Title::Topic(text) => code { (text) },
            }
        }
    }

    pub fn contents(self, list: &List) -> Markup {
        let spans = self.site.spans(list);
        let file_count = spans.iter().filter_map(|span| self.folder_of(span)).count();
        let folders = self.by_folder(&spans);
        html! {
            @if spans.iter().any(is_topic) {
                p .note { "Where there are no headings, a section is named after the terms and defs that it has." }
            }
            nav .contents {
                @if file_count <= MOST_FILES_UNFOLDED || folders.len() == 1 {
                    (self.branches(list, &spans))
                } @else {
                    @for (folder, spans) in folders {
                        @let files = spans.iter().filter(|span| span.section.depth == 0);
                        details open[folder.is_empty()] {
                            summary {
                                b { (if folder.is_empty() { "./" } else { folder }) } " "
                                small { (files.map(|file| file.rows.len()).sum::<usize>()) }
                            }
                            (self.branches(list, spans))
                        }
                    }
                }
            }
        }
    }

    /// That of a file's section.
    fn folder_of(self, span: &Span) -> Option<&'a str> {
        let Title::File(source) = span.section.title else { return None };
        Some(self.site.plan.sources[source].folder())
    }

    fn by_folder<'s>(self, mut spans: &'s [Span<'s>]) -> Vec<(&'a str, &'s [Span<'s>])> {
        let mut folders = Vec::new();
        while let Some(first) = spans.first() {
            let folder = self.folder_of(first).unwrap_or_default();
            let count = spans.iter().take_while(|span| self.folder_of(span).is_none_or(|own| own == folder)).count();
            folders.push((folder, &spans[..count]));
            spans = &spans[count..];
        }
        folders
    }

    /// The first span is as shallow as any.
    fn branches(self, list: &List, spans: &[Span]) -> Markup {
        let Some(first) = spans.first() else { return html! {} };
        let trees: Vec<_> = spans.chunk_by(|_, next| next.section.depth > first.section.depth).collect();
        html! {
            @for run in trees.chunk_by(|tree, next| is_topic(&tree[0]) == is_topic(&next[0])) {
                ul class=[is_topic(&run[0][0]).then_some("topics")] {
                    @for tree in run { li { (self.branch(list, &tree[0])) (self.branches(list, &tree[1..])) } }
                }
            }
        }
    }

    fn branch(self, list: &List, span: &Span) -> Markup {
        let section = span.section;
        html! {
            a href=(self.span_address(list, span)) { (self.section_title(section)) } " " small { (span.rows.len()) }
            @if matches!(section.title, Title::File(_)) && !section.introduction.is_empty() {
                " " div .comment { (self.comment(first_sentence(&section.introduction))) }
            }
        }
    }
}
