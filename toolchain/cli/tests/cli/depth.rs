//! Input that is deep or long gets a verdict, and never overflows a stack.

use crate::folder::Folder;

const LOGIC: &str = "delimiter $ ( $ $ ) $; provable sort wff; term t: wff; term f (p: wff): wff;
axiom fact: $ t $; axiom same (p: wff): $ p $ > $ p $; axiom any (p: wff): $ p $;\n";

pub fn deep_proof() -> String {
    let wrap = "do (def (wrap n p) (if {n = 0} p (wrap {n - 1} (list 'same p))));";
    format!("{LOGIC}{wrap} theorem deep: $ t $ = (wrap 20000 'fact);")
}

pub fn endless_tactic() -> String {
    format!("{LOGIC}do (def (again refine goal) (refine goal '(same ,again))); theorem endless: $ t $ = again;")
}

fn nested(open: &str, middle: &str, close: &str, depth: usize) -> String {
    [&open.repeat(depth), middle, &close.repeat(depth)].concat()
}

#[test]
fn a_deep_proof_compiles_and_an_endless_one_does_not() {
    Folder::new().with("a.mm1", deep_proof()).succeed("compile a.mm1 a.mmb");
    let result = Folder::new().with("a.mm1", endless_tactic()).run("compile a.mm1");
    assert!(result.contains("the recursion is too deep") && result.ends_with("exit 4\n"), "{result}");
}

/// An import runs on a thread with a small stack, and is written and read again.
#[test]
fn deep_code_can_be_imported() {
    let list = nested("(", "x", ")", 4000);
    let definitions = [
        format!("(def (a x) {})", nested("(if #t ", "x", " 0)", 4000)),
        format!("(def (b x) {})", nested("(fn () ", "x", ")", 2000)),
        format!("(def (c y) (match y [{list} x]))"),
        format!("(def (d y) (match y [{} x]))", nested("(and ", "x", ")", 4000)),
    ];
    let imported = format!("do {{ {} (def _ (list (a 0) (b 0) (c '{list}) (d 0))) }};", definitions.join(" "));
    let own = format!("import \"a.mm1\"; do (def _ (c '{list}));");
    Folder::new().with("a.mm1", imported).with("b.mm1", own).succeed("compile b.mm1");
}

#[test]
fn each_command_takes_a_deep_formula() {
    let source = format!("{LOGIC}pub theorem deep: $ {} $ = 'any;", nested("f (", "t", ")", 30_000));
    let folder = Folder::new().with("a.mm1", source);
    for line in [
        "compile a.mm1 a.mmb --emit-spec a.mm0",
        "compile a.mmb a.mmu",
        "verify a.mmu",
        "compile a.mm0",
        "doc a.mmb",
        "to-hol a.mmb -o a.hol",
        "check-hol a.hol",
        "to-othy a.mmb -o a.art",
        "to-lean a.mmb -o A.lean",
        "to-coq a.mmb -o A.v",
    ] {
        folder.succeed(line);
    }
    let pattern = nested("f (", "t", ")", 30_000);
    assert!(folder.run_with(&["search", "a.mm1", &pattern], b"").contains("theorem deep"));
}
