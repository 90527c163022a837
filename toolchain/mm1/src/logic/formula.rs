//! Parses a formula to a pre-expression. Names are not looked up, so it may have holes and unquoted Lisp.

use crate::editor::{Index, Sense};
use crate::lisp::{Atoms, Value};
use crate::logic::notation::{Constant, Notations};
use crate::reader::Reader;
use crate::report::{Escape, Outcome, Position, Severity, fail};
use crate::session::Session;
use mm0_library::names::is_identifier_byte;
use mm0_library::{
    APPLICATION_LEVEL, Diagnostic, Item, Literal, MAX_LEVEL, Notation, Status, Syntax, recurse, visible,
};

struct Parser<'a> {
    reader: Reader,
    /// The offset of the formula in its source.
    start: usize,
    atoms: &'a mut Atoms,
    index: &'a mut Index,
    term_atoms: &'a [crate::lisp::Atom],
    notations: &'a Notations,
    syntax: &'a Syntax,
    /// A spec has no Lisp.
    has_lisp: bool,
    /// The level of the expression that was read last.
    level: u32,
    needless_parentheses: Vec<Position>,
}

impl Session {
    pub fn parse_formula(&mut self, formula: &Value) -> Outcome<Value> {
        let reader =
            if let Value::Formula(start, end) = *formula { Reader::between(&self.sources, start, end) } else { None };
        let reader = reader.ok_or_else(|| self.mistyped("a formula", formula))?;
        let mut parser = Parser {
            start: reader.offset,
            reader,
            has_lisp: !self.sources.own.is_spec(),
            atoms: &mut self.atoms,
            index: &mut self.index,
            term_atoms: &self.term_atoms,
            notations: &self.notations,
            syntax: &self.library.syntax,
            level: MAX_LEVEL,
            needless_parentheses: Vec::new(),
        };
        let parsed = parser.expression(0)?;
        if !parser.token().is_empty() {
            return parser.expected("an infix operator or the end of the formula");
        }
        for at in parser.needless_parentheses.into_iter().filter(|_| self.machine.switches.warns_of_parentheses) {
            self.reports.say(Severity::Warning, at, "these parentheses are not needed");
        }
        Ok(parsed)
    }
}

impl<'a> Parser<'a> {
    /// The next token, which is empty at the end.
    fn token(&mut self) -> &[u8] {
        self.reader.offset += self.reader.rest().len() - self.reader.rest().trim_ascii_start().len();
        let rest = self.reader.rest();
        if rest.starts_with(b"--") && !self.notations.constants.contains_key(&rest[..self.syntax.token_length(rest)]) {
            self.reader.peek();
        }
        &self.reader.rest()[..self.syntax.token_length(self.reader.rest())]
    }

    fn constant(&mut self) -> Option<Constant> {
        let notations = self.notations;
        notations.constants.get(self.token()).copied()
    }

    fn expected<T>(&mut self, what: &str) -> Outcome<T> {
        if self.token().first().is_none_or(u8::is_ascii_control) {
            return self.reader.expected(what);
        }
        let formula = self.reader.text_from(self.start);
        let note = self.syntax.why_unknown(formula, self.reader.offset - self.start);
        let diagnostic = Diagnostic::invalid(format!("expected {what}")).with_note(note);
        Err(Escape::from(diagnostic).at(self.reader.position()))
    }

    fn require(&mut self, token: &[u8]) -> Outcome {
        if self.token() != token {
            return self.expected(&visible(token));
        }
        self.reader.offset += token.len();
        Ok(())
    }

    fn expression(&mut self, lowest: u32) -> Outcome<Value> {
        let mut first = recurse(|| self.operand(lowest))?;
        if first.is_none() && self.is_at_named_constant() {
            first = recurse(|| self.application(lowest))?;
        }
        let Some(mut left) = first else { return self.expected("an expression") };
        while let Some(notation) = self.infix(lowest) {
            left = recurse(|| self.literals(notation, Some(left)))?;
        }
        Ok(left)
    }

    /// Whether the next token is a term's name as well as a constant that starts no notation.
    fn is_at_named_constant(&mut self) -> bool {
        if self.constant().is_none_or(|constant| constant.prefix.is_some()) {
            return false;
        }
        let token = self.token().to_vec();
        self.atoms.find(&token).is_some_and(|name| matches!(self.atoms[name].declaration, Some(Item::Term(_))))
    }

    /// The notation that the next token continues.
    fn infix(&mut self, lowest: u32) -> Option<&'a Notation> {
        let index = (lowest != MAX_LEVEL).then(|| self.constant())??.infix?;
        Some(&self.syntax.notations[index]).filter(|notation| notation.level >= lowest)
    }

    /// Nothing, if the next token cannot start an expression.
    fn operand(&mut self, lowest: u32) -> Outcome<Option<Value>> {
        let (constant, at) = (self.constant(), self.reader.position());
        if let [b',', next, ..] = self.reader.rest()
            && !next.is_ascii_whitespace()
            && self.has_lisp
        {
            // What follows could be taken for a part of the Lisp.
            self.level = 0;
            return self.reader.expression(self.atoms).map(Some);
        }
        match constant {
            Some(Constant { prefix: Some(index), level, .. }) if level >= Some(lowest) => {
                return self.literals(&self.syntax.notations[index], None).map(Some);
            }
            Some(Constant { prefix: Some(_), infix: None, .. }) if lowest != MAX_LEVEL => {
                return fail(at, "this notation binds too loosely for its place; add parentheses");
            }
            Some(_) => return Ok(None),
            None => {}
        }
        let length = self.token().len();
        let token = &self.reader.rest()[..length];
        if token == b"(" {
            self.reader.offset += 1;
            let inner = self.expression(0)?;
            self.require(b")")?;
            let needed = match self.infix(lowest).map(|notation| &notation.literals[0]) {
                Some(&Literal::Operand { level, .. }) => level,
                _ => lowest,
            };
            let is_needless = std::mem::replace(&mut self.level, MAX_LEVEL) >= needed;
            self.needless_parentheses.extend(is_needless.then_some(at));
            return Ok(Some(inner));
        }
        if self.has_lisp
            && token.first().is_some_and(u8::is_ascii_digit)
            && token.iter().copied().all(is_identifier_byte)
        {
            let (start, end) =
                (self.reader.offset, std::mem::replace(&mut self.reader.end, self.reader.offset + length));
            let number = match self.reader.expression(self.atoms) {
                Err(Escape::Fault(fault)) if fault.diagnostic.status == Status::Limit => {
                    return Err(Escape::Fault(fault));
                }
                number => number.ok().filter(|_| self.reader.rest().is_empty()),
            };
            (self.reader.end, self.level) = (end, MAX_LEVEL);
            self.reader.offset = start + if number.is_some() { length } else { 0 };
            return Ok(number);
        }
        self.application(lowest)
    }

    /// A name and its arguments. Nothing, if the next token is no name.
    fn application(&mut self, lowest: u32) -> Outcome<Option<Value>> {
        let length = self.token().len();
        let token = &self.reader.rest()[..length];
        let at = self.reader.position();
        if !token.first().is_some_and(|first| !first.is_ascii_digit() && token.iter().copied().all(is_identifier_byte))
        {
            return Ok(None);
        }
        let name = self.atoms.intern(token);
        self.index.note(at, length, name, Sense::InFormula);
        let mut items = vec![Value::Atom(name, at)];
        self.reader.offset += length;
        while lowest <= APPLICATION_LEVEL
            && let Some(argument) = recurse(|| self.operand(MAX_LEVEL))?
        {
            items.push(argument);
        }
        self.level = if items.len() == 1 { MAX_LEVEL } else { APPLICATION_LEVEL };
        Ok(if items.len() == 1 { items.pop() } else { Some(Value::list_at(at, items, Value::Nil)) })
    }

    fn literals(&mut self, notation: &Notation, mut left: Option<Value>) -> Outcome<Value> {
        let arity = notation.literals.iter().filter(|literal| matches!(literal, Literal::Operand { .. })).count();
        let (at, mut arguments) = (self.reader.position(), vec![Value::Undef; arity]);
        let name = self.term_atoms[notation.term as usize];
        for literal in &notation.literals {
            match literal {
                Literal::Constant(token) => {
                    self.require(token)?;
                    self.index.note(self.reader.position() - token.len() as Position, token.len(), name, Sense::Token);
                }
                &Literal::Operand { index, level } => {
                    arguments[index] = left.take().map_or_else(|| self.expression(level), Ok)?
                }
            }
        }
        self.level = notation.level;
        Ok(Value::cons(at, Value::Atom(name, at), Value::list_at(at, arguments, Value::Nil)))
    }
}
