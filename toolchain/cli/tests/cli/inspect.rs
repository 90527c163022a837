use crate::folder::{EXAMPLE_BINARY, EXAMPLE_TEXT, Folder};
use expect_test::expect;

#[test]
fn axioms_are_those_that_the_proof_reaches() {
    let folder = Folder::example();
    assert_eq!(folder.run("axioms a.mmb excluded_middle"), "weaken\ndistribute\nmp\nexit 0\n");
    assert_eq!(folder.run("axioms a.mmu explosion"), "weaken\ndistribute\ncontrapose\nmp\nexit 0\n");
    assert_eq!(folder.run("axioms a.mmb mp"), "mp\nexit 0\n");
    folder.check(
        "axioms a.mmb imp",
        expect![[r#"
        error: no axiom or theorem is named imp
         --> a.mmb
        exit 2
    "#]],
    );
}

#[test]
fn sorry_is_listed_for_what_rests_on_it() {
    let folder = Folder::new().with("a.mmu", EXAMPLE_TEXT.replace("(weaken (p p))", "(:sorry (imp p (imp p p)))"));
    assert_eq!(folder.run("axioms a.mmu excluded_middle"), "weaken\ndistribute\nmp\nSorry in identity\nexit 0\n");
    assert!(!folder.run("axioms a.mmu explosion").contains("Sorry"));
    folder.check(
        "axioms --json a.mmu",
        expect![[r#"
        {"axioms":["weaken","distribute","contrapose","mp"],"sorry":["identity"]}
        exit 0
    "#]],
    );
}

#[test]
fn a_wrong_proof_has_no_list_of_axioms() {
    let folder = Folder::new().with("a.mmu", EXAMPLE_TEXT.replace("(weaken (p p))", "(weaken (p (not p)))"));
    assert!(folder.run("axioms a.mmu identity").ends_with("exit 1\n"));
}

#[test]
fn dump_shows_one_statement_in_its_notation() {
    Folder::example().check(
        "dump a.mmb excluded_middle",
        expect![[r#"
        674: theorem excluded_middle (p: wff): $ p \/ ~p $;
          unify
            448: UTerm or
            450: URef 0
            451: UTerm not
            453: URef 0
            454: End
          proof
            676: Ref 0
            677: Ref 0
            678: TermSave not
            680: Term or
            682: Ref 1
            684: Ref 1
            686: Ref 1
            688: TermSave imp
            689: Thm identity
            691: Conv
            692: Ref 2
            694: Unfold
            695: Refl
            696: End
        exit 0
    "#]],
    );
    Folder::example().check(
        "dump a.mmb nothing",
        expect![[r#"
        error: nothing is named nothing
         --> a.mmb
        exit 2
    "#]],
    );
}

#[test]
fn dump_goes_on_past_damage_and_up_to_a_cut() {
    let listing = Folder::example().run("dump a.mmb");
    let offset_of = |text| {
        listing
            .lines()
            .find(|line| line.ends_with(text))
            .unwrap()
            .split(':')
            .next()
            .unwrap()
            .trim()
            .parse::<usize>()
            .unwrap()
    };
    let mut damaged = EXAMPLE_BINARY.to_vec();
    damaged[offset_of(": UTerm imp")] = 0x3F;
    let report = Folder::new().with("a.mmb", damaged).run("dump a.mmb");
    assert!(
        report.contains("unknown command 0x3f")
            && report.contains(": theorem excluded_middle\n")
            && report.ends_with("exit 1\n"),
        "{report}"
    );
    Folder::new().with("a.mmb", &EXAMPLE_BINARY[..offset_of(": Term imp") + 1]).check(
        "dump a.mmb",
        expect![[r#"
        version     1
        sorts       1
        terms       3, table at 48
        theorems    8, table at 72
        statements  at 455
        index       at 1384

        455: strict provable sort s0;

        457: term t0 (v0 v1: s0): s0;

        459: term t1 (v0: s0): s0;

        461: axiom T0 (v0 v1: s0): $ t0 v0 (t0 v1 v0) $;
          unify
            192: UTerm t0
            193: URef 0
            194: UTerm t0
            195: URef 1
            197: URef 0
            198: End
          proof
            463: Ref 0
            464: Ref 1
            466: Ref 0
            467: Term t0
            (the proof file is truncated, or points past its end)
        error: the proof file is truncated, or points past its end
         --> a.mmb, offset 470
        exit 1
    "#]],
    );
}
