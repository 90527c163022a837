//! The intermediate language as text.

mod read;
mod write;

use crate::check::Checker;
use crate::translate::Spelling;
use crate::{Selection, Sink};
use mm0_library::Result;
use mm0_library::source::File;

const KEYWORDS: [&str; 22] = [
    "provable",
    "sort",
    "inhabited",
    "term",
    "def",
    "axiom",
    "theorem",
    "var",
    "let",
    "means",
    "assume",
    "show",
    "step",
    "by",
    "qed",
    "fun",
    "forall",
    "convert",
    "refl",
    "sym",
    "cong",
    "unfold",
];

/// What is written is also read back and checked.
pub fn write_text(selection: &Selection, sink: Sink) -> Result {
    let mut checker = Checker::default();
    sink("-- Exported from Metamath Zero by mm0 to-hol. mm0 check-hol checks it.\n")?;
    selection.export(Spelling::avoiding(&KEYWORDS), |theory, declaration, _| {
        let text = write::declaration(theory, declaration);
        read::check(&mut checker, text.as_bytes()).and_then(|()| sink(&text))
    })
}

/// Returns how many declarations it has.
pub fn check_text(file: &File) -> Result<usize> {
    let mut checker = Checker::default();
    read::check(&mut checker, &file.text()?).map_err(|error| error.in_file(&file.path))?;
    Ok(checker.theory.declarations.len())
}
