//! Delimiters, notations and coercions. Unlike a spec, MM1 may have both associativities at one level.

use crate::lisp::Value;
use crate::report::{Outcome, Position, fail};
use crate::session::Session;
use foldhash::HashMap;
use mm0_library::{Literal, MAX_LEVEL, Notation, PROVABLE};

#[derive(Default)]
pub struct Notations {
    pub constants: HashMap<Vec<u8>, Constant>,
    /// The coercions from one sort to another, innermost first.
    pub paths: HashMap<(u8, u8), Vec<u32>>,
}

/// A token's level, and the notations that it starts, or continues after a left operand.
#[derive(Clone, Copy)]
pub struct Constant {
    pub level: u32,
    pub prefix: Option<usize>,
    pub infix: Option<usize>,
}

/// A literal of a `notation` statement.
pub enum Written {
    Constant(Value, u32),
    Variable(usize),
}

impl Session {
    pub fn add_delimiters(&mut self, left: &Value, right: &Value) -> Outcome {
        let lists = [left, right].map(|list| (self.text_of(list), list.position()));
        let syntax = &mut self.library.syntax;
        for (known, (list, at)) in [&mut syntax.left_delimiters, &mut syntax.right_delimiters].into_iter().zip(lists) {
            for word in list.split(u8::is_ascii_whitespace) {
                match word {
                    [] => {}
                    [byte] => known.extend(Some(byte).filter(|byte| !known.contains(byte))),
                    _ => return fail(at, "a delimiter is one character"),
                }
            }
        }
        Ok(())
    }

    /// `is_left` is the side of an infix operator.
    pub fn add_operator(
        &mut self,
        at: Position,
        term: u32,
        token: &Value,
        level: u32,
        is_left: Option<bool>,
    ) -> Outcome {
        let mut written: Vec<_> = (0..self.library.terms[term as usize].scope.arity).map(Written::Variable).collect();
        if is_left.is_some() && written.len() != 2 {
            return fail(at, "an infix operator needs a term with two arguments");
        }
        written.insert(usize::from(is_left.is_some()), Written::Constant(token.clone(), level));
        self.add_notation(at, term, &written, is_left.map(|is_left| (level, is_left)))
    }

    /// `infix` is the level and side of a notation that starts with a variable.
    pub fn add_notation(
        &mut self,
        at: Position,
        term: u32,
        written: &[Written],
        infix: Option<(u32, bool)>,
    ) -> Outcome {
        let mut used: Vec<_> = written
            .iter()
            .filter_map(|part| if let Written::Variable(index) = part { Some(*index) } else { None })
            .collect();
        used.sort_unstable();
        if !used.into_iter().eq(0..self.library.terms[term as usize].scope.arity) {
            return fail(at, "a notation uses each argument of its term once");
        }
        let is_open = matches!(written.last(), Some(Written::Variable(_)));
        let (is_infix, level, is_left) = match (written, infix) {
            ([Written::Constant(_, level), ..], None) => (false, *level, false),
            ([Written::Variable(_), Written::Constant(_, own), ..], Some((level, is_left))) if *own == level => {
                (true, level, is_left)
            }
            ([Written::Variable(_), Written::Constant(_, level), ..], None) if !is_open => (true, *level, true),
            _ => {
                return fail(
                    at,
                    "a notation starts with a constant, or with a variable and a constant of the notation's precedence",
                );
            }
        };
        if is_infix && level == MAX_LEVEL {
            return fail(at, "an infix notation cannot have precedence max");
        }
        let mut literals = Vec::new();
        for (position, part) in written.iter().enumerate() {
            let operand_level = match written.get(position + 1) {
                _ if position == 0 => level.saturating_add((!is_left).into()),
                None => level.saturating_add(is_left.into()),
                Some(Written::Constant(_, next)) => next.saturating_add(1),
                Some(Written::Variable(_)) => MAX_LEVEL,
            };
            literals.push(match part {
                Written::Variable(index) => Literal::Operand { index: *index, level: operand_level },
                Written::Constant(token, level) => Literal::Constant(self.add_constant(token, *level)?),
            });
        }
        let (Literal::Constant(first), index) = (&literals[usize::from(is_infix)], self.library.syntax.notations.len())
        else {
            unreachable!("the start has been checked")
        };
        let constant = self.notations.constants.get_mut(first.as_bytes()).expect("it has just been added");
        let role = if is_infix { &mut constant.infix } else { &mut constant.prefix };
        if role.is_some() {
            return fail(at, format!("the token {first} already has a notation"));
        }
        *role = Some(index);
        self.library.syntax.notations.push(Notation { term, level, literals });
        Ok(())
    }

    fn add_constant(&mut self, written: &Value, level: u32) -> Outcome<String> {
        let (text, at) = (self.text_of(written).trim_ascii().to_vec(), written.position());
        if matches!(&*text, b"" | b"(" | b")")
            || !text.iter().all(u8::is_ascii_graphic)
            || self.token_length(&text) != text.len()
        {
            return fail(at, "a constant is one token, not split by a delimiter, and not ( or )");
        }
        if self.notations.constants.entry(text.clone()).or_insert(Constant { level, prefix: None, infix: None }).level
            != level
        {
            return fail(at, "this token already has another precedence");
        }
        Ok(String::from_utf8_lossy(&text).into())
    }

    pub fn add_coercion(&mut self, at: Position, term: u32, source: u8, target: u8) -> Outcome {
        let own = &self.library.terms[term as usize];
        if !matches!(own.scope.arguments(), [only] if only.of.sort == source) || own.returns.sort != target {
            return fail(at, "the term does not take the first sort to the second");
        }
        let paths = &self.notations.paths;
        let into = paths
            .iter()
            .filter(|(ends, _)| ends.1 == source)
            .map(|(ends, path)| (ends.0, &path[..]))
            .chain([(source, &[][..])]);
        let onward = paths
            .iter()
            .filter(|(ends, _)| ends.0 == target)
            .map(|(ends, path)| (ends.1, &path[..]))
            .chain([(target, &[][..])]);
        let onward: Vec<_> = onward.collect();
        let joined = |(from, first): (u8, &[u32])| {
            onward.iter().copied().map(|(to, last)| ((from, to), [first, &[term], last].concat())).collect::<Vec<_>>()
        };
        let new: Vec<_> = into.flat_map(joined).collect();
        if new.iter().any(|(ends, _)| ends.0 == ends.1 || paths.contains_key(ends)) {
            return fail(at, "the coercions would connect two sorts in two ways");
        }
        self.notations.paths.extend(new);
        self.library.syntax.notations.push(Notation { term, level: MAX_LEVEL, literals: Vec::new() });
        Ok(())
    }

    pub fn provable_sorts(&self) -> impl Iterator<Item = u8> {
        (0..=u8::MAX)
            .zip(&self.library.sorts)
            .filter(|(_, sort)| sort.modifiers & PROVABLE != 0)
            .map(|(number, _)| number)
    }

    /// The coercions that take one sort to another, which are none if they are the same.
    pub fn path(&self, from: u8, to: u8) -> Option<&[u32]> {
        if from == to { Some(&[]) } else { self.notations.paths.get(&(from, to)).map(Vec::as_slice) }
    }
}
