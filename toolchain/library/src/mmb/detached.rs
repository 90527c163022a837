//! Proofs that are kept apart from their theorems, as the commands of an `.mmb` file.
//!
//! They take far less room than a DAG, and can be put into a file without being decoded.

use super::format::{Command, Mmb, encode_command, op};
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

/// Each command that names a sort, a term or a theorem, with that item.
fn naming(commands: &[u8]) -> impl Iterator<Item = (Command, Item)> {
    let mut next = 0;
    let decode = move || {
        let offset = next;
        let first = *commands.get(offset).filter(|&&first| first != op::END)?;
        let width = (1 << (first >> 6)) / 2;
        next = offset + 1 + width;
        // A whole word is read where there is one, as a branch on the width would often be mispredicted.
        let data = match commands[offset + 1..].first_chunk() {
            Some(&word) => (u64::from(u32::from_le_bytes(word)) & ((1 << (8 * width)) - 1)) as u32,
            None => commands.get(offset + 1..next)?.iter().rfold(0, |high, &byte| high << 8 | u32::from(byte)),
        };
        Some(Command { offset, op: first & 0x3F, data, next })
    };
    std::iter::from_fn(decode).filter_map(|command| Some((command, command.item()?)))
}

/// The commands for a library in which sorts, terms and theorems have other numbers.
pub fn renumber(commands: &[u8], number_of: impl Fn(Item) -> u32) -> Vec<u8> {
    let mut renumbered = Vec::with_capacity(commands.len() + commands.len() / 8);
    let mut copied = 0;
    for (command, item) in naming(commands) {
        let number = number_of(item);
        if number != command.data {
            renumbered.extend_from_slice(&commands[copied..command.offset]);
            encode_command(&mut renumbered, command.op, number);
            copied = command.next;
        }
    }
    renumbered.extend_from_slice(&commands[copied..]);
    renumbered
}

/// The sorts, terms and theorems that the commands use. Some come several times.
pub fn mentions(commands: &[u8]) -> impl Iterator<Item = Item> {
    naming(commands).map(|(_, item)| item)
}
