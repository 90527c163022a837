//! What a spec may have that could deceive its reader.

use super::Spec;
use crate::characters::name_invisible;
use crate::source::Joined;
use crate::{Dag, Diagnostic, Item, Kind, Library, Role, visible};
use foldhash::{HashMap, HashSet};
use std::collections::BTreeSet;

pub fn pitfalls(joined: &Joined, spec: &Spec) -> Vec<Box<Diagnostic>> {
    let unseen = unseen_characters(&joined.text);
    let alike = look_alikes(&joined.text, &spec.library);
    let chosen = chosen_axioms(spec);
    let mut all: Vec<_> = unseen.into_iter().chain(alike).chain(chosen).collect();
    all.sort_by_key(|(offset, _)| *offset);
    all.into_iter().map(|(offset, warning)| joined.blame(warning, offset)).collect()
}

/// An offset in the spec, and what to say of it.
type Warning = (usize, Box<Diagnostic>);

/// The first of each, in comments too.
fn unseen_characters(text: &[u8]) -> Vec<Warning> {
    let mut seen = HashSet::default();
    let mut warnings = Vec::new();
    let mut offset = 0;
    while let Some(plain) = text[offset..].iter().position(|byte| !matches!(byte, b' '..=b'~' | b'\n')) {
        let span = crate::characters::character_at(text, offset + plain);
        let character = &text[span.clone()];
        if seen.insert(character)
            && let Some(name) = name_invisible(character)
        {
            warnings.push((span.start, Diagnostic::invalid(format!("a reader may not see {name}"))));
        }
        offset = span.end;
    }
    warnings
}

/// Tokens that Unicode's table of confusable characters makes the same as another, or as the name of a term or a variable.
fn look_alikes(text: &[u8], library: &Library) -> Vec<Warning> {
    let skeleton = |word: &str| {
        unicode_security::skeleton(word).filter(|&own| !crate::characters::is_invisible(own)).collect::<String>()
    };
    let scopes =
        library.terms.iter().map(|term| &term.scope).chain(library.theorems.iter().map(|theorem| &theorem.scope));
    let variables = scopes.flat_map(|scope| &scope.variables).map(|variable| &*variable.name);
    let names: BTreeSet<&str> = library.terms.iter().map(|term| &*term.name).chain(variables).collect();
    let names: HashMap<String, &str> = names.into_iter().map(|name| (skeleton(name), name)).collect();

    let mut tokens: HashMap<String, &[u8]> = HashMap::default();
    let mut seen = HashSet::default();
    let mut warnings = Vec::new();
    for token in library.syntax.constants().filter(|&token| seen.insert(token)) {
        let look = skeleton(&String::from_utf8_lossy(token));
        // Readers are used to telling `0` from a variable `O`.
        let name = names.get(&look).filter(|_| !token.is_ascii()).map(|name| name.as_bytes());
        let first = *tokens.entry(look).or_insert(token);
        let Some(other) = Some(first).filter(|&first| first != token).or(name) else { continue };
        let spelled = |word: &[u8]| String::from_utf8_lossy(word).escape_default().to_string();
        let warning = Diagnostic::invalid(format!("the token {} looks like {}", visible(token), visible(other)));
        let offset = declaration_of(text, token).unwrap_or(0);
        warnings.push((offset, warning.with("this", spelled(token)).with("that", spelled(other))));
    }
    warnings
}

/// Where the token first stands alone between two dollar signs.
fn declaration_of(text: &[u8], token: &[u8]) -> Option<usize> {
    memchr::memmem::find_iter(text, token).find(|&at| {
        text[..at].trim_ascii_end().ends_with(b"$") && text[at + token.len()..].trim_ascii_start().starts_with(b"$")
    })
}

/// Axioms that mention a def without a value, perhaps through other defs.
fn chosen_axioms(Spec { library, starts, .. }: &Spec) -> Vec<Warning> {
    // For each term, a def without a value that it depends on.
    let mut open: Vec<Option<u32>> = Vec::new();
    let mentioned = |open: &[Option<u32>], dag: &Dag| {
        dag.kinds().find_map(|kind| if let Kind::Application(term) = kind { open[term as usize] } else { None })
    };
    for (number, term) in (0..).zip(&library.terms) {
        let is_open = term.role != Role::Assumed && term.body.is_none();
        open.push(if is_open { Some(number) } else { mentioned(&open, &term.scope.dag) });
    }
    let warning = |(&item, &start): (&Item, &usize)| {
        let Item::Theorem(number) = item else { return None };
        let axiom = Some(&library.theorems[number as usize]).filter(|theorem| theorem.role == Role::Assumed)?;
        let def = &library.terms[mentioned(&open, &axiom.scope.dag)? as usize].name;
        let message = format!("the def {def} has no value, so the proof file chooses what this axiom says");
        Some((start, Diagnostic::invalid(message).in_declaration(&axiom.name)))
    };
    library.order.iter().zip(starts).filter_map(warning).collect()
}
