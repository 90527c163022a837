//! What a theorem rests on.

use super::format::{Mmb, op};
use super::index::Index;
use crate::{Item, Result, Role};

/// Numbers of theorems, in order.
#[derive(Default)]
pub struct Assumptions {
    pub axioms: Vec<u32>,
    /// Those whose own proofs use Sorry.
    pub sorries: Vec<u32>,
}

/// The name of each axiom and theorem of a file that the kernel has accepted.
pub fn theorem_names(bytes: &[u8]) -> Result<Vec<String>> {
    let file = Mmb::open(bytes)?;
    let index = Index::new(file);
    Ok((0..file.theorem_count).map(|number| index.name(Item::Theorem(number))).collect())
}

/// The assumptions of one theorem or, without one, of the whole file.
pub fn assumptions(bytes: &[u8], theorem: Option<u32>) -> Result<Assumptions> {
    let file = Mmb::open(bytes)?;
    let statements = file.statements().collect::<Result<Vec<_>>>()?;
    let mut is_needed: Vec<bool> =
        (0..statements.len() as u32).map(|number| theorem.is_none_or(|one| one == number)).collect();
    let mut found = Assumptions::default();
    for statement in statements.iter().rev() {
        let Item::Theorem(number) = statement.item else { continue };
        if !is_needed[number as usize] {
            continue;
        }
        found.axioms.extend((statement.role == Role::Assumed).then_some(number));
        for command in file.proof(statement) {
            let command = command?;
            match command.item() {
                Some(Item::Theorem(used)) if used < number => is_needed[used as usize] = true,
                _ if command.op == op::SORRY && found.sorries.last() != Some(&number) => found.sorries.push(number),
                _ => {}
            }
        }
    }
    found.axioms.reverse();
    found.sorries.reverse();
    Ok(found)
}
