//! The side conditions on variables: disjointness, fresh dummies and the free variables of a def.

use crate::declarations::{Declarations, Signature};
use crate::error::{Error, ensure};
use crate::pattern::{FIRST_ARGUMENT, Slots};
use crate::region::Region;
use crate::store::{Binder, HEADER, Node, Store, fits, head};

/// What each bound variable of a signature has been replaced with, as a set of variables.
pub type Images = Region<u64, 64>;

/// The union of the images of a set of bound variables.
#[inline(always)]
fn image(images: &Images, mut variables: u64) -> u64 {
    let mut union = 0;
    while variables != 0 {
        union |= images[variables.trailing_zeros()];
        variables &= variables - 1;
    }
    union
}

impl Declarations {
    /// Checks the sorts and the disjointness of a theorem's arguments.
    #[inline(never)]
    pub(crate) fn check_arguments(
        &self,
        theorem: &Signature,
        store: &Store,
        slots: &Slots,
        images: &mut Images,
    ) -> Result<(), Error> {
        // The theorem's bound variables so far, and the variables of the arguments so far.
        let (mut bound, mut seen) = (0, 0);
        for index in 0..theorem.arity {
            let (binder, node) = (self.binder(theorem, index), slots[FIRST_ARGUMENT + index]);
            ensure(fits(store.head(node), binder.head()), Error::ArgumentType)?;
            let variables = store.variables(node);
            let forbidden = if binder.is_bound() {
                images[binder.dependencies().trailing_zeros()] = variables;
                bound |= binder.dependencies();
                seen
            } else {
                image(images, bound & !binder.dependencies())
            };
            ensure(variables & forbidden == 0, Error::Disjointness)?;
            seen |= variables;
        }
        Ok(())
    }

    /// Whether the variables that matched a def's dummies avoid its arguments and each other.
    pub(crate) fn dummies_are_fresh(&self, def: &Signature, store: &Store, slots: &Slots) -> bool {
        let mut seen = 0;
        for index in 0..def.arity {
            seen |= store.variables(slots[FIRST_ARGUMENT + index]);
        }
        for index in def.shapes..def.links {
            let (slot, head) = self.pair(index);
            if head & head::BOUND != 0 {
                let dummy = store.variables(slots[slot]);
                if dummy & seen != 0 {
                    return false;
                }
                seen |= dummy;
            }
        }
        true
    }

    /// Narrows each node's variables to its free ones. The store holds only expressions, and each
    /// comes after its children.
    pub(crate) fn keep_free_variables(&self, store: &mut Store, images: &mut Images) {
        let mut node: Node = 0;
        while node < store.length {
            let head = store.head(node);
            if head & head::APPLICATION != 0 {
                let term = self.term_of(head);
                let mut free = 0;
                for index in 0..term.signature.arity {
                    let binder = self.binder(&term.signature, index);
                    let variables = store.variables(store.child(node, index));
                    if binder.is_bound() {
                        images[binder.dependencies().trailing_zeros()] = variables;
                    } else {
                        free |= variables & !image(images, binder.dependencies());
                    }
                }
                free |= image(images, Binder(term.return_type).dependencies());
                store.set_variables(node, free);
            }
            node += HEADER + self.arity_of(head);
        }
    }
}
