//! Fills the corpora with the generated pairs and the MM1 example.

use mm0_fuzz::PAIRS;
use std::path::Path;
use std::{fs, io};

fn main() -> io::Result<()> {
    for (number, pair) in (0..=u8::MAX).zip(PAIRS.iter()) {
        let indexed = mm0_tests::toolchain::with_index(&pair.spec, &pair.proof);
        let text = mm0_tests::toolchain::to_text(&indexed);
        for (target, file) in [("spec", &pair.spec), ("proof", &pair.proof), ("mmb", &indexed), ("mmu", &text)] {
            let corpus = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus").join(target);
            fs::create_dir_all(&corpus)?;
            fs::write(corpus.join(format!("seed-{number}")), [&[number], &file[..]].concat())?;
        }
    }
    let corpus = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus/mm1");
    fs::create_dir_all(&corpus)?;
    let examples =
        include_str!("../../../docs/language.md").split("```").filter_map(|block| block.strip_prefix("mm1\n"));
    let prelude: String = examples.collect();
    for (number, case) in include_str!("../../../toolchain/mm1/tests/mm1/diagnostics.txt").split("\n> ").enumerate() {
        fs::write(corpus.join(format!("case{number}")), format!("{prelude}\x0C{}", case.lines().next().unwrap_or("")))?;
    }
    for (number, row) in
        include_str!("../../../docs/lisp.md").lines().filter_map(|row| row.split(" | ").nth(2)).enumerate()
    {
        let example = row.trim_matches('`');
        fs::write(
            corpus.join(format!("row{number}")),
            format!("{prelude} do (def (f) {example});\x0Ctheorem t: $ p $ = (f);"),
        )?;
    }
    let examples =
        include_str!("../../../docs/tactics.md").split("```").filter_map(|block| block.strip_prefix("mm1\n"));
    for (number, example) in examples.enumerate() {
        fs::write(corpus.join(format!("tactics{number}")), format!("\x0B{}", example.replace("import", "--")))?;
    }
    for (number, case) in
        include_str!("../../../toolchain/mm1/tests/mm1/tactics/failures.txt").split("\n> ").enumerate()
    {
        fs::write(corpus.join(format!("failure{number}")), format!("\x0B{}", case.lines().next().unwrap_or("")))?;
    }
    fs::write(corpus.join("seed"), include_str!("../../examples/logic.mm1"))
}
