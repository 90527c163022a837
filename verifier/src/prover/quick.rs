//! The usual cases of Ref, Term and Thm, which are nearly all of a proof, and half of the verifier's time.
//!
//! Nothing here refuses a proof. It stops before any command that is unusual or wrong, and leaves that to `commands`.
//!
//! Much of the time goes to mispredicted branches. So whether a result is saved, and how many children a term has, take
//! no branch. The two most frequent commands have one each, so that the next can be read without waiting for a size.

use super::Prover;
use super::variables::Fit;
use crate::declarations::Declarations;
use crate::error::Error::HeapLimit;
use crate::limits::SLOTS;
use crate::mmb::{Command, ONE_BYTE, bytes_at, op};
use crate::store::{NARROW, Node};
use crate::types::Head;

/// The values of `Prover::quick_ref`.
pub const QUICK_REF: u32 = ONE_BYTE | op::REF;
pub const NO_QUICK_REF: u32 = u32::MAX;

/// How far a proof has got: the offset of its next command, and the depth of its stack.
#[derive(Clone, Copy)]
struct Progress {
    offset: usize,
    depth: usize,
}

impl Prover {
    /// Runs commands from `self.offset` on, for as long as it can.
    #[inline(never)]
    pub(super) fn quick_commands(mut self: &mut Self, mut known: &Declarations, file: &[u8]) {
        routine!(quick_commands);
        let Some(last) = file.len().checked_sub(Command::LONGEST) else { return };
        let mut offset = self.offset;
        let mut depth = self.depth;
        loop {
            marker!(quick_commands, changes(offset, depth, self, known));
            let Some(next) = self.quick_command(known, file, last, Progress { offset, depth }) else { break };
            Progress { offset, depth } = next;
        }
        self.offset = offset;
        self.depth = depth;
    }

    /// `last` is the highest offset at which a command can be. Giving up changes nothing that is in use.
    #[inline(always)]
    fn quick_command(&mut self, known: &Declarations, file: &[u8], last: usize, at: Progress) -> Option<Progress> {
        usually(at.offset <= last)?;
        usually(at.depth < SLOTS)?;
        let bytes = bytes_at(file, at.offset).ok()?;
        let first = u32::from(bytes[0]);
        if first == self.quick_ref {
            return self.quick_reference(Command { op: op::REF, data: bytes[1].into(), size: 2 }, at);
        }
        if first | 1 == ONE_BYTE | op::TERM_SAVE {
            return self.quick_term(known, Command { op: op::TERM + first % 2, data: bytes[1].into(), size: 2 }, at);
        }
        let command = Command::decode(bytes);
        if command.op | 1 == op::THM_SAVE {
            self.quick_theorem(known, command, at)
        } else if command.op == op::REF {
            usually(self.quick_ref == QUICK_REF || self.store.head(self.heap[command.data]) != Head::CONVERSION)?;
            self.quick_reference(command, at)
        } else {
            usually(command.op | 1 == op::TERM_SAVE)?;
            self.quick_term(known, command, at)
        }
    }

    #[inline(always)]
    fn quick_reference(&mut self, command: Command, at: Progress) -> Option<Progress> {
        usually(command.data < self.heap.len)?;
        choice!(number = command.data);
        self.stack[at.depth] = self.heap[command.data];
        Some(at.after(command, at.depth))
    }

    #[inline(always)]
    fn quick_term(&mut self, known: &Declarations, command: Command, at: Progress) -> Option<Progress> {
        usually(command.data < self.terms)?;
        choice!(number = command.data);
        let term = &known.terms[command.data];
        let arity = term.signature.arity() as usize;
        usually(arity <= NARROW as usize)?;
        usually(arity <= at.depth)?;
        let base = at.depth - arity;
        let application =
            self.store.add_narrow(term.head, &term.demands, arity as u32, self.stack.narrow_run(base)).ok()?;
        self.save_if_asked(command, application)?;
        self.stack[base] = application;
        Some(at.after(command, base))
    }

    #[inline(always)]
    fn quick_theorem(&mut self, known: &Declarations, command: Command, at: Progress) -> Option<Progress> {
        usually(command.data < self.theorems)?;
        choice!(number = command.data);
        let theorem = known.theorems[command.data];
        let origin = at.depth.wrapping_sub(theorem.arity() as usize + 1);
        let base = origin.wrapping_sub(theorem.hypotheses() as usize);
        // If the stack has too few entries, that has wrapped.
        usually(base < at.depth)?;
        if theorem.needs_check() {
            core::hint::cold_path();
            usually(self.check_arguments(known, theorem, origin) == Fit::Good)?;
        }
        usually(known.matches(theorem, &self.store, self.stack.slots(origin)))?;
        let proof = self.store.add_proof(self.stack[at.depth - 1]).ok()?;
        self.save_if_asked(command, proof)?;
        self.stack[base] = proof;
        Some(at.after(command, base))
    }

    #[inline(always)]
    fn save_if_asked(&mut self, command: Command, node: Node) -> Option<()> {
        let is_saved = command.op % 2 == 1;
        choice!(saving = is_saved);
        self.heap.push_if(is_saved, node, HeapLimit).ok()
    }
}

impl Progress {
    /// After a command whose result is on top of the stack, at the depth `top`.
    #[inline(always)]
    fn after(self, command: Command, top: usize) -> Self {
        let mut offset = self.offset + command.size;
        let mut depth = top + 1;
        pin!(offset, depth);
        Self { offset, depth }
    }
}

#[inline(always)]
fn usually(condition: bool) -> Option<()> {
    if !condition {
        core::hint::cold_path();
        pin!();
        return None;
    }
    Some(())
}
