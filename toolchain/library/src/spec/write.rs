//! Writes the public statements of a library as a spec.

use crate::characters::width;
use crate::print::Printer;
use crate::{Item, Library, Literal, MAX_LEVEL, Notation, visible};
use foldhash::HashMap;
use rayon::prelude::*;

const WIDTH: usize = 100;

/// Every term is written by its name. The library's names must be identifiers, and no variable may hide a term.
pub fn write(library: &Library) -> String {
    let printer = Printer::plain(library);
    let items: Vec<_> = library.public_items().collect();
    let statements: String = items.par_iter().map(|&item| statement(library, &printer, item)).collect();
    format!("delimiter $ ( $ $ ) $;\n{statements}")
}

/// The same, but with the library's notation, each after its term. `fit_notation` makes that a spec's.
pub fn write_with_notation(library: &Library) -> String {
    let printer = Printer::complete(library).wrapped(WIDTH - 8);
    let syntax = &library.syntax;
    let list = |delimiters: &[u8]| delimiters.iter().flat_map(|&byte| [char::from(byte), ' ']).collect::<String>();
    let mut text = format!("delimiter $ {}$ $ {}$;\n", list(&syntax.left_delimiters), list(&syntax.right_delimiters));
    let constants = syntax.notations.iter().flat_map(Notation::constants);
    let levels: HashMap<_, _> = constants.filter_map(|(token, level)| Some((token, level?))).collect();
    for item in library.public_items() {
        text += &statement(library, &printer, item);
        let own = syntax.notations.iter().filter(|notation| Item::Term(notation.term) == item);
        text.extend(own.map(|own| notation(library, &printer, own, &levels) + "\n"));
    }
    text
}

fn statement(library: &Library, printer: &Printer, item: Item) -> String {
    let one_line = printer.statement(item, " ");
    let text = if width(&one_line) <= WIDTH { one_line } else { printer.statement(item, "\n  ") };
    format!("\n{}{text}\n", doc_comment(library.doc(item)))
}

fn notation(library: &Library, printer: &Printer, notation: &Notation, levels: &HashMap<&[u8], u32>) -> String {
    let term = &library.terms[notation.term as usize];
    let (name, scope, is_left) = (&term.name, &term.scope, notation.is_left_associative() == Some(true));
    let precedence = |level: u32| if level == MAX_LEVEL { "max".into() } else { level.to_string() };
    let Some((token, is_infix)) = notation.key() else {
        let [from, to] = [scope.variables[0].of, term.returns].map(|of| &library.sorts[usize::from(of.sort)].name);
        return format!("coercion {name}: {from} > {to};");
    };
    if notation.is_simple() {
        let keyword = if !is_infix {
            "prefix"
        } else if is_left {
            "infixl"
        } else {
            "infixr"
        };
        return format!("{keyword} {name}: ${}$ prec {};", visible(token), precedence(notation.level));
    }
    let literal = |literal: &Literal| match literal {
        Literal::Constant(token) => {
            let level = levels.get(&**token).copied().unwrap_or(MAX_LEVEL);
            format!(" (${}$:{})", visible(token), precedence(level))
        }
        Literal::Operand { index, .. } => format!(" {}", scope.variables[*index].name),
    };
    format!(
        "notation {name}{}: {} ={};",
        printer.binders(scope, scope.arity),
        printer.type_name(scope, term.returns),
        notation.literals.iter().map(literal).collect::<String>()
    )
}

/// Wraps each paragraph. Control characters count as spaces, so none can end the comment early.
fn doc_comment(doc: &str) -> String {
    let mut paragraphs = Vec::new();
    for paragraph in doc.split("\n\n") {
        let mut lines: Vec<String> = Vec::new();
        for word in paragraph.split(|c: char| c.is_whitespace() || c.is_control()).filter(|word| !word.is_empty()) {
            match lines.last_mut() {
                Some(line) if width(line) + 1 + width(word) <= WIDTH => line.extend([" ", word]),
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
