//! The sorts, terms and theorems declared so far, copied out of the proof file and checked.

use crate::error::{Error, Failure, ensure};
use crate::limits::{BOUND_VARIABLES, CODE, SORTS, TERMS, THEOREMS};
use crate::mmb::{Kind, Statement, Statements, modifier, read};
use crate::pattern::Compiler;
use crate::region::Region;
use crate::store::{Binder, NARROW, head};

/// Where a declaration is in `Declarations::code`: its binders, then the two lists of its pattern.
#[derive(Clone, Copy, Default)]
#[cfg_attr(feature = "pod", derive(bytemuck::Pod, bytemuck::Zeroable))]
#[repr(C)]
pub struct Signature {
    pub arity: u32,
    pub hypotheses: u32,
    pub binders: u32,
    pub shapes: u32,
    pub links: u32,
    pub end: u32,
    /// Zero if matching the pattern implies all that the binders demand of the arguments.
    pub checks_arguments: u32,
    pub bound_variables: u32,
}

#[derive(Clone, Copy)]
#[cfg_attr(feature = "pod", derive(bytemuck::Pod, bytemuck::Zeroable))]
#[repr(C)]
pub struct Term {
    /// A def has a pattern, its body; a term constructor has none.
    pub signature: Signature,
    /// The head of its applications.
    pub head: u32,
    /// The heads of its first binders, a copy for speed.
    pub wanted: [u32; 3],
    pub return_type: u64,
    pub is_def: u64,
}

/// What has been declared. It only grows.
#[derive(Clone, Copy)]
#[cfg_attr(feature = "pod", derive(bytemuck::Pod, bytemuck::Zeroable))]
#[repr(C)]
pub struct Declarations {
    pub(crate) code: Region<u64, CODE>,
    pub(crate) terms: Region<Term, TERMS>,
    pub(crate) theorems: Region<Signature, THEOREMS>,
    pub(crate) sorts: Region<u8, SORTS>,
    pub(crate) compiler: Compiler,
    pub(crate) code_length: u32,
    padding: [u32; 15],
}

impl Declarations {
    /// Adds the next statement of the proof file, or returns `None` at its end.
    ///
    /// The statement is trustworthy only once [`Prover::check`](crate::Prover::check) accepts it.
    pub fn declare(&mut self, statements: &mut Statements) -> Result<Option<Statement>, Failure> {
        let offset = statements.offset;
        let statement = statements.next().map_err(|error| error.at(offset))?;
        if let Some(statement) = &statement {
            self.add(statements.file, statement).map_err(|error| error.at(offset))?;
        }
        Ok(statement)
    }

    fn add(&mut self, file: &[u8], statement: &Statement) -> Result<(), Error> {
        let &Statement { kind, visible, entry, .. } = statement;
        if kind == Kind::Sort {
            self.sorts[visible.sorts] = entry as u8;
            return Ok(());
        }
        let arity = u32::from(entry as u16);
        let mut signature = Signature { arity, binders: self.code_length, ..Signature::default() };
        let mut offset = (entry >> 32) as usize;
        let is_term = matches!(kind, Kind::Term | Kind::Def);
        let mut binder = Binder(0);
        // A term's return type follows its arguments, and is checked like one.
        for index in 0..arity + u32::from(is_term) {
            binder = Binder(u64::from_le_bytes(read(file, offset)?));
            offset += 8;
            ensure(
                index < arity || binder.head() == u32::from(entry as u32 >> 16 & 0x7F),
                Error::ReturnType,
            )?;
            self.check_binder(binder, visible.sorts, &mut signature.bound_variables)?;
            self.emit(binder.0)?;
        }
        if kind != Kind::Term {
            self.compile_pattern(file, offset, statement, &mut signature)?;
        }
        if !is_term {
            self.theorems[visible.theorems] = signature;
            return Ok(());
        }
        ensure(!self.has(binder.sort(), modifier::PURE), Error::TermInPureSort)?;
        let wide = if arity > NARROW { head::WIDE } else { 0 };
        self.terms[visible.terms] = Term {
            signature,
            head: visible.terms << head::TERM_SHIFT | wide | head::APPLICATION | binder.sort(),
            wanted: [0, 1, 2].map(|index| self.binder(&signature, index).head()),
            return_type: binder.0,
            is_def: u64::from(kind == Kind::Def),
        };
        Ok(())
    }

    /// Checks a binder that follows `bound` bound variables, and counts it if it is one.
    pub(crate) fn check_binder(
        &self,
        binder: Binder,
        sorts: u32,
        bound: &mut u32,
    ) -> Result<(), Error> {
        ensure(binder.sort() < sorts, Error::UnknownSort)?;
        let next = 1 << (*bound % 64);
        if !binder.is_bound() {
            return ensure(binder.dependencies() < next, Error::Dependencies);
        }
        ensure(*bound < BOUND_VARIABLES, Error::BoundVariableLimit)?;
        ensure(!self.has(binder.sort(), modifier::STRICT), Error::BoundOfStrictSort)?;
        *bound += 1;
        ensure(binder.dependencies() == next, Error::Dependencies)
    }

    pub(crate) fn emit(&mut self, word: u64) -> Result<u32, Error> {
        self.code.push(&mut self.code_length, word, Error::LibraryLimit)
    }

    pub(crate) fn has(&self, sort: u32, modifier: u8) -> bool {
        self.sorts[sort] & modifier != 0
    }

    pub(crate) fn binder(&self, signature: &Signature, index: u32) -> Binder {
        Binder(self.code[signature.binders + index])
    }

    /// The term that an application with this head applies.
    pub(crate) fn term_of(&self, head: u32) -> &Term {
        &self.terms[head >> head::TERM_SHIFT]
    }

    /// The number of children of an expression. A variable has none.
    pub(crate) fn arity_of(&self, head: u32) -> u32 {
        if head & head::APPLICATION == 0 { 0 } else { self.term_of(head).signature.arity }
    }

    /// The signature of a statement that is not a sort.
    pub(crate) fn signature(&self, statement: &Statement) -> &Signature {
        match statement.kind {
            Kind::Term | Kind::Def => &self.terms[statement.visible.terms].signature,
            _ => &self.theorems[statement.visible.theorems],
        }
    }
}
