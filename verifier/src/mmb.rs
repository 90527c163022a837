//! The layout of an `.mmb` file: its header, tables, commands and statements.

use crate::error::{Error, Failure, ensure};
use crate::limits::{SORTS, TERMS, THEOREMS};

/// Sort modifiers.
pub mod modifier {
    pub const PURE: u8 = 1;
    pub const STRICT: u8 = 2;
    pub const PROVABLE: u8 = 4;
    pub const FREE: u8 = 8;
}

/// Opcodes. One more than `TERM`, `THM` or `UTERM` is the same command followed by a save.
pub mod op {
    pub const END: u8 = 0x00;
    pub const TERM: u8 = 0x10;
    pub const REF: u8 = 0x12;
    pub const DUMMY: u8 = 0x13;
    pub const THM: u8 = 0x14;
    pub const HYP: u8 = 0x16;
    pub const CONV: u8 = 0x17;
    pub const REFL: u8 = 0x18;
    pub const SYM: u8 = 0x19;
    pub const CONG: u8 = 0x1A;
    pub const UNFOLD: u8 = 0x1B;
    pub const CONV_CUT: u8 = 0x1C;
    pub const CONV_SAVE: u8 = 0x1E;
    pub const SAVE: u8 = 0x1F;
    pub const SORRY: u8 = 0x20;
    pub const UTERM: u8 = 0x30;
    pub const UREF: u8 = 0x32;
    pub const UDUMMY: u8 = 0x33;
    pub const UHYP: u8 = 0x36;
}

const HEADER_SIZE: usize = 40;
const LOCAL: u8 = 8;

#[derive(Clone, Copy)]
pub struct Command {
    pub op: u8,
    pub data: u32,
    /// The offset of the following command.
    pub next: usize,
}

/// The `N` bytes at `offset`.
#[inline(always)]
pub fn read<const N: usize>(file: &[u8], offset: usize) -> Result<[u8; N], Error> {
    let bytes = file.get(offset..).and_then(<[u8]>::first_chunk);
    bytes.copied().ok_or(Error::Truncated)
}

/// Decodes a command. The format pads the file so that five bytes can always be read.
#[inline(always)]
pub fn command(file: &[u8], offset: usize) -> Result<Command, Error> {
    const MASKS: [u32; 4] = [0, 0xFF, 0xFFFF, 0xFFFF_FFFF];
    ensure(offset < file.len().saturating_sub(4), Error::Truncated)?;
    let [first, data @ ..] = read::<5>(file, offset)?;
    let width = usize::from(first >> 6);
    let next = offset + 1 + width + usize::from(first >= 0xC0);
    Ok(Command { op: first & 0x3F, data: u32::from_le_bytes(data) & MASKS[width], next })
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Sort,
    Term,
    Def,
    Axiom,
    Theorem,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Counts {
    pub sorts: u32,
    pub terms: u32,
    pub theorems: u32,
}

/// One statement of the proof file.
#[derive(Clone, Copy)]
pub struct Statement {
    pub(crate) kind: Kind,
    /// Whether the spec leaves it out.
    pub(crate) local: bool,
    /// What was declared before it, which is all that it may use.
    pub(crate) visible: Counts,
    /// Its entry in the sort, term or theorem table.
    pub(crate) entry: u64,
    /// The offsets of its proof's first command and of the next statement.
    pub(crate) body: usize,
    pub(crate) end: usize,
}

/// Reads the statements of a proof file in order.
pub struct Statements<'a> {
    pub(crate) file: &'a [u8],
    pub(crate) offset: usize,
    term_table: usize,
    theorem_table: usize,
    seen: Counts,
    total: Counts,
}

impl<'a> Statements<'a> {
    /// Checks the header.
    pub fn open(file: &'a [u8]) -> Result<Self, Failure> {
        Self::from_header(file).map_err(|error| error.at(0))
    }

    fn from_header(file: &'a [u8]) -> Result<Self, Error> {
        let word = |offset| read(file, offset).map(u32::from_le_bytes);
        ensure(!file.is_empty(), Error::EmptyProofFile)?;
        ensure(word(0)? == u32::from_le_bytes(*b"MM0B"), Error::NotMmb)?;
        ensure(file.len() >= HEADER_SIZE, Error::Truncated)?;
        let [version, sorts] = read(file, 4)?;
        ensure(version == 1, Error::Version)?;
        let total = Counts { sorts: sorts.into(), terms: word(8)?, theorems: word(12)? };
        let (terms, theorems) = (total.terms as usize, total.theorems as usize);
        let (term_table, theorem_table) = (word(16)? as usize, word(20)? as usize);
        ensure(term_table + 8 * terms <= file.len(), Error::Truncated)?;
        ensure(theorem_table + 8 * theorems <= file.len(), Error::Truncated)?;
        ensure(usize::from(sorts) <= SORTS, Error::SortLimit)?;
        ensure(terms <= TERMS && theorems <= THEOREMS, Error::DeclarationLimit)?;
        let offset = word(24)? as usize;
        Ok(Self { file, offset, term_table, theorem_table, seen: Counts::default(), total })
    }

    pub(crate) fn next(&mut self) -> Result<Option<Statement>, Error> {
        let Command { op, data: length, next: body } = command(self.file, self.offset)?;
        let (visible, local) = (self.seen, op & LOCAL != 0);
        let mut kind = match op & !LOCAL {
            0 if !local => {
                return ensure(visible == self.total, Error::DeclarationCount).map(|()| None);
            }
            2 => Kind::Axiom,
            4 => Kind::Sort,
            5 => Kind::Term,
            6 => Kind::Theorem,
            _ => return Err(Error::UnknownStatement),
        };
        let (seen, total, table, stride) = match kind {
            Kind::Sort => (&mut self.seen.sorts, self.total.sorts, HEADER_SIZE, 1),
            Kind::Term => (&mut self.seen.terms, self.total.terms, self.term_table, 8),
            _ => (&mut self.seen.theorems, self.total.theorems, self.theorem_table, 8),
        };
        ensure(*seen < total, Error::DeclarationCount)?;
        let offset = table + stride * *seen as usize;
        let entry = match kind {
            Kind::Sort => read::<1>(self.file, offset)?[0].into(),
            _ => u64::from_le_bytes(read(self.file, offset)?),
        };
        *seen += 1;
        if kind == Kind::Term && entry & 0x80_0000 != 0 {
            kind = Kind::Def;
        }
        ensure(!local || matches!(kind, Kind::Def | Kind::Theorem), Error::LocalAssumption)?;
        let end = self.offset + length as usize;
        let has_proof = !matches!(kind, Kind::Sort | Kind::Term);
        ensure(if has_proof { end > body } else { end == body }, Error::StatementLength)?;
        self.offset = end;
        Ok(Some(Statement { kind, local, visible, entry, body, end }))
    }
}
