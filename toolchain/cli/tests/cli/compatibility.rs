//! What other tools take.

use crate::folder::Folder;
use expect_test::expect;

const LOGIC: &str = "delimiter $ ( $ $ ) $; provable sort wff; sort set;
term imp (p q: wff): wff; term all {x: set} (p: wff x): wff; term eq (a b: set): wff;\n";

#[test]
fn each_hole_in_a_statement_is_a_new_variable() {
    let source = format!("{LOGIC}axiom holes: $ imp _ (imp _1 _) $; def always (p: wff): wff = $ all _ p $;");
    let spec = Folder::new().with("a.mm1", source).run("-q compile a.mm1 --emit-spec -");
    assert!(spec.contains("axiom holes (_1 _2 _3: wff): $ imp _2 (imp _1 _3) $;"), "{spec}");
    assert!(spec.contains("def always (p: wff) {._1: set}: wff = $ all _1 p $;"), "{spec}");
}

#[test]
fn an_unfolding_may_leave_out_its_dummies() {
    let compile = |body: &str| {
        let source = format!(
            "{LOGIC}def same {{.x: set}}: wff = $ all x (eq x x) $; axiom any (p: wff): $ p $;
            theorem t {{y z: set}}: $ same $ = '(:verb (:conv (same) (:unfold same () {body}) (any {body})));"
        );
        Folder::new().with("a.mm1", source).run("-q compile a.mm1 /dev/null")
    };
    assert!(compile("(all y (eq y y))").ends_with("exit 0\n"));
    assert!(compile("(all y (eq y z))").ends_with("exit 1\n"));
}

#[test]
fn get_decl_leaves_out_dummies_and_a_pattern_still_finds_them() {
    let source = format!(
        "{LOGIC}def same {{.x: set}}: wff = $ all x (eq x x) $; def twice {{.x: set}}: wff = $ all x same $;
        axiom given {{y z: set}}: $ all y (all z (eq z z)) $; theorem t: $ twice $ = '(!! given u v);
        do {{
          (def conversion (nth 2 (nth 1 ((nth 6 (get-decl 't))))))
          conversion
          (match conversion [(':unfold def arguments dummies (_ _ (':unfold _ _ inner _))) (list dummies inner)])
        }};"
    );
    let result = Folder::new().with("a.mm1", source).run("compile a.mm1");
    assert!(result.contains("(:unfold twice () (all u (:unfold same () (all v (eq v v)))))"), "{result}");
    assert!(result.contains("info: ((u) (v))"), "{result}");
}

#[test]
fn a_spec_gets_its_first_error() {
    let start =
        "provable sort wff; sort set;\nterm eq (a b: set): wff; infixl eq: $=$ prec 50;\nterm add (a b: set): set;";
    let compile = |level: u32| {
        let spec = format!("{start} infixr add: $+$ prec {level};\naxiom k (a: set): $ a + a = a $;");
        Folder::new().with("a.mm0", spec).run("compile a.mm0")
    };
    expect![[r#"
        error: this precedence level already has the other associativity
         --> a.mm0:3:27
          |
        3 | term add (a b: set): set; infixr add: $+$ prec 50;
          |                           ^^^^^^
          |
        exit 1
        error: this expression has the sort wff, where set is needed
         --> a.mm0:4:25
          |
        4 | axiom k (a: set): $ a + a = a $;
          |                         ^^^^^
          |
        exit 1
    "#]]
    .assert_eq(&(compile(50) + &compile(40)));
}

#[test]
fn join_takes_the_flags_that_turn_comments_off() {
    let folder = Folder::example();
    assert_eq!(folder.run("join -H --bare a.mm0"), folder.run("join a.mm0"));
}

const DATABASE: &str = "$c ( ) -> wff |- $. $v p q $. wp $f wff p $. wq $f wff q $. wi $a wff ( p -> q ) $.
$( Says ` p `` q `, with a ``. $) ax1 $a |- ( p -> ( q -> p ) ) $.
${ min $e |- p $. maj $e |- ( p -> q ) $. mp $a |- q $. $}\n";

#[test]
fn from_mm_takes_what_metamath_verifies() {
    let rule = "#*".repeat(39) + "#";
    let padding = "$( padding $)\n".repeat(80_000);
    for (rest, stated) in [
        ("h $e |- p $. th $p |- ( q -> p ) $= wp wq wp wi h wp wq ax1 mp $.", "$ p $ > $ wi q p $"),
        ("th $p |- ( ( p -> p ) -> ( ( p -> p ) -> ( p -> p ) ) ) $= wp wp 1:wi 1 ax1 $.", "theorem th"),
        ("th $p |- ( q -> ( p -> q ) ) $= wq=wp wp=wq th=ax1 $.", "$ wi q (wi p q) $"),
        ("$( $j syntax \"wff $) th $p |- ( p -> ( p -> p ) ) $= wp wp ax1 $.", "theorem th"),
        ("$( Begin $[ part.mm $] $) ax2 $a |- p $. $( End $[ part.mm $] $) $[ part.mm $]", "axiom ax2"),
        (
            &format!("{padding}${{ h $e |- p $.\n$(\n{rule}\n  Title\n{rule}\n$)\nth $p |- p $= h $. $}}"),
            "$ p $ > $ p $",
        ),
        ("", "--| Says `` p ` q ``, with a \\`.\n"),
    ] {
        let folder = Folder::new().with("a.mm", format!("{DATABASE}{rest}"));
        folder.succeed("from-mm a.mm -o a.mm0 a.mmb");
        assert!(folder.text("a.mm0").contains(stated), "{}", folder.text("a.mm0"));
    }
}

#[test]
fn exported_names_are_neither_captured_nor_keywords() {
    let source = format!(
        "{LOGIC}term max_prec: wff; axiom rfl (a: set): $ eq a a $; axiom drop (a: set): $ eq a a $ > $ max_prec $;
        theorem t (set_inhabitant: wff) {{.x: set}}: $ max_prec $ = '(! drop x rfl);"
    );
    let folder = Folder::new().with("a.mm1", source);
    assert!(folder.run("to-coq a.mm1").contains("Theorem t (set_inhabitant_2 : wff)"));
    let lean = folder.run("to-lean a.mm1");
    assert!(lean.contains("axiom «max_prec» : «wff»") && lean.contains("axiom «rfl_2»"), "{lean}");
}
