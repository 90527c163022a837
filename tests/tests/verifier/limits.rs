//! Input within the stated limits is accepted, and input past one is refused as such.

use crate::process::{SMALL_VERIFIER, VERIFIER, run, shell};
use mm0_tests::library::*;
use mm0_verifier::Error::{self, *};
use std::iter::repeat_n;

fn repeat<T: Clone>(items: &[T], times: usize) -> Vec<T> {
    repeat_n(items, times).flatten().cloned().collect()
}

fn hypotheses(count: usize) -> File {
    let entry = TheoremEntry::new(&[WFF], &[vec![URef(0)], repeat(&[UHyp, URef(0)], count)].concat());
    base().theorem(entry, Statement::Axiom([repeat(&[Ref(0), Hyp], count), vec![Ref(0)]].concat()))
}

fn nested(depth: usize) -> File {
    let unify = [repeat(&[UTerm(SAME)], depth), vec![URef(0)]].concat();
    axiom(base(), &[WFF], &unify, &[vec![Ref(0)], repeat(&[Term(SAME)], depth)].concat())
}

/// Pairs that pass a limit of the verifier with the smallest arena.
pub fn past_limits() -> Vec<(Error, Pair)> {
    let bound: Vec<Binder> = (0..56).map(|index| Binder::bound(1, index)).collect();
    let wide = || vec![WFF; 65_535];
    let wide_theorem = |file: File, _| {
        file.theorem(
            TheoremEntry::new(&wide(), &[URef(0), UHyp, URef(0)]),
            Statement::LocalTheorem(vec![Ref(0), Hyp, Ref(65_535)]),
        )
    };
    let many_terms = File { terms: vec![TermEntry::term(&[], WFF); 16_385], ..base() };
    let notation = |index| format!("prefix same: $!{index}$ prec 1;");
    let padded = format!("{}p{}", "(".repeat(1000), ")".repeat(1000));
    vec![
        (SortLimit, pair("", (4..129).fold(base(), |file, _| file.sort(0)))),
        (BoundVariableLimit, pair("", term(base(), &bound, WFF))),
        (BoundVariableLimit, steps(&repeat(&[Dummy(1)], 55))),
        (BoundVariableLimit, spec(&format!("def d {{{}: obj}}: wff;", "_ ".repeat(56)))),
        (ArgumentLimit, spec(&format!("term t ({}: wff): wff;", "_ ".repeat(65_536)))),
        (HypothesisLimit, spec(&format!("axiom a (p: wff) ({}: $ p $): $ p $;", "_ ".repeat(65_536)))),
        (DeclarationLimit, pair("", many_terms)),
        (LibraryLimit, pair("", (0..33).fold(base(), wide_theorem))),
        (StatementLimit, pair("", nested(50_000))),
        (StatementLimit, spec(&"(".repeat(1 << 17))),
        (StackLimit, steps(&repeat(&[Ref(0)], (1 << 17) + 1))),
        (HeapLimit, steps(&[vec![Ref(0)], repeat(&[Save], 1 << 17)].concat())),
        (HeapLimit, steps(&[vec![Ref(1)], repeat(&[TermSave(SAME)], 1 << 17)].concat())),
        (StoreLimit, steps(&[vec![Ref(1)], repeat(&[Term(SAME)], 1 << 18)].concat())),
        (StoreLimit, spec(&format!("axiom a (p: wff) ({}: $ {padded} $): $ p $;", "_ ".repeat(1000)))),
        (NameLimit, spec(&format!("sort {};", "a".repeat(8 << 17)))),
        (NotationLimit, spec(&(0..1 << 16).map(notation).collect::<String>())),
    ]
}

#[test]
fn a_formula_may_nest_a_million_deep() {
    let text = format!("axiom a (p: wff): $ {}p{} $;", "same (".repeat(1_000_000), ")".repeat(1_000_000));
    assert_eq!(run(&VERIFIER, &pair(&text, nested(1_000_000))), (0, String::new()));
}

#[test]
fn a_theorem_may_have_65535_hypotheses_and_be_applied() {
    let text = |count| format!("axiom a (p: wff): {} $ p $;", "$ p $ > ".repeat(count));
    let proof = [vec![Ref(0), Hyp], repeat(&[Ref(1)], 65_535), vec![Ref(0), Ref(0), Thm(1)]].concat();
    let entry = TheoremEntry::new(&[WFF], &[URef(0), UHyp, URef(0)]);
    let applied = hypotheses(65_535).theorem(entry, Statement::LocalTheorem(proof));
    assert_eq!(pair(&text(65_535), applied).verdict(), Ok(()));
    assert_eq!(pair(&text(65_536), hypotheses(65_536)).verdict(), Err(HypothesisLimit));
}

#[test]
fn a_proof_may_save_two_million_steps() {
    let identity = TheoremEntry::new(&[WFF], &[URef(0), UHyp, URef(0)]);
    let proof = [vec![Ref(0), Hyp, Ref(1)], repeat(&[Ref(0), Ref(0), ThmSave(1)], 2_000_000)].concat();
    let file = base().theorem(identity.clone(), Statement::LocalTheorem(vec![Ref(0), Hyp, Ref(1)]));
    assert_eq!(run(&VERIFIER, &pair("", file.theorem(identity, Statement::LocalTheorem(proof)))).0, 0);
}

#[test]
fn a_term_may_have_65535_arguments() {
    let unify = [vec![UTerm(NEW)], repeat(&[URef(0)], 65_535)].concat();
    let build = [repeat(&[Ref(0)], 65_535), vec![Term(NEW)]].concat();
    let file = axiom(term(base(), &vec![WFF; 65_535], WFF), &[WFF], &unify, &build);
    let text = format!("term t: {}wff; axiom a (p: wff): $ t {}$;", "wff > ".repeat(65_535), "p ".repeat(65_535));
    assert_eq!(pair(&text, file).verdict(), Ok(()));
}

#[test]
fn endless_input_is_refused() {
    let (status, line) = shell(&SMALL_VERIFIER, &spec(""), r#""$VERIFIER" a.mmb < /dev/zero"#);
    assert_eq!((status, &*line), (4, "verifier: limit: the input is too large"));
}

#[test]
fn a_small_arena_fits_a_small_address_space() {
    let command = r#"ulimit -v 131072; "$VERIFIER" a.mmb < a.mm0"#;
    assert_eq!(shell(&SMALL_VERIFIER, &spec(""), command).0, 0);
    let (status, line) = shell(&VERIFIER, &spec(""), command);
    assert_eq!((status, &*line), (4, "verifier: limit: cannot reserve address space for the arena"));
}

/// Applies an axiom whose pattern has more slots than 16 bits could number: `same (... (same p))`, 22,000 deep.
/// The conclusion given is `depth` times `same` around `core`.
fn apply_large(depth: usize, core: &[Proof]) -> Result<(), Error> {
    // A slot's number cut to 16 bits would find a stale word. These types make that word point to one that looks like the
    // pattern's head, and then to the argument.
    let lookalike = 1 << 31 | u64::from(SAME) << 10 | 1 << 9;
    let bound = (0..32).map(|index| Binder::bound(1, index));
    let binders: Vec<_> = bound.chain([lookalike, 102, 97].map(|deps| Binder::regular(0, deps))).collect();
    let unify = [repeat(&[UTerm(SAME)], 22_000), vec![URef(34)]].concat();
    let proof = [&[Ref(34)], core, &repeat(&[Term(SAME)], depth), &[Thm(1)]].concat();
    let file = nested(22_000).theorem(TheoremEntry::new(&binders, &unify), Statement::LocalTheorem(proof));
    pair(&format!("axiom a (p: wff): $ {}p{} $;", "same (".repeat(22_000), ")".repeat(22_000)), file).verdict()
}

#[test]
fn a_large_pattern_is_matched_to_its_end() {
    assert_eq!(apply_large(22_000, &[Ref(34)]), Ok(()));
    assert_eq!(apply_large(22_000, &[Ref(33)]), Err(TheoremMismatch));
    assert_eq!(apply_large(21_999, &[Ref(34)]), Err(TheoremMismatch));
    assert_eq!(apply_large(21_900, &[Ref(34), Ref(34), Term(IMP)]), Err(TheoremMismatch));
}
