//! Gives the kernel only what new declarations mention, so that a check does not grow with all that came before them.

use crate::session::Session;
use mm0_library::mmb::{self, detached};
use mm0_library::source::File;
use mm0_library::verify::{Options, Proofs};
use mm0_library::{Dag, Excerpt, Item, Role, Scope, Term};
use std::collections::BTreeSet;

impl Session {
    /// Whether the kernel accepts these declarations, given the rest. Their proofs have been detached.
    pub fn pass_alone(&self, new: &[Item], options: Options) -> bool {
        let library = &self.library;
        let mut mentioned: BTreeSet<Item> = new.iter().copied().collect();
        for &item in new {
            mentioned.extend(library.mentions(item));
            if let Item::Theorem(number) = item {
                mentioned.extend(detached::mentions(&self.proofs.commands(number).unwrap_or_default()));
            }
        }
        // A def that is only met inside those cannot be unfolded, so it is taken for a plain term.
        let mut all = mentioned.clone();
        all.extend(mentioned.iter().flat_map(|&item| library.mentions(item)));

        let mut excerpt = Excerpt::with_sorts_of(library);
        for item in self.in_kernel_order(all.into_iter(), &|item| mentioned.contains(&item)) {
            match item {
                Item::Sort(_) => {}
                Item::Term(number) if mentioned.contains(&item) => {
                    excerpt.add_term(number, library.terms[number as usize].clone());
                }
                Item::Term(number) => excerpt.add_term(number, without_body(&library.terms[number as usize])),
                Item::Theorem(number) => excerpt.add_theorem(number, library.theorems[number as usize].clone()),
            }
        }
        let number_of = |item| excerpt.number(item).expect("it is mentioned");
        let mut proofs = vec![None; excerpt.library.theorems.len()];
        for &item in new {
            if let Item::Theorem(number) = item {
                let commands = self.proofs.commands(number);
                proofs[number_of(item) as usize] = commands.map(|commands| detached::renumber(&commands, number_of));
            }
        }
        let bytes =
            mmb::write_with(&excerpt.library, true, |number| proofs[number as usize].as_deref().map(Into::into));
        bytes.and_then(|bytes| Proofs::binary(&File::new("", bytes)).verify_but_for_sorry(None, options)).is_ok()
    }
}

fn without_body(def: &Term) -> Term {
    let scope = Scope { variables: def.scope.arguments().to_vec(), arity: def.scope.arity, dag: Dag::default() };
    Term { name: String::new(), doc: String::new(), role: Role::Assumed, scope, returns: def.returns, body: None }
}
