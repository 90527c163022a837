use crate::folder::Folder;
use expect_test::{expect, expect_file};

fn example() -> Folder {
    let folder = Folder::new().with("logic.mm1", include_str!("../../../../tests/examples/logic.mm1"));
    folder.with("a.mm1", include_str!("../../../../tests/examples/binders.mm1"))
}

#[test]
fn a_library_becomes_a_database_that_is_read_back() {
    let folder = example();
    folder.succeed("to-mm a.mm1 -o a.mm");
    expect_file!["export/binders.mm"].assert_eq(&folder.text("a.mm"));
    assert_eq!(folder.run("to-mm a.mm1"), folder.text("a.mm") + "exit 0\n");
    folder.succeed("from-mm --defs a.mm -o b.mm0 b.mmb");
    assert!(folder.text("b.mm0").contains("def or (p q: wff): wff = $ imp (not p) q $;"));
}

#[test]
fn without_defs_nothing_is_added_but_syntax() {
    let database = example().run("to-mm a.mm1 --only identity");
    let axioms: Vec<_> = database.lines().filter(|line| line.contains("$a |-")).collect();
    assert_eq!(axioms.len(), 3, "{database}");
    assert!(database.contains("syntax '|-' as 'wff'") && !database.contains("=="), "{database}");
}

#[test]
fn names_and_tokens_make_way_for_each_other() {
    let source = "provable sort wff; provable sort p; sort judgement;
        term a (p: wff): wff; prefix a: $|-$ prec 5;
        term b (wff: p): wff; prefix b: $\u{2200}$ prec 5;
        term c (x y: wff): wff; infixl c: $==$ prec 3;
        term wff: judgement;
        --| $) q $a |- x $. $( $[ a.mm $] $t
        axiom p (x: p) (p: wff): $ x $ > $ \u{2200} x == |- p $;
        def d (_ _: wff): judgement = $ wff $;";
    let folder = Folder::new().with("a.mm1", source);
    folder.succeed("to-mm a.mm1 -o a.mm");
    let database = folder.text("a.mm");
    assert!(database.contains("p $a |- ( ( b x_p_2 ) == ( a p_wff ) ) $."), "{database}");
    assert!(folder.run("from-mm a.mm -o b.mm0 b.mmb").ends_with("5 axioms and theorems\nexit 0\n"));
}

#[test]
fn what_would_blow_up_is_refused_by_name() {
    let start = "provable sort wff; term t: wff; term both (p q: wff): wff;
        axiom any (p: wff): $ p $; axiom drop (p: wff): $ p $ > $ t $; theorem small: $ t $ = 'any;
        do (def (tower n) (if {n = 0} '(t) (begin (def below (tower {n - 1})) (list 'both below below))));";
    let refusal = |rest: &str| {
        let folder = Folder::new().with("a.mm1", format!("{start} {rest}")).with("a.mm", "old");
        let report = folder.run("to-mm a.mm1 -o a.mm");
        assert_eq!(folder.text("a.mm"), "old");
        folder.succeed("to-mm a.mm1 --only small -o a.mm");
        report
    };
    let in_proof = "do (add-thm! 'big () () '(t) () (list () (list 'drop (tower 70) (list 'any (tower 70)))));";
    let in_statement = "do (add-term! 'wide () '(wff ()) () () (tower 30));";
    expect![[r#"
        error: big: limit: written out, the steps of its proof have over 2^64 bytes, and 268435456 are allowed
         --> a.mm1
          note: Metamath shares no part of a formula
          help: --only can leave it out, or raise --size-limit
        exit 4
        error: wide: limit: written out, the statements up to this one have 11811160095 bytes, and 268435456 are allowed
         --> a.mm1
          note: Metamath shares no part of a formula
          help: --only can leave it out, or raise --size-limit
        exit 4
        error: open: the proof uses Sorry, so it cannot be exported
         --> a.mm1
          help: --only can leave it out
        exit 3
    "#]]
    .assert_eq(&[in_proof, in_statement, "theorem open: $ t $ = ':sorry;"].map(refusal).concat());
}
