//! What each command does, other than those for conversions.

use super::Prover;
use crate::declarations::Declarations;
use crate::error::{Error::*, Result, ensure};
use crate::mmb::{Command, Kind, Statement, op};
use crate::store::Node;
use crate::types::{Demand, Head, Modifier, Sort, Tally, Type, Variables};

impl Prover {
    pub(super) fn command(&mut self, known: &Declarations, command: Command, statement: &Statement) -> Result {
        match command.op {
            op::THM | op::THM_SAVE => {
                let proof = self.apply_theorem(known, command.data)?;
                self.push_result(proof, command.op == op::THM_SAVE)
            }
            op::TERM | op::TERM_SAVE => {
                let application = self.apply_term(known, command.data)?;
                self.push_result(application, command.op == op::TERM_SAVE)
            }
            op::REF => self.reference(command.data),
            op::DUMMY => self.dummy(known, Sort(command.data), statement),
            // `S, x --> S, x`, and x is saved.
            op::SAVE => self.save(self.top()?),
            _ if statement.kind == Kind::Def => Err(ProofCommand),
            op::HYP => self.hypothesis(known),
            op::SORRY => self.sorry(),
            _ => self.conversion_command(known, command.op),
        }
    }

    /// Ref: `S --> S, heap[index]`, unless that is a conversion.
    fn reference(&mut self, index: u32) -> Result {
        choice!(number = index);
        ensure(index < self.heap.len, UnknownReference)?;
        let node = self.heap[index];
        if self.store.head(node) == Head::CONVERSION { self.reuse_conversion(node) } else { self.push(node) }
    }

    /// Term: `S, e1, ..., en --> S, (t e1 ... en)`. The result is yet to be pushed.
    fn apply_term(&mut self, known: &Declarations, number: u32) -> Result<Node> {
        choice!(number = number);
        ensure(number < self.terms, UnknownTerm)?;
        let term = &known.terms[number];
        let arity = term.signature.arity();
        let base = self.depth.checked_sub(arity as usize).ok_or(StackUnderflow)?;
        let mut tally = Tally::EMPTY;
        for index in 0..arity {
            marker!(check_children, changes(tally), reads(index));
            let demand = Demand::of(known.binder(term.signature, index));
            tally.add(self.store.type_of(self.stack[base + index as usize]), demand);
        }
        let variables = tally.variables()?;
        self.depth = base;
        self.store.add_application(term.head, variables, arity, &self.stack, base)
    }

    /// Thm: `S, |- h1, ..., |- hk, e1, ..., en, c --> S, |- c`. The result is yet to be pushed.
    fn apply_theorem(&mut self, known: &Declarations, number: u32) -> Result<Node> {
        choice!(number = number);
        ensure(number < self.theorems, UnknownTheorem)?;
        let theorem = known.theorems[number];
        let origin = self.depth.checked_sub(theorem.arity() as usize + 1).ok_or(StackUnderflow)?;
        let base = origin.checked_sub(theorem.hypotheses() as usize).ok_or(StackUnderflow)?;
        let conclusion = self.top()?;
        self.check_arguments(known, theorem, origin).verdict()?;
        ensure(self.matches(known, theorem, origin), TheoremMismatch)?;
        self.depth = base;
        self.store.add_proof(conclusion)
    }

    #[inline(always)]
    fn push_result(&mut self, node: Node, is_saved: bool) -> Result {
        choice!(saving = is_saved);
        self.heap.push_if(is_saved, node, HeapLimit)?;
        self.push(node)
    }

    /// Dummy: `S --> S, x`, and x is saved.
    fn dummy(&mut self, known: &Declarations, sort: Sort, statement: &Statement) -> Result {
        choice!(number = sort.0);
        ensure(sort.0 < statement.sorts, UnknownSort)?;
        let binder = Type::new(Head::bound(sort), Variables::only(self.bound_variables));
        known.check_binder(binder, statement, self.bound_variables)?;
        ensure(!known.has(sort, Modifier::Free), DummyOfFreeSort)?;
        self.bound_variables += 1;
        let dummy = self.store.add_variable(binder)?;
        self.save(dummy)?;
        self.push(dummy)
    }

    /// Hyp: `S, e --> S`, and `|- e` is assumed and saved.
    fn hypothesis(&mut self, known: &Declarations) -> Result {
        let claim = self.pop_expression()?;
        ensure(known.has(self.store.head(claim).sort(), Modifier::Provable), NotProvable)?;
        let proof = self.store.add_proof(claim)?;
        self.hypotheses.push(proof, HypothesisLimit)?;
        self.save(proof)
    }

    /// Sorry: `S, a =?= b --> S`, or else `S, e --> S, |- e`
    fn sorry(&mut self) -> Result {
        if self.has_sorry == 0 {
            self.first_sorry = self.offset;
        }
        self.has_sorry = 1;
        if self.store.head(self.top()?) == Head::OBLIGATION {
            self.pop()?;
            return Ok(());
        }
        let claim = self.pop_expression()?;
        self.push_proof(claim)
    }
}
