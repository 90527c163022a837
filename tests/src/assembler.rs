//! Describes a `.mmb` file as plain data and encodes it.
//!
//! Nothing is checked, so that wrong files are as easy to write as right ones.

/// Sort modifiers, to be joined with `|`.
pub const PURE: u8 = 1;
pub const STRICT: u8 = 2;
pub const PROVABLE: u8 = 4;
pub const FREE: u8 = 8;

/// Offsets of the header's fields, for patching the encoded bytes.
pub mod header {
    pub const VERSION: usize = 4;
    pub const SORT_COUNT: usize = 5;
    pub const TERM_COUNT: usize = 8;
    pub const THEOREM_COUNT: usize = 12;
    pub const TERM_TABLE: usize = 16;
    pub const THEOREM_TABLE: usize = 20;
    pub const STATEMENTS: usize = 24;
    pub const SIZE: usize = 40;
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct File {
    /// The modifiers of each sort.
    pub sorts: Vec<u8>,
    pub terms: Vec<TermEntry>,
    pub theorems: Vec<TheoremEntry>,
    pub statements: Vec<Statement>,
    /// The least number of data bytes in a command: 0 for the shortest encoding, or 1, 2 or 4.
    pub min_width: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Binder {
    pub sort: u8,
    pub bound: bool,
    /// Bit `i` stands for the `i`th bound variable.
    pub deps: u64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TermEntry {
    pub binders: Vec<Binder>,
    /// The table's own copy of `ret.sort`.
    pub sort: u8,
    pub ret: Binder,
    /// Present for a def.
    pub unify: Option<Vec<Unify>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TheoremEntry {
    pub binders: Vec<Binder>,
    pub unify: Vec<Unify>,
}

/// Every stream is given its `END` when it is encoded.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Statement {
    Sort,
    Term,
    Def(Vec<Proof>),
    LocalDef(Vec<Proof>),
    Axiom(Vec<Proof>),
    Theorem(Vec<Proof>),
    LocalTheorem(Vec<Proof>),
    /// Any opcode, with its true length.
    Other(u8, Option<Vec<Proof>>),
    /// These bytes and nothing else.
    Raw(Vec<u8>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Proof {
    Term(u32),
    TermSave(u32),
    Ref(u32),
    Dummy(u32),
    Thm(u32),
    ThmSave(u32),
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
    /// These bytes and nothing else.
    Raw(Vec<u8>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Unify {
    UTerm(u32),
    UTermSave(u32),
    URef(u32),
    UDummy(u32),
    UHyp,
    /// These bytes and nothing else.
    URaw(Vec<u8>),
}

impl Binder {
    /// The `index`th bound variable of its declaration.
    pub fn bound(sort: u8, index: u32) -> Self {
        Self { sort, bound: true, deps: 1 << index }
    }

    pub fn regular(sort: u8, deps: u64) -> Self {
        Self { sort, bound: false, deps }
    }

    fn to_bytes(self) -> [u8; 8] {
        (self.deps | u64::from(self.sort) << 56 | u64::from(self.bound) << 63).to_le_bytes()
    }
}

impl TermEntry {
    pub fn term(binders: &[Binder], ret: Binder) -> Self {
        Self { binders: binders.to_vec(), sort: ret.sort, ret, unify: None }
    }

    pub fn def(binders: &[Binder], ret: Binder, unify: &[Unify]) -> Self {
        Self { unify: Some(unify.to_vec()), ..Self::term(binders, ret) }
    }
}

impl TheoremEntry {
    pub fn new(binders: &[Binder], unify: &[Unify]) -> Self {
        Self { binders: binders.to_vec(), unify: unify.to_vec() }
    }
}

impl File {
    /// Declares a sort in both the table and the statements.
    pub fn sort(mut self, modifiers: u8) -> Self {
        self.sorts.push(modifiers);
        self.statements.push(Statement::Sort);
        self
    }

    /// Declares a term or def in both the table and the statements.
    pub fn term(mut self, entry: TermEntry, statement: Statement) -> Self {
        self.terms.push(entry);
        self.statements.push(statement);
        self
    }

    /// Declares an axiom or theorem in both the table and the statements.
    pub fn theorem(mut self, entry: TheoremEntry, statement: Statement) -> Self {
        self.theorems.push(entry);
        self.statements.push(statement);
        self
    }

    /// Lays out the header, the sorts, both tables, their data, the statements, and the last
    /// `END` with its four bytes of padding.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut out = b"MM0B\x01".to_vec();
        out.resize(header::SIZE, 0);
        out[header::SORT_COUNT] = self.sorts.len() as u8;
        out.extend(&self.sorts);
        let term_table = align(&mut out);
        let theorem_table = term_table + 8 * self.terms.len();
        out.resize(theorem_table + 8 * self.theorems.len(), 0);
        for (index, term) in self.terms.iter().enumerate() {
            let entry = term_table + 8 * index;
            write_entry(&mut out, entry, &term.binders);
            out[entry + 2] = term.sort | u8::from(term.unify.is_some()) << 7;
            out.extend(term.ret.to_bytes());
            if let Some(unify) = &term.unify {
                out.extend(self.unify_stream(unify));
            }
        }
        for (index, theorem) in self.theorems.iter().enumerate() {
            write_entry(&mut out, theorem_table + 8 * index, &theorem.binders);
            out.extend(self.unify_stream(&theorem.unify));
        }
        let statements = out.len();
        out.extend(self.statements.iter().flat_map(|statement| self.statement(statement)));
        out.extend([0; 5]);
        patch(&mut out, header::TERM_COUNT, self.terms.len());
        patch(&mut out, header::THEOREM_COUNT, self.theorems.len());
        patch(&mut out, header::TERM_TABLE, term_table);
        patch(&mut out, header::THEOREM_TABLE, theorem_table);
        patch(&mut out, header::STATEMENTS, statements);
        out
    }

    fn statement(&self, statement: &Statement) -> Vec<u8> {
        let (opcode, proof) = match statement {
            Statement::Sort => (0x04, None),
            Statement::Term => (0x05, None),
            Statement::Def(proof) => (0x05, Some(proof)),
            Statement::LocalDef(proof) => (0x0D, Some(proof)),
            Statement::Axiom(proof) => (0x02, Some(proof)),
            Statement::Theorem(proof) => (0x06, Some(proof)),
            Statement::LocalTheorem(proof) => (0x0E, Some(proof)),
            Statement::Other(opcode, proof) => (*opcode, proof.as_ref()),
            Statement::Raw(bytes) => return bytes.clone(),
        };
        let body = proof.map_or(Vec::new(), |proof| self.proof_stream(proof));
        // The length counts its own encoding, so grow it until it fits.
        let mut head = Vec::new();
        loop {
            let next = command(opcode, (head.len() + body.len()) as u32, self.min_width);
            if next == head {
                return [head, body].concat();
            }
            head = next;
        }
    }

    fn proof_stream(&self, commands: &[Proof]) -> Vec<u8> {
        let encode = |step: &Proof| {
            let (opcode, data) = match *step {
                Proof::Term(term) => (0x10, term),
                Proof::TermSave(term) => (0x11, term),
                Proof::Ref(index) => (0x12, index),
                Proof::Dummy(sort) => (0x13, sort),
                Proof::Thm(theorem) => (0x14, theorem),
                Proof::ThmSave(theorem) => (0x15, theorem),
                Proof::Hyp => (0x16, 0),
                Proof::Conv => (0x17, 0),
                Proof::Refl => (0x18, 0),
                Proof::Sym => (0x19, 0),
                Proof::Cong => (0x1A, 0),
                Proof::Unfold => (0x1B, 0),
                Proof::ConvCut => (0x1C, 0),
                Proof::ConvSave => (0x1E, 0),
                Proof::Save => (0x1F, 0),
                Proof::Sorry => (0x20, 0),
                Proof::Raw(ref bytes) => return bytes.clone(),
            };
            command(opcode, data, self.min_width)
        };
        commands.iter().flat_map(encode).chain([0]).collect()
    }

    fn unify_stream(&self, commands: &[Unify]) -> Vec<u8> {
        let encode = |step: &Unify| {
            let (opcode, data) = match *step {
                Unify::UTerm(term) => (0x30, term),
                Unify::UTermSave(term) => (0x31, term),
                Unify::URef(index) => (0x32, index),
                Unify::UDummy(sort) => (0x33, sort),
                Unify::UHyp => (0x36, 0),
                Unify::URaw(ref bytes) => return bytes.clone(),
            };
            command(opcode, data, self.min_width)
        };
        commands.iter().flat_map(encode).chain([0]).collect()
    }
}

/// Encodes one command with at least `min_width` bytes of data.
pub fn command(opcode: u8, data: u32, min_width: usize) -> Vec<u8> {
    let needed = 4 - data.leading_zeros() as usize / 8;
    let (tag, width) = match needed.max(min_width) {
        0 => (0x00, 0),
        1 => (0x40, 1),
        2 => (0x80, 2),
        _ => (0xC0, 4),
    };
    [&[tag | opcode], &data.to_le_bytes()[..width]].concat()
}

/// Overwrites the 32-bit field at `offset`.
pub fn patch(bytes: &mut [u8], offset: usize, value: usize) {
    bytes[offset..offset + 4].copy_from_slice(&(value as u32).to_le_bytes());
}

/// Appends the binders and points the table entry at them.
fn write_entry(out: &mut Vec<u8>, entry: usize, binders: &[Binder]) {
    let data = align(out);
    out[entry..entry + 2].copy_from_slice(&(binders.len() as u16).to_le_bytes());
    patch(out, entry + 4, data);
    out.extend(binders.iter().flat_map(|binder| binder.to_bytes()));
}

fn align(out: &mut Vec<u8>) -> usize {
    out.resize(out.len().next_multiple_of(8), 0);
    out.len()
}
