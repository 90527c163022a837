//! Seeded property tests of the toolchain's readers, writers and parallel checker.

use fastrand::Rng;
use mm0_library::{Item, Printer, Syntax, mmb, spec};
use mm0_tests::library::*;
use mm0_tests::toolchain::{check_binary, check_text, explanation, to_text, with_index};
use mm0_tests::{generate, mutate};

#[test]
fn generated_pairs_and_their_mutants_are_read_explained_and_converted() {
    for seed in 0..60 {
        let (pair, mut rng) = (generate::valid(seed), Rng::with_seed(seed));
        let (spec, proof) = (pair.spec.as_bytes(), pair.file.to_bytes());
        check_binary(spec, &proof);
        let text = String::from_utf8(to_text(&proof)).unwrap();
        for _ in 0..5 {
            check_binary(spec, &mutate::structure(&mut rng, &pair.file).to_bytes());
            check_binary(spec, &mutate::bytes(&mut rng, &proof));
            check_binary(&mutate::spec(&mut rng, &pair.spec), &proof);
            check_text(spec, &mutate::spec(&mut rng, &text));
        }
    }
}

/// Each axiom and theorem is printed in the notation at the end of its spec, and read there as one more axiom.
#[test]
fn a_printed_statement_reads_back_as_itself() {
    for seed in 0..200 {
        let text = generate::valid(seed).spec;
        let mut library = spec::read(text.as_bytes()).library;
        // A coercion from one provable sort to another is not implied in a statement.
        library.syntax.notations.retain(|notation| !notation.literals.is_empty());
        if library.syntax == Syntax::default() {
            continue;
        }
        let printer = Printer::complete(&library).wrapped(40);
        for item in (0..library.theorems.len() as u32).map(Item::Theorem) {
            let printed = printer.statement(item, " ");
            // Only a token with a control character in it leaves a generated term no way to be shown.
            if printed.contains('?') {
                assert!(text.contains('\u{85}'), "seed {seed}: {printed}");
                continue;
            }
            let again = spec::read(format!("{text}{printed}").as_bytes());
            assert!(again.fault.is_none(), "seed {seed}: {printed}");
            let last = Item::Theorem(again.library.theorems.len() as u32 - 1);
            let plain = Printer::plain(&again.library);
            assert_eq!(plain.statement(last, " "), plain.statement(item, " "), "seed {seed}: {printed}");
        }
    }
}

#[test]
fn the_index_keeps_any_token() {
    for token in [&b"\xFF"[..], b"\xFF\x80long", "→".as_bytes(), "\u{A0}\u{85}".as_bytes(), b"a)b"] {
        let mut pair = spec("");
        pair.spec.extend([b"prefix same: $", token, b"$ prec 1; infixr imp: $->$ prec 1;"].concat());
        let library = mmb::read(&with_index(&pair.spec, &pair.proof)).unwrap();
        assert_eq!(library.syntax.constants().collect::<Vec<_>>(), [token, b"->"]);
    }
}

#[test]
fn the_first_error_is_the_kernels_on_any_number_of_threads() {
    for seed in 0..20 {
        let mut rng = Rng::with_seed(seed);
        let theorem = |file: File, _| {
            let last = match rng.u32(0..400) {
                0 => vec![Ref(0)],
                1..=3 => vec![Ref(0), Sorry],
                _ => vec![Ref(1)],
            };
            let proof = [vec![Ref(0), Hyp], last].concat();
            file.theorem(TheoremEntry::new(&[WFF], &[URef(0), UHyp, URef(0)]), Statement::Theorem(proof))
        };
        let file = (0..600).fold(base(), theorem);
        let state = |index| {
            format!("theorem t{index} (p: wff): $ p $ > $ {} $;\n", if rng.u32(0..800) == 0 { "same p" } else { "p" })
        };
        let pair = pair(&(0..600).map(state).collect::<String>(), file);
        let (failure, alone) =
            (mm0_tests::kernel::verify(&pair.spec, &pair.proof).err(), explanation(&pair.spec, &pair.proof, 1));
        assert_eq!(
            alone.as_ref().map(|found| (&*found.message, found.offset)),
            failure.map(|failure| (failure.error.message(), (!failure.in_spec).then_some(failure.offset)))
        );
        for threads in [2, 3, 8] {
            assert_eq!(explanation(&pair.spec, &pair.proof, threads), alone);
        }
    }
}
