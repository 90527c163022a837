//! All that is known at one point of a compilation, and the reading of files.

use crate::lisp::{Atom, Atoms, Machine, Value};
use crate::logic::{Context, Notations};
use crate::reader::Reader;
use crate::report::{Escape, Outcome, Position, Reports, Severity, fail, fault};
use mm0_library::source::File;
use mm0_library::{Diagnostic, Item, Library, recurse};
use std::path::{Path, PathBuf};

pub struct Session {
    pub library: Library,
    pub atoms: Atoms,
    pub notations: Notations,
    pub machine: Machine,
    /// The declaration being built.
    pub context: Context,
    pub reports: Reports,
    pub output: Vec<u8>,
    /// The name of each term.
    pub term_atoms: Vec<Atom>,
    /// The real paths of the files that have been read, and of those still being read.
    seen: Vec<PathBuf>,
    chain: Vec<PathBuf>,
}

impl Session {
    pub fn new() -> Self {
        let (library, notations, machine, context, reports, output, term_atoms, seen, chain) = Default::default();
        let atoms = Atoms::new();
        let mut session =
            Self { library, atoms, notations, machine, context, reports, output, term_atoms, seen, chain };
        crate::builtins::install(&mut session.atoms);
        session
    }

    pub fn include(&mut self, file: &File) {
        let real_path = file.path.canonicalize().unwrap_or_default();
        self.seen.push(real_path.clone());
        self.chain.push(real_path);
        if let Err(escape) = self.read_statements(file) {
            self.reports.add(Severity::Error, escape);
        }
        self.chain.pop();
    }

    fn read_statements(&mut self, file: &File) -> Outcome {
        let text = file.text()?.iter().map(|&byte| if byte == b'\t' { b' ' } else { byte }).collect();
        let mut reader = Reader::new(self.reports.add_source(file.path.clone(), text)?);
        // With such line ends, the first comment would hide the rest of the file.
        if let Some(offset) = reader.rest().iter().position(|&byte| byte == b'\r') {
            return fail(reader.position() + offset as Position, "a carriage return ends this line; use LF or CRLF");
        }
        while reader.peek().is_some() {
            let (start, at) = (reader.offset, reader.position());
            self.machine.restart();
            if let Err(escape) = self.statement(&mut reader) {
                self.reports.add(Severity::Error, escape.at(at));
                reader.recover(start);
            }
            (self.context, self.reports.declaration) = Default::default();
            reader.doc.clear();
        }
        Ok(())
    }

    /// Reads a file, unless it has been read.
    pub fn import(&mut self, at: Position, name: &[u8]) -> Outcome {
        let folder = self.reports.source(at).and_then(|source| source.path.parent()).unwrap_or(Path::new(""));
        let path = folder.join(&*String::from_utf8_lossy(name));
        let real_path =
            path.canonicalize().map_err(|error| Escape::from(Diagnostic::io("import", &path, &error)).at(at))?;
        if self.chain.contains(&real_path) {
            return fail(at, format!("{} imports itself, directly or not", path.display()));
        }
        if matches!(&*File::extension(&path), "mmb" | "mmu") {
            return fail(at, "importing a proof file is not supported yet");
        }
        if !self.seen.contains(&real_path) {
            let file = File::read(&real_path).map(|file| File::new(path, file.to_vec()))?;
            recurse(|| self.include(&file));
        }
        Ok(())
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
        let most = (wanted.len() / 3).clamp(1, 3);
        let candidates = self.atoms.all().filter(|&atom| is_candidate(atom)).map(|atom| self.name(atom));
        let candidates = candidates.filter(|other| other.len().abs_diff(wanted.len()) <= most && wanted.len() < 100);
        let mut near: Vec<_> = candidates
            .map(|other| (strsim::osa_distance(&wanted, &other), other))
            .filter(|near| near.0 <= most)
            .collect();
        near.sort();
        let error = fault(at, format!("no {kind} is named {wanted}"));
        let names: Vec<_> = near.into_iter().take(3).map(|near| near.1).collect();
        if names.is_empty() { error } else { error.with("similar", names.join(", ")) }
    }
}
