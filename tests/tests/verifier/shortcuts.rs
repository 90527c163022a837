//! What the kernel remembers or skips for speed changes no verdict.

use mm0_tests::library::*;
use mm0_verifier::Error::{self, *};
use std::iter::repeat_n;

/// The library, and then `count` axioms that each state their one argument.
fn plain_axioms(count: usize) -> File {
    (0..count).fold(base(), |file, _| axiom(file, &[WFF], &[URef(0)], &[Ref(0)]))
}

#[test]
fn a_word_that_starts_a_comment_does_so_each_time() {
    for binder in ["p -- ", "p --x ", "p--x "] {
        let text = format!("axiom a ( {binder}\n: wff): $ p $; axiom b ( {binder}junk\n: wff): $ p $;");
        assert_eq!(pair(&text, plain_axioms(2)).verdict(), Ok(()), "{text}");
    }
}

#[test]
fn a_word_is_split_anew_after_a_delimiter() {
    let negated = |file| axiom(file, &[WFF], &[UTerm(SAME), URef(0)], &[Ref(0), Term(SAME)]);
    let closed =
        |file| axiom(file, &[WFF], &[UTerm(CLOSED), UTerm(SAME), URef(0)], &[Ref(0), Term(SAME), Term(CLOSED)]);
    let text = "prefix same: $!$ prec max; prefix closed: $!!$ prec max;
        axiom a (p: wff): $ !! ! p $; delimiter $ ! $; axiom b (p: wff): $ !! p $; -- the end";
    let twice = |file| axiom(file, &[WFF], &[UTerm(SAME), UTerm(SAME), URef(0)], &[Ref(0), Term(SAME), Term(SAME)]);
    assert_eq!(pair(text, twice(closed(base()))).verdict(), Ok(()));
    assert_eq!(pair(text, negated(closed(base()))).verdict(), Err(FormulasDiffer));
    let as_before = axiom(closed(base()), &[WFF], &[UTerm(CLOSED), URef(0)], &[Ref(0), Term(CLOSED)]);
    assert_eq!(pair(text, as_before).verdict(), Err(FormulasDiffer));
}

#[test]
fn a_word_is_split_by_where_it_stands() {
    // `p: ` is two tokens among the binders, and one in the constant and in the formula.
    let text = "prefix same: $ p: $ prec 1; axiom a ( p: wff ): $ p: p $; axiom b ( p: wff ): $ p: p $; -- the end";
    let negated = |file| axiom(file, &[WFF], &[UTerm(SAME), URef(0)], &[Ref(0), Term(SAME)]);
    assert_eq!(pair(text, negated(negated(base()))).verdict(), Ok(()));
}

#[test]
fn dollar_signs_count_wherever_they_are_in_a_word() {
    for formula in ["$p$ ", "$p $ ", "$ p$ ", "$(p)$ ", "$((((p))))$ ", "$ ((p)) $ "] {
        let text: String = (0..3).map(|index| format!("axiom a{index} (p: wff) : {formula};\n")).collect();
        assert_eq!(pair(&text, plain_axioms(3)).verdict(), Ok(()), "{text}");
    }
}

#[test]
fn a_theorem_may_have_any_name_once() {
    let names = ["imp", "wff", "p", "axiom", "abcdefgh", "abcdefghi", "abcdefg", "_a"].map(String::from);
    let names: Vec<String> = names.into_iter().chain((0..3000).map(|index| format!("a_long_start_{index}"))).collect();
    let statement = |name: &String| format!("axiom -- a comment\n {name} (p: wff): $ p $;\n");
    let text: String = names.iter().map(statement).collect();
    assert_eq!(pair(&text, plain_axioms(names.len())).verdict(), Ok(()));
    for name in names.iter().take(10).chain(names.last()) {
        let again = text.clone() + &statement(name);
        assert_eq!(pair(&again, plain_axioms(names.len() + 1)).verdict(), Err(DuplicateName), "{name}");
    }
    for name in ["_", "1a", "", "$a$"] {
        assert_eq!(pair(&statement(&name.into()), plain_axioms(1)).verdict(), Err(ExpectedName), "{name}");
    }
}

/// Applies the axiom `t p ... p` to a conclusion that has `q` as argument number `other`, if it has that many.
fn apply_wide(arity: usize, other: usize) -> Result<(), Error> {
    let arguments = |p, q| (0..arity).map(move |index| if index == other { q } else { p });
    let unify: Vec<Unify> = [UTerm(NEW)].into_iter().chain(repeat_n(URef(0), arity)).collect();
    let build: Vec<Proof> = repeat_n(Ref(0), arity).chain([Term(NEW)]).collect();
    let file = axiom(term(base(), &vec![WFF; arity], WFF), &[WFF], &unify, &build);

    let claimed: Vec<Unify> = [UTerm(NEW)].into_iter().chain(arguments(0, 1).map(URef)).collect();
    let proof = [Ref(0)].into_iter().chain(arguments(0, 1).map(Ref)).chain([Term(NEW), Thm(1)]).collect();
    let file = file.theorem(TheoremEntry::new(&[WFF, WFF], &claimed), Statement::LocalTheorem(proof));
    pair(&format!("term t: {}wff; axiom a (p: wff): $ t {}$;", "wff > ".repeat(arity), "p ".repeat(arity)), file)
        .verdict()
}

#[test]
fn each_argument_of_a_wide_term_is_matched() {
    for arity in 1..=11 {
        assert_eq!(apply_wide(arity, arity), Ok(()), "{arity}");
        for other in 0..arity {
            assert_eq!(apply_wide(arity, other), Err(TheoremMismatch), "{other} of {arity}");
        }
    }
}

#[test]
fn an_argument_that_no_term_holds_is_still_checked() {
    for count in [1, 2, 63, 64, 65, 66, 130] {
        // The last argument is unused, and each other one is under `same` in a hypothesis.
        let used = 0..count - 1;
        let hypotheses = used.clone().rev().flat_map(|index| [UHyp, UTerm(SAME), URef(index)]);
        let entry = TheoremEntry::new(
            &vec![WFF; count as usize],
            &[UTerm(NEW)].into_iter().chain(hypotheses).collect::<Vec<_>>(),
        );
        let build = used.clone().flat_map(|index| [Ref(index), Term(SAME), Hyp]).chain([Term(NEW)]).collect();
        let file = term(base(), &[], WFF).theorem(entry, Statement::Axiom(build));
        let names: String = (0..count).map(|index| format!("p{index} ")).collect();
        let stated: String = used.clone().map(|index| format!("$ same p{index} $ > ")).collect();
        let text = format!("term c: wff; axiom a ({names}: wff): {stated}$ c $;");

        for (last, verdict) in [(0, Ok(())), (1, Err(ArgumentType))] {
            let given = used.clone().map(|_| Ref(3)).chain(used.clone().map(|_| Ref(0)));
            let proof = [Ref(0), TermSave(SAME), Hyp].into_iter().chain(given).chain([Ref(last), Term(NEW), Thm(1)]);
            let entry = TheoremEntry::new(&[WFF, OBJ], &[UTerm(NEW), UHyp, UTerm(SAME), URef(0)]);
            let applied = file.clone().theorem(entry, Statement::LocalTheorem(proof.collect()));
            assert_eq!(pair(&text, applied).verdict(), verdict, "{count}");
        }
    }
}
