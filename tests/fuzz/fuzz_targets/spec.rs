//! Any spec, against a valid proof file.

#![no_main]

use mm0_fuzz::{PAIRS, assert_agreement};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    if let [pair, spec @ ..] = input {
        assert_agreement(spec, &PAIRS[usize::from(*pair)].proof);
    }
});
