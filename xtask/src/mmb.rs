//! Reads and writes the structure of a `.mmb` file, without judging its proofs or keeping its index.

use anyhow::{Context, Result, ensure};

const MAGIC_AND_VERSION: &[u8] = b"MM0B\x01";
const HEADER_SIZE: usize = 40;
const ENTRY_SIZE: usize = 8;
const BINDER_SIZE: usize = 8;
/// Verifiers may read a whole command where only the last `END` remains.
const READ_AHEAD: usize = 8;

const END: u8 = 0;
pub const SORT_STATEMENT: u8 = 0x04;
/// `Term`, `TermSave`, `UTerm` and `UTermSave`.
pub const TERM_COMMANDS: [u8; 4] = [0x10, 0x11, 0x30, 0x31];
/// `Thm` and `ThmSave`.
pub const THEOREM_COMMANDS: [u8; 2] = [0x14, 0x15];

#[derive(Debug, Default, PartialEq)]
pub struct Library {
    pub sorts: Vec<u8>,
    pub terms: Vec<Declaration>,
    pub theorems: Vec<Declaration>,
    pub statements: Vec<Statement>,
}

/// An entry of the term or theorem table, with the data that it points to.
#[derive(Debug, PartialEq)]
pub struct Declaration {
    /// The entry up to its pointer.
    pub head: [u8; 4],
    /// The types of the arguments, and of a term's result.
    pub binders: Vec<u8>,
    pub unify: Stream,
}

#[derive(Debug, PartialEq)]
pub struct Statement {
    pub opcode: u8,
    pub proof: Stream,
}

/// Whole encoded commands up to and including `END`, or nothing where the format has no stream.
#[derive(Debug, Default, PartialEq)]
pub struct Stream(Vec<u8>);

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Command {
    pub opcode: u8,
    pub data: u32,
}

impl Command {
    fn read(bytes: &mut &[u8]) -> Option<Self> {
        let first = *bytes.split_off_first()?;
        let width = [0, 1, 2, 4][usize::from(first >> 6)];
        let data = bytes.split_off(..width)?.iter().rfold(0, |data, &b| data << 8 | u32::from(b));
        Some(Self { opcode: first & 0x3f, data })
    }

    fn write(self, out: &mut Vec<u8>) {
        let (tag, width) = match self.data {
            0 => (0x00, 0),
            1..=0xff => (0x40, 1),
            0x100..=0xffff => (0x80, 2),
            _ => (0xc0, 4),
        };
        out.push(tag | self.opcode);
        out.extend(&self.data.to_le_bytes()[..width]);
    }
}

impl Stream {
    fn read(bytes: &[u8]) -> Option<Self> {
        let mut rest = bytes;
        while Command::read(&mut rest)?.opcode != END {}
        Some(Self(bytes[..bytes.len() - rest.len()].to_vec()))
    }

    pub fn commands(&self) -> impl Iterator<Item = Command> {
        let mut rest = &self.0[..];
        std::iter::from_fn(move || Command::read(&mut rest))
    }
}

impl FromIterator<Command> for Stream {
    fn from_iter<I: IntoIterator<Item = Command>>(commands: I) -> Self {
        let mut bytes = Vec::new();
        commands.into_iter().for_each(|command| command.write(&mut bytes));
        Self(bytes)
    }
}

impl Declaration {
    fn read(file: &[u8], entry: usize, is_term: bool) -> Option<Self> {
        let head: [u8; 4] = *file.get(entry..)?.first_chunk()?;
        let arity = usize::from(u16::from_le_bytes([head[0], head[1]]));
        let is_def = head[2] & 0x80 != 0;
        let mut data = file.get(read_u32(file, entry + head.len())?..)?;
        let binders = data.split_off(..(arity + usize::from(is_term)) * BINDER_SIZE)?.to_vec();
        let unify = if is_term && !is_def { Stream::default() } else { Stream::read(data)? };
        Some(Self { head, binders, unify })
    }
}

impl Statement {
    /// Returns the statement and its length in the file.
    fn read(bytes: &[u8]) -> Option<(Self, usize)> {
        let mut rest = bytes;
        let Command { opcode, data } = Command::read(&mut rest)?;
        let length = data as usize;
        let body = bytes.get(bytes.len() - rest.len()..length)?;
        let proof = if body.is_empty() { Stream::default() } else { Stream::read(body)? };
        (proof.0.len() == body.len()).then_some((Self { opcode, proof }, length))
    }

    fn write(&self, out: &mut Vec<u8>) -> Result<()> {
        // The length counts its own encoding.
        let command_size = match self.proof.0.len() {
            0..=0xfd => 2,
            0xfe..=0xfffc => 3,
            _ => 5,
        };
        let data = to_u32(command_size + self.proof.0.len())?;
        Command { opcode: self.opcode, data }.write(out);
        out.extend(&self.proof.0);
        Ok(())
    }
}

impl Library {
    pub fn read(file: &[u8]) -> Result<Self> {
        ensure!(file.starts_with(MAGIC_AND_VERSION), "not a version 1 .mmb file");
        let field = |offset| read_u32(file, offset).context("the header is cut short");
        let (term_count, theorem_count) = (field(8)?, field(12)?);
        let (term_table, theorem_table, mut offset) = (field(16)?, field(20)?, field(24)?);
        let sort_table = HEADER_SIZE..HEADER_SIZE + usize::from(file[MAGIC_AND_VERSION.len()]);
        let sorts = file.get(sort_table).context("the header is cut short")?.to_vec();

        let read_table = |table: usize, count, is_term| -> Result<Vec<_>> {
            let read_entry = |entry| {
                Declaration::read(file, entry, is_term)
                    .with_context(|| format!("the table entry at offset {entry} is malformed"))
            };
            (table..).step_by(ENTRY_SIZE).take(count).map(read_entry).collect()
        };
        let terms = read_table(term_table, term_count, true)?;
        let theorems = read_table(theorem_table, theorem_count, false)?;

        let mut statements = Vec::new();
        while file.get(offset) != Some(&END) {
            let (statement, length) = file
                .get(offset..)
                .and_then(Statement::read)
                .with_context(|| format!("the statement at offset {offset} is malformed"))?;
            statements.push(statement);
            offset += length;
        }
        Ok(Self { sorts, terms, theorems, statements })
    }

    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let term_table = (HEADER_SIZE + self.sorts.len()).next_multiple_of(ENTRY_SIZE);
        let theorem_table = term_table + self.terms.len() * ENTRY_SIZE;
        let mut file = vec![0; theorem_table + self.theorems.len() * ENTRY_SIZE];

        let entries = (term_table..).step_by(ENTRY_SIZE);
        for (entry, declaration) in entries.zip(self.terms.iter().chain(&self.theorems)) {
            let pointer = to_u32(file.len())?.to_le_bytes();
            file[entry..][..ENTRY_SIZE].copy_from_slice([declaration.head, pointer].as_flattened());
            file.extend(&declaration.binders);
            file.extend(&declaration.unify.0);
            file.resize(file.len().next_multiple_of(BINDER_SIZE), 0);
        }

        let mut header = MAGIC_AND_VERSION.to_vec();
        header.extend([u8::try_from(self.sorts.len())?, 0, 0]);
        for field in [self.terms.len(), self.theorems.len(), term_table, theorem_table, file.len()] {
            header.extend(to_u32(field)?.to_le_bytes());
        }
        header.resize(HEADER_SIZE, 0);
        header.extend(&self.sorts);
        file[..header.len()].copy_from_slice(&header);

        self.statements.iter().try_for_each(|statement| statement.write(&mut file))?;
        file.extend([END; READ_AHEAD]);
        Ok(file)
    }
}

fn read_u32(file: &[u8], offset: usize) -> Option<usize> {
    Some(u32::from_le_bytes(*file.get(offset..)?.first_chunk()?) as usize)
}

pub fn to_u32(number: usize) -> Result<u32> {
    u32::try_from(number).ok().context("too large for the format's 32-bit fields")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn library(proof_length: usize) -> Library {
        let stream = |length| Stream([vec![0x12; length - 1], vec![END]].concat());
        Library {
            sorts: vec![4],
            terms: vec![
                Declaration { head: [1, 0, 0, 0], binders: vec![1; 16], unify: Stream::default() },
                Declaration { head: [0, 0, 0x80, 0], binders: vec![2; 8], unify: stream(3) },
            ],
            theorems: vec![Declaration { head: [1, 0, 0, 0], binders: vec![3; 8], unify: stream(2) }],
            statements: vec![
                Statement { opcode: SORT_STATEMENT, proof: Stream::default() },
                Statement { opcode: 0x06, proof: stream(proof_length) },
            ],
        }
    }

    #[test]
    fn round_trip_at_each_width_of_statement_length() {
        for proof_length in [1, 0xfd, 0xfe, 0xfffc, 0xfffd] {
            let library = library(proof_length);
            assert_eq!(Library::read(&library.to_bytes().unwrap()).unwrap(), library);
        }
    }

    #[test]
    fn every_truncation_is_an_error() {
        let file = library(5).to_bytes().unwrap();
        for length in 0..=file.len() - READ_AHEAD {
            assert!(Library::read(&file[..length]).is_err(), "{length}");
        }
    }
}
