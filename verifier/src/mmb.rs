//! The layout of an `.mmb` file: its header, tables, commands and statements.

use crate::*;

// Sort modifiers, by the number of their bit.
numbered! { u32 = 0; PURE STRICT PROVABLE FREE }

pub mod op {
    #![allow(dead_code, reason = "the commands that also save are told by their lowest bit")]
    numbered! { u32 = 0x00; END }
    numbered! { u32 = 0x10; TERM TERM_SAVE REF DUMMY THM THM_SAVE HYP CONV REFL SYM CONG UNFOLD CONV_CUT }
    numbered! { u32 = 0x1E; CONV_SAVE SAVE SORRY }
    numbered! { u32 = 0x30; UTERM UTERM_SAVE UREF UDUMMY }
    numbered! { u32 = 0x36; UHYP }
}

/// Added to an opcode that has one byte of data.
pub const ONE_BYTE: u32 = 0x40;
const HEADER_SIZE: usize = 40;

/// What there is from `offset` on. Even if that is nothing, it points into the slice.
pub fn from<T>(all: &[T], offset: usize) -> &[T] {
    &all[offset.min(all.len())..]
}

pub fn read<const N: usize>(file: &[u8], offset: usize) -> Result<[u8; N]> {
    file.get(offset..).and_then(<[u8]>::first_chunk).copied().ok_or(Truncated)
}

/// The opcode above the data, and the data's size. The format pads the file to five bytes, so with fewer nothing fits.
#[inline(always)]
pub fn split_command(bytes: &[u8]) -> (u64, u8) {
    let Some(&[first, ref data @ ..]) = bytes.first_chunk::<5>() else { return (0, 4) };
    let (data, width) = (u32::from_le_bytes(*data), first >> 6);
    let (data, width) = if width == 3 { (data, 4) } else { (data & ((1 << (8 * width)) - 1), width) };
    (u64::from(first & 0x3F) << 32 | u64::from(data), width)
}

/// The copy whose machine code has a proved contract. Only the binary needs it to be public.
#[inline(never)]
pub fn decode_command(bytes: &[u8]) -> (u64, u8) {
    split_command(bytes)
}

#[inline(always)]
pub fn command(rest: &mut &[u8]) -> Result<(u32, u32)> {
    let (both, width) = decode_command(rest);
    rest.split_off(..1 + usize::from(width)).map(|_| ((both >> 32) as u32, both as u32)).ok_or(Truncated)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Sort,
    Term,
    Def,
    Axiom,
    Theorem,
}

/// One statement of the proof file.
#[derive(Clone, Copy)]
pub struct Statement {
    pub(crate) kind: Kind,
    pub(crate) local: bool,
    /// How many of each were declared before it, which is all that it may use.
    pub(crate) sorts: u32,
    pub(crate) terms: u32,
    pub(crate) theorems: u32,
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
    /// For sorts, terms and theorems: the table's offset, its length, and how many have been read.
    tables: [(u32, u32, u32); 3],
}

impl<'a> Statements<'a> {
    /// Checks the header.
    pub fn open(file: &'a [u8]) -> Verdict<Self> {
        let word = |offset| read(file, offset).map(u32::from_le_bytes);
        let header = || {
            ensure(!file.is_empty(), EmptyProofFile)?;
            ensure(word(0)? == u32::from_le_bytes(*b"MM0B"), NotMmb)?;
            let ([version, sorts], _) = (read(file, 4)?, word(HEADER_SIZE - 4)?);
            ensure(version == 1, Version)?;
            let tables = [(HEADER_SIZE as u32, sorts.into(), 0), (word(16)?, word(8)?, 0), (word(20)?, word(12)?, 0)];
            let is_inside = |(start, count, _)| start as usize + 8 * count as usize <= file.len();
            ensure(is_inside(tables[1]) && is_inside(tables[2]), Truncated)?;
            ensure(usize::from(sorts) <= SORTS, SortLimit)?;
            ensure(tables[1].1 as usize <= TERMS && tables[2].1 as usize <= THEOREMS, DeclarationLimit)?;
            Ok(Self { file, offset: word(24)? as usize, tables })
        };
        header().map_err(|error: Error| error.in_proof(0))
    }

    pub(crate) fn next(&mut self) -> Result<Option<Statement>> {
        let mut rest = from(self.file, self.offset);
        let (op, length) = command(&mut rest)?;
        let ([(_, _, sorts), (_, _, terms), (_, _, theorems)], local) = (self.tables, op & 8 != 0);
        let (kind, (table, count, seen)) = match op {
            0 => return ensure(self.tables.iter().all(|table| table.1 == table.2), DeclarationCount).map(|()| None),
            4 | 12 => (Kind::Sort, &mut self.tables[0]),
            5 | 13 => (Kind::Term, &mut self.tables[1]),
            2 | 10 => (Kind::Axiom, &mut self.tables[2]),
            6 | 14 => (Kind::Theorem, &mut self.tables[2]),
            _ => return Err(UnknownStatement),
        };
        ensure(seen < count, DeclarationCount)?;
        let entry = match kind {
            Kind::Sort => read::<1>(self.file, *table as usize + *seen as usize)?[0].into(),
            _ => u64::from_le_bytes(read(self.file, *table as usize + 8 * *seen as usize)?),
        };
        *seen += 1;
        let kind = if kind == Kind::Term && entry & 0x80_0000 != 0 { Kind::Def } else { kind };
        ensure(!local || matches!(kind, Kind::Def | Kind::Theorem), LocalAssumption)?;
        let (body, end) = (self.file.len() - rest.len(), self.offset + length as usize);
        ensure(if matches!(kind, Kind::Sort | Kind::Term) { end == body } else { end > body }, StatementLength)?;
        self.offset = end;
        Ok(Some(Statement { kind, local, sorts, terms, theorems, entry, body, end }))
    }
}
