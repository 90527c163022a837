//! The MM1 compiler: reads statements, runs their Lisp, and elaborates them into a library.
//!
//! Expressions, proofs and goals are Lisp values while they are being built, because tactics look at them. A finished
//! declaration becomes a DAG. Nothing here is trusted: the kernel checks the result.

mod builtins;
mod lisp;
mod logic;
mod reader;
mod report;
mod session;
mod statement;

pub use report::{Message, Severity};

use mm0_library::Library;
use mm0_library::source::File;

pub struct Compiled {
    /// A theorem whose proof failed is in it with Sorry.
    pub library: Library,
    /// Errors, warnings and what Lisp printed, in order.
    pub messages: Vec<Message>,
    /// Whether there was an error, even one that `set-reporting` hid.
    pub failed: bool,
    /// What the `output string` statements stand for.
    pub output: Vec<u8>,
}

/// Goes on after an error, with the next statement.
pub fn compile(file: &File) -> Compiled {
    let mut session = session::Session::new();
    session.include(file);
    let session::Session { library, reports, output, .. } = session;
    Compiled { library, messages: reports.messages, failed: reports.failed, output }
}
