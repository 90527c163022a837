//! A tiny valid library, and ways to add one thing to it.

pub use crate::assembler::{Proof::*, Unify::*, *};
use mm0_verifier::Error;

pub const SPEC: &str = "\
delimiter $ ( ) $; provable sort wff; sort obj; strict sort tight; pure free sort hollow;
term imp (p q: wff): wff; term all {x: obj} (p: wff x): wff; term eq (a b: obj): wff;
def same (p: wff): wff = $ p $; def closed {.y: obj} (p: wff): wff = $ all y p $;
axiom generalize {x: obj} (p: wff): $ p $ > $ all x p $;
";

pub const WFF: Binder = Binder { sort: 0, bound: false, deps: 0 };
pub const OBJ: Binder = Binder { sort: 1, ..WFF };
pub const TIGHT: Binder = Binder { sort: 2, ..WFF };
pub const HOLLOW: Binder = Binder { sort: 3, ..WFF };
/// The first bound variable, and a formula that may mention it.
pub const X: Binder = Binder { sort: 1, bound: true, deps: 1 };
pub const WFF_X: Binder = Binder { deps: 1, ..WFF };

pub const IMP: u32 = 0;
pub const ALL: u32 = 1;
pub const EQ: u32 = 2;
pub const SAME: u32 = 3;
pub const CLOSED: u32 = 4;
/// The number of the next term to be declared.
pub const NEW: u32 = 5;
pub const GENERALIZE: u32 = 0;

pub fn base() -> File {
    let generalize = TheoremEntry::new(&[X, WFF], &[UTerm(ALL), URef(0), URef(1), UHyp, URef(1)]);
    let closed = TermEntry::def(&[WFF], WFF, &[UTerm(ALL), UDummy(1), URef(0)]);
    [PROVABLE, 0, STRICT, PURE | FREE]
        .into_iter()
        .fold(File::default(), File::sort)
        .term(TermEntry::term(&[WFF, WFF], WFF), Statement::Term)
        .term(TermEntry::term(&[X, WFF_X], WFF), Statement::Term)
        .term(TermEntry::term(&[OBJ, OBJ], WFF), Statement::Term)
        .term(TermEntry::def(&[WFF], WFF, &[URef(0)]), Statement::Def(vec![Ref(0)]))
        .term(closed, Statement::Def(vec![Dummy(1), Ref(0), Term(ALL)]))
        .theorem(generalize, Statement::Axiom(vec![Ref(1), Hyp, Ref(0), Ref(1), Term(ALL)]))
}

pub struct Pair {
    pub spec: Vec<u8>,
    pub proof: Vec<u8>,
}

impl Pair {
    pub fn verdict(&self) -> Result<(), Error> {
        crate::kernel::verify(&self.spec, &self.proof).map_err(|failure| failure.error)
    }

    pub fn edit_proof(mut self, edit: impl FnOnce(&mut Vec<u8>)) -> Self {
        edit(&mut self.proof);
        self
    }
}

/// The library's spec and `more`, against `file`.
pub fn pair(more: &str, file: File) -> Pair {
    Pair { spec: [SPEC, more].concat().into_bytes(), proof: file.to_bytes() }
}

pub fn spec(more: &str) -> Pair {
    pair(more, base())
}

pub fn whole_spec(bytes: &[u8]) -> Pair {
    Pair { spec: bytes.to_vec(), ..spec("") }
}

pub fn term(file: File, binders: &[Binder], result: Binder) -> File {
    file.term(TermEntry::term(binders, result), Statement::Term)
}

/// An axiom without hypotheses, from the commands that build its conclusion.
pub fn axiom(file: File, binders: &[Binder], unify: &[Unify], build: &[Proof]) -> File {
    file.theorem(TheoremEntry::new(binders, unify), Statement::Axiom(build.to_vec()))
}

pub fn local_def(binders: &[Binder], result: Binder, unify: &[Unify], body: &[Proof]) -> Pair {
    pair("", base().term(TermEntry::def(binders, result, unify), Statement::LocalDef(body.to_vec())))
}

pub fn local_theorem(binders: &[Binder], unify: &[Unify], proof: &[Proof]) -> Pair {
    pair("", base().theorem(TheoremEntry::new(binders, unify), Statement::LocalTheorem(proof.to_vec())))
}

/// A proof of `p` from `p`. The heap starts as `x`, `p` (which may mention `x`), `q` and `|- p`.
pub fn steps(steps: &[Proof]) -> Pair {
    local_theorem(&[X, WFF_X, WFF], &[URef(1), UHyp, URef(1)], &[&[Ref(1), Hyp], steps].concat())
}
