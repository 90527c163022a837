//! All that is known at one point of a file.

use crate::compiler::Settings;
use crate::editor::Index;
use crate::history::Journal;
use crate::imports::Links;
use crate::lisp::{Atom, Atoms, Machine, Value};
use crate::logic::{Context, Notations, Proofs};
use crate::reader::{Reader, is_atom_byte};
use crate::report::{Escape, Outcome, Position, Reports, Severity, fault};
use crate::source::{OWN, Sources};
use crate::supply::Supply;
use mm0_library::{Item, Library};
use mm0_prover::YIELDING;
use std::rc::Rc;

pub struct Session {
    pub library: Library,
    pub proofs: Proofs,
    pub atoms: Atoms,
    /// The name of each term.
    pub term_atoms: Vec<Atom>,
    pub notations: Rc<Notations>,
    pub machine: Machine,
    /// The declaration being built.
    pub context: Context,
    pub sources: Sources,
    pub links: Links,
    pub reports: Reports,
    pub output: Vec<u8>,
    pub journal: Journal,
    /// The doc comments that have been replaced.
    pub old_docs: Vec<(Item, String)>,
    pub supplies: Vec<Supply>,
    pub index: Index,
    /// The doc comment of the Lisp that is running, for what it defines.
    pub pending_doc: String,
    pub width: usize,
}

impl Session {
    pub fn new(settings: &Settings) -> Self {
        let mut atoms = Atoms::new();
        crate::builtins::install(&mut atoms);
        atoms.keep_history(settings.is_resident);
        Self {
            library: Library::default(),
            proofs: Proofs::default(),
            atoms,
            term_atoms: Vec::new(),
            notations: Rc::default(),
            machine: Machine::new(settings),
            context: Context::default(),
            sources: Sources::default(),
            links: Links::default(),
            reports: Reports::default(),
            output: Vec::new(),
            journal: Journal::new(settings.is_resident),
            old_docs: Vec::new(),
            supplies: Vec::new(),
            index: Index::default(),
            pending_doc: String::new(),
            width: settings.width,
        }
    }

    /// Carries out the statements of its own source from `start` on, until they end or the work is cancelled. `finished`
    /// is given the end of each, and how far the text was looked at.
    pub fn run(&mut self, start: usize, mut finished: impl FnMut(&mut Self, usize, usize)) {
        if let Some((offset, cause)) = self.sources.own.flaw.clone() {
            return self.reports.say(Severity::Error, OWN + offset as Position, cause);
        }
        let mut reader = Reader::new(self.sources.own.clone(), start);
        while reader.peek().is_some() && !self.machine.is_cancelled() {
            let (start, at, mut read_to) = (reader.offset, reader.position(), 0);
            self.machine.restart();
            self.index.start_statement(at);
            if let Err(escape) = self.statement(&mut reader) {
                // A guess may have the rest of the file read again, so there are not many.
                let may_guess = !self.reports.tally.has_many_errors();
                // The reader looks at most a keyword ahead, and the end of the text is something to see too.
                read_to = reader.offset.max(reader.recover(start, may_guess)) + 12;
                let mut error = escape.into_fault();
                // The reader has run on into the next statement, which is not to blame.
                if error.at >= reader.position() && reader.offset < reader.end {
                    let text = self.sources.own.text[..reader.offset].trim_ascii_end();
                    let last = text.len() - text.iter().rev().take_while(|&&byte| is_atom_byte(byte)).count().max(1);
                    let cause = "the statement is not finished: a bracket, a $ or its ; is missing";
                    error = fault(OWN + last as Position, cause).into_fault();
                }
                self.reports.error(at, Escape::Fault(error.into()));
            }
            self.close_scene(reader.position(), self.reports.declaration.is_some());
            (self.context, self.reports.declaration) = Default::default();
            reader.doc.clear();
            if self.machine.is_cancelled() {
                return;
            }
            finished(self, reader.offset, read_to.max(reader.offset));
        }
    }

    /// Gives a name to the declaration that has just been added.
    pub fn bind(&mut self, name: Atom, item: Item, at: Position, visibility: Option<Atom>) {
        let meaning = &mut self.atoms[name];
        if let Item::Sort(sort) = item {
            meaning.sort = Some(sort);
            meaning.sort_at = at;
            return;
        }
        meaning.declaration = Some(item);
        meaning.declared_at = at;
        meaning.visibility = visibility;
        meaning.described = Value::Undef;
        let whole = meaning.name.clone();
        if let Item::Term(_) = item {
            self.term_atoms.push(name);
        } else if let Some(short) =
            whole.strip_prefix(YIELDING.as_bytes()).filter(|short| short.first().is_some_and(u8::is_ascii_alphabetic))
        {
            let short = self.atoms.intern(short);
            if self.atoms[short].declaration.is_none() {
                self.bind(short, item, at, visibility);
            }
        }
    }

    /// The short name of a theorem is not: it yields to any declaration.
    pub fn is_taken(&self, name: Atom) -> bool {
        let meaning = &self.atoms[name];
        meaning.declaration.is_some_and(|item| self.library.name(item).as_bytes() == &*meaning.name)
    }

    /// The name that users know it by.
    pub fn short_name(&self, item: Item) -> &str {
        let whole = self.library.name(item);
        let means_it = |short: &&str| {
            self.atoms.find(short.as_bytes()).is_some_and(|own| self.atoms[own].declaration == Some(item))
        };
        whole.strip_prefix(YIELDING).filter(means_it).unwrap_or(whole)
    }

    /// Where something was declared, and with what visibility.
    pub fn origin(&self, item: Item) -> (Position, Option<Atom>) {
        let meaning = self.atoms.find(self.library.name(item).as_bytes()).map(|name| &self.atoms[name]);
        meaning.map_or((0, None), |meaning| match item {
            Item::Sort(_) => (meaning.sort_at, None),
            _ => (meaning.declared_at, meaning.visibility),
        })
    }

    pub fn set_doc(&mut self, item: Item, doc: String) {
        self.old_docs.push((item, std::mem::replace(self.library.doc_mut(item), doc)));
    }

    pub fn name(&self, atom: Atom) -> String {
        mm0_library::visible(&self.atoms[atom].name)
    }

    pub fn sort_atom(&mut self, sort: u8) -> Value {
        Value::atom(self.atoms.intern(self.library.sorts[usize::from(sort)].name.as_bytes()))
    }

    pub fn sort_named(&self, name: Atom, at: Position) -> Outcome<u8> {
        self.atoms[name].sort.ok_or_else(|| self.unknown("sort", name, at, |atom| self.atoms[atom].sort.is_some()))
    }

    pub fn term_of(&self, name: Atom) -> Option<u32> {
        if let Some(Item::Term(term)) = self.atoms[name].declaration { Some(term) } else { None }
    }

    pub fn term_named(&self, name: Atom, at: Position) -> Outcome<u32> {
        self.term_of(name).ok_or_else(|| self.unknown("term", name, at, |atom| self.term_of(atom).is_some()))
    }

    pub fn theorem_of(&self, name: Atom) -> Option<u32> {
        if let Some(Item::Theorem(theorem)) = self.atoms[name].declaration { Some(theorem) } else { None }
    }

    /// Suggests the nearest names among those that pass `is_candidate`.
    pub fn unknown(&self, kind: &str, name: Atom, at: Position, is_candidate: impl Fn(Atom) -> bool) -> Escape {
        let wanted = self.name(name);
        let (error, similar) =
            (fault(at, format!("no {kind} is named {wanted}")), self.similar_names(&wanted, is_candidate));
        if similar.is_empty() { error } else { error.with("similar", similar) }
    }

    /// Each search goes through all names, so only the first errors of a file get one.
    pub fn similar_names(&self, wanted: &str, is_candidate: impl Fn(Atom) -> bool) -> String {
        if self.reports.tally.has_many_errors() {
            return String::new();
        }
        let most = (wanted.len() / 3).clamp(1, 3);
        let candidates = self.atoms.all().filter(|&atom| is_candidate(atom)).map(|atom| self.name(atom));
        let candidates = candidates.filter(|other| other.len().abs_diff(wanted.len()) <= most && wanted.len() < 100);
        let mut near: Vec<_> = candidates
            .map(|other| (strsim::osa_distance(wanted, &other), other))
            .filter(|near| near.0 <= most)
            .collect();
        near.sort();
        near.into_iter().take(3).map(|near| near.1).collect::<Vec<_>>().join(", ")
    }
}
