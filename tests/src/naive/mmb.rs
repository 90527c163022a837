//! Reads a `.mmb` file into a list of statements, each joined with its table entry.

use super::logic::{Binder, Signature, Sort, Type};
use super::unify::Pattern;
use super::{Checked, require};

pub enum Statement {
    Sort(Sort),
    Term(Signature),
    Def { local: bool, signature: Signature, body: Pattern, proof: Vec<Command> },
    Axiom { rule: Rule, proof: Vec<Command> },
    Theorem { local: bool, rule: Rule, proof: Vec<Command> },
}

/// An entry of the theorem table.
pub struct Rule {
    pub binders: Vec<Binder>,
    pub conclusion: Pattern,
    pub hypotheses_last_first: Vec<Pattern>,
}

#[derive(Clone, Copy)]
pub enum Command {
    Term(usize),
    Ref(usize),
    Dummy(usize),
    Thm(usize),
    Hyp,
    Conv,
    Refl,
    Sym,
    Cong,
    Unfold,
    ConvCut,
    ConvSave,
    Save,
    Sorry,
}

const END: usize = 0;

pub fn read(file: &[u8]) -> Checked<Vec<Statement>> {
    let mut header = Cursor { file, position: 0 };
    require(header.bytes(5)? == b"MM0B\x01", "the file starts with its magic and version")?;
    let sort_count = header.number(1)?;
    require(sort_count <= 128, "there are at most 128 sorts")?;
    header.bytes(2)?;
    let (term_count, theorem_count) = (header.number(4)?, header.number(4)?);
    let terms = header.pointer()?.bytes(8 * term_count)?;
    let theorems = header.pointer()?.bytes(8 * theorem_count)?;
    let mut stream = header.pointer()?;
    header.bytes(12)?;
    let sorts = header.bytes(sort_count)?;

    let (mut sorts, mut terms, mut theorems) = (sorts.iter(), terms.chunks(8), theorems.chunks(8));
    let mut arities = Vec::new();
    let mut statements = Vec::new();
    loop {
        let start = stream.position;
        let (opcode, length) = stream.command()?;
        statements.push(match opcode {
            END => break,
            0x04 => Statement::Sort(sort(*sorts.next().ok_or("a sort is in its table")?)?),
            0x05 | 0x0D => {
                let entry = terms.next().ok_or("a term is in its table")?;
                let (signature, body) = term(file, entry, &arities)?;
                arities.push(signature.binders.len());
                let local = opcode == 0x0D;
                match body {
                    Some(body) => Statement::Def { local, signature, body, proof: stream.proof()? },
                    None if local => return Err("a local term is a def"),
                    None => Statement::Term(signature),
                }
            }
            0x02 | 0x06 | 0x0E => {
                let entry = theorems.next().ok_or("a theorem is in its table")?;
                let (rule, proof) = (rule(file, entry, &arities)?, stream.proof()?);
                match opcode {
                    0x02 => Statement::Axiom { rule, proof },
                    _ => Statement::Theorem { local: opcode == 0x0E, rule, proof },
                }
            }
            _ => return Err("a statement's opcode is known"),
        });
        require(stream.position == start + length, "a statement gives its length")?;
    }
    require(sorts.len() + terms.len() + theorems.len() == 0, "every table entry is declared")?;
    Ok(statements)
}

fn sort(modifiers: u8) -> Checked<Sort> {
    require(modifiers < 16, "a sort has only the four modifiers")?;
    let has = |index| bit(modifiers.into(), index);
    Ok(Sort { pure: has(0), strict: has(1), provable: has(2), free: has(3) })
}

fn term(file: &[u8], entry: &[u8], arities: &[usize]) -> Checked<(Signature, Option<Pattern>)> {
    let mut data = Cursor { file, position: little_endian(&entry[4..]) };
    let binders = data.binders(little_endian(&entry[..2]))?;
    let Binder::Regular(result) = data.binder(&binders)? else {
        return Err("a return type is not bound");
    };
    require(result.sort == usize::from(entry[2] % 128), "a term's two sorts agree")?;
    let mut body = None;
    if entry[2] >= 128 {
        body = Some(data.pattern(arities)?);
        require(data.command()?.0 == END, "a def's unify stream is one expression")?;
    }
    Ok((Signature { binders, result }, body))
}

fn rule(file: &[u8], entry: &[u8], arities: &[usize]) -> Checked<Rule> {
    let mut data = Cursor { file, position: little_endian(&entry[4..]) };
    let binders = data.binders(little_endian(&entry[..2]))?;
    let conclusion = data.pattern(arities)?;
    let mut hypotheses_last_first = Vec::new();
    loop {
        match data.command()?.0 {
            END => return Ok(Rule { binders, conclusion, hypotheses_last_first }),
            0x36 => hypotheses_last_first.push(data.pattern(arities)?),
            _ => return Err("UHyp or END follows an expression"),
        }
    }
}

struct Cursor<'a> {
    file: &'a [u8],
    position: usize,
}

impl<'a> Cursor<'a> {
    fn bytes(&mut self, count: usize) -> Checked<&'a [u8]> {
        let range = self.position..self.position + count;
        self.position = range.end;
        self.file.get(range).ok_or("data lies inside the file")
    }

    fn number(&mut self, width: usize) -> Checked<usize> {
        self.bytes(width).map(little_endian)
    }

    fn pointer(&mut self) -> Checked<Self> {
        Ok(Self { file: self.file, position: self.number(4)? })
    }

    fn command(&mut self) -> Checked<(usize, usize)> {
        require(self.position + 5 <= self.file.len(), "a command starts 5 bytes before the end")?;
        let first = self.number(1)?;
        Ok((first % 64, self.number([0, 1, 2, 4][first / 64])?))
    }

    fn binders(&mut self, count: usize) -> Checked<Vec<Binder>> {
        let mut binders = Vec::new();
        for _ in 0..count {
            binders.push(self.binder(&binders)?);
        }
        Ok(binders)
    }

    fn binder(&mut self, earlier: &[Binder]) -> Checked<Binder> {
        let (bits, last) = (self.number(7)?, self.number(1)?);
        let (sort, is_bound) = (last % 128, last >= 128);
        let listed: Vec<usize> = (0..56).filter(|&index| bit(bits, index)).collect();
        let bound: Vec<usize> = (0..earlier.len()).filter(|&at| earlier[at].is_bound()).collect();
        if is_bound {
            require(listed == [bound.len()], "a bound variable depends on itself alone")?;
            return Ok(Binder::Bound { sort });
        }
        let depends_on: Option<_> = listed.iter().map(|&index| bound.get(index).copied()).collect();
        let depends_on = depends_on.ok_or("a dependency is an earlier bound variable")?;
        Ok(Binder::Regular(Type { sort, depends_on }))
    }

    fn pattern(&mut self, arities: &[usize]) -> Checked<Pattern> {
        match self.command()? {
            (opcode @ (0x30 | 0x31), term) => {
                let arity = *arities.get(term).ok_or("a unify stream uses earlier terms")?;
                let arguments = (0..arity).map(|_| self.pattern(arities)).collect::<Checked<_>>()?;
                Ok(Pattern::Term { term, arguments, saved: opcode == 0x31 })
            }
            (0x32, index) => Ok(Pattern::Ref(index)),
            (0x33, sort) => Ok(Pattern::Dummy(sort)),
            _ => Err("a unify stream holds whole expressions"),
        }
    }

    fn proof(&mut self) -> Checked<Vec<Command>> {
        use Command::*;
        let mut commands = Vec::new();
        loop {
            let (opcode, data) = self.command()?;
            commands.extend(match opcode {
                END => return Ok(commands),
                0x10 => vec![Term(data)],
                0x11 => vec![Term(data), Save],
                0x12 => vec![Ref(data)],
                0x13 => vec![Dummy(data)],
                0x14 => vec![Thm(data)],
                0x15 => vec![Thm(data), Save],
                0x16 => vec![Hyp],
                0x17 => vec![Conv],
                0x18 => vec![Refl],
                0x19 => vec![Sym],
                0x1A => vec![Cong],
                0x1B => vec![Unfold],
                0x1C => vec![ConvCut],
                0x1E => vec![ConvSave],
                0x1F => vec![Save],
                0x20 => vec![Sorry],
                _ => return Err("a proof command is known"),
            });
        }
    }
}

fn little_endian(bytes: &[u8]) -> usize {
    bytes.iter().rev().fold(0, |value, &byte| value * 256 + usize::from(byte))
}

fn bit(value: usize, index: usize) -> bool {
    (value >> index) % 2 == 1
}
