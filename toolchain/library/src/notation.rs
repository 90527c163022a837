//! How terms are written.

use crate::names::is_identifier_byte;

pub const MAX_LEVEL: u32 = u32::MAX;
pub const APPLICATION_LEVEL: u32 = 1024;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Syntax {
    /// A token ends after a left delimiter, and before a right one.
    pub left_delimiters: Vec<u8>,
    pub right_delimiters: Vec<u8>,
    /// In the order of their declaration. A term is printed with the first that can be read.
    pub notations: Vec<Notation>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Notation {
    pub term: u32,
    pub level: u32,
    /// A coercion has none.
    pub literals: Vec<Literal>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Literal {
    /// A token need not be UTF-8.
    Constant(Vec<u8>),
    Operand {
        index: usize,
        level: u32,
    },
}

impl Syntax {
    /// The length of the token that `text` starts with.
    pub fn token_length(&self, text: &[u8]) -> usize {
        let is_boundary = |&[last, next]: &[u8; 2]| {
            // MM1 lets a letter be a delimiter, but it never splits a name.
            !(is_identifier_byte(last) && is_identifier_byte(next))
                && (next.is_ascii_whitespace()
                    || self.left_delimiters.contains(&last)
                    || self.right_delimiters.contains(&next))
        };
        text.array_windows().position(is_boundary).map_or(text.len(), |last| last + 1)
    }

    /// Such a token may be declared, but no formula has it.
    pub fn splits(&self, token: &[u8]) -> bool {
        self.token_length(token) != token.len()
    }

    /// The tokens of all notations.
    pub fn constants(&self) -> impl Iterator<Item = &[u8]> {
        self.notations.iter().flat_map(Notation::constants).map(|(token, _)| token)
    }
}

impl Notation {
    /// The token that starts it, unless an operand does.
    pub fn first_token(&self) -> Option<&[u8]> {
        let (token, is_infix) = self.key()?;
        (!is_infix).then_some(token)
    }

    /// The token that starts it or follows its first operand, and whether it is the latter. A coercion has none.
    pub fn key(&self) -> Option<(&[u8], bool)> {
        match &self.literals[..] {
            [Literal::Constant(token), ..] => Some((token, false)),
            [_, Literal::Constant(token), ..] => Some((token, true)),
            _ => None,
        }
    }

    /// Its tokens, each with its precedence where the notation shows that.
    pub fn constants(&self) -> impl Iterator<Item = (&[u8], Option<u32>)> {
        self.literals.iter().enumerate().filter_map(|(place, literal)| {
            let Literal::Constant(token) = literal else { return None };
            let level = match self.literals[..place] {
                [] | [Literal::Operand { .. }] => Some(self.level),
                [.., Literal::Operand { level: MAX_LEVEL, .. }] => Some(MAX_LEVEL),
                [.., Literal::Operand { level, .. }] => level.checked_sub(1),
                _ => None,
            };
            Some((&**token, level))
        })
    }

    /// Whether `prefix`, `infixl` or `infixr` can declare it.
    pub fn is_simple(&self) -> bool {
        let operands: Vec<_> = self.operands().collect();
        let is_infix = self.key().is_some_and(|(_, is_infix)| is_infix);
        self.literals.len() == operands.len() + 1 && operands.is_sorted() && (!is_infix || operands.len() == 2)
    }

    /// The argument that each operand stands for.
    pub fn operands(&self) -> impl Iterator<Item = usize> {
        self.literals
            .iter()
            .filter_map(|own| if let Literal::Operand { index, .. } = own { Some(*index) } else { None })
    }

    /// Whether it associates to the left, if it ends in an operand.
    pub fn is_left_associative(&self) -> Option<bool> {
        let Some(&Literal::Operand { level, .. }) = self.literals.last() else { return None };
        Some(level != self.level)
    }
}
