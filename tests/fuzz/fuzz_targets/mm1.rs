//! Any MM1 source, through the compiler and the writer.

#![no_main]

use mm0_library::source::File;

libfuzzer_sys::fuzz_target!(|source: &[u8]| {
    let compiled = mm0_mm1::compile(&File::new("fuzz.mm1", source.to_vec()));
    if !compiled.failed {
        _ = mm0_library::mmb::write(&compiled.library, false);
    }
});
