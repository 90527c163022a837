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
fn a_lack_of_address_space_blames_no_theorem() {
    let source = "provable sort s; term t: s; axiom a: $ t $; theorem right: $ t $ = 'a;";
    let folder = Folder::new().with("a.mm1", source);
    let script = "ulimit -v 1000000 && exec \"$0\" -j 1 compile --no-cache a.mm1";
    let mut shell = std::process::Command::new("sh");
    let output = shell.args(["-c", script, env!("CARGO_BIN_EXE_mm0")]).current_dir(&folder.0).output().unwrap();
    let text = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(4) && text.contains("ulimit -v") && !text.contains("right"), "{text}");
}

#[test]
fn a_shared_def_is_not_written_out() {
    let source = "sort s; term leaf: s; term pair: s > s > s;
        do {
          (def (doubled n e) (if {n = 0} e (doubled {n - 1} (list 'pair e e))))
          (add-term! 'big () 's 'pub () (doubled 60 '(leaf)))
        };";
    is_refused("a.mm1", source, " --emit-spec a.mm0", "over 2^25 symbols");
}

#[test]
fn a_long_chain_of_any_container_is_freed() {
    for wrapped in ["(ref! x)", "(get! (atom-map! (list 'key x)))", "(async (fn () x))", "(merge-map x)"] {
        let chain = format!("(def (chain n x) (if {{n = 0}} 0 (chain {{n - 1}} {wrapped})))");
        Folder::new().with("a.mm1", format!("do {{ {chain} (def _ (chain 400000 0)) }};")).succeed("compile a.mm1");
    }
}
