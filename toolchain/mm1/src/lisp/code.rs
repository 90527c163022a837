//! Translates s-expressions to code, in which syntax forms are resolved and local variables are numbered.

use super::pattern::Pattern;
use super::scope::Scope;
use super::{Atom, Procedure, Value, atom};
use crate::editor::Sense;
use crate::report::{Outcome, Position, fail, limit};
use crate::session::Session;
use mm0_library::recurse;
use std::rc::Rc;

pub enum Code {
    Constant(Value),
    /// Counted from the innermost.
    Local(usize),
    Global(Atom, Position),
    /// A quoted pair with something unquoted in it.
    Cons(Position, Box<[Code; 2]>),
    If(Box<[Code; 3]>),
    Function(Rc<Function>),
    Begin(Vec<Item>),
    /// The first item is the function.
    Call(Position, Vec<Item>),
    /// Binds a new reference for each value, and then fills them.
    Letrec(Vec<Code>, Box<Code>),
    Match(Position, Box<Code>, Vec<Clause>),
    Focus(Position, Vec<Item>),
    SetMergeStrategy(Atom, Box<Code>),
}

/// A member of a sequence. A definition binds a variable for the rest of it.
pub struct Item {
    pub is_definition: bool,
    pub at: Position,
    pub code: Code,
}

pub struct Function {
    pub arity: usize,
    /// Further arguments are bound as a list.
    pub has_rest: bool,
    pub body: Code,
}

pub struct Clause {
    pub pattern: Pattern,
    pub variables: usize,
    pub has_continuation: bool,
    pub body: Code,
}

pub struct Translator<'a> {
    pub session: &'a mut Session,
    scope: Scope,
}

pub const SYNTAX_FORMS: [Atom; 18] = {
    use atom::*;
    [
        QUOTE,
        UNQUOTE,
        BEGIN,
        DEF,
        FN,
        IF,
        LET,
        LETREC,
        MATCH,
        MATCH_FN,
        MATCH_FN_ALL,
        FOCUS,
        SET_MERGE_STRATEGY,
        BY,
        DEFINE_TYPE,
        DEFINE_FUNCTION,
        DEFINE_PREDICATE,
        DEFINE_RECORD,
    ]
};

const DEEPEST: usize = 5000;

pub fn proper(list: &Value, at: Position) -> Outcome<Vec<Value>> {
    list.to_vec().map_or_else(|| fail(at, "expected a list without a dot"), Ok)
}

impl<'a> Translator<'a> {
    pub fn new(session: &'a mut Session) -> Self {
        Self { session, scope: Scope::default() }
    }

    pub fn nested<T>(&mut self, at: Position, inner: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        if self.session.machine.nesting == DEEPEST {
            return Err(limit(at, format!("code is nested more than {DEEPEST} deep")));
        }
        self.session.machine.nesting += 1;
        let result = recurse(|| inner(self));
        self.session.machine.nesting -= 1;
        result
    }

    /// The syntax form that a list starts with, unless a local variable hides it, and the rest of the list.
    pub fn form(&mut self, source: &Value) -> Option<(Atom, Value)> {
        let (head, rest) = source.as_pair().and(source.as_application())?;
        let form = match &self.session.atoms[head].global {
            Value::Procedure(procedure) if let Procedure::Syntax(form) = **procedure => form,
            _ if head == atom::ARROW => head,
            _ => return None,
        };
        if self.scope.find(head).is_some() {
            return None;
        }
        self.session.note(head, source.as_pair()?.head.position(), Sense::Global);
        Some((form, rest))
    }

    fn add_local(&mut self, name: Atom, at: Position) {
        self.session.note(name, at, Sense::Local(at));
        self.scope.push(name, at);
    }

    pub fn expression(&mut self, source: &Value) -> Outcome<Code> {
        match *source {
            Value::Atom(atom::BLANK, _) => Ok(Code::Constant(source.clone())),
            Value::Atom(name, at) => {
                let local = self.scope.find(name);
                self.session.note(name, at, local.map_or(Sense::Global, |(_, bound_at)| Sense::Local(bound_at)));
                Ok(local.map_or(Code::Global(name, at), |(index, _)| Code::Local(index)))
            }
            Value::Formula(..) => {
                let parsed = self.session.parse_formula(source)?;
                self.quoted(&parsed)
            }
            Value::Pair(ref pair) => {
                let outer = self.scope.count();
                let code = self.nested(pair.at, |this| this.list(source, pair.at));
                self.scope.truncate(outer);
                code
            }
            _ => Ok(Code::Constant(source.clone())),
        }
    }

    fn list(&mut self, source: &Value, at: Position) -> Outcome<Code> {
        let items = proper(source, at)?;
        let keyword = self.form(source).map_or(atom::BLANK, |(keyword, _)| keyword);
        Ok(match (keyword, &items[1..]) {
            (atom::QUOTE, [quoted]) => self.quoted(quoted)?,
            (atom::UNQUOTE, [inner]) => self.expression(inner)?,
            (atom::BEGIN, body) => self.begin(body)?,
            (atom::DEF, [_, ..]) => self.begin(std::slice::from_ref(source))?,
            (atom::FN, [parameters, body @ ..]) => self.function(parameters, |this| this.begin(body))?,
            (atom::IF, [condition, yes, no @ ..]) if no.len() < 2 => {
                Code::If(Box::new([self.expression(condition)?, self.expression(yes)?, self.begin(no)?]))
            }
            (atom::LET, [bindings, body @ ..]) => {
                let bindings = proper(bindings, at)?;
                let mut items = bindings.iter().map(|binding| self.bind(binding, at)).collect::<Outcome<Vec<_>>>()?;
                items.push(Item { is_definition: false, at, code: self.begin(body)? });
                Code::Begin(items)
            }
            (atom::LETREC, [bindings, body @ ..]) => {
                let bindings = proper(bindings, at)?;
                for binding in &bindings {
                    self.add_local(defined_name(binding, at)?, defined_place(binding));
                }
                let values = bindings.iter().map(|binding| self.definition(binding, at)).collect::<Outcome<_>>()?;
                Code::Letrec(values, Box::new(self.begin(body)?))
            }
            (atom::MATCH, [subject, clauses @ ..]) => {
                Code::Match(at, Box::new(self.expression(subject)?), self.clauses(clauses, at)?)
            }
            (atom::MATCH_FN | atom::MATCH_FN_ALL, clauses) => {
                let blank = Value::atom(atom::BLANK);
                let parameters = if keyword == atom::MATCH_FN { Value::list([blank]) } else { blank };
                self.function(&parameters, |this| {
                    Ok(Code::Match(at, Box::new(Code::Local(0)), this.clauses(clauses, at)?))
                })?
            }
            // Each is a builtin, which gets its parts quoted.
            (
                atom::BY | atom::DEFINE_TYPE | atom::DEFINE_FUNCTION | atom::DEFINE_PREDICATE | atom::DEFINE_RECORD,
                parts,
            ) => {
                let builtin = crate::builtins::named(&format!(" {}", self.session.name(keyword)));
                let codes = [Code::Constant(builtin), self.quoted(&Value::list_at(at, parts.to_vec(), Value::Nil))?];
                Code::Call(at, codes.map(|code| Item { is_definition: false, at, code }).into())
            }
            (atom::FOCUS, body) => Code::Focus(at, self.sequence(body)?),
            (atom::SET_MERGE_STRATEGY, [Value::Atom(name, at), strategy @ ..]) => {
                self.session.note(*name, *at, Sense::Global);
                Code::SetMergeStrategy(*name, Box::new(self.begin(strategy)?))
            }
            (
                atom::QUOTE
                | atom::UNQUOTE
                | atom::DEF
                | atom::FN
                | atom::IF
                | atom::LET
                | atom::LETREC
                | atom::MATCH
                | atom::SET_MERGE_STRATEGY,
                _,
            ) => {
                return fail(at, format!("this {} has the wrong number of parts", self.session.name(keyword)));
            }
            _ => Code::Call(at, self.sequence(&items)?),
        })
    }

    /// Leaves its definitions in scope.
    fn sequence(&mut self, sources: &[Value]) -> Outcome<Vec<Item>> {
        let item = |source: &Value| {
            let at = source.position();
            let Some((atom::DEF, binding)) = self.form(source) else {
                return Ok(Item { is_definition: false, at, code: self.expression(source)? });
            };
            self.bind(&binding, at)
        };
        sources.iter().map(item).collect()
    }

    fn bind(&mut self, binding: &Value, at: Position) -> Outcome<Item> {
        let code = self.definition(binding, at)?;
        self.add_local(defined_name(binding, at)?, defined_place(binding));
        Ok(Item { is_definition: true, at, code })
    }

    fn begin(&mut self, sources: &[Value]) -> Outcome<Code> {
        let outer = self.scope.count();
        let mut items = self.sequence(sources)?;
        self.scope.truncate(outer);
        Ok(match &items[..] {
            [] => Code::Constant(Value::Undef),
            [Item { is_definition: false, .. }] => items.swap_remove(0).code,
            _ => Code::Begin(items),
        })
    }

    /// The value of `(name body...)`, or the function of `((name parameters...) body...)`, which may be curried.
    pub fn definition(&mut self, binding: &Value, at: Position) -> Outcome<Code> {
        let items = proper(binding, at)?;
        let Some((head, body)) = items.split_first() else { return fail(at, "expected a name to define") };
        let heads = std::iter::successors(head.as_pair(), |pair| pair.head.as_pair());
        let (parameters, outer): (Vec<_>, _) = (heads.map(|pair| pair.tail.clone()).collect(), self.scope.count());
        let code = self.curried(&parameters, body, at);
        self.scope.truncate(outer);
        code
    }

    /// The outermost function's parameters come last.
    fn curried(&mut self, parameters: &[Value], body: &[Value], at: Position) -> Outcome<Code> {
        self.nested(at, |this| match parameters.split_last() {
            Some((outermost, rest)) => this.function(outermost, |this| this.curried(rest, body, at)),
            None => this.begin(body),
        })
    }

    fn function(&mut self, parameters: &Value, body: impl FnOnce(&mut Self) -> Outcome<Code>) -> Outcome<Code> {
        let mut items = parameters.items();
        let mut names: Vec<_> = items.by_ref().collect();
        let (arity, has_rest) = (names.len(), !matches!(items.0, Value::Nil));
        names.extend(has_rest.then_some(items.0));
        for name in names {
            let Value::Atom(name, at) = name else { return fail(parameters.position(), "a parameter is a name") };
            self.add_local(name, at);
        }
        Ok(Code::Function(Rc::new(Function { arity, has_rest, body: body(self)? })))
    }

    fn clauses(&mut self, sources: &[Value], at: Position) -> Outcome<Vec<Clause>> {
        let clause = |source: &Value| {
            let (parts, outer, mut variables) = (proper(source, at)?, self.scope.count(), Vec::new());
            let Some((pattern, mut body)) = parts.split_first() else { return fail(at, "a clause needs a pattern") };
            let pattern = self.pattern(pattern, &mut variables)?;
            variables.iter().for_each(|&(name, at)| self.scope.push(name, at));
            let continuation = body.first().and_then(|first| self.form(first)).filter(|(head, _)| *head == atom::ARROW);
            if let Some((_, rest)) = &continuation {
                self.add_local(defined_name(rest, at)?, defined_place(rest));
                body = &body[1..];
            }
            let body = self.begin(body)?;
            self.scope.truncate(outer);
            Ok(Clause { pattern, variables: variables.len(), has_continuation: continuation.is_some(), body })
        };
        sources.iter().map(clause).collect()
    }

    fn quoted(&mut self, source: &Value) -> Outcome<Code> {
        Ok(self.unquoted(source)?.unwrap_or_else(|| Code::Constant(source.clone())))
    }

    /// The code for a quotation, if anything in it is unquoted or a formula.
    fn unquoted(&mut self, source: &Value) -> Outcome<Option<Code>> {
        if let Value::Formula(..) = source {
            return self.expression(source).map(Some);
        }
        if let Value::Atom(name, at) = *source {
            self.session.note(name, at, Sense::Quoted);
        }
        let Value::Pair(pair) = source else { return Ok(None) };
        if let Some(inner) = unquotation(source) {
            return self.expression(&inner).map(Some);
        }
        let [head, tail] = [&pair.head, &pair.tail].map(|part| recurse(|| self.unquoted(part)));
        Ok(match (head?, tail?) {
            (None, None) => None,
            (head, tail) => {
                let part = |code: Option<Code>, source: &Value| code.unwrap_or_else(|| Code::Constant(source.clone()));
                Some(Code::Cons(pair.at, Box::new([part(head, &pair.head), part(tail, &pair.tail)])))
            }
        })
    }
}

impl Drop for Code {
    fn drop(&mut self) {
        let nothing = || Self::Local(0);
        match self {
            Self::Constant(_) | Self::Local(_) | Self::Global(..) | Self::Function(_) => {}
            Self::Cons(_, parts) => recurse(|| parts.fill_with(nothing)),
            Self::If(parts) => recurse(|| parts.fill_with(nothing)),
            Self::Begin(items) | Self::Call(_, items) | Self::Focus(_, items) => recurse(|| items.clear()),
            Self::Letrec(values, body) => recurse(|| {
                values.clear();
                **body = nothing();
            }),
            Self::Match(_, subject, clauses) => recurse(|| {
                clauses.clear();
                **subject = nothing();
            }),
            Self::SetMergeStrategy(_, strategy) => recurse(|| **strategy = nothing()),
        }
    }
}

impl Drop for Function {
    fn drop(&mut self) {
        recurse(|| self.body = Code::Local(0));
    }
}

/// The `x` of `,x`.
pub fn unquotation(source: &Value) -> Option<Value> {
    let (atom::UNQUOTE, rest) = source.as_pair().and(source.as_application())? else { return None };
    rest.as_pair().filter(|rest| matches!(rest.tail, Value::Nil)).map(|rest| rest.head.clone())
}

fn defined(binding: &Value) -> Option<Value> {
    std::iter::successors(Some(binding.clone()), |part| part.as_pair().map(|pair| pair.head.clone())).skip(1).last()
}

pub fn defined_name(binding: &Value, at: Position) -> Outcome<Atom> {
    defined(binding).and_then(|name| name.as_atom()).map_or_else(|| fail(at, "expected a name to define"), Ok)
}

pub fn defined_place(binding: &Value) -> Position {
    defined(binding).map_or(0, |name| name.position())
}
