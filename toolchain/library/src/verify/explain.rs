//! Turns the kernel's error and offset into a diagnostic with names and formulas.

use super::kernel::Refusal;
use super::{Proofs, step, token};
use crate::mmb::read::Reader;
use crate::names::is_identifier;
use crate::print::Printer;
use crate::source::Joined;
use crate::spec::lexer::{Lexer, Token};
use crate::{Diagnostic, Item, Status, spec};
use mm0_verifier::Error;

pub fn explain(proofs: &Proofs, joined: Option<&Joined>, refusal: Refusal) -> Box<Diagnostic> {
    let Refusal { failure, statement: position } = refusal;
    let status = match failure.error.status() {
        3 => Status::Sorry,
        4 => Status::Limit,
        _ => Status::Invalid,
    };
    let mut diagnostic = Diagnostic::new(status, failure.error.message());
    if !failure.in_spec && failure.offset == 0 {
        return diagnostic.in_file(&proofs.file.path).at_offset(0);
    }
    let spec = joined.map(|joined| spec::read(&joined.text)).unwrap_or_default();
    let mut reader = Reader::open(&proofs.bytes).ok();
    let mut unreadable = None;
    if let Some(reader) = &mut reader {
        unreadable = reader.read_all().err().filter(|_| reader.statements.len() == position);
        if joined.is_some() {
            reader.library.adopt(&spec.library);
        }
    }
    let statement = reader.as_ref().and_then(|reader| Some((reader, reader.statements.get(position)?)));

    if let (true, Some(joined)) = (failure.in_spec, joined) {
        let stated = spec.starts.binary_search(&failure.offset).ok().map(|index| spec.library.order[index]);
        let proved = statement.map(|(reader, statement)| (&reader.library, statement.item));
        let (start, name) = statement_at(&joined.text, failure.offset);
        diagnostic.declaration = name;
        // What the kernel finds only at a statement's end is about the whole statement.
        let is_late = matches!(
            failure.error,
            Error::TokenReused
                | Error::InfixAtMax
                | Error::Associativity
                | Error::NotationType
                | Error::CoercionCycle
                | Error::CoercionToProvable
                | Error::UnknownTerm
        );
        let offset = if is_late && joined.text.get(failure.offset) == Some(&b';') { start } else { failure.offset };
        if let Error::KindDiffers
        | Error::ModifiersDiffer
        | Error::BindersDiffer
        | Error::FormulasDiffer
        | Error::SpecEnds = failure.error
        {
            // The proof file's own name for the statement shows best whether the two files are out of step.
            let own_name = statement
                .filter(|(reader, _)| reader.file.index != 0)
                .map(|(reader, statement)| reader.index.name(statement.item));
            diagnostic = compare(diagnostic, stated.map(|item| (&spec.library, item)), proved);
            if let Some(name) =
                own_name.filter(|name| diagnostic.declaration.as_ref().is_some_and(|stated| stated != name))
            {
                diagnostic = diagnostic.with("note", format!("the proof file calls this statement {name}"));
            }
        }
        // Delimiters do not split what declares notation.
        let is_whole_word = matches!(failure.error, Error::BadToken | Error::BadDelimiter);
        let syntax = if is_whole_word { &crate::Syntax::default() } else { &spec.library.syntax };
        return token::blame(joined, syntax, diagnostic, offset);
    }

    if let Some((reader, statement)) = statement {
        diagnostic =
            step::explain(diagnostic.in_declaration(reader.library.name(statement.item)), reader, statement, failure);
    } else if let Some(cause) = unreadable.filter(|cause| cause.declaration.is_some()) {
        let public = reader.iter().flat_map(|reader| reader.library.public_items()).count();
        let is_local = reader
            .iter()
            .flat_map(|reader| reader.file.statements().nth(position))
            .flatten()
            .any(|own| own.role == crate::Role::Local);
        let stated =
            spec.library.order.get(public).filter(|_| !is_local).map(|&item| spec.library.name(item).to_owned());
        diagnostic.declaration = stated.or(cause.declaration);
        if cause.message != diagnostic.message {
            diagnostic = diagnostic.with("note", cause.message);
        }
    }
    let diagnostic = diagnostic.in_file(&proofs.file.path);
    let Some((text, mmu)) = &proofs.text else { return diagnostic.at_offset(failure.offset) };
    let step = statement.and_then(|(reader, statement)| {
        let Item::Theorem(theorem) = statement.item else { return None };
        let steps =
            reader.file.proof(statement).flatten().filter(|command| matches!(command.item(), Some(Item::Theorem(_))));
        mmu.step_span(theorem, steps.map(|command| command.offset).position(|offset| offset == failure.offset)?)
    });
    match step.or_else(|| mmu.spans.get(position).cloned()) {
        Some(span) => diagnostic.in_text(text, span),
        None => diagnostic,
    }
}

/// The start of the statement around `offset`, and the name that it declares.
fn statement_at(text: &[u8], offset: usize) -> (usize, Option<String>) {
    let (mut lexer, mut tokens) = (Lexer::new(text), Vec::new());
    loop {
        match lexer.take() {
            (Token::Other(b';'), span) if span.start < offset => tokens.clear(),
            (Token::Other(b';') | Token::End, _) => break,
            (Token::Word(b"pure" | b"strict" | b"provable" | b"free"), _) if tokens.is_empty() => {}
            (token, span) if tokens.len() < 2 => tokens.push((token, span.start)),
            _ => {}
        }
    }
    let name = match tokens[..] {
        [(Token::Word(b"sort" | b"term" | b"def" | b"axiom" | b"theorem"), _), (Token::Word(name), _)] => {
            str::from_utf8(name).ok()
        }
        _ => None,
    };
    (tokens.first().map_or(offset, |first| first.1), name.filter(|name| is_identifier(name)).map(str::to_owned))
}

type Side<'a> = Option<(&'a crate::Library, Item)>;

/// Shows the first formula in which two statements differ or, failing that, both whole.
fn compare(diagnostic: Box<Diagnostic>, stated: Side, proved: Side) -> Box<Diagnostic> {
    let show = |side: Side, use_notation: bool| {
        let Some((library, item)) = side else { return (None, Vec::new()) };
        let printer = if use_notation { Printer::new(library) } else { Printer::new(library).by_name() };
        let Item::Theorem(number) = item else { return (Some(printer.statement(item, " ")), Vec::new()) };
        let (theorem, whole) = (&library.theorems[number as usize], printer.statement(item, " "));
        let formula = |node| printer.expression(&theorem.scope.variables, &theorem.scope.dag, node);
        (Some(whole), theorem.formulas().into_iter().map(formula).collect())
    };
    // Notation can hide the difference, as a coercion does.
    let use_notation = show(stated, true) != show(proved, true);
    let ((expected, wanted), (found, given)) = (show(stated, use_notation), show(proved, use_notation));
    let is_about_formulas = diagnostic.message == Error::FormulasDiffer.message() && wanted.len() == given.len();
    match (1..wanted.len())
        .chain(0..wanted.len().min(1))
        .find(|&index| is_about_formulas && wanted[index] != given[index])
    {
        Some(index) => diagnostic
            .with("part", step::part_name(index))
            .with("expected", &wanted[index])
            .with("found", &given[index]),
        None => [("expected", expected), ("found", found)].into_iter().fold(diagnostic, |diagnostic, (label, text)| {
            match text {
                Some(text) => diagnostic.with(label, text),
                None => diagnostic,
            }
        }),
    }
}
