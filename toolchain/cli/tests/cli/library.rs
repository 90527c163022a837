//! The library that comes with `mm0`, from a folder that has nothing else.

use crate::editor::Editor;
use crate::folder::Folder;
use expect_test::expect;

const IMPORT: &str = "import \"mm0:library\";\n";

#[test]
fn the_tutorial_goes_on_to_tactics_and_its_spec_stands_alone() {
    let blocks = include_str!("../../../../docs/tutorial.md").split("```");
    let source: String = blocks.filter_map(|block| block.strip_prefix("mm1 sums\n")).collect();
    assert!(source.starts_with(IMPORT));
    let folder = Folder::new().with("sums.mm1", source);
    folder.succeed("compile sums.mm1 sums.mmb --emit-spec sums.mm0");
    let spec = folder.text("sums.mm0");
    assert!(spec.contains("theorem odd_sum") && !spec.contains("import \"") && !spec.contains("_std_"));
    folder.succeed("verify sums.mmb");
}

#[test]
fn the_specs_come_with_their_proofs() {
    let mut folder = Folder::new();
    for name in ["library", "peano", "x86", "mm0"] {
        let import = format!("import \"mm0:{name}\";");
        folder = folder.with("a.mm0", &import).with("a.mm1", &import);
        folder.succeed("compile a.mm1 --spec a.mm0");
    }
    folder.succeed("join a.mm0 whole.mm0");
    assert!(folder.text("whole.mm0").contains("def Valid"));
}

#[test]
fn an_unknown_name_gets_the_list_and_a_file_of_that_name_comes_first() {
    let folder = Folder::new().with("a.mm1", "import \"mm0:libary\";");
    let report = folder.run("compile a.mm1");
    assert!(report.contains("mm0:libary does not come with this program") && report.contains("mm0:x86"), "{report}");
    folder.with("a.mm1", IMPORT.to_owned() + "term t: own;").with("mm0:library", "sort own;").succeed("compile a.mm1");
}

#[test]
fn search_hides_what_is_generated_and_reads_numerals() {
    let folder = Folder::new().with("a.mm1", IMPORT);
    let names = folder.run("search a.mm1 band");
    assert!(names.contains("theorem band_assoc ") && !names.contains("theorem _"), "{names}");
    let shapes = folder.run_with(&["search", "a.mm1", "_ < 256"], b"");
    assert!(shapes.contains("is_string (a :: s) <-> a < 256 /\\ is_string s"), "{shapes}");
    assert!(folder.run("search a.mm1 256").contains("from_bytes_lt"));
}

const SCRIPT: &str = "\
do (define-function (double n) [double_zero $ double 0 = 0 $] [double_succ $ double (n + 1) = double n + 2 $]);
theorem t: $ p -> q -> double a = a + a /\\ q $ =
(by  (intro hyp)  (intro other) split
  (case () (induction a) auto  )
  (case () (have again $ p $ (apply hyp))   ));
theorem next: $ true $ = (by);
";

fn editing() -> Editor {
    let mut editor = Editor::start(Folder::new().with("a.mm1", IMPORT.to_owned() + SCRIPT));
    editor.open("a.mm1");
    editor
}

fn hover(editor: &mut Editor, marked: &str) -> String {
    let answer = editor.about("hover", "a.mm1", marked);
    let lines = answer["contents"]["value"].as_str().unwrap_or("nothing").lines();
    let lines: Vec<_> = lines.filter(|line| !line.is_empty() && !line.starts_with("```")).collect();
    format!("{marked:?}: {}\n", lines.join(" / "))
}

#[test]
fn hover_follows_the_cursor_through_a_script() {
    let mut editor = editing();
    let places = [
        "(by | (intro",
        "hyp) | (intro",
        "spl|it",
        "auto | )",
        "(apply h|yp",
        "hyp))  | )",
        "-> dou|ble a",
        "(have aga|in",
    ];
    let mut all = places.map(|marked| hover(&mut editor, marked)).concat();
    for (old, new, marked) in [
        ("hyp))   ));", "hyp)) (clear other) \n", "(clear other) |"),
        ("(clear other) \n", "(clear other) (have more $ p /\\ \n", "$ p /\\ |"),
        ("$ p /\\ \n", "$ p /\\ $)));", "(clear other)| (have"),
    ] {
        editor.replace("a.mm1", old, new);
        all += &hover(&mut editor, marked);
        assert_eq!(editor.diagnostics("a.mm1").lines().count(), 1, "{new}");
    }
    expect![[r#"
        "(by | (intro": **Goal** / |- p -> q -> double a = a + a /\ q
        "hyp) | (intro": **Goal** / hyp: p / |- q -> double a = a + a /\ q
        "spl|it": split / Leaves each part of `/\`, or each direction of `<->` / **Goal** / hyp: p / other: q / |- double a = a + a /\ q
        "auto | )": **Goal** / no goals
        "(apply h|yp": (hyp: $ p $) / **Goal** / hyp: p / other: q / |- p
        "hyp))  | )": **Goal** / hyp: p / other: q / again: p / |- q
        "-> dou|ble a": local def double (n: nat): nat; / theorem double_zero: $ double 0 = 0 $; / theorem double_succ (n: nat): $ double (n + 1) = double n + 2 $;
        "(have aga|in": **Goal** / hyp: p / other: q / |- q
        "(clear other) |": **Goal** / hyp: p / again: p / |- q
        "$ p /\\ |": **Goal** / hyp: p / again: p / |- q
        "(clear other)| (have": **Goal** / hyp: p / again: p / |- q
    "#]].assert_eq(&all);
}

#[test]
fn completion_offers_tactics_and_facts() {
    let mut editor = editing();
    let mut first = |old, new, marked| {
        editor.replace("a.mm1", old, new);
        editor.about("completion", "a.mm1", marked)["items"][0]["label"].as_str().unwrap().to_owned()
    };
    assert_eq!(first("hyp))   ));", "hyp)) ome", "ome|"), "omega");
    assert_eq!(first(" ome\n", " (rewr\n", "(rewr|"), "rewrite");
    assert_eq!(first("(rewr\n", "(apply ag\n", "(apply ag|"), "again");
}

#[test]
fn definitions_are_found_in_the_library() {
    let mut editor = editing();
    for (marked, line) in [("$ tr|ue $", "def true:"), ("mm0:lib|rary", "-- All of the library")] {
        let location = editor.about("definition", "a.mm1", marked);
        let text = std::fs::read_to_string(location["uri"].as_str().unwrap().strip_prefix("file://").unwrap()).unwrap();
        let number = location["range"]["start"]["line"].as_u64().unwrap();
        assert!(text.lines().nth(number as usize).unwrap().starts_with(line), "{location}");
    }
    assert_eq!(editor.about("prepareRename", "a.mm1", "$ tr|ue $")["message"], "true comes with mm0");
    editor.request("shutdown", serde_json::Value::Null);
    editor.notify("exit", serde_json::Value::Null);
    assert!(editor.server.wait().unwrap().success());
}
