//! A minimal pair for each error that the kernel can return.

use crate::library::*;
use mm0_verifier::Error::{self, *};

fn raw_statement(statement: Statement) -> Pair {
    let mut file = base();
    file.statements.push(statement);
    pair("", file)
}

fn patched(offset: usize, value: usize) -> Pair {
    spec("").edit_proof(|bytes| patch(bytes, offset, value))
}

fn layout() -> Vec<(Error, Pair)> {
    let local_axiom = Statement::Other(0x0A, Some(vec![Ref(0)]));
    let mut uncounted = base();
    uncounted.sorts.push(0);
    vec![
        (EmptyProofFile, spec("").edit_proof(Vec::clear)),
        (NotMmb, patched(0, 0)),
        (Version, spec("").edit_proof(|bytes| bytes[header::VERSION] = 2)),
        (Truncated, spec("").edit_proof(|bytes| bytes.truncate(bytes.len() - 1))),
        (Truncated, patched(header::THEOREM_TABLE, u32::MAX as usize)),
        (Truncated, patched(header::STATEMENTS, u32::MAX as usize)),
        (UnknownStatement, raw_statement(Statement::Other(7, None))),
        (UnknownStatement, raw_statement(Statement::Other(8, None))),
        (StatementLength, pair("", base().term(TermEntry::term(&[], WFF), Statement::Raw(vec![5])))),
        (StatementLength, steps(&[Ref(3), Raw(vec![0])])),
        (DeclarationCount, raw_statement(Statement::Sort)),
        (DeclarationCount, pair("", uncounted)),
        (LocalAssumption, pair("", base().theorem(TheoremEntry::new(&[WFF], &[URef(0)]), local_axiom))),
        (LocalAssumption, pair("", base().term(TermEntry::term(&[], WFF), Statement::Other(0x0D, None)))),
    ]
}

fn declarations() -> Vec<(Error, Pair)> {
    let declare = |binders: &[Binder], result| pair("", term(base(), binders, result));
    let other_sort = TermEntry { sort: 1, ..TermEntry::term(&[], WFF) };
    vec![
        (UnknownSort, declare(&[Binder::regular(4, 0)], WFF)),
        (UnknownSort, steps(&[Dummy(0x101)])),
        (UnknownSort, local_def(&[], WFF, &[UDummy(0x101)], &[])),
        (BoundOfStrictSort, declare(&[Binder::bound(2, 0)], WFF)),
        (BoundOfStrictSort, steps(&[Dummy(2)])),
        (DummyOfFreeSort, steps(&[Dummy(3)])),
        (TermInPureSort, declare(&[], HOLLOW)),
        (Dependencies, declare(&[WFF_X, X], WFF)),
        (Dependencies, declare(&[X, X], WFF)),
        (Dependencies, declare(&[], WFF_X)),
        (Dependencies, declare(&[Binder::regular(0, 1 << 55)], WFF)),
        (ReturnType, pair("", base().term(other_sort, Statement::Term))),
        (ReturnType, declare(&[], X)),
        (UnifyCommand, local_theorem(&[], &[UDummy(1)], &[])),
        (UnifyCommand, local_theorem(&[WFF], &[UTerm(IMP), URef(0)], &[])),
        (UnifyCommand, local_theorem(&[WFF], &[URef(0), URef(0)], &[])),
        (UnifyCommand, local_def(&[WFF], WFF, &[URef(0), UHyp, URef(0)], &[Ref(0)])),
        (UnknownTerm, local_def(&[], WFF, &[UTerm(NEW)], &[Term(NEW)])),
        (UnknownReference, local_theorem(&[WFF], &[URef(1)], &[])),
        (StatementMismatch, local_def(&[WFF], WFF, &[UTermSave(SAME), URef(1)], &[Ref(0), Term(SAME)])),
        (DefSort, local_def(&[OBJ], WFF, &[URef(0)], &[Ref(0)])),
        (FreeVariable, local_def(&[X, WFF_X], WFF, &[URef(1)], &[Ref(1)])),
        (FreeVariable, local_def(&[], OBJ, &[UDummy(1)], &[Dummy(1)])),
        (DummyNotFresh, local_def(&[X, WFF], WFF, &[UTerm(ALL), UDummy(1), URef(1)], &[Ref(0), Ref(1), Term(ALL)])),
        (ProofCommand, local_def(&[WFF], WFF, &[URef(0)], &[Ref(0), Hyp, Ref(0)])),
        (UnknownTheorem, local_def(&[WFF], WFF, &[URef(0)], &[Thm(GENERALIZE)])),
    ]
}

fn proofs() -> Vec<(Error, Pair)> {
    let (x, p, q, proof) = (|| Ref(0), || Ref(1), || Ref(2), || Ref(3));
    let capture = [p(), Term(CLOSED), proof(), Conv, x(), p(), Term(ALL), Unfold];
    vec![
        (ProofCommand, steps(&[Raw(vec![0x1D])])),
        (UnknownTerm, steps(&[Term(NEW)])),
        (UnknownTheorem, steps(&[Thm(1)])),
        (UnknownReference, steps(&[Ref(4)])),
        (StackUnderflow, steps(&[p(), Term(IMP)])),
        (StackUnderflow, steps(&[x(), q(), q(), Thm(GENERALIZE)])),
        (StackUnderflow, steps(&[Proof::Sorry])),
        (StackLeftOver, steps(&[proof(), proof()])),
        (StackLeftOver, steps(&[p(), proof(), Conv])),
        (ExpectedExpression, steps(&[proof(), Hyp])),
        (ExpectedProof, steps(&[p()])),
        (ExpectedObligation, steps(&[proof(), Refl])),
        (ExpectedConversion, steps(&[p(), proof(), Conv, ConvSave])),
        (SavedObligation, steps(&[p(), proof(), Conv, Save])),
        (ArgumentType, steps(&[x(), p(), Term(IMP)])),
        (ArgumentType, steps(&[p(), proof(), Term(IMP)])),
        (ArgumentType, steps(&[proof(), q(), p(), p(), Thm(GENERALIZE)])),
        (NotProvable, steps(&[x(), Hyp])),
        (Disjointness, steps(&[proof(), x(), p(), x(), p(), Term(ALL), Thm(GENERALIZE)])),
        (TheoremMismatch, steps(&[proof(), x(), q(), x(), q(), Term(ALL), Thm(GENERALIZE)])),
        (TheoremMismatch, steps(&[q(), x(), q(), x(), q(), Term(ALL), Thm(GENERALIZE)])),
        (SidesDiffer, steps(&[q(), proof(), Conv, Refl])),
        (SidesDiffer, steps(&[p(), proof(), Conv, Cong])),
        (SidesDiffer, steps(&[p(), proof(), Conv, ConvCut, Refl, ConvSave, q(), proof(), Conv, Ref(4)])),
        (NotADef, steps(&[p(), p(), Term(IMP), proof(), Conv, p(), Unfold])),
        (NotADef, steps(&[p(), proof(), Conv, p(), Unfold])),
        (UnfoldMismatch, steps(&[q(), Term(SAME), proof(), Conv, p(), Unfold])),
        (DummyNotFresh, steps(&capture)),
        (StatementMismatch, steps(&[q(), Hyp, proof()])),
        (Error::Sorry, steps(&[p(), Proof::Sorry])),
        (Error::Sorry, steps(&[p(), proof(), Conv, Proof::Sorry])),
        (StatementMismatch, steps(&[q(), Proof::Sorry])),
    ]
}

const SPECS: &[(Error, &str)] = &[
    (CarriageReturn, "\r\n"),
    (CarriageReturn, "-- shown as two lines:\rtheorem bad (p: wff): $ p $;\n"),
    (Tab, "\tsort s;"),
    (Tab, "axiom a (p: wff): $\tp $;"),
    (IllegalCharacter, "sort é;"),
    (IllegalCharacter, "\0sort hidden;"),
    (IllegalCharacter, "sort a-b;"),
    (IllegalCharacter, "sort\u{A0}s;"),
    (IllegalCharacter, "prefix same: $¬\x7F$ prec 1;"),
    (Import, "import \"other.mm0\";"),
    (InputOutput, "output string: $ s $;"),
    (InputOutput, "input string: s;"),
    (ExpectedStatement, "lemma a: $ p $;"),
    (ExpectedStatement, ";"),
    (SortModifiers, "strict pure sort s;"),
    (SortModifiers, "free free sort s;"),
    (ExpectedName, "sort _;"),
    (ExpectedName, "sort 1a;"),
    (ExpectedColon, "term t wff;"),
    (ExpectedSemicolon, "sort s"),
    (ExpectedSemicolon, "prefix same: $!$ prec 1.0;"),
    (ExpectedBracket, "term t (p: wff}: wff;"),
    (ExpectedEquals, "notation same (p: wff): wff;"),
    (ExpectedArrow, "coercion same: wff wff;"),
    (ExpectedMath, "axiom a: wff;"),
    (ExpectedPrecedence, "prefix same: $!$ prec 01;"),
    (ExpectedPrecedence, "prefix same: $!$ prec 1x;"),
    (ExpectedPrecedence, "prefix same: $!$ prec 123456789x;"),
    (ExpectedPrecedence, "prefix same: $!$ 1;"),
    (UnclosedMath, "axiom a (p: wff): $ p;"),
    (DuplicateName, "sort wff;"),
    (DuplicateName, "def imp: wff;"),
    (DuplicateName, "theorem generalize (p: wff): $ p $;"),
    (DuplicateName, "term t (p p: wff): wff;"),
    (UnknownSort, "term t: set;"),
    (UnknownTerm, "prefix not: $~$ prec 1;"),
    (UnknownVariable, "term t (p: wff x) {x: obj}: wff;"),
    (MisplacedDummy, "axiom a {.x: obj} (p: wff): $ p $;"),
    (Dependencies, "term t (a: obj): wff a;"),
    (Dependencies, "term t {x: obj} {y: obj x}: wff;"),
    (Dependencies, "def d {.x: obj} (p: wff x): wff;"),
    (BoundOfStrictSort, "term t {x: tight}: wff;"),
    (DummyOfFreeSort, "def d {.x: hollow}: wff;"),
    (ArgumentType, "axiom a (a: obj) (p: wff): $ all a p $;"),
    (ArgumentType, "infixl eq: $≈$ prec 1; axiom a (a: obj): $ same a ≈\u{200B} a $;"),
    (NotProvable, "axiom a (a: obj): $ a $;"),
    (BadDelimiter, "delimiter $ -> $;"),
    (BadDelimiter, "delimiter $ a $;"),
    (BadDelimiter, "delimiter $ )] $;"),
    (BadDelimiter, "delimiter $ ¬ $;"),
    (BadToken, "prefix same: $($ prec 1;"),
    (BadToken, "prefix same: $a b$ prec 1;"),
    (BadToken, "prefix same: $ $ prec 1;"),
    (BadToken, "prefix same: $$ prec 1;"),
    (BadToken, "prefix same: $ ) $ prec 1;"),
    (BadToken, "prefix same: $a) b$ prec 1;"),
    (BadToken, "prefix same: $¬\n¬$ prec 1;"),
    (TokenReused, "prefix same: $a)b$ prec 1; prefix closed: $a)b$ prec 1;"),
    (TokenReused, "prefix same: $!$ prec 1; prefix closed: $!$ prec 1;"),
    (TokenReused, "prefix same: $!$ prec 1; infixr imp: $!$ prec 1;"),
    (TokenReused, "infixr imp: $!$ prec 1; prefix same: $!$ prec 1;"),
    (TokenReused, "infixr imp: $!$ prec 1; infixr eq: $!$ prec 1;"),
    (TokenReused, "infixr imp: $!$ prec 1; notation same (p: wff): wff = ($[$:max) p ($!$:0);"),
    (InfixAtMax, "infixl imp: $->$ prec max;"),
    (InfixAtMax, "notation same (p: wff): wff = ($[$:max) p ($]$:max);"),
    (Associativity, "infixl eq: $=$ prec 1; infixr imp: $->$ prec 1;"),
    (Associativity, "infixl imp: $->$ prec 1; prefix same: $!$ prec 1;"),
    (Associativity, "infixl imp: $->$ prec 1; notation same (p: wff): wff = ($!$:1) p;"),
    (Associativity, "infixl imp: $(+)$ prec 1; infixr imp: $->$ prec 1;"),
    (NotationType, "infixl same: $!$ prec 1;"),
    (NotationType, "notation same (p: obj): wff = ($!$:1) p;"),
    (NotationType, "notation imp (p q: wff): wff = ($!$:1) p;"),
    (NotationType, "notation imp (p q: wff): wff = ($!$:1) p p;"),
    (NotationType, "coercion eq: obj > wff;"),
    (CoercionCycle, "coercion same: wff > wff;"),
    (ExpectedOperand, "axiom a (p: wff): $ imp p $;"),
    (ExpectedOperand, "axiom a: $ undeclared $;"),
    (ExpectedOperand, "infixr imp: $→$ prec 1; axiom a (p: wff): $ p\u{A0}→ p $;"),
    (ExpectedOperand, "prefix same: $a)b$ prec 1; axiom a (p: wff): $ a)b p $;"),
    (ExpectedToken, "axiom a (p: wff): $ p p $;"),
    (ExpectedToken, "infixr imp: $∧$ prec 1; axiom a (p: wff): $ p ∧ p ∨ p $;"),
    (ExpectedToken, "infixr imp: $é$ prec 1; axiom a (p: wff): $ p e\u{301} p $;"),
    (ExpectedToken, "infixr imp: $→$ prec 1; axiom a (p: wff): $ p →\u{200B} p $;"),
    (ExpectedToken, "infixr imp: $↔\u{FE0E}$ prec 1; axiom a (p: wff): $ p ↔ p $;"),
    (ExpectedToken, "infixr imp: $->$ prec 1; delimiter $ - $ $ $; axiom a (p: wff): $ p -> p $;"),
    (ExpectedToken, "notation same (p: wff): wff = ($[$:max) p ($)]$:0); axiom a (p: wff): $ [ p )] $;"),
    (ExpectedToken, "notation same (p: wff): wff = ($same$:max) p ($!$:0); axiom a (p: wff): $ same p $;"),
    (ExpectedToken, "axiom a (p: wff): $ (p $;"),
    (ExpectedToken, "axiom a (p: wff): $ p) $;"),
    (AmbiguousToken, "prefix same: $p$ prec 1; axiom a (p q: wff): $ p q $;"),
    (AmbiguousToken, "prefix same: $closed$ prec 1; axiom a (p: wff): $ closed p $;"),
    (AmbiguousToken, "prefix same: $same$ prec 1; axiom a (p same: wff): $ same p $;"),
    (Precedence, "axiom a (p: wff): $ same same p $;"),
    (Precedence, "infixl imp: $->$ prec 2; prefix same: $same$ prec 1; axiom a (p: wff): $ p -> same p $;"),
    (Precedence, "infixl imp: $->$ prec 2000; axiom a (p: wff): $ same p -> p $;"),
    (Precedence, "infixl imp: $->$ prec 2; prefix same: $!$ prec 1; axiom a (p: wff): $ p -> ! p $;"),
    (ProofFileEnds, "theorem unproved (p: wff): $ p $;"),
    (PrecedenceLimit, "prefix same: $!$ prec 65535;"),
    (PrecedenceLimit, "prefix same: $!$ prec 4294967296;"),
];

fn against_the_proof_file() -> Vec<(Error, Pair)> {
    let constant = || term(base(), &[], WFF);
    let two_ways = term(term(base().sort(PROVABLE), &[OBJ], WFF), &[OBJ], Binder::regular(4, 0));
    let to_both = "provable sort s; term f: obj > wff; term g: obj > s; coercion f: obj > wff; coercion g: obj > s;";
    let shared = [UTerm(IMP), UTermSave(SAME), URef(0), URef(2)];
    let shared = axiom(base(), &[WFF, WFF], &shared, &[Ref(0), TermSave(SAME), Ref(2), Term(IMP)]);
    let two_dummies = TermEntry::def(&[WFF], WFF, &[UTerm(ALL), UDummy(1), UTerm(ALL), UDummy(1), URef(0)]);
    let two_dummies = base().term(two_dummies, Statement::Def(vec![Dummy(1), Dummy(1), Ref(0), Term(ALL), Term(ALL)]));
    let hidden = base().term(TermEntry::def(&[WFF], WFF, &[URef(0)]), Statement::LocalDef(vec![Ref(0)]));
    let hidden = axiom(hidden, &[WFF], &[UTerm(NEW), URef(0)], &[Ref(0), Term(NEW)]);
    vec![
        (ByteOrderMark, whole_spec(b"\xEF\xBB\xBFsort s;")),
        (Utf16, whole_spec(b"\xFF\xFEs\0")),
        (Utf16, whole_spec(b"\0s\0o")),
        (CoercionToProvable, pair(to_both, two_ways)),
        (SpecEnds, pair("", constant())),
        (KindDiffers, pair("def c: wff;", constant())),
        (ModifiersDiffer, pair("free sort s;", base().sort(0))),
        (BindersDiffer, pair("term c: obj;", constant())),
        (BindersDiffer, pair("term c: wff > wff;", constant())),
        (BindersDiffer, pair("term c {x: obj} (p: wff): wff;", term(base(), &[X, WFF_X], WFF))),
        (FormulasDiffer, pair("axiom a (p q: wff): $ imp (same p) (same q) $;", shared.clone())),
        (FormulasDiffer, pair("axiom a (p q: wff): $ p $ > $ imp (same p) (same p) $;", shared)),
        (FormulasDiffer, pair("def d {.x: obj} (p: wff): wff = $ all x (all x p) $;", two_dummies)),
        (FormulasDiffer, pair("axiom a (p: wff): $ same p $;", hidden)),
    ]
}

/// Each case with the error that it must give. Limits that depend on the arena are not among them.
pub fn cases() -> Vec<(Error, Pair)> {
    let specs = SPECS.iter().map(|&(error, text)| (error, spec(text))).collect();
    [layout(), declarations(), proofs(), specs, against_the_proof_file()].into_iter().flatten().collect()
}
