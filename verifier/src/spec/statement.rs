//! Parses a statement, and checks that it is the one that the proof file declares.

use super::*;

const APPLICATION_LEVELS: [u32; 3] = [1024, MAX_LEVEL, MAX_LEVEL];

impl Spec {
    /// Reads any notation statements, and then one that declares something.
    pub(super) fn next_statement(&mut self, text: &[u8], known: &Declarations, proved: &Option<Statement>) -> Result {
        (self.floor == 0).then(|| self.start(text)).transpose()?;
        let mut fuel = FUEL;
        let kind = loop {
            self.leave_scope();
            spend(&mut fuel).and_then(|_| self.scan(text))?;
            match self.take() {
                token::THEOREM => break Kind::Theorem,
                token::AXIOM => break Kind::Axiom,
                token::DEF => break Kind::Def,
                token::TERM => break Kind::Term,
                token::PURE..=token::SORT => break Kind::Sort,
                keyword @ token::PREFIX..=token::INFIXR => self.operator_statement(text, known, keyword)?,
                token::NOTATION => self.notation_statement(text, known)?,
                token::COERCION => self.coercion_statement(known)?,
                token::DELIMITER => self.delimiter_statement(text)?,
                token::END => return ensure(proved.is_none(), SpecEnds),
                token::IMPORT => return Err(Import),
                token::INPUT | token::OUTPUT => return Err(InputOutput),
                _ => return Err(ExpectedStatement),
            }
        };
        // `detail` is a sort's modifiers, a term's return type, or a theorem's conclusion.
        let (mut keyword, mut detail) = (self.tokens[0], 0);
        while kind == Kind::Sort && keyword != token::SORT {
            ensure(keyword < self.peek() && self.peek() <= token::SORT, SortModifiers)?;
            (detail, keyword) = (detail | 1 << ((keyword - token::PURE) % 4), self.take());
        }
        let name = self.name()?;
        let is_theorem = matches!(kind, Kind::Axiom | Kind::Theorem);
        let symbol = &self.symbols.table[name];
        let meaning = if is_theorem { symbol.is_theorem.into() } else { symbol.term };
        ensure(if kind == Kind::Sort { symbol.sort == 0 } else { meaning == 0 }, DuplicateName)?;
        let detail = if kind == Kind::Sort { detail } else { self.signature(known, kind)? };
        let mut formula = if is_theorem { detail as Node } else { 0 };
        if kind == Kind::Def && self.eat(token::EQUALS) {
            formula = self.formula().and_then(|body| self.coerce(body, head_of(detail)))?;
        }
        self.require(token::SEMICOLON, ExpectedSemicolon)?;

        self.at = 0;
        let proved = proved.as_ref().ok_or(ProofFileEnds)?;
        ensure(kind == proved.kind, KindDiffers)?;
        if kind == Kind::Sort {
            self.symbols.table[name].sort = proved.sorts as u8 + 1;
            return ensure(detail == proved.entry, ModifiersDiffer);
        }
        ensure(self.binders_match(known, known.signature(proved)), BindersDiffer)?;
        // A def without a body leaves the choice to the proof file.
        (formula != 0).then(|| self.compare_formulas(known, known.signature(proved), formula, kind)).transpose()?;
        if is_theorem {
            self.symbols.table[name].is_theorem = 1;
            return Ok(());
        }
        ensure(detail == known.terms[proved.terms].return_type, BindersDiffer)?;
        self.name_term(known, name, &known.terms[proved.terms])
    }

    /// Matches the pattern as a proof would. But the spec's trees share nothing, so links compare their structure.
    fn compare_formulas(&mut self, known: &Declarations, pattern: &Signature, formula: Node, kind: Kind) -> Result {
        let Self { store, stack, arguments, unequal, .. } = self;
        let (base, mut fuel) = (stack.len, FUEL);
        (0..pattern.arity).for_each(|index| stack[base + index] = arguments[index]);
        stack[base + pattern.arity] = formula;
        let defer = |nodes| unequal.push(nodes, StatementLimit).ok().map(drop);
        ensure(base == pattern.hypotheses, FormulasDiffer)?;
        known.unify::<true>(pattern, store, stack, 0, defer).ok_or(FormulasDiffer)?;
        ensure(kind != Kind::Def || known.check_dummies(pattern, store, stack, base).is_ok(), FormulasDiffer)?;
        while let Some([left, right]) = unequal.pop() {
            let head = store.head(left);
            ensure(spend(&mut fuel)? && head & APPLICATION != 0 && head == store.head(right), FormulasDiffer)?;
            for index in 0..known.term(head).signature.arity {
                let [left, right] = [*store.child(left, index), *store.child(right, index)];
                unequal.len = unequal.push([left, right], StatementLimit)? + u32::from(left != right);
            }
        }
        Ok(())
    }

    /// Lets a name stand for a term of the proof file. Local defs never get one.
    fn name_term(&mut self, known: &Declarations, name: u32, term: &Term) -> Result {
        self.leave_scope();
        self.symbols.table[name].term = term.head;
        if term.signature.arity == 0 {
            self.symbols.table[name].atom = self.store.add(term.head, 0, 0, [])?;
            self.floor = self.store.len;
        } else {
            self.symbols.table[name].application = self.in_order(known, term, APPLICATION_LEVELS)?;
        }
        Ok(())
    }
}
