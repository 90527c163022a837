//! Puts the declarations in the order of a proof file: each supplier where its stub is, after the lemmas that it needs.

use super::statement::restatement;
use crate::imports::Numbering;
use crate::report::{Escape, Position, Severity, fault};
use crate::session::Session;
use crate::source::OWN;
use foldhash::{HashMap, HashSet};
use mm0_library::mmb::{self, detached};
use mm0_library::{Item, Kind, Library, Result, Role, Scope, recurse};

#[derive(Clone, Copy)]
enum Entry {
    Whole(Item),
    /// A public theorem that an earlier one uses is first a lemma, and then stated again.
    Early(u32),
    Again(u32),
}

/// A set of a library's items. It is asked about each command of many proofs, so it does not hash.
struct Marks([Vec<bool>; 3]);

impl Marks {
    fn new(library: &Library) -> Self {
        Self([library.sorts.len(), library.terms.len(), library.theorems.len()].map(|count| vec![false; count]))
    }

    fn place(item: Item) -> (usize, usize) {
        match item {
            Item::Sort(sort) => (0, sort.into()),
            Item::Term(number) => (1, number as usize),
            Item::Theorem(number) => (2, number as usize),
        }
    }

    fn has(&self, item: Item) -> bool {
        let (kind, number) = Self::place(item);
        self.0[kind][number]
    }

    fn add(&mut self, item: Item) {
        let (kind, number) = Self::place(item);
        self.0[kind][number] = true;
    }
}

struct Planner<'a> {
    session: &'a Session,
    /// For each theorem that is a supplied stub.
    suppliers: HashMap<Item, Item>,
    entries: Vec<Entry>,
    placed: Marks,
    /// What is being placed, from the spec's declaration on.
    path: Vec<Item>,
    /// Each with the spec's declaration that cannot be placed.
    faults: Vec<(Item, Escape)>,
}

impl Planner<'_> {
    fn place_needs(&mut self, item: Item) {
        let session = self.session;
        let stored = if let Item::Theorem(number) = item { session.proofs.stored(number) } else { None };
        let (commands, numbering) = stored.unwrap_or_default();
        self.path.push(item);
        session.library.mentions(item).for_each(|used| self.require(used));
        detached::mentions(commands).for_each(|used| self.require(Numbering::apply(numbering, used)));
        self.path.pop();
    }

    #[inline]
    fn require(&mut self, item: Item) {
        if self.placed.has(item) {
            return;
        }
        let item = self.suppliers.get(&item).copied().unwrap_or(item);
        if !self.placed.has(item) {
            recurse(|| self.place_early(item));
        }
    }

    fn place_early(&mut self, item: Item) {
        let session = self.session;
        let root = self.path[0];
        let at = session.origin(root).0;
        let entry = match (item, session.library.role(item)) {
            _ if self.path.contains(&item) => {
                let cycle = self.path.iter().skip_while(|&&own| own != item).chain([&item]);
                let names: Vec<_> = cycle.map(|&own| session.library.name(own)).collect();
                Err(fault(at, "the proof rests on itself").with("cycle", names.join(" -> ")))
            }
            (_, Role::Local) => Ok(Entry::Whole(item)),
            (Item::Theorem(number), Role::Public) => Ok(Entry::Early(number)),
            _ => {
                let part = if let Item::Term(_) = root { "value" } else { "proof" };
                let lemma = self.path[1..].last().map(|&lemma| session.library.name(lemma));
                Err(lemma.into_iter().fold(session.too_late(part, item, at), |fault, name| fault.with("through", name)))
            }
        };
        match entry {
            Ok(entry) => {
                self.place_needs(item);
                self.placed.add(item);
                self.entries.push(entry);
            }
            Err(_) if self.faults.last().is_some_and(|fault| fault.0 == root) => {}
            Err(fault) => self.faults.push((root, fault)),
        }
    }
}

/// A library with its proofs, and the number there of each of the session's declarations.
pub struct Arrangement {
    pub library: Library,
    terms: Vec<u32>,
    theorems: Vec<u32>,
    /// For each theorem here, the session's that has its proof, unless that is attached.
    origins: Vec<Option<u32>>,
}

impl Arrangement {
    pub fn number(&self, item: Item) -> u32 {
        match item {
            Item::Sort(sort) => sort.into(),
            Item::Term(number) => self.terms[number as usize],
            Item::Theorem(number) => self.theorems[number as usize],
        }
    }

    fn renumber(&self, scope: &mut Scope) {
        scope.dag.renumber(|kind| match kind {
            Kind::Application(term) => Kind::Application(self.terms[term as usize]),
            Kind::Cong(term) => Kind::Cong(self.terms[term as usize]),
            Kind::Step(theorem) => Kind::Step(self.theorems[theorem as usize]),
            other => other,
        });
    }

    fn add(&mut self, from: &Library, entry: Entry) {
        match entry {
            Entry::Whole(Item::Sort(sort)) => _ = self.library.add_sort(from.sorts[usize::from(sort)].clone()),
            Entry::Whole(Item::Term(number)) => {
                let mut term = from.terms[number as usize].clone();
                self.renumber(&mut term.scope);
                self.library.add_term(term);
            }
            Entry::Whole(Item::Theorem(number)) | Entry::Early(number) => {
                let mut theorem = from.theorems[number as usize].clone();
                if let Entry::Early(_) = entry {
                    theorem.name.insert(0, '_');
                    theorem.role = Role::Local;
                }
                self.renumber(&mut theorem.scope);
                self.library.add_theorem(theorem);
                self.origins.push(Some(number));
            }
            Entry::Again(number) => {
                let stated = &from.theorems[number as usize];
                let mut theorem = restatement(stated, number, 0..stated.scope.arity);
                self.renumber(&mut theorem.scope);
                self.library.add_theorem(theorem);
                self.origins.push(None);
            }
        }
    }

    pub fn write(&self, session: &Session, strip: bool) -> Result<Vec<u8>> {
        let Session { proofs, supplies, .. } = session;
        mmb::write_with(&self.library, strip, |number| {
            let (commands, numbering) = proofs.stored(self.origins[number as usize]?)?;
            if numbering.is_none() && supplies.is_empty() {
                return Some(commands.into());
            }
            Some(detached::renumber(commands, |item| self.number(Numbering::apply(numbering, item))).into())
        })
    }
}

impl Session {
    /// `part` of a spec's declaration uses an item that cannot be moved before it.
    pub(super) fn too_late(&self, part: &str, item: Item, at: Position) -> Escape {
        let name = self.library.name(item);
        let is_in_spec =
            self.is_supplied(item) || self.sources.find(self.origin(item).0).is_some_and(|own| own.0.is_spec());
        if is_in_spec {
            return fault(at, format!("the {part} uses {name}, which the spec declares later"));
        }
        let refusal = fault(at, format!("the {part} uses {name}, which is public but not in the spec"));
        if self.library.role(item) == Role::Public { refusal.with("help", "make it a local def") } else { refusal }
    }

    fn plan(&self) -> Planner<'_> {
        let of_theorems = self.supplies.iter().filter(|supply| matches!(supply.stub, Item::Theorem(_)));
        let suppliers = of_theorems.map(|supply| (supply.stub, supply.by)).collect();
        let placed = Marks::new(&self.library);
        let (entries, path, faults) = Default::default();
        let mut planner = Planner { session: self, suppliers, entries, placed, path, faults };
        let stubs: HashSet<_> = self.supplies.iter().map(|supply| supply.stub).collect();
        let moved: HashSet<_> = self.supplies.iter().map(|supply| supply.by).collect();
        for &stated in self.library.order.iter().filter(|item| !moved.contains(item)) {
            let item = planner.suppliers.get(&stated).copied().unwrap_or(stated);
            if planner.placed.has(item) {
                if let (Item::Theorem(number), Role::Public) = (item, self.library.role(item)) {
                    planner.entries.push(Entry::Again(number));
                }
                continue;
            }
            // Any other declaration has only what came before it.
            if stubs.contains(&stated) {
                planner.place_needs(item);
            }
            planner.placed.add(item);
            planner.entries.push(Entry::Whole(item));
        }
        planner
    }

    /// Reports the proofs that no order allows. An imported file that supplies nothing leaves that to its importer.
    pub fn check_supplies(&mut self, is_imported: bool) {
        if !self.supplies.iter().any(|supply| !is_imported || self.origin(supply.by).0 >= OWN) {
            return;
        }
        let has_failed = self.reports.tally.failed;
        for (item, fault) in self.plan().faults {
            if self.origin(item).0 >= OWN || !has_failed {
                self.reports.declaration = Some(self.library.name(item).into());
                self.reports.add(Severity::Error, fault.untraced());
            }
        }
        self.reports.declaration = None;
    }

    pub fn arrange(&self) -> Result<Arrangement> {
        let Planner { entries, mut faults, .. } = self.plan();
        if let Some((item, fault)) = faults.pop() {
            let fault = fault.into_fault();
            return Err(self.put_at(fault.diagnostic, fault.at).in_declaration(self.library.name(item)));
        }
        let mut terms = vec![0; self.library.terms.len()];
        let mut theorems = vec![0; self.library.theorems.len()];
        let mut term_numbers = 0..;
        let mut theorem_numbers = 0..;
        for &entry in &entries {
            match entry {
                Entry::Whole(Item::Sort(_)) => {}
                Entry::Whole(Item::Term(own)) => terms[own as usize] = term_numbers.next().unwrap_or_default(),
                Entry::Whole(Item::Theorem(own)) | Entry::Early(own) => {
                    theorems[own as usize] = theorem_numbers.next().unwrap_or_default();
                }
                Entry::Again(_) => _ = theorem_numbers.next(),
            }
        }
        for supply in &self.supplies {
            match (supply.stub, supply.by) {
                (Item::Term(stub), Item::Term(by)) => terms[by as usize] = terms[stub as usize],
                (Item::Theorem(stub), Item::Theorem(by)) => theorems[stub as usize] = theorems[by as usize],
                _ => {}
            }
        }
        let mut library = Library { syntax: self.library.syntax.clone(), ..Library::default() };
        library.syntax.notations.iter_mut().for_each(|notation| notation.term = terms[notation.term as usize]);
        let mut arrangement = Arrangement { library, terms, theorems, origins: Vec::new() };
        entries.into_iter().for_each(|entry| arrangement.add(&self.library, entry));
        Ok(arrangement)
    }
}
