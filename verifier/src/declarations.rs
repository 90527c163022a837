//! The sorts, terms and theorems declared so far, copied out of the proof file.

use crate::*;

/// Where a declaration is in `Declarations::code`: `arity` binders, then the shapes and the links of its pattern.
#[derive(Clone, Copy)]
pub struct Signature {
    pub arity: u32,
    pub hypotheses: u32,
    pub shapes: u32,
    pub links: u32,
    pub end: u32,
    /// How many arguments to check against their binders: all, or none if matching the pattern does as much.
    pub to_check: u32,
}

#[derive(Clone, Copy)]
pub struct Term {
    /// The pattern is a def's body. A term constructor has an empty one.
    pub signature: Signature,
    pub head: Head,
    pub return_type: Type,
    /// The `demand` of each of the first `NARROW` binders, or zeros.
    pub demands: [[u64; 2]; NARROW as usize],
}

/// A mask and a value. Masking a type and then flipping by the value leaves just its variables if it fits `binder`.
pub fn demand(binder: Type) -> [u64; 2] {
    [binder | !type_of(BOUND, 0), binder & !VARIABLES]
}

/// What has been declared. It only grows, and mostly in its first field.
#[repr(C)]
pub struct Declarations {
    pub(crate) code: List<[u32; 2], CODE>,
    pub(crate) terms: List<Term, TERMS>,
    pub(crate) theorems: List<Signature, THEOREMS>,
    sorts: List<u8, SORTS>,
    /// While a pattern is compiled: its links, the slots yet to be described, and the slot of each unify heap entry.
    pub(crate) links: List<[u32; 2], SLOTS>,
    pub(crate) pending: List<u32, { SLOTS + SLACK }>,
    pub(crate) saved: List<u32, SLOTS>,
}

impl Declarations {
    /// Adds the proof file's next statement, if there is one. It can be trusted once [`Prover::check`] accepts it.
    #[inline(never)]
    pub fn declare(&mut self, statements: &mut Statements) -> Verdict<Option<Statement>> {
        let offset = statements.offset;
        let Some(statement) = statements.next().map_err(|error| error.in_proof(offset))? else { return Ok(None) };
        self.add(statements.file, &statement).map_err(|error| error.in_proof(offset))?;
        Ok(Some(statement))
    }

    fn add(&mut self, file: &[u8], statement: &Statement) -> Result {
        let &Statement { kind, entry, sorts, terms, .. } = statement;
        if kind == Kind::Sort {
            return self.sorts.push(entry as u8, SortLimit).map(drop);
        }
        let (arity, mut offset, mut bound) = (u32::from(entry as u16), (entry >> 32) as usize, 0);
        for _ in 0..arity {
            let binder = u64::from_le_bytes(read(file, offset)?);
            self.check_binder(binder, sorts, &mut bound)?;
            self.code.push([binder as u32, (binder >> 32) as u32], LibraryLimit)?;
            offset += 8;
        }
        let is_term = matches!(kind, Kind::Term | Kind::Def);
        let (stream, end) = (from(file, offset + 8 * usize::from(is_term)), self.code.len);
        let signature = match kind {
            Kind::Term => Signature { arity, hypotheses: 0, shapes: end, links: end, end, to_check: 0 },
            _ => self.compile(stream, statement, arity, bound)?,
        };
        if !is_term {
            return self.theorems.push(signature, DeclarationLimit).map(drop);
        }
        let (return_type, sort) = (u64::from_le_bytes(read(file, offset)?), entry as u32 >> 16 & 0x7F);
        ensure(return_type >> 56 == sort.into(), ReturnType)?;
        self.check_binder(return_type, sorts, &mut bound)?;
        ensure(!self.has(sort, PURE), TermInPureSort)?;
        let head = terms << TERM_SHIFT | APPLICATION | head_of(return_type);
        let own = |index| if index < arity { demand(self.binder(&signature, index)) } else { [0; 2] };
        let demands = [own(0), own(1), own(2)];
        self.terms.push(Term { signature, head, return_type, demands }, DeclarationLimit).map(drop)
    }

    /// Checks a binder that follows `bound` bound variables, and counts it if it is one.
    pub(crate) fn check_binder(&self, binder: Type, sorts: u32, bound: &mut u32) -> Result {
        let (sort, dependencies, next) = (sort_of(head_of(binder)), binder << 8 >> 8, 1 << (*bound % 64));
        ensure(sort < sorts, UnknownSort)?;
        if head_of(binder) & BOUND == 0 {
            return ensure(dependencies < next, Dependencies);
        }
        ensure(*bound < BOUND_VARIABLES, BoundVariableLimit)?;
        ensure(!self.has(sort, STRICT), BoundOfStrictSort)?;
        *bound += 1;
        ensure(dependencies == next, Dependencies)
    }

    pub(crate) fn has(&self, sort: u32, modifier: u32) -> bool {
        self.sorts[sort] >> modifier & 1 != 0
    }

    pub(crate) fn binder(&self, signature: &Signature, index: u32) -> Type {
        let [low, high] = self.code[signature.shapes - signature.arity + index];
        u64::from(low) | u64::from(high) << 32
    }

    /// The term that an application with this head applies.
    pub(crate) fn term(&self, head: Head) -> &Term {
        &self.terms[head >> TERM_SHIFT]
    }

    pub(crate) fn signature(&self, statement: &Statement) -> &Signature {
        match statement.kind {
            Kind::Term | Kind::Def => &self.terms[statement.terms].signature,
            _ => &self.theorems[statement.theorems],
        }
    }
}
