//! Going back to the state before an earlier statement.
//!
//! Most of a session only grows, so a checkpoint is a few lengths. What is changed in place has its old value noted.

use crate::lisp::{Cell, Switches, Value};
use crate::logic::Notations;
use crate::report::{Outcome, Tally, fail};
use crate::session::Session;
use foldhash::HashSet;
use std::rc::{Rc, Weak};

/// The old contents of the references that have been written. Undoing a write also breaks any cycle that it made, which
/// is how a long-lived process gets that memory back.
#[derive(Default)]
pub struct Journal {
    is_kept: bool,
    writes: Vec<(Weak<Cell>, Value)>,
    /// The number of writes at the last checkpoint, and the addresses of the references written since.
    settled: usize,
    written: HashSet<usize>,
    /// How many of those were in use when they were last counted.
    alive: usize,
}

impl Journal {
    pub fn new(is_kept: bool) -> Self {
        Self { is_kept, writes: Vec::new(), settled: 0, written: HashSet::default(), alive: 0 }
    }

    /// Every change to a reference goes through here.
    pub fn write(&mut self, cell: &Rc<Cell>, value: Value) {
        let old = cell.replace(value);
        if self.is_kept && self.written.insert(Rc::as_ptr(cell) as usize) {
            self.writes.push((Rc::downgrade(cell), old));
            if self.written.len() > 2 * self.alive + 4096 {
                self.forget_unused();
            }
        }
    }

    /// Sets a reference, unless that would make it stand for itself.
    pub fn assign(&mut self, reference: &Value, value: Value) -> Outcome {
        let Value::Ref(cell) = reference else { return fail(0, "expected a reference") };
        let mut chain = std::iter::successors(Some(value.clone()), |link| {
            if let Value::Ref(next) = link { Some(next.borrow().clone()) } else { None }
        });
        if chain.any(|link| matches!(&link, Value::Ref(other) if Rc::ptr_eq(cell, other))) {
            return fail(0, "a reference cannot stand for itself");
        }
        self.write(cell, value);
        Ok(())
    }

    fn forget_unused(&mut self) {
        for (cell, _) in self.writes.extract_if(self.settled.., |(cell, _)| cell.strong_count() == 0) {
            self.written.remove(&(cell.as_ptr() as usize));
        }
        self.alive = self.written.len();
    }

    fn settle(&mut self) -> usize {
        self.forget_unused();
        self.written.clear();
        (self.settled, self.alive) = (self.writes.len(), 0);
        self.settled
    }

    fn undo(&mut self, count: usize) {
        for (cell, old) in self.writes.drain(count..).rev() {
            cell.upgrade().map(|cell| cell.replace(old));
        }
        self.written.clear();
        (self.settled, self.alive) = (count, 0);
    }
}

impl Drop for Journal {
    fn drop(&mut self) {
        self.undo(0);
    }
}

/// How much there is of what an importing file gets.
#[derive(Clone, Copy, Default)]
pub struct Mark {
    pub declarations: usize,
    /// How many of those are sorts, terms and theorems.
    pub items: [usize; 3],
    pub notations: usize,
    pub messages: usize,
    pub output: usize,
    pub old_docs: usize,
}

pub struct Checkpoint {
    /// Where the next statement starts.
    pub offset: usize,
    /// The state depends on no later byte of the text, and on no later import statement.
    pub read_to: usize,
    pub imports: usize,
    pub mark: Mark,
    atoms: (usize, usize),
    writes: usize,
    linked: usize,
    delimiters: [usize; 2],
    notations: Rc<Notations>,
    switches: Switches,
    tally: Tally,
}

impl Session {
    pub fn mark(&self) -> Mark {
        Mark {
            declarations: self.library.order.len(),
            items: [self.library.sorts.len(), self.library.terms.len(), self.library.theorems.len()],
            notations: self.library.syntax.notations.len(),
            messages: self.reports.all.len(),
            output: self.output.len(),
            old_docs: self.old_docs.len(),
        }
    }

    pub fn checkpoint(&mut self, offset: usize, read_to: usize) -> Checkpoint {
        let syntax = &self.library.syntax;
        Checkpoint {
            offset,
            read_to,
            imports: self.links.statements.len(),
            mark: self.mark(),
            atoms: self.atoms.mark(),
            writes: self.journal.settle(),
            linked: self.links.count(),
            delimiters: [syntax.left_delimiters.len(), syntax.right_delimiters.len()],
            notations: self.notations.clone(),
            switches: self.machine.switches,
            tally: self.reports.tally,
        }
    }

    pub fn go_back(&mut self, to: &Checkpoint) {
        self.journal.undo(to.writes);
        self.atoms.go_back(to.atoms);
        self.index.go_back(to.offset);
        for (item, doc) in self.old_docs.drain(to.mark.old_docs..).rev() {
            *self.library.doc_mut(item) = doc;
        }
        self.forget_supplies(&to.mark);
        self.library.truncate(to.mark.declarations);
        self.term_atoms.truncate(self.library.terms.len());
        self.proofs.truncate(&self.library);
        let syntax = &mut self.library.syntax;
        syntax.notations.truncate(to.mark.notations);
        syntax.left_delimiters.truncate(to.delimiters[0]);
        syntax.right_delimiters.truncate(to.delimiters[1]);
        self.reports.all.truncate(to.mark.messages);
        self.output.truncate(to.mark.output);
        self.links.statements.truncate(to.imports);
        self.links.truncate(to.linked);
        self.sources.imported.truncate(to.linked);
        (self.notations, self.machine.switches, self.reports.tally) = (to.notations.clone(), to.switches, to.tally);
    }
}
