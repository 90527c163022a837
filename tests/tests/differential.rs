//! The kernel and the naive checker give the same verdict on generated pairs and their mutants.
//!
//! `MM0_SEEDS` sets how many pairs each test generates, and `MM0_FIRST_SEED` where it starts.

use fastrand::Rng;
use mm0_library::{Library, Notation, spec};
use mm0_tests::assembler::Statement;
use mm0_tests::generate::{self, Pair, Slip};
use mm0_tests::mutate;
use mm0_tests::naive::compare::{Verdict, common_verdict};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Debug;
use std::ops::Range;
use std::path::Path;
use std::{env, fs};

const DEFAULT_SEEDS: u64 = 200;
const MUTANTS_PER_PAIR: usize = 12;

fn seeds() -> Range<u64> {
    let setting = |name| env::var(name).ok().map(|text| text.parse().expect("a number"));
    let first = setting("MM0_FIRST_SEED").unwrap_or(0);
    first..first + setting("MM0_SEEDS").unwrap_or(DEFAULT_SEEDS)
}

/// Leaves the pair on disk if the checkers disagree.
fn verdict(name: &str, spec: &[u8], proof: &[u8]) -> Verdict {
    common_verdict(spec, proof).unwrap_or_else(|disagreement| {
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        fs::write(path.with_extension("mm0"), spec).expect("a scratch file");
        fs::write(path.with_extension("mmb"), proof).expect("a scratch file");
        panic!("{disagreement}; see {}.mm0 and .mmb", path.display());
    })
}

fn tally(label: &str, verdicts: impl Iterator<Item = Verdict>) -> BTreeMap<Verdict, usize> {
    let mut counts = BTreeMap::new();
    verdicts.for_each(|verdict| *counts.entry(verdict).or_default() += 1);
    println!("{label}: {counts:?}");
    counts
}

fn compare_mutants(label: &str, mutant: impl Fn(&mut Rng, &Pair) -> (Vec<u8>, Vec<u8>)) {
    let verdicts = seeds().flat_map(|seed| {
        let (pair, mut rng) = (generate::valid(seed), Rng::with_seed(seed));
        [(); MUTANTS_PER_PAIR].map(|()| {
            let (spec, proof) = mutant(&mut rng, &pair);
            verdict(&format!("{label}-{seed}"), &spec, &proof)
        })
    });
    let counts = tally(label, verdicts);
    assert!(counts.contains_key(&Verdict::Valid) && counts.contains_key(&Verdict::Refused));
}

#[test]
fn generated_pairs_are_valid() {
    for seed in seeds() {
        let (name, Pair { spec, file }) = (format!("valid-{seed}"), generate::valid(seed));
        assert_eq!(verdict(&name, spec.as_bytes(), &file.to_bytes()), Verdict::Valid, "{name}");
    }
}

#[test]
fn checkers_agree_on_careless_pairs() {
    for slip in Slip::ALL {
        let verdicts = seeds().map(|seed| {
            let Pair { spec, file } = generate::careless(seed, slip);
            verdict(&format!("{slip:?}-{seed}"), spec.as_bytes(), &file.to_bytes())
        });
        let caught = if slip == Slip::Sorry { Verdict::UsesSorry } else { Verdict::Refused };
        assert!(tally(&format!("{slip:?}"), verdicts).contains_key(&caught), "{slip:?} is harmless");
    }
}

#[test]
fn checkers_agree_on_structural_mutants() {
    compare_mutants("structure", |rng, pair| (pair.spec.clone().into(), mutate::structure(rng, &pair.file).to_bytes()));
}

#[test]
fn checkers_agree_on_byte_mutants() {
    compare_mutants("bytes", |rng, pair| (pair.spec.clone().into(), mutate::bytes(rng, &pair.file.to_bytes())));
}

#[test]
fn checkers_agree_on_spec_mutants() {
    compare_mutants("spec", |rng, pair| (mutate::spec(rng, &pair.spec), pair.file.to_bytes()));
}

#[test]
fn generated_pairs_use_the_whole_format() {
    let mut seen = BTreeSet::new();
    for Pair { spec, file } in (0..DEFAULT_SEEDS).map(generate::valid) {
        seen.extend(spec.split(|c: char| !c.is_alphabetic()).map(String::from));
        seen.insert(format!("width{}", file.min_width));
        seen.extend(file.sorts.iter().map(|modifiers| format!("modifiers{modifiers}")));
        seen.extend(file.terms.iter().map(|term| format!("arity{}", term.binders.len())));
        let bodies = file.terms.iter().flat_map(|term| &term.unify);
        seen.extend(bodies.chain(file.theorems.iter().map(|t| &t.unify)).flatten().map(variant));
        for statement in &file.statements {
            seen.insert(format!("{}Statement", variant(statement)));
            if let Statement::Theorem(proof) | Statement::LocalTheorem(proof) = statement {
                seen.extend(proof.iter().map(variant));
            }
        }
    }
    let named = "Term TermSave Ref Dummy Thm ThmSave Hyp Conv Refl Sym Cong Unfold ConvCut ConvSave \
        Save UTerm UTermSave URef UDummy UHyp SortStatement TermStatement DefStatement \
        LocalDefStatement AxiomStatement TheoremStatement LocalTheoremStatement \
        delimiter prefix infixl infixr notation coercion width0 width1 width2 width4";
    let expected = (named.split(' ').map(String::from))
        .chain((0..16).map(|modifiers| format!("modifiers{modifiers}")))
        .chain((0..=6).map(|arity| format!("arity{arity}")));
    let missing: Vec<String> = expected.filter(|feature| !seen.contains(feature)).collect();
    assert!(missing.is_empty(), "never generated: {missing:?}");
}

#[test]
fn generated_specs_have_each_kind_of_token() {
    let specs: Vec<_> =
        (0..DEFAULT_SEEDS).map(|seed| spec::read(generate::valid(seed).spec.as_bytes()).library).collect();
    let count = |test: fn(&Library, &Notation) -> bool| {
        specs.iter().filter(|spec| spec.syntax.notations.iter().any(|notation| test(spec, notation))).count()
    };
    let unicode = count(|_, notation| notation.constants().any(|(token, _)| !token.is_ascii()));
    let split = count(|spec, notation| notation.constants().any(|(token, _)| spec.syntax.splits(token)));
    let own_name =
        count(|spec, notation| notation.first_token() == Some(spec.terms[notation.term as usize].name.as_bytes()));
    assert!(unicode.min(split).min(own_name) >= 20, "{unicode} {split} {own_name}");
}

fn variant<T: Debug>(value: &T) -> String {
    format!("{value:?}").chars().take_while(char::is_ascii_alphabetic).collect()
}
