//! The sorts, terms and theorems declared so far, copied out of the proof file.

use crate::error::{Error::*, Result, Verdict, ensure};
use crate::limits::{BOUND_VARIABLES, CODE, SORTS, TERMS, THEOREMS};
use crate::list::{Array, List};
use crate::mmb::{Counts, Kind, Statement, Statements, u64_at};
use crate::pattern::{Compiler, Signature, Word};
use crate::store::NARROW;
use crate::types::{Demand, Head, Modifier, Sort, Type, Variables};

/// A term constructor or a def. It fills one line of the cache.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct Term {
    /// Those of its first few binders.
    pub demands: [Demand; NARROW as usize],
    /// The head of its applications.
    pub head: Head,
    /// The pattern is a def's body. A term constructor has an empty one.
    pub signature: Signature,
}

/// What has been declared. It only grows, and mostly in its first field.
#[repr(C)]
pub struct Declarations {
    /// For each declaration its binders, and then its pattern. A `Signature` says where.
    pub(crate) code: List<Word, CODE>,
    pub(crate) terms: List<Term, TERMS>,
    return_types: Array<Type, TERMS>,
    pub(crate) theorems: List<Signature, THEOREMS>,
    /// The modifiers of each sort.
    sorts: List<u8, SORTS>,
    pub(crate) compiler: Compiler,
}

const BINDER_SIZE: usize = 8;

impl Declarations {
    /// Adds the proof file's next statement, if there is one. It can be trusted once [`Prover::check`] accepts it.
    ///
    /// [`Prover::check`]: crate::Prover::check
    #[inline(always)]
    pub fn declare(&mut self, statements: &mut Statements) -> Verdict<Option<Statement>> {
        let offset = statements.offset;
        let declared = Counts { sorts: self.sorts.len, terms: self.terms.len, theorems: self.theorems.len };
        let statement = statements.next(declared).map_err(|error| error.in_proof(offset))?;
        if let Some(statement) = &statement {
            choice!(which = statement.kind as u32, is_local = statement.is_local, word = statement.entry.0);
            self.add(statements.file, statement).map_err(|error| error.in_proof(offset))?;
        }
        Ok(statement)
    }

    #[inline(never)]
    fn add(&mut self, file: &[u8], statement: &Statement) -> Result {
        routine!(add_declaration);
        if statement.kind == Kind::Sort {
            return self.sorts.push(statement.entry.modifiers(), SortLimit);
        }
        let bound = self.add_binders(file, statement)?;
        let after_binders = statement.entry.binders() + BINDER_SIZE * statement.entry.arity() as usize;
        let stream = after_binders + if statement.kind.is_term_or_def() { BINDER_SIZE } else { 0 };
        let signature = match statement.kind {
            Kind::Term => Signature::new(self.add_extent()?, statement.entry.arity(), 0, false),
            _ => self.compile(file, stream, statement, bound)?,
        };
        if statement.kind.is_assertion() {
            return self.theorems.push(signature, DeclarationLimit);
        }
        self.add_term(statement, signature, Type(u64_at(file, after_binders)?), bound)
    }

    /// Returns how many of them are bound.
    fn add_binders(&mut self, file: &[u8], statement: &Statement) -> Result<u32> {
        let mut bound = 0;
        for index in 0..statement.entry.arity() {
            marker!(add_binders, changes(bound), reads(index), state(self));
            let binder = Type(u64_at(file, statement.entry.binders() + BINDER_SIZE * index as usize)?);
            choice!(binder = binder.0);
            self.check_binder(binder, statement, bound)?;
            self.code.push(Word::of_binder(binder), LibraryLimit)?;
            bound += u32::from(binder.head().is_bound());
        }
        Ok(bound)
    }

    #[inline(never)]
    fn add_term(&mut self, statement: &Statement, signature: Signature, return_type: Type, bound: u32) -> Result {
        routine!(add_term);
        choice!(return_type = return_type.0);
        let sort = statement.entry.return_sort();
        ensure(return_type.head().sort() == sort && !return_type.head().is_bound(), ReturnType)?;
        self.check_binder(return_type, statement, bound)?;
        ensure(!self.has(sort, Modifier::Pure), TermInPureSort)?;
        let demand = |index| {
            if index < signature.arity() { Demand::of(self.binder(signature, index)) } else { Demand::NONE }
        };
        let demands = [demand(0), demand(1), demand(2)];
        let head = Head::application(statement.terms, sort);
        self.terms.push(Term { demands, head, signature }, DeclarationLimit)?;
        self.return_types[statement.terms] = return_type;
        Ok(())
    }

    /// Checks a binder that comes after `bound` bound variables.
    #[inline(always)]
    pub(crate) fn check_binder(&self, binder: Type, statement: &Statement, bound: u32) -> Result {
        let head = binder.head();
        ensure(head.sort().0 < statement.sorts, UnknownSort)?;
        if head.is_bound() {
            ensure(bound < BOUND_VARIABLES, BoundVariableLimit)?;
            ensure(!self.has(head.sort(), Modifier::Strict), BoundOfStrictSort)?;
            ensure(binder.variables() == Variables::only(bound), Dependencies)?;
        } else {
            ensure(binder.variables().are_below(bound), Dependencies)?;
        }
        // In the file this is one more bit of dependencies, which has to be zero.
        ensure(head.is_expression(), Dependencies)
    }

    pub(crate) fn has(&self, sort: Sort, modifier: Modifier) -> bool {
        self.sorts[sort.0] >> modifier as u8 & 1 != 0
    }

    #[inline(always)]
    pub(crate) fn binder(&self, signature: Signature, index: u32) -> Type {
        self.code[signature.extent() - signature.arity() + index].binder()
    }

    /// The term that an application with this head applies.
    pub(crate) fn term(&self, head: Head) -> &Term {
        &self.terms[head.term()]
    }

    pub(crate) fn return_type(&self, term: &Term) -> Type {
        self.return_types[term.head.term()]
    }

    /// The signature of a statement that is not a sort.
    pub(crate) fn signature(&self, statement: &Statement) -> Signature {
        if statement.kind.is_term_or_def() {
            self.terms[statement.terms].signature
        } else {
            self.theorems[statement.theorems]
        }
    }
}
