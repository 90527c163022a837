//! Any proof file, against a valid spec.

#![no_main]

use mm0_fuzz::{PAIRS, assert_agreement};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    if let [pair, proof @ ..] = input {
        assert_agreement(&PAIRS[usize::from(*pair)].spec, proof);
    }
});
