//! Pairs whose specs are not `Valid` by `spec/mm0.mm0`, whatever the proof file.
//!
//! "False" means false in first-order logic with two objects. Every axiom here is true there, so no proof exists.

use crate::library::*;

/// The number of the first axiom after the library's.
const ASSUMED: u32 = GENERALIZE + 1;

/// It is false, as `p` may be.
const ANYTHING: &str = "theorem anything (p: wff): $ p $;";

const VACUOUS: &str = "axiom vacuous {x: obj} (p: wff): $ imp p (all x p) $;";
/// It is false, as `p` may hold of one object only.
const CAPTURE: &str = "theorem capture {x: obj} (p: wff x): $ imp p (all x p) $;";
/// The formula of both, and the commands that build it.
const P_IMPLIES_ALL: [Unify; 5] = [UTerm(IMP), URef(1), UTerm(ALL), URef(0), URef(1)];
const BUILD_P_IMPLIES_ALL: [Proof; 5] = [Ref(1), Ref(0), Ref(1), Term(ALL), Term(IMP)];

fn theorem(file: File, binders: &[Binder], unify: &[Unify], proof: &[Proof]) -> File {
    file.theorem(TheoremEntry::new(binders, unify), Statement::Theorem(proof.to_vec()))
}

/// After the delimiter `~~` is two negations, so the theorem is false. `always p` is true of any `p`.
pub fn word_split_by_a_right_delimiter() -> Pair {
    let spec = "
        term always (p: wff): wff; prefix always: $~~$ prec 40;
        term not (p: wff): wff; prefix not: $~$ prec 40;
        axiom before (p: wff): $ ~~ p $;
        delimiter $ ( $ $ ~ $;
        theorem after (p: wff): $ ~~ p $;";
    let always = [UTerm(NEW), URef(0)];
    let file = term(term(base(), &[WFF], WFF), &[WFF], WFF);
    let file = axiom(file, &[WFF], &always, &[Ref(0), Term(NEW)]);
    pair(spec, theorem(file, &[WFF], &always, &[Ref(0), Ref(0), Term(NEW), Thm(ASSUMED)]))
}

/// The formula has two readings: `p -> (q \/ p)` and `(p -> q) \/ p`.
pub fn level_that_groups_both_ways() -> Pair {
    let spec = r"
        term or (p q: wff): wff;
        infixl or: $\/$ prec 10;
        infixr imp: $->$ prec 10;
        axiom ambiguous (p q: wff): $ p -> q \/ p $;";
    let unify = [UTerm(IMP), URef(0), UTerm(NEW), URef(1), URef(0)];
    let build = [Ref(0), Ref(1), Ref(0), Term(NEW), Term(IMP)];
    pair(spec, axiom(term(base(), &[WFF, WFF], WFF), &[WFF, WFF], &unify, &build))
}

/// The theorem's formula has two readings: the constant, and the variable, which is false.
pub fn variable_named_like_a_constant() -> Pair {
    let spec = "
        term truth: wff; prefix truth: $T$ prec max;
        axiom trivial: $ T $;
        theorem ambiguous (T: wff): $ T $;";
    let file = axiom(term(base(), &[], WFF), &[], &[UTerm(NEW)], &[Term(NEW)]);
    pair(spec, theorem(file, &[WFF], &[UTerm(NEW)], &[Term(NEW), Thm(ASSUMED)]))
}

/// The proof file assumes `ANYTHING`, which is false.
pub fn axiom_for_a_theorem() -> Pair {
    pair(ANYTHING, axiom(base(), &[WFF], &[URef(0)], &[Ref(0)]))
}

/// It proves `ANYTHING`, which is false, from an axiom of its own.
pub fn axiom_that_the_spec_lacks() -> Pair {
    let local_axiom = Statement::Other(0x0A, Some(vec![Ref(0)]));
    let file = base().theorem(TheoremEntry::new(&[WFF], &[URef(0)]), local_axiom);
    pair(ANYTHING, theorem(file, &[WFF], &[URef(0)], &[Ref(0), Ref(0), Thm(ASSUMED)]))
}

/// The theorem is false, as `p` may hold without `q`.
pub fn two_values_for_one_variable() -> Pair {
    let spec = "
        axiom identity (p: wff): $ imp p p $;
        theorem implies (p q: wff): $ imp p q $;";
    let file = axiom(base(), &[WFF], &[UTerm(IMP), URef(0), URef(0)], &[Ref(0), Ref(0), Term(IMP)]);
    let proof = [Ref(0), Ref(0), Ref(1), Term(IMP), Thm(ASSUMED)];
    pair(spec, theorem(file, &[WFF, WFF], &[UTerm(IMP), URef(0), URef(1)], &proof))
}

/// It proves `ANYTHING`, which is false, from an axiom about a sort that has only truths.
pub fn argument_of_another_sort() -> Pair {
    let spec = ["provable sort truth; axiom holds (t: truth): $ t $;", ANYTHING].concat();
    let truth = Binder::regular(base().sorts.len() as u8, 0);
    let file = axiom(base().sort(PROVABLE), &[truth], &[URef(0)], &[Ref(0)]);
    pair(&spec, theorem(file, &[WFF], &[URef(0)], &[Ref(0), Ref(0), Thm(ASSUMED)]))
}

/// `CAPTURE`, which is false, as an instance of `VACUOUS`. The proof file gives its `p` this binder.
fn capture_from_vacuous(p: Binder) -> Pair {
    let file = axiom(base(), &[X, WFF], &P_IMPLIES_ALL, &BUILD_P_IMPLIES_ALL);
    let proof = [&[Ref(0), Ref(1)][..], &BUILD_P_IMPLIES_ALL, &[Thm(ASSUMED)]].concat();
    pair(&[VACUOUS, CAPTURE].concat(), theorem(file, &[X, p], &P_IMPLIES_ALL, &proof))
}

/// The proof is right, but of less than the spec claims.
pub fn proof_without_the_dependency() -> Pair {
    capture_from_vacuous(WFF)
}

/// The axiom does not let `p` mention `x`.
pub fn capture_by_substitution() -> Pair {
    capture_from_vacuous(WFF_X)
}

/// `CAPTURE`, which is false, by taking `x` for the dummy of `closed p`. With a fresh dummy that only says `p`.
pub fn capture_by_unfolding() -> Pair {
    let spec = ["axiom close (p: wff): $ imp p (closed p) $;", CAPTURE].concat();
    let unify = [UTerm(IMP), URef(0), UTerm(CLOSED), URef(0)];
    let file = axiom(base(), &[WFF], &unify, &[Ref(0), Ref(0), Term(CLOSED), Term(IMP)]);
    let [x, p, all_x_p] = [0, 1, 2].map(|index| move || Ref(index));
    let goal = [p(), x(), p(), TermSave(ALL), Term(IMP)];
    let instance = [p(), p(), p(), Term(CLOSED), Term(IMP), Thm(ASSUMED)];
    let conversion = [Conv, Cong, Refl, Sym, all_x_p(), Unfold, Refl];
    let proof = [&goal[..], &instance, &conversion].concat();
    pair(&spec, theorem(file, &[X, WFF_X], &P_IMPLIES_ALL, &proof))
}
