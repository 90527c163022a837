//! Reads the `.mm0` spec, one statement for each public statement of the proof file, and compares the two.
//!
//! A statement is split into tokens, then parsed in full, and only then compared. So a fault of the spec is reported as
//! such.
//!
//! | Modules | Job |
//! | --- | --- |
//! | `token`, `symbols`, `assertion_names` | The tables of tokens and names |
//! | `lexer`, `words`, `tokens` | From text to tokens |
//! | `statement`, `binders`, `scope`, `formula` | From tokens to trees |
//! | `grammar`, `notation`, `coercion` | What the statements about notation declare |
//! | `compare` | The trees against the proof file's pattern |

mod assertion_names;
mod binders;
mod coercion;
mod compare;
mod formula;
mod grammar;
mod lexer;
mod notation;
mod scope;
mod statement;
mod symbols;
mod token;
mod tokens;
mod words;

use crate::declarations::Declarations;
use crate::error::{Error, Error::*, Result, Verdict, ensure};
use crate::limits::{BINDERS, SLOTS};
use crate::list::List;
use crate::mmb::{Kind, Statement};
use crate::stack::Stack;
use crate::store::{Node, Store};
use assertion_names::AssertionNames;
use coercion::Coercions;
use formula::Frame;
use grammar::Grammar;
use scope::Scope;
use symbols::{Symbols, bucket_mask};
use token::Token;
use tokens::Tokens;

/// The spec's first node is never used, so that zero can stand for none.
const NO_NODE: Node = Node::FIRST;

/// What the proof file declares next.
#[repr(C)]
struct Proved {
    /// A `Kind`, or `NO_KIND` at the end of the file.
    kind: u32,
    /// Its number among the sorts, the terms or the theorems.
    number: u32,
    modifiers: u32,
}

impl Proved {
    const NO_KIND: u32 = u32::MAX;

    #[inline(always)]
    fn of(statement: &Option<Statement>) -> Self {
        let Some(Statement { kind, sorts, terms, theorems, entry, .. }) = *statement else {
            return Self { kind: Self::NO_KIND, number: 0, modifiers: 0 };
        };
        let number = match kind {
            Kind::Sort => sorts,
            Kind::Term | Kind::Def => terms,
            Kind::Axiom | Kind::Theorem => theorems,
        };
        Self { kind: kind as u32, number, modifiers: entry.modifiers().into() }
    }
}

/// The state of the spec's parser.
#[repr(C)]
pub struct Spec {
    /// The nodes below this are terms without arguments, which outlive their statement.
    floor: Node,
    proved: Proved,
    tokens: Tokens,
    scope: Scope,
    /// For each hypothesis of the statement, a node that stands for its proof.
    hypotheses: List<Node, BINDERS>,
    symbols: Symbols,
    assertion_names: AssertionNames,
    /// Unlike those of a proof, its nodes may be equal without being the same.
    store: Store,
    /// The operands of the formula that is being read, and later the slots of the pattern.
    stack: Stack,
    frames: List<Frame, SLOTS>,
    grammar: Grammar,
    coercions: Coercions,
    /// Pairs of nodes that have yet to be compared.
    uncompared: List<[Node; 2], SLOTS>,
}

impl Spec {
    /// Checks that `text` goes on with `statement`, unless that is local, or that it ends if there is none.
    /// It is called for each statement in order, with the same text.
    #[inline(always)]
    pub fn expect(&mut self, text: &[u8], known: &Declarations, statement: &Option<Statement>) -> Verdict {
        if statement.as_ref().is_some_and(|statement| statement.is_local != 0) {
            return Ok(());
        }
        self.proved = Proved::of(statement);
        self.expect_proved(text, known)
    }

    #[inline(never)]
    fn expect_proved(&mut self, text: &[u8], known: &Declarations) -> Verdict {
        routine!(expect_proved);
        if self.floor == NO_NODE {
            self.start(text).map_err(|error| error.in_spec(0))?;
        }
        self.next_statement(text, known).map_err(|error| error.in_spec(self.tokens.blamed(text)))
    }

    #[cold]
    #[inline(never)]
    fn start(&mut self, text: &[u8]) -> Result {
        ensure(text.len() <= i32::MAX as usize, StatementLimit)?;
        ensure(!matches!(text, [0xEF, 0xBB, 0xBF, ..]), ByteOrderMark)?;
        ensure(!matches!(text, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] | [0, 1..=255, ..] | [1..=255, 0, ..]), Utf16)?;
        marker!(start_spec, state(self));
        let mask = bucket_mask(text.len());
        choice!(mask = mask);
        self.floor = NO_NODE.next(0);
        self.grammar.start();
        self.symbols.start(mask);
        self.assertion_names.start(mask);
        self.tokens.lexer.renew_mode()
    }

    fn is_at_name(&self) -> bool {
        self.symbols[self.tokens.peek()].is_name()
    }

    fn name(&mut self) -> Result<Token> {
        let name = self.tokens.take();
        ensure(self.symbols[name].is_name(), ExpectedName)?;
        Ok(name)
    }

    fn require(&mut self, token: Token, otherwise: Error) -> Result {
        ensure(self.tokens.take() == token, otherwise)
    }
}
