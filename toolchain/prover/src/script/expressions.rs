//! Elaborates the formulas of a script.

use super::{Form, Goal, Script};
use crate::engine::{Engine, Failure, Result, fail, failure};
use crate::terms::{Head, Term, is_binder};
use mm0_library::{Item, recurse};
use num_traits::Signed;

#[derive(Default)]
pub struct Names {
    pub known: Vec<(String, Term)>,
    /// Whether another name is a new variable.
    pub are_open: bool,
    /// What is being defined: each name, and the sorts of its arguments and of its result.
    pub pending: Vec<(String, Vec<u8>, u8)>,
    binders: Vec<String>,
}

impl Names {
    pub fn new(known: Vec<(String, Term)>) -> Self {
        Self { known, ..Self::default() }
    }
}

impl Engine<'_> {
    pub fn unknown(&self, kind: &str, name: &str) -> Box<Failure> {
        let (failure, similar) = (failure(format!("no {kind} is named {name}")), self.host.similar(name));
        if similar.is_empty() { failure } else { failure.with("similar", similar) }
    }

    /// As opposed to a fact or a theorem.
    pub fn is_expression(&self, goal: &Goal, script: &Script) -> bool {
        let is_term =
            |name| goal.names.iter().any(|own| own.0 == name) || matches!(self.host.find(name), Some(Item::Term(_)));
        script.call().is_none_or(|(name, _)| goal.fact(name).is_none() && is_term(name))
    }

    pub fn expression(&mut self, goal: &Goal, script: &Script, sort: Option<u8>) -> Result<Term> {
        self.elaborate(&mut Names::new(goal.names.clone()), script, sort)
    }

    pub fn elaborate(&mut self, names: &mut Names, script: &Script, sort: Option<u8>) -> Result<Term> {
        let term = recurse(|| self.elaborate_freely(names, script, sort)).map_err(|failure| failure.at(script.at))?;
        let name = |sort: u8| format!("an expression of sort {}", self.library().sorts[usize::from(sort)].name);
        match sort.filter(|&sort| sort != self.sort(term)) {
            Some(sort) => Err(failure("this has the wrong sort")
                .with("expected", name(sort))
                .with("found", name(self.sort(term)))
                .at(script.at)),
            None => Ok(term),
        }
    }

    fn elaborate_freely(&mut self, names: &mut Names, script: &Script, sort: Option<u8>) -> Result<Term> {
        if let Form::Number(number) = &script.form {
            return if number.is_negative() {
                fail("there are no negative numerals")
            } else {
                Ok(self.numeral(number))
            };
        }
        let (name, arguments) = script.call().ok_or_else(|| failure("expected an expression"))?;
        let variable = match names.binders.iter().rev().position(|own| own == name) {
            Some(index) => Some(self.make(Head::Index(index as u32), &[])),
            None => names.known.iter().rfind(|own| own.0 == name).map(|own| own.1),
        };
        let pending = (0..).zip(&names.pending).find(|(_, own)| own.0 == name);
        let (head, sorts) = match (variable, pending, self.host.find(name), sort) {
            // A notation stands for a list, even if its term has no arguments.
            (Some(_), _, Some(Item::Term(_)), _) if matches!(script.form, Form::List(_)) => {
                return fail(format!("the variable {name} hides the term of that name"));
            }
            (Some(variable), ..) => {
                return if arguments.is_empty() {
                    Ok(variable)
                } else {
                    fail(format!("the variable {name} takes no arguments"))
                };
            }
            (_, Some((place, (_, sorts, result))), ..) => (Head::Pending(place, *result), sorts.clone()),
            (.., Some(Item::Term(symbol)), _) if is_binder(self.library(), symbol) => {
                return self.elaborate_binder(names, symbol, arguments);
            }
            (.., Some(Item::Term(symbol)), _) => {
                let own = self.library().terms[symbol as usize].scope.arguments();
                if own.iter().any(|argument| argument.of.bound) {
                    return fail(format!("tactics cannot use {name}: a binder has one variable and one body"));
                }
                (Head::Apply(symbol), own.iter().map(|argument| argument.of.sort).collect())
            }
            (.., Some(sort)) if names.are_open && arguments.is_empty() => {
                let name = if name == "_" { format!("_{}", names.known.len()) } else { name.into() };
                let variable = self.new_parameter(&name, sort);
                return Ok(names.known.push_mut((name, variable)).1);
            }
            _ => return Err(self.unknown("term or variable", name)),
        };
        if sorts.len() != arguments.len() {
            return fail(format!("{name} takes {} argument(s), and is given {}", sorts.len(), arguments.len()));
        }
        let children = arguments
            .iter()
            .zip(sorts)
            .map(|(own, sort)| self.elaborate(names, own, Some(sort)))
            .collect::<Result<Vec<_>>>()?;
        Ok(self.make(head, &children))
    }

    fn elaborate_binder(&mut self, names: &mut Names, symbol: u32, arguments: &[Script]) -> Result<Term> {
        let [variable, body] = arguments else { return fail("a binder takes a variable and a body") };
        names.binders.push(variable.wanted_name()?.into());
        let body = self.elaborate(names, body, Some(self.library().terms[symbol as usize].scope.variables[1].of.sort));
        names.binders.pop();
        Ok(self.make(Head::Bind(symbol), &[body?]))
    }
}
