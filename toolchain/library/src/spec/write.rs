//! Writes the public statements of a library as a spec.

use crate::print::Printer;
use crate::{Item, Library};
use rayon::prelude::*;

const WIDTH: usize = 100;

/// Every term is written by its name. The library's names must be identifiers, and no variable may hide a term.
pub fn write(library: &Library) -> String {
    let printer = Printer::complete(library).without_notation();
    let statement = |&item: &Item| {
        let doc = match item {
            Item::Sort(sort) => &library.sorts[usize::from(sort)].doc,
            Item::Term(term) => &library.terms[term as usize].doc,
            Item::Theorem(theorem) => &library.theorems[theorem as usize].doc,
        };
        let one_line = printer.statement(item, " ");
        let text = if one_line.len() <= WIDTH { one_line } else { printer.statement(item, "\n  ") };
        format!("\n{}{text}\n", doc_comment(doc))
    };
    let statements: String = library.public_items().collect::<Vec<_>>().par_iter().map(statement).collect();
    format!("delimiter $ ( $ $ ) $;\n{statements}")
}

/// Wraps each paragraph. Control characters count as spaces, so none can end the comment early.
fn doc_comment(doc: &str) -> String {
    let mut paragraphs = Vec::new();
    for paragraph in doc.split("\n\n") {
        let mut lines: Vec<String> = Vec::new();
        for word in paragraph.split(|c: char| c.is_whitespace() || c.is_control()).filter(|word| !word.is_empty()) {
            match lines.last_mut() {
                Some(line) if line.len() + 1 + word.len() <= WIDTH => line.extend([" ", word]),
                _ => lines.push(format!("--| {word}")),
            }
        }
        paragraphs.extend((!lines.is_empty()).then(|| lines.join("\n") + "\n"));
    }
    paragraphs.join("--|\n")
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_doc_comment_stays_a_comment() {
        assert_eq!(super::doc_comment(" a\raxiom\u{2028}b\n c\n\n\n\nd\0 "), "--| a axiom b c\n--|\n--| d\n");
    }
}
