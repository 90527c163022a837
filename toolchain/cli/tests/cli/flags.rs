//! The flags of `mm0 compile` for MM1, and `mm0 search`.

use crate::folder::Folder;
use crate::mm1::PREDICATES;
use expect_test::expect;
use std::io::{BufRead, BufReader};
use std::process::Stdio;

fn with(statements: &str) -> Folder {
    Folder::new().with("base.mm1", PREDICATES).with("a.mm1", format!("import \"base.mm1\";\n{statements}"))
}

#[test]
fn an_emitted_spec_has_what_is_public_and_the_notation_that_it_can_have() {
    let folder = with(
        "notation all (x p) = ($A.$:30) x ($.$:0) p;
        --| Hidden value.
        abstract def two: class = $ one $; prefix two: $2$ prec max;
        local def three = $ one $; prefix three: $3$ prec max;
        term and: wff > wff > wff; infixl and: $&$ prec 25;
        theorem private: $ 3 = 3 $ = 'refl;
        pub theorem hides (one: class) (_h: $ A. x . x = 2 & p $): $ one = one $ = 'refl;",
    );
    folder.check(
        "compile a.mm1 a.mmb --emit-spec -",
        expect![[r#"
        delimiter $ ( ) $ $ ( ) $;

        provable sort wff;

        sort set;

        sort class;

        term imp (a1 a2: wff): wff;
        infixr imp: $->$ prec 25;

        term all {x: set} (p: wff x): wff;
        notation all {x: set} (p: wff x): wff = ($A.$:30) x ($.$:0) p;

        term as_class (a1: set): class;
        coercion as_class: set > class;

        term eq (a1 a2: class): wff;
        infixl eq: $=$ prec 50;

        term one: class;

        axiom weaken (p q: wff): $ p -> q -> p $;

        axiom mp (p q: wff): $ p -> q $ > $ p $ > $ q $;

        axiom vacuous {x: set} (p: wff): $ p -> A. x . p $;

        axiom gen {x: set} (p: wff x): $ p $ > $ A. x . p $;

        axiom refl (a: class): $ a = a $;

        --| Hidden value.
        def two: class;
        prefix two: $2$ prec max;

        term and (a1 a2: wff): wff;

        theorem hides (p: wff) {x: set} (one_2: class): $ and (A. x . x = 2) p $ > $ one_2 = one_2 $;
        exit 0
    "#]],
    );
    folder.succeed("compile a.mm1 a.mmb --emit-spec a.mm0");
    folder.succeed("verify a.mmb");
    assert!(folder.run("compile a.mm1 --emit-spec a.mm1").ends_with("exit 2\n"));
}

#[test]
fn a_spec_is_checked_for_being_well_formed() {
    let start = "strict provable sort wff; sort set; term eq (a b: set): wff; def open: wff;\n";
    let report = |rest| Folder::new().with("a.mm0", format!("{start}{rest}")).run("compile a.mm0");
    assert_eq!(report("theorem t {x: set}: $ eq x x $ > $ open $;"), "exit 0\n");
    let faults =
        ["def d {x: set}: wff = $ eq x x $;", "term t {p: wff}: wff;", "axiom a (x: set): $ x $;", "axiom a: $ y $;"];
    expect![[r#"
        error: d: the def's body has a free variable that its return type does not list
         --> a.mm0:2:1
          |
        2 | def d {x: set}: wff = $ eq x x $;
          | ^^^
          |
                 body: eq x x
                 free: x
          return type: wff
        exit 1
        error: t: a bound variable has a strict sort
         --> a.mm0:2:1
          |
        2 | term t {p: wff}: wff;
          | ^^^^
          |
          statement: term t {p: wff}: wff;
        exit 1
        error: this expression has the sort set, where a provable sort is needed
         --> a.mm0:2:21
          |
        2 | axiom a (x: set): $ x $;
          |                     ^
          |
        exit 1
        error: expected a variable, a term, a prefix token or (
         --> a.mm0:2:12
          |
        2 | axiom a: $ y $;
          |            ^
          |
        exit 1
    "#]]
    .assert_eq(&faults.map(report).concat());
}

#[test]
fn skipped_proofs_are_sorry() {
    let folder = with("theorem a: $ p $ = 'refl;");
    folder.succeed("compile -n -W a.mm1");
    assert!(folder.run("compile -n a.mm1 a.mmb").starts_with("warning: a: "));
    folder.check(
        "axioms a.mmb a",
        expect![[r#"
        Sorry in a
        exit 0
    "#]],
    );
    assert!(with("do (check-proofs #t); theorem a: $ p $ = 'refl;").run("compile -n a.mm1").ends_with("exit 1\n"));
}

#[test]
fn json_has_the_verdict_and_all_messages() {
    with("do 1;").check("compile --json a.mm1", expect![[r#"
        {"verdict":"valid","messages":[{"message":"1","declaration":null,"file":"a.mm1","line":2,"column":4,"offset":null,"details":{},"severity":"info"}]}
        exit 0
    "#]]);
    with("theorem a: $ p $ = 'rfl;").check("compile --json a.mm1", expect![[r#"
        {"verdict":"invalid","message":"a.mm1 has errors, so nothing was written","declaration":null,"file":null,"line":null,"column":null,"offset":null,"details":{},"messages":[{"message":"no theorem or hypothesis is named rfl","declaration":"a","file":"a.mm1","line":2,"column":21,"offset":null,"details":{"similar":"refl","state":"|- p"},"severity":"error"}]}
        exit 1
    "#]]);
}

#[test]
fn watching_follows_saves_of_imports_and_cancels_a_loop() {
    let folder = with("import \"later.mm1\"; do (print value);");
    let mut child =
        folder.command(&["compile", "--watch", "-q", "--json", "a.mm1"]).stdout(Stdio::piped()).spawn().unwrap();
    let (sender, receiver) = std::sync::mpsc::channel();
    let stdout = BufReader::new(child.stdout.take().unwrap());
    std::thread::spawn(move || stdout.lines().try_for_each(|line| sender.send(line.unwrap())));
    let shows = |text| {
        std::iter::from_fn(|| receiver.recv_timeout(std::time::Duration::from_secs(60)).ok())
            .any(|line| line.contains(text))
    };
    let missing = shows("cannot import later.mm1");
    let folder = folder.with("later.mm1", "do (def value 'first);");
    let first = shows("\"first\"");
    let folder = folder.with("later.mm1", "do { (set-timeout 0) (def (f) (f)) (f) };");
    std::thread::sleep(std::time::Duration::from_millis(300));
    let _folder = folder.with("later.mm1", "do (def value 'second);");
    let second = shows("\"second\"");
    child.kill().and_then(|()| child.wait()).unwrap();
    assert_eq!([missing, first, second], [true; 3]);
}

#[test]
fn search_finds_names_and_shapes() {
    let folder = with(
        "theorem under (h: $ p $): $ q -> p $ = '(mp weaken h);\n--| Doc.\ntheorem set_refl {x: set}: $ x = x $ = 'refl;
        theorem from (_h: $ a = a $): $ p -> one = one $ = '(under refl); axiom other: $ one = a $;",
    );
    let search = |pattern| format!("=== {pattern}\n{}", folder.run_with(&["search", "a.mm1", pattern], b""));
    expect![[r#"
        === REFL
        -- base.mm1:11
        axiom refl (a: class): $ a = a $;
        -- a.mm1:4
        theorem set_refl {x: set}: $ x = x $;
        exit 0
        === w*ken
        -- base.mm1:7
        axiom weaken (p q: wff): $ p -> q -> p $;
        exit 0
        === z = z
        -- base.mm1:11
        axiom refl (a: class): $ a = a $;
        -- a.mm1:4
        theorem set_refl {x: set}: $ x = x $;
        -- a.mm1:5
        theorem from (a: class) (p: wff): $ a = a $ > $ p -> one = one $;
        exit 0
        === $ one $
        -- a.mm1:5
        theorem from (a: class) (p: wff): $ a = a $ > $ p -> one = one $;
        -- a.mm1:5
        axiom other (a: class): $ one = a $;
        exit 0
        === _ -> all _ _
        -- base.mm1:9
        axiom vacuous {x: set} (p: wff): $ p -> all x p $;
        exit 0
        === nothing
        no theorem fits
        exit 0
        === z = 
        error: expected an expression, but the text ends
         --> <pattern>:1:4
          |
        1 | z =
          |    ^
          |
        exit 1
        === al z z
        error: no term or variable is named al
         --> <pattern>:1:1
          |
        1 | al z z
          | ^^
          |
          similar: all
        exit 1
    "#]]
    .assert_eq(
        &["REFL", "w*ken", "z = z", "$ one $", "_ -> all _ _", "nothing", "z = ", "al z z"].map(search).concat(),
    );
    folder.check(
        "search --json a.mm1 set_",
        expect![[r#"
        [{"name":"set_refl","statement":"theorem set_refl {x: set}: $ x = x $;","doc":"Doc.\n","file":"a.mm1","line":4}]
        exit 0
    "#]],
    );
}
