//! `mm0 doc`. A browser drives the pages in `tests/browser`.

use crate::folder::Folder;
use expect_test::expect;
use std::collections::HashMap;
use std::fs;

pub const LOGIC: &str = include_str!("../../../../tests/examples/logic.mm1");

/// The words of a page's main part.
fn words(page: &str) -> String {
    let main = page.split_once("<main>").unwrap().1.split_once("</main>").unwrap().0;
    let main = ["<tr", "<h2", "<h1", "<dt", "<details"]
        .iter()
        .fold(main.replace('\n', " "), |text, tag| text.replace(tag, &format!("\n{tag}")));
    let main = ["<td", "<th", "<dd", "<div", "<p"].iter().fold(main, |text, tag| text.replace(tag, &format!(" {tag}")));
    let text: String = main.split('<').map(|piece| piece.split_once('>').map_or(piece, |parts| parts.1)).collect();
    text.replace("&gt;", ">").lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ") + "\n").collect()
}

#[test]
fn a_theorem_has_its_steps_axioms_and_users() {
    let more = "do (def axiom-sets (atom-map! '[positive (\"No negation.\" weaken distribute mp)]));
        theorem gap: $ p $ = ':sorry; theorem late: $ ~(p \\/ ~p) -> q $ = '(mp (mp weaken gap) (! excluded_middle p));";
    let folder = Folder::new().with("a.mm1", format!("{LOGIC}{more}"));
    folder.check(
        "doc a.mm1",
        expect![[r#"
        warning: gap: the proof uses Sorry
         --> a.mm1
              step: 2 (Sorry)
          unproved: p
        written: doc/index.html
        exit 0
    "#]],
    );
    let pages = ["excluded_middle", "late", "or"].map(|name| words(&folder.text(&format!("doc/pages/{name}.html"))));
    expect![[r#"
        ← orIn the listgap →
        theorem excluded_middle Source: a.mm1:27 (p: wff)
        ⊢ p \/ ~p
        Proof
        Step By Statement
        1 identity ~p -> ~p
        2 unfold or 1 p \/ ~p
        Rests on
        positive No negation. weaken distribute mp
        Used by late

        ← gapIn the list
        local theorem late Source: a.mm1:29 (p q: wff)
        ⊢ ~(p \/ ~p) -> q
        Proof
        Step By Statement
        1 weaken (~(p \/ ~p) -> q) -> p \/ ~p -> ~(p \/ ~p) -> q
        2 gap ~(p \/ ~p) -> q
        3 mp 1 2 p \/ ~p -> ~(p \/ ~p) -> q
        4 excluded_middle p \/ ~p
        5 mp 3 4 ~(p \/ ~p) -> q
        Rests on Sorry in: gap
        positive No negation. weaken distribute mp

        ← explosionIn the listexcluded_middle →
        def or Source: a.mm1:25 (p q: wff): wff
        written p \/ q precedence 30, to the left
        means ~p -> q
        Used by excluded_middle late
    "#]]
    .assert_eq(&pages.join("\n"));
}

#[test]
fn proofs_take_the_names_notation_and_comments_of_their_spec() {
    let folder = Folder::example();
    folder.succeed("compile --strip a.mmb a.mmb");
    folder.succeed("doc a.mmb site");
    expect![[r#"
        ← identityIn the listor →
        theorem explosion Source: a.mm0:17 A contradiction implies anything. (p q: wff)
        ⊢ ~p -> p -> q
        Proof
        Step By Statement
        1 weaken ((~q -> ~p) -> p -> q) -> ~p -> (~q -> ~p) -> p -> q
        2 contrapose (~q -> ~p) -> p -> q
        3 mp 1 2 ~p -> (~q -> ~p) -> p -> q
        4 weaken ~p -> ~q -> ~p
        5 T4 3 4 ~p -> p -> q
        Rests on weaken distribute contrapose mp
    "#]]
    .assert_eq(&words(&folder.text("site/pages/explosion.html")));
}

#[test]
fn every_link_leads_to_a_page() {
    let many: String = (0..600)
        .map(|number| format!("\n-- # Part {number}\n--| See `t0`.\npub theorem t{number}: $ p -> p $ = 'identity;"))
        .collect();
    let folder = Folder::new().with("a.mm1", format!("{LOGIC}{many}"));
    folder.succeed("doc a.mm1");
    let site = folder.0.path().join("doc");
    let pages =
        fs::read_dir(site.join("pages")).unwrap().map(|entry| entry.unwrap().path()).chain([site.join("index.html")]);
    let mut links = 0;
    let mut texts = HashMap::new();
    for page in pages.filter(|path| path.extension() == Some("html".as_ref())) {
        let text = fs::read_to_string(&page).unwrap();
        for address in text.split(" href=\"").skip(2).map(|rest| rest.split('"').next().unwrap()) {
            let (file, anchor) = address.split_once('#').unwrap_or((address, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            assert!(target.is_file(), "{address} in {page:?}");
            let target = texts.entry(target).or_insert_with_key(|target| fs::read_to_string(target).unwrap());
            assert!(anchor.is_empty() || target.contains(&format!(" id=\"{anchor}\"")), "{address} in {page:?}");
            links += 1;
        }
    }
    assert!(links > 6000);
}

#[test]
fn only_its_own_files_are_replaced_and_only_by_a_whole_site() {
    let folder = Folder::new().with("a.mm1", "sort old;").with("b.mm1", "sort new;").with("c.mm1", "term t: none;");
    let folder = folder.with("doc/CNAME", "mine").with("home/index.html", "mine");
    let exists = |name: &str| folder.0.path().join(name).exists();
    folder.succeed("doc a.mm1");
    assert!(
        folder.run("doc c.mm1").ends_with("c.mm1 has errors, so nothing was written\nexit 1\n")
            && exists("doc/pages/old.html")
    );
    folder.succeed("doc b.mm1");
    assert_eq!(["doc/pages/old.html", "doc/pages/new.html", "doc/CNAME"].map(exists), [false, true, true]);
    assert_eq!(fs::read_dir(folder.0.path().join("doc")).unwrap().count(), 3);
    folder.check(
        "doc a.mm1 home",
        expect![[r#"
        error: home/index.html is not from this command, and would be overwritten
          help: name another folder
        exit 2
    "#]],
    );
    assert_eq!(folder.text("home/index.html"), "mine");
}

#[test]
fn proofs_that_do_not_fit_their_spec_get_no_site() {
    let folder = Folder::example();
    let folder = Folder::example().with("a.mm0", folder.text("a.mm0").replace("$ p -> p $", "$ p $"));
    assert!(folder.run("doc a.mmb").ends_with("exit 1\n"));
    folder.check(
        "to-hol a.mm0",
        expect![[r#"
        error: a spec has no proofs; name its .mmb, .mmu or .mm1 file
         --> a.mm0
        exit 2
    "#]],
    );
    assert_eq!(folder.names(), ["a.mm0", "a.mmb", "a.mmu"]);
}

const TWO_THEOREMS: &str = "import \"sub folder/logic.mm1\";
theorem wanted: $ t $ = '(same fact);
theorem other: $ t $ = 'fact;";

fn two_theorems() -> Folder {
    let logic = "provable sort s; term unused: s; term t: s; notation t = ($T.$:max);
        axiom fact: $ t $; axiom same (p: s): $ p $ > $ p $;";
    Folder::new().with("a.mm1", TWO_THEOREMS).with("sub folder/logic.mm1", logic)
}

#[test]
fn only_keeps_what_is_needed() {
    let folder = two_theorems();
    folder.succeed("doc a.mm1 --only wanted");
    let exists = |name: &str| folder.0.path().join(format!("doc/pages/{name}.html")).exists();
    assert_eq!(["wanted", "same", "t", "other", "unused"].map(exists), [true, true, true, false, false]);
    assert!(folder.text("doc/pages/wanted.html").contains("<a href=\"t.html\">T.</a>"));
    assert!(folder.run("doc a.mm1 --only missing").ends_with("exit 2\n"));
}

#[test]
fn a_proof_can_start_with_its_conclusion() {
    let folder = two_theorems();
    for (order, steps) in [("post", ["fact", "same"]), ("pre", ["same", "fact"])] {
        folder.succeed(&format!("doc a.mm1 --order {order}"));
        let page = folder.text("doc/pages/wanted.html");
        for (number, step) in (1..).zip(steps) {
            assert!(page.contains(&format!("<th>{number}</th><td><a href=\"{step}.html\">")), "{page}");
        }
    }
}

#[test]
fn declarations_link_to_their_sources() {
    let folder = two_theorems();
    folder.succeed("doc a.mm1 --src https://example.org/tree/");
    assert!(folder.text("doc/pages/other.html").contains("\"https://example.org/tree/a.mm1#L3\""));
    assert!(folder.text("doc/pages/fact.html").contains("\"https://example.org/tree/sub%20folder/logic.mm1#L2\""));
    assert!(source_pages(&folder).is_empty());
    folder.succeed("doc a.mm1 --src -");
    assert!(!folder.text("doc/pages/other.html").contains("Source"));
    assert!(source_pages(&folder).is_empty());
    folder.succeed("doc a.mm1");
    assert_eq!(source_link(&folder, "fact"), ["source.sub_folder_logic_mm1.1.html#L2", "sub folder/logic.mm1:2"]);
    let line = "<li id=\"L3\">theorem <a href=\"other.html\">other</a>: <code>$ t $</code> = 'fact;\n</li>";
    assert!(folder.text("doc/pages/source.a_mm1.1.html").contains(line));
}

fn source_pages(folder: &Folder) -> Vec<String> {
    let files = fs::read_dir(folder.0.path().join("doc/pages")).unwrap();
    let names = files.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    names.filter(|name| name.starts_with("source.")).collect()
}

pub fn between<'a>(text: &'a str, start: &str, end: &str) -> &'a str {
    text.split_once(start).unwrap().1.split_once(end).unwrap().0
}

/// Its address and its text.
fn source_link(folder: &Folder, name: &str) -> [String; 2] {
    let page = folder.text(&format!("doc/pages/{name}.html"));
    let (address, text) = between(&page, "Source: <a href=\"", "</a>").split_once("\">").unwrap();
    [address.into(), text.into()]
}

#[test]
fn proofs_link_to_their_spec_and_its_imports() {
    let folder = Folder::example();
    let spec = folder.text("a.mm0");
    let (start, rest) = spec.split_at(spec.find("axiom weaken").unwrap());
    let padding = "\n".repeat(5000);
    let folder =
        folder.with("base/start.mm0", start).with("a.mm0", format!("import \"base/start.mm0\";{padding}{rest}"));
    folder.succeed("doc a.mmb");
    assert_eq!(source_link(&folder, "weaken"), ["source.a_mm0.2.html#L5001", "a.mm0:5001"]);
    assert!(folder.text("doc/pages/source.a_mm0.2.html").contains("<li id=\"L5001\">axiom <a href=\"weaken.html\">"));
    assert!(source_link(&folder, "imp")[1].starts_with("base/start.mm0:"));
    assert!(!folder.text("doc/pages/mp_under.html").contains("Source"));
    folder.succeed("doc a.mmb --src https://example.org");
    assert_eq!(source_link(&folder, "weaken")[0], "https://example.org/a.mm0#L5001");

    fs::remove_file(folder.0.path().join("a.mm0")).unwrap();
    folder.succeed("doc a.mmb");
    assert!(source_pages(&folder).is_empty());
    assert!(folder.run("doc a.mmb --src https://example.org").ends_with("exit 2\n"));
}

#[test]
fn no_page_names_a_folder_of_the_machine() {
    let elsewhere = Folder::new().with("far.mm0", "import \"mm0:peano\";\nterm far: nat;");
    let far = elsewhere.0.path().join("far.mm0");
    let folder = Folder::new().with("in/a.mm0", "import \"../up/../near.mm0\";").with("up/empty", "");
    let folder = folder.with("near.mm0", format!("import {far:?};\nterm near: nat;"));
    let input = folder.0.path().join("in/a.mm0");
    folder.succeed(&format!("doc {} --src https://example.org/in", input.display()));
    assert_eq!(source_link(&folder, "near"), ["https://example.org/in/../near.mm0#L2", "../near.mm0:2"]);
    assert_eq!(source_link(&folder, "far"), ["source.far_mm0.1.html#L2", "far.mm0:2"]);
    assert!(source_link(&folder, "nat")[1].starts_with("mm0:spec/peano.mm0:"));
    for entry in fs::read_dir(folder.0.path().join("doc/pages")).unwrap() {
        let page = fs::read_to_string(entry.unwrap().path()).unwrap();
        for secret in [&folder, &elsewhere] {
            assert!(!page.contains(secret.0.path().file_name().unwrap().to_str().unwrap()), "{page}");
        }
    }
}

#[test]
fn long_formulas_are_boxed_by_their_trees() {
    let syntax = "delimiter $ ( [ $ $ ) ] , $; provable sort s;
        term imp (p q: s): s; infixr imp: $->$ prec 20;
        term and (p q: s): s; infixl and: $&$ prec 30;
        term pair (p q: s): s; notation pair (p q: s): s = ($[$:max) p ($,$:0) q ($]$:0);
        term if (p q r: s): s; term something: s;";
    let formulas = ["S -> S", "S & S & S -> S -> (S -> S) & S", "[S & S & S, [S, S]]", "if S S (if S S (if S S S))"];
    let axiom =
        |(number, formula): (usize, &&str)| format!("axiom a{number}: $ {} $;", formula.replace('S', "something"));
    let axioms: String = formulas.iter().enumerate().map(axiom).collect();
    let folder = Folder::new().with("a.mm0", format!("{syntax}{axioms}"));
    folder.succeed("doc a.mm0");
    let boxes = |number| {
        let page = folder.text(&format!("doc/pages/a{number}.html"));
        let formula = between(&page, "<code class=\"formulas\">", "</code>");
        let braced = formula.replace("<span", "{<span").replace("</span>", "}");
        let text: String =
            braced.split('<').map(|piece| piece.split_once('>').map_or(piece, |parts| parts.1)).collect();
        text.replace("something", "S").replace("&gt;", ">").replace("&amp;", "&") + "\n"
    };
    expect![[r#"
        {S -> S}
        {{{S} {& S} {& S}} {-> S} {{{-> (S} {-> S)}} {& S}}}
        {{{[S} {& S} {& S,}} {[S, S]]}}
        {{if S S} {(if S S} {{(if S} {S} {S))}}}
    "#]]
    .assert_eq(&(0..formulas.len()).map(boxes).collect::<String>());
}

#[test]
fn a_page_is_opened_in_the_browser() {
    let folder = two_theorems();
    for (flags, page) in [(&["--open"][..], "doc/index.html\n"), (&["--open-to", "other"], "doc/pages/other.html\n")] {
        let browser = folder.0.path().join("browser");
        std::fs::write(&browser, "#!/bin/sh\necho \"$1\" >asked && mv asked opened\n").unwrap();
        std::fs::set_permissions(&browser, std::os::unix::fs::PermissionsExt::from_mode(0o755)).unwrap();
        let mut command = folder.command(&[&["-q", "doc", "a.mm1"], flags].concat());
        assert!(command.env("BROWSER", &browser).status().unwrap().success());
        // The browser runs on after the command has ended.
        let opened = folder.0.path().join("opened");
        while !opened.exists() {
            std::thread::yield_now();
        }
        assert_eq!(folder.text("opened"), page);
        std::fs::remove_file(opened).unwrap();
    }
}

#[test]
fn a_spec_alone_has_pages() {
    let spec = "provable sort s; def open: s;\n--| It is *claimed*.\ntheorem claim: $ open $;";
    let folder = Folder::new().with("a.mm0", spec).with("wrong.mm0", "term t: s;");
    folder.succeed("doc a.mm0");
    let page = folder.text("doc/pages/claim.html");
    assert!(page.contains("<em>claimed</em>") && !page.contains("Proof"), "{page}");
    assert!(folder.run("doc wrong.mm0").ends_with("exit 1\n"));
}
