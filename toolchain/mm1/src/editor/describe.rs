//! What a name stands for, in words for a hover or a completion.

use super::scripts::{Situation, tactic_entry};
use super::{Class, Hover};
use crate::lisp::{Atom, atom};
use crate::reader::is_atom_byte;
use crate::session::Session;
use crate::source::Source;
use mm0_library::characters::width;
use mm0_library::{Item, Kind, Printer, Scope, Term, Theorem, Variable, keyword};
use mm0_prover::Tag;
use std::sync::Arc;

pub const WIDTH: usize = 76;

impl Session {
    fn statement_text(&self, item: Item) -> String {
        let printer = Printer::new(&self.library).with_decimals();
        let show = |printer: &Printer, gap| match (item, self.equations_of(item).is_empty()) {
            // The value of a function is of no use to a reader.
            (Item::Term(number), false) => {
                let Term { name, scope, returns, role, .. } = &self.library.terms[number as usize];
                let binders = printer.binders(scope, scope.arity);
                format!("{} {name}{binders}: {};", keyword(item, *role), printer.type_name(scope, *returns))
            }
            _ => printer.statement(item, gap).replacen(self.library.name(item), self.short_name(item), 1),
        };
        let one_line = Some(show(&printer, " ")).filter(|line| width(line) <= WIDTH);
        let statement = one_line.unwrap_or_else(|| show(&printer.wrapped(WIDTH - 6), "\n  "));
        match (item, self.origin(item).1) {
            (Item::Term(_), Some(atom::ABSTRACT)) if statement.starts_with("term") => {
                statement.replacen("term", "def", 1)
            }
            (Item::Theorem(_), Some(word @ atom::PUB)) | (Item::Term(_), Some(word @ atom::ABSTRACT)) => {
                format!("{} {statement}", self.name(word))
            }
            (Item::Theorem(_), _) => statement.trim_start_matches("local ").into(),
            _ => statement,
        }
    }

    /// Those that `define-function` has proved of a def. They follow it, and their names stand first in their clauses.
    fn equations_of(&self, item: Item) -> Vec<Item> {
        let library = &self.library;
        let Item::Term(def) = item else { return Vec::new() };
        let is_clause = |own| {
            let before = self.sources.find(self.origin(own).0).map(|(source, offset)| &source.text[..offset]);
            before.is_some_and(|before| matches!(before.trim_ascii_end(), [.., b'[' | b'(']))
        };
        let is_its_equation = |&own: &Item| {
            let Item::Theorem(number) = own else { return false };
            let Theorem { name, scope, conclusion, .. } = &library.theorems[number as usize];
            let is_named = |node, wanted: &[&str]| matches!(scope.dag.kind(node), Kind::Application(term) if wanted.contains(&&*library.terms[term as usize].name));
            let mut node = *conclusion;
            while let (true, &[_, rest]) = (is_named(node, &["imp"]), scope.dag.children(node)) {
                node = rest;
            }
            let left = scope.dag.children(node).first().filter(|_| is_named(node, &["eq", "iff"]));
            !name.starts_with('_')
                && left.is_some_and(|&left| scope.dag.kind(left) == Kind::Application(def))
                && is_clause(own)
        };
        let is_run = library.terms[def as usize].body.is_some() && self.is_tagged(item, Tag::Opaque);
        let later = library.order.iter().copied().filter(|_| is_run).skip_while(|&own| own != item);
        later.filter(is_its_equation).filter(|&own| !self.is_supplied(own)).collect()
    }

    pub(super) fn describe_in_script(&self, offset: usize, situation: &Situation, hover: &mut Hover) {
        let text = &self.sources.own.text;
        let start = offset - text[..offset].iter().rev().take_while(|&&byte| is_atom_byte(byte)).count();
        let end = offset + text[offset..].iter().take_while(|&&byte| is_atom_byte(byte)).count();
        let word = String::from_utf8_lossy(&text[start..end]);
        let fact = situation.goal.iter().flat_map(|goal| &goal.facts).rfind(|fact| fact.0 == word);
        let fact = fact.map(|(name, statement)| (format!("({name}: $ {statement} $)"), String::new()));
        if let Some(description) = situation.starts_step.then(|| tactic_entry(&word)).flatten().or(fact) {
            (hover.statement, hover.doc) = description;
            hover.range = start..end;
        }
        hover.goal = situation.goal.as_ref().map_or("no goals".into(), |goal| goal.text.clone());
    }

    /// Its statement and its doc comment.
    pub(super) fn describe_name(&self, name: Atom, class: Class) -> (String, String) {
        let (meaning, text, context) = (&self.atoms[name], self.name(name), &self.context);
        let declared = |item: Option<Item>| {
            let item = item?;
            let equations = self.equations_of(item).into_iter().map(|own| format!("\n{}", self.statement_text(own)));
            let statement = self.statement_text(item) + &equations.collect::<String>();
            Some((statement, self.library.doc(item).into()))
        };
        let variable = |place: usize| {
            let variables = context.variables.iter().map(|&(name, of)| Variable { name: self.name(name), of });
            let scope = Scope { variables: variables.collect(), arity: context.arity, ..Scope::default() };
            let of = Printer::new(&self.library).type_name(&scope, scope.variables[place].of);
            let dot = if place < context.arity { "" } else { "." };
            if scope.variables[place].of.bound { format!("{{{dot}{text}: {of}}}") } else { format!("({text}: {of})") }
        };
        let fact =
            |index: usize| format!("({text}: $ {} $)", self.pretty_within(&context.facts[index].statement, WIDTH));
        let first_line = |(source, offset): (&Arc<Source>, usize)| {
            let start = memchr::memmem::rfind(&source.text[..offset], b"(def").unwrap_or(offset);
            mm0_library::visible(source.text[start..].split(|&byte| byte == b'\n').next().unwrap_or_default())
        };
        let described = match class {
            Class::Sort => declared(meaning.sort.map(Item::Sort)),
            Class::Term | Class::Token | Class::Theorem => declared(meaning.declaration),
            Class::Variable => context.place(name).map(|place| (variable(place), String::new())),
            Class::Hypothesis => context.fact(name).map(|index| (fact(index), String::new())),
            Class::Global => {
                self.sources.find(meaning.defined_at).map(|place| (first_line(place), meaning.lisp_doc.clone()))
            }
            Class::Builtin | Class::Keyword => builtin_entry(&text),
            _ => None,
        };
        described.unwrap_or_default()
    }
}

/// Its row in the manual.
fn builtin_entry(name: &str) -> Option<(String, String)> {
    let entry = |row: &str| match row.strip_prefix("| `(")?.split(" | ").collect::<Vec<_>>()[..] {
        [call, meaning, example, result] if call.split([' ', ')']).next() == Some(name) => Some((
            format!("({}", call.trim_end_matches('`')),
            format!("{meaning}\n\nFor example, {example} gives {}.", result.trim_end_matches(" |")),
        )),
        _ => None,
    };
    // Patterns come before the functions that share their names.
    include_str!("../../manual/lisp.md").lines().rev().find_map(entry)
}
