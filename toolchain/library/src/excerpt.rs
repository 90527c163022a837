//! Parts of a library.

use crate::names::to_identifier;
use crate::{Diagnostic, Item, Kind, Library, Result, Scope, Status, Term, Theorem};
use foldhash::{HashMap, HashSet};

/// A library of some declarations of another. It has all the sorts, so that they keep their numbers.
pub struct Excerpt {
    pub library: Library,
    numbers: HashMap<Item, u32>,
}

impl Library {
    /// The declarations with these names, which may be spelled as Metamath labels.
    pub fn named(&self, names: &[String]) -> Result<HashSet<Item>> {
        let called = |name: &str| self.order.iter().copied().filter(|&item| self.name(item) == name).collect();
        let mut items = HashSet::default();
        for name in names {
            let found = [name, &to_identifier(name)].map(|name| called(name));
            let found = found.into_iter().find(|all: &Vec<_>| !all.is_empty());
            items.extend(found.ok_or_else(|| Diagnostic::new(Status::UsageOrIo, format!("nothing is named {name}")))?);
        }
        Ok(items)
    }

    /// Those with these names or, without names, all.
    pub fn wanted(&self, names: &[String]) -> Result<HashSet<Item>> {
        if names.is_empty() { Ok(self.order.iter().copied().collect()) } else { self.named(names) }
    }

    /// These and all that they need, in order, unless one of them uses Sorry.
    pub fn exportable(&self, wanted: HashSet<Item>) -> Result<Vec<Item>> {
        let items = self.closure(wanted);
        let is_sorry = |kind| matches!(kind, Kind::Sorry | Kind::SorryConversion);
        let has_sorry = |item: &&Item| self.scope(**item).is_some_and(|scope| scope.dag.kinds().any(is_sorry));
        if let Some(&item) = items.iter().rfind(has_sorry) {
            let refusal = Diagnostic::new(Status::Sorry, "the proof uses Sorry, so it cannot be exported");
            return Err(refusal.in_declaration(self.name(item)).with("help", "--only can leave it out"));
        }
        Ok(items)
    }

    pub fn scope(&self, item: Item) -> Option<&Scope> {
        match item {
            Item::Sort(_) => None,
            Item::Term(number) => Some(&self.terms[number as usize].scope),
            Item::Theorem(number) => Some(&self.theorems[number as usize].scope),
        }
    }

    /// What a declaration uses directly. Some come several times.
    pub fn mentions(&self, item: Item) -> impl Iterator<Item = Item> {
        let returned = if let Item::Term(number) = item { Some(self.terms[number as usize].returns) } else { None };
        let scope = self.scope(item);
        let types = scope.into_iter().flat_map(|scope| &scope.variables).map(|variable| variable.of).chain(returned);
        let used = scope.into_iter().flat_map(|scope| scope.dag.kinds()).filter_map(|kind| match kind {
            Kind::Application(term) | Kind::Cong(term) => Some(Item::Term(term)),
            Kind::Step(theorem) => Some(Item::Theorem(theorem)),
            _ => None,
        });
        types.map(|of| Item::Sort(of.sort)).chain(used)
    }

    /// These and all that they need, in order.
    pub fn closure(&self, mut needed: HashSet<Item>) -> Vec<Item> {
        let mut items = Vec::new();
        for &item in self.order.iter().rev() {
            if needed.contains(&item) {
                items.push(item);
                needed.extend(self.mentions(item));
            }
        }
        items.reverse();
        items
    }
}

impl Excerpt {
    pub fn with_sorts_of(whole: &Library) -> Self {
        let mut library = Library::default();
        for sort in &whole.sorts {
            library.add_sort(sort.clone());
        }
        Self { library, numbers: HashMap::default() }
    }

    /// These declarations, with their notation. Each comes after those that it mentions.
    pub fn of(whole: &Library, items: &[Item]) -> Self {
        let mut excerpt = Self::with_sorts_of(whole);
        for &item in items {
            match item {
                Item::Sort(_) => {}
                Item::Term(number) => excerpt.add_term(number, whole.terms[number as usize].clone()),
                Item::Theorem(number) => excerpt.add_theorem(number, whole.theorems[number as usize].clone()),
            }
        }
        let mut syntax = whole.syntax.clone();
        syntax.notations.retain_mut(|notation| {
            let term = excerpt.number(Item::Term(notation.term));
            term.inspect(|&term| notation.term = term).is_some()
        });
        excerpt.library.syntax = syntax;
        excerpt
    }

    /// The number here of a declaration of the whole library.
    pub fn number(&self, item: Item) -> Option<u32> {
        if let Item::Sort(sort) = item { Some(sort.into()) } else { self.numbers.get(&item).copied() }
    }

    /// All that it mentions has been added.
    pub fn add_term(&mut self, number: u32, mut term: Term) {
        self.renumber(&mut term.scope);
        self.numbers.insert(Item::Term(number), self.library.add_term(term));
    }

    pub fn add_theorem(&mut self, number: u32, mut theorem: Theorem) {
        self.renumber(&mut theorem.scope);
        self.numbers.insert(Item::Theorem(number), self.library.add_theorem(theorem));
    }

    fn renumber(&self, scope: &mut Scope) {
        scope.dag.renumber(|kind| match kind {
            Kind::Application(term) => Kind::Application(self.numbers[&Item::Term(term)]),
            Kind::Cong(term) => Kind::Cong(self.numbers[&Item::Term(term)]),
            Kind::Step(theorem) => Kind::Step(self.numbers[&Item::Theorem(theorem)]),
            other => other,
        });
    }
}
