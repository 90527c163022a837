//! Parses a formula by the notation declared so far.

use super::read::{Fault, Parsed};
use crate::notation::{APPLICATION_LEVEL, MAX_LEVEL};
use crate::{DagBuilder, Kind, Library, Literal, NodeId, PROVABLE, Status, Syntax, Variable, recurse};
use foldhash::HashMap;
use std::ops::Range;

/// What the tokens of a formula mean, apart from variables.
#[derive(Default)]
pub struct Vocabulary {
    pub terms: HashMap<Vec<u8>, u32>,
    /// The notations that a token starts, and that it continues after an operand.
    pub prefixes: HashMap<Vec<u8>, usize>,
    pub infixes: HashMap<Vec<u8>, usize>,
    /// For each sort, the coercions out of it.
    pub coercions: HashMap<u8, Vec<u32>>,
}

/// The statement being read.
#[derive(Default)]
pub struct Context {
    pub variables: Vec<Variable>,
    pub places: HashMap<Vec<u8>, usize>,
    pub dag: DagBuilder,
}

pub struct Parser<'a> {
    pub library: &'a Library,
    pub vocabulary: &'a Vocabulary,
    pub context: &'a mut Context,
    /// What is left of the formula, and the offset of its end in the spec.
    pub rest: &'a [u8],
    pub end: usize,
}

/// An expression, and where it stands in the spec.
#[derive(Clone)]
struct Written {
    node: NodeId,
    span: Range<usize>,
}

/// Splits off the first token, which is empty at the end.
fn split_token<'a>(syntax: &Syntax, text: &'a [u8]) -> (&'a [u8], &'a [u8]) {
    let text = text.trim_ascii_start();
    text.split_at(syntax.token_length(text))
}

impl<'a> Parser<'a> {
    /// Reads all of the formula, and coerces it to `sort` or else to a provable one.
    pub fn whole(&mut self, sort: Option<u8>) -> Parsed<NodeId> {
        let whole = self.expression(0)?;
        self.require(b"")?;
        self.coerce(whole, sort)
    }

    /// That of the next token.
    fn offset(&self) -> usize {
        self.end - self.rest.trim_ascii_start().len()
    }

    fn fault(&self, message: &'static str) -> Fault {
        Fault::at(self.offset(), message)
    }

    fn require(&mut self, expected: &[u8]) -> Parsed {
        let (token, rest) = split_token(&self.library.syntax, self.rest);
        if token != expected {
            return Err(self.fault("expected a closing token or the end of the formula"));
        }
        self.rest = rest;
        Ok(())
    }

    fn expression(&mut self, lowest: u32) -> Parsed<Written> {
        let start = self.offset();
        let (mut node, mut level) = recurse(|| self.operand())?;
        loop {
            let so_far = Written { node, span: start..self.end - self.rest.len() };
            let token = split_token(&self.library.syntax, self.rest).0;
            match self.vocabulary.infixes.get(token).map(|&index| &self.library.syntax.notations[index]) {
                Some(infix) if infix.level >= lowest && infix.level <= level => {
                    node = recurse(|| self.literals(infix.term, &infix.literals[1..], Some(so_far)))?;
                    level = infix.level;
                }
                _ if level < lowest => return Err(self.fault("an operand binds too loosely for its place")),
                _ => return Ok(so_far),
            }
        }
    }

    /// Returns the node and its level.
    fn operand(&mut self) -> Parsed<(NodeId, u32)> {
        let (token, rest) = split_token(&self.library.syntax, self.rest);
        if let Some(&index) = self.vocabulary.prefixes.get(token) {
            let prefix = &self.library.syntax.notations[index];
            return Ok((self.literals(prefix.term, &prefix.literals, None)?, prefix.level));
        }
        let unknown = self.fault("expected a variable, a term, a prefix token or (");
        self.rest = rest;
        if token == b"(" {
            let inner = self.expression(0)?;
            return self.require(b")").map(|()| (inner.node, MAX_LEVEL));
        }
        if let Some(&index) = self.context.places.get(token) {
            return Ok((self.context.dag.variable(index), MAX_LEVEL));
        }
        let term = *self.vocabulary.terms.get(token).ok_or(unknown)?;
        let arity = self.library.terms[term as usize].scope.arity;
        let arguments = (0..arity).map(|_| self.expression(MAX_LEVEL)).collect::<Parsed<_>>()?;
        Ok((self.apply(term, arguments)?, if arity == 0 { MAX_LEVEL } else { APPLICATION_LEVEL }))
    }

    fn literals(&mut self, term: u32, literals: &[Literal], left: Option<Written>) -> Parsed<NodeId> {
        let mut arguments = vec![left; self.library.terms[term as usize].scope.arity];
        for literal in literals {
            match *literal {
                Literal::Constant(ref token) => self.require(token)?,
                Literal::Operand { index, level } => arguments[index] = Some(self.expression(level)?),
            }
        }
        let arguments = arguments.into_iter().collect::<Option<_>>();
        self.apply(term, arguments.ok_or(self.fault("the notation leaves out an argument"))?)
    }

    fn apply(&mut self, term: u32, arguments: Vec<Written>) -> Parsed<NodeId> {
        let binders = self.library.terms[term as usize].scope.arguments();
        let coerced =
            arguments.into_iter().zip(binders).map(|(argument, binder)| self.coerce(argument, Some(binder.of.sort)));
        let arguments = coerced.collect::<Parsed<Vec<_>>>()?;
        Ok(self.context.dag.add(Kind::Application(term), &arguments))
    }

    /// Without a `wanted` sort, any provable one will do.
    fn coerce(&mut self, Written { node, span }: Written, wanted: Option<u8>) -> Parsed<NodeId> {
        let sort = match self.context.dag.kind(node) {
            Kind::Application(term) => self.library.terms[term as usize].returns.sort,
            Kind::Variable(index) => self.context.variables[index as usize].of.sort,
            _ => unreachable!("a formula has only expressions"),
        };
        let declared = |sort: u8| &self.library.sorts[usize::from(sort)];
        let is_wanted = |found: u8| wanted.map_or(declared(found).modifiers & PROVABLE != 0, |wanted| wanted == found);
        let Some(path) = self.path(sort, &is_wanted, &mut 0) else {
            let wanted = wanted.map_or("a provable sort", |wanted| &declared(wanted).name);
            let message = format!("this expression has the sort {}, where {wanted} is needed", declared(sort).name);
            return Err(Fault { span, message: message.into(), status: Status::Invalid });
        };
        Ok(path.into_iter().rfold(node, |node, term| self.context.dag.add(Kind::Application(term), &[node])))
    }

    /// The coercions from `sort` to a wanted one, last first.
    fn path(&self, sort: u8, is_wanted: &dyn Fn(u8) -> bool, visited: &mut u128) -> Option<Vec<u32>> {
        if is_wanted(sort) {
            return Some(Vec::new());
        }
        *visited |= 1 << sort;
        self.vocabulary.coercions.get(&sort)?.iter().find_map(|&term| {
            let next = self.library.terms[term as usize].returns.sort;
            let mut path = (*visited >> next & 1 == 0).then(|| self.path(next, is_wanted, visited))??;
            path.push(term);
            Some(path)
        })
    }
}
