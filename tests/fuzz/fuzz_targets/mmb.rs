//! Any binary proof file, through the toolchain's reader, explanations, listing and writers.

#![no_main]

use mm0_fuzz::PAIRS;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    if let [pair, proof @ ..] = input {
        mm0_tests::toolchain::check_binary(&PAIRS[usize::from(*pair)].spec, proof);
    }
});
