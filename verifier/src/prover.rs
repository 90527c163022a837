//! The stack machine that runs one declaration's proof.
//!
//! Each command is described by what it does to the stack, whose top is on the right.

use crate::declarations::{Declarations, Signature};
use crate::error::{Error, Failure, ensure};
use crate::limits::{HYPOTHESES, SLOTS};
use crate::mmb::{Command, Counts, Kind, Statement, command, modifier, op};
use crate::pattern::{FIRST_ARGUMENT, Stack};
use crate::region::Region;
use crate::store::{Binder, Node, Store, fits, head};
use crate::substitution::Images;

/// Marks the heap entries that are conversions, so that Ref need not look at the node.
pub const SAVED_CONVERSION: u32 = 1 << 31;

/// The working memory of one proof at a time.
#[derive(Clone, Copy)]
#[cfg_attr(feature = "pod", derive(bytemuck::Pod, bytemuck::Zeroable))]
#[repr(C)]
pub struct Prover {
    images: Images,
    pub(crate) store: Store,
    pub(crate) stack: Stack,
    heap: Region<Node, SLOTS>,
    /// The proofs that Hyp has assumed.
    hypotheses: Region<Node, HYPOTHESES>,
}

/// The state of a proof in progress.
#[derive(Clone, Copy)]
pub struct Registers {
    /// The number of entries on the stack.
    pub depth: u32,
    /// The number of entries on the heap.
    saved: u32,
    hypotheses: u32,
    bound_variables: u32,
    /// The offset of the first Sorry, or zero.
    sorry: usize,
}

pub struct Machine<'a> {
    pub declarations: &'a Declarations,
    pub memory: &'a mut Prover,
    pub registers: Registers,
}

impl Prover {
    /// Checks the proof of a statement that `declarations` has added from `file`.
    ///
    /// [`Error::Sorry`] means that the proof is valid but for its uses of Sorry.
    pub fn check(
        &mut self,
        declarations: &Declarations,
        file: &[u8],
        statement: &Statement,
    ) -> Result<(), Failure> {
        if matches!(statement.kind, Kind::Sort | Kind::Term) {
            return Ok(());
        }
        let signature = declarations.signature(statement);
        let bound_variables = signature.bound_variables;
        let registers = Registers { depth: 0, saved: 0, hypotheses: 0, bound_variables, sorry: 0 };
        let mut machine = Machine { declarations, memory: self, registers };
        let mut offset = statement.body;
        let result = machine.run(file, &mut offset, statement, signature);
        result.map_err(|error| error.at(offset))?;
        let sorry = machine.registers.sorry;
        ensure(sorry == 0, Error::Sorry).map_err(|error| error.at(sorry))
    }
}

impl Machine<'_> {
    /// Runs the commands from `offset`, which is left at the one that fails.
    #[inline(always)]
    fn run(
        &mut self,
        file: &[u8],
        offset: &mut usize,
        statement: &Statement,
        signature: &Signature,
    ) -> Result<(), Error> {
        self.memory.store.length = 0;
        for index in 0..signature.arity {
            let variable =
                self.memory.store.variable(self.declarations.binder(signature, index))?;
            self.save(variable)?;
        }
        let is_def = statement.kind == Kind::Def;
        // A def's body is an expression, so it may apply no theorem.
        let theorems = if is_def { 0 } else { statement.visible.theorems };
        let visible = Counts { theorems, ..statement.visible };
        loop {
            let Command { op, data, next } = command(file, *offset)?;
            if op == op::REF {
                self.reference(data)?;
            } else if op & !1 == op::TERM {
                ensure(data < visible.terms, Error::UnknownTerm)?;
                let node = self.apply_term(data)?;
                self.push_and_save_if(node, op & 1)?;
            } else if op & !1 == op::THM {
                ensure(data < visible.theorems, Error::UnknownTheorem)?;
                let node = self.apply_theorem(data)?;
                self.push_and_save_if(node, op & 1)?;
            } else if op == op::END {
                ensure(next == statement.end, Error::StatementLength)?;
                return self.out_of_line(|machine| machine.finish(statement, signature));
            } else {
                let offset = *offset;
                self.out_of_line(|machine| machine.rare_command(op, data, statement, offset))?;
            }
            *offset = next;
        }
    }

    /// Runs `step` on a copy, so that the registers of the main loop need no address.
    #[inline(always)]
    fn out_of_line(
        &mut self,
        step: impl FnOnce(&mut Machine) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let Machine { declarations, registers, .. } = *self;
        let mut copy = Machine { declarations, memory: self.memory, registers };
        step(&mut copy)?;
        self.registers = copy.registers;
        Ok(())
    }

    /// Ref: `S --> S, heap[i]`, or for a saved conversion `S, a =?= b --> S`.
    #[inline(always)]
    fn reference(&mut self, index: u32) -> Result<(), Error> {
        ensure(index < self.registers.saved, Error::UnknownReference)?;
        let node = self.memory.heap[index];
        if node & SAVED_CONVERSION == 0 {
            return self.push(node);
        }
        core::hint::cold_path();
        self.out_of_line(|machine| machine.use_conversion(node - SAVED_CONVERSION))
    }

    /// Term: `S, e1, ..., en --> S, (t e1 ... en)`.
    #[inline(always)]
    fn apply_term(&mut self, number: u32) -> Result<Node, Error> {
        let term = &self.declarations.terms[number];
        let arity = term.signature.arity;
        let base = self.pop_many(arity)?;
        let Prover { store, stack, .. } = self.memory;
        let slots = stack.slots(base);
        if arity == 2 {
            let (left, right) = (slots[FIRST_ARGUMENT], slots[FIRST_ARGUMENT + 1]);
            ensure(fits(store.head(left), term.wanted[0]), Error::ArgumentType)?;
            ensure(fits(store.head(right), term.wanted[1]), Error::ArgumentType)?;
            let node =
                store.allocate(term.head, store.variables(left) | store.variables(right), 2)?;
            store.set_narrow_children(node, [left, right, 0]);
            return Ok(node);
        }
        let node = store.allocate(term.head, 0, arity)?;
        let mut variables = 0;
        for index in 0..arity {
            let child = slots[FIRST_ARGUMENT + index];
            let wanted = self.declarations.binder(&term.signature, index).head();
            ensure(fits(store.head(child), wanted), Error::ArgumentType)?;
            variables |= store.variables(child);
            store.set_child(node, index, child);
        }
        store.set_variables(node, variables);
        Ok(node)
    }

    /// Thm: `S, |- h1, ..., |- hk, e1, ..., en, c --> S, |- c`.
    #[inline(always)]
    fn apply_theorem(&mut self, number: u32) -> Result<Node, Error> {
        let theorem = &self.declarations.theorems[number];
        let base = self.pop_many(theorem.hypotheses + theorem.arity + 1)? + theorem.hypotheses;
        let Prover { store, stack, images, .. } = self.memory;
        let mut slots = stack.slots(base);
        if theorem.checks_arguments != 0 {
            self.declarations.check_arguments(theorem, store, &slots, images)?;
        }
        ensure(self.declarations.matches(theorem, store, &mut slots), Error::TheoremMismatch)?;
        store.proof(slots[FIRST_ARGUMENT + theorem.arity])
    }

    #[inline(never)]
    fn rare_command(
        &mut self,
        op: u8,
        data: u32,
        statement: &Statement,
        offset: usize,
    ) -> Result<(), Error> {
        match op {
            // `S --> S, x`, and x is saved.
            op::DUMMY => {
                ensure(data < statement.visible.sorts, Error::UnknownSort)?;
                let bound = &mut self.registers.bound_variables;
                let binder = Binder::new(data | head::BOUND, 1 << (*bound % 64));
                self.declarations.check_binder(binder, statement.visible.sorts, bound)?;
                ensure(!self.declarations.has(data, modifier::FREE), Error::DummyOfFreeSort)?;
                let dummy = self.memory.store.variable(binder)?;
                self.push_and_save_if(dummy, 1)
            }
            // `S, x --> S, x`, and x is saved.
            op::SAVE => {
                let node = self.pop()?;
                ensure(self.head(node) != head::OBLIGATION, Error::SavedObligation)?;
                let is_conversion = self.head(node) == head::CONVERSION;
                self.save(if is_conversion { node + SAVED_CONVERSION } else { node })?;
                self.push(node)
            }
            _ if statement.kind == Kind::Def => Err(Error::ProofCommand),
            // `S, e --> S`, and |- e is assumed and saved.
            op::HYP => {
                let hypothesis = self.pop_formula()?;
                let proof = self.memory.store.proof(hypothesis)?;
                let count = &mut self.registers.hypotheses;
                self.memory.hypotheses.push(count, proof, Error::HypothesisLimit)?;
                self.save(proof)
            }
            // `S, e --> S, |- e`, or `S, a =?= b --> S`.
            op::SORRY => {
                if self.registers.sorry == 0 {
                    self.registers.sorry = offset;
                }
                let node = self.pop()?;
                if self.head(node) == head::OBLIGATION {
                    return Ok(());
                }
                ensure(self.head(node) & head::NOT_EXPRESSION == 0, Error::ExpectedExpression)?;
                let proof = self.memory.store.proof(node)?;
                self.push(proof)
            }
            _ => self.conversion_command(op),
        }
    }

    /// Checks that the one entry left is the declared statement.
    #[inline(never)]
    fn finish(&mut self, statement: &Statement, signature: &Signature) -> Result<(), Error> {
        ensure(self.registers.depth == 1, Error::StackLeftOver)?;
        if statement.kind == Kind::Theorem {
            let proved = self.pop_proof()?;
            self.push(proved)?;
        }
        let is_def = statement.kind == Kind::Def;
        let result = if is_def { self.pop_expression()? } else { self.pop_formula()? };
        let count = self.registers.hypotheses;
        ensure(count == signature.hypotheses, Error::StatementMismatch)?;
        let Prover { store, stack, heap, hypotheses, images } = self.memory;
        let mut slots = stack.slots(0);
        for index in 0..count {
            slots[FIRST_ARGUMENT - count + index] = hypotheses[index];
        }
        for index in 0..signature.arity {
            slots[FIRST_ARGUMENT + index] = heap[index];
        }
        slots[FIRST_ARGUMENT + signature.arity] = result;
        ensure(self.declarations.matches(signature, store, &mut slots), Error::StatementMismatch)?;
        if is_def {
            let fresh = self.declarations.dummies_are_fresh(signature, store, &slots);
            ensure(fresh, Error::DummyNotFresh)?;
            let declared = Binder(self.declarations.terms[statement.visible.terms].return_type);
            ensure(fits(store.head(result), declared.head()), Error::DefSort)?;
            self.declarations.keep_free_variables(store, images);
            ensure(store.variables(result) & !declared.dependencies() == 0, Error::FreeVariable)?;
        }
        Ok(())
    }

    pub fn head(&self, node: Node) -> u32 {
        self.memory.store.head(node)
    }

    #[inline(always)]
    pub fn push(&mut self, node: Node) -> Result<(), Error> {
        ensure((self.registers.depth as usize) < SLOTS, Error::StackLimit)?;
        *self.memory.stack.entry(self.registers.depth) = node;
        self.registers.depth += 1;
        Ok(())
    }

    #[inline(always)]
    pub fn save(&mut self, node: Node) -> Result<(), Error> {
        self.memory.heap.push(&mut self.registers.saved, node, Error::HeapLimit).map(drop)
    }

    /// `save` is 0 or 1. Taking the entry back costs less than a branch.
    #[inline(always)]
    fn push_and_save_if(&mut self, node: Node, save: u8) -> Result<(), Error> {
        self.save(node)?;
        self.registers.saved -= 1 - u32::from(save);
        self.push(node)
    }

    /// Pops `count` entries, and returns the index of the deepest.
    #[inline(always)]
    fn pop_many(&mut self, count: u32) -> Result<u32, Error> {
        ensure(count <= self.registers.depth, Error::StackUnderflow)?;
        self.registers.depth -= count;
        Ok(self.registers.depth)
    }

    pub fn pop(&mut self) -> Result<Node, Error> {
        let index = self.pop_many(1)?;
        Ok(*self.memory.stack.entry(index))
    }

    pub fn pop_expression(&mut self) -> Result<Node, Error> {
        let node = self.pop()?;
        ensure(self.head(node) & head::NOT_EXPRESSION == 0, Error::ExpectedExpression)?;
        Ok(node)
    }

    fn pop_formula(&mut self) -> Result<Node, Error> {
        let node = self.pop_expression()?;
        let sort = self.head(node) & head::SORT;
        ensure(self.declarations.has(sort, modifier::PROVABLE), Error::NotProvable)?;
        Ok(node)
    }

    /// Pops `|- e` and returns `e`.
    pub fn pop_proof(&mut self) -> Result<Node, Error> {
        let node = self.pop()?;
        ensure(self.head(node) == head::PROOF, Error::ExpectedProof)?;
        Ok(self.memory.store.child(node, 0))
    }
}
