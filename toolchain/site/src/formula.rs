//! Lets a formula break by its tree, at whatever width it is shown.
//!
//! Each part of a long expression is an inline box with a hanging indent. A browser moves a box to the next line
//! before it breaks anything inside, so the outermost operators break first. The text stays that of one line.

use crate::Page;
use crate::statement::variable;
use maud::{Markup, html};
use mm0_library::{Item, Joint, Kind, Marked, NodeId, Scope};
use std::ops::Range;

/// A part of at most this many bytes fits any line, and needs no boxes inside.
const LONGEST_UNBROKEN: usize = 24;
/// Browsers limit nesting, so a deeper part wraps as plain text. It also makes a level one digit in base 36.
const DEEPEST_LEVEL: u32 = 35;
/// Deeper levels would leave no room on a phone. `site.js` has the same number, and `site.css` a class for each.
const DEEPEST_INDENT: u32 = 12;

/// A space at which a line may end. The outermost have level one.
#[derive(Clone, Copy)]
struct Break {
    offset: usize,
    level: u32,
}

fn breaks(formula: &Marked) -> Vec<Break> {
    let mut breaks = Vec::new();
    add_breaks(0..formula.text.len(), &formula.joints, 1, &mut breaks);
    breaks
}

fn add_breaks(part: Range<usize>, joints: &[Joint], level: u32, breaks: &mut Vec<Break>) {
    if part.len() <= LONGEST_UNBROKEN || level > DEEPEST_LEVEL {
        return;
    }
    let Some(outermost) = joints.iter().map(|joint| joint.depth).min() else { return };
    let mut start = part.start;
    let mut rest = joints;
    while let Some(place) = rest.iter().position(|joint| joint.depth == outermost) {
        let offset = rest[place].offset;
        add_breaks(start..offset, &rest[..place], level + 1, breaks);
        breaks.push(Break { offset, level });
        start = offset + 1;
        rest = &rest[place + 1..];
    }
    add_breaks(start..part.end, rest, level + 1, breaks);
}

/// What the script needs to make the boxes, at one byte for each.
pub struct Folded {
    /// Each break is a line feed, which a browser shows as a space.
    pub text: String,
    /// A digit for each, if there are any.
    pub levels: Option<String>,
}

impl Folded {
    pub fn new(formula: Marked) -> Self {
        let breaks = breaks(&formula);
        let mut text = formula.text;
        for &Break { offset, .. } in &breaks {
            text.replace_range(offset..=offset, "\n");
        }
        let digits = breaks.iter().filter_map(|own| char::from_digit(own.level, DEEPEST_LEVEL + 1));
        Self { text, levels: (!breaks.is_empty()).then(|| digits.collect()) }
    }
}

struct Boxes<'a> {
    page: Page<'a>,
    scope: &'a Scope,
    formula: &'a Marked,
}

impl Page<'_> {
    /// With each token linked to its term.
    pub fn formula(self, scope: &Scope, node: NodeId) -> Markup {
        let formula = &self.site.printer.marked(scope, node);
        let boxes = Boxes { page: self, scope, formula };
        html! { code .formulas { (boxes.part(0..formula.text.len(), &breaks(formula), 0, 1)) } }
    }
}

impl Boxes<'_> {
    /// `edge` is the level of the line that the part would start, and `level` that of its own outermost breaks.
    fn part(&self, range: Range<usize>, breaks: &[Break], edge: u32, level: u32) -> Markup {
        if breaks.is_empty() {
            return html! { span { (self.tokens(range)) } };
        }
        let ends = breaks.iter().filter(|own| own.level == level).map(|own| own.offset).chain([range.end]);
        let starts = std::iter::once(range.start).chain(ends.clone().map(|end| end + 1));
        let inner = breaks.split(|own| own.level == level);
        html! {
            span class={ "hang" (level.min(DEEPEST_INDENT) - edge.min(DEEPEST_INDENT)) } {
                @for ((start, end), breaks) in starts.zip(ends).zip(inner) {
                    @if start == range.start {
                        (self.part(start..end, breaks, edge, level + 1))
                    } @else {
                        " " (self.part(start..end, breaks, level, level + 1))
                    }
                }
            }
        }
    }

    fn tokens(&self, range: Range<usize>) -> Markup {
        let Marked { text, marks, .. } = self.formula;
        let count_before = |offset| marks.partition_point(|(token, _)| token.start < offset);
        let marks = &marks[count_before(range.start)..count_before(range.end)];
        let ends = || std::iter::once(range.start).chain(marks.iter().map(|(token, _)| token.end));
        html! {
            @for ((token, kind), end) in marks.iter().zip(ends()) {
                (text[end..token.start])
                @match *kind {
                    Kind::Application(term) => {
                        a href=(self.page.address_of(Item::Term(term))) { (text[token.clone()]) }
                    },
                    Kind::Variable(index) => (variable(self.scope, index as usize)),
                    _ => {}
                }
            }
            (text[ends().last().unwrap_or(range.start)..range.end])
        }
    }
}
