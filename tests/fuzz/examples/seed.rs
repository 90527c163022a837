//! Fills both corpora with the generated pairs.

use mm0_fuzz::PAIRS;
use std::path::Path;
use std::{fs, io};

fn main() -> io::Result<()> {
    for (number, pair) in (0..=u8::MAX).zip(PAIRS.iter()) {
        for (target, file) in [("spec", &pair.spec), ("proof", &pair.proof)] {
            let corpus = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus").join(target);
            fs::create_dir_all(&corpus)?;
            fs::write(corpus.join(format!("seed-{number}")), [&[number], &file[..]].concat())?;
        }
    }
    Ok(())
}
