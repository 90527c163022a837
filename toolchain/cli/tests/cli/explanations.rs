//! What `mm0 verify` says of each failure.

use crate::folder::{EXAMPLE_SPEC, EXAMPLE_TEXT, Folder};
use expect_test::{expect, expect_file};

#[test]
fn every_error_of_the_kernel() {
    let explain = |(error, pair): (_, mm0_tests::library::Pair)| {
        format!(
            "=== {error:?}\n{}",
            Folder::new().with("a.mm0", pair.spec).with("a.mmb", pair.proof).run("verify a.mmb")
        )
    };
    expect_file!["explanations.txt"]
        .assert_eq(&mm0_tests::errors::cases().into_iter().map(explain).collect::<String>());
}

#[test]
fn every_error_of_the_text_format() {
    let explain = |(from, to): (&str, &str)| {
        assert!(EXAMPLE_TEXT.contains(from), "{from}");
        format!(
            "=== {to:?}\n{}",
            Folder::example().with("a.mmu", EXAMPLE_TEXT.replacen(from, to, 1)).run("verify a.mmu")
        )
    };
    let edits = [
        ("(sort wff", "(sorts wff"),
        ("(sort wff", "(local sort wff"),
        ("strict provable", "provable strict"),
        ("(term not", "(term imp"),
        ("(term not", "(term 1not"),
        ("(term not ", "(term not\t"),
        ("(term not ((p wff ()))", "(term not ((p set ()))"),
        ("(term not ((p wff ()))", "(term not ((p wff ()) (p wff ()))"),
        ("(term not ((p wff ()))", "(term not ((p wff ()) (q wff (p)))"),
        ("(imp p (imp q p))", "(imp p (imp z p))"),
        ("(imp p (imp q p))", "(imp p (imp q))"),
        ("(imp p (imp q p))", "(imp p (implies q p))"),
        ("(weaken (p p))", "(weaken (p))"),
        ("(weaken (p p))", "(weaken (p p) (weaken (p p)))"),
        ("(weaken (p p))", "(identity (p))"),
        ("(weaken (p p))", "(weaken (p (not p)))"),
        ("(weaken (p p))", "(:sorry (imp p (imp p p)))"),
        ("    minor))", "    other))"),
        ("(:unfold or (p (not p)) ()", "(:unfold imp (p (not p)) ()"),
        ("(:unfold or (p (not p)) ()", "(:unfold or (p (not p)) (p)"),
        ("(:unfold or (p (not p)) ()", "(:unfold or (p p) ()"),
        ("(identity ((not p)))))", "(identity ((not p))))"),
    ];
    expect_file!["text_format.txt"].assert_eq(&edits.map(explain).concat());
}

#[test]
fn a_stripped_file_is_explained_with_the_names_and_notation_of_the_spec() {
    let folder = Folder::example().with("a.mm0", EXAMPLE_SPEC.replace("~p -> p -> q", "p -> ~p -> q"));
    folder.succeed("compile --strip a.mmu a.mmb");
    folder.check(
        "verify a.mmb",
        expect![[r#"
        error: explosion: the hypotheses, conclusion or body differ from the proof file's
          --> a.mm0:17:1
           |
        17 | theorem explosion (p q: wff): $ p -> ~p -> q $;
           | ^^^^^^^
           |
              part: conclusion
          expected: p -> ~p -> q
             found: ~p -> p -> q
        exit 1
    "#]],
    );
}

#[test]
fn a_statement_that_is_missing_from_the_spec_is_named() {
    let folder = Folder::example().with("a.mm0", EXAMPLE_SPEC.replace("theorem identity", "--"));
    folder.check(
        "verify a.mmb",
        expect![[r#"
        error: explosion: the binders or return type differ from the proof file's
          --> a.mm0:17:1
           |
        17 | theorem explosion (p q: wff): $ ~p -> p -> q $;
           | ^^^^^^^
           |
          expected: theorem explosion (p q: wff): $ ~p -> p -> q $;
             found: theorem explosion (p: wff): $ p -> p $;
              note: the proof file calls this statement identity
        exit 1
    "#]],
    );
}

#[test]
fn a_formula_of_astronomical_length_is_cut_short() {
    use mm0_tests::library::*;
    let doubled = (4..104).flat_map(|saved| [Ref(saved), TermSave(IMP)]);
    let pair = steps(&[Ref(1), Save].into_iter().chain(doubled).chain([Sorry]).collect::<Vec<_>>());
    let report = Folder::new().with("a.mm0", pair.spec).with("a.mmb", pair.proof).run("verify a.mmb");
    assert!(report.len() < 1500 && report.contains(" ...\n"), "{report}");
}

#[test]
fn a_long_line_is_shown_around_the_fault_with_its_true_column() {
    let formula = format!("$ {}nothing{} $", "p -> ".repeat(100), " -> p".repeat(100));
    Folder::example().with("a.mm0", EXAMPLE_SPEC.replace("$ p -> p $", &formula)).check("verify a.mmb", expect![[r#"
        error: identity: expected a variable, a term, a prefix token or (
          --> a.mm0:14:530
           |
        14 | ...p -> p -> p -> p -> p -> p -> p -> p -> p -> p -> p -> p -> p -> p -> nothing -> p -> p -> p -> p -> p -> p -> p -> p -> p -> p -...
           |                                                                          ^^^^^^^
           |
        exit 1
    "#]]);
}
