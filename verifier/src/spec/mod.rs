//! Reads the `.mm0` spec, one statement for each public statement of the proof file, and compares the two.
//!
//! A statement is parsed in full before it is compared, so that a fault of the spec is reported as such.

mod binders;
mod coercion;
mod formula;
mod lexer;
mod notation;
mod statement;
mod symbols;

use {crate::*, notation::*, symbols::*};

/// The state of the spec's parser.
#[repr(C)]
pub struct Spec {
    /// The offset of the next statement in the text, and the index of the next token in this one.
    offset: u32,
    at: u32,
    /// The nodes below this are terms without arguments, which outlive their statement. Node zero stands for none.
    floor: Node,
    /// Bound arguments take their bits from the lowest up, and dummies from the highest down.
    bound: u32,
    dummies: u32,
    /// The statement's tokens, and their offsets.
    tokens: List<u32, SLOTS>,
    starts: List<u32, SLOTS>,
    /// How each byte splits tokens: outside dollar signs, and inside.
    classes: [List<lexer::Class, 256>; 2],
    symbols: Symbols,
    store: Store,
    /// The statement's arguments. Its hypotheses are at the bottom of the stack.
    arguments: List<Node, BINDERS>,
    stack: pattern::Stack,
    /// The symbols that name variables, each with the atom that it hides.
    scope: List<(u32, Node), { 2 * BINDERS }>,
    parts: List<Part, SYNTAX>,
    frames: List<formula::Frame, SLOTS>,
    associativity: List<u8, { 2 * MAX_LEVEL as usize }>,
    /// For each sort that is not provable, one more than the provable sort that coercions lead to.
    provable: List<u32, SORTS>,
    /// The tree of coercions that each sort is in, XOR the sort's own number so that all start apart.
    tree: List<u32, SORTS>,
    /// At `128 * from + to`, the first coercion on that path.
    first_step: List<Head, { SORTS * SORTS }>,
    /// Pairs of nodes that have yet to be compared.
    unequal: List<[Node; 2], SLOTS>,
}

impl Spec {
    /// Checks that `text` goes on with `statement`, unless that is local, or that it ends if there is none.
    /// It is called for each statement in order, with the same text.
    #[inline(never)]
    pub fn expect(&mut self, text: &[u8], known: &Declarations, statement: &Option<Statement>) -> Verdict {
        let is_local = statement.is_some_and(|statement| statement.local);
        let result = if is_local { Ok(()) } else { self.next_statement(text, known, statement) };
        // An error is about the last token taken.
        result.map_err(|error| Failure { error, in_spec: true, offset: self.starts[self.at.max(1) - 1] as usize })
    }

    fn peek(&self) -> u32 {
        self.tokens[self.at]
    }

    fn take(&mut self) -> u32 {
        self.at += 1;
        self.tokens[self.at - 1]
    }

    fn eat(&mut self, token: u32) -> bool {
        self.peek() == token && self.take() == token
    }

    #[inline(never)]
    fn require(&mut self, token: u32, otherwise: Error) -> Result {
        ensure(self.take() == token, otherwise)
    }

    fn is_at_name(&self) -> bool {
        self.symbols.table[self.peek()].is_name != 0
    }

    #[inline(never)]
    fn name(&mut self) -> Result<u32> {
        let (is_name, name) = (self.is_at_name(), self.take());
        ensure(is_name, ExpectedName).map(|()| name)
    }
}
