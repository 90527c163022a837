//! Shows what a declaration says, with each token linked to its term.

use crate::{Page, Site};
use maud::{Markup, html};
use mm0_library::{Item, Literal, MAX_LEVEL, Notation, Scope, Theorem, Type, Variable, keyword, visible};

pub fn hypothesis_name(theorem: &Theorem, index: usize) -> String {
    Some(theorem.hypotheses[index].name.clone()).filter(|name| name != "_").unwrap_or_else(|| format!("h{}", index + 1))
}

pub fn variable(scope: &Scope, index: usize) -> Markup {
    let Variable { name, of } = &scope.variables[index];
    html! { var class=[of.bound.then_some("bound")] { (name) } }
}

impl Site<'_> {
    /// The notations that a formula can write a term with.
    pub fn notations_of(&self, term: u32) -> impl Iterator<Item = &Notation> {
        let syntax = &self.library.syntax;
        syntax.notations.iter().filter(move |notation| notation.term == term && syntax.can_print(notation))
    }
}

impl Page<'_> {
    /// Its keywords, such as `local theorem`.
    pub fn kind(self, item: Item) -> Markup {
        let library = self.site.library;
        let words = keyword(item, library.role(item));
        html! {
            span class={ "kind " (words) } {
                @if let Item::Sort(sort) = item {
                    @for name in library.sorts[usize::from(sort)].modifier_names() { (name) " " }
                }
                (words)
            }
        }
    }

    fn type_name(self, scope: &Scope, of: Type) -> Markup {
        html! {
            (self.link(Item::Sort(of.sort)))
            @for index in scope.dependencies(if of.bound {
                0 } else { of.dependencies }) { " " (variable(scope, index))
            }
        }
    }

    pub fn binders(self, scope: &Scope, places: std::ops::Range<usize>) -> Markup {
        let group = |index: usize| {
            let of = scope.variables[index].of;
            (of.sort, if of.bound { None } else { Some(of.dependencies) })
        };
        html! {
            @for run in places.collect::<Vec<_>>().chunk_by(|&first, &second| group(first) == group(second)) {
                @let of = scope.variables[run[0]].of;
                (if of.bound { " {" } else { " (" })
                @for &index in run {
                    @if index != run[0] { " " } @if index >= scope.arity { "." } (variable(scope, index))
                }
                ": " (self.type_name(scope, of)) (if of.bound { "}" } else { ")" })
            }
        }
    }

    /// What follows the name on its line.
    pub fn signature(self, item: Item) -> Markup {
        let library = self.site.library;
        html! {
            code .signature {
                @match item {
                    Item::Sort(_) => {},
                    Item::Term(number) => {
                        @let term = &library.terms[number as usize];
                        (self.binders(&term.scope, 0..term.scope.variables.len()))
                        ": " (self.type_name(&term.scope, term.returns))
                    },
                    Item::Theorem(number) => {
                        @let scope = &library.theorems[number as usize].scope;
                        (self.binders(scope, 0..scope.arity))
                    },
                }
            }
        }
    }

    /// A term's notation and body, or a theorem's hypotheses and conclusion.
    pub fn statement(self, item: Item) -> Markup {
        let library = self.site.library;
        html! {
            dl .statement {
                @match item {
                    Item::Sort(_) => {},
                    Item::Term(number) => {
                        @let term = &library.terms[number as usize];
                        @for notation in self.site.notations_of(number) {
                            dt { "written" } dd { (sample(&term.scope, notation)) }
                        }
                        @if let Some(body) = term.body { dt { "means" } dd { (self.formula(&term.scope, body)) } }
                    },
                    Item::Theorem(number) => {
                        @let theorem = &library.theorems[number as usize];
                        @for (index, hypothesis) in theorem.hypotheses.iter().enumerate() {
                            dt { (hypothesis_name(theorem, index)) }
                            dd { (self.formula(&theorem.scope, hypothesis.formula)) }
                        }
                        dt .conclusion { "⊢" } dd { (self.formula(&theorem.scope, theorem.conclusion)) }
                    },
                }
            }
        }
    }
}

fn sample(scope: &Scope, notation: &Notation) -> Markup {
    let side = notation.is_left_associative().filter(|_| notation.key().is_some_and(|(_, is_infix)| is_infix));
    html! {
        code {
            @for literal in &notation.literals {
                @match literal {
                    Literal::Constant(token) => (visible(token)),
                    Literal::Operand { index, .. } => (variable(scope, *index)),
                }
                " "
            }
        }
        small {
            @if notation.literals.is_empty() { "as its argument alone: it is a coercion" }
            @if notation.level != MAX_LEVEL { "precedence " (notation.level) }
            @if let Some(is_left) = side { ", to the " (if is_left { "left" } else { "right" }) }
        }
    }
}
