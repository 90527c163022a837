//! How terms are written.

pub const MAX_LEVEL: u32 = u32::MAX;
pub const APPLICATION_LEVEL: u32 = 1024;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Syntax {
    /// A token ends after a left delimiter, and before a right one.
    pub left_delimiters: Vec<u8>,
    pub right_delimiters: Vec<u8>,
    /// In the order of their declaration. A term is printed with its first.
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
    Constant(String),
    Operand { index: usize, level: u32 },
}
