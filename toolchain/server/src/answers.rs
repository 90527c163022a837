//! The answers that need one document, or no check at all.

use crate::client::Answer;
use crate::document::Document;
use crate::lines::{Lines, width};
use crate::protocol::kinds;
use crate::workspace::Workspace;
use lsp_server::ErrorCode;
use lsp_types::{Position, Range};
use mm0_library::bundle;
use mm0_mm1::{Class, Completion, Heading, Hover, Location, Symbol, closeness, headings, lexemes};
use serde_json::{Value, json};
use std::rc::Rc;

const MOST_COMPLETIONS: usize = 100;
const MOST_SYMBOLS: usize = 500;

/// A token may have backticks.
fn fenced(code: &str) -> String {
    let fence = "`".repeat(code.split(|own| own != '`').map(str::len).fold(2, usize::max) + 1);
    if code.is_empty() { String::new() } else { format!("{fence}metamath-zero\n{code}\n{fence}") }
}

fn markdown(parts: &[&str]) -> Value {
    let parts: Vec<_> = parts.iter().map(|part| part.trim_end()).filter(|part| !part.is_empty()).collect();
    json!({"kind": "markdown", "value": parts.join("\n\n")})
}

pub fn hover(document: &mut Document, offset: usize) -> Value {
    let Some(Hover { range, statement, doc, goal }) = document.compiler.hover(offset) else { return Value::Null };
    let contents =
        markdown(&[&fenced(&statement), &doc, if goal.is_empty() { "" } else { "**Goal**" }, &fenced(&goal)]);
    json!({"range": document.lines().range(&range), "contents": contents})
}

pub fn definition(document: &Document, offset: usize, workspace: &Workspace) -> Value {
    match document.compiler.symbol_at(offset).and_then(|symbol| symbol.definition) {
        // A proof file has no text to go to.
        Some(location) => json!((!location.source.text.is_empty()).then(|| workspace.location(&location))),
        None => {
            let path = document.compiler.import_at(offset).filter(|path| workspace.on_disk(path).is_file());
            json!(path.map(|path| json!({"uri": workspace.uri(&path), "range": Range::default()})))
        }
    }
}

pub fn highlights(document: &Document, offset: usize) -> Value {
    let (compiler, lines) = (&document.compiler, document.lines());
    let occurrences = compiler.symbol_at(offset).map(|symbol| compiler.occurrences(&symbol)).unwrap_or_default();
    occurrences.iter().map(|(range, _)| json!({"range": lines.range(range)})).collect()
}

pub fn refuse<T>(cause: impl Into<String>) -> Answer<T> {
    Err((ErrorCode::RequestFailed, cause.into()))
}

pub fn renamable(document: &Document, offset: usize) -> Answer<Symbol> {
    match document.compiler.symbol_at(offset) {
        None => refuse("there is no name here"),
        Some(Symbol { class: Class::Token, name, .. }) => {
            refuse(format!("this is notation; rename {name} where it is named"))
        }
        Some(Symbol { definition: None, name, .. }) => refuse(format!("{name} is built in")),
        Some(Symbol { definition: Some(Location { range, .. }), name, .. }) if range.is_empty() => {
            refuse(format!("{name} is declared by a tactic or by a proof file"))
        }
        Some(Symbol { definition: Some(Location { source, .. }), name, .. })
            if bundle::inner_path(&source.path).is_some() =>
        {
            refuse(format!("{name} comes with mm0"))
        }
        Some(symbol) => Ok(symbol),
    }
}

pub fn completions(document: &mut Document, offset: usize) -> Value {
    let (start, all) = document.compiler.completions(offset, MOST_COMPLETIONS);
    let range = document.lines().range(&(start..offset));
    let item = |(rank, Completion { name, class, statement, doc }): (usize, &Completion)| {
        json!({
            "label": name,
            "kind": kinds(*class).completion,
            "detail": statement,
            "documentation": markdown(&[doc]),
            "sortText": format!("{rank:03}"),
            "textEdit": {"range": range, "newText": name},
        })
    };
    json!({"isIncomplete": all.len() >= MOST_COMPLETIONS, "items": all.iter().enumerate().map(item).collect::<Value>()})
}

pub fn document_symbols(document: &Document) -> Value {
    let (source, lines) = (&document.source, document.lines());
    let symbol = |Heading { class, name, whole }| {
        let (text, name) = (String::from_utf8_lossy(&source.text[name.clone()]), lines.range(&name));
        json!({"name": text, "kind": kinds(class).symbol, "range": lines.range(&whole), "selectionRange": name})
    };
    headings(source).into_iter().map(symbol).collect()
}

pub fn workspace_symbols(workspace: &Workspace, query: &str) -> Value {
    let mut found = Vec::new();
    for source in workspace.members().values().map(|member| &member.source) {
        let (uri, lines) = (Rc::new(workspace.uri(&source.path)), Lines::new(&source.text));
        for Heading { class, name, .. } in headings(source) {
            let text = String::from_utf8_lossy(&source.text[name.clone()]);
            let rank = closeness(query.as_bytes(), text.as_bytes()).map(|rank| (rank, text.len()));
            found.extend(rank.map(|rank| (rank, text.into_owned(), class, uri.clone(), lines.range(&name))));
        }
    }
    found.sort_by_key(|found| found.0);
    let symbol = |(_, name, class, uri, range): (_, String, _, Rc<String>, Range)| json!({"name": name, "kind": kinds(class).symbol, "location": {"uri": *uri, "range": range}});
    found.into_iter().take(MOST_SYMBOLS).map(symbol).collect()
}

pub fn semantic_tokens(document: &Document) -> Value {
    let text = &document.source.text;
    let mut tokens: Vec<_> = document.compiler.classes().chain(lexemes(&document.source)).collect();
    tokens.sort_by_key(|(range, _)| range.start);
    // The text has been walked up to `walked`, which is at `here`.
    let (mut data, mut walked, mut here, mut last) = (Vec::new(), 0, Position::default(), Position::default());
    let advance = |here: &mut Position, text: &[u8]| {
        let start = memchr::memrchr(b'\n', text).map_or(0, |newline| newline + 1);
        here.line += memchr::memchr_iter(b'\n', text).count() as u32;
        here.character = width(&text[start..]) + if start == 0 { here.character } else { 0 };
    };
    for (range, class) in tokens {
        if range.start < walked {
            continue;
        }
        advance(&mut here, &text[walked..range.start]);
        for piece in text[range.clone()].split_inclusive(|&byte| byte == b'\n') {
            let column = here.character - if here.line == last.line { last.character } else { 0 };
            let length = width(piece.strip_suffix(b"\n").unwrap_or(piece));
            if length > 0 {
                data.extend([
                    here.line - last.line,
                    column,
                    length,
                    kinds(class).token_type,
                    (class == Class::Builtin).into(),
                ]);
                last = here;
            }
            advance(&mut here, piece);
        }
        walked = range.end;
    }
    json!({"data": data})
}
