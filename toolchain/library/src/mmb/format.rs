//! The header, tables, statements and commands of an `.mmb` file, read without trusting any of them.

use crate::{Diagnostic, Item, Library, Result, Role, Type};
use std::ops::Range;

pub const MAGIC: &[u8] = b"MM0B";
pub const HEADER_SIZE: usize = 40;

pub mod op {
    pub const END: u8 = 0x00;
    pub const AXIOM_STATEMENT: u8 = 0x02;
    pub const SORT_STATEMENT: u8 = 0x04;
    pub const TERM_STATEMENT: u8 = 0x05;
    pub const THEOREM_STATEMENT: u8 = 0x06;
    pub const LOCAL: u8 = 0x08;
    pub const TERM: u8 = 0x10;
    pub const TERM_SAVE: u8 = 0x11;
    pub const REF: u8 = 0x12;
    pub const DUMMY: u8 = 0x13;
    pub const THM: u8 = 0x14;
    pub const THM_SAVE: u8 = 0x15;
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
    pub const UTERM_SAVE: u8 = 0x31;
    pub const UREF: u8 = 0x32;
    pub const UDUMMY: u8 = 0x33;
    pub const UHYP: u8 = 0x36;

    pub fn name(op: u8) -> Option<&'static str> {
        const FROM_TERM: &str = "Term TermSave Ref Dummy Thm ThmSave Hyp Conv Refl Sym Cong Unfold ConvCut";
        match op {
            END => Some("End"),
            TERM..=CONV_CUT => FROM_TERM.split(' ').nth(usize::from(op - TERM)),
            CONV_SAVE..=SORRY => Some(["ConvSave", "Save", "Sorry"][usize::from(op - CONV_SAVE)]),
            UTERM..=UDUMMY => Some(["UTerm", "UTermSave", "URef", "UDummy"][usize::from(op - UTERM)]),
            UHYP => Some("UHyp"),
            _ => None,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Command {
    pub offset: usize,
    pub op: u8,
    pub data: u32,
    pub next: usize,
}

#[derive(Clone, Copy, Default)]
pub struct Mmb<'a> {
    pub bytes: &'a [u8],
    pub version: u8,
    pub sort_count: u8,
    pub term_count: u32,
    pub theorem_count: u32,
    pub term_table: usize,
    pub theorem_table: usize,
    pub first_statement: usize,
    pub index: u64,
}

#[derive(Clone)]
pub struct Statement {
    pub item: Item,
    pub role: Role,
    pub span: Range<usize>,
    /// The offset of its proof's first command.
    pub body: usize,
}

/// A term's or theorem's entry in its table.
pub struct Entry {
    pub binders: Vec<Type>,
    /// Only a term has one.
    pub returns: Type,
    /// The offset of the unify stream, unless it is a term constructor.
    pub unify: Option<usize>,
}

impl Command {
    /// The sort, term or theorem that it names.
    #[inline]
    pub fn item(self) -> Option<Item> {
        match self.op {
            op::TERM | op::TERM_SAVE | op::UTERM | op::UTERM_SAVE => Some(Item::Term(self.data)),
            op::THM | op::THM_SAVE => Some(Item::Theorem(self.data)),
            op::DUMMY | op::UDUMMY => u8::try_from(self.data).ok().map(Item::Sort),
            _ => None,
        }
    }

    /// The arity of the term that it names.
    pub fn arity(self, library: &Library) -> Result<usize> {
        let term = library.terms.get(self.data as usize);
        term.map(|term| term.scope.arity).ok_or_else(|| self.fault("no such term has been declared"))
    }

    /// The type of the dummy that it makes.
    pub fn dummy(self, library: &Library) -> Result<Type> {
        let is_declared = (self.data as usize) < library.sorts.len();
        is_declared.then(|| Type::dummy(self.data as u8)).ok_or_else(|| self.fault("no such sort has been declared"))
    }

    pub fn fault(self, message: &str) -> Box<Diagnostic> {
        Diagnostic::invalid(message).at_offset(self.offset)
    }
}

pub fn encode_type(of: Type) -> [u8; 8] {
    (u64::from(of.bound) << 63 | u64::from(of.sort) << 56 | of.dependencies).to_le_bytes()
}

#[inline]
pub fn encode_command(out: &mut Vec<u8>, op: u8, data: u32) {
    let (tag, width) = match data {
        0 => (0x00, 0),
        1..=0xFF => (0x40, 1),
        0x100..=0xFFFF => (0x80, 2),
        _ => (0xC0, 4),
    };
    out.push(tag | op);
    out.extend_from_slice(&data.to_le_bytes()[..width]);
}

/// The little-endian number of `width` bytes at `offset`.
pub fn number(bytes: &[u8], offset: usize, width: usize) -> Result<u64> {
    let field = bytes.get(offset..).and_then(|rest| rest.get(..width));
    let field = field
        .ok_or_else(|| Diagnostic::invalid("the proof file is truncated, or points past its end").at_offset(offset))?;
    Ok(field.iter().rfold(0, |number, &byte| number << 8 | u64::from(byte)))
}

impl<'a> Mmb<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self> {
        if !bytes.starts_with(MAGIC) {
            let cause =
                if bytes.is_empty() { "is empty" } else { "does not start with MM0B, so it is not an .mmb file" };
            return Err(Diagnostic::invalid(format!("the proof file {cause}")).at_offset(0));
        }
        let field = |offset, width| number(bytes, offset, width);
        Ok(Self {
            bytes,
            version: field(4, 1)? as u8,
            sort_count: field(5, 1)? as u8,
            term_count: field(8, 4)? as u32,
            theorem_count: field(12, 4)? as u32,
            term_table: field(16, 4)? as usize,
            theorem_table: field(20, 4)? as usize,
            first_statement: field(24, 4)? as usize,
            index: field(32, 8)?,
        })
    }

    pub fn command(&self, offset: usize) -> Result<Command> {
        let first = number(self.bytes, offset, 1)? as u8;
        let width = [0, 1, 2, 4][usize::from(first >> 6)];
        let data = number(self.bytes, offset + 1, width)? as u32;
        Ok(Command { offset, op: first & 0x3F, data, next: offset + 1 + width })
    }

    /// The commands from `offset` up to and with the next End, or the first that cannot be read.
    pub fn commands(self, offset: usize) -> impl Iterator<Item = Result<Command>> {
        std::iter::successors(Some(self.command(offset)), move |previous| {
            previous.as_ref().ok().filter(|command| command.op != op::END).map(|command| self.command(command.next))
        })
    }

    /// The commands of a statement's proof, as far as they lie inside it.
    pub fn proof(self, statement: &Statement) -> impl Iterator<Item = Result<Command>> {
        let end = statement.span.end;
        let has_proof = !matches!((statement.item, statement.role), (Item::Sort(_) | Item::Term(_), Role::Assumed));
        let inside = move |command: Result<Command>| match command? {
            command if command.next > end => Err(command.fault("the proof runs past the end of its statement")),
            command => Ok(command),
        };
        self.commands(statement.body).take_while(move |_| has_proof).map(inside)
    }

    pub fn modifiers(&self, sort: u8) -> Result<u8> {
        Ok(number(self.bytes, HEADER_SIZE + usize::from(sort), 1)? as u8)
    }

    /// The eight bytes of a term or theorem in its table.
    fn row(&self, item: Item) -> Result<u64> {
        match item {
            Item::Sort(_) => Ok(0),
            Item::Term(term) => number(self.bytes, self.term_table + 8 * term as usize, 8),
            Item::Theorem(theorem) => number(self.bytes, self.theorem_table + 8 * theorem as usize, 8),
        }
    }

    pub fn entry(&self, statement: &Statement) -> Result<Entry> {
        let row = self.row(statement.item)?;
        let (arity, start, is_term) =
            (usize::from(row as u16), (row >> 32) as usize, matches!(statement.item, Item::Term(_)));
        let decode = |index: usize| {
            let word = number(self.bytes, start + 8 * index, 8)?;
            Ok(Type { sort: (word >> 56) as u8 & 0x7F, bound: word >> 63 != 0, dependencies: word << 8 >> 8 })
        };
        Ok(Entry {
            binders: (0..arity).map(decode).collect::<Result<_>>()?,
            returns: if is_term { decode(arity)? } else { Type::default() },
            unify: (!is_term || statement.role != Role::Assumed).then_some(start + 8 * (arity + usize::from(is_term))),
        })
    }

    /// The statements, up to and with the first that cannot be read.
    pub fn statements(self) -> impl Iterator<Item = Result<Statement>> {
        let (mut offset, mut counts) = (Some(self.first_statement), [0; 3]);
        std::iter::from_fn(move || {
            let statement = self.statement(offset.take()?, &mut counts).transpose()?;
            offset = statement.as_ref().ok().map(|statement| statement.span.end);
            Some(statement)
        })
    }

    fn statement(&self, offset: usize, [sorts, terms, theorems]: &mut [u32; 3]) -> Result<Option<Statement>> {
        let command = self.command(offset)?;
        let (item, count, total) = match command.op & !op::LOCAL {
            _ if command.op == op::END => return Ok(None),
            op::SORT_STATEMENT => (Item::Sort(*sorts as u8), sorts, u32::from(self.sort_count.min(128))),
            op::TERM_STATEMENT => (Item::Term(*terms), terms, self.term_count),
            op::AXIOM_STATEMENT | op::THEOREM_STATEMENT => (Item::Theorem(*theorems), theorems, self.theorem_count),
            _ => return Err(command.fault("unknown kind of statement")),
        };
        *count += 1;
        if *count > total {
            return Err(command.fault("the header's counts are not those of the statements"));
        }
        let is_def = matches!(item, Item::Term(_)) && self.row(item)? & 0x80_0000 != 0;
        let role = match (is_def || command.op & !op::LOCAL == op::THEOREM_STATEMENT, command.op & op::LOCAL != 0) {
            (true, is_local) => {
                if is_local {
                    Role::Local
                } else {
                    Role::Public
                }
            }
            (false, false) => Role::Assumed,
            (false, true) => return Err(command.fault("only defs and theorems may be local")),
        };
        let span = offset..offset + command.data as usize;
        if span.end < command.next {
            return Err(command.fault("the statement's length is not that of its proof"));
        }
        Ok(Some(Statement { item, role, span, body: command.next }))
    }
}
