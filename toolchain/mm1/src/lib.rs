//! The MM1 compiler: reads statements, runs their Lisp, and elaborates them into a library.
//!
//! Expressions, proofs and goals are Lisp values while they are being built, because tactics look at them. A finished
//! declaration becomes a DAG. Nothing here is trusted: the kernel checks the result.
//!
//! Each file has a session of its own, on one thread. An imported file is turned into bytes, which is how it reaches
//! other threads and the cache.

mod builtins;
mod compiler;
mod editor;
mod history;
mod imports;
mod lisp;
mod logic;
mod prover;
mod reader;
mod report;
mod search;
mod session;
mod source;
mod statement;
#[cfg_attr(target_family = "wasm", path = "stopwatch_wasm.rs")]
mod stopwatch;
mod supply;
mod texts;

pub use builtins::names as builtin_names;
pub use compiler::{Compiler, Host, Settings, Verdict};
pub use editor::{Class, Completion, Heading, Hover, Remark, Symbol, closeness, headings, lexemes};
pub use imports::Cache;
pub use mm0_prover::tactic_names;
pub use report::{Message, Severity};
pub use search::Found;
pub use source::{Location, Source};
pub use stopwatch::Stopwatch;
