//! The stack machine that runs one declaration's proof. In the comments, the top of the stack is on the right.

use crate::{pattern::Stack, variables::Images, *};

/// Marks the heap entries that are conversions, so that Ref need not look at the node.
pub const SAVED_CONVERSION: Node = 1 << 31;

/// The working memory of one proof at a time.
pub struct Prover {
    /// How many bytes of the file were left at the current command.
    left: usize,
    bound_variables: u32,
    pub(crate) store: Store,
    pub(crate) stack: Stack,
    pub(crate) heap: List<Node, SLOTS>,
    pub(crate) images: Images,
    /// The proofs that Hyp has assumed.
    hypotheses: List<Node, BINDERS>,
}

impl Prover {
    /// Checks the proof of a statement that `known` has declared. [`Sorry`] means that it is valid but for that.
    #[inline(never)]
    pub fn check(&mut self, known: &Declarations, file: &[u8], statement: &Statement) -> Verdict {
        if matches!(statement.kind, Kind::Sort | Kind::Term) {
            return Ok(());
        }
        self.run(known, file, statement).map_err(|error| error.in_proof(file.len() - self.left))
    }

    fn run(&mut self, known: &Declarations, file: &[u8], statement: &Statement) -> Result {
        let (signature, mut rest, mut sorry) = (known.signature(statement), from(file, statement.body), None);
        (self.store.len, self.stack.len, self.heap.len, self.hypotheses.len, self.bound_variables) = (0, 0, 0, 0, 0);
        for index in 0..signature.arity {
            let binder = known.binder(signature, index);
            self.bound_variables += head_of(binder) / BOUND;
            self.heap.push(self.store.add(head_of(binder), binder, 0, [])?, HeapLimit)?;
        }
        loop {
            match self.common_commands(known, &mut rest, statement)? {
                (op::END, _) => break,
                (op, data) => {
                    self.rare_command(known, op, data, statement)?;
                    sorry = sorry.or((op == op::SORRY).then_some(self.left));
                }
            }
        }
        ensure(file.len() - rest.len() == statement.end, StatementLength)?;
        self.finish(known, statement)?;
        self.left = sorry.unwrap_or(0);
        ensure(sorry.is_none(), Sorry)
    }

    /// Runs Ref, Term and Thm, which are nearly all of a proof, and returns the first other command.
    #[inline(never)]
    fn common_commands(&mut self, known: &Declarations, stream: &mut &[u8], within: &Statement) -> Result<(u8, u32)> {
        let (mut rest, mut depth, mut saved) = (*stream, self.stack.len, self.heap.len);
        // A def's body is an expression, so it may apply no theorem.
        let (terms, theorems) = (within.terms, if within.kind == Kind::Def { 0 } else { within.theorems });
        let other = loop {
            self.left = rest.len();
            let (op, data) = command(&mut rest)?;
            let node;
            if op == op::REF {
                // `S --> S, heap[i]`
                ensure(data < saved, UnknownReference)?;
                node = self.heap[data];
                if node & SAVED_CONVERSION != 0 {
                    break (op, node - SAVED_CONVERSION);
                }
            } else {
                if op & !1 == op::TERM {
                    ensure(data < terms, UnknownTerm)?;
                    node = self.apply_term(known, &known.terms[data], &mut depth)?;
                } else if op & !1 == op::THM {
                    ensure(data < theorems, UnknownTheorem)?;
                    node = self.apply_theorem(known, &known.theorems[data], &mut depth)?;
                } else {
                    break (op, data);
                }
                ensure((saved as usize) < SLOTS, HeapLimit)?;
                (self.heap[saved], saved) = (node, saved + u32::from(op & 1));
            }
            ensure((depth as usize) < SLOTS, StackLimit)?;
            (self.stack[depth], depth) = (node, depth + 1);
        };
        (*stream, self.stack.len, self.heap.len) = (rest, depth, saved);
        Ok(other)
    }

    /// `S, e1, ..., en --> S, (t e1 ... en)`
    fn apply_term(&mut self, known: &Declarations, term: &Term, depth: &mut u32) -> Result<Node> {
        let (Self { store, stack, .. }, arity) = (self, term.signature.arity);
        *depth = depth.checked_sub(arity).ok_or(StackUnderflow)?;
        let meet = |store: &Store, child, [mask, flip]: [u64; 2]| store.type_of(child) & mask ^ flip;
        let children = [0, 1, 2].map(|index| stack.run(*depth)[index]);
        let mut variables = (0..3).fold(0, |all, index| all | meet(store, children[index], term.demands[index]));
        for index in NARROW..arity {
            core::hint::cold_path();
            variables |= meet(store, stack[*depth + index], demand(known.binder(&term.signature, index)));
            *store.child(store.len, index) = stack[*depth + index];
        }
        let node = store.add(term.head, variables, arity, children)?;
        ensure(variables <= VARIABLES, ArgumentType).map(|()| node)
    }

    /// `S, |- h1, ..., |- hk, e1, ..., en, c --> S, |- c`
    fn apply_theorem(&mut self, known: &Declarations, theorem: &Signature, depth: &mut u32) -> Result<Node> {
        *depth = depth.checked_sub(theorem.hypotheses + theorem.arity + 1).ok_or(StackUnderflow)?;
        let base = *depth + theorem.hypotheses;
        if theorem.to_check != 0 {
            self.check_arguments(known, theorem, base)?;
        }
        let proof = self.store.add(PROOF, 0, 1, [self.stack[base + theorem.arity]])?;
        ensure(known.matches(theorem, &mut self.store, &mut self.stack, base), TheoremMismatch).map(|()| proof)
    }

    fn rare_command(&mut self, known: &Declarations, op: u8, data: u32, within: &Statement) -> Result {
        match op {
            // `S --> S, x`, and x is saved.
            op::DUMMY => {
                ensure(data < within.sorts, UnknownSort)?;
                let binder = type_of(BOUND | data << 1, 1 << (self.bound_variables % 64));
                known.check_binder(binder, within.sorts, &mut self.bound_variables)?;
                ensure(!known.has(data, FREE), DummyOfFreeSort)?;
                let dummy = self.store.add(head_of(binder), binder, 0, [])?;
                self.save(dummy).and(self.push(dummy))
            }
            // `S, x --> S, x`, and x is saved.
            op::SAVE => self.pop().and_then(|node| self.save(node).and(self.push(node))),
            _ if within.kind == Kind::Def => Err(ProofCommand),
            // `S, e --> S`, and |- e is assumed and saved.
            op::HYP => {
                let hypothesis = self.pop_expression()?;
                ensure(known.has(sort_of(self.store.head(hypothesis)), PROVABLE), NotProvable)?;
                let proof = self.store.add(PROOF, 0, 1, [hypothesis])?;
                self.hypotheses.push(proof, HypothesisLimit).and(self.save(proof))
            }
            // `S, a =?= b --> S`, or else `S, e --> S, |- e`.
            op::SORRY if self.store.head(self.stack[self.stack.len.wrapping_sub(1)]) == OBLIGATION => {
                self.pop().map(drop)
            }
            op::SORRY => self.pop_expression().and_then(|claim| self.push_new(PROOF, claim, 0)),
            _ => self.conversion_command(known, op, data),
        }
    }

    /// Checks that the one entry left is the declared statement.
    fn finish(&mut self, known: &Declarations, statement: &Statement) -> Result {
        let signature = known.signature(statement);
        ensure(self.stack.len == 1, StackLeftOver)?;
        let result = match statement.kind {
            Kind::Theorem => self.pop_sides(PROOF, ExpectedProof)?.0,
            _ => self.pop_expression()?,
        };
        let (head, base) = (self.store.head(result), self.hypotheses.len);
        ensure(statement.kind == Kind::Def || known.has(sort_of(head), PROVABLE), NotProvable)?;
        (0..base).for_each(|index| self.stack[index] = self.hypotheses[index]);
        (0..signature.arity).for_each(|index| self.stack[base + index] = self.heap[index]);
        ensure(base == signature.hypotheses && self.matches(known, signature, base, result), StatementMismatch)?;
        if statement.kind == Kind::Def {
            let return_type = known.terms[statement.terms].return_type;
            ensure(known.dummies_are_fresh(signature, &self.store, &self.stack, base), DummyNotFresh)?;
            ensure(fits(head, head_of(return_type)), DefSort)?;
            self.keep_free_variables(known);
            ensure(self.store.type_of(result) & VARIABLES & !return_type == 0, FreeVariable)?;
        }
        Ok(())
    }

    /// Whether `formula`, after the arguments that are on the stack from `base`, matches the pattern.
    #[inline(never)]
    pub(crate) fn matches(&mut self, known: &Declarations, pattern: &Signature, base: u32, formula: Node) -> bool {
        self.stack[base + pattern.arity] = formula;
        known.matches(pattern, &mut self.store, &mut self.stack, base)
    }

    #[inline(never)]
    fn push(&mut self, node: Node) -> Result {
        ensure((self.stack.push(node, StackLimit)? as usize) < SLOTS, StackLimit)
    }

    /// Pushes a proof of `left`, or an equation.
    #[inline(never)]
    pub(crate) fn push_new(&mut self, head: Head, left: Node, right: Node) -> Result {
        self.store.add(head, 0, 2, [left, right]).and_then(|node| self.push(node))
    }

    #[inline(never)]
    pub(crate) fn save(&mut self, node: Node) -> Result {
        ensure(self.store.head(node) != OBLIGATION, SavedObligation)?;
        let mark = if self.store.head(node) == CONVERSION { SAVED_CONVERSION } else { 0 };
        self.heap.push(node | mark, HeapLimit).map(drop)
    }

    pub(crate) fn pop(&mut self) -> Result<Node> {
        self.stack.pop().ok_or(StackUnderflow)
    }

    #[inline(never)]
    pub(crate) fn pop_expression(&mut self) -> Result<Node> {
        let node = self.pop()?;
        ensure(self.store.head(node) & NOT_EXPRESSION == 0, ExpectedExpression).map(|()| node)
    }

    /// Pops a node with this head. Returns what it proves, or the two sides of its equation.
    #[inline(never)]
    pub(crate) fn pop_sides(&mut self, head: Head, otherwise: Error) -> Result<(Node, Node)> {
        let node = self.pop()?;
        ensure(self.store.head(node) == head, otherwise)?;
        Ok((*self.store.child(node, 0), *self.store.child(node, 1)))
    }
}
