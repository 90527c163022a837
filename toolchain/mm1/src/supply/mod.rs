//! Supplies what an imported spec leaves open: the proofs of its theorems, and the values of its defs.
//!
//! The spec's declaration is a stub. Its supplier is an ordinary later declaration of the same name, so it is checked,
//! cached and undone like any other. A theorem's name then means the supplier. A def's stays with the stub, which the
//! spec's formulas have, and which gets a copy of the value. `arrange` puts all this in the order of the spec.

mod arrange;
mod statement;

pub use statement::Stated;

use crate::history::Mark;
use crate::lisp::{Atom, Value, atom};
use crate::reader::Reader;
use crate::report::{Outcome, Position, Severity, fault};
use crate::session::Session;
use foldhash::HashSet;
use mm0_library::{Item, Kind, Role, Term, recurse};

pub struct Supply {
    pub stub: Item,
    pub by: Item,
    stated_at: Position,
    /// A def as the spec has it.
    original: Option<Term>,
}

impl Session {
    pub fn is_from_spec(&self, name: Atom) -> bool {
        self.sources.find(self.atoms[name].declared_at).is_some_and(|(source, _)| source.is_spec())
    }

    /// The declaration of this name, if it is one that a spec leaves open.
    pub fn stub(&self, name: Atom) -> Option<Item> {
        let meaning = &self.atoms[name];
        let is_open = |item: &Item| match item {
            Item::Term(_) => meaning.visibility == Some(atom::ABSTRACT) && self.library.role(*item) == Role::Assumed,
            _ => self.library.role(*item) != Role::Assumed,
        };
        meaning.declaration.filter(is_open).filter(|_| self.is_from_spec(name) && !self.sources.own.is_spec())
    }

    pub fn is_supplied(&self, item: Item) -> bool {
        self.supplies.iter().any(|supply| supply.stub == item)
    }

    /// Where the spec has a declaration that has been supplied.
    pub fn stated_at(&self, name: Atom) -> Option<Position> {
        let item = self.atoms[name].declaration?;
        self.supplies.iter().find(|supply| [supply.stub, supply.by].contains(&item)).map(|supply| supply.stated_at)
    }

    /// Like `bind`, for a declaration that may be a supplier. Its statement has been compared. Returns what the name means.
    pub fn bind_or_supply(&mut self, name: Atom, by: Item, at: Position, visibility: Option<Atom>) -> Item {
        let stated_at = self.atoms[name].declared_at;
        match (self.stub(name), by) {
            (Some(stub @ Item::Term(number)), Item::Term(value)) => {
                let Term { scope, body, .. } = self.library.terms[value as usize].clone();
                let open = &mut self.library.terms[number as usize];
                let supplied = Term { scope, body, role: Role::Public, ..open.clone() };
                self.supplies.push(Supply { stub, by, stated_at, original: Some(std::mem::replace(open, supplied)) });
                self.term_atoms.push(name);
                self.atoms[name].declared_at = at;
                self.atoms[name].described = Value::Undef;
                return stub;
            }
            (Some(stub @ Item::Theorem(number)), Item::Theorem(proved)) => {
                let doc = self.library.theorems[number as usize].doc.clone();
                let theorem = &mut self.library.theorems[proved as usize];
                theorem.role = Role::Public;
                if theorem.doc.is_empty() {
                    theorem.doc = doc;
                }
                self.supplies.push(Supply { stub, by, stated_at, original: None });
                self.bind(name, by, at, Some(atom::PUB));
            }
            _ => self.bind(name, by, at, visibility),
        }
        by
    }

    /// Takes back what the declarations after a mark have supplied.
    pub fn forget_supplies(&mut self, mark: &Mark) {
        let is_later = |supply: &mut Supply| match supply.by {
            Item::Term(number) => number as usize >= mark.items[1],
            Item::Theorem(number) => number as usize >= mark.items[2],
            Item::Sort(_) => false,
        };
        while let Some(supply) = self.supplies.pop_if(is_later) {
            if let (Item::Term(number), Some(original)) = (supply.stub, supply.original) {
                self.library.terms[number as usize] = original;
            }
        }
    }

    /// A value may rest only on the terms that come before its def. That also rules out cycles.
    pub fn require_earlier_terms(&self, stub: u32, value: &Term, at: Position) -> Outcome {
        let mut seen = HashSet::default();
        let mut waiting = vec![value];
        while let Some(def) = waiting.pop() {
            for kind in def.scope.dag.kinds() {
                let Kind::Application(number) = kind else { continue };
                let used = &self.library.terms[number as usize];
                if used.role == Role::Local {
                    waiting.extend(seen.insert(number).then_some(used));
                } else if number == stub {
                    return Err(fault(at, "the value of a def cannot rest on that def"));
                } else if number > stub {
                    return Err(self.too_late("value", Item::Term(number), at));
                }
            }
        }
        Ok(())
    }

    /// Each term comes after those of its body, if that `is_kept`, and all before the theorems.
    pub fn in_kernel_order(&self, items: impl Iterator<Item = Item>, is_kept: &dyn Fn(Item) -> bool) -> Vec<Item> {
        fn visit(
            session: &Session,
            item: Item,
            is_kept: &dyn Fn(Item) -> bool,
            found: &mut (HashSet<Item>, Vec<Item>),
        ) {
            if matches!(item, Item::Term(_)) && found.0.insert(item) {
                for used in session.library.mentions(item).filter(|_| is_kept(item)) {
                    recurse(|| visit(session, used, is_kept, found));
                }
                found.1.push(item);
            }
        }
        let (theorems, others): (Vec<_>, Vec<_>) = items.partition(|item| matches!(item, Item::Theorem(_)));
        let mut found = Default::default();
        others.into_iter().for_each(|item| visit(self, item, is_kept, &mut found));
        [found.1, theorems].concat()
    }

    pub fn list_unsupplied(&mut self) {
        let open = |is_def: bool| {
            let is_open = |&&item: &&Item| {
                let name = self.atoms.find(self.library.name(item).as_bytes());
                matches!(item, Item::Term(_)) == is_def && name.and_then(|name| self.stub(name)) == Some(item)
            };
            self.library.order.iter().filter(is_open).map(|&item| self.library.name(item)).collect::<Vec<_>>()
        };
        if !self.sources.imported.iter().any(|(_, source)| source.is_spec()) {
            return;
        }
        let mut reader = Reader::new(self.sources.own.clone(), 0);
        reader.peek();
        let lists = [("values", open(true)), ("proofs", open(false))];
        let mut lists = lists.into_iter().filter(|(_, names)| !names.is_empty()).peekable();
        if lists.peek().is_some() {
            let start = fault(reader.position(), "the imported spec is not all supplied");
            let message = lists.fold(start, |message, (label, names)| message.with(label, filled(&names, self.width)));
            self.reports.add(Severity::Info, message.untraced());
        }
    }
}

/// The words, in lines that leave room for a label.
fn filled(words: &[&str], width: usize) -> String {
    let mut lines = Vec::<String>::new();
    for word in words {
        match lines.last_mut().filter(|line| line.len() + word.len() + 12 < width) {
            Some(line) => *line += &format!(" {word}"),
            None => lines.push(word.to_string()),
        }
    }
    lines.join("\n")
}
