//! Reads the `.mm0` spec, one statement for each public statement of the proof file.
//!
//! A statement is parsed in full before it is compared, so a fault of the spec is reported as such.
//! Its formulas become trees in a store of their own, and must match the proof file's pattern.

mod coercion;
mod compare;
mod formula;
mod lexer;
mod notation;
mod statement;
mod symbols;

use crate::declarations::Declarations;
use crate::error::{Error, Failure, ensure};
use crate::limits::{ARGUMENTS, HYPOTHESES, PARTS, SLOTS};
use crate::mmb::Statement;
use crate::pattern::Stack;
use crate::region::Region;
use crate::store::{Node, Store};

/// The state of the spec's parser.
#[derive(Clone, Copy)]
#[cfg_attr(feature = "pod", derive(bytemuck::Pod, bytemuck::Zeroable))]
#[repr(C)]
pub struct Spec {
    /// The offset of the next byte to read, and of the token that an error would be about.
    offset: u32,
    mark: u32,
    /// The nodes below this are constants, which outlive their statement.
    floor: u32,
    sorts: u32,
    part_count: u32,
    scope: statement::Scope,
    classes: Region<u8, 256>,
    symbols: symbols::Symbols,
    store: Store,
    coercions: coercion::Coercions,
    associativity: Region<u8, { 2 << 16 }>,
    parts: Region<notation::Part, PARTS>,
    frames: Region<formula::Frame, PARTS>,
    names: Region<statement::Name, { 2 * ARGUMENTS }>,
    arguments: Region<Node, ARGUMENTS>,
    hypotheses: Region<Node, HYPOTHESES>,
    stack: Stack,
    /// Pairs of nodes that have yet to be compared.
    unequal: Region<[Node; 2], { SLOTS / 2 }>,
}

struct Parser<'a> {
    text: &'a [u8],
    declarations: &'a Declarations,
    spec: &'a mut Spec,
}

impl Spec {
    /// Checks that `text` goes on with `statement`, unless that is local, or ends if it is `None`.
    ///
    /// It must be called for each statement in order, with the same text.
    pub fn expect(
        &mut self,
        text: &[u8],
        declarations: &Declarations,
        statement: Option<&Statement>,
    ) -> Result<(), Failure> {
        if statement.is_some_and(|statement| statement.local) {
            return Ok(());
        }
        let result = Parser { text, declarations, spec: self }.expect(statement);
        result.map_err(|error| Failure { error, in_spec: true, offset: self.mark as usize })
    }
}

impl Parser<'_> {
    fn expect(&mut self, statement: Option<&Statement>) -> Result<(), Error> {
        if self.spec.floor == 0 {
            self.start()?;
        }
        let Some(parsed) = self.next_declaration()? else {
            return ensure(statement.is_none(), Error::SpecEnds);
        };
        let statement = statement.ok_or(Error::ProofFileEnds)?;
        self.compare(&parsed, statement)?;
        self.leave_scope();
        self.bind(&parsed, statement)
    }

    #[inline(never)]
    fn start(&mut self) -> Result<(), Error> {
        // Offsets into the text are 32 bits wide.
        ensure(self.text.len() <= i32::MAX as usize, Error::StoreLimit)?;
        match self.text {
            [0xEF, 0xBB, 0xBF, ..] => return Err(Error::ByteOrderMark),
            [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] | [0, 1..=255, ..] | [1..=255, 0, ..] => {
                return Err(Error::Utf16);
            }
            _ => {}
        }
        // Node zero stands for none.
        self.spec.floor = 1;
        self.spec.store.length = 1;
        for byte in 0..=255 {
            self.spec.classes[byte.into()] = lexer::initial_class(byte);
        }
        self.spec.symbols.start(self.text.len())?;
        self.define_grouping()
    }
}
