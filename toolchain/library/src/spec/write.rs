//! Writes the public statements of a library as a spec.

use crate::characters::width;
use crate::print::Printer;
use crate::{Diagnostic, Item, Library, Literal, MAX_LEVEL, Notation, Result, visible};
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
    let broken = printer.statement(item, "\n  ");
    let may_fit = broken.bytes().filter(u8::is_ascii_graphic).nth(WIDTH).is_none();
    let one_line = may_fit.then(|| printer.statement(item, " "));
    let text = one_line.filter(|line| width(line) <= WIDTH).unwrap_or(broken);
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

/// Keeps the lines, as they are Markdown. Control characters count as spaces, so none can end the comment early.
fn doc_comment(doc: &str) -> String {
    let is_break = |character: char| character.is_control() || matches!(character, '\u{2028}' | '\u{2029}');
    let lines = doc.trim_end().lines().skip_while(|line| line.trim().is_empty());
    lines.map(|line| format!("--| {}", line.replace(is_break, " ")).trim_end().to_owned() + "\n").collect()
}

/// What `--size-limit` is unless it is given.
pub const USUAL_SIZE_LIMIT: u64 = 1 << 28;

/// A spec has no sharing, so a small library can have a huge one. One statement may have an eighth of its symbols.
pub fn require_writable(library: &Library, most_symbols: u64) -> Result {
    let mut total = 0;
    for item in library.public_items() {
        let (dag, roots) = match item {
            Item::Sort(_) => continue,
            Item::Term(term) => {
                let term = &library.terms[term as usize];
                (&term.scope.dag, term.body.into_iter().collect())
            }
            Item::Theorem(theorem) => {
                let theorem = &library.theorems[theorem as usize];
                (&theorem.scope.dag, theorem.formulas())
            }
        };
        let mut sizes: Vec<u64> = Vec::new();
        for node in 0..roots.iter().max().map_or(0, |last| last + 1) {
            sizes.push(dag.children(node).iter().map(|&child| sizes[child as usize]).fold(1, u64::saturating_add));
        }
        let size = roots.iter().map(|&root| sizes[root as usize]).fold(0, u64::saturating_add);
        total = size.saturating_add(total);
        if size > most_symbols / 8 || total > most_symbols {
            let (part, most) =
                if size > most_symbols / 8 { ("statement", most_symbols / 8) } else { ("spec", most_symbols) };
            return Err(Diagnostic::limit(format!("written out, the {part} has over {most} symbols"))
                .in_declaration(library.name(item))
                .with("help", "give repeated parts defs of their own, or raise --size-limit"));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::doc_comment;

    #[test]
    fn a_doc_comment_stays_a_comment() {
        assert_eq!(doc_comment("\na\raxiom\u{2028}b\nd\0 "), "--| a axiom b\n--| d\n");
    }

    #[test]
    fn a_doc_comment_keeps_its_lines() {
        assert_eq!(doc_comment("* a\n  * b\n\n```\nx\n```\n"), "--| * a\n--|   * b\n--|\n--| ```\n--| x\n--| ```\n");
    }
}
