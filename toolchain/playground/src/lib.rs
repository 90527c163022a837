//! The compiler and the kernel as a WebAssembly module. `web/src/engine.ts` is the other side.
//!
//! The host fills some buffers that it gets from `input`, and calls a function. That takes them all, and gives its
//! results to `host.output`: first JSON, and then any files. Offsets count UTF-16 units, as JavaScript's do.

mod document;
mod host;
mod offsets;
mod pair;

use document::Document;
use mm0_library::source::File;
use mm0_mm1::Cache;
use serde_json::Value;
use std::cell::RefCell;

/// It enforces the limit on a statement's memory.
#[cfg(target_family = "wasm")]
#[global_allocator]
static ALLOCATOR: mm0_library::memory::Counting<std::alloc::System> = mm0_library::memory::Counting(std::alloc::System);

thread_local! {
    static INPUTS: RefCell<Vec<Vec<u8>>> = RefCell::default();
    static DOCUMENT: RefCell<Option<Document>> = RefCell::default();
}

fn inputs<const COUNT: usize>() -> [Vec<u8>; COUNT] {
    INPUTS.take().try_into().expect("the host gives each input")
}

fn with_document<T>(work: impl FnOnce(&mut Document) -> T) -> T {
    DOCUMENT.with_borrow_mut(|document| work(document.as_mut().expect("the host calls `start` first")))
}

/// Adds an input for the next call, which the host has to fill.
#[unsafe(no_mangle)]
extern "C" fn input(length: usize) -> *mut u8 {
    INPUTS.with_borrow_mut(|inputs| inputs.push_mut(vec![0; length]).as_mut_ptr())
}

/// Takes a `snapshot`, which may be empty.
#[unsafe(no_mangle)]
extern "C" fn start() {
    std::panic::set_hook(Box::new(|panic| host::report_panic(&panic.to_string())));
    mm0_library::bundle::install(include!(concat!(env!("OUT_DIR"), "/bundle.rs")));
    let [snapshot] = inputs();
    DOCUMENT.set(Some(Document::new(Cache::from_snapshot(&snapshot))));
    host::reply(&Value::Null, &[]);
}

/// Gives the compiled files that the text imports.
#[unsafe(no_mangle)]
extern "C" fn snapshot() {
    host::reply(&Value::Null, &[&with_document(|document| document.snapshot())]);
}

/// Takes the text, and checks some more of it.
#[unsafe(no_mangle)]
extern "C" fn check() {
    let [text] = inputs();
    let text = String::from_utf8(text).expect("the host encodes text as UTF-8");
    host::reply(&with_document(|document| document.check(text, host::report_statement)), &[]);
}

#[unsafe(no_mangle)]
extern "C" fn hover(offset: usize) {
    host::reply(&with_document(|document| document.hover(offset)), &[]);
}

#[unsafe(no_mangle)]
extern "C" fn complete(offset: usize) {
    host::reply(&with_document(|document| document.completions(offset)), &[]);
}

/// Gives the spec and the proof file of the text.
#[unsafe(no_mangle)]
extern "C" fn build() {
    match with_document(|document| document.build()) {
        Ok(built) => host::reply(&built.outcome, &[&built.spec, &built.proofs]),
        Err(diagnostic) => host::reply(&pair::refusal(&diagnostic), &[]),
    }
}

/// Takes the name and the bytes of a spec, and then those of a proof file.
#[unsafe(no_mangle)]
extern "C" fn verify() {
    let [spec_name, spec, proofs_name, proofs] = inputs();
    let file = |name: &[u8], bytes| File::new(&*String::from_utf8_lossy(name), bytes);
    host::reply(&pair::verify(&file(&spec_name, spec), &file(&proofs_name, proofs)), &[]);
}
