//! The statements of the proof file, each with its entry in a table.

use super::header::{Counts, Header};
use super::{Command, bytes_at, op, u64_at};
use crate::error::{Error::*, Result, Verdict, ensure};
use crate::types::Sort;

/// The opcodes of statements.
mod statement {
    pub const AXIOM: u32 = 2;
    pub const SORT: u32 = 4;
    pub const TERM_OR_DEF: u32 = 5;
    pub const THEOREM: u32 = 6;
    /// Added for a statement that the spec does not have.
    pub const LOCAL: u32 = 8;
}

#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u32)]
pub enum Kind {
    Sort,
    Term,
    Def,
    Axiom,
    Theorem,
}

impl Kind {
    pub fn is_term_or_def(self) -> bool {
        matches!(self, Self::Term | Self::Def)
    }

    pub fn is_assertion(self) -> bool {
        matches!(self, Self::Axiom | Self::Theorem)
    }

    /// Whether commands follow the statement. Those of a def or an axiom build its formulas.
    pub fn has_proof(self) -> bool {
        !matches!(self, Self::Sort | Self::Term)
    }
}

/// An entry of the sort, term or theorem table.
#[derive(Clone, Copy)]
pub struct Entry(pub u64);

impl Entry {
    pub fn modifiers(self) -> u8 {
        self.0 as u8
    }

    pub fn arity(self) -> u32 {
        u32::from(self.0 as u16)
    }

    pub fn return_sort(self) -> Sort {
        Sort((self.0 >> 16) as u32 & 0x7F)
    }

    fn is_def(self) -> bool {
        self.0 >> 23 & 1 != 0
    }

    /// The offset of the binders. A return type follows those of a term or def, and then any unify stream.
    pub fn binders(self) -> usize {
        (self.0 >> 32) as usize
    }
}

/// One statement of the proof file. It has no padding, as the proof has to follow each copy of it.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Statement {
    pub(crate) kind: Kind,
    /// How many of each were declared before it, which is all that it may use.
    pub(crate) sorts: u32,
    pub(crate) terms: u32,
    pub(crate) theorems: u32,
    /// One if the spec does not have it, and otherwise zero.
    pub(crate) is_local: u64,
    pub(crate) entry: Entry,
    /// The offsets of its proof's first command and of the next statement.
    pub(crate) proof: usize,
    pub(crate) end: usize,
}

/// Reads the statements of a proof file in order.
pub struct Statements<'a> {
    pub(crate) file: &'a [u8],
    /// The offset of the next.
    pub(crate) offset: usize,
}

impl<'a> Statements<'a> {
    /// Checks the header.
    #[inline]
    pub fn open(file: &'a [u8]) -> Verdict<Self> {
        let header = Header::checked(file).map_err(|error| error.in_proof(0))?;
        Ok(Self { file, offset: header.statements() })
    }

    /// Reads the statement that comes after those that are `declared`.
    pub(crate) fn next(&mut self, declared: Counts) -> Result<Option<Statement>> {
        let header = Header::of(self.file)?;
        let Command { op, data: length, size } = Command::at(self.file, self.offset)?;
        if op == op::END {
            ensure(declared == header.counts(), DeclarationCount)?;
            return Ok(None);
        }
        let (kind, entry) = self.entry(header, op & !statement::LOCAL, declared)?;
        let is_local = op & statement::LOCAL != 0;
        ensure(!is_local || matches!(kind, Kind::Def | Kind::Theorem), LocalAssumption)?;

        let proof = self.offset + size;
        let end = self.offset + length as usize;
        ensure(if kind.has_proof() { end > proof } else { end == proof }, StatementLength)?;
        self.offset = end;
        let Counts { sorts, terms, theorems } = declared;
        Ok(Some(Statement { kind, is_local: is_local.into(), sorts, terms, theorems, entry, proof, end }))
    }

    /// The next entry in the table for statements with this opcode.
    fn entry(&self, header: Header, op: u32, declared: Counts) -> Result<(Kind, Entry)> {
        match op {
            statement::SORT => {
                let &[modifiers] = bytes_at(self.file, header.sorts().offset_of(declared.sorts)?)?;
                Ok((Kind::Sort, Entry(modifiers.into())))
            }
            statement::TERM_OR_DEF => {
                let entry = Entry(u64_at(self.file, header.terms().offset_of(declared.terms)?)?);
                Ok((if entry.is_def() { Kind::Def } else { Kind::Term }, entry))
            }
            statement::AXIOM | statement::THEOREM => {
                let entry = Entry(u64_at(self.file, header.theorems().offset_of(declared.theorems)?)?);
                Ok((if op == statement::AXIOM { Kind::Axiom } else { Kind::Theorem }, entry))
            }
            _ => Err(UnknownStatement),
        }
    }
}
