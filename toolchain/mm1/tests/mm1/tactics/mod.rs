//! The tactics, over `proofs/library.mm1`. Whatever passes has been through the kernel.

mod compatibility;
mod definitions;
mod failures;
mod large;
mod manual;
mod random;
mod random_words;

use crate::check_with;
use mm0_library::source::File;
use mm0_mm1::{Cache, Compiler, Message, Settings};
use std::sync::{Arc, LazyLock};

const IMPORT: &str = "import \"proofs/library.mm1\";";

/// Checks a text as if it were a file at the top of the repository.
fn compile(text: &str) -> (Compiler, Vec<Message>) {
    static CACHE: LazyLock<Arc<Cache>> =
        LazyLock::new(|| Arc::new(Cache::in_folder(concat!(env!("CARGO_TARGET_TMPDIR"), "/cache").into())));
    let mut compiler = Compiler::new(Settings { cache: CACHE.clone(), ..Settings::default() });
    let file = File::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../../a.mm1"), text.into());
    let messages = check_with(&mut compiler, &file).1;
    (compiler, messages)
}

/// The import is on the statements' first line.
pub fn check_over_library(statements: &str) -> Vec<Message> {
    compile(&format!("{IMPORT} {statements}")).1
}

#[track_caller]
fn assert_passes(statements: &str) -> Compiler {
    let (compiler, messages) = compile(&format!("{IMPORT} do (set-timeout 0); {statements}"));
    assert_eq!(messages.iter().map(crate::diagnostics::describe).collect::<String>(), "");
    compiler
}
