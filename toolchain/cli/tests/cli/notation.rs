//! Unicode tokens, split tokens and a term's own name as its token, through each command.

use crate::editor::Editor;
use crate::folder::Folder;
use expect_test::expect;
use serde_json::json;

const BASE: &str = "delimiter $ ( ) $; provable sort wff;
term imp: wff > wff > wff; infixr imp: $->$ prec 25; infixr imp: $→$ prec 25;
term no (p: wff): wff; prefix no: $no$ prec 10;
term top: wff; prefix top: $𝕋$ prec max;
term and: wff > wff > wff; infixl and: $and$ prec 30;
axiom weaken (p q: wff): $ p -> q → p $;
";

/// Its delimiter splits a token of the import.
const MAIN: &str = "import \"base.mm1\";
delimiter $ - $;
pub theorem truth (q: wff): $ 𝕋 → (no q and q) → 𝕋 $ = 'weaken;
";

fn project() -> Folder {
    Folder::new().with("base.mm1", BASE).with("a.mm1", MAIN)
}

/// The first line of what compiling some statements after `MAIN` says, and its notes.
fn messages(statements: &str) -> String {
    let report = project().with("a.mm1", [MAIN, statements].concat()).run("compile a.mm1");
    let notes = report.lines().skip(1).filter(|line| line.contains("note: "));
    report.lines().take(1).chain(notes).flat_map(|line| [line, "\n"]).collect()
}

#[test]
fn an_emitted_spec_has_the_notation_that_can_be_read() {
    let folder = project();
    // The second run takes the import from the cache.
    folder.succeed("compile -W a.mm1");
    folder.succeed("compile -W a.mm1 a.mmb --emit-spec a.mm0");
    expect![[r#"
        delimiter $ ( ) - $ $ ( ) - $;

        provable sort wff;

        term imp (a1 a2: wff): wff;
        infixr imp: $→$ prec 25;

        term no (p: wff): wff;
        prefix no: $no$ prec 10;

        term top: wff;
        prefix top: $𝕋$ prec max;

        term and (a1 a2: wff): wff;
        infixl and: $and$ prec 30;

        axiom weaken (p q: wff): $ p → q → p $;

        theorem truth (q: wff): $ 𝕋 → (no q and q) → 𝕋 $;
    "#]]
    .assert_eq(&folder.text("a.mm0"));
    folder.succeed("verify a.mmb");
    assert_eq!(folder.run("join a.mm0"), folder.text("a.mm0") + "exit 0\n");
}

#[test]
fn what_only_mm1_allows_is_left_out_of_an_emitted_spec() {
    let source = "delimiter $ x $; provable sort wff; term f (p: wff): wff; term g (p: wff): wff; term c: wff;
        prefix f: $g$ prec 5;
        notation g (p) = ($[$:max) p ($]$:max);
        prefix c: $()$ prec max;
        axiom a: $ g [ ( g () ) ] $;";
    Folder::new().with("a.mm1", source).check(
        "compile -W a.mm1 --emit-spec -",
        expect![[r#"
        delimiter $ $ $ $;

        provable sort wff;

        term f (p: wff): wff;

        term g (p: wff): wff;

        term c: wff;
        prefix c: $()$ prec max;

        axiom a: $ f ( g ( f () ) ) $;
        exit 0
    "#]],
    );
}

#[test]
fn a_term_is_printed_in_a_way_that_reads_back() {
    let cases = [
        "do (display (pp '(imp (no (top)) (and (top) (no (top))))));",
        "term c: wff; infixl imp: $c$ prec 7; term f (p: wff): wff; do (display (pp '(f (c))));",
        "term f (p: wff): wff; notation f (p) = ($f$:max) p ($-!$:0); do (display (pp '(f (top))));",
        "term f (p: wff): wff; prefix f: $imp$ prec 3; do (display (pp '(f (top))));",
    ];
    expect![[r#"
        info: (no 𝕋) → 𝕋 and (no 𝕋)
        info: f (c)
        info: ?f? 𝕋
        info: f 𝕋
    "#]]
    .assert_eq(&cases.map(messages).concat());
}

#[test]
fn a_name_that_is_a_later_token_can_still_be_applied() {
    let statements = "term c: wff; infixl imp: $c$ prec 7; theorem t: $ c c and (c) 𝕋 → c $ = 'weaken;";
    assert_eq!(messages(statements), "exit 0\n");
}

#[test]
fn lines_are_filled_by_width_and_not_by_bytes() {
    let emitted = |token: &str| {
        let formula = ["p"; 60].join(&format!(" {token} "));
        let source = format!(
            "provable sort s; term f: s > s > s; infixr f: ${token}$ prec 1; axiom short (p: s): $ {} $; axiom long (p: s): $ {formula} $;",
            ["p"; 18].join(&format!(" {token} "))
        );
        Folder::new().with("a.mm1", source).run("compile a.mm1 --emit-spec -")
    };
    assert!(emitted("+").contains("p +\n"));
    assert_eq!(emitted("→").replace('→', "+"), emitted("+"));
    assert_eq!(emitted("加").replace('加', "++"), emitted("++"));
}

#[test]
fn mm1_says_why_a_token_is_unknown() {
    let cases = [
        "axiom a: $ p\u{A0}→ p $;",
        "axiom a: $ p →\u{200B} p $;",
        "axiom a: $ (p \u{202E}) $;",
        "infixr imp: $↔\u{FE0E}$ prec 25; axiom a: $ p ↔ p $;",
        "axiom a: $ p -> p $;",
        "axiom a: $ p ∨ p $;",
        "axiom\u{2003}a: $ p $;",
    ];
    expect![[r#"
        error: a: expected an expression
          note: the token p�→ has U+00A0 (NO-BREAK SPACE)
        error: a: expected an infix operator or the end of the formula
          note: the token →� has U+200B (ZERO WIDTH SPACE)
        error: a: expected )
          note: the token � has U+202E (RIGHT-TO-LEFT OVERRIDE)
        error: a: expected an infix operator or the end of the formula
          note: the token ↔ is declared with U+FE0E (VARIATION SELECTOR-15)
        error: a: expected an infix operator or the end of the formula
          note: a delimiter splits the token ->, so it cannot be read
        error: a: expected an infix operator or the end of the formula
        error: this character is allowed only in comments, strings and the tokens of formulas
          note: this is U+2003 (EM SPACE)
    "#]]
    .assert_eq(&cases.map(messages).concat());
}

#[test]
fn a_spec_says_why_a_token_is_unknown() {
    let start = "provable sort s; sort t; term eq: t > t > s; infixl eq: $≈$ prec 1;\n";
    let report = |rest: &[u8]| Folder::new().with("a.mm0", [start.as_bytes(), rest].concat()).run("compile a.mm0");
    let cases = ["axiom a (x: t): $ x ≈\u{FE0F} x $;".as_bytes(), b"axiom a (x: t): $ x\xA0x $;"];
    expect![[r#"
        error: expected a closing token or the end of the formula
         --> a.mm0:2:21
          |
        2 | axiom a (x: t): $ x ≈� x $;
          |                     ^^
          |
          note: the token ≈� has U+FE0F (VARIATION SELECTOR-16)
        exit 1
        error: expected a variable, a term, a prefix token or (
         --> a.mm0:2:19
          |
        2 | axiom a (x: t): $ x�x $;
          |                   ^^^
          |
          note: the token x�x has the byte 0xA0, which is not UTF-8
        exit 1
    "#]]
    .assert_eq(&cases.map(report).concat());
}

#[test]
fn an_excerpt_is_cut_between_characters_and_marked_by_width() {
    for padding in 0..4 {
        let chain = "𝕋 加 ".repeat(20);
        let blanks = " ".repeat(padding);
        let text = format!(
            "provable sort s; term c: s; prefix c: $𝕋$ prec max; term f: s > s > s; infixr f: $加$ prec 1;\n\
             axiom a: $ {chain}{blanks}减减{blanks} {chain} $;"
        );
        for name in ["a.mm0", "a.mm1"] {
            let report = Folder::new().with(name, &text).run(&format!("compile {name}"));
            let lines: Vec<_> = report.lines().collect();
            assert_eq!(lines[1], format!(" --> {name}:2:{}", 92 + padding));
            let columns = |line: &str, mark| mm0_library::characters::width(line.split(mark).next().unwrap());
            assert_eq!(columns(lines[3], '减'), columns(lines[4], '^'), "{report}");
            assert_eq!(lines[4].matches('^').count(), 4, "{report}");
            assert!(!report.contains('\u{FFFD}'), "{report}");
        }
    }
}

#[test]
fn a_token_that_is_not_utf8_is_read_and_never_printed() {
    let spec = b"provable sort s; term f: s > s; prefix f: $\xAC$ prec 1; axiom a (p: s): $ \xAC p $;";
    let folder = Folder::new().with("a.mm0", spec).with("a.mm1", "import \"a.mm0\";");
    folder.succeed("compile a.mm0");
    folder.succeed("compile -W a.mm1 a.mmb --spec a.mm0 --emit-spec b.mm0");
    assert!(folder.text("b.mm0").ends_with("axiom a (p: s): $ f p $;\n"));
}

#[test]
fn search_reads_and_shows_the_notation() {
    expect![[r#"
        -- a.mm1:3
        theorem truth (q: wff): $ 𝕋 → (no q and q) → 𝕋 $;
        exit 0
    "#]]
    .assert_eq(&project().run_with(&["search", "a.mm1", "_ → (no _) → 𝕋"], b""));
}

#[test]
fn the_site_shows_only_notation_that_can_be_read() {
    let folder = project();
    folder.succeed("doc a.mm1 site");
    let read = |name: &str| folder.text(&format!("site/pages/{name}"));
    assert!(read("truth.html").contains(">𝕋</a>"));
    assert!(read("truth.html").replace('\n', " ").contains(">𝕋 → (no q and q) → 𝕋</td>"));
    assert!(read("imp.html").contains(" → "));
    assert!(!read("imp.html").contains("-&gt;"));
}

#[test]
fn exports_do_not_depend_on_notation() {
    let plain = "provable sort wff; term imp: wff > wff > wff; term no (p: wff): wff; term top: wff;
        term and: wff > wff > wff; delimiter $ ( ) $; axiom weaken (p q: wff): $ imp p (imp q p) $;
        pub theorem truth (q: wff): $ imp top (imp (no (and q q)) top) $ = 'weaken;";
    let folders = [project(), Folder::new().with("a.mm1", plain)];
    for folder in &folders {
        folder.succeed("compile a.mm1 a.mmb --emit-spec a.mm0");
        folder.succeed("compile a.mmb a.mmu --spec a.mm0");
        folder.succeed("verify a.mmu");
    }
    assert_eq!(folders[0].text("a.mmu"), folders[1].text("a.mmu"));
    for command in ["to-coq", "to-lean", "to-othy", "to-hol"] {
        let [with, without] = folders.each_ref().map(|folder| folder.run(&format!("-q {command} a.mmb")));
        assert!(with.ends_with("exit 0\n"), "{with}");
        assert_eq!(with, without);
    }
}

#[test]
fn the_server_counts_utf16_units_past_tokens() {
    let mut editor = Editor::start(project());
    editor.open("a.mm1");
    let uri = editor.uri("a.mm1");
    let mut seen = String::new();
    for marked in ["→ |𝕋 $", "(|no q", "and |q)"] {
        let hover = editor.about("hover", "a.mm1", marked);
        let statement = hover["contents"]["value"].as_str().unwrap().lines().nth(1).unwrap();
        seen += &format!("{}: {statement}\n", editor.show(&uri, &hover["range"]));
    }
    let mut rename = |marked, name| {
        let mut params = editor.params("a.mm1", marked);
        params["newName"] = json!(name);
        editor.request("textDocument/rename", params)
    };
    let edits = rename("and |q)", "r");
    let refusal = rename("and |q)", "and");
    for edit in edits["changes"][&uri].as_array().unwrap() {
        seen += &format!("{} at {}\n", editor.show(&uri, &edit["range"]), edit["range"]["start"]["character"]);
    }
    assert!(refusal["message"].as_str().unwrap().starts_with("and is already in use"));
    editor.replace("a.mm1", "'weaken;", "'weaken; axiom next: $ 𝕋 → to $; axiom last: $ 𝕋 →\u{2060} 𝕋 $;");
    seen += &editor.diagnostics("a.mm1").replace('\u{2060}', "<joiner>");
    let completion = &editor.about("completion", "a.mm1", "→ to| $")["items"][0];
    seen += &format!("{} becomes {}\n", editor.show(&uri, &completion["textEdit"]["range"]), completion["label"]);
    for symbol in editor.about("documentSymbol", "a.mm1", "").as_array().unwrap() {
        seen += &format!("{}\n", editor.show(&uri, &symbol["selectionRange"]));
    }
    expect![[r#"
        a.mm1:3 `𝕋`: term top: wff;
        a.mm1:3 `no`: term no (p: wff): wff;
        a.mm1:3 `q`: (q: wff)
        a.mm1:3 `q` at 19
        a.mm1:3 `q` at 39
        a.mm1:3 `q` at 45
        a.mm1:3 `→<joiner>` 1: expected an infix operator or the end of the formula / note: the token →� has U+2060 (WORD JOINER)
        a.mm1:3 `to` becomes "top"
        a.mm1:3 `truth`
        a.mm1:3 `next`
        a.mm1:3 `last`
    "#]].assert_eq(&seen);
}
