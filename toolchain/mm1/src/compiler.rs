//! Checks one file, again and again, each time from the first statement that has changed.

use crate::history::Checkpoint;
use crate::imports::{self, Cache};
use crate::lisp::{Atom, Value};
use crate::reader::Reader;
use crate::report::Message;
use crate::search::Found;
use crate::session::Session;
use crate::source::Source;
use mm0_library::source::File;
use mm0_library::{Item, Library, Result, mmb};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

#[derive(Clone)]
pub struct Settings {
    /// What `check-proofs` and `warn-unnecessary-parens` are at the start of each file.
    pub checks_proofs: bool,
    pub warns_of_parentheses: bool,
    /// The formulas in errors are wrapped to this many characters.
    pub width: usize,
    /// Whether to keep what a second check needs in order to resume. That takes some time and memory.
    pub is_resident: bool,
    pub cache: Arc<Cache>,
}

impl Default for Settings {
    fn default() -> Self {
        Self { checks_proofs: true, warns_of_parentheses: false, width: 80, is_resident: false, cache: Arc::default() }
    }
}

/// What a check needs from outside.
pub struct Host<'a> {
    /// Reads an import, given its real path.
    pub read: &'a (dyn Fn(&Path) -> Result<File> + Sync),
    /// Setting this ends the check soon. The statements that were finished are kept.
    pub cancelled: Arc<AtomicBool>,
}

impl Default for Host<'_> {
    fn default() -> Self {
        Self { read: &File::copy, cancelled: Arc::default() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Passed,
    /// There was an error, if only one that `set-reporting` hid.
    Failed,
    Cancelled,
}

pub struct Compiler {
    pub(crate) session: Session,
    settings: Settings,
    /// One for the start, and one after each statement.
    checkpoints: Vec<Checkpoint>,
    paths: Vec<PathBuf>,
}

impl Compiler {
    pub fn new(settings: Settings) -> Self {
        Self { session: Session::new(&settings), settings, checkpoints: Vec::new(), paths: Vec::new() }
    }

    /// One that also notes what the names in its file stand for, and the goals in its proofs.
    pub fn for_editor(settings: Settings) -> Self {
        let mut compiler = Self::new(Settings { is_resident: true, ..settings });
        compiler.session.index.is_kept = true;
        compiler
    }

    /// Goes on after an error, with the next statement. `tell` gets all messages in order, each as soon as it is known,
    /// and after each statement the offset that has been reached.
    pub fn check(&mut self, file: &File, host: &Host, mut tell: impl FnMut(&[Message], usize)) -> Verdict {
        let source = Arc::new(Source::new(file));
        let (available, paths) = imports::build(&source, &self.settings, host);
        self.paths = paths;
        let Some(available) = available else { return Verdict::Cancelled };
        if !self.settings.is_resident && !self.checkpoints.is_empty() {
            (self.session, self.checkpoints) = (Session::new(&self.settings), Vec::new());
        }
        let Self { session, checkpoints, settings, .. } = self;
        let (old, imports) = (&session.sources.own, session.links.unchanged(&available));
        let same = old.text.iter().zip(&source.text).take_while(|(old, new)| old == new).count();
        let same = if old.path == source.path && source.flaw.is_none() { same } else { 0 };
        checkpoints.truncate(checkpoints.partition_point(|point| point.read_to <= same && point.imports <= imports));
        match checkpoints.last() {
            Some(last) => session.go_back(last),
            None => checkpoints.push(session.checkpoint(0, 0)),
        }
        (session.sources.own, session.links.available) = (source, available);
        session.machine.cancelled = host.cancelled.clone();

        let (start, mut told) = (checkpoints[checkpoints.len() - 1].offset, 0);
        let mut tell_news = |session: &Session, checkpoints: &[Checkpoint], offset| {
            let message = |index| {
                let before = checkpoints.partition_point(|point| point.mark.messages <= index) - 1;
                let mut reader = Reader::new(session.sources.own.clone(), checkpoints[before].offset);
                let statement = session.index.is_kept.then(|| (reader.peek(), reader.position()).1);
                session.message(index, statement.unwrap_or(0))
            };
            let news = std::mem::replace(&mut told, session.reports.all.len())..told;
            tell(&news.map(message).collect::<Vec<_>>(), offset);
        };
        tell_news(session, checkpoints, start);
        session.run(start, |session, offset, read_to| {
            if settings.is_resident {
                let read_to = read_to.max(checkpoints[checkpoints.len() - 1].read_to);
                checkpoints.push(session.checkpoint(offset, read_to));
            }
            tell_news(session, checkpoints, offset);
        });
        if host.cancelled.load(Relaxed) {
            return Verdict::Cancelled;
        }
        session.check_with_kernel();
        session.check_supplies(false);
        session.list_unsupplied();
        tell_news(session, checkpoints, session.sources.own.text.len());
        if session.reports.tally.failed { Verdict::Failed } else { Verdict::Passed }
    }

    /// The files that the last check imported, or tried to.
    pub fn imported_paths(&self) -> &[PathBuf] {
        &self.paths
    }

    /// The declarations, without their proofs.
    pub fn statements(&self) -> &Library {
        &self.session.library
    }

    /// The statements as a spec has them: an abstract def has no body.
    pub fn spec(&self) -> Result<Library> {
        let mut arrangement = self.session.arrange()?;
        for (number, &name) in (0..).zip(&self.session.term_atoms) {
            if self.session.atoms[name].visibility == Some(crate::lisp::atom::ABSTRACT) {
                let number = arrangement.number(Item::Term(number));
                let term = &mut arrangement.library.terms[number as usize];
                term.scope.variables.truncate(term.scope.arity);
                term.body = None;
            }
        }
        Ok(arrangement.library)
    }

    /// The `.mmb` file. A theorem whose proof failed or was skipped has Sorry.
    pub fn binary(&self, strip: bool) -> Result<Vec<u8>> {
        self.session.arrange()?.write(&self.session, strip)
    }

    /// The declarations with their proofs, in the order of the `.mmb` file.
    pub fn library(&self) -> Result<Library> {
        let arrangement = self.session.arrange()?;
        let mut library = mmb::read(&arrangement.write(&self.session, false)?)?;
        let own = arrangement.library;
        own.order.iter().for_each(|&item: &Item| own.doc(item).clone_into(library.doc_mut(item)));
        library.syntax = own.syntax;
        Ok(library)
    }

    /// The groups of axioms in the Lisp global `axiom-sets`: a name, a description, and their numbers in `library`.
    pub fn axiom_sets(&self) -> Vec<(String, String, Vec<u32>)> {
        let session = &self.session;
        let sets = session.atoms.find(b"axiom-sets").map(|name| session.atoms[name].global.resolve());
        let Some(Value::Map(sets)) = sets else { return Vec::new() };
        let Ok(arrangement) = session.arrange() else { return Vec::new() };
        let describe = |(&name, members): (&Atom, &Value)| {
            let members = members.to_vec().unwrap_or_default();
            let doc = members.first().filter(|first| matches!(first, Value::String(_))).map(|doc| session.text_of(doc));
            let axioms = members.iter().filter_map(|member| session.theorem_of(member.as_atom()?));
            let axioms = axioms.map(|axiom| arrangement.number(Item::Theorem(axiom))).collect();
            (session.name(name), String::from_utf8_lossy(&doc.unwrap_or_default()).into(), axioms)
        };
        sets.iter().map(describe).collect()
    }

    /// The file and the line that declare a name.
    pub fn origin(&self, name: &str, is_sort: bool) -> Option<(&Path, usize)> {
        let meaning = &self.session.atoms[self.session.atoms.find(name.as_bytes())?];
        let (source, offset) =
            self.session.sources.find(if is_sort { meaning.sort_at } else { meaning.declared_at })?;
        Some((&source.path, 1 + source.line_of(offset).0))
    }

    /// The name that users know a declaration by.
    pub fn short_name(&self, item: Item) -> &str {
        self.session.short_name(item)
    }

    /// What the `output string` statements stand for.
    pub fn output(&self) -> &[u8] {
        &self.session.output
    }

    /// The theorems whose names or statements fit a pattern, best first.
    pub fn search(&mut self, pattern: &str) -> Result<Vec<Found>> {
        self.session.search(pattern)
    }
}
