//! Seeded property tests of the toolchain's readers, writers and parallel checker.

use fastrand::Rng;
use mm0_tests::library::*;
use mm0_tests::toolchain::{check_binary, check_text, explanation, to_text};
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
