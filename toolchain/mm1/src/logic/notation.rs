//! Delimiters, notations and coercions. Unlike a spec, MM1 may have both associativities at one level.

use crate::lisp::Value;
use crate::report::{Outcome, Position, fail};
use crate::session::Session;
use foldhash::HashMap;
use mm0_library::{Literal, MAX_LEVEL, Notation, PROVABLE, visible};
use std::rc::Rc;

#[derive(Clone, Default)]
pub struct Notations {
    pub constants: HashMap<Vec<u8>, Constant>,
    /// The coercions from one sort to another, innermost first.
    pub paths: HashMap<(u8, u8), Vec<u32>>,
}

/// A token's level if that is known, and the notations that it starts, or continues after a left operand.
#[derive(Clone, Copy, Default)]
pub struct Constant {
    pub level: Option<u32>,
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
        let [left, right] = [left, right].map(|list| {
            let text = self.text_of(list);
            if text.split(u8::is_ascii_whitespace).any(|word| word.len() > 1) {
                return fail(list.position(), "a delimiter is one character");
            }
            Ok(text.into_iter().filter(|byte| !byte.is_ascii_whitespace()).collect::<Vec<_>>())
        });
        self.extend_delimiters([&left?, &right?]);
        Ok(())
    }

    pub fn extend_delimiters(&mut self, lists: [&[u8]; 2]) {
        let syntax = &mut self.library.syntax;
        for (known, list) in [&mut syntax.left_delimiters, &mut syntax.right_delimiters].into_iter().zip(lists) {
            list.iter().for_each(|byte| known.extend(Some(byte).filter(|byte| !known.contains(byte))));
        }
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
        self.install_notation(Notation { term, level, literals }).map_err(|escape| escape.at(at))
    }

    /// Adds a notation or a coercion, which may have come from another file.
    pub fn install_notation(&mut self, notation: Notation) -> Outcome {
        let own = &self.library.terms[notation.term as usize];
        let mut used: Vec<_> = notation.operands().collect();
        used.sort_unstable();
        let (token, is_infix) = match (notation.key(), own.scope.arguments()) {
            (Some(key), _) if used.into_iter().eq(0..own.scope.arity) => key,
            (None, [only]) if notation.literals.is_empty() => {
                return self.add_coercion(0, notation.term, only.of.sort, own.returns.sort);
            }
            _ => return fail(0, "a notation uses each argument of its term once"),
        };
        let constants = &mut Rc::make_mut(&mut self.notations).constants;
        for (token, level) in notation.constants() {
            let known = &mut constants.entry(token.into()).or_default().level;
            *known = known.or(level);
            if level.is_some() && *known != level {
                return fail(0, format!("the token {} already has another precedence", visible(token)));
            }
        }
        let constant = constants.entry(token.into()).or_default();
        let role = if is_infix { &mut constant.infix } else { &mut constant.prefix };
        if role.is_some() {
            return fail(0, format!("the token {} already has a notation", visible(token)));
        }
        *role = Some(self.library.syntax.notations.len());
        self.library.syntax.notations.push(notation);
        Ok(())
    }

    fn add_constant(&mut self, written: &Value, level: u32) -> Outcome<Vec<u8>> {
        let text = self.text_of(written).trim_ascii().to_vec();
        let at = written.position();
        if matches!(&*text, b"" | b"(" | b")") || text.iter().any(|&byte| byte == b' ' || byte.is_ascii_control()) {
            return fail(at, "a constant has no blank or control character in it, and is not empty, ( or )");
        }
        let known = &mut Rc::make_mut(&mut self.notations).constants.entry(text.clone()).or_default().level;
        if *known.get_or_insert(level) != level {
            return fail(at, "this token already has another precedence");
        }
        Ok(text)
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
        Rc::make_mut(&mut self.notations).paths.extend(new);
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
