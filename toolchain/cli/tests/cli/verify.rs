use crate::folder::{EXAMPLE_BINARY, EXAMPLE_SPEC, EXAMPLE_TEXT, Folder};
use expect_test::expect;

#[test]
fn the_spec_is_beside_the_proofs_or_named_or_on_standard_input() {
    let folder = Folder::example().with("other/b.mm0", EXAMPLE_SPEC);
    folder.check(
        "verify a.mmb",
        expect![[r#"
        valid: 1 sort, 3 terms and defs, 8 axioms and theorems
        exit 0
    "#]],
    );
    for line in ["a.mmu", "a.mmb other/b.mm0", "a.mmb - < a.mm0", "- a.mm0 < a.mmb", "- a.mm0 < a.mmu", "-j 7 a.mmb"] {
        folder.succeed(&format!("verify {line}"));
    }
}

#[test]
fn misuse_exits_with_2() {
    let folder = Folder::example().with("lone.mmb", EXAMPLE_BINARY).with("spec", EXAMPLE_SPEC);
    let lines = ["lone.mmb", "missing.mmb", "a.mm0 a.mmb", "spec a.mmb", "-"];
    expect![[r#"
        error: cannot read lone.mm0: No such file or directory (os error 2)
          help: name the spec after the proof file, or give - for standard input
        exit 2
        error: cannot read missing.mmb: No such file or directory (os error 2)
        exit 2
        error: the proof file comes first: mm0 verify FOO.mmb FOO.mm0; are the two files swapped?
        exit 2
        error: the spec is a proof file; are the two files swapped?
         --> a.mmb
        exit 2
        error: with the proofs on standard input, the spec must be named as a file
        exit 2
    "#]]
    .assert_eq(&lines.map(|line| folder.run(&format!("verify {line}"))).concat());
}

#[test]
fn json_has_the_verdict_and_the_explanation() {
    let folder = Folder::example().with("b.mmu", EXAMPLE_TEXT.replace("(weaken (p p))", "(weaken (p (not p)))"));
    let lines = ["a.mmb", "b.mmu a.mm0", "missing.mmb"];
    expect![[r#"
        {"verdict":"valid","sorts":1,"terms":3,"theorems":8,"output":""}
        exit 0
        {"verdict":"invalid","message":"the hypotheses or conclusion do not match the applied theorem","declaration":"identity","file":"b.mmu","line":19,"column":4,"offset":null,"details":{"step":"24 (Thm mp_under)","part":"hypothesis 2","expected":"p -> p -> p","found":"p -> ~p -> p","first difference":"p against ~p"}}
        exit 1
        {"verdict":"error","message":"cannot read missing.mmb: No such file or directory (os error 2)","declaration":null,"file":null,"line":null,"column":null,"offset":null,"details":{}}
        exit 2
    "#]].assert_eq(&lines.map(|line| folder.run(&format!("verify --json {line}"))).concat());
}

#[test]
fn files_saved_on_windows_are_read() {
    let windows = |text: &str| format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
    Folder::new().with("a.mm0", windows(EXAMPLE_SPEC)).with("a.MMU", windows(EXAMPLE_TEXT)).succeed("verify a.MMU");
}

#[test]
fn imports_are_followed_and_errors_point_into_them() {
    let (axioms, theorems) = EXAMPLE_SPEC.split_at(EXAMPLE_SPEC.find("--| Everything").unwrap());
    let folder = Folder::example()
        .with("a.mm0", format!("import \"lib/my-axioms.mm0\";\n{theorems}"))
        .with("lib/my-axioms.mm0", axioms);
    folder.succeed("verify a.mmb");
    folder.with("lib/my-axioms.mm0", axioms.replace("$ p -> q -> p $", "$ p -> q -> q $")).check(
        "verify a.mmb",
        expect![[r#"
        error: weaken: the hypotheses, conclusion or body differ from the proof file's
         --> lib/my-axioms.mm0:8:1
          |
        8 | axiom weaken (p q: wff): $ p -> q -> q $;
          | ^^^^^
          |
              part: conclusion
          expected: p -> q -> q
             found: p -> q -> p
        exit 1
    "#]],
    );
}

#[test]
fn a_damaged_index_changes_no_verdict() {
    let index = u64::from_le_bytes(EXAMPLE_BINARY[32..40].try_into().unwrap()) as usize;
    let mut damaged = EXAMPLE_BINARY.to_vec();
    damaged[index..].fill(0xFF);
    for bytes in [&damaged, &EXAMPLE_BINARY[..index + 3]] {
        let folder = Folder::example().with("a.mmb", bytes);
        folder.succeed("verify a.mmb");
        assert_eq!(folder.run("axioms a.mmb"), "T0\nT1\nT2\nT3\nexit 0\n");
    }
}

/// A pair with the sorts and terms of strings, and then these statements.
fn strings(spec: &str, proofs: &str) -> Folder {
    let digits = |show: fn(u8) -> String| (0..16).map(show).collect::<String>();
    let spec = format!(
        "delimiter $ ( ) $; sort hex; {}sort char; term ch: hex > hex > char;\n\
         sort string; term s0: string; term s1: char > string; term sadd: string > string > string;\n{spec}",
        digits(|digit| format!("term x{digit:x}: hex; ")),
    );
    let proofs = format!(
        "(sort hex) {} (sort char) (term ch ((_ hex ()) (_ hex ())) (char ())) (sort string) (term s0 () (string ()))
         (term s1 ((_ char ())) (string ())) (term sadd ((_ string ()) (_ string ())) (string ())) {proofs}",
        digits(|digit| format!("(term x{digit:x} () (hex ()))")),
    );
    Folder::new().with("a.mm0", spec).with("a.mmu", proofs)
}

fn string_def(name: &str, text: &str) -> String {
    let letters: String =
        text.bytes().map(|byte| format!("(sadd (s1 (ch (x{:x}) (x{:x}))) ", byte >> 4, byte & 15)).collect();
    format!("(def {name} () (string ()) () {letters}(s0){})", ")".repeat(text.len()))
}

#[test]
fn output_statements_are_printed() {
    let folder = strings("def hi: string; output string: hi $ sadd hi (s1 (ch x0 xa)) $;", &string_def("hi", "Hi!"));
    assert_eq!(folder.run("-q verify a.mmu"), "Hi!Hi!\nexit 0\n");
}

#[test]
fn an_output_statement_may_have_unicode_tokens_and_comments() {
    let spec = "def hi: string; infixr sadd: $⧺$ prec 1; output string: -- é\n $ hi ⧺ hi $;";
    assert_eq!(strings(spec, &string_def("hi", "Hi!")).run("-q verify a.mmu"), "Hi!Hi!exit 0\n");
}

#[test]
fn an_input_statement_must_be_the_text_of_the_spec() {
    let statements = "def me: string; input string: me;\n";
    let text = strings(statements, "").text("a.mm0");
    strings(statements, &string_def("me", &text)).succeed("verify a.mmu");
    strings(statements, &string_def("me", &text.replace("def me", "def you"))).check(
        "verify a.mmu",
        expect![[r#"
        error: this string is not the text of the spec
         --> a.mm0:3:17
          |
        3 | def me: string; input string: me;
          |                 ^^^^^
          |
          from byte: 386
           expected: "me: string; input string: me;\n"
              found: "you: string; input string: me;"
        exit 1
    "#]],
    );
}

#[test]
fn a_string_that_cannot_be_given_is_refused() {
    let double = |level: u32| format!("(local def d{} () (string ()) () (sadd (d{level}) (d{level})))", level + 1);
    let vast = format!(
        "{} {} (def s () (string ()) () (d60))",
        string_def("d0", "x").replace("(def", "(local def"),
        (0..60).map(double).collect::<String>()
    );
    let folders = [
        strings("def s: string; output string: s;", &vast),
        strings("term s: string; output string: s;", "(term s () (string ()))"),
        strings("output string: later; def later: string;", &string_def("later", "")),
        strings("output string: $ x0 $;", ""),
        strings("output ast: s0;", ""),
        strings("output string: s0", ""),
    ];
    expect![[r#"
        error: limit: a string of more than 1 GiB
         --> a.mm0:3:16
          |
        3 | def s: string; output string: s;
          |                ^^^^^^
          |
        exit 4
        error: this does not unfold to s0, s1, sadd, ch and x0 to xf alone
         --> a.mm0:3:17
          |
        3 | term s: string; output string: s;
          |                 ^^^^^^
          |
        exit 1
        error: expected a variable, a term, a prefix token or (
         --> a.mm0:3:16
          |
        3 | output string: later; def later: string;
          |                ^^^^^
          |
        exit 1
        error: this expression has the sort hex, where string is needed
         --> a.mm0:3:18
          |
        3 | output string: $ x0 $;
          |                  ^^
          |
        exit 1
        error: string is the only kind of input and output
         --> a.mm0:3:8
          |
        3 | output ast: s0;
          |        ^^^
          |
        exit 1
        error: expected a formula
         --> a.mm0:3:18
          |
        3 | output string: s0
          |                  ^
          |
        exit 1
    "#]]
    .assert_eq(&folders.map(|folder| folder.run("verify a.mmu")).concat());
}

#[test]
fn help_has_examples_and_there_are_completions() {
    let folder = Folder::new();
    for command in ["verify", "axioms", "dump", "join", "compile", "from-mm", "completions"] {
        let help = folder.run(&format!("{command} --help"));
        assert!(help.contains("Examples:") && help.contains(&format!("mm0 {command} ")), "{help}");
        assert!(folder.run("completions bash").contains(command));
    }
}
