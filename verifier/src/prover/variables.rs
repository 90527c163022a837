//! The side conditions on variables: a theorem's disjointness, and the free variables of a def.

use super::Prover;
use crate::declarations::{Declarations, Term};
use crate::error::{Error::*, Result, ensure};
use crate::limits::{BINDERS, Fuel, SLOTS};
use crate::list::Array;
use crate::pattern::Signature;
use crate::store::{Node, Store};
use crate::types::{Type, Variables};
use core::hint::select_unpredictable;

/// For each bound variable of a signature, by its number, the variable that is given for it.
type Images = Array<Variables, 64>;

#[derive(Clone, Copy)]
struct Argument {
    binder: Type,
    variables: Variables,
}

/// The working memory for the disjointness of a theorem's arguments.
#[repr(C)]
pub struct Substitution {
    images: Images,
    arguments: Array<Argument, BINDERS>,
}

/// Whether a theorem's arguments suit it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fit {
    Good,
    WrongType,
    NotDisjoint,
}

impl Fit {
    #[inline(always)]
    pub fn verdict(self) -> Result {
        ensure(self == Self::Good, if self == Self::WrongType { ArgumentType } else { Disjointness })
    }
}

impl Prover {
    /// Checks the sorts and the disjointness of a theorem's arguments, which are on the stack from the depth `origin`.
    #[inline(never)]
    pub(super) fn check_arguments(&mut self, known: &Declarations, theorem: Signature, origin: usize) -> Fit {
        routine!(check_arguments);
        let mut bound: u32 = 0;
        for index in 0..theorem.arity() {
            marker!(check_sorts, changes(bound), reads(index), state(self));
            let binder = known.binder(theorem, index);
            let given = self.store.type_of(self.stack[origin + index as usize]);
            if !given.head().fits(binder.head()) {
                return Fit::WrongType;
            }
            self.substitution.arguments[index] = Argument { binder, variables: given.variables() };
            // For a regular argument this is past the images in use.
            self.substitution.images[bound] = given.variables();
            bound += u32::from(binder.head().is_bound());
        }
        for number in 0..bound {
            marker!(check_disjointness, reads(number));
            let forbidden = self.substitution.apart_from(Variables::only(number), theorem.arity());
            if !self.substitution.images[number].avoids(forbidden) {
                return Fit::NotDisjoint;
            }
        }
        Fit::Good
    }
}

impl Substitution {
    /// The variables of those arguments whose binders neither are `variable` nor depend on it.
    #[inline(always)]
    fn apart_from(&self, variable: Variables, arity: u32) -> Variables {
        let mut union = Variables::NONE;
        for index in 0..arity {
            marker!(collect_apart, changes(union), reads(index));
            let Argument { binder, variables } = self.arguments[index];
            union |= select_unpredictable(binder.variables().avoids(variable), variables, Variables::NONE);
        }
        union
    }
}

/// The working memory for the free variables of a def's body.
#[repr(C)]
pub struct FreeVariables {
    images: Images,
    of_nodes: Array<Variables, SLOTS>,
}

impl FreeVariables {
    /// The store holds only expressions, so going through it in order comes to each node after its children.
    #[inline(never)]
    pub fn of(&mut self, body: Node, known: &Declarations, store: &Store) -> Result<Variables> {
        routine!(free_in_body);
        // The body has matched a pattern, so this holds.
        ensure((body.place() as usize) < SLOTS, StoreLimit)?;
        let mut node = Node::FIRST;
        let mut fuel = Fuel::FULL;
        while node <= body {
            marker!(free_in_nodes, changes(node), state(self));
            fuel.spend()?;
            let head = store.head(node);
            if head.is_application() {
                let term = known.term(head);
                self.of_nodes[node.place()] = self.of_application(node, term, known, store);
                node = node.next(term.signature.arity());
            } else {
                self.of_nodes[node.place()] = store.variables(node);
                node = node.next(0);
            }
        }
        Ok(self.of_nodes[body.place()])
    }

    /// Those of each regular argument, less what its binder depends on, and what the return type depends on.
    fn of_application(&mut self, node: Node, term: &Term, known: &Declarations, store: &Store) -> Variables {
        let mut free = Variables::NONE;
        for index in 0..term.signature.arity() {
            marker!(free_in_children, changes(free), reads(index), state(self));
            let binder = known.binder(term.signature, index);
            let in_child = self.of_nodes[store.child(node, index).place()];
            if binder.head().is_bound() {
                let mut own = binder.variables();
                // Otherwise only the test above tells that the search for a bit finds one.
                pin!(own);
                self.images[own.lowest()] = in_child;
            } else {
                free |= in_child.without(self.image(binder.variables()));
            }
        }
        free | self.image(known.return_type(term).variables())
    }

    fn image(&self, mut variables: Variables) -> Variables {
        let mut image = Variables::NONE;
        while variables != Variables::NONE {
            image |= self.images[variables.lowest()];
            variables = variables.without_lowest();
            marker!(image_of, changes(variables, image));
        }
        image
    }
}
