//! What the fuzz targets share.
//!
//! An input is one byte that picks a generated pair, and then a replacement for one of its two
//! files. The other file stays intact, so that mutants get past the first declaration.
//! The manual has the commands. Their bound on length keeps the naive checker's recursion within the stack.

use mm0_tests::generate;
use mm0_tests::naive::compare::common_verdict;
use std::sync::LazyLock;

pub struct Encoded {
    pub spec: Vec<u8>,
    pub proof: Vec<u8>,
}

/// One pair for each value of an input's first byte. Small ones run faster.
pub static PAIRS: LazyLock<Vec<Encoded>> = LazyLock::new(|| {
    let pairs = (0..).map(generate::valid);
    let encoded = pairs.map(|pair| Encoded { spec: pair.spec.into(), proof: pair.file.to_bytes() });
    encoded.filter(|pair| pair.spec.len().max(pair.proof.len()) < 4096).take(256).collect()
});

pub fn assert_agreement(spec: &[u8], proof: &[u8]) {
    if let Err(disagreement) = common_verdict(spec, proof) {
        panic!("{disagreement}");
    }
}
