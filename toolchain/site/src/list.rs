//! The declarations in order, in parts of a size that opens quickly. The first part is the start page.

use crate::comment::first_paragraph;
use crate::{Page, Site};
use maud::{Markup, html};
use mm0_library::{Item, Role};

const PART: usize = 250;

pub fn file(part: usize) -> String {
    format!("list.{}.html", part + 1)
}

impl Site<'_> {
    pub fn list_count(&self) -> usize {
        self.library.order.len().div_ceil(PART)
    }
}

impl Page<'_> {
    fn list_address(self, part: usize) -> String {
        if part == 0 { self.start_address() } else { self.address(&file(part)) }
    }

    pub fn address_in_list(self, position: usize) -> String {
        format!("{}#{}", self.list_address(position / PART), position + 1)
    }

    pub fn list(self, part: usize) -> Markup {
        let (library, count) = (self.site.library, self.site.list_count());
        let neighbours = html! {
            @if count > 1 {
                nav .neighbours {
                    span { @if part > 0 { "← " a href=(self.list_address(part - 1)) { "Earlier" } } }
                    span { "Part " (part + 1) " of " (count) }
                    span { @if part + 1 < count { a href=(self.list_address(part + 1)) { "Later" } " →" } }
                }
            }
        };
        let content = html! {
            @if self.is_start { (self.overview()) }
            (neighbours)
            @for (number, &item) in (1..).zip(&library.order).skip(part * PART).take(PART) {
                article id=(number) {
                    h2 { (self.kind(item)) " " (self.link(item)) (self.signature(item)) }
                    div .comment { (self.comment(first_paragraph(library.doc(item)))) }
                    (self.statement(item))
                }
            }
            (neighbours)
        };
        self.frame((!self.is_start).then(|| format!("Part {}", part + 1)).as_deref(), content)
    }

    fn overview(self) -> Markup {
        let library = self.site.library;
        let assumed = |item: &&Item| library.role(**item) == Role::Assumed;
        let terms = library.order.iter().filter(assumed).filter(|item| matches!(item, Item::Term(_))).count();
        let axioms = library.order.iter().filter(assumed).count() - terms - library.sorts.len();
        let counts = [
            (library.sorts.len(), "sort"),
            (terms, "term"),
            (library.terms.len() - terms, "def"),
            (axioms, "axiom"),
            (library.theorems.len() - axioms, "theorem"),
        ];
        html! {
            h1 { (self.site.plan.title) }
            p .counts { @for (count, noun) in counts { span { b { (count) } " " (noun) @if count != 1 { "s" } } " " } }
            @if self.site.list_count() > 1 {
                details {
                    summary { "Contents" }
                    ol .contents {
                        @for (part, items) in library.order.chunks(PART).enumerate() {
                            li { a href=(self.list_address(part)) { (library.name(items[0])) " … " (library.name(items[items.len() - 1])) } }
                        }
                    }
                }
            }
        }
    }
}
