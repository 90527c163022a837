//! Reads the statements of a spec into a library without proofs.

use super::formula::{Context, Parser, Vocabulary};
use super::lexer::{Lexer, Token};
use crate::notation::MAX_LEVEL;
use crate::*;
use foldhash::HashMap;
use std::borrow::Cow;
use std::ops::Range;

/// What is wrong in a spec. An empty span stands for the token that starts there.
#[derive(Clone, Debug)]
pub struct Fault {
    pub span: Range<usize>,
    pub message: Cow<'static, str>,
    pub status: Status,
}

impl Fault {
    pub(super) fn at(offset: usize, message: &'static str) -> Self {
        Self { span: offset..offset, message: message.into(), status: Status::Invalid }
    }
}

pub type Parsed<T = ()> = std::result::Result<T, Fault>;

#[derive(Default)]
pub struct Spec {
    /// The statements up to the first fault.
    pub library: Library,
    /// The offset of each.
    pub starts: Vec<usize>,
    pub io_statements: Vec<IoStatement>,
    pub fault: Option<Fault>,
    /// Where the last whole statement ends.
    pub read_to: usize,
}

/// `input string: parts;` or `output string: parts;`
pub struct IoStatement {
    pub start: usize,
    pub is_input: bool,
    pub dag: Dag,
    pub parts: Vec<NodeId>,
}

struct Reader<'a> {
    lexer: Lexer<'a>,
    spec: Spec,
    sorts: HashMap<&'a [u8], u8>,
    vocabulary: Vocabulary,
    context: Context,
    /// Dummies wait here until the arguments are all known.
    dummies: Vec<(&'a [u8], Type)>,
    hypotheses: Vec<Hypothesis>,
    bound: usize,
}

pub fn read(text: &[u8]) -> Spec {
    let (spec, sorts, vocabulary, context, dummies, hypotheses) = Default::default();
    let mut reader =
        Reader { lexer: Lexer::new(text), spec, sorts, vocabulary, context, dummies, hypotheses, bound: 0 };
    while reader.spec.fault.is_none() && reader.lexer.peek().0 != Token::End {
        let count = reader.spec.library.order.len();
        match reader.statement() {
            Ok(()) => reader.spec.read_to = reader.lexer.offset,
            Err(fault) => {
                reader.spec.library.truncate(count);
                reader.spec.starts.truncate(count);
                reader.spec.fault = Some(fault);
            }
        }
    }
    reader.spec
}

fn string(bytes: &[u8]) -> String {
    visible(bytes)
}

impl<'a> Reader<'a> {
    fn fault(&self, message: &'static str) -> Fault {
        Fault::at(self.lexer.peek().1.start, message)
    }

    fn require(&mut self, byte: u8) -> Parsed {
        if self.lexer.eat(byte) { Ok(()) } else { Err(self.fault("unexpected token")) }
    }

    fn word(&mut self) -> Parsed<&'a [u8]> {
        self.optional_word().ok_or_else(|| self.fault("expected a name"))
    }

    fn optional_word(&mut self) -> Option<&'a [u8]> {
        let Token::Word(word) = self.lexer.peek().0 else { return None };
        self.lexer.take();
        Some(word)
    }

    fn math(&mut self) -> Option<&'a [u8]> {
        let Token::Math(math) = self.lexer.peek().0 else { return None };
        self.lexer.take();
        Some(math)
    }

    fn statement(&mut self) -> Parsed {
        let (start, doc) = (self.lexer.peek().1.start, self.lexer.doc());
        (self.context, self.bound) = (Context::default(), 0);
        match self.word()? {
            b"term" => self.term(Role::Assumed)?,
            b"def" => self.term(Role::Public)?,
            b"axiom" => self.theorem(Role::Assumed)?,
            b"theorem" => self.theorem(Role::Public)?,
            b"delimiter" => self.delimiters()?,
            keyword @ (b"prefix" | b"infixl" | b"infixr") => self.operator(keyword)?,
            b"notation" => self.notation()?,
            b"coercion" => self.coercion()?,
            keyword @ (b"input" | b"output") => self.io_statement(start, keyword == b"input")?,
            keyword => self.sort_statement(keyword)?,
        }
        if let Some(&item) = self.spec.library.order.get(self.spec.starts.len()) {
            *self.spec.library.doc_mut(item) = doc;
        }
        self.spec.starts.resize(self.spec.library.order.len(), start);
        self.require(b';')
    }

    fn sort_statement(&mut self, mut keyword: &'a [u8]) -> Parsed {
        let mut modifiers = 0;
        while let Some(bit) = MODIFIERS.iter().position(|modifier| modifier.as_bytes() == keyword) {
            (modifiers, keyword) = (modifiers | 1 << bit, self.word()?);
        }
        if keyword != b"sort" {
            return Err(Fault::at(self.lexer.offset - keyword.len(), "expected a statement"));
        }
        if self.spec.library.sorts.len() == MAX_SORTS {
            return Err(Fault { status: Status::Limit, ..self.fault("limit: more than 128 sorts") });
        }
        let name = self.word()?;
        self.sorts.insert(name, self.spec.library.add_sort(Sort { name: string(name), doc: String::new(), modifiers }));
        Ok(())
    }

    fn term(&mut self, role: Role) -> Parsed {
        let name = self.word()?;
        let returns = self.term_signature()?;
        let arity = self.context.variables.len();
        std::mem::take(&mut self.dummies).into_iter().for_each(|(name, of)| self.declare(name, of));
        let body = if self.lexer.eat(b'=') { Some(self.formula(Some(returns.sort))?) } else { None };
        let term = Term { name: string(name), doc: String::new(), role, scope: self.scope(arity), returns, body };
        self.vocabulary.terms.insert(name.to_vec(), self.spec.library.add_term(term));
        Ok(())
    }

    fn theorem(&mut self, role: Role) -> Parsed {
        let name = string(self.word()?);
        self.binders()?;
        let conclusion = loop {
            if let Token::Word(_) = self.lexer.peek().0 {
                let of = self.regular_type()?;
                self.declare(b"_", of);
                self.require(b'>')?;
                continue;
            }
            let formula = self.formula(None)?;
            if !self.lexer.eat(b'>') {
                break formula;
            }
            self.hypotheses.push(Hypothesis { name: "_".into(), formula });
        };
        let (scope, hypotheses) = (self.scope(self.context.variables.len()), std::mem::take(&mut self.hypotheses));
        self.spec.library.add_theorem(Theorem {
            name,
            doc: String::new(),
            role,
            scope,
            hypotheses,
            conclusion,
            proof: None,
        });
        Ok(())
    }

    fn scope(&mut self, arity: usize) -> Scope {
        let Context { variables, dag, .. } = std::mem::take(&mut self.context);
        Scope { variables, arity, dag: dag.finish() }
    }

    fn term_signature(&mut self) -> Parsed<Type> {
        self.binders()?;
        loop {
            let of = self.regular_type()?;
            if !self.lexer.eat(b'>') {
                return Ok(of);
            }
            self.declare(b"_", of);
        }
    }

    /// Reads the groups in brackets, and the colon after them.
    fn binders(&mut self) -> Parsed {
        while let Some(close) = [*b"()", *b"{}"].into_iter().find(|pair| self.lexer.eat(pair[0])).map(|pair| pair[1]) {
            let mut names = Vec::new();
            while !self.lexer.eat(b':') {
                names.push((self.lexer.eat(b'.'), self.word()?));
            }
            if let Token::Math(_) = self.lexer.peek().0 {
                let formula = self.formula(None)?;
                self.hypotheses.extend(names.iter().map(|(_, name)| Hypothesis { name: string(name), formula }));
            } else {
                let of = self.regular_type()?;
                for (is_dummy, name) in names {
                    if is_dummy {
                        self.dummies.push((name, Type::dummy(of.sort)));
                    } else if close == b'}' {
                        self.declare(name, Type { bound: true, dependencies: 1 << (self.bound % 64), ..of });
                        self.bound += 1;
                    } else {
                        self.declare(name, of);
                    }
                }
            }
            self.require(close)?;
        }
        self.require(b':')
    }

    fn declare(&mut self, name: &[u8], of: Type) {
        self.context.places.insert(name.to_vec(), self.context.variables.len());
        self.context.variables.push(Variable { name: string(name), of });
    }

    fn regular_type(&mut self) -> Parsed<Type> {
        let mut of = Type { sort: self.sort()?, ..Type::default() };
        while let Token::Word(_) = self.lexer.peek().0 {
            let index = self.variable()?;
            of.dependencies |= self.context.variables[index].of.dependencies;
        }
        Ok(of)
    }

    fn sort(&mut self) -> Parsed<u8> {
        let (unknown, name) = (self.fault("no such sort has been declared"), self.word()?);
        self.sorts.get(name).copied().ok_or(unknown)
    }

    fn variable(&mut self) -> Parsed<usize> {
        let (unknown, name) = (self.fault("no such variable is in scope"), self.word()?);
        self.context.places.get(name).copied().ok_or(unknown)
    }

    /// A term's number and arity.
    fn named_term(&mut self) -> Parsed<(u32, usize)> {
        let (unknown, name) = (self.fault("no such term has been declared"), self.word()?);
        let term = *self.vocabulary.terms.get(name).ok_or(unknown)?;
        Ok((term, self.spec.library.terms[term as usize].scope.arity))
    }

    fn formula(&mut self, sort: Option<u8>) -> Parsed<NodeId> {
        let rest = self.math().ok_or_else(|| self.fault("expected a formula"))?;
        self.parse(rest, self.lexer.offset - 1, sort)
    }

    fn parse(&mut self, rest: &[u8], end: usize, sort: Option<u8>) -> Parsed<NodeId> {
        Parser { library: &self.spec.library, vocabulary: &self.vocabulary, context: &mut self.context, rest, end }
            .whole(sort)
    }

    fn delimiters(&mut self) -> Parsed {
        let left = self.math().ok_or_else(|| self.fault("expected delimiters"))?;
        let right = self.math().unwrap_or(left);
        let syntax = &mut self.spec.library.syntax;
        for (known, list) in [(&mut syntax.left_delimiters, left), (&mut syntax.right_delimiters, right)] {
            known.extend(list.iter().filter(|byte| byte.is_ascii_graphic()));
            known.sort_unstable();
            known.dedup();
        }
        Ok(())
    }

    /// `$token$`, one token that separates, and a level.
    fn constant(&mut self) -> Parsed<(&'a [u8], u32)> {
        let token = self.math().and_then(|math| math.split(u8::is_ascii_whitespace).find(|word| !word.is_empty()));
        self.lexer.take();
        let level = match self.word()? {
            b"max" => Some(MAX_LEVEL),
            digits => str::from_utf8(digits).ok().and_then(|digits| digits.parse::<u16>().ok()).map(u32::from),
        };
        token.zip(level).ok_or_else(|| self.fault("expected a constant and its precedence"))
    }

    fn operator(&mut self, keyword: &[u8]) -> Parsed {
        let (term, arity) = self.named_term()?;
        self.require(b':')?;
        let (token, level) = self.constant()?;
        let operand = |index, level| Literal::Operand { index, level };
        let constant = Literal::Constant(token.to_vec());
        let (table, literals) = if keyword == b"prefix" {
            let operands = (0..arity).map(|index| operand(index, if index + 1 == arity { level } else { MAX_LEVEL }));
            (&mut self.vocabulary.prefixes, [constant].into_iter().chain(operands).collect())
        } else if arity == 2 && level != MAX_LEVEL {
            let is_left = u32::from(keyword == b"infixl");
            (&mut self.vocabulary.infixes, vec![operand(0, level + 1 - is_left), constant, operand(1, level + is_left)])
        } else {
            return Err(self.fault("the notation does not fit its term"));
        };
        table.insert(token.to_vec(), self.spec.library.syntax.notations.len());
        self.spec.library.syntax.notations.push(Notation { term, level, literals });
        Ok(())
    }

    fn notation(&mut self) -> Parsed {
        let (term, arity) = self.named_term()?;
        self.term_signature()?;
        self.require(b'=')?;
        if self.context.variables.len() != arity || self.lexer.peek().0 != Token::Other(b'(') {
            return Err(self.fault("the notation does not fit its term"));
        }
        let (mut literals, mut own) = (Vec::new(), None);
        while self.lexer.peek().0 != Token::Other(b';') {
            if !self.lexer.eat(b'(') {
                literals.push(Literal::Operand { index: self.variable()?, level: MAX_LEVEL });
                continue;
            }
            let (token, token_level) = self.constant()?;
            self.require(b')')?;
            if let Some(Literal::Operand { level, .. }) = literals.last_mut() {
                *level = token_level.saturating_add(1);
            }
            own.get_or_insert((token, token_level));
            literals.push(Literal::Constant(token.to_vec()));
        }
        let (first, own) = own.expect("the first literal is a constant");
        if let Some(Literal::Operand { level, .. }) = literals.last_mut() {
            *level = own;
        }
        self.vocabulary.prefixes.insert(first.to_vec(), self.spec.library.syntax.notations.len());
        self.spec.library.syntax.notations.push(Notation { term, level: own, literals });
        Ok(())
    }

    fn coercion(&mut self) -> Parsed {
        let (term, 1) = self.named_term()? else { return Err(self.fault("a coercion takes one argument")) };
        self.require(b':')?;
        let source = self.sort()?;
        self.require(b'>')?;
        self.sort()?;
        self.vocabulary.coercions.entry(source).or_default().push(term);
        self.spec.library.syntax.notations.push(Notation { term, level: MAX_LEVEL, literals: Vec::new() });
        Ok(())
    }

    fn io_statement(&mut self, start: usize, is_input: bool) -> Parsed {
        let unsupported = self.fault("string is the only kind of input and output");
        if self.word()? != b"string" {
            return Err(unsupported);
        }
        self.require(b':')?;
        let string =
            *self.sorts.get(&b"string"[..]).ok_or(Fault::at(start, "no sort named string has been declared"))?;
        let mut parts = Vec::new();
        while self.lexer.peek().0 != Token::Other(b';') {
            parts.push(match self.optional_word() {
                Some(name) => self.parse(name, self.lexer.offset, Some(string))?,
                None => self.formula(Some(string))?,
            });
        }
        let dag = self.scope(0).dag;
        self.spec.io_statements.push(IoStatement { start, is_input, dag, parts });
        Ok(())
    }
}
