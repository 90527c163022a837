//! Seeded property tests of the translations to and from Metamath, with `metamath-rs` as the judge.

use fastrand::Rng;
use metamath_rs::database::{Database, DbOptions};
use mm0_library::source::File;
use mm0_library::spec::{self, USUAL_SIZE_LIMIT};
use mm0_library::verify::{Options, Proofs};
use mm0_library::{Kind, Library, Role, Scope, Theorem, mmb};
use mm0_metamath::export::Export;
use mm0_metamath::{Request, Translation};
use mm0_tests::generate;

fn generated(seed: u64) -> (Library, String) {
    let pair = generate::valid(seed);
    let mut library = mmb::read(&pair.file.to_bytes()).unwrap();
    library.adopt(&spec::read(pair.spec.as_bytes()).library);
    let mut text = Vec::new();
    Export::new(&library, &[], USUAL_SIZE_LIMIT, &|_, _| {}).unwrap().write(&mut text).unwrap();
    (library, String::from_utf8(text).unwrap())
}

/// With `parses`, also what metamath-knife says of the grammar, and of each statement when it is parsed and printed.
fn findings(text: &str, parses: bool) -> Vec<String> {
    let mut database = Database::new(DbOptions { incremental: true, ..DbOptions::default() });
    database.parse("a.mm".into(), vec![("a.mm".into(), text.into())]);
    database.verify_pass();
    let mut findings = Vec::new();
    if parses {
        database.stmt_parse_pass();
        findings = database.verify_parse_stmt();
    }
    findings.into_iter().chain(database.diag_notations()).map(|finding| format!("{:?}", finding.1)).collect()
}

/// metamath-knife needs something to assert, and cannot take a bound variable for a whole statement.
fn suits_knife(library: &Library) -> bool {
    let is_bound_variable = |scope: &Scope, node| match scope.dag.kind(node) {
        Kind::Variable(index) => scope.variables[index as usize].of.bound,
        _ => false,
    };
    let suits = |theorem: &Theorem| !theorem.formulas().iter().any(|&node| is_bound_variable(&theorem.scope, node));
    !library.theorems.is_empty() && library.theorems.iter().all(suits)
}

fn read_back(text: &str, makes_defs: bool) -> mm0_library::Result<Translation> {
    let request = Request { only: &[], most_bytes: USUAL_SIZE_LIMIT, makes_defs, bindings: &[], progress: &|_, _| {} };
    mm0_metamath::translate(&File::new("a.mm", text.into()), request)
}

fn proved(library: &Library) -> usize {
    library.theorems.iter().filter(|theorem| theorem.role != Role::Assumed).count()
}

#[test]
fn generated_libraries_go_to_metamath_and_back() {
    let mut defs = 0;
    let mut parsed = 0;
    let mut congruences = 0;
    for seed in 0..200 {
        let (library, text) = generated(seed);
        assert_eq!(findings(&text, suits_knife(&library)), [""; 0], "seed {seed}:\n{text}");
        parsed += usize::from(suits_knife(&library));
        congruences += text.matches("-cong $p").count();
        if !text.contains(" $a ") {
            continue;
        }
        for makes_defs in [false, true] {
            let back = read_back(&text, makes_defs).unwrap();
            assert!(back.omissions.is_empty() && proved(&back.library) >= proved(&library), "seed {seed}:\n{text}");
            let spec = File::new("a.mm0", spec::write(&back.library).into());
            let proofs = File::new("a.mmb", mmb::write(&back.library, false).unwrap());
            let verdict = Proofs::binary(&proofs).verify(Some(&spec), Options { threads: 1, progress: &|_, _| {} });
            assert!(verdict.is_ok(), "seed {seed}: {:?}\n{text}", verdict.err());
            defs += back.library.terms.iter().filter(|term| term.body.is_some()).count();
        }
    }
    assert!(parsed > 50, "only {parsed} were parsed");
    assert!(defs > 100 && congruences > 0, "only {defs} defs came back, and {congruences} had a congruence");
}

/// Drops a `$d`, changes a letter of a proof, or swaps two of its labels.
fn damage(rng: &mut Rng, text: &str) -> Option<String> {
    let mut text = text.to_owned();
    let places = |text: &str, mark: &str| text.match_indices(mark).map(|found| found.0).collect::<Vec<_>>();
    if rng.u8(..3) == 0 {
        let start = rng.choice(places(&text, "$d "))?;
        text.replace_range(start..start + text[start..].find("$.")? + 2, "");
        return Some(text);
    }
    let start = rng.choice(places(&text, "$="))?;
    let [open, close, end] = ["(", ")", "$."].map(|mark| start + text[start..].find(mark).unwrap());
    if rng.bool() {
        let at = rng.choice((close..end).filter(|&at| text.as_bytes()[at].is_ascii_uppercase()).collect::<Vec<_>>())?;
        text.replace_range(at..=at, rng.choice(["A", "B", "C", "D", "E", "F", "U", "Z", "ZZ", ""])?);
    } else {
        let mut labels: Vec<_> = text[open + 1..close].split_whitespace().collect();
        let [first, second] = [rng.choice(0..labels.len())?, rng.choice(0..labels.len())?];
        labels.swap(first, second);
        text.replace_range(open + 1..close, &format!(" {} ", labels.join(" ")));
    }
    Some(text)
}

#[test]
fn a_damaged_database_is_translated_only_if_its_proofs_hold() {
    let mut verdicts = [0; 2];
    for seed in 0..60 {
        let (_, text) = generated(seed);
        let mut rng = Rng::with_seed(seed);
        for damaged in (0..6).filter_map(|_| damage(&mut rng, &text)) {
            let holds = findings(&damaged, false).is_empty();
            let is_translated = read_back(&damaged, false).is_ok_and(|back| back.omissions.is_empty());
            assert_eq!(is_translated, holds, "seed {seed}:\n{damaged}");
            verdicts[usize::from(holds)] += 1;
        }
    }
    assert!(verdicts.iter().all(|&count| count > 20), "{verdicts:?}");
}
