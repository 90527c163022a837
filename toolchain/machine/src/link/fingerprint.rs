//! Hashes of declarations that do not depend on their numbers. A collision could only make the verifier refuse the result.

use mm0_library::{Kind, Library, NodeId, Scope, Term, Theorem, Type};
use std::hash::{DefaultHasher, Hash, Hasher};

pub struct Fingerprints {
    /// That of each term's name.
    names: Vec<u64>,
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

fn of_type(of: Type) -> u64 {
    hash((of.sort, of.bound, of.dependencies))
}

impl Fingerprints {
    pub fn new(library: &Library) -> Self {
        Self { names: library.terms.iter().map(|term| hash(&term.name)).collect() }
    }

    pub fn of_theorem(&self, theorem: &Theorem) -> u64 {
        self.of_formulas(&theorem.scope, &theorem.formulas())
    }

    pub fn of_term(&self, term: &Term, with_body: bool) -> u64 {
        let body = term.body.filter(|_| with_body);
        hash((of_type(term.returns), self.of_formulas(&term.scope, body.as_slice())))
    }

    fn of_formulas(&self, scope: &Scope, formulas: &[NodeId]) -> u64 {
        let mut hashes = vec![None; scope.dag.node_count()];
        let mut dummies = 0;
        let formulas: Vec<_> =
            formulas.iter().map(|&own| self.of_node(scope, own, &mut hashes, &mut dummies)).collect();
        let types: Vec<_> = scope.arguments().iter().map(|argument| of_type(argument.of)).collect();
        hash((types, formulas))
    }

    /// Dummies are counted in the order in which they come up, as a file has them.
    fn of_node(&self, scope: &Scope, node: NodeId, hashes: &mut [Option<u64>], dummies: &mut u32) -> u64 {
        if let Some(known) = hashes[node as usize] {
            return known;
        }
        let mut hasher = DefaultHasher::new();
        match scope.dag.kind(node) {
            Kind::Variable(index) if (index as usize) < scope.arity => index.hash(&mut hasher),
            Kind::Variable(index) => {
                *dummies += 1;
                (*dummies, scope.variables[index as usize].of.sort).hash(&mut hasher);
            }
            Kind::Application(term) => self.names[term as usize].hash(&mut hasher),
            _ => unreachable!("a statement has only expressions"),
        }
        for &child in scope.dag.children(node) {
            mm0_library::recurse(|| self.of_node(scope, child, hashes, dummies)).hash(&mut hasher);
        }
        *hashes[node as usize].insert(hasher.finish())
    }
}
