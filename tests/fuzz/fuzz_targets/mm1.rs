//! Any MM1 source, through the compiler, the writer and an editor's questions. What follows a form feed imports what
//! comes before it. A source that starts with a vertical tab imports the library of the tactics instead.

#![no_main]

use mm0_library::memory::Counting;
use mm0_library::source::File;
use mm0_mm1::{Compiler, Host, Settings, Verdict, headings, lexemes};
use std::alloc::System;
use std::cell::RefCell;

#[global_allocator]
static ALLOCATOR: Counting<System> = Counting(System);

const MEMORY_LIMIT: &[u8] = b"do (set-memory-limit 256);";
const LIBRARY: &[u8] = concat!("import \"", env!("CARGO_MANIFEST_DIR"), "/../../proofs/library.mm1\";").as_bytes();
/// Any file will do, as it is not read.
const IMPORT: &[u8] = concat!("import \"", env!("CARGO_MANIFEST_DIR"), "/Cargo.toml\";").as_bytes();

thread_local! {
    /// As in an editor, each check goes back to just after the import.
    static WITH_LIBRARY: RefCell<Compiler> = RefCell::new(Compiler::for_editor(Settings::default()));
}

libfuzzer_sys::fuzz_target!(|source: &[u8]| {
    if let Some(own) = source.strip_prefix(b"\x0B") {
        let text = [LIBRARY, MEMORY_LIMIT, own].concat();
        return WITH_LIBRARY.with_borrow_mut(|compiler| exercise(compiler, &Host::default(), text));
    }
    let (imported, own) = source.split_at(source.iter().position(|&byte| byte == 0x0C).unwrap_or(0));
    let read = |path: &std::path::Path| Ok(File::new(path, [MEMORY_LIMIT, imported].concat()));
    let text = [IMPORT, MEMORY_LIMIT, own.strip_prefix(b"\x0C").unwrap_or(own)].concat();
    let mut compiler = Compiler::for_editor(Settings::default());
    let host = Host { read: &read, ..Host::default() };
    compiler.check(&File::new("fuzz.mm1", text[..text.len() * 3 / 4].to_vec()), &host, |_, _| {});
    exercise(&mut compiler, &host, text);
});

fn exercise(compiler: &mut Compiler, host: &Host, text: Vec<u8>) {
    if compiler.check(&File::new("fuzz.mm1", text), host, |_, _| {}) == Verdict::Passed {
        _ = compiler.binary(false);
    }
    let source = compiler.source().clone();
    let ranges = compiler.classes().chain(lexemes(&source)).map(|(range, _)| range);
    assert!(
        ranges.chain(headings(&source).into_iter().map(|own| own.name)).all(|range| source.text.get(range).is_some())
    );
    for offset in (0..=source.text.len()).rev().step_by(source.text.len() / 8 + 1) {
        _ = (compiler.hover(offset), compiler.completions(offset, 3), compiler.import_at(offset));
        _ = compiler.symbol_at(offset).map(|symbol| compiler.is_free(&symbol, "p"));
    }
}
