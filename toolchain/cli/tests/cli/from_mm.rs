use crate::folder::Folder;
use expect_test::expect;

/// A little predicate calculus without hints for its grammar.
const LOGIC: &str = r"
$c ( ) -> A. = + wff set class |- $.
$v ph ps x y A .+ $.
wph $f wff ph $.  wps $f wff ps $.  vx $f set x $.  vy $f set y $.  cA $f class A $.  c.pl $f class .+ $.
$( Implication.

   It groups only with
   parentheses. $)
wi $a wff ( ph -> ps ) $.
wal $a wff A. x ph $.
cv $a class x $.
wceq $a wff A = .+ $.
weq $p wff x = y $= vx cv vy cv wceq $.
${ min $e |- ph $.  maj $e |- ( ph -> ps ) $.  ax-mp $a |- ps $. $}
ax-1 $a |- ( ph -> ( ps -> ph ) ) $.
${ $d x ph $.  ax-5 $a |- ( ph -> A. x ph ) $. $}
${ l1 $e |- ph $.  l2 $e |- ps $.  left $p |- ph $= l1 $. $}
ax-sym $a |- ( x = y -> y = x ) $.
sym $p |- ( x = y -> y = x ) $= vx vy ax-sym $.
$( Uses sym with one variable for both. $)
2same $p |- ( x = x -> x = x ) $= ( sym ) AAB $.
${ ax.1 $e |- ph $.
   $( Has a dummy that is not bound. $)
   ax_1 $p |- ph $= wph wps wph wi ax.1 wph wps wph wi ax.1 wph wps ax-1 ax-mp left $.
$}
";

#[test]
fn a_database_becomes_a_spec_and_its_proofs() {
    let folder = Folder::new().with("a.mm", LOGIC);
    folder.check(
        "from-mm a.mm -o a.mm0 a.mmb",
        expect![[r#"
        translated: 3 sorts, 4 terms and defs, 10 axioms and theorems
        exit 0
    "#]],
    );
    expect![[r#"
        delimiter $ ( $ $ ) $;

        provable sort wff;

        --| Implication.
        --|
        --| It groups only with
        --| parentheses.
        term wi (ph ps: wff): wff;

        pure sort set;

        term wal {x: set} (ph: wff x): wff x;

        sort class;

        term cv (x: set): class;

        term wceq (A c_pl: class): wff;

        axiom ax_mp (ph ps: wff): $ ph $ > $ wi ph ps $ > $ ps $;

        axiom ax_1_2 (ph ps: wff): $ wi ph (wi ps ph) $;

        axiom ax_5 {x: set} (ph: wff): $ wi ph (wal x ph) $;

        theorem left (ph ps: wff): $ ph $ > $ ps $ > $ ph $;

        axiom ax_sym {x y: set}: $ wi (wceq (cv x) (cv y)) (wceq (cv y) (cv x)) $;

        --| The instance of ax_sym with x for y.
        axiom ax_sym__x_y {x: set}: $ wi (wceq (cv x) (cv x)) (wceq (cv x) (cv x)) $;

        theorem sym {x y: set}: $ wi (wceq (cv x) (cv y)) (wceq (cv y) (cv x)) $;

        --| Uses sym with one variable for both.
        theorem _2same {x: set}: $ wi (wceq (cv x) (cv x)) (wceq (cv x) (cv x)) $;

        --| Has a dummy that is not bound.
        theorem ax_1 (ph: wff): $ ph $ > $ ph $;
    "#]]
    .assert_eq(&folder.text("a.mm0"));
    folder.succeed("verify a.mmb");
    assert_eq!(folder.run("axioms a.mmb 2same"), "ax_sym__x_y\nexit 0\n");
}

#[test]
fn only_keeps_what_is_needed_under_the_same_names() {
    let folder = Folder::new().with("a.mm", LOGIC);
    folder.succeed("from-mm a.mm --only 2same,ax-1 -o a.mm0 a.mmu");
    expect![[r#"
        delimiter $ ( $ $ ) $;
        provable sort wff;
        term wi (ph ps: wff): wff;
        pure sort set;
        sort class;
        term cv (x: set): class;
        term wceq (A c_pl: class): wff;
        axiom ax_1_2 (ph ps: wff): $ wi ph (wi ps ph) $;
        axiom ax_sym__x_y {x: set}: $ wi (wceq (cv x) (cv x)) (wceq (cv x) (cv x)) $;
        theorem _2same {x: set}: $ wi (wceq (cv x) (cv x)) (wceq (cv x) (cv x)) $;
    "#]]
    .assert_eq(
        &folder
            .text("a.mm0")
            .lines()
            .filter(|line| !line.is_empty() && !line.starts_with("--"))
            .map(|line| format!("{line}\n"))
            .collect::<String>(),
    );
    folder.succeed("verify a.mmu");
    folder.check(
        "from-mm a.mm --only none -o b.mm0 b.mmb",
        expect![[r#"
        error: no $a or $p statement has the label none
         --> a.mm
        exit 2
    "#]],
    );
}

#[test]
fn includes_are_found_beside_the_database_and_line_ends_do_not_matter() {
    let folder = Folder::new().with("a.mm", LOGIC).with("sub/b.mm", "$( $[ none.mm $] $) $[ c.mm $] $[ b.mm $]");
    let folder = folder.with("sub/c.mm", format!("\u{FEFF}{}", LOGIC.replace('\n', "\r\n")));
    folder.succeed("from-mm a.mm -o a.mm0 a.mmb");
    folder.succeed("from-mm -j 1 sub/b.mm -o b.mm0 b.mmb");
    assert_eq!((folder.text("a.mm0"), folder.bytes("a.mmb")), (folder.text("b.mm0"), folder.bytes("b.mmb")));
}

#[test]
fn a_grammar_may_be_left_recursive_and_have_other_names() {
    let database =
        "$c term + 1 holds $. $v a $. ta $f term a $. one $a term 1 $. next $a term a + 1 $. ax $a holds a + 1 + 1 $.
        th $p holds 1 + 1 + 1 + 1 $= one next ax $.";
    let folder = Folder::new().with("a.mm", database);
    folder.succeed("from-mm a.mm -o a.mm0 a.mmb");
    assert!(folder.text("a.mm0").contains("theorem th: $ next (next (next one)) $;"));
}

#[test]
fn what_cannot_be_translated_is_reported_by_label() {
    let each = |show: fn(usize) -> String| (0..56).map(show).collect::<Vec<_>>().join(" ");
    let database = format!(
        "{} open $p |- ph $= ? $.  rests $p |- ps $= wps open $.  wrong $p |- ph $= wph wph ax-1 $.
         wplus $a wff ph + ps $.  twofold $a |- ph + ph + ph $.  garbled $a |- ( ph $.
         ${{ $d ph ps $.  apart $a |- ( ph -> ps ) $. $}}  twice $a wff ( ph = ph ) $.
         $v {} $. {} crowded $a |- {} ph $.",
        LOGIC,
        each(|index| format!("x{index}")),
        each(|index| format!("vx{index} $f set x{index} $.")),
        each(|index| format!("A. x{index}")),
    );
    let folder = Folder::new().with("a.mm", database).with("a.mm0", "old");
    folder.check(
        "from-mm a.mm -o a.mm0 a.mmb",
        expect![[r#"
        error: open: its proof is incomplete
        error: rests: it uses open, which cannot be translated
        error: wrong: its proof is wrong: Proven statement does not match assertion
        error: twofold: its statement has two readings: the grammar is ambiguous
        error: garbled: its statement is not a wff by the syntax axioms before it
        error: apart: it has a $d between two variables that are not bound, which MM0 cannot state
        error: twice: it is a syntax axiom with a $e, a $d or a repeated variable, which a term cannot have
        error: crowded: it has 56 bound variables, and MM0 allows 55
        error: 8 statements cannot be translated, so nothing was written
         --> a.mm
          help: --partial writes the rest
        exit 1
    "#]],
    );
    assert_eq!((folder.names(), folder.text("a.mm0")), (vec!["a.mm".into(), "a.mm0".into()], "old".into()));

    let report = folder.run("from-mm --partial a.mm -o a.mm0 a.mmb");
    assert!(report.matches("warning: ").count() == 8 && report.ends_with("exit 0\n"), "{report}");
    folder.succeed("verify a.mmb");
    assert!(
        ["open", "rests", "wrong", "twofold", "apart", "crowded"]
            .iter()
            .all(|label| !folder.text("a.mm0").contains(label))
    );
    folder.succeed("from-mm a.mm --only sym -o a.mm0 a.mmb");
}

#[test]
fn what_only_metamath_forbids_is_refused_too() {
    let proofs = [
        "bad $p |- ( x = x -> A. y x = x ) $= vx vx weq vy ax-5 $.",
        "${ $d x y $. ax-d $a |- x = y $. $} ${ h $e |- ph $. bad $p |- ph $= wph vx vy weq h vx vy ax-d left $. $}",
        "bad $p |- ( ph -> ph ) $= wph later $. later $a |- ( ph -> ph ) $.",
        "bad $p |- ph $= wph bad $.",
        "bad $p wff ( ph -> ps ) $= wps wph wi $.",
        "${ $v q $. wq $f wff q $. $} any $a |- ph $. ${ h $e |- ph $. bad $p |- ph $= wph wq h wq any left $. $}",
        "any $a |- ph $. ${ h $e |- ph $. bad $p |- ph $= wph cA h cA any left $. $}",
        "bad $p |- ( x = x -> x = x ) $= ( sym ) ZAAB $.",
        "bad $p |- ( x = x -> x = x ) $= ( sym ) AABU $.",
    ];
    for proof in proofs {
        let report = Folder::new().with("a.mm", format!("{LOGIC}{proof}")).run("from-mm a.mm -o a.mm0 a.mmb");
        assert!(
            report.starts_with("error: bad: its proof is wrong") && report.ends_with("exit 1\n"),
            "{proof}: {report}"
        );
    }
}

#[test]
fn a_malformed_database_is_refused_with_its_place() {
    let databases = ["$c a $.\nx $a b $.", "$c a $.\n$( caf\u{E9} $)", "$c a $. $( open", "$[ none.mm $]", ""];
    expect![[r#"
        error: Inactive symbol
          at: a.mm:2:6
                |
              2 | x $a b $.
                |      ^ Token used here must be active in the current scope
                |
        exit 1
        error: the byte 0xc3 is not allowed; a Metamath database is printable ASCII
          at: a.mm:2
        exit 1
        error: Unclosed comment
          at: a.mm:1:9
                |
              1 | $c a $. $( open
                |         ^^^^^^^ Comment requires closing $) before end of file
                |
        exit 1
        error: cannot read none.mm: No such file or directory (os error 2)
        exit 2
        error: the database has no $a or $p statement
         --> a.mm
        exit 1
    "#]]
    .assert_eq(
        &databases.map(|database| Folder::new().with("a.mm", database).run("from-mm a.mm -o a.mm0 a.mmb")).concat(),
    );
}
