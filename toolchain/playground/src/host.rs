//! What the module imports from JavaScript.

use serde_json::Value;

#[link(wasm_import_module = "host")]
unsafe extern "C" {
    safe fn output(bytes: *const u8, length: usize);
    safe fn panicked(text: *const u8, length: usize);
    safe fn reached(offset: usize);
}

pub fn reply(answer: &Value, files: &[&[u8]]) {
    let json = answer.to_string();
    output(json.as_ptr(), json.len());
    for file in files {
        output(file.as_ptr(), file.len());
    }
}

/// A trap follows, which says nothing of its cause.
pub fn report_panic(text: &str) {
    panicked(text.as_ptr(), text.len());
}

/// Says where the next statement starts, in case that one never ends.
pub fn report_statement(offset: usize) {
    reached(offset);
}
