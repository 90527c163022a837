use crate::folder::Folder;
use crate::mm1::PREDICATES;
use expect_test::expect;
use std::fs;

const TABLE: &str = "import \"../base.mm1\";
do {
  (def table (atom-map!)) (set-merge-strategy table merge-map)
  (def (annotate value name) (insert! table name value))
  (def big {2 ^ 80})
  (def count (let ([n (ref! 0)]) (letrec ([(step) (set! n {n + 1}) (get! n)]) step)))
  (def circle (let ([r (ref!)]) (set! r (list 1 r)) r))
  (def left-of @ match-fn [$ ,a -> _ $ a])
  (def (broken) (hd 1))
};";

/// `left` and `right` number their declarations alike, so one of them is renumbered.
fn diamond() -> Folder {
    let side = |name: &str| {
        format!(
            "import \"lib/table.mm1\"; sort {name}; term is_{name} {{x: {name}}}: wff; prefix is_{name}: $?{name}$ prec 60;
             def some_{name} (p: wff) = $ p -> p $; @'{name} theorem {name}_holds {{x: {name}}}: $ ?{name} x -> one = one $ = '(mp weaken refl);
             theorem _: $ one = one $ = 'refl; do (print '{name});"
        )
    };
    let top = "import \"left.mm1\"; term between: wff; import \"right.mm1\";
        pub theorem both {y: right}: $ ?right y -> one = one $ = 'right_holds;
        do { (list (lookup table 'left_holds) (lookup table 'right_holds)) (list big (count) (count) (hd (nth 1 circle)))
             (left-of $ a -> b $) ((nth 6 (get-decl 'right_holds))) };";
    let folder = Folder::new().with("base.mm1", PREDICATES).with("lib/table.mm1", TABLE);
    folder.with("left.mm1", side("left")).with("right.mm1", side("right")).with("top.mm1", top)
}

fn headings(report: &str) -> String {
    report.lines().filter(|line| !line.contains(" | ") && !line.ends_with(" |")).flat_map(|line| [line, "\n"]).collect()
}

fn entries(folder: &Folder) -> Vec<std::path::PathBuf> {
    fs::read_dir(&folder.1).unwrap().map(|entry| entry.unwrap().path()).collect()
}

#[test]
fn a_diamond_is_the_same_from_cold_from_the_cache_and_on_one_thread() {
    let folder = diamond();
    let cold = folder.run("compile --no-cache -j 1 top.mm1 cold.mmb");
    assert!(entries(&folder).is_empty());
    expect![[r#"
        info: left
         --> left.mm1:3:51
        info: right
         --> right.mm1:3:51
        info: (left right)
         --> top.mm1:3:14
        info: (1208925819614629174706176 1 2 1)
         --> top.mm1:3:76
        info: a
         --> top.mm1:4:14
        info: (() (mp (eq (one) (one)) (imp (is_right x) (eq (one) (one))) (weaken (eq (one) (one)) (is_right x)) (refl (one))))
         --> top.mm1:4:35
        exit 0
    "#]].assert_eq(&headings(&cold));
    for _ in 0..2 {
        assert_eq!(folder.run("compile -j 3 top.mm1 warm.mmb"), cold);
        assert_eq!((folder.bytes("warm.mmb"), entries(&folder).len()), (folder.bytes("cold.mmb"), 4));
    }
}

#[test]
fn cached_entries_are_used_and_damaged_ones_are_rebuilt() {
    use std::os::unix::fs::MetadataExt;
    let folder = diamond();
    let cold = folder.run("compile top.mm1 cold.mmb");
    let paths = entries(&folder);
    let inodes = || paths.iter().map(|path| fs::metadata(path).unwrap().ino()).collect::<Vec<_>>();
    let (before, whole) = (inodes(), paths.iter().map(|path| fs::read(path).unwrap()).collect::<Vec<_>>());
    folder.run("compile top.mm1");
    assert_eq!(inodes(), before);

    let flipped = whole[0].iter().enumerate().map(|(index, byte)| byte ^ u8::from(index == 60)).collect();
    for (path, damaged) in paths.iter().zip([flipped, whole[1][..40].to_vec(), Vec::new(), whole[0].clone()]) {
        fs::write(path, damaged).unwrap();
    }
    assert_eq!(folder.run("compile top.mm1 warm.mmb"), cold);
    assert_eq!(folder.bytes("warm.mmb"), folder.bytes("cold.mmb"));
    assert_eq!(paths.iter().map(|path| fs::read(path).unwrap()).collect::<Vec<_>>(), whole);
}

#[test]
fn a_change_to_a_deep_import_or_to_a_flag_is_seen() {
    let folder = diamond().with("base.mm1", format!("{PREDICATES} theorem wrong: $ p $ = 'refl;"));
    assert!(folder.run("compile -n top.mm1").ends_with("exit 0\n"));
    assert!(folder.run("compile top.mm1").ends_with("exit 1\n"));
    let folder = folder.with("base.mm1", PREDICATES);
    assert!(folder.run("compile top.mm1").ends_with("exit 0\n"));
    let folder = folder.with("base.mm1", PREDICATES.replace("refl", "same"));
    assert!(folder.run("compile top.mm1").contains("no theorem or hypothesis is named refl"));
}

#[test]
fn a_cache_that_cannot_be_written_is_done_without() {
    let folder = diamond();
    assert!(
        folder.command(&["compile", "top.mm1"]).env("MM0_CACHE_DIR", "top.mm1/x").output().unwrap().status.success()
    );
}

#[test]
fn errors_name_the_imported_files() {
    let folder = diamond()
        .with("twin.mm1", "import \"base.mm1\"; term is_left: wff; prefix is_left: $?left$ prec 60;")
        .with("blind.mm1", "axiom a: $ is_left x $;")
        .with("loop.mm1", "import \"a.mm1\";")
        .with("bad.mmb", "MM0B")
        .with("a.mm1", "import \"left.mm1\"; import \"twin.mm1\"; import \"blind.mm1\"; import \"loop.mm1\";\nimport \"bad.mmb\"; do (broken);\n-- import \"missing.mm1\";");
    expect![[r#"
        info: left
         --> left.mm1:3:51
        error: is_left is declared twice
         --> a.mm1:1:20
          at: left.mm1:1:41
              twin.mm1:1:25
        error: the token ?left already has a notation
         --> a.mm1:1:20
        error: a: no term or variable is named is_left
         --> blind.mm1:1:12
        error: the imports form a cycle
         --> loop.mm1:1:1
          cycle: a.mm1 -> loop.mm1 -> a.mm1
        error: the proof file is truncated, or points past its end
         --> bad.mmb
          offset: 0
        error: expected a pair
         --> lib/table.mm1:9:17
                found: 1
          called from: a.mm1:2:22
        error: a.mm1 has errors, so nothing was written
        exit 1
    "#]]
    .assert_eq(&headings(&folder.run("compile a.mm1")));
}

#[test]
fn proof_files_and_specs_can_be_imported() {
    let theorem = "pub theorem again (p: wff): $ imp p p $ = 'identity;";
    let mut folder = Folder::example();
    for (import, rest) in [("a.mmb", "axiom noted: $ ~p -> p $;"), ("a.mmu", ""), ("a.mm0", "do $ ~p $;")] {
        folder = folder.with("b.mm1", format!("import \"{import}\"; {theorem} {rest}"));
        let report = folder.run("compile b.mm1 b.mmb --emit-spec b.mm0");
        assert!(report.ends_with("exit 0\n") && report.contains("Sorry") == (import == "a.mm0"), "{report}");
        assert!(folder.run("verify b.mmb").ends_with(if import == "a.mm0" { "exit 3\n" } else { "exit 0\n" }));
    }
}

#[test]
fn imports_together_have_at_most_128_sorts() {
    let sorts = |stem| (0..65).map(|number| format!("sort {stem}{number};")).collect::<String>();
    let folder = Folder::new().with("s.mm1", sorts("s")).with("t.mm1", sorts("t"));
    let output = folder.with("a.mm1", "import \"s.mm1\";\nimport \"t.mm1\";").run("compile a.mm1");
    assert!(
        output.contains("with this import there are more than 128 sorts") && output.contains("a.mm1:2:1"),
        "{output}"
    );
}

/// A file takes over the session of one that it imports, unless that was cached.
#[test]
fn a_chain_gives_the_same_however_much_of_it_is_cached() {
    let link = |number: usize| {
        let before = number - 1;
        let base = ["", "import \"base.mm1\";", "import \"side.mm1\";"][number % 3];
        format!(
            "{base} import \"{before}.mm1\"; do {{ (def count {{count + 1}}) (set-timeout 0) (print count) }};
            def d{number}: s = $ d{before} $; prefix d{number}: $#{number}$ prec max;
            pub theorem t{number}: $ #{number} $ = 't{before};"
        )
    };
    let mut folder = Folder::new()
        .with("base.mm1", "provable sort s; term d0: s;")
        .with("side.mm1", "sort other; import \"base.mm1\"; term o: other;")
        .with("0.mm1", "import \"base.mm1\"; axiom t0: $ d0 $; do (def count 0);");
    for number in 1..=12 {
        folder = folder.with(&format!("{number}.mm1"), link(number));
    }
    let whole = (folder.run("compile --no-cache 12.mm1 a.mmb"), folder.bytes("a.mmb"));
    assert!(whole.0.contains("info: 12") && whole.0.ends_with("exit 0\n"), "{}", whole.0);
    for number in 1..=12 {
        assert!(folder.run(&format!("compile {number}.mm1")).ends_with("exit 0\n"));
    }
    assert_eq!((folder.run("compile 12.mm1 a.mmb"), folder.bytes("a.mmb")), whole);
}

#[test]
fn the_kernel_checks_what_an_imported_tactic_declares() {
    let padding: String = (0..20).map(|number| format!("term t{number}: s;")).collect();
    let tactic = format!(
        "delimiter $ ( ) $; provable sort s; sort obj; {padding} term all {{x: obj}} (p: s x): s; term eq (a b: obj): s;
        def same {{.x: obj}}: s = $ all x (eq x x) $; axiom any (p: s): $ p $;
        do (def (declare body) (add-thm! 'made '((y obj) (z obj)) () '(same) ()
          (list () '(:conv (same) (:unfold same () ,body) (any ,body)))));"
    );
    for (body, end) in [("(all y (eq y y))", "exit 0\n"), ("(all y (eq y z))", "exit 1\n")] {
        let folder = Folder::new()
            .with("tactic.mm1", &tactic)
            .with("a.mm1", format!("import \"tactic.mm1\"; do (declare '{body});"))
            .with("b.mm1", "import \"a.mm1\";");
        assert!(folder.run("compile b.mm1").ends_with(end), "{body}");
    }
}
