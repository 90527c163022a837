//! Input that is too large gets exit code 4, and input that is only deep works.

use crate::folder::Folder;

#[track_caller]
fn is_refused(name: &str, source: &str, flags: &str, cause: &str) {
    let result = Folder::new().with(name, source).run(&format!("compile {name}{flags}"));
    assert!(result.contains(cause) && result.ends_with("exit 4\n"), "{result}");
}

#[test]
fn lisp_has_a_limit_on_memory() {
    for lisp in [
        "(letrec ([(grow x) (grow (cons 1 x))]) (grow ()))",
        "(letrec ([(grow x) (grow (fn () x))]) (grow ()))",
        "(letrec ([(double s n) (if {n = 0} s (double (string-append s s) {n - 1}))]) (string->list (double \"a\" 20)))",
    ] {
        is_refused("a.mm1", &format!("do {{ (set-memory-limit 16) {lisp} }};"), "", "more than 16 MiB");
    }
}

#[test]
fn the_first_error_decides_the_exit_code() {
    let endless = "do (letrec ([(deep) {1 + (deep)}]) (deep));";
    is_refused("a.mm1", &format!("{endless} do unknown;"), "", "too deep");
    assert!(Folder::new().with("a.mm1", format!("do unknown; {endless}")).run("compile a.mm1").ends_with("exit 1\n"));

    let sorts: String = (0..129).map(|number| format!("sort s{number};\n")).collect();
    for name in ["a.mm0", "a.mm1"] {
        is_refused(name, &sorts, "", "more than 128 sorts");
    }
}

#[test]
fn a_small_file_needs_little_address_space() {
    let source = "provable sort s; term t: s; axiom a: $ t $; pub theorem right: $ t $ = 'a;";
    let folder = Folder::new().with("a.mm1", source);
    let compile = |mebibytes: u32| {
        let script =
            format!("ulimit -v {} && exec \"$0\" -j 2 compile --no-cache a.mm1 --emit-spec -", mebibytes << 10);
        let mut shell = std::process::Command::new("sh");
        let output = shell.args(["-c", &script, env!("CARGO_BIN_EXE_mm0")]).current_dir(&folder.0).output().unwrap();
        (output.status.code(), String::from_utf8(output.stderr).unwrap())
    };
    for mebibytes in (900..3200).step_by(100) {
        assert_eq!(compile(mebibytes), (Some(0), String::new()), "{mebibytes} MiB");
    }
    let (code, text) = compile(200);
    assert!(code == Some(4) && text.contains("ulimit -v") && !text.contains("right"), "{text}");
}

#[test]
fn a_small_file_may_need_the_full_kernel() {
    // The small one has room for 65,536 terms.
    let terms: String = (0..70_000).map(|number| format!("term t{number}: s;")).collect();
    Folder::new().with("a.mm0", format!("sort s; {terms}")).succeed("compile a.mm0");
}

#[test]
fn a_metamath_proof_that_doubles_its_formulas_is_refused() {
    let start = "$c wff |- ( ) -> t $. $v p q $. wp $f wff p $. wq $f wff q $. wt $a wff t $. wi $a wff ( p -> q ) $.
        twice $p wff ( p -> p ) $= wp wp wi $. any $a |- p $. ${ h $e |- p $. drop $a |- t $. $}";
    let packed = |depth| (1..=depth).map(|number| format!("{number} {}:wi ", number + 1)).collect::<String>();
    let proofs: [&dyn Fn(usize) -> String; 3] = [
        &|depth| format!("wt {0}wt {0}any drop", "twice ".repeat(depth)),
        &|depth| format!("( wt twice any drop ) A{}ZECD", "B".repeat(depth)),
        &|depth| format!("1:wt {}{} any drop", packed(depth), depth + 1),
    ];
    for proof in proofs {
        let translate = |depth, flags: &str| {
            let folder = Folder::new().with("a.mm", format!("{start} big $p |- t $= {} $.", proof(depth)));
            folder.run(&format!("-q from-mm a.mm -o a.mm0 a.mmb{flags}"))
        };
        assert_eq!(translate(10, ""), "exit 0\n");
        for result in [translate(70, ""), translate(10, " --size-limit 5000")] {
            assert!(result.contains("big: limit") && result.ends_with("exit 4\n"), "{result}");
        }
    }
}

#[test]
fn a_long_number_is_a_limit() {
    is_refused("a.mm1", &format!("do {};", "7".repeat(70_000)), "", "more than 65536 digits");
}

#[test]
fn a_shared_def_is_not_written_out() {
    let source = "sort s; term leaf: s; term pair: s > s > s;
        do {
          (def (doubled n e) (if {n = 0} e (doubled {n - 1} (list 'pair e e))))
          (add-term! 'big () 's 'pub () (doubled 60 '(leaf)))
        };";
    is_refused("a.mm1", source, " --emit-spec a.mm0", "over 33554432 symbols");
    let smaller = source.replace("60", "6");
    is_refused("a.mm1", &smaller, " --emit-spec a.mm0 --size-limit 800", "over 100 symbols");
    Folder::new().with("a.mm1", smaller).succeed("compile a.mm1 --emit-spec a.mm0 --size-limit 1600");
}

#[test]
fn a_long_chain_of_any_container_is_freed() {
    for wrapped in ["(ref! x)", "(get! (atom-map! (list 'key x)))", "(async (fn () x))", "(merge-map x)"] {
        let chain = format!("(def (chain n x) (if {{n = 0}} 0 (chain {{n - 1}} {wrapped})))");
        Folder::new().with("a.mm1", format!("do {{ {chain} (def _ (chain 400000 0)) }};")).succeed("compile a.mm1");
    }
}
