//! What all pages have, and links between them.

use crate::list::Selection;
use crate::{PAGES, Page, START};
use maud::{DOCTYPE, Markup, html};
use mm0_library::Item;

/// A second line of defence: nothing inline runs, and nothing is fetched from elsewhere.
const POLICY: &str =
    "default-src 'none'; script-src 'self' file:; style-src 'self' file:; img-src data:; base-uri 'none'";

impl Page<'_> {
    /// The address of a file among the pages.
    pub fn address(self, file: &str) -> String {
        if self.is_start { format!("{PAGES}/{file}") } else { file.into() }
    }

    pub fn start_address(self) -> String {
        if self.is_start { START.into() } else { format!("../{START}") }
    }

    pub fn address_of(self, item: Item) -> String {
        self.address(&self.site.files[&item])
    }

    pub fn link(self, item: Item) -> Markup {
        html! { a href=(self.address_of(item)) { (self.site.library.name(item)) } }
    }

    /// Links to the contents and to each list that has something.
    fn tabs(self, current: Option<Selection>) -> Markup {
        html! {
            nav .tabs {
                a href=(self.start_address()) aria-current=[self.is_start.then_some("page")] { "Contents" }
                @for list in self.site.lists.iter().filter(|list| list.has_pages()) {
                    @let state = (current == Some(list.selection)).then_some("page");
                    " " a href=(self.list_address(list, 0)) aria-current=[state] { (list.selection.title()) }
                }
            }
        }
    }

    /// Links to the parts before and after this one, if there are several.
    pub fn pager(part: usize, count: usize, address: impl Fn(usize) -> String) -> Markup {
        html! {
            @if count > 1 {
                nav .neighbours {
                    span { @if part > 0 { "← " a href=(address(part - 1)) { "Earlier" } } }
                    span { "Part " (part + 1) " of " (count) }
                    span { @if part + 1 < count { a href=(address(part + 1)) { "Later" } " →" } }
                }
            }
        }
    }

    /// `list` is the one that the page is a part of.
    pub fn frame(self, subject: Option<&str>, list: Option<Selection>, content: Markup) -> Markup {
        html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta http-equiv="Content-Security-Policy" content=(POLICY);
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    title { @if let Some(subject) = subject { (subject) " · " } (self.site.plan.title) }
                    link rel="icon" href="data:,";
                    link rel="stylesheet" href=(self.address("site.css"));
                    script defer src=(self.address("site.js")) {}
                }
                body {
                    header {
                        a .home href=(self.start_address()) { (self.site.plan.title) }
                        input #search type="search" placeholder="Search" aria-label="Search" autocomplete="off"
                            autocapitalize="off" spellcheck="false";
                        div #results hidden {}
                    }
                    (self.tabs(list))
                    main { (content) }
                    footer { "Metamath Zero was designed by Mario Carneiro." }
                }
            }
        }
    }
}
