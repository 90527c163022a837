//! The stack machine that runs one declaration's proof. In the comments, the top of the stack is on the right.

use crate::{pattern::Stack, *};

/// The working memory of one proof at a time.
#[repr(C)]
pub struct Prover {
    /// How many bytes of the file were left at the current command.
    left: usize,
    bound_variables: u32,
    /// How many terms and theorems the proof may use.
    terms: u32,
    theorems: u32,
    /// The first byte of a Ref that needs no look at its entry. Once a conversion has been saved, no byte is.
    quick_ref: u32,
    pub(crate) store: Store,
    pub(crate) stack: Stack,
    pub(crate) heap: List<Node, SLOTS>,
    /// For each bound variable of a signature, the variable that stands for it, as a set.
    pub(crate) images: List<u64, 64>,
    /// The proofs that Hyp has assumed.
    hypotheses: List<Node, BINDERS>,
    pub(crate) batch: List<Statement, BATCH>,
}

impl Prover {
    /// Checks the proof of a statement that `known` has declared. [`Sorry`] means that it is valid but for that.
    #[inline(never)]
    pub fn check(&mut self, known: &Declarations, file: &[u8], statement: &Statement) -> Verdict {
        let has_proof = !matches!(statement.kind, Kind::Sort | Kind::Term);
        let result = if has_proof { self.run(known, file, statement) } else { Ok(()) };
        result.map_err(|error| error.in_proof(file.len() - self.left))
    }

    fn run(&mut self, known: &Declarations, file: &[u8], statement: &Statement) -> Result {
        let (signature, mut rest) = (known.signature(statement), from(file, statement.body));
        (self.store.len, self.stack.len, self.heap.len, self.hypotheses.len, self.bound_variables) = (0, 0, 0, 0, 0);
        // A def's body is an expression, so it may apply no theorem.
        self.theorems = if statement.kind == Kind::Def { 0 } else { statement.theorems };
        (self.terms, self.quick_ref) = (statement.terms, ONE_BYTE | op::REF);
        let (mut sorry, mut fuel) = (None, FUEL);
        for binder in (0..signature.arity).map(|index| known.binder(signature, index)) {
            self.bound_variables += head_of(binder) / BOUND;
            self.heap.push(self.store.add(head_of(binder), binder, 0, [])?, HeapLimit)?;
        }
        while let (op, data) = self.common_commands(known, &mut rest)?
            && (op != op::END && spend(&mut fuel)?)
        {
            self.rare_command(known, op, data, statement)?;
            sorry = sorry.or((op == op::SORRY).then_some(self.left));
        }
        ensure(file.len() - rest.len() == statement.end, StatementLength)?;
        self.finish(known, statement)?;
        self.left = sorry.unwrap_or(0);
        ensure(sorry.is_none(), Sorry)
    }

    /// Runs Ref, Term and Thm, which are nearly all of a proof, and returns the next other command.
    #[inline(never)]
    fn common_commands(&mut self, known: &Declarations, stream: &mut &[u8]) -> Result<(u32, u32)> {
        let (mut rest, mut depth) = (*stream, self.stack.len as usize);
        loop {
            let saved = self.heap.len;
            while let &[first, index, _, _, _, ..] = rest
                && (u32::from(first) == self.quick_ref && u32::from(index) < saved && depth < SLOTS)
            {
                (self.stack.items[depth], depth, rest) = (self.heap[index.into()], depth + 1, &rest[2..]);
            }
            self.left = rest.len();
            let &[first, low, _, _, _, ..] = rest else { return Err(Truncated) };
            let first = u32::from(first);
            // The node that Term or Thm is about to make is always written to the heap, and kept if the opcode is odd.
            *self.heap.items.get_mut(saved as usize).ok_or(HeapLimit)? = self.store.len;
            // The usual command has a branch of its own, so that the next can be read without waiting for its width.
            let (op, data);
            if first & !1 == ONE_BYTE | op::TERM {
                (op, data, rest) = (op::TERM, low.into(), &rest[2..]);
            } else {
                let (both, width) = split_command(rest);
                (op, data, rest) = (first & 0x3E, both as u32, &rest[1 + usize::from(width)..]);
            }
            if op == op::TERM {
                self.heap.len = saved + first % 2;
                depth = self.apply_term(known, data, depth)?;
            } else if op == op::THM {
                self.heap.len = saved + first % 2;
                depth = self.apply_theorem(known, data, depth)?;
            } else if first & 0x3F == op::REF && data < saved && self.store.head(self.heap[data]) != CONVERSION {
                // `S --> S, heap[i]`
                ensure(depth < SLOTS, StackLimit)?;
                (self.stack.items[depth], depth) = (self.heap[data], depth + 1);
            } else {
                (*stream, self.stack.len) = (rest, depth as u32);
                return Ok((first & 0x3F, data));
            }
        }
    }

    /// `S, e1, ..., en --> S, (t e1 ... en)`. Takes the depth of the stack, and returns the new one.
    fn apply_term(&mut self, known: &Declarations, number: u32, depth: usize) -> Result<usize> {
        let term = ensure(number < self.terms, UnknownTerm).map(|()| &known.terms[number])?;
        let (Self { store, stack, .. }, arity) = (self, term.signature.arity);
        let base = depth.checked_sub(arity as usize).ok_or(StackUnderflow)?;
        ensure(base < SLOTS, StackLimit)?;
        let meet = |store: &Store, child, [mask, flip]: [u64; 2]| store.type_of(child) & mask ^ flip;
        let mut variables = 0;
        for index in NARROW..arity {
            core::hint::cold_path();
            let child = stack[base as u32 + index];
            variables |= meet(store, child, demand(known.binder(&term.signature, index)));
            *store.child(store.len, index) = child;
        }
        let (run, [first, second, third]) = (stack.run(base as u32), term.demands);
        let children = [run[0] % STORE as Node, run[1] % STORE as Node, run[2] % STORE as Node];
        variables |= meet(store, children[0], first) | meet(store, children[1], second);
        variables |= meet(store, children[2], third);
        ensure(head_of(variables) == 0, ArgumentType)?;
        stack.items[base] = store.add(term.head, variables, arity, children)?;
        Ok(base + 1)
    }

    /// The same for `S, |- h1, ..., |- hk, e1, ..., en, c --> S, |- c`.
    fn apply_theorem(&mut self, known: &Declarations, number: u32, depth: usize) -> Result<usize> {
        let theorem = ensure(number < self.theorems, UnknownTheorem).map(|()| &known.theorems[number])?;
        let base = depth.checked_sub((theorem.hypotheses + theorem.arity + 1) as usize).ok_or(StackUnderflow)?;
        let (bottom, arguments) = (base as u32, base as u32 + theorem.hypotheses);
        if theorem.to_check != 0 {
            self.check_arguments(known, theorem, arguments)?;
        }
        let matches_quickly = known.unify::<false>(theorem, &self.store, &mut self.stack, bottom, |_| None).is_some();
        ensure(matches_quickly || self.matches(known, theorem, bottom), TheoremMismatch)?;
        self.stack[bottom] = self.store.add(PROOF, 0, 1, [self.stack[arguments + theorem.arity]])?;
        Ok(base + 1)
    }

    /// Whether the stack from `base` on matches a pattern.
    #[inline(never)]
    pub(crate) fn matches(&mut self, known: &Declarations, pattern: &Signature, base: u32) -> bool {
        known.unify::<true>(pattern, &self.store, &mut self.stack, base, |_| None).is_some()
    }

    fn rare_command(&mut self, known: &Declarations, op: u32, data: u32, within: &Statement) -> Result {
        let top = self.stack[self.stack.len.wrapping_sub(1)];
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
            op::REF if data >= self.heap.len => Err(UnknownReference),
            _ if within.kind == Kind::Def => Err(ProofCommand),
            // `S, e --> S`, and |- e is assumed and saved.
            op::HYP => {
                let hypothesis = self.pop_expression()?;
                ensure(known.has(sort_of(self.store.head(hypothesis)), PROVABLE), NotProvable)?;
                let proof = self.store.add(PROOF, 0, 1, [hypothesis])?;
                self.hypotheses.push(proof, HypothesisLimit).and(self.save(proof))
            }
            // `S, a =?= b --> S`, or else `S, e --> S, |- e`.
            op::SORRY if self.store.head(top) == OBLIGATION => self.pop().map(drop),
            op::SORRY => self.pop_expression().and_then(|claim| self.push_new(PROOF, claim, 0)),
            _ => self.conversion_command(known, op, data, top),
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
        self.stack[base + signature.arity] = result;
        ensure(base == signature.hypotheses, StatementMismatch)?;
        ensure(self.matches(known, signature, 0), StatementMismatch)?;
        if statement.kind == Kind::Def {
            let return_type = known.terms[statement.terms].return_type;
            known.check_dummies(signature, &self.store, &self.stack, base)?;
            ensure(fits(head, head_of(return_type)), DefSort)?;
            self.keep_free_variables(known);
            ensure(self.store.type_of(result) & VARIABLES & !return_type == 0, FreeVariable)?;
        }
        Ok(())
    }

    fn push(&mut self, node: Node) -> Result {
        ensure((self.stack.push(node, StackLimit)? as usize) < SLOTS, StackLimit)
    }

    /// Pushes a proof of `left`, or an equation.
    pub(crate) fn push_new(&mut self, head: Head, left: Node, right: Node) -> Result {
        self.store.add(head, 0, 2, [left, right]).and_then(|node| self.push(node))
    }

    pub(crate) fn save(&mut self, node: Node) -> Result {
        ensure(self.store.head(node) != OBLIGATION, SavedObligation)?;
        self.quick_ref = if self.store.head(node) == CONVERSION { u32::MAX } else { self.quick_ref };
        self.heap.push(node, HeapLimit).map(drop)
    }

    pub(crate) fn pop(&mut self) -> Result<Node> {
        self.stack.pop().ok_or(StackUnderflow)
    }

    pub(crate) fn pop_expression(&mut self) -> Result<Node> {
        let node = self.pop()?;
        ensure(self.store.head(node) & NOT_EXPRESSION == 0, ExpectedExpression).map(|()| node)
    }

    /// Pops a node with this head. Returns what it proves, or the two sides of its equation.
    pub(crate) fn pop_sides(&mut self, head: Head, otherwise: Error) -> Result<(Node, Node)> {
        let node = self.pop()?;
        ensure(self.store.head(node) == head, otherwise)?;
        Ok((*self.store.child(node, 0), *self.store.child(node, 1)))
    }
}
