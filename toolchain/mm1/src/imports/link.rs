//! Carries out an import statement.

use super::codec::Loader;
use super::{Import, Module, Numbering, Part, heap};
use crate::history::Mark;
use crate::lisp::Atom;
use crate::logic::{ANONYMOUS, Proof};
use crate::report::{Escape, Outcome, fail, fault};
use crate::session::Session;
use crate::source::{OWN, Position};
use blake3::Hash;
use foldhash::{HashMap, HashSet};
use mm0_library::source::File;
use mm0_library::verify::{Options, Proofs};
use mm0_library::{Diagnostic, Item, MAX_SORTS, Result, mmb, recurse};
use std::sync::Arc;

#[derive(Default)]
pub struct Links {
    /// What the names in the file's import statements stand for.
    pub available: Vec<Import>,
    /// Those of the statements that have been carried out.
    pub statements: Vec<Statement>,
    /// The modules that are in the session, in the order of their sources.
    linked: Vec<Linked>,
    /// Their places in that list, by key.
    places: HashMap<Hash, usize>,
    /// How much was linked before the file's first statement.
    pub ahead: Mark,
}

pub struct Statement {
    name: Vec<u8>,
    identity: Option<Result<Hash>>,
    pub linked: Option<Crossing>,
}

/// All between the two marks came from other files.
pub struct Crossing {
    pub name: Vec<u8>,
    pub before: Mark,
    pub after: Mark,
}

struct Linked {
    key: Hash,
    /// The numbers in the importing library of the first sort, term and theorem of each part.
    starts: Vec<[usize; 3]>,
    /// The hash of those two, for this module and all before it.
    trail: u64,
}

impl Links {
    pub fn count(&self) -> usize {
        self.linked.len()
    }

    pub fn truncate(&mut self, count: usize) {
        for linked in self.linked.drain(count..) {
            self.places.remove(&linked.key);
        }
    }

    /// Sessions with the same trail give all imported declarations and sources the same places.
    pub fn trail(&self) -> u64 {
        self.linked.last().map_or(0, |last| last.trail)
    }

    fn add(&mut self, module: &Module, starts: Vec<[usize; 3]>) {
        let key = module.key;
        let mut hasher = blake3::Hasher::new();
        hasher.update(&self.trail().to_le_bytes()).update(key.as_bytes());
        // Where an empty part starts depends on what else was linked before it, and does not matter.
        let parts = starts.iter().zip(&module.body.outline.parts).filter(|(_, part)| part.counts != [0; 3]);
        for start in parts.flat_map(|(start, _)| start) {
            hasher.update(&start.to_le_bytes());
        }
        let trail = u64::from_le_bytes(*hasher.finalize().as_bytes().first_chunk().expect("a hash is longer"));
        self.places.insert(key, self.linked.len());
        self.linked.push(Linked { key, starts, trail });
    }

    /// Whether the module and its imports come first here, with the numbers that its own session gave them.
    pub(super) fn starts_with(&self, module: &Module) -> bool {
        let Some(&place) = self.places.get(&module.key) else { return false };
        let outline = &module.body.outline;
        let trail = self.linked[..place].last().map_or(0, |previous| previous.trail);
        let is_in_place = |(part, start): (&Part, &[usize; 3])| part.counts == [0; 3] || part.start == *start;
        trail == outline.trail && outline.parts.iter().zip(&self.linked[place].starts).all(is_in_place)
    }

    pub fn place(&self, name: &[u8]) -> Option<usize> {
        self.available.iter().position(|import| import.name == name)
    }

    /// How many of the import statements would do the same with these imports.
    pub fn unchanged(&self, available: &[Import]) -> usize {
        let identity = |name: &[u8]| available.iter().find(|import| import.name == name).map(Import::identity);
        self.statements.iter().take_while(|statement| statement.identity == identity(&statement.name)).count()
    }
}

/// Lists the parts of a module and of its imports in the order in which they are linked. `is_new` is asked of each module.
fn walk<'a>(module: &'a Module, is_new: &mut impl FnMut(Hash) -> bool, parts: &mut Vec<(&'a Module, usize)>) {
    if !is_new(module.key) {
        return;
    }
    for (index, part) in module.body.outline.parts.iter().enumerate() {
        parts.push((module, index));
        if let Some(Ok(imported)) = part.import.map(|place| &module.imports[place].module) {
            recurse(|| walk(imported, is_new, parts));
        }
    }
}

/// A module's source takes its place with its last part, and so after those of its imports.
fn is_last(&(module, index): &(&Module, usize)) -> bool {
    index + 1 == module.body.outline.parts.len()
}

/// Where a diagnostic is about another file, it says so in a line of its own.
fn about_another_file(mut diagnostic: Box<Diagnostic>) -> Escape {
    let line = diagnostic.place.take().map(|place| format!(":{}:{}", place.line, place.column));
    let place = line.or(diagnostic.offset.take().map(|offset| format!(", offset {offset}"))).unwrap_or_default();
    let file = diagnostic.file.take().map(|file| format!("{}{place}", file.display()));
    file.into_iter().fold(diagnostic.into(), |escape: Escape, file| escape.with("in", file))
}

impl Session {
    pub fn import(&mut self, at: Position, name: Vec<u8>) -> Outcome {
        let import = self.links.place(&name).map(|place| self.links.available[place].clone());
        let identity = import.as_ref().map(Import::identity);
        self.links.statements.push(Statement { name: name.clone(), identity, linked: None });
        let Some(Import { module, .. }) = import else { return fail(at, "an earlier error hides this import") };
        let (module, before) = (module.map_err(|error| about_another_file(error).at(at))?, self.mark());
        let clashes = self.link(&module).map_err(|escape| escape.at(at))?;
        let crossing = Crossing { name, before, after: self.mark() };
        self.links.statements.last_mut().expect("it has just been added").linked = Some(crossing);
        self.reports.tally.failed |= module.body.outline.failed;
        // One that failed has said so itself, if the clash is among its imports.
        for clash in clashes.into_iter().take(if module.body.outline.failed { 0 } else { 10 }) {
            self.reports.error(at, clash);
        }
        let (numbering, heap) = (self.numbering(&module), &module.body.bytes[module.body.outline.heap..]);
        heap::load(Loader::new(self, &numbering, heap), at);
        Ok(())
    }

    /// Those from this place in the library's order on that no import statement has brought.
    pub fn own_declarations(&self, mut start: usize) -> Vec<Item> {
        let order = &self.library.order;
        let mut own = Vec::new();
        for crossing in self.links.statements.iter().filter_map(|statement| statement.linked.as_ref()) {
            own.extend(order.get(start..crossing.before.declarations).unwrap_or_default());
            start = start.max(crossing.after.declarations);
        }
        own.extend(&order[start..]);
        own
    }

    /// Adds all of a module but its Lisp. Returns what clashes.
    pub(super) fn link(&mut self, module: &Module) -> Outcome<Vec<Escape>> {
        let mut seen = HashSet::default();
        let mut parts = Vec::new();
        walk(module, &mut |key| !self.links.places.contains_key(&key) && seen.insert(key), &mut parts);
        let mut next = self.mark().items;
        let (mut starts, mut length) = (HashMap::<Hash, Vec<_>>::default(), self.sources.end());
        for &(module, index) in &parts {
            starts.entry(module.key).or_default().push(next);
            next = std::array::from_fn(|kind| next[kind] + module.body.outline.parts[index].counts[kind]);
            length += if index == 0 { module.source.text.len() + 1 } else { 0 };
        }
        if next[0] > MAX_SORTS || length >= OWN as usize {
            return Err(Diagnostic::limit("with this import there are more than 128 sorts, or 2 GiB of sources").into());
        }
        let modules = || parts.iter().filter(|part| is_last(part)).map(|part| part.0);
        for module in modules() {
            self.links.add(module, starts.remove(&module.key).unwrap_or_default());
            self.sources.imported.push((self.sources.end() as Position, module.source.clone()));
        }
        let numberings: HashMap<_, _> =
            modules().map(|module| (module.key, Arc::new(self.numbering(module)))).collect();
        let load = |&(module, index): &(&Module, usize)| {
            self.load_part(&module.body, module.body.outline.parts[index], &numberings[&module.key])
        };
        Ok(parts.iter().flat_map(load).collect())
    }

    /// Follows what the module's own session did. All that it imports has its place in this one.
    fn numbering(&self, module: &Module) -> Numbering {
        let Links { linked, places, .. } = &self.links;
        let base_of = |module: &Module| self.sources.imported[places[&module.key]].0;
        if self.links.starts_with(module) {
            return Numbering::new(None, vec![(1, 1), (OWN, base_of(module))]);
        }
        let mut seen = HashSet::default();
        let mut parts = Vec::new();
        walk(module, &mut |key| seen.insert(key), &mut parts);
        let mut lists = [const { Vec::new() }; 3];
        let mut bases = Vec::new();
        let mut base = 1;
        for part @ (other, index) in parts {
            let starts = linked[places[&other.key]].starts[index];
            for ((list, start), count) in lists.iter_mut().zip(starts).zip(other.body.outline.parts[index].counts) {
                list.extend(start as u32..(start + count) as u32);
            }
            if is_last(&part) && other.key != module.key {
                bases.push((base, base_of(other)));
                base += other.source.text.len() as Position + 1;
            }
        }
        bases.push((OWN, base_of(module)));
        Numbering::new(Some(lists), bases)
    }

    /// Gives its name to a declaration that has come from another file.
    pub(super) fn bind_import(&mut self, item: Item, at: Position, visibility: Option<Atom>) -> Outcome {
        let mut name = self.atoms.intern(self.library.name(item).as_bytes());
        if self.is_supplier(name, item, at) {
            self.bind_or_supply(name, item, at, visibility);
            return Ok(());
        }
        let meaning = &self.atoms[name];
        let earlier = match item {
            Item::Sort(_) => meaning.sort.map(|_| meaning.sort_at),
            _ => self.is_taken(name).then_some(meaning.declared_at),
        };
        // Any file may make these for itself.
        let is_generated =
            [ANONYMOUS, mm0_prover::YIELDING].iter().any(|start| meaning.name.starts_with(start.as_bytes()));
        let clash = earlier.filter(|_| !is_generated).map(|earlier| {
            let places = [earlier, at].map(|at| self.describe_position(at)).join("\n");
            fault(0, format!("{} is declared twice", self.name(name))).with("at", places)
        });
        if earlier.is_some() {
            name = self.anonymous();
            *self.library.name_mut(item) = self.name(name);
        }
        self.bind(name, item, at, visibility);
        clash.map_or(Ok(()), Err)
    }

    /// Makes a new session hold the declarations of an `.mmb` or `.mmu` file.
    pub fn take_proof_file(&mut self, file: &File) {
        let options = Options { threads: rayon::current_num_threads(), progress: &|_, _| {} };
        let read = Proofs::load(file).and_then(|proofs| {
            proofs.verify_but_for_sorry(None, options)?;
            mmb::read(&proofs.bytes)
        });
        self.library = match read {
            Ok(library) => library,
            Err(mut error) => {
                // The file's name is not in the module's key, and the message's position gives it.
                let offset = error.offset.take().map(|offset| ("offset", offset));
                let place = error.place.take().map(|place| ("line", place.line)).or(offset);
                error.details.extend(place.map(|(label, number)| (label.into(), number.to_string())));
                error.file = None;
                return self.reports.error(OWN, Escape::from(error));
            }
        };
        self.proofs.all.resize_with(self.library.theorems.len(), || Proof::Attached { is_excused: false });
        for item in self.library.order.clone() {
            let visibility = match (item, self.library.role(item)) {
                (Item::Term(_), mm0_library::Role::Local) => Some(crate::lisp::atom::LOCAL),
                (Item::Theorem(_), mm0_library::Role::Public) => Some(crate::lisp::atom::PUB),
                _ => None,
            };
            if let Err(escape) = self.bind_import(item, OWN, visibility) {
                self.reports.error(OWN, escape);
            }
        }
        // The index is only a hint, so a notation that does not fit is done without.
        let notations = std::mem::take(&mut self.library.syntax.notations);
        notations.into_iter().for_each(|notation| _ = self.install_notation(notation));
    }
}
