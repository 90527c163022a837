//! The side conditions on variables: disjointness, fresh dummies, and the free variables of a def.

use crate::{pattern::LINK, pattern::Stack, *};

fn image(images: &List<u64, 64>, mut variables: u64) -> u64 {
    let mut union = 0;
    while variables != 0 {
        (union, variables) = (union | images[variables.trailing_zeros()], variables & (variables - 1));
    }
    union
}

impl Prover {
    /// Checks the sorts and the disjointness of a theorem's arguments, which are on the stack from `base`.
    #[inline(never)]
    pub(crate) fn check_arguments(&mut self, known: &Declarations, theorem: &Signature, base: u32) -> Result {
        // The theorem's bound variables so far, and all variables of the arguments so far.
        let (mut bound, mut seen) = (0, 0);
        for index in 0..theorem.to_check {
            let (binder, argument) = (known.binder(theorem, index), self.store.type_of(self.stack[base + index]));
            ensure(fits(head_of(argument), head_of(binder)), ArgumentType)?;
            // A bound argument avoids all before it, and a regular one the bound ones that it may not depend on.
            let (mut forbidden, own) = (seen, binder & VARIABLES);
            match head_of(binder) & BOUND {
                0 => forbidden = image(&self.images, bound & !binder),
                _ => (self.images[own.trailing_zeros()], bound) = (argument, bound | own),
            }
            ensure(argument & forbidden & VARIABLES == 0, Disjointness)?;
            seen |= argument;
        }
        Ok(())
    }

    /// Narrows each node's variables to its free ones. The store holds only expressions, each after its children.
    pub(crate) fn keep_free_variables(&mut self, known: &Declarations) {
        let (end, Self { store, images, .. }, mut next) = (u64::from(self.store.len), self, 0);
        while next < end {
            let (node, head) = (next as Node, store.head(next as Node));
            if head & APPLICATION != 0 {
                let (Term { signature, return_type, .. }, mut free) = (known.term(head), 0);
                for index in 0..signature.arity {
                    let (binder, child) = (known.binder(signature, index), *store.child(node, index));
                    match head_of(binder) & BOUND {
                        0 => free |= store.type_of(child) & !image(images, binder & VARIABLES),
                        _ => images[(binder & VARIABLES).trailing_zeros()] = store.type_of(child),
                    }
                }
                store.set_type(node, type_of(head, (free | image(images, return_type & VARIABLES)) & VARIABLES));
                next += u64::from(signature.arity);
            }
            next += u64::from(NODE_HEADER);
        }
    }
}

impl Declarations {
    /// Checks that the variables that matched a def's dummies avoid its arguments and each other.
    pub(crate) fn check_dummies(&self, def: &Signature, store: &Store, stack: &Stack, base: u32) -> Result {
        let variables = |slot: u32| store.type_of(stack[base + slot]) & VARIABLES;
        let mut seen = (0..def.arity).fold(0, |seen, slot| seen | variables(slot));
        let shapes = (def.shapes..def.links).map(|index| self.code[index]);
        for [slot, _] in shapes.filter(|[_, head]| head & (BOUND | LINK) == BOUND) {
            ensure(variables(slot) & seen == 0, DummyNotFresh)?;
            seen |= variables(slot);
        }
        Ok(())
    }
}
