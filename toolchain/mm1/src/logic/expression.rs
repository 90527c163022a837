//! Elaborates pre-expressions: fills holes with metavariables, checks sorts, and puts in coercions.

use super::lower::Lowering;
use crate::lisp::{Atom, Target, Value, atom};
use crate::report::{Outcome, Position, fail, fault};
use crate::session::Session;
use mm0_library::{Dag, Kind, NodeId};

impl Session {
    pub fn elaborate(&mut self, target: Target, source: &Value) -> Outcome<Value> {
        let at = source.position();
        let expression = self.nested(|this| this.elaborate_plain(target, source, at));
        expression.and_then(|expression| self.coerce(target, expression)).map_err(|escape| escape.at(at))
    }

    fn elaborate_plain(&mut self, target: Target, source: &Value, at: Position) -> Outcome<Value> {
        let Some((head, rest)) = source.as_application() else {
            return match source.resolve() {
                Value::Metavariable(..) => Ok(source.clone()),
                formula @ Value::Formula(..) => {
                    self.evaluate(&formula).and_then(|parsed| self.elaborate(target, &parsed))
                }
                _ if self.atoms[atom::FALLBACK].global.is_defined() => {
                    let sort = target.sort().map_or(Value::Undef, |sort| self.sort_atom(sort));
                    let result =
                        self.call(at, self.atoms[atom::FALLBACK].global.clone(), vec![sort, source.clone()])?;
                    self.elaborate(target, &result)
                }
                _ => Err(self.mistyped("an expression", source)),
            };
        };
        let mut arguments = rest.items();
        let expression = match head {
            atom::BLANK => self.context.metavariable(target, at),
            atom::VERB => arguments.next().unwrap_or_default(),
            atom::EXPLICIT | atom::EXPLICIT_BOUND if rest.as_pair().is_some() => return self.elaborate(target, &rest),
            atom::TYPED => {
                let (inner, sort) = (arguments.next().unwrap_or_default(), arguments.next().unwrap_or_default());
                let sort = self.want_sort(&sort)?;
                self.elaborate(Target::Regular(sort), &inner)?
            }
            _ if self.context.place(head).is_some() => {
                // A notation stands for a list, even if its term has no arguments.
                if source.as_pair().is_some() && self.term_of(head).is_some() {
                    let refusal = fault(at, format!("the variable {} hides the term of that name", self.name(head)));
                    return Err(refusal.with("help", "rename the variable"));
                }
                Value::Atom(head, at)
            }
            _ => match (self.term_of(head), target.sort()) {
                // Where a bound variable is needed, a name is never a term.
                (Some(term), _) if source.as_pair().is_some() || !matches!(target, Target::Bound(_)) => {
                    let mut items = vec![Value::Atom(head, at)];
                    for index in 0..self.library.terms[term as usize].scope.arity {
                        let wanted = Target::of(self.library.terms[term as usize].scope.variables[index].of);
                        items.push(self.elaborate(wanted, &arguments.next().unwrap_or(Value::Atom(atom::BLANK, at)))?);
                    }
                    Value::list_at(at, items, Value::Nil)
                }
                (_, Some(sort)) if rest.as_pair().is_none() => {
                    self.add_dummy(head, sort, at).map(|()| Value::Atom(head, at))?
                }
                _ => return Err(self.unknown_expression(head, at)),
            },
        };
        match arguments.next() {
            Some(extra) => fail(extra.position(), format!("{} is given too many arguments", self.name(head))),
            None => Ok(expression),
        }
    }

    pub fn unknown_expression(&self, name: Atom, at: Position) -> crate::report::Escape {
        self.unknown("term or variable", name, at, |atom| {
            self.term_of(atom).is_some() || self.context.place(atom).is_some()
        })
    }

    /// The sort of an expression, and whether it is a bound variable.
    pub fn target_of(&self, expression: &Value) -> Outcome<Target> {
        match expression.resolve() {
            Value::Metavariable(target, _) => Ok(target),
            Value::Atom(name, at) => match (self.context.place(name), self.term_of(name)) {
                (Some(place), _) => Ok(Target::of(self.context.variables[place].1)),
                (None, Some(term)) => Ok(Target::Regular(self.library.terms[term as usize].returns.sort)),
                _ => Err(self.unknown_expression(name, at)),
            },
            other => {
                let (head, _) = other.as_application().ok_or_else(|| self.mistyped("an expression", &other))?;
                Ok(Target::Regular(self.library.terms[self.term_named(head, other.position())? as usize].returns.sort))
            }
        }
    }

    pub fn describe_target(&self, target: Target) -> String {
        let name = |sort: u8| &self.library.sorts[usize::from(sort)].name;
        match target {
            Target::Unknown => "an expression".into(),
            Target::Provable => "an expression of a provable sort".into(),
            Target::Regular(sort) => format!("an expression of sort {}", name(sort)),
            Target::Bound(sort) => format!("a bound variable of sort {}", name(sort)),
        }
    }

    fn coerce(&mut self, target: Target, expression: Value) -> Outcome<Value> {
        let own = self.target_of(&expression)?;
        if let (Some(cell), Value::Metavariable(_, at)) = (expression.cell(), expression.resolve())
            && target != Target::Unknown
            && (own.sort().is_none() || matches!(target, Target::Bound(sort) if own.sort() == Some(sort)))
        {
            self.journal.write(&cell, Value::Metavariable(target, at));
            return Ok(expression);
        }
        let path = match (target, own.sort()) {
            (Target::Unknown, _) | (_, None) => Some(&[][..]),
            (Target::Bound(_), _) => (own == target).then_some(&[][..]),
            (Target::Regular(to), Some(from)) => self.path(from, to),
            (Target::Provable, Some(from)) => {
                self.provable_sorts().filter_map(|to| self.path(from, to)).min_by_key(|path| path.len())
            }
        };
        let Some(path) = path else {
            let found = format!("{}, {}", self.pretty(&expression), self.describe_target(own));
            return Err(fault(0, "this has the wrong sort")
                .with("expected", self.describe_target(target))
                .with("found", found));
        };
        Ok(path
            .iter()
            .fold(expression, |inner, &term| Value::list([Value::atom(self.term_atoms[term as usize]), inner])))
    }

    /// The nodes of `dag` up to `last`, which are all expressions, with `values` for their variables.
    pub fn substitute(&self, dag: &Dag, last: NodeId, values: &[Value]) -> Vec<Value> {
        let mut copies: Vec<Value> = Vec::with_capacity(last as usize + 1);
        for node in 0..=last {
            copies.push(match dag.kind(node) {
                Kind::Variable(index) => values[index as usize].clone(),
                Kind::Application(term) => {
                    let arguments = Value::list(dag.children(node).iter().map(|&child| copies[child as usize].clone()));
                    Value::cons(0, Value::atom(self.term_atoms[term as usize]), arguments)
                }
                _ => Value::Undef,
            });
        }
        copies
    }

    /// The bytes that some pre-expressions of the sort `string` spell.
    pub fn evaluate_string(&mut self, parts: &[Value]) -> Outcome<Vec<u8>> {
        let (sort, mut lowering, mut roots) = (self.sort_named(atom::STRING, 0)?, Lowering::default(), Vec::new());
        for part in parts {
            let expression = self.elaborate(Target::Regular(sort), part)?;
            roots.push(lowering.expression(self, &expression)?);
        }
        Ok(mm0_library::spec::spell(&self.library, &lowering.dag, &roots)?)
    }
}
