//! A check that resumes gives what a fresh one gives.

use crate::{check_with, prelude};
use mm0_library::source::File;
use mm0_mm1::{Compiler, Host, Settings, Verdict};
use std::sync::atomic::Ordering::Relaxed;

/// They change all that can be changed in place, and show it.
const STATEMENTS: [&str; 24] = [
    "do (def counter (ref! 0));",
    "do (set! counter {counter + 1});",
    "do (insert! marked (string->atom (->string counter)) counter);",
    "do (merge-map marked (atom-map! '[merged 1]));",
    "do (def marked (atom-map! '[new 1]));",
    "do (set-merge-strategy marked merge-map);",
    "do (def hole (mvar! 'wff #f));",
    "theorem _: $ true -> true $ = '(! identity ,hole);",
    "do { (print hole) (print counter) (print marked) (get-doc 'imp) (get-decl 'extra) };",
    "do (set-doc! 'imp (->string counter));",
    "do (set-reporting 'info #f);",
    "do (check-proofs #f);",
    "--| Doc.\nterm extra: wff > wff;",
    "prefix extra: $!$ prec 41;",
    "delimiter $ ! $;",
    "sort more; term up: nat > more; coercion up: nat > more;",
    "@'tag theorem bang: $ !p -> !p $ = 'identity;",
    "do ((nth 6 (get-decl 'bang)));",
    "theorem lazy: $ 0 = 0 $ = ':sorry;",
    "theorem _: $ 0 = 0 $ = '(:verb (:conv (eq (zero) (zero)) (zero) (refl (zero))));",
    "output string: $ s1 (ch x2 x2) $;",
    "import \"side.mm1\";",
    "do \"",
    "axiom open: $",
];

fn resident() -> Compiler {
    Compiler::new(Settings { is_resident: true, ..Settings::default() })
}

#[test]
fn random_edits_give_what_a_fresh_check_gives() {
    for seed in 0..12 {
        let (mut random, folder, mut compiler) =
            (fastrand::Rng::with_seed(seed), tempfile::tempdir().unwrap(), resident());
        std::fs::write(folder.path().join("base.mm1"), prelude()).unwrap();
        let mut lines = vec!["import \"base.mm1\";", STATEMENTS[0], STATEMENTS[8]];
        for _ in 0..60 {
            // The last two hide what follows them, so they are rare.
            let count = STATEMENTS.len() - if random.u8(..8) == 0 { 0 } else { 2 };
            let (statement, place) = (STATEMENTS[random.usize(..count)], random.usize(1..=lines.len()));
            match random.u8(..6) {
                0 if place < lines.len() => drop(lines.remove(place)),
                1 => std::fs::write(folder.path().join("side.mm1"), format!("{} {statement}", lines[0])).unwrap(),
                _ => lines.insert(place, statement),
            }
            let text = lines.join("\n");
            let length = if random.u8(..6) == 0 { random.usize(..text.len()) } else { text.len() };
            let file = File::new(folder.path().join("a.mm1"), text[..length].into());
            if random.u8(..5) == 0 {
                let (host, stop) = (Host::default(), random.usize(..text.len()));
                compiler.check(&file, &host, |_, offset| host.cancelled.store(offset >= stop, Relaxed));
                continue;
            }
            let mut fresh = Compiler::new(Settings::default());
            assert_eq!(check_with(&mut compiler, &file), check_with(&mut fresh, &file), "seed {seed}:\n{text}");
            assert_eq!((compiler.binary(false), compiler.output()), (fresh.binary(false), fresh.output()));
        }
    }
}

#[test]
fn random_edits_to_what_supplies_a_spec_give_what_a_fresh_check_gives() {
    let spec = "provable sort s; term top: s; axiom given: $ top $;
        def open: s; theorem one: $ open $; theorem two: $ open $;";
    let statements = [
        "local def helper: s = $ top $;",
        "def open = $ helper $;",
        "def open = $ top $;",
        "theorem one = 'given;",
        "theorem one = 'two;",
        "theorem two = 'given;",
        "theorem two = 'one;",
        "do (get-decl 'open);",
        "import \"side.mm1\";",
    ];
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.mm0"), spec).unwrap();
    std::fs::write(folder.path().join("side.mm1"), "import \"a.mm0\"; def open = $ top $;").unwrap();
    let mut random = fastrand::Rng::with_seed(0);
    let mut compiler = resident();
    let mut lines = vec!["import \"a.mm0\";"];
    let mut passed = 0;
    for _ in 0..400 {
        if random.usize(1..7) < lines.len() {
            lines.remove(random.usize(1..lines.len()));
        } else {
            lines.insert(random.usize(1..=lines.len()), statements[random.usize(..statements.len())]);
        }
        let text = lines.join("\n");
        let file = File::new(folder.path().join("a.mm1"), text.clone().into());
        let mut fresh = Compiler::new(Settings::default());
        assert_eq!(check_with(&mut compiler, &file), check_with(&mut fresh, &file), "{text}");
        assert_eq!(compiler.binary(false), fresh.binary(false), "{text}");
        passed += usize::from(fresh.check(&file, &Host::default(), |_, _| {}) == Verdict::Passed);
    }
    assert!(passed > 20, "only {passed} passed");
}

#[test]
fn only_what_follows_an_edit_is_done_again() {
    let (mut compiler, mut offsets) = (resident(), Vec::new());
    check_with(&mut compiler, &File::new("a.mm1", "sort a; sort b; sort c;".into()));
    let edited = File::new("a.mm1", "sort a; sort b; sort d; ".into());
    compiler.check(&edited, &Host::default(), |_, offset| offsets.push(offset));
    assert_eq!(offsets, [15, 23, 24]);
}

#[test]
fn cancelling_stops_an_endless_loop_even_in_an_import() {
    let (folder, endless) = (tempfile::tempdir().unwrap(), "do { (set-timeout 0) (def (f) (f)) (f) };");
    std::fs::write(folder.path().join("b.mm1"), endless).unwrap();
    for text in [endless, "import \"b.mm1\";"] {
        let (host, file) = (Host::default(), File::new(folder.path().join("a.mm1"), text.into()));
        let cancelled = host.cancelled.clone();
        std::thread::spawn(move || {
            std::thread::sleep(std::time::Duration::from_millis(50));
            cancelled.store(true, Relaxed);
        });
        assert_eq!(resident().check(&file, &host, |messages, _| assert_eq!(messages, [])), Verdict::Cancelled);
    }
}
