//! The numbers of tokens, and those that the grammar of statements reserves.

/// Two tokens have the same number just if they have the same bytes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Token(pub u32);
fits_register!((Token) as u32);

impl Token {
    /// These three have no bytes. Inside dollar signs a semicolon is another token.
    pub const END: Self = Self(0);
    pub const SEMICOLON: Self = Self(1);
    pub const DOLLAR: Self = Self(2);

    /// `Symbols::start` spells the rest.
    pub const OPEN: Self = Self(3);
    pub const CLOSE: Self = Self(4);
    pub const OPEN_BRACE: Self = Self(5);
    pub const CLOSE_BRACE: Self = Self(6);
    pub const COLON: Self = Self(7);
    pub const ARROW: Self = Self(8);
    pub const EQUALS: Self = Self(9);
    pub const DOT: Self = Self(10);
    pub const UNDERSCORE: Self = Self(11);
    /// The four modifiers are in the order of their bits.
    pub const PURE: Self = Self(12);
    pub const STRICT: Self = Self(13);
    pub const PROVABLE: Self = Self(14);
    pub const FREE: Self = Self(15);
    pub const SORT: Self = Self(16);
    pub const TERM: Self = Self(17);
    pub const DEF: Self = Self(18);
    pub const AXIOM: Self = Self(19);
    pub const THEOREM: Self = Self(20);
    pub const COERCION: Self = Self(21);
    pub const PREFIX: Self = Self(22);
    pub const INFIXL: Self = Self(23);
    pub const INFIXR: Self = Self(24);
    pub const NOTATION: Self = Self(25);
    pub const PREC: Self = Self(26);
    pub const MAX: Self = Self(27);
    pub const IMPORT: Self = Self(28);
    pub const INPUT: Self = Self(29);
    pub const OUTPUT: Self = Self(30);
    /// The first eight bytes of the next.
    pub const DELIMITE: Self = Self(31);
    pub const DELIMITER: Self = Self(32);

    pub fn declares_assertion(self) -> bool {
        matches!(self, Self::AXIOM | Self::THEOREM)
    }

    /// Whether it is a keyword for delimiters or notation, other than `coercion`.
    pub fn declares_notation(self) -> bool {
        matches!(self, Self::PREFIX | Self::INFIXL | Self::INFIXR | Self::NOTATION | Self::DELIMITER)
    }
}
