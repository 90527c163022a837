//! The stack machine that runs one declaration's proof.
//!
//! A comment such as `S, e --> S, |- e` gives the stack before and after a command, with its top on the right.

mod commands;
mod conversion;
mod quick;
mod variables;

use crate::declarations::Declarations;
use crate::error::{Error, Error::*, Result, Verdict, ensure};
use crate::limits::{BINDERS, Fuel, SLOTS};
use crate::list::List;
use crate::mmb::{Command, Kind, Statement, op};
use crate::pattern::Signature;
use crate::stack::Stack;
use crate::store::{Node, Store};
use crate::types::{Head, Modifier};
use variables::{FreeVariables, Substitution};

/// The working memory of one proof at a time.
#[repr(C)]
pub struct Prover {
    /// The offset of the command that is running.
    offset: usize,
    /// How many entries the stack has.
    depth: usize,
    /// How many there are so far, dummies included.
    bound_variables: u32,
    /// How many terms and theorems the proof may use.
    terms: u32,
    theorems: u32,
    /// The first byte of a Ref that needs no look at its entry. Once a conversion has been saved, no byte is.
    quick_ref: u32,
    /// One if Sorry has been used, and then the offset of its first use.
    has_sorry: u32,
    first_sorry: usize,
    store: Store,
    stack: Stack,
    /// What Ref refers to: the arguments, and then what the proof has saved.
    heap: List<Node, SLOTS>,
    /// The proofs that Hyp has assumed.
    hypotheses: List<Node, BINDERS>,
    substitution: Substitution,
    free_variables: FreeVariables,
}

impl Prover {
    /// Checks the proof of a statement that `known` has declared. [`Sorry`] means that it is valid but for that.
    pub fn check(&mut self, known: &Declarations, file: &[u8], statement: &Statement) -> Verdict {
        self.forget_sorry();
        self.check_but_for_sorry(known, file, statement)?;
        self.sorry_verdict()
    }

    #[inline(always)]
    pub(crate) fn check_but_for_sorry(&mut self, known: &Declarations, file: &[u8], statement: &Statement) -> Verdict {
        if !statement.kind.has_proof() {
            return Ok(());
        }
        self.run(known, file, statement).map_err(|error| error.in_proof(self.offset))
    }

    pub(crate) fn forget_sorry(&mut self) {
        self.has_sorry = 0;
    }

    /// The verdict on proofs that have no other fault.
    pub(crate) fn sorry_verdict(&self) -> Verdict {
        if self.has_sorry == 0 { Ok(()) } else { Err(Sorry.in_proof(self.first_sorry)) }
    }

    #[inline(never)]
    fn run(&mut self, known: &Declarations, file: &[u8], statement: &Statement) -> Result {
        routine!(run_proof);
        let signature = known.signature(statement);
        self.start(known, statement, signature)?;
        let mut fuel = Fuel::FULL;
        loop {
            marker!(next_command, state(self));
            fuel.spend()?;
            self.quick_commands(known, file);
            let command = Command::at(file, self.offset)?;
            if command.op == op::END {
                ensure(self.offset + command.size == statement.end, StatementLength)?;
                return self.finish(known, statement, signature);
            }
            self.command(known, command, statement)?;
            self.offset += command.size;
        }
    }

    /// Forgets the last proof, and saves a variable for each argument.
    fn start(&mut self, known: &Declarations, statement: &Statement, signature: Signature) -> Result {
        self.offset = statement.proof;
        self.depth = 0;
        self.bound_variables = 0;
        self.terms = statement.terms;
        // A def's body is an expression, so it may apply no theorem.
        self.theorems = if statement.kind == Kind::Def { 0 } else { statement.theorems };
        self.quick_ref = quick::QUICK_REF;
        self.store.end = Node::FIRST;
        self.heap.clear();
        self.hypotheses.clear();

        for index in 0..signature.arity() {
            marker!(make_arguments, reads(index), state(self));
            let binder = known.binder(signature, index);
            let variable = self.store.add_variable(binder)?;
            self.heap.push(variable, HeapLimit)?;
            self.bound_variables += u32::from(binder.head().is_bound());
        }
        Ok(())
    }

    /// Checks that the one entry left is the declared statement.
    fn finish(&mut self, known: &Declarations, statement: &Statement, signature: Signature) -> Result {
        marker!(finish_proof, state(self));
        ensure(self.depth == 1, StackLeftOver)?;
        let formula = if statement.kind == Kind::Theorem { self.pop_proof()? } else { self.pop_expression()? };
        let sort = self.store.head(formula).sort();
        ensure(statement.kind == Kind::Def || known.has(sort, Modifier::Provable), NotProvable)?;

        ensure(self.hypotheses.len == signature.hypotheses(), StatementMismatch)?;
        self.stack.lay_out(signature, &self.hypotheses, &self.heap, formula);
        ensure(self.matches(known, signature, 0), StatementMismatch)?;
        if statement.kind == Kind::Def {
            let return_type = known.return_type(&known.terms[statement.terms]);
            ensure(known.dummies_are_fresh(signature, &self.store, self.stack.slots(0)), DummyNotFresh)?;
            ensure(sort == return_type.head().sort(), DefSort)?;
            let free = self.free_variables.of(formula, known, &self.store)?;
            ensure(free.is_within(return_type.variables()), FreeVariable)?;
        }
        Ok(())
    }

    /// Whether the stack matches a pattern, with the first argument at the depth `origin`.
    #[inline(never)]
    fn matches(&mut self, known: &Declarations, pattern: Signature, origin: usize) -> bool {
        routine!(stack_matches);
        known.matches(pattern, &self.store, self.stack.slots(origin))
    }

    fn push(&mut self, node: Node) -> Result {
        ensure(self.depth < SLOTS, StackLimit)?;
        self.stack[self.depth] = node;
        self.depth += 1;
        Ok(())
    }

    fn top(&self) -> Result<Node> {
        ensure(self.depth != 0, StackUnderflow)?;
        Ok(self.stack[self.depth - 1])
    }

    fn pop(&mut self) -> Result<Node> {
        let node = self.top()?;
        self.depth -= 1;
        Ok(node)
    }

    fn pop_expression(&mut self) -> Result<Node> {
        let node = self.pop()?;
        ensure(self.store.head(node).is_expression(), ExpectedExpression)?;
        Ok(node)
    }

    fn pop_with_head(&mut self, head: Head, otherwise: Error) -> Result<Node> {
        let node = self.pop()?;
        ensure(self.store.head(node) == head, otherwise)?;
        Ok(node)
    }

    /// Returns what it proves.
    fn pop_proof(&mut self) -> Result<Node> {
        let proof = self.pop_with_head(Head::PROOF, ExpectedProof)?;
        Ok(self.store.child(proof, 0))
    }

    fn push_proof(&mut self, claim: Node) -> Result {
        let proof = self.store.add_proof(claim)?;
        self.push(proof)
    }

    fn save(&mut self, node: Node) -> Result {
        let head = self.store.head(node);
        ensure(head != Head::OBLIGATION, SavedObligation)?;
        if head == Head::CONVERSION {
            self.quick_ref = quick::NO_QUICK_REF;
        }
        self.heap.push(node, HeapLimit)
    }
}
