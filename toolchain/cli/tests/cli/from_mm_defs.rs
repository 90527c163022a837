use crate::folder::Folder;
use expect_test::expect;

/// A little predicate calculus with a biconditional that is only known to be reflexive.
const LOGIC: &str = r"
$c ( ) -> -. <-> A. E. = [ ] / set wff |- new other $.
$v ph ps x y z $.
wph $f wff ph $.  wps $f wff ps $.  vx $f set x $.  vy $f set y $.  vz $f set z $.
wi $a wff ( ph -> ps ) $.  wn $a wff -. ph $.  wb $a wff ( ph <-> ps ) $.  wal $a wff A. x ph $.  weq $a wff x = y $.
${ $d x ph $.  ax-5 $a |- ( ph -> A. x ph ) $. $}
ax-id $a |- ( ph -> ph ) $.
biid $a |- ( ph <-> ph ) $.
";

fn translate(rest: &str, flags: &[&str]) -> (String, String) {
    let folder = Folder::new().with("a.mm", format!("{LOGIC}{rest}"));
    let report = folder.run_with(&[&["from-mm", "--defs", "a.mm", "-o", "a.mm0", "a.mmb"], flags].concat(), b"");
    let spec = if report.ends_with("exit 0\n") { folder.text("a.mm0") } else { String::new() };
    (report, spec)
}

fn lines_with(spec: &str, starts: &[&str]) -> String {
    let is_wanted = |line: &&str| starts.iter().any(|start| line.starts_with(start));
    spec.lines().filter(is_wanted).map(|line| format!("{line}\n")).collect()
}

#[test]
fn definitions_become_defs_with_the_binders_of_their_bodies() {
    let (report, spec) = translate(
        "wex $a wff E. x ph $.  early $p |- ( E. x ph -> E. x ph ) $= wph vx wex ax-id $.
         wsb $a wff [ y / x ] ph $.  wnew $a wff new $.  wother $a wff other x ph ps $.
         some $a |- ( E. x ph <-> -. A. x -. ph ) $.
         df-sb $a |- ( [ y / x ] ph <-> ( ( x = y -> ph ) -> E. x ( x = y -> ph ) ) ) $.
         backwards $a |- ( A. z z = z <-> new ) $.
         partly $a |- ( other x ph ps <-> ( A. x ( ph -> ps ) -> ps ) ) $.
         same $p |- ( [ x / x ] ph <-> ( ( x = x -> ph ) -> E. x ( x = x -> ph ) ) ) $= wph vx vx df-sb $.",
        &[],
    );
    expect![[r#"
        defs: 4; axioms, with instances: 3. Those not named above lack the shape of a definition.
        translated: 2 sorts, 9 terms and defs, 10 axioms and theorems
        exit 0
        term wi (ph ps: wff): wff;
        term wn (ph: wff): wff;
        term wb (ph ps: wff): wff;
        term wal {x: set} (ph: wff x): wff;
        term weq (x y: set): wff;
        axiom ax_5 {x: set} (ph: wff): $ wi ph (wal x ph) $;
        axiom ax_id (ph: wff): $ wi ph ph $;
        axiom biid (ph: wff): $ wb ph ph $;
        def wex {x: set} (ph: wff x): wff = $ wn (wal x (wn ph)) $;
        theorem some {x: set} (ph: wff x): $ wb (wex x ph) (wn (wal x (wn ph))) $;
        def wsb (y: set) {x: set} (ph: wff x): wff x = $ wi (wi (weq x y) ph) (wex x (wi (weq x y) ph)) $;
          $ wb (wsb y x ph) (wi (wi (weq x y) ph) (wex x (wi (weq x y) ph))) $;
        def wnew {.z: set}: wff = $ wal z (weq z z) $;
        def wother {x: set} (ph: wff x) (ps: wff): wff = $ wi (wal x (wi ph ps)) ps $;
          $ wb (wsb x x ph) (wi (wi (weq x x) ph) (wex x (wi (weq x x) ph))) $;
    "#]]
    .assert_eq(&(report + &lines_with(&spec, &["term", "def", "axiom", "theorem some", "  $"])));
}

#[test]
fn what_is_no_definition_stays_an_axiom_with_its_reason() {
    let constants = "wnew $a wff new $. wother $a wff other $.";
    let reports = [
        "df-a $a |- ( new <-> ph ) $.",
        "df-a $a |- ( new <-> A. y -. x = x ) $.",
        "df-a $a |- ( new <-> A. x A. y x = y ) $.",
        "wex $a wff E. ph $. df-a $a |- ( E. ph <-> A. x ph ) $.",
        "df-a $a |- ( new <-> -. new ) $.",
        "df-a $a |- ( new <-> -. other ) $. df-b $a |- ( other <-> ( new -> new ) ) $.",
        "df-a $a |- ( new <-> A. x x = x ) $. df-b $a |- ( new <-> -. A. x x = x ) $.",
        "ax $a |- new $. df-a $a |- ( new <-> -. A. x x = x ) $.",
        "${ h $e |- other $. df-a $a |- ( new <-> -. other ) $. $}",
        "wex $a wff E. ph ps $. df-a $a |- ( E. ph ph <-> ph ) $.",
        "wex $a wff E. ph ps $. df-a $a |- ( E. ph ps -> ph ) $.",
    ]
    .map(|axioms| {
        let (report, spec) = translate(&format!("{constants} {axioms}"), &[]);
        assert!(spec.contains("--| This is not a def: "), "{report}");
        lines_with(&report, &["df-"]) + &lines_with(&spec, &["def"])
    });
    expect![[r#"
        df-a stays an axiom: it is creative, as ph is in its body but is no argument
        df-a stays an axiom: it is creative, as x is free in its body but is no argument
        df-a stays an axiom: it is creative, as no $d keeps y apart from x
        df-a stays an axiom: it is creative, as no $d keeps x apart from ph
        df-a stays an axiom: it is circular, as its body has wnew
        df-a stays an axiom: it is circular, as its body has wother, which rests on wnew
        df-b stays an axiom: it is circular, as its body has wnew, which rests on wother
        df-b stays an axiom: df-a comes first as the definition of wnew
        def wnew {.x: set}: wff = $ wal x (weq x x) $;
        df-a stays an axiom: the earlier axiom ax already speaks of wnew
        df-a stays an axiom: it has a hypothesis
        df-a stays an axiom: it does not equate a term of distinct variables with a body
        df-a stays an axiom: it does not equate a term of distinct variables with a body
    "#]]
    .assert_eq(&reports.concat());
}

#[test]
fn an_equality_is_known_by_its_laws_and_they_may_come_later() {
    let start = "$c ~ t f |- term wff $. $v a b c $. ta $f term a $. tb $f term b $. tc $f term c $.
        rel $a wff a ~ b $. tt $a term t $. tf $a term f $. df-f $a |- f ~ t $.
        ${ s $e |- a ~ b $. sym $a |- b ~ a $. $}";
    let transitive = "${ t1 $e |- a ~ b $. t2 $e |- b ~ c $. trans $a |- a ~ c $. $}";
    let reflexive = "base $a |- a ~ a $. refl $p |- a ~ a $= ta base $.";
    let hint = "$( $j equality 'rel' from 'refl' 'sym' 'trans'; $)";
    let is_def = |rest: String| {
        let folder = Folder::new().with("a.mm", format!("{start} {rest}"));
        folder.succeed("from-mm --defs a.mm -o a.mm0 a.mmb");
        folder.text("a.mm0").contains("def tf: term = $ tt $;")
    };
    assert!(is_def(format!("{transitive} {reflexive}")) && is_def(format!("{hint} {reflexive}")));
    assert!(!is_def(reflexive.into()) && !is_def(format!("{hint} {transitive}")));
}

#[test]
fn a_justification_makes_a_def_of_another_shape() {
    let axioms =
        "wex $a wff E. ph $. just $p |- ( -. ph -> -. ph ) $= wph wn ax-id $. df-e $a |- ( E. ph -> -. ph ) $.";
    let defs = |hint: &str| lines_with(&translate(&format!("{axioms} {hint}"), &[]).1, &["def"]);
    assert_eq!(defs(""), "");
    assert_eq!(defs("$( $j justification 'just' for 'df-e'; $)"), "def wex (ph: wff): wff = $ wn ph $;\n");
}

#[test]
fn a_primitive_binds_by_flag_by_hint_or_by_rule() {
    let shown = |rest: &str, flags: &[&str]| {
        let (report, spec) = translate(&format!("wsb $a wff [ y / x ] ph ps $. {rest}"), flags);
        if spec.is_empty() { report } else { lines_with(&spec, &["term wsb"]) }
    };
    let results = [
        shown("", &[]),
        shown("$( $j free_var 'wsb' with 'y'; $)", &[]),
        shown("$( $j free_var 'wsb' with 'y'; free_var_in 'wsb' with 'ps' 'x'; $)", &[]),
        shown("$( $j free_var 'wsb' with 'y'; $)", &["--binds", "wsb y ps", "--binds", "wsb x ph ps"]),
        shown("", &["--binds", "wsb"]),
        shown("", &["--binds", "none x"]),
        shown("", &["--binds", "wsb ph x"]),
        shown("", &["--binds", "wsb x y"]),
        shown("df $a |- ( [ y / x ] ph ps <-> ph ) $.", &["--binds", "wsb x ph"]),
    ];
    expect![[r#"
        term wsb {y x: set} (ph ps: wff y x): wff y x;
        term wsb (y: set) {x: set} (ph ps: wff x): wff;
        term wsb (y: set) {x: set} (ph: wff x) (ps: wff): wff;
        term wsb {y x: set} (ph: wff x) (ps: wff y x): wff;
        term wsb (y x: set) (ph ps: wff): wff;
        error: --binds: no syntax axiom has the label 'none'
         --> a.mm
        exit 2
        error: --binds: ph is not a bindable variable of wsb
         --> a.mm
        exit 2
        error: --binds: y is not a regular argument of wsb
         --> a.mm
        exit 2
        error: --binds: wsb is a def, so its body says what it binds
         --> a.mm
        exit 2
    "#]]
    .assert_eq(&results.concat());
}

#[test]
fn only_takes_the_terms_of_a_body_along() {
    let rest = "wex $a wff E. x ph $. df-ex $a |- ( E. x ph <-> -. A. x -. ph ) $.
        same $p |- ( E. x ph -> E. x ph ) $= wph vx wex ax-id $.";
    let (_, spec) = translate(rest, &["--only", "same"]);
    expect![[r#"
        term wi (ph ps: wff): wff;
        axiom ax_id (ph: wff): $ wi ph ph $;
        term wn (ph: wff): wff;
        term wal {x: set} (ph: wff x): wff;
        def wex {x: set} (ph: wff x): wff = $ wn (wal x (wn ph)) $;
        theorem same {x: set} (ph: wff x): $ wi (wex x ph) (wex x ph) $;
    "#]]
    .assert_eq(&lines_with(&spec, &["term", "def", "axiom", "theorem"]));
}
