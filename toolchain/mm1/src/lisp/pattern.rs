//! The patterns of `match`.

use super::code::{Code, Translator, proper, unquotation};
use super::evaluate::Environment;
use super::{Atom, Target, Value, atom};
use crate::editor::Sense;
use crate::report::{Outcome, Position, fail};
use crate::session::Session;
use mm0_library::recurse;

pub enum Pattern {
    Anything,
    /// A variable that occurs again must match an equal value.
    Variable(usize),
    Equal(Value),
    /// A name in a formula, which may also stand in parentheses.
    Name(Atom),
    List(Vec<Pattern>, Box<Pattern>),
    /// A proper list of at least this length.
    AtLeast(usize),
    And(Vec<Pattern>),
    Or(Vec<Pattern>),
    Not(Vec<Pattern>),
    Test(Position, Code, Vec<Pattern>),
    /// Its sort and whether it is bound are matched as a list, which is empty if it has no sort.
    Metavariable(Box<Pattern>),
    Goal(Box<Pattern>),
}

/// Each with its first place.
type Variables = Vec<(Atom, Position)>;

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Plain,
    Quoted,
    Formula,
}

impl Translator<'_> {
    pub fn pattern(&mut self, source: &Value, variables: &mut Variables) -> Outcome<Pattern> {
        self.pattern_in(Mode::Plain, source, variables)
    }

    fn pattern_in(&mut self, mode: Mode, source: &Value, variables: &mut Variables) -> Outcome<Pattern> {
        Ok(match (source, mode) {
            (Value::Atom(atom::BLANK, _), Mode::Plain | Mode::Formula) => Pattern::Anything,
            (&Value::Atom(name, at), Mode::Plain) => {
                let index = variables.iter().position(|own| own.0 == name).unwrap_or(variables.len());
                variables.extend((index == variables.len()).then_some((name, at)));
                self.session.note(name, at, Sense::Local(variables[index].1));
                Pattern::Variable(index)
            }
            (&Value::Atom(name, at), Mode::Quoted) => {
                self.session.note(name, at, Sense::Quoted);
                Pattern::Equal(source.clone())
            }
            (&Value::Atom(name, _), Mode::Formula) => Pattern::Name(name),
            (Value::Formula(..), _) => {
                let parsed = self.session.parse_formula(source)?;
                self.pattern_in(Mode::Formula, &parsed, variables)?
            }
            (Value::Pair(pair), Mode::Formula) if matches!(pair.tail, Value::Nil) && pair.head.as_atom().is_some() => {
                self.pattern_in(mode, &pair.head, variables)?
            }
            (Value::Pair(pair), _) => {
                self.nested(pair.at, |this| this.list_pattern(mode, source, pair.at, variables))?
            }
            _ => Pattern::Equal(source.clone()),
        })
    }

    fn list_pattern(
        &mut self,
        mode: Mode,
        source: &Value,
        at: Position,
        variables: &mut Variables,
    ) -> Outcome<Pattern> {
        let keyword = source.as_application().filter(|_| mode == Mode::Plain);
        if let Some((
            keyword @ (atom::QUOTE | atom::AND | atom::OR | atom::NOT | atom::TEST | atom::MVAR | atom::GOAL),
            rest,
        )) = keyword
        {
            let parts = proper(&rest, at)?;
            let mut all = |this: &mut Self, parts: &[Value]| {
                parts.iter().map(|part| this.pattern(part, variables)).collect::<Outcome<_>>()
            };
            return Ok(match (keyword, &parts[..]) {
                (atom::AND, parts) => Pattern::And(all(self, parts)?),
                (atom::OR, parts) => Pattern::Or(all(self, parts)?),
                (atom::NOT, parts) => Pattern::Not(all(self, parts)?),
                (atom::TEST, [test, parts @ ..]) => Pattern::Test(at, self.expression(test)?, all(self, parts)?),
                (atom::QUOTE, [quoted]) => self.pattern_in(Mode::Quoted, quoted, variables)?,
                (atom::GOAL, [statement]) => Pattern::Goal(Box::new(self.pattern(statement, variables)?)),
                (atom::MVAR, _) => Pattern::Metavariable(Box::new(self.pattern(&rest, variables)?)),
                _ => {
                    return fail(
                        at,
                        format!("this {} pattern has the wrong number of parts", self.session.name(keyword)),
                    );
                }
            });
        }
        let (mut patterns, mut rest) = (Vec::new(), source.clone());
        let tail = loop {
            // A list after a dot has a position of its own, and is a pattern of its own.
            let Some(pair) = rest.as_pair().filter(|pair| pair.at == at) else {
                break self.pattern_in(mode, &rest, variables)?;
            };
            if let Some(inner) = unquotation(&rest).filter(|_| mode != Mode::Plain) {
                break self.pattern(&inner, variables)?;
            }
            match (pair.head.as_atom(), &pair.tail.items().take(2).collect::<Vec<_>>()[..]) {
                (Some(atom::DOTS | atom::BLANKS), []) if mode != Mode::Formula => break Pattern::AtLeast(0),
                (Some(atom::AT_LEAST), &[Value::Int(count)]) if mode != Mode::Formula => {
                    break Pattern::AtLeast(count as usize);
                }
                (Some(atom::QUOTE), [_]) if mode == Mode::Plain => break self.pattern(&rest, variables)?,
                _ => patterns.push(self.pattern_in(mode, &pair.head, variables)?),
            }
            rest = pair.tail.clone();
        };
        Ok(if patterns.is_empty() { tail } else { Pattern::List(patterns, Box::new(tail)) })
    }
}

impl Drop for Pattern {
    fn drop(&mut self) {
        match self {
            Self::Anything | Self::Variable(_) | Self::Equal(_) | Self::Name(_) | Self::AtLeast(_) => {}
            Self::And(parts) | Self::Or(parts) | Self::Not(parts) | Self::Test(_, _, parts) => {
                recurse(|| parts.clear())
            }
            Self::Metavariable(inner) | Self::Goal(inner) => recurse(|| **inner = Self::Anything),
            Self::List(parts, tail) => recurse(|| {
                parts.clear();
                **tail = Self::Anything;
            }),
        }
    }
}

impl Session {
    pub fn matches(
        &mut self,
        pattern: &Pattern,
        value: &Value,
        bound: &mut [Option<Value>],
        outer: &Environment,
    ) -> Outcome<bool> {
        match pattern {
            Pattern::Anything | Pattern::Variable(_) | Pattern::Equal(_) | Pattern::Name(_) => {
                self.match_parts(pattern, value, bound, outer)
            }
            _ => recurse(|| self.match_parts(pattern, value, bound, outer)),
        }
    }

    fn match_parts(
        &mut self,
        pattern: &Pattern,
        value: &Value,
        bound: &mut [Option<Value>],
        outer: &Environment,
    ) -> Outcome<bool> {
        Ok(match pattern {
            Pattern::Anything => true,
            Pattern::Variable(index) => match &bound[*index] {
                Some(earlier) => self.equal(earlier, value)?,
                None => bound[*index].replace(value.clone()).is_none(),
            },
            Pattern::Equal(Value::Atom(name, _)) => value.as_atom() == Some(*name),
            Pattern::Equal(constant) => self.equal(constant, value)?,
            Pattern::Name(name) => {
                value.as_application().is_some_and(|(head, rest)| head == *name && matches!(rest.resolve(), Value::Nil))
            }
            Pattern::List(patterns, tail) => {
                let is_unfolding = |value: &Value| value.as_application().is_some_and(|(head, _)| head == atom::UNFOLD);
                let lists_dummies = matches!(patterns[..], [Pattern::Equal(Value::Atom(atom::UNFOLD, _)), _, _, _, _]);
                let longer = (lists_dummies && is_unfolding(value)).then(|| self.with_dummies(value)).flatten();
                let mut rest = longer.unwrap_or_else(|| value.clone());
                for pattern in patterns {
                    match rest.as_pair() {
                        Some(pair) if self.matches(pattern, &pair.head, bound, outer)? => rest = pair.tail.clone(),
                        _ => return Ok(false),
                    }
                }
                self.matches(tail, &rest, bound, outer)?
            }
            Pattern::AtLeast(count) => value.to_vec().is_some_and(|items| items.len() >= *count),
            Pattern::And(patterns) => self.all_match(patterns, value, bound, outer)?,
            Pattern::Or(patterns) | Pattern::Not(patterns) => {
                let is_or = matches!(pattern, Pattern::Or(_));
                for alternative in patterns {
                    let mut attempt = bound.to_vec();
                    if self.matches(alternative, value, &mut attempt, outer)? {
                        bound.clone_from_slice(&attempt);
                        return Ok(is_or);
                    }
                }
                !is_or
            }
            Pattern::Test(at, test, patterns) => {
                let test = self.run_code(test, outer)?;
                self.call(*at, test, vec![value.clone()])?.is_truthy()
                    && self.all_match(patterns, value, bound, outer)?
            }
            Pattern::Metavariable(parts) => {
                let Value::Metavariable(target, _) = value.resolve() else { return Ok(false) };
                let described =
                    target.sort().map(|sort| [self.sort_atom(sort), Value::Bool(matches!(target, Target::Bound(_)))]);
                self.matches(parts, &described.map_or(Value::Nil, Value::list), bound, outer)?
            }
            Pattern::Goal(statement) => match value.resolve() {
                Value::Goal(goal) => self.matches(statement, &goal.head, bound, outer)?,
                _ => false,
            },
        })
    }

    fn all_match(
        &mut self,
        patterns: &[Pattern],
        value: &Value,
        bound: &mut [Option<Value>],
        outer: &Environment,
    ) -> Outcome<bool> {
        patterns.iter().try_fold(true, |all, pattern| Ok(all && self.matches(pattern, value, bound, outer)?))
    }
}
