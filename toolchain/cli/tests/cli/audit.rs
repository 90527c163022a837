use crate::folder::Folder;
use expect_test::expect;
use serde_json::Value;

const DECEPTIVE: &str = "provable sort wff;
term and (a b: wff): wff; infixl and: $∧$ prec 30;
term or (a b: wff): wff; infixl or: $⋀$ prec 30;
term falsum: wff; prefix falsum: $\u{430}$ prec max;
def open: wff;
def closed: wff = $ open ∧ open $;
-- harmless\u{202E}
axiom chosen: $ closed $;
axiom fixed (a: wff): $ a ∧ \u{430} $;
theorem proved: $ open $;
";

#[test]
fn the_assumptions_are_listed_and_each_pitfall_is_named() {
    Folder::new().with("a.mm0", DECEPTIVE).check(
        "audit a.mm0",
        expect![[r#"
        provable sort wff;
        term and (a b: wff): wff;
        term or (a b: wff): wff;
        term falsum: wff;
        def open: wff;
        axiom chosen: $ closed $;
        axiom fixed (a: wff): $ a ∧ а $;
        warning: the token ⋀ looks like ∧
         --> a.mm0:3:38
          |
        3 | term or (a b: wff): wff; infixl or: $⋀$ prec 30;
          |                                      -
          |
          this: \u{22c0}
          that: \u{2227}
        warning: the token а looks like a
         --> a.mm0:4:35
          |
        4 | term falsum: wff; prefix falsum: $а$ prec max;
          |                                   -
          |
          this: \u{430}
          that: a
        warning: a reader may not see U+202E (RIGHT-TO-LEFT OVERRIDE)
         --> a.mm0:7:12
          |
        7 | -- harmless�
          |            -
          |
        warning: chosen: the def open has no value, so the proof file chooses what this axiom says
         --> a.mm0:8:1
          |
        8 | axiom chosen: $ closed $;
          | -----
          |
        exit 0
    "#]],
    );
}

#[test]
fn json_has_the_lists_and_the_warnings() {
    let report = |folder: Folder| -> Value {
        serde_json::from_slice(&folder.command(&["audit", "--json", "a.mm0"]).output().unwrap().stdout).unwrap()
    };
    let plain = report(Folder::example());
    assert_eq!((&plain["axioms"][0]["name"], plain["warnings"].as_array().unwrap().len()), (&"weaken".into(), 0));
    let deceptive = report(Folder::new().with("a.mm0", DECEPTIVE));
    assert_eq!((&deceptive["defs"][0]["name"], &deceptive["warnings"][3]["line"]), (&"open".into(), &8.into()));
    assert_eq!(report(Folder::new().with("a.mm0", "sort"))["verdict"], "invalid");
}
