//! Leaves out the local declarations that no public one needs.

use super::terms_in;
use mm0_library::mmb::{self, detached};
use mm0_library::{Item, Kind, Library, Role, Scope};
use std::borrow::Cow;

/// Something for each term and theorem.
struct Table<T> {
    terms: Vec<T>,
    theorems: Vec<T>,
}

impl<T: Copy + Default> Table<T> {
    fn new(library: &Library) -> Self {
        Self { terms: vec![T::default(); library.terms.len()], theorems: vec![T::default(); library.theorems.len()] }
    }

    /// It has nothing for a sort.
    fn get(&self, item: Item) -> Option<T> {
        match item {
            Item::Sort(_) => None,
            Item::Term(number) => Some(self.terms[number as usize]),
            Item::Theorem(number) => Some(self.theorems[number as usize]),
        }
    }

    fn set(&mut self, item: Item, value: T) {
        match item {
            Item::Sort(_) => {}
            Item::Term(number) => self.terms[number as usize] = value,
            Item::Theorem(number) => self.theorems[number as usize] = value,
        }
    }
}

fn needed(library: &Library, proofs: &[Option<Cow<[u8]>>]) -> Vec<Item> {
    let mut is_used = Table::<bool>::new(library);
    let mut items = Vec::new();
    for &item in library.order.iter().rev() {
        if library.role(item) == Role::Local && is_used.get(item) == Some(false) {
            continue;
        }
        items.push(item);
        let (scope, proof) = match item {
            Item::Sort(_) => continue,
            Item::Term(number) => (&library.terms[number as usize].scope, None),
            Item::Theorem(number) => (&library.theorems[number as usize].scope, proofs[number as usize].as_deref()),
        };
        terms_in(&scope.dag).for_each(|used| is_used.set(used, true));
        detached::mentions(proof.unwrap_or_default()).for_each(|used| is_used.set(used, true));
    }
    items.reverse();
    items
}

pub fn write_needed(library: &Library, proofs: &[Option<Cow<[u8]>>]) -> mm0_library::Result<Vec<u8>> {
    let mut kept = Library::default();
    let mut numbers = Table::<u32>::new(library);
    let mut kept_proofs = Vec::new();
    for item in needed(library, proofs) {
        let renumber = |scope: &mut Scope| {
            scope.dag.renumber(|kind| match kind {
                Kind::Application(term) => Kind::Application(numbers.terms[term as usize]),
                other => other,
            });
        };
        let number = match item {
            Item::Sort(sort) => kept.add_sort(library.sorts[usize::from(sort)].clone()).into(),
            Item::Term(number) => {
                let mut term = library.terms[number as usize].clone();
                renumber(&mut term.scope);
                kept.add_term(term)
            }
            Item::Theorem(number) => {
                let mut theorem = library.theorems[number as usize].clone();
                renumber(&mut theorem.scope);
                kept_proofs.push(proofs[number as usize].as_deref());
                kept.add_theorem(theorem)
            }
        };
        numbers.set(item, number);
    }
    let number_of = |item| match item {
        Item::Sort(sort) => sort.into(),
        _ => numbers.get(item).expect("it is no sort"),
    };
    mmb::write_with(&kept, false, |number| Some(detached::renumber(kept_proofs[number as usize]?, number_of).into()))
}
