//! Sources that must not become a pair that verifies.

use crate::folder::Folder;

const LOGIC: &str = "provable sort prop; term falsum: prop; prefix falsum: $F.$ prec max;\n";

#[test]
fn a_theorem_without_a_proof_is_sorry() {
    let ways = [
        "theorem later: $ falsum $;",
        "local theorem later: $ falsum $;",
        "pub theorem later: $ falsum $;",
        "do (add-decl! 'theorem 'later () () '(falsum));",
    ];
    for way in ways {
        let folder = Folder::new().with("a.mm1", format!("{LOGIC}{way}\npub theorem oops: $ falsum $ = 'later;\n"));
        let compiled = folder.run("compile a.mm1 a.mmb --emit-spec a.mm0");
        assert!(compiled.contains("warning"), "{way}: {compiled}");
        assert!(!folder.text("a.mm0").contains("axiom"), "{way}");
        assert!(folder.run("verify a.mmb a.mm0").ends_with("exit 3\n"), "{way}");
    }
}

#[test]
fn a_variable_does_not_capture_a_notation() {
    let folder =
        Folder::new().with("a.mm1", format!("{LOGIC}pub theorem oops (falsum: prop) (h: $ falsum $): $ F. $ = 'h;"));
    let result = folder.run("compile a.mm1");
    assert!(result.contains("the variable falsum hides the term") && result.ends_with("exit 1\n"), "{result}");

    let folder =
        folder.with("b.mm1", format!("{LOGIC}theorem fine (falsum: prop) (h: $ ( falsum ) $): $ falsum $ = 'h;"));
    folder.succeed("compile b.mm1");
}
