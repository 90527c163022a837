//! The page of one declaration.

use crate::Page;
use crate::filing::Entry;
use maud::{Markup, html};
use mm0_library::{Item, Role};

/// A longer list of names starts folded.
const MOST_SHOWN: usize = 60;

impl Page<'_> {
    /// `position` is its place in the outline.
    pub fn declaration(self, position: usize) -> Markup {
        let library = self.site.library;
        let entries = &self.site.outline.entries;
        let Entry { item, origin, .. } = entries[position];
        let users = self.site.usage.users(item);
        let content = html! {
            nav .neighbours {
                span { @if let Some(before) = position.checked_sub(1) { "← " (self.link(entries[before].item)) } }
                a href=(self.address_in_list(position)) { "In the list" }
                span { @if let Some(after) = entries.get(position + 1) { (self.link(after.item)) " →" } }
            }
            h1 { (self.kind(item)) " " (library.name(item)) }
            @if let Some(origin) = origin {
                @if let Some(address) = self.source_address(origin) {
                    @let label = &self.site.plan.sources[origin.source].label;
                    p #source .note { "Source: " a href=(address) { (label) ":" (origin.line) } }
                }
            }
            div .comment { (self.comment(library.doc(item))) }
            @if !matches!(item, Item::Sort(_)) { div .card { (self.signature(item)) (self.statement(item)) } }
            @if let Item::Theorem(number) = item {
                @let theorem = &library.theorems[number as usize];
                @if let Some(proof) = theorem.proof { (self.proof(theorem, proof)) (self.assumptions(number)) }
            }
            @if !users.is_empty() {
                h2 { @if let Item::Sort(_) = item { "Made by" } @else { "Used by" } }
                div #users { (self.names(users)) }
            }
        };
        self.frame(Some(library.name(item)), None, content)
    }

    fn names(self, items: &[Item]) -> Markup {
        let links = html! { p .names { @for &item in items { (self.link(item)) " " } } };
        if items.len() <= MOST_SHOWN {
            return links;
        }
        html! { details { summary { (items.len()) " declarations" } (links) } }
    }

    fn assumptions(self, theorem: u32) -> Markup {
        let all = self.site.usage.assumptions(theorem).map(Item::Theorem);
        let (mut axioms, sorries): (Vec<_>, Vec<_>) =
            all.partition(|&item| self.site.library.role(item) == Role::Assumed);
        let is_free = axioms.is_empty() && sorries.is_empty();
        html! {
            h2 { "Rests on" }
            div #axioms {
                @if is_free { p .note { "No axiom." } }
                @if !sorries.is_empty() { p { strong { "Sorry" } " in:" } (self.names(&sorries)) }
                @for set in self.site.plan.axiom_sets {
                    @let is_member = |own: &mut Item| set.axioms.iter().any(|&axiom| Item::Theorem(axiom) == *own);
                    @let members: Vec<_> = axioms.extract_if(.., is_member).collect();
                    @if !members.is_empty() {
                        details { summary { code { (set.name) } " " (set.doc) } (self.names(&members)) }
                    }
                }
                (self.names(&axioms))
            }
        }
    }
}
