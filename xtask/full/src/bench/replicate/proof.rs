//! Copies the declarations of a proof file, pointing each copy at its own terms and theorems.

use std::borrow::Cow;

use anyhow::{Result, anyhow, ensure};
use mm0_library::mmb::{self, detached};
use mm0_library::{Item, Kind, Library, Scope};

/// The file with the copies, and how many terms and assertions it has.
pub fn replicate(file: &[u8], times: usize) -> Result<(Vec<u8>, [usize; 2])> {
    let (library, proofs) = mmb::read_detached(file).map_err(|fault| anyhow!(fault.message))?;
    let [terms, theorems] = [library.terms.len(), library.theorems.len()].map(|count| count as u32);
    let is_declared = |item| match item {
        Item::Sort(_) => true,
        Item::Term(number) => number < terms,
        Item::Theorem(number) => number < theorems,
    };
    let mut used = proofs.iter().flatten().flat_map(|proof| detached::mentions(proof));
    ensure!(used.all(is_declared), "a proof uses something that the file does not declare");

    let mut copies = Library::default();
    for copy in 0..times as u32 {
        let shift = |scope: &mut Scope| {
            scope.dag.renumber(|kind| {
                if let Kind::Application(term) = kind { Kind::Application(copy * terms + term) } else { kind }
            });
        };
        for &item in &library.order {
            match item {
                Item::Sort(sort) if copy == 0 => _ = copies.add_sort(library.sorts[usize::from(sort)].clone()),
                Item::Sort(_) => {}
                Item::Term(number) => {
                    let mut term = library.terms[number as usize].clone();
                    shift(&mut term.scope);
                    copies.add_term(term);
                }
                Item::Theorem(number) => {
                    let mut theorem = library.theorems[number as usize].clone();
                    shift(&mut theorem.scope);
                    copies.add_theorem(theorem);
                }
            }
        }
    }
    let proof = |number: u32| {
        let copy = number / theorems;
        let shifted = |item| match item {
            Item::Sort(sort) => sort.into(),
            Item::Term(term) => copy * terms + term,
            Item::Theorem(theorem) => copy * theorems + theorem,
        };
        Some(Cow::Owned(detached::renumber(proofs[(number % theorems) as usize]?, shifted)))
    };
    let written = mmb::write_with(&copies, true, proof).map_err(|fault| anyhow!(fault.message))?;
    Ok((written, [copies.terms.len(), copies.theorems.len()]))
}

#[cfg(test)]
mod tests {
    use super::*;

    const LIBRARY: &str =
        "(sort wff provable) (term t () (wff ())) (axiom a () () (t)) (theorem b () () (t) () (a ()))";

    #[test]
    fn each_copy_uses_its_own_declarations() {
        let library = mm0_library::mmu::read(LIBRARY.as_bytes()).unwrap().library;
        let (file, counts) = replicate(&mmb::write(&library, true).unwrap(), 3).unwrap();
        assert_eq!(counts, [3, 6]);
        let (copies, proofs) = mmb::read_detached(&file).unwrap();
        assert_eq!(copies.sorts.len(), 1);
        assert_eq!(detached::mentions(proofs[5].unwrap()).collect::<Vec<_>>(), [Item::Term(2), Item::Theorem(4)]);
    }
}
