//! Runs code. A call in tail position takes no room, and every statement has a limit on time and on depth.

use super::code::{Clause, Code, Item, Translator, defined_name, defined_place};
use super::{Atom, Procedure, Value, atom};
use crate::editor::Sense;
use crate::report::{Escape, Outcome, Position, fail, fault};
use crate::session::Session;
use mm0_library::recurse;
use std::rc::Rc;

/// The local variables, innermost first.
#[derive(Clone, Default)]
pub struct Environment(pub Option<Rc<(Value, Environment)>>);

/// The end of a piece of code: a value, or a call that is yet to be made.
enum Tail {
    Value(Value),
    Call(Position, Value, Vec<Value>),
}

impl Environment {
    fn with(self, value: Value) -> Self {
        Self(Some(Rc::new((value, self))))
    }

    fn get(&self, index: usize) -> &Value {
        let frames = std::iter::successors(self.0.as_deref(), |frame| frame.1.0.as_deref());
        &{ frames }.nth(index).expect("the translator has counted the variables").0
    }
}

impl Drop for Environment {
    fn drop(&mut self) {
        if self.0.as_ref().is_some_and(|frame| Rc::strong_count(frame) == 1) {
            recurse(|| self.0 = None);
        }
    }
}

impl Session {
    pub fn evaluate(&mut self, source: &Value) -> Outcome<Value> {
        let code = Translator::new(self).expression(source)?;
        self.run_code(&code, &Environment::default())
    }

    /// Notes the names in code that is not run.
    pub fn note_names(&mut self, source: &Value) {
        if self.index.is_kept {
            _ = Translator::new(self).expression(source);
        }
    }

    /// As `evaluate`, but a definition is global.
    pub fn evaluate_at_top(&mut self, source: &Value, doc: String) -> Outcome<Value> {
        let (at, mut translator) = (source.position(), Translator::new(self));
        let binding = match translator.form(source) {
            Some((atom::DEF, binding)) => binding,
            _ => {
                self.pending_doc = doc;
                return self.evaluate(source);
            }
        };
        let (name, code) = (defined_name(&binding, at)?, translator.definition(&binding, at)?);
        self.note(name, defined_place(&binding), Sense::Global);
        let value = self.run_code(&code, &Environment::default())?;
        if name != atom::BLANK {
            self.define(name, value, doc, defined_place(&binding).max(at))?;
        }
        Ok(Value::Undef)
    }

    /// Sets a global, through its merge strategy if it has one.
    pub fn define(&mut self, name: Atom, mut value: Value, doc: String, at: Position) -> Outcome {
        let (old, strategy) = (self.atoms[name].global.clone(), self.atoms[name].merge_strategy.clone());
        if [&old, &strategy, &value].iter().all(|part| !matches!(part, Value::Undef)) {
            value = self.call(0, strategy, vec![old, value])?;
        }
        let meaning = &mut self.atoms[name];
        (meaning.global, meaning.lisp_doc, meaning.defined_at) = (value, doc, at);
        Ok(())
    }

    pub fn global(&self, name: Atom, at: Position) -> Outcome<Value> {
        match &self.atoms[name].global {
            Value::Undef if self.atoms[name].name.starts_with(b"mmc-") => {
                fail(at, "the Metamath C extension is not included")
            }
            Value::Undef => {
                Err(self.unknown("Lisp value", name, at, |atom| !matches!(self.atoms[atom].global, Value::Undef)))
            }
            value => Ok(value.clone()),
        }
    }

    pub fn run_code(&mut self, code: &Code, environment: &Environment) -> Outcome<Value> {
        match code {
            Code::Constant(value) => Ok(value.clone()),
            Code::Local(index) => Ok(environment.get(*index).clone()),
            Code::Global(name, at) => self.global(*name, *at),
            _ => self.nested(|this| match this.run_to_tail(code, environment.clone())? {
                Tail::Value(value) => Ok(value),
                Tail::Call(at, function, arguments) => this.call_in_place(at, function, arguments),
            }),
        }
    }

    fn run_to_tail(&mut self, mut code: &Code, mut environment: Environment) -> Outcome<Tail> {
        loop {
            let value = match code {
                Code::Constant(_) | Code::Local(_) | Code::Global(..) => self.run_code(code, &environment)?,
                Code::Cons(at, parts) => {
                    Value::cons(*at, self.run_code(&parts[0], &environment)?, self.run_code(&parts[1], &environment)?)
                }
                Code::Function(function) => {
                    Value::Procedure(Rc::new(Procedure::Closure(function.clone(), environment)))
                }
                Code::If(parts) => {
                    code = &parts[if self.run_code(&parts[0], &environment)?.is_truthy() { 1 } else { 2 }];
                    continue;
                }
                Code::Begin(items) => {
                    let last = items.last().filter(|last| !last.is_definition);
                    self.run_items(
                        &items[..items.len() - usize::from(last.is_some())],
                        &mut environment,
                        |_, _, _| Ok(()),
                    )?;
                    let Some(last) = last else { return Ok(Tail::Value(Value::Undef)) };
                    code = &last.code;
                    continue;
                }
                Code::Call(at, items) => {
                    let (mut function, mut arguments) = (None, Vec::with_capacity(items.len() - 1));
                    self.run_items(items, &mut environment, |_, value, _| {
                        if function.is_none() {
                            function = Some(value)
                        } else {
                            arguments.push(value)
                        }
                        Ok(())
                    })?;
                    return Ok(Tail::Call(*at, function.unwrap_or_default(), arguments));
                }
                Code::Letrec(values, body) => {
                    let cells: Vec<_> = values.iter().map(|_| Value::reference(Value::Undef)).collect();
                    environment = cells.iter().cloned().fold(environment, Environment::with);
                    for (cell, value) in cells.iter().zip(values) {
                        let value = self.run_code(value, &environment)?;
                        self.journal.assign(cell, value)?;
                    }
                    code = body;
                    continue;
                }
                Code::Match(at, subject, clauses) => match self.choose(*at, subject, clauses, &mut environment)? {
                    Ok(body) => {
                        code = body;
                        continue;
                    }
                    Err(value) => value,
                },
                Code::Focus(at, items) => self.focus(*at, |this| {
                    items.chunks(1).try_for_each(|item| {
                        this.note_tactic(item[0].at);
                        this.run_items(item, &mut environment, Self::refine_if_defined)
                    })
                })?,
                Code::SetMergeStrategy(name, strategy) => {
                    self.atoms[*name].merge_strategy = self.run_code(strategy, &environment)?;
                    Value::Undef
                }
            };
            return Ok(Tail::Value(value));
        }
    }

    fn run_items(
        &mut self,
        items: &[Item],
        environment: &mut Environment,
        mut take: impl FnMut(&mut Self, Value, Position) -> Outcome,
    ) -> Outcome {
        for item in items {
            let value = self.run_code(&item.code, environment)?;
            if item.is_definition {
                *environment = std::mem::take(environment).with(value);
            } else {
                take(self, value, item.at)?;
            }
        }
        Ok(())
    }

    /// The body of the first clause that matches, with its variables bound. A clause with a continuation has to be run
    /// here, so for that the result is its value.
    fn choose<'c>(
        &mut self,
        at: Position,
        subject: &Code,
        clauses: &'c [Clause],
        environment: &mut Environment,
    ) -> Outcome<Result<&'c Code, Value>> {
        let (subject, mut bound) = (self.run_code(subject, environment)?, Vec::new());
        for clause in clauses {
            bound.clear();
            bound.resize(clause.variables, None);
            if !self.matches(&clause.pattern, &subject, &mut bound, environment)? {
                continue;
            }
            let inner = bound.drain(..).map(Option::unwrap_or_default).fold(environment.clone(), Environment::with);
            if !clause.has_continuation {
                *environment = inner;
                return Ok(Ok(&clause.body));
            }
            self.machine.ticks += 1;
            let own = self.machine.ticks;
            match self.run_code(&clause.body, &inner.with(Value::Procedure(Rc::new(Procedure::NextClause(own))))) {
                Err(Escape::NextClause(number)) if number == own => {}
                result => return result.map(Err),
            }
        }
        Err(fault(at, "no clause matches").with("value", self.brief(&subject)))
    }

    pub fn call(&mut self, at: Position, function: Value, arguments: Vec<Value>) -> Outcome<Value> {
        self.nested(|this| this.call_in_place(at, function, arguments))
    }

    fn call_in_place(&mut self, first: Position, mut function: Value, mut arguments: Vec<Value>) -> Outcome<Value> {
        let (mut at, depth) = (first, self.machine.calls.len());
        self.machine.calls.push([first; 2]);
        let result = loop {
            match self.machine.tick().and_then(|()| self.enter(at, function, arguments)) {
                Ok(Tail::Value(value)) => break Ok(value),
                Ok(Tail::Call(next, callee, given)) => (at, function, arguments) = (next, callee, given),
                Err(escape) => break Err(escape.leaving(at).leaving(first)),
            }
            self.machine.calls[depth][1] = at;
        };
        self.machine.calls.pop();
        result
    }

    fn enter(&mut self, at: Position, function: Value, mut arguments: Vec<Value>) -> Outcome<Tail> {
        let Value::Procedure(procedure) = function.resolve() else {
            return Err(fault(at, "this is not a function").with("value", self.brief(&function)));
        };
        let (name, fewest, most) = match &*procedure {
            Procedure::Closure(function, _) => {
                ("this function", function.arity, if function.has_rest { usize::MAX } else { function.arity })
            }
            &Procedure::Builtin(&(name, fewest, most, _)) => (name, fewest, most),
            Procedure::Partial(..) | Procedure::Syntax(_) => ("", 0, usize::MAX),
            _ => ("this function", 0, 0),
        };
        if !(fewest..=most).contains(&arguments.len()) {
            let count = match most {
                usize::MAX => format!("at least {fewest}"),
                _ if most == fewest => most.to_string(),
                _ => format!("{fewest} to {most}"),
            };
            return fail(at, format!("{name} takes {count} argument(s), and is given {}", arguments.len()));
        }
        Ok(Tail::Value(match &*procedure {
            Procedure::Closure(function, environment) => {
                let rest = function.has_rest.then(|| Value::list(arguments.drain(function.arity..)));
                return self.run_to_tail(
                    &function.body,
                    arguments.into_iter().chain(rest).fold(environment.clone(), Environment::with),
                );
            }
            Procedure::Builtin((.., builtin)) => builtin(self, arguments, at)?,
            Procedure::Partial(function, first) => {
                arguments.insert(0, first.clone());
                return Ok(Tail::Call(at, function.clone(), arguments));
            }
            Procedure::Syntax(atom::BEGIN) => arguments.pop().unwrap_or_default(),
            Procedure::Syntax(form) => {
                return fail(at, format!("{} is a syntax form, not a function", self.name(*form)));
            }
            Procedure::Constant(value) => value.clone(),
            Procedure::ProofOf(theorem) => self.describe_proof(*theorem)?,
            Procedure::NextClause(number) => return Err(Escape::NextClause(*number)),
        }))
    }
}
