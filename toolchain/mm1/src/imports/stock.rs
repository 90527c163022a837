//! Hands a session on from a file to one that imports it. Otherwise each file of a chain would link all before it anew.

use super::Module;
use crate::compiler::Settings;
use crate::history::{Checkpoint, Mark};
use crate::reader::Reader;
use crate::session::Session;
use crate::source::Source;
use blake3::Hash;
use std::sync::Arc;

/// A session that has the declarations of a module's first imports, and no Lisp.
pub struct Stock {
    session: Session,
    /// The key of that module.
    owner: Hash,
}

/// A session that is compiling a file, and the way back to before its statements.
pub struct Lent {
    pub session: Session,
    start: Option<Checkpoint>,
}

impl Stock {
    /// Whether a file that starts with these imports would link all that this has, in the same order.
    pub fn suits(&self, imports: &[Arc<Module>]) -> bool {
        let links = &self.session.links;
        let next = imports.iter().find(|module| !links.starts_with(module));
        next.is_some_and(|module| module.key == self.owner)
    }
}

impl Lent {
    /// `imports` are those that the file starts with.
    pub fn new(stock: Option<Stock>, imports: &[Arc<Module>], settings: &Settings) -> Self {
        let mut session = stock.map_or_else(|| Session::new(settings), |stock| stock.session);
        session.atoms.keep_history(false);
        // A clash is for the import statement to report.
        if !imports.iter().all(|module| session.link(module).is_ok_and(|clashes| clashes.is_empty())) {
            return Self { session: Session::new(settings), start: None };
        }
        session.links.ahead = session.mark();
        session.proofs.take_as_seen(&session.library);
        session.atoms.keep_history(true);
        let start = Some(session.checkpoint(0, 0));
        Self { session, start }
    }

    pub fn give_back(mut self, owner: Hash) -> Option<Stock> {
        self.session.go_back(&self.start?);
        self.session.links.ahead = Mark::default();
        Some(Stock { session: self.session, owner })
    }
}

impl Source {
    /// The names in the import statements that come before all others.
    pub(super) fn first_imports(self: &Arc<Self>) -> Vec<Vec<u8>> {
        let mut reader = Reader::new(self.clone(), 0);
        let next = || {
            reader.peek();
            reader.rest().starts_with(b"import").then(|| reader.offset += b"import".len())?;
            reader.string().ok().filter(|_| reader.eat(b';'))
        };
        std::iter::from_fn(next).take_while(|_| self.flaw.is_none()).collect()
    }
}
