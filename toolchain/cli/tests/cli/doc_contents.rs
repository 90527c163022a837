//! The lists and the contents that `mm0 doc` writes.

use crate::doc::{LOGIC, between};
use crate::folder::Folder;
use expect_test::expect;

/// The names in one part of a list.
fn listed(folder: &Folder, file: &str) -> Vec<String> {
    let page = folder.text(&format!("doc/{file}"));
    page.split("<article").skip(1).map(|row| between(between(row, "<b>", "</b>"), ">", "<").into()).collect()
}

#[test]
fn each_kind_has_a_list_that_no_name_can_replace() {
    let more = "local def axioms (p: wff): wff = $ p $; theorem list: $ p -> p $ = 'identity;";
    let folder = Folder::new().with("a.mm1", format!("{LOGIC}{more}"));
    folder.succeed("doc a.mm1");
    let show = |list| format!("{list}: {}\n", listed(&folder, &format!("pages/{list}.1.html")).join(" "));
    expect![[r#"
        terms: wff imp not
        axioms: weaken distribute contrapose mp
        defs: or
        theorems: identity explosion excluded_middle
        local-defs: axioms
    "#]]
    .assert_eq(&["terms", "axioms", "defs", "theorems", "local-defs"].map(show).concat());
    assert_eq!(listed(&folder, "index.html").last().unwrap(), "list");
    assert!(folder.text("doc/pages/axioms.html").contains("local def"));
}

#[test]
fn long_lists_are_in_parts_and_the_longest_have_no_statements() {
    let axioms: String = (0..251).map(|number| format!("axiom a{number}: $ t $;\n")).collect();
    let theorems: String =
        (0..5001).map(|number| format!("--| It holds. Surely.\ntheorem t{number}: $ t $;\n")).collect();
    let folder = Folder::new().with("a.mm0", format!("provable sort s; term t: s;\n{axioms}{theorems}"));
    folder.succeed("doc a.mm0");
    assert_eq!(listed(&folder, "pages/axioms.1.html").len(), 250);
    assert_eq!(listed(&folder, "pages/axioms.2.html"), ["a250"]);
    assert_eq!(listed(&folder, "pages/list.22.html"), ["t4997", "t4998", "t4999", "t5000"]);
    let last = folder.text("doc/pages/theorems.21.html");
    assert!(last.contains("t5000</a> <div><p>It holds.</p>") && !last.contains('⊢'), "{last}");
}

/// The table of contents, with a dash for each level.
fn contents(folder: &Folder) -> String {
    let page = folder.text("doc/index.html");
    let mut depth = 0;
    let mut shown = String::new();
    for piece in between(&page, "<nav class=\"contents\">", "</nav>").split('<').skip(1) {
        let (tag, text) = piece.split_once('>').unwrap();
        match tag.split(' ').next().unwrap() {
            "ul" => depth += 1,
            "/ul" => depth -= 1,
            "li" | "summary" => shown += &format!("\n{}", "- ".repeat(depth)),
            _ => {}
        }
        shown += text.trim_end_matches('\n');
    }
    format!("{}\n", shown.trim())
}

const HEADED: &str = r#"-- What the file is about. And more.

provable sort s; term t: s;

-- PART ONE: CAPITALS
--
-- What the part is about.
axiom a1: $ t $;

-- A line on `its` own

axiom a2: $ t $;

-- A whole sentence on its own is a remark.

-- TODO

-- Attached
axiom a3: $ t $;

-- AXIOM OLD: $ T $;

-- -- Commented out twice

do {
-- # In brackets
(def text "(\"
-- # In a string
") };
--| # In a doc comment
axiom a4: $ t $;
-----------
-- Boxed --
-----------
axiom a5: $ t $;

-- Underlined
-- ==========
axiom a6: $ t $;

-- === Between rules ===
axiom a7: $ t $;
-- # Empty
-- # Markdown <b>
-- ## Inner
axiom a8: $ t $;
import "middle.mm1";
axiom a9: $ t $;
"#;

#[test]
fn contents_follow_files_and_headings() {
    let folder = Folder::new().with("a.mm1", HEADED).with("middle.mm1", "-- Copyright Someone\nsort other;");
    folder.succeed("doc a.mm1");
    expect![[r#"
        - middle.mm1 1
        - a.mm1 11 What the file is about.
        - - PART ONE: CAPITALS 4
        - - - A line on its own 3
        - - Boxed 1
        - - Underlined 1
        - - Between rules 1
        - - Markdown &lt;b&gt; 2
        - - - Inner 2
    "#]]
    .assert_eq(&contents(&folder));
    assert_eq!(listed(&folder, "index.html").join(" "), "other s t a1 a2 a3 a4 a5 a6 a7 a8 a9");
    assert!(folder.text("doc/pages/axioms.1.html").contains("<p>What the part is about.</p>"));
    folder.succeed("doc a.mm1 --only a6");
    expect![[r#"
        - middle.mm1 1
        - a.mm1 3 What the file is about.
        - - Underlined 1
    "#]]
    .assert_eq(&contents(&folder));
}

#[test]
fn many_files_are_grouped_by_folder() {
    let mut folder = Folder::new();
    let mut imports = String::new();
    for number in 0..42 {
        let name = format!("{}/f{number}.mm0", ["even", "odd"][number % 2]);
        imports += &format!("import \"{name}\";");
        folder = folder.with(&name, format!("sort s{number};"));
    }
    let folder = folder.with("a.mm0", imports + "sort last;");
    folder.succeed("doc a.mm0");
    let contents = contents(&folder);
    let folders: Vec<_> = contents.lines().filter(|line| !line.starts_with('-')).collect();
    assert_eq!(folders, ["even/ 21", "odd/ 21", "./ 1"]);
    assert!(contents.starts_with("even/ 21\n- even/f0.mm0 1\n- even/f2.mm0 1\n"), "{contents}");
}

#[test]
fn without_a_source_the_contents_go_by_terms() {
    let topic = |(name, count)| {
        let axioms: String = (0..count).map(|number| format!("axiom {name}{number}: $ {name} $;")).collect();
        format!("term {name}: s; {axioms}")
    };
    let topics = [("red", 50), ("green", 5), ("blue", 60), ("grey", 300)].map(topic).concat();
    let folder = Folder::new().with("a.mm1", format!("provable sort s; {topics}"));
    folder.succeed("compile a.mm1 a.mmb");
    folder.succeed("doc a.mmb");
    expect![[r#"
        - red 52
        - green, blue 67
        - grey 250
        - from grey249 51
    "#]]
    .assert_eq(&contents(&folder));
}

#[test]
fn what_lisp_declares_is_listed_where_it_ran() {
    let tools = "provable sort s; term t: s;
        do (def (derive name) (add-thm! (string->atom (string-append name \"_too\")) () () '(t)));";
    let own = "import \"tools.mm1\";\naxiom first: $ t $;\ndo (derive 'first);\naxiom last: $ t $;";
    let folder = Folder::new().with("tools.mm1", tools).with("a.mm1", own);
    folder.succeed("doc a.mm1");
    assert_eq!(listed(&folder, "pages/axioms.1.html"), ["first", "first_too", "last"]);
    assert_eq!(contents(&folder), "- tools.mm1 2\n- a.mm1 3\n");
}
