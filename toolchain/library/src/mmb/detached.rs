//! Proofs that are kept apart from their theorems, as the commands of an `.mmb` file.
//!
//! They take far less room than a DAG, and can be put into a file without being decoded.

use super::format::{Mmb, encode_command};
use super::replay::Replay;
use super::write::encode_proof;
use crate::{Item, Library, NodeId, Result, Scope, Theorem};

/// Takes the proof out of a theorem. Its scope keeps the dummies, in the order that the commands make them.
pub fn detach(theorem: &mut Theorem) -> Option<Vec<u8>> {
    let (proof, scope) = (theorem.proof.take()?, &theorem.scope);
    let (commands, dummies) = encode_proof(scope, &theorem.formulas()[1..], proof);
    let variables = scope.arguments().iter().chain(dummies).cloned().collect();
    theorem.scope = Scope { variables, arity: scope.arity, dag: scope.dag.prefix(theorem.statement_end()) };
    Some(commands)
}

/// The scope of a theorem with its detached proof in it, and that proof. Its dummies have no names.
pub fn attach(library: &Library, theorem: u32, commands: &[u8]) -> Result<(Scope, NodeId)> {
    let commands = Mmb { bytes: commands, ..Mmb::default() }.commands(0);
    Replay::new(library, None, Item::Theorem(theorem)).finish(commands)
}

/// The commands for a library in which sorts, terms and theorems have other numbers.
pub fn renumber(commands: &[u8], number_of: impl Fn(Item) -> u32) -> Vec<u8> {
    let mut renumbered = Vec::with_capacity(commands.len() + commands.len() / 8);
    for command in (Mmb { bytes: commands, ..Mmb::default() }).commands(0).flatten() {
        encode_command(&mut renumbered, command.op, command.item().map_or(command.data, &number_of));
    }
    renumbered
}

/// The sorts, terms and theorems that the commands use. Some come several times.
pub fn mentions(commands: &[u8]) -> impl Iterator<Item = Item> {
    Mmb { bytes: commands, ..Mmb::default() }.commands(0).flatten().filter_map(|command| command.item())
}
