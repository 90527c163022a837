use crate::editor::Editor;
use crate::folder::Folder;
use expect_test::expect;

const SPEC: &str = "delimiter $ ( ~ $ $ ) $;
provable sort wff;
term imp (p q: wff): wff; infixr imp: $->$ prec 25;
term not (p: wff): wff; prefix not: $~$ prec 40;
axiom self (p: wff): $ p -> p $;
axiom weaken (p q: wff): $ q $ > $ p -> q $;
def truth (p: wff): wff;
def twice (p: wff): wff = $ truth p -> truth p $;
--| It holds.
theorem holds (p: wff): $ truth p $;
theorem under (q p: wff): $ p $ > $ q -> p $;
theorem both (p: wff): $ twice p $;
def late (p: wff): wff = $ ~p $;
axiom last (p: wff): $ late p $;
";

const WHOLE: &str = "local def helper (p: wff): wff = $ p -> p $;
def truth = $ helper p $;
theorem lemma: $ helper p $ = 'self;
pub theorem both (p: wff): $ twice p $ = 'self;
theorem under = '(weaken h1);
theorem holds = 'lemma;
";

fn with(source: &str) -> Folder {
    Folder::new().with("a.mm0", SPEC).with("a.mm1", format!("import \"a.mm0\";\n{source}"))
}

/// The messages, without the excerpts of the source.
fn messages(folder: &Folder, line: &str) -> String {
    let report = folder.run(line);
    let is_excerpt =
        |line: &&str| line.trim_start_matches(|own: char| own.is_ascii_digit() || own == ' ').starts_with('|');
    report.lines().filter(|line| !is_excerpt(line)).map(|line| format!("{line}\n")).collect()
}

#[test]
fn what_is_supplied_in_any_order_comes_out_in_the_order_of_the_spec() {
    let folder = with(WHOLE);
    folder.succeed("compile -W a.mm1 a.mmb --emit-spec b.mm0");
    folder.succeed("verify a.mmb a.mm0");
    let emitted = folder.text("b.mm0");
    assert!(emitted.contains("def truth (p: wff): wff;") && emitted.contains("--| It holds.\ntheorem holds"));
    assert_eq!(folder.run("search a.mm1 holds").matches("theorem holds").count(), 1);
    folder.succeed("to-mm a.mm1 -o a.mm");
}

#[test]
fn a_proof_may_use_a_later_theorem() {
    let folder = with(
        "def truth = $ p -> p -> p $; theorem holds = '(under self);
        theorem both = '(under holds); theorem under = '(weaken h1);",
    );
    folder.succeed("compile -W a.mm1 a.mmb --spec a.mm0");
}

#[test]
fn several_files_may_share_the_work_and_the_cache_changes_nothing() {
    let folder = with("import \"left.mm1\"; import \"right.mm1\"; theorem both = 'self;")
        .with("left.mm1", "import \"a.mm0\"; theorem under = '(weaken h1);")
        .with("value.mm1", "import \"a.mm0\"; local def helper (p: wff): wff = $ p -> p $; def truth = $ helper p $;")
        .with("right.mm1", "import \"value.mm1\"; theorem holds = 'self;");
    folder.succeed("compile -W a.mm1 a.mmb --spec a.mm0");
    folder.succeed("compile -W a.mm1 b.mmb --spec a.mm0");
    assert_eq!(folder.bytes("a.mmb"), folder.bytes("b.mmb"));

    let folder = folder.with("right.mm1", "import \"a.mm0\"; pub theorem under = '(weaken h1);");
    assert!(folder.run("compile a.mm1").contains("under is declared twice"));
}

#[test]
fn what_is_left_is_listed() {
    let folder = with("theorem under = '(weaken h1);");
    expect![[r#"
        info: the imported spec is not all supplied
         --> a.mm1:1:1
          values: truth
          proofs: holds both
        exit 0
        info: the imported spec is not all supplied
         --> a.mm1:1:1
          values: truth
          proofs: holds both
        error: holds: the proof uses Sorry
         --> a.mm1
              step: 3 (Sorry)
          unproved: truth p
        exit 3
    "#]]
    .assert_eq(&["compile -W a.mm1", "compile -W a.mm1 a.mmb"].map(|line| messages(&folder, line)).concat());
}

#[test]
fn what_does_not_fit_the_spec_is_refused() {
    let sources = [
        "pub theorem under (p q: wff) (h: $ p $): $ q -> p $ = '(weaken h);",
        "def truth (p q: wff): wff = $ p $;",
        "def holds (p: wff): wff = $ p $;",
        "axiom holds (p: wff): $ truth p $;",
        "def twice (p: wff): wff = $ p $;",
        "theorem both = 'self; theorem both = 'self;",
        "local def helper (p: wff): wff = $ ~ truth p $; def truth = $ helper p $;",
        "def truth = $ twice p $;",
        "def helper (p: wff): wff = $ p $; def truth = $ helper p $;",
        "theorem bath = 'self;",
        "theorem holds = 'holds;",
        "theorem lemma: $ truth p $ = 'holds; theorem holds = 'lemma;",
        "def truth = $ p -> ~p $; theorem lemma: $ ~p $ = 'last; theorem holds = '(weaken lemma);",
        "axiom extra (p: wff): $ p $; theorem holds = 'extra;",
    ];
    let reports = sources.map(|source| {
        let report = messages(&with(source), "compile a.mm1");
        assert!(report.ends_with("exit 1\n"), "{report}");
        report.split("info:").next().unwrap().to_owned()
    });
    expect![[r#"
        error: under: this is not what the spec states
         --> a.mm1:2:13
          spec: theorem under (q p: wff): $ p $ > $ q -> p $;
            at: a.mm0:11:9
          help: the statement can be left out: theorem under = ...;
        error: truth: this is not what the spec states
         --> a.mm1:2:5
          spec: def truth (p: wff): wff;
            at: a.mm0:7:5
          help: the statement can be left out: def truth = ...;
        error: holds: this is not what the spec states
         --> a.mm1:2:5
          spec: theorem holds (p: wff): $ truth p $;
            at: a.mm0:10:9
          help: the statement can be left out: theorem holds = ...;
        error: holds: holds is already declared
         --> a.mm1:2:7
          at: a.mm0:10:9
        error: twice: twice is already declared
         --> a.mm1:2:5
          at: a.mm0:8:5
        error: both: both is already declared
         --> a.mm1:2:31
          at: a.mm1:2:9
        error: truth: the value of a def cannot rest on that def
         --> a.mm1:2:53
        error: truth: the value uses twice, which the spec declares later
         --> a.mm1:2:5
        error: truth: the value uses helper, which is public but not in the spec
         --> a.mm1:2:39
          help: make it a local def
        error: bath: expected a formula to assert
         --> a.mm1:2:9
          open in the spec: both
        error: holds: the proof rests on itself
         --> a.mm1:2:9
          cycle: holds -> holds
        error: holds: the proof rests on itself
         --> a.mm1:2:46
          cycle: holds -> lemma -> holds
        error: holds: the proof uses late, which the spec declares later
         --> a.mm1:2:65
          through: lemma
        error: holds: the proof uses extra, which is public but not in the spec
         --> a.mm1:2:38
    "#]]
    .assert_eq(&reports.concat());
}

#[test]
fn a_cycle_through_two_files_is_refused() {
    let folder = Folder::new()
        .with("a.mm0", "provable sort s; term t: s; theorem one: $ t $; theorem two: $ t $;")
        .with("one.mm1", "import \"a.mm0\"; theorem one = 'two;")
        .with("two.mm1", "import \"a.mm0\"; theorem two = 'one;")
        .with("a.mm1", "import \"one.mm1\"; import \"two.mm1\";");
    for line in ["compile a.mm1", "compile a.mm1 a.mmb"] {
        let report = folder.run(line);
        assert!(report.contains("one -> two -> one") && report.ends_with("exit 1\n"), "{report}");
    }
}

#[test]
fn a_function_takes_its_equations_from_the_spec() {
    let spec = "import \"mm0:peano\";
        def total (l: nat): nat;
        theorem total_nil: $ total nil = 0 $;
        theorem total_cons (l a: nat): $ total (a :: l) = a + total l $;
        theorem total_append (l m: nat): $ total (l ++ m) = total l + total m $;";
    let source = "import \"mm0:library\"; import \"a.mm0\";
        do (define-function (total l) [total_nil] [total_cons]);
        theorem total_append = (by (induction l list) auto);";
    Folder::new().with("a.mm0", spec).with("a.mm1", source).succeed("compile -W a.mm1 a.mmb --spec a.mm0");
}

#[test]
fn a_rename_reaches_the_spec() {
    let mut editor = Editor::start(with(WHOLE));
    editor.open("a.mm1");
    let mut params = editor.params("a.mm1", "theorem |under");
    params["newName"] = "below".into();
    let edits = editor.request("textDocument/rename", params);
    let counts = ["a.mm0", "a.mm1"].map(|name| edits["changes"][editor.uri(name)].as_array().map(Vec::len));
    assert_eq!(counts, [Some(1); 2], "{edits}");
}
