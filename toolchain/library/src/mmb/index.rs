//! The index of an `.mmb` file: names and notation. Whatever part of it is missing or damaged is done without.

use super::format::{Mmb, number};
use crate::notation::MAX_LEVEL;
use crate::{Item, Library, Literal, Notation, Syntax};

const LONGEST_NAME: usize = 1024;
const MAX_LEVEL_CODE: u16 = 0xFFFF;
/// The first byte of a literal that is an operand, and of one whose token is too long to fit.
const OPERAND: u8 = 0;
const OVERFLOW: u8 = 0xFF;

/// The offset of each table.
pub struct Index<'a> {
    file: Mmb<'a>,
    names: Option<usize>,
    variables: Option<usize>,
    hypotheses: Option<usize>,
    delimiters: Option<usize>,
    notations: Option<usize>,
}

fn pointer(bytes: &[u8], offset: usize) -> Option<usize> {
    usize::try_from(number(bytes, offset, 8).ok()?).ok().filter(|&target| target != 0 && target < bytes.len())
}

/// Text that is safe to show as one word.
fn word(bytes: &[u8]) -> Option<&str> {
    str::from_utf8(bytes)
        .ok()
        .filter(|text| !text.is_empty() && !text.contains(|c: char| c.is_control() || c.is_whitespace()))
}

/// Any token that a spec can have. The printer decides whether it is safe to show.
fn constant(token: &[u8]) -> Option<Literal> {
    let is_token = !token.is_empty() && !token.iter().any(|&byte| byte == b' ' || byte.is_ascii_control());
    is_token.then(|| Literal::Constant(token.to_vec()))
}

impl<'a> Index<'a> {
    pub fn new(file: Mmb<'a>) -> Self {
        let table = |tag: &[u8]| {
            let start = pointer(file.bytes, 32)?;
            let count = number(file.bytes, start, 8).ok()?.min(256) as usize;
            let row =
                (0..count).map(|row| start + 8 + 16 * row).find(|&row| file.bytes.get(row..row + 4) == Some(tag))?;
            pointer(file.bytes, row + 8)
        };
        let [names, variables, hypotheses, delimiters, notations] =
            [b"Name", b"VarN", b"HypN", b"Delm", b"Nota"].map(|tag| table(tag));
        Self { file, names, variables, hypotheses, delimiters, notations }
    }

    /// The bytes at `offset`, up to a zero.
    fn terminated(&self, offset: usize) -> Option<&'a [u8]> {
        let rest = self.file.bytes.get(offset..)?;
        Some(&rest[..memchr::memchr(0, &rest[..rest.len().min(LONGEST_NAME)])?])
    }

    fn string(&self, at: usize) -> Option<String> {
        word(self.terminated(pointer(self.file.bytes, at)?)?).map(str::to_owned)
    }

    pub fn name(&self, item: Item) -> String {
        let (sorts, terms) = (usize::from(self.file.sort_count), self.file.term_count as usize);
        let (letter, number, before, count) = match item {
            Item::Sort(sort) => ('s', usize::from(sort), 0, sorts),
            Item::Term(term) => ('t', term as usize, sorts, terms),
            Item::Theorem(theorem) => ('T', theorem as usize, sorts + terms, self.file.theorem_count as usize),
        };
        let table = self.names.filter(|_| number < count);
        table
            .and_then(|table| self.string(table + 16 * (before + number) + 8))
            .unwrap_or_else(|| format!("{letter}{number}"))
    }

    fn listed(&self, table: Option<usize>, row: usize, index: usize) -> Option<String> {
        let list = pointer(self.file.bytes, table? + 8 * row)?;
        ((index as u64) < number(self.file.bytes, list, 8).ok()?).then(|| self.string(list + 8 + 8 * index))?
    }

    pub fn variable(&self, item: Item, index: usize) -> String {
        let row = match item {
            Item::Theorem(theorem) => self.file.term_count as usize + theorem as usize,
            Item::Term(term) => term as usize,
            Item::Sort(_) => 0,
        };
        self.listed(self.variables, row, index).filter(|name| name != "_").unwrap_or_else(|| format!("v{index}"))
    }

    pub fn hypothesis(&self, theorem: u32, index: usize) -> String {
        let name = self.listed(self.hypotheses, theorem as usize, index);
        name.filter(|name| name != "_").unwrap_or_else(|| format!("h{}", index + 1))
    }

    /// The delimiters, and the notations that fit a term of `library`.
    pub fn syntax(&self, library: &Library) -> Syntax {
        let mut syntax = Syntax::default();
        if let Some((start, left)) = self.delimiters.and_then(|start| Some((start, self.terminated(start)?))) {
            syntax.left_delimiters = left.to_vec();
            syntax.right_delimiters = self.terminated(start + left.len() + 1).unwrap_or_default().to_vec();
        }
        self.read_notations(&mut syntax.notations);
        syntax.notations.retain(|notation| {
            let fits = |arity| {
                notation
                    .literals
                    .iter()
                    .all(|literal| !matches!(*literal, Literal::Operand { index, .. } if index >= arity))
            };
            library.terms.get(notation.term as usize).is_some_and(|term| fits(term.scope.arity))
        });
        syntax
    }

    fn read_notations(&self, notations: &mut Vec<Notation>) -> Option<()> {
        let level = |code: [u8; 2]| {
            Some(u16::from_le_bytes(code)).filter(|&code| code != MAX_LEVEL_CODE).map_or(MAX_LEVEL, u32::from)
        };
        let mut overflow = pointer(self.file.bytes, self.notations?)?;
        let mut cells = self.file.bytes.get(self.notations? + 8..overflow)?.as_chunks::<4>().0.iter();
        while let (Some(&term), Some(&[low, high, count, _])) = (cells.next(), cells.next()) {
            let literal = |cell: &[u8; 4]| match *cell {
                [OPERAND, index, low, high] => {
                    Some(Literal::Operand { index: index.into(), level: level([low, high]) })
                }
                [OVERFLOW, ..] => {
                    let token = self.terminated(overflow)?;
                    overflow += token.len() + 1;
                    constant(token)
                }
                _ => constant(cell.split(|&byte| byte == 0).next()?),
            };
            let literals = cells.by_ref().take(count.into()).map(literal).collect::<Option<_>>()?;
            notations.push(Notation { term: u32::from_le_bytes(term), level: level([low, high]), literals });
        }
        Some(())
    }
}

/// What the index needs to know of a statement that has been written.
pub struct Written<'a> {
    pub item: Item,
    pub offset: usize,
    /// The arguments, then the dummies in the order that the proof makes them.
    pub variables: Vec<&'a str>,
}

fn align(out: &mut Vec<u8>) -> usize {
    out.resize(out.len().next_multiple_of(8), 0);
    out.len()
}

fn put_words(out: &mut Vec<u8>, words: impl IntoIterator<Item = usize>) -> usize {
    let start = align(out);
    out.extend(words.into_iter().flat_map(|word| (word as u64).to_le_bytes()));
    start
}

/// Appends the index, and returns its offset.
pub fn write<'a>(out: &mut Vec<u8>, library: &'a Library, mut statements: Vec<Written<'a>>) -> usize {
    statements.sort_by_key(|written| match written.item {
        Item::Sort(_) => 0,
        Item::Term(_) => 1,
        Item::Theorem(_) => 2,
    });
    // Each string, and each list of strings, is stored once.
    let (mut strings, mut lists) = (foldhash::HashMap::default(), foldhash::HashMap::default());
    let mut string = |out: &mut Vec<u8>, text: &'a str| {
        *strings.entry(text).or_insert_with(|| {
            out.extend(text.bytes().chain([0]));
            out.len() - text.len() - 1
        })
    };
    let names: Vec<_> =
        statements.iter().flat_map(|written| [written.offset, string(out, library.name(written.item))]).collect();
    let mut list = |out: &mut Vec<u8>, texts: Vec<&'a str>| {
        let words: Vec<_> = [texts.len()].into_iter().chain(texts.into_iter().map(|text| string(out, text))).collect();
        *lists.entry(words).or_insert_with_key(|words| put_words(out, words.iter().copied()))
    };
    let variables: Vec<_> =
        statements.into_iter().skip(library.sorts.len()).map(|written| list(out, written.variables)).collect();
    let hypotheses =
        library.theorems.iter().map(|theorem| theorem.hypotheses.iter().map(|hypothesis| &*hypothesis.name).collect());
    let hypotheses: Vec<_> = hypotheses.map(|names| list(out, names)).collect();

    let [names, variables, hypotheses] = [names, variables, hypotheses].map(|table| put_words(out, table));
    let delimiters = out.len();
    out.extend([&library.syntax.left_delimiters[..], &[0], &library.syntax.right_delimiters, &[0]].concat());
    let notations = write_notations(out, &library.syntax.notations);
    let tables =
        [(b"Name", names), (b"VarN", variables), (b"HypN", hypotheses), (b"Delm", delimiters), (b"Nota", notations)];
    let rows = tables.into_iter().flat_map(|(tag, offset)| [u32::from_le_bytes(*tag) as usize, offset]);
    put_words(out, [tables.len()].into_iter().chain(rows))
}

/// Leaves out those that the format cannot hold.
fn write_notations(out: &mut Vec<u8>, notations: &[Notation]) -> usize {
    let code = |level: u32| match level {
        MAX_LEVEL => Some(MAX_LEVEL_CODE.to_le_bytes()),
        _ => u16::try_from(level).ok().filter(|&code| code != MAX_LEVEL_CODE).map(u16::to_le_bytes),
    };
    let encode = |notation: &Notation| {
        let count = u8::try_from(notation.literals.len()).ok()?;
        let (mut cells, mut long) =
            ([&notation.term.to_le_bytes()[..], &code(notation.level)?, &[count, 0]].concat(), Vec::new());
        for literal in &notation.literals {
            match *literal {
                Literal::Operand { index, level } => {
                    cells.extend([[OPERAND, u8::try_from(index).ok()?], code(level)?].concat())
                }
                Literal::Constant(ref token) if token.len() >= LONGEST_NAME => return None,
                Literal::Constant(ref token) if token.len() <= 4 && token[0] != OVERFLOW => {
                    cells.extend(token.iter().chain(&[0; 4]).take(4))
                }
                Literal::Constant(ref token) => {
                    cells.extend([OVERFLOW, 0, 0, 0]);
                    long.extend(token.iter().chain(&[0]));
                }
            }
        }
        Some((cells, long))
    };
    let (cells, long): (Vec<_>, Vec<_>) = notations.iter().filter_map(encode).unzip();
    let (cells, start) = (cells.concat(), align(out));
    put_words(out, [start + 8 + cells.len()]);
    out.extend([cells, long.concat(), vec![0]].concat());
    start
}
