//! Finds theorems by name, or by the shape of their statements.

use crate::lisp::{Atom, Value, atom};
use crate::report::{Escape, Outcome, fail};
use crate::session::Session;
use crate::source::{OWN, Source};
use mm0_library::names::is_identifier_byte;
use mm0_library::source::File;
use mm0_library::{Dag, Item, Kind, NodeId, Result, Theorem, recurse};
use std::path::PathBuf;
use std::sync::Arc;

pub struct Found {
    pub item: Item,
    pub path: PathBuf,
    pub line: usize,
}

enum Shape {
    Anything,
    /// It stands for the same expression wherever it occurs.
    Variable(Atom),
    Application(u32, Vec<Shape>),
}

impl Drop for Shape {
    fn drop(&mut self) {
        if let Self::Application(_, parts) = self {
            recurse(|| parts.clear());
        }
    }
}

impl Session {
    pub fn search(&mut self, pattern: &str) -> Result<Vec<Found>> {
        let pattern = pattern.trim_ascii();
        let is_number = pattern.parse::<u128>().is_ok() && self.atoms[atom::FALLBACK].global.is_defined();
        let is_name = !is_number && pattern.bytes().all(|byte| is_identifier_byte(byte) || byte == b'*');
        let shape = (!is_name).then(|| self.read_shape(pattern)).transpose()?;
        let rank = |number: u32, theorem: &Theorem| match &shape {
            _ if mm0_prover::is_generated(&theorem.name) && !pattern.starts_with('_') => None,
            _ if theorem.role == mm0_library::Role::Public && self.is_supplied(Item::Theorem(number)) => None,
            Some(shape) => self.rank_statement(shape, theorem),
            None => rank_name(pattern, self.short_name(Item::Theorem(number))),
        };
        let ranked = (0..).zip(&self.library.theorems).filter_map(|(number, own)| Some((rank(number, own)?, number)));
        let mut ranked: Vec<_> = ranked.collect();
        ranked.sort_unstable();
        let found = |(_, number)| {
            let (source, offset) = self.sources.find(self.origin(Item::Theorem(number)).0)?;
            let line = 1 + source.line_of(offset).0;
            Some(Found { item: Item::Theorem(number), path: source.path.clone(), line })
        };
        Ok(ranked.into_iter().filter_map(found).collect())
    }

    fn read_shape(&mut self, pattern: &str) -> Result<Shape> {
        let text = pattern.strip_prefix('$').and_then(|rest| rest.strip_suffix('$')).unwrap_or(pattern);
        let source = Arc::new(Source::new(&File::new("<pattern>", text.into())));
        let (formula, own) = (Value::Formula(OWN, OWN + source.text.len() as u32), source.clone());
        let own = std::mem::replace(&mut self.sources.own, own);
        let shape = self.parse_formula(&formula).and_then(|parsed| self.shape(&parsed));
        let shape = shape.map_err(|escape| self.place(&escape.into_fault()));
        self.sources.own = own;
        shape
    }

    fn shape(&mut self, parsed: &Value) -> Outcome<Shape> {
        // A number stands for what the file makes of it.
        let number = parsed.items().last().filter(|_| matches!(parsed.as_application(), Some((atom::UNQUOTE, _))));
        let number = number.unwrap_or_else(|| parsed.clone());
        if number.as_integer().is_some() && self.atoms[atom::FALLBACK].global.is_defined() {
            self.machine.restart();
            let numeral = self.call(OWN, self.atoms[atom::FALLBACK].global.clone(), vec![Value::Undef, number])?;
            return self.nested(|this| this.shape(&numeral));
        }
        let (head, rest) = parsed.as_application().ok_or_else(|| self.mistyped("an expression", parsed))?;
        let mut arguments =
            rest.items().map(|argument| recurse(|| self.shape(&argument))).collect::<Outcome<Vec<_>>>()?;
        match self.term_of(head).map(|term| (term, self.library.terms[term as usize].scope.arity)) {
            Some((_, arity)) if arguments.len() > arity => {
                fail(parsed.position(), format!("{} is given too many arguments", self.name(head)))
            }
            Some((term, arity)) => {
                arguments.resize_with(arity, || Shape::Anything);
                Ok(Shape::Application(term, arguments))
            }
            None if arguments.is_empty() => {
                Ok(if head == atom::BLANK { Shape::Anything } else { Shape::Variable(head) })
            }
            None => Err::<_, Escape>(self.unknown_expression(head, parsed.position())),
        }
    }

    /// The whole conclusion is best, then a part of it, then a part of a hypothesis.
    fn rank_statement(&self, shape: &Shape, theorem: &Theorem) -> Option<u8> {
        let (dag, in_conclusion) = (&theorem.scope.dag, theorem.scope.dag.uses(&[theorem.conclusion], |_, all| all));
        let rank = |node| match in_conclusion.get(node as usize) {
            _ if node == theorem.conclusion => 0,
            Some(1..) => 1,
            _ => 2,
        };
        (0..=theorem.statement_end()).filter(|&node| self.fits(shape, dag, node, &mut Vec::new())).map(rank).min()
    }

    fn fits(&self, shape: &Shape, dag: &Dag, node: NodeId, bound: &mut Vec<(Atom, NodeId)>) -> bool {
        match (shape, dag.kind(node)) {
            (Shape::Anything, _) => true,
            (Shape::Application(wanted, parts), Kind::Application(term)) if *wanted == term => parts
                .iter()
                .zip(dag.children(node))
                .all(|(part, &child)| recurse(|| self.fits(part, dag, child, bound))),
            // Coercions are not written.
            (_, Kind::Application(term)) if self.notations.paths.values().any(|path| *path == [term]) => {
                self.fits(shape, dag, dag.children(node)[0], bound)
            }
            (Shape::Variable(name), _) => match bound.iter().find(|earlier| earlier.0 == *name) {
                Some(earlier) => earlier.1 == node,
                None => bound.push_mut((*name, node)).1 == node,
            },
            _ => false,
        }
    }
}

/// The whole name is best. Otherwise the pieces between stars occur in it in order, in either case.
fn rank_name(pattern: &str, name: &str) -> Option<u8> {
    let (pattern, lower) = (pattern.to_ascii_lowercase(), name.to_ascii_lowercase());
    pattern.split('*').try_fold(&*lower, |rest, piece| Some(&rest[rest.find(piece)? + piece.len()..]))?;
    Some((lower != pattern).into())
}
