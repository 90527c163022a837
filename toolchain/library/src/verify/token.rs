//! Points a diagnostic at a token of the spec.

use crate::characters::{character_at, name_invisible};
use crate::source::Joined;
use crate::spec::Fault;
use crate::spec::lexer::{Lexer, Token};
use crate::{Diagnostic, Syntax};
use std::ops::Range;

pub fn describe(joined: &Joined, syntax: &Syntax, Fault { span, message, status }: Fault) -> Box<Diagnostic> {
    let diagnostic = Diagnostic::new(status, message);
    if span.is_empty() {
        return blame(joined, syntax, diagnostic, span.start);
    }
    // An unknown operator ends the operand before it, which may then be refused for its sort.
    let note = formula_around(&joined.text, span.start).and_then(|around| {
        let rest = joined.text[span.end..around.end].trim_ascii_start();
        syntax.why_unknown(&joined.text[around.clone()], around.len() - rest.len())
    });
    joined.blame_span(diagnostic.with_note(note), span)
}

/// Marks the token at `offset`, and adds what cannot be seen of why it is refused.
pub fn blame(joined: &Joined, syntax: &Syntax, diagnostic: Box<Diagnostic>, offset: usize) -> Box<Diagnostic> {
    let text = &joined.text;
    if text.get(offset).is_none_or(u8::is_ascii_control) {
        return joined.blame(diagnostic, offset);
    }
    let Some(span) = formula_around(text, offset) else {
        let note = name_invisible(&text[character_at(text, offset)]).map(|name| format!("this is {name}"));
        return joined.blame(diagnostic.with_note(note), offset);
    };
    let formula = &text[span.clone()];
    let start = offset - span.start;
    let length = syntax.token_length(&formula[start..]);
    // An unknown operator ends the operand before it, which may then be refused for its sort.
    let next = formula.len() - formula[start + length..].trim_ascii_start().len();
    let note = syntax.why_unknown(formula, start).or_else(|| syntax.why_unknown(formula, next));
    joined.blame_span(diagnostic.with_note(note), offset..offset + length)
}

/// What stands between the two dollar signs that `offset` is between.
fn formula_around(text: &[u8], offset: usize) -> Option<Range<usize>> {
    let mut lexer = Lexer::new(text);
    loop {
        match lexer.take() {
            (Token::End, _) => return None,
            (_, span) if span.end <= offset => {}
            (Token::Math(_), span) => return Some(span.start + 1..span.end - 1).filter(|own| own.contains(&offset)),
            _ => return None,
        }
    }
}
