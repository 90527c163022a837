//! Imports. Each imported file is compiled by itself to a module, which a session then links.
//!
//! A module has its own declarations, notation and messages, numbered as its session had them, and all the Lisp
//! definitions that it ended with. A cached module and a fresh one are the same bytes, so they cannot behave apart.

mod cache;
mod codec;
mod graph;
mod heap;
mod link;
mod numbering;
mod part;
mod stock;

pub use cache::Cache;
pub use graph::build;
pub use link::Links;
pub use numbering::Numbering;

use crate::source::Source;
use blake3::Hash;
use mm0_library::Result;
use std::sync::Arc;

pub struct Module {
    /// The hash of all that went into it.
    key: Hash,
    /// The same, and also of the paths of its files.
    identity: Hash,
    source: Arc<Source>,
    imports: Vec<Import>,
    body: Arc<Body>,
}

/// What the name in an import statement stands for.
#[derive(Clone)]
pub struct Import {
    name: Vec<u8>,
    module: Result<Arc<Module>>,
}

pub struct Body {
    /// The parts, the Lisp definitions, and then the outline.
    pub bytes: Vec<u8>,
    checksum: Hash,
    outline: Outline,
}

#[derive(Default)]
struct Outline {
    failed: bool,
    parts: Vec<Part>,
    /// The offset of the Lisp definitions.
    heap: usize,
    /// That of its session's links.
    trail: u64,
}

/// The statements up to an import, or up to the end.
#[derive(Clone, Copy)]
struct Part {
    offset: usize,
    /// The numbers of its first sort, term and theorem in its own session, and how many it has.
    start: [usize; 3],
    counts: [usize; 3],
    /// The place of that import among the module's.
    import: Option<usize>,
}

impl Import {
    fn identity(&self) -> Result<Hash> {
        self.module.as_ref().map(|module| module.identity).map_err(Clone::clone)
    }
}

impl Drop for Module {
    fn drop(&mut self) {
        mm0_library::recurse(|| self.imports.clear());
    }
}
