//! Declarations in memory. Front ends make them, and back ends read them.
//!
//! Numbers are always in range and arities always agree. Sorts, disjointness and proofs may be wrong.

use crate::{Dag, Kind, NodeId, Syntax};

/// The modifiers of a sort, in the order of their bits.
pub const MODIFIERS: [&str; 4] = ["pure", "strict", "provable", "free"];
pub const PURE: u8 = 1;
pub const PROVABLE: u8 = 4;
pub const MAX_SORTS: usize = 128;
pub const MAX_BOUND_VARIABLES: usize = 55;

#[derive(Clone, Debug, Default)]
pub struct Library {
    pub sorts: Vec<Sort>,
    pub terms: Vec<Term>,
    pub theorems: Vec<Theorem>,
    /// All of them, in the order of their declaration.
    pub order: Vec<Item>,
    pub syntax: Syntax,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Item {
    Sort(u8),
    Term(u32),
    Theorem(u32),
}

#[derive(Clone, Debug, Default)]
pub struct Sort {
    pub name: String,
    pub doc: String,
    pub modifiers: u8,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Type {
    pub sort: u8,
    pub bound: bool,
    /// A bit for each bound argument, in order. A bound argument has its own, and a dummy has none.
    pub dependencies: u64,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub of: Type,
}

/// The variables of a declaration, and the nodes over them. Those of its statement come before those of its proof.
#[derive(Clone, Debug, Default)]
pub struct Scope {
    /// The arguments, and then the dummies.
    pub variables: Vec<Variable>,
    pub arity: usize,
    pub dag: Dag,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A term constructor or an axiom.
    Assumed,
    /// A def or theorem that the spec states.
    Public,
    Local,
}

#[derive(Clone, Debug)]
pub struct Term {
    pub name: String,
    pub doc: String,
    pub role: Role,
    pub scope: Scope,
    pub returns: Type,
    /// A def read from a spec may lack one.
    pub body: Option<NodeId>,
}

#[derive(Clone, Debug)]
pub struct Theorem {
    pub name: String,
    pub doc: String,
    pub role: Role,
    pub scope: Scope,
    pub hypotheses: Vec<Hypothesis>,
    pub conclusion: NodeId,
    pub proof: Option<NodeId>,
}

#[derive(Clone, Debug)]
pub struct Hypothesis {
    pub name: String,
    pub formula: NodeId,
}

impl Type {
    pub fn dummy(sort: u8) -> Self {
        Self { sort, bound: true, dependencies: 0 }
    }
}

impl Sort {
    pub fn modifier_names(&self) -> impl Iterator<Item = &'static str> {
        (0..).zip(MODIFIERS).filter(|(bit, _)| self.modifiers >> bit & 1 != 0).map(|(_, name)| name)
    }
}

impl Scope {
    pub fn arguments(&self) -> &[Variable] {
        &self.variables[..self.arity]
    }

    /// The places of the bound arguments that are in a set of dependencies.
    pub fn dependencies(&self, set: u64) -> impl Iterator<Item = usize> {
        let bound = self.arguments().iter().enumerate().filter(|(_, argument)| argument.of.bound);
        let bound = bound.take(set.checked_ilog2().map_or(0, |last| last as usize + 1));
        (0..64).zip(bound).filter(move |(bit, _)| set >> bit & 1 != 0).map(|(_, (index, _))| index)
    }
}

impl Term {
    /// The place and the node of each dummy that a def's body has, in the order of their places.
    pub fn dummy_nodes(&self) -> Vec<(usize, NodeId)> {
        let dummy = |(node, kind)| match kind {
            Kind::Variable(index) if index as usize >= self.scope.arity => Some((index as usize, node)),
            _ => None,
        };
        let mut dummies: Vec<_> = (0..).zip(self.scope.dag.kinds()).filter_map(dummy).collect();
        dummies.sort_unstable();
        dummies
    }
}

impl Theorem {
    /// The conclusion, and then the hypotheses.
    pub fn formulas(&self) -> Vec<NodeId> {
        std::iter::once(self.conclusion).chain(self.hypotheses.iter().map(|hypothesis| hypothesis.formula)).collect()
    }

    /// The last node of the statement.
    pub fn statement_end(&self) -> NodeId {
        self.hypotheses.iter().fold(self.conclusion, |last, hypothesis| last.max(hypothesis.formula))
    }
}

impl Library {
    pub fn add_sort(&mut self, sort: Sort) -> u8 {
        self.order.push(Item::Sort(self.sorts.len() as u8));
        self.sorts.push(sort);
        (self.sorts.len() - 1) as u8
    }

    pub fn add_term(&mut self, term: Term) -> u32 {
        self.order.push(Item::Term(self.terms.len() as u32));
        self.terms.push(term);
        self.terms.len() as u32 - 1
    }

    pub fn add_theorem(&mut self, theorem: Theorem) -> u32 {
        self.order.push(Item::Theorem(self.theorems.len() as u32));
        self.theorems.push(theorem);
        self.theorems.len() as u32 - 1
    }

    pub fn name(&self, item: Item) -> &str {
        match item {
            Item::Sort(sort) => &self.sorts[usize::from(sort)].name,
            Item::Term(term) => &self.terms[term as usize].name,
            Item::Theorem(theorem) => &self.theorems[theorem as usize].name,
        }
    }

    pub fn name_mut(&mut self, item: Item) -> &mut String {
        match item {
            Item::Sort(sort) => &mut self.sorts[usize::from(sort)].name,
            Item::Term(term) => &mut self.terms[term as usize].name,
            Item::Theorem(theorem) => &mut self.theorems[theorem as usize].name,
        }
    }

    pub fn doc(&self, item: Item) -> &str {
        match item {
            Item::Sort(sort) => &self.sorts[usize::from(sort)].doc,
            Item::Term(term) => &self.terms[term as usize].doc,
            Item::Theorem(theorem) => &self.theorems[theorem as usize].doc,
        }
    }

    pub fn doc_mut(&mut self, item: Item) -> &mut String {
        match item {
            Item::Sort(sort) => &mut self.sorts[usize::from(sort)].doc,
            Item::Term(term) => &mut self.terms[term as usize].doc,
            Item::Theorem(theorem) => &mut self.theorems[theorem as usize].doc,
        }
    }

    /// Keeps the first `count` declarations.
    pub fn truncate(&mut self, count: usize) {
        for item in self.order.drain(count..) {
            match item {
                Item::Sort(_) => drop(self.sorts.pop()),
                Item::Term(_) => drop(self.terms.pop()),
                Item::Theorem(_) => drop(self.theorems.pop()),
            }
        }
    }

    pub fn role(&self, item: Item) -> Role {
        match item {
            Item::Sort(_) => Role::Assumed,
            Item::Term(term) => self.terms[term as usize].role,
            Item::Theorem(theorem) => self.theorems[theorem as usize].role,
        }
    }

    /// What the spec states, in order.
    pub fn public_items(&self) -> impl Iterator<Item = Item> {
        self.order.iter().copied().filter(|&item| self.role(item) != Role::Local)
    }

    /// For each node, the bound variables that occur in it or that are free in it. `own` gives those of a variable.
    pub fn variable_sets(&self, dag: &Dag, own: impl Fn(u32) -> u64, only_free: bool) -> Vec<u64> {
        let mut sets: Vec<u64> = Vec::new();
        for node in 0..dag.node_count() as NodeId {
            let children: Vec<u64> = dag.children(node).iter().map(|&child| sets[child as usize]).collect();
            sets.push(match dag.kind(node) {
                Kind::Variable(index) => own(index),
                Kind::Application(term) if only_free => {
                    let Term { scope, returns, .. } = &self.terms[term as usize];
                    let image =
                        |of: Type| scope.dependencies(of.dependencies).fold(0, |all, index| all | children[index]);
                    let regular = scope.arguments().iter().zip(&children).filter(|(binder, _)| !binder.of.bound);
                    regular.fold(image(*returns), |all, (binder, child)| all | child & !image(binder.of))
                }
                _ => children.iter().fold(0, |all, child| all | child),
            });
        }
        sets
    }

    /// Takes the names, docs and notation of a spec, as far as its statements have the same kinds and arities as these.
    pub fn adopt(&mut self, spec: &Library) {
        fn rename(scope: &mut Scope, like: &Scope) {
            let named = scope.variables.iter_mut().zip(like.arguments()).filter(|(_, like)| like.name != "_");
            named.for_each(|(variable, like)| variable.name.clone_from(&like.name));
        }
        let mut terms = Vec::new();
        for (item, &stated) in self.public_items().collect::<Vec<_>>().into_iter().zip(&spec.order) {
            match (item, stated) {
                (Item::Sort(sort), Item::Sort(_)) => self.sorts[usize::from(sort)].name = spec.name(stated).into(),
                (Item::Term(number), Item::Term(like)) => {
                    let (term, like) = (&mut self.terms[number as usize], &spec.terms[like as usize]);
                    term.name.clone_from(&like.name);
                    rename(&mut term.scope, &like.scope);
                    terms.push((term.scope.arity == like.scope.arity).then_some(number));
                }
                (Item::Theorem(number), Item::Theorem(like)) => {
                    let (theorem, like) = (&mut self.theorems[number as usize], &spec.theorems[like as usize]);
                    theorem.name.clone_from(&like.name);
                    rename(&mut theorem.scope, &like.scope);
                }
                _ => break,
            }
            spec.doc(stated).clone_into(self.doc_mut(item));
        }
        self.syntax = spec.syntax.clone();
        self.syntax.notations.retain_mut(|notation| {
            terms.get(notation.term as usize).copied().flatten().map(|term| notation.term = term).is_some()
        });
    }
}

/// The keywords that declare an item with this role.
pub fn keyword(item: Item, role: Role) -> &'static str {
    match (item, role) {
        (Item::Sort(_), _) => "sort",
        (Item::Term(_), Role::Assumed) => "term",
        (Item::Term(_), Role::Public) => "def",
        (Item::Term(_), Role::Local) => "local def",
        (Item::Theorem(_), Role::Assumed) => "axiom",
        (Item::Theorem(_), Role::Public) => "theorem",
        (Item::Theorem(_), Role::Local) => "local theorem",
    }
}
