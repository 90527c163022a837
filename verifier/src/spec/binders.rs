//! Parses binders and arrows, and keeps the variables that are in scope.

use super::*;

impl Spec {
    /// Reads `binders: a > ... > z`. Returns `z`: a term's return type, or the node of a theorem's conclusion.
    pub(super) fn signature(&mut self, known: &Declarations, kind: Kind) -> Result<u64> {
        let (is_theorem, mut fuel) = (matches!(kind, Kind::Axiom | Kind::Theorem), FUEL);
        while let open @ (token::OPEN | token::OPEN_BRACE) = self.take() {
            // The names are declared after their type, which may not mention them.
            let first = self.at;
            while spend(&mut fuel)? && (self.is_at_name() || matches!(self.peek(), token::BLANK | token::DOT)) {
                if self.take() == token::DOT {
                    ensure(kind == Kind::Def, MisplacedDummy).and(self.name())?;
                }
            }
            let colon = self.require(token::COLON, ExpectedColon).map(|()| self.at - 1)?;
            if is_theorem && open == token::OPEN && self.peek() == token::DOLLAR {
                // Each name gets a tree of its own, so that comparing costs no more than parsing.
                self.provable_formula(known)?;
                // Parentheses take time but no room, so the tokens of all the copies have the store's limit too.
                ensure((colon - first) as usize * (self.at - colon) as usize <= STORE, StoreLimit)?;
                for _ in first..colon {
                    self.at = colon + 1;
                    self.provable_formula(known).and_then(|formula| self.hypothesis(formula))?;
                }
            } else {
                let binder = self.regular_type()?;
                (first..colon).try_for_each(|at| self.declare(known, at, binder, open == token::OPEN_BRACE))?;
            }
            self.require(open + 1, ExpectedBracket)?;
        }
        ensure(self.tokens[self.at - 1] == token::COLON, ExpectedColon)?;
        loop {
            let is_formula = spend(&mut fuel)? && is_theorem && self.peek() == token::DOLLAR;
            let last = if is_formula { self.provable_formula(known)?.into() } else { self.regular_type()? };
            if !self.eat(token::ARROW) {
                return ensure(is_formula == is_theorem, ExpectedMath).and(Ok(last));
            }
            if is_formula { self.hypothesis(last as Node) } else { self.argument(last) }?;
        }
    }

    /// Declares the variable whose name is token number `at`.
    fn declare(&mut self, known: &Declarations, at: u32, mut binder: Type, is_bound: bool) -> Result {
        let (name, is_dummy, head) = (self.tokens[at], self.tokens[at - 1] == token::DOT, head_of(binder));
        if name == token::DOT {
            return Ok(());
        }
        if is_bound || is_dummy {
            ensure(binder & VARIABLES == 0, Dependencies)?;
            ensure(self.bound + self.dummies < BOUND_VARIABLES, BoundVariableLimit)?;
            ensure(!known.has(sort_of(head), STRICT), BoundOfStrictSort)?;
            ensure(!is_dummy || !known.has(sort_of(head), FREE), DummyOfFreeSort)?;
            let bit = if is_dummy { BOUND_VARIABLES - 1 - self.dummies } else { self.bound };
            *if is_dummy { &mut self.dummies } else { &mut self.bound } += 1;
            binder = type_of(head | BOUND, 1 << (bit % 64));
        }
        let variable = if is_dummy { self.store.add(head | BOUND, binder, 0, []) } else { self.argument(binder) }?;
        if name != token::BLANK {
            let hidden = core::mem::replace(&mut self.symbols.table[name].atom, variable);
            ensure(hidden < self.floor, DuplicateName)?;
            self.scope.push((name, hidden), ArgumentLimit)?;
        }
        Ok(())
    }

    /// An argument's node keeps its position in place of a child.
    fn argument(&mut self, binder: Type) -> Result<Node> {
        let variable = self.store.add(head_of(binder), binder, 1, [self.arguments.len])?;
        ensure(self.arguments.push(variable, ArgumentLimit)? as usize + 1 < BINDERS, ArgumentLimit).and(Ok(variable))
    }

    fn hypothesis(&mut self, formula: Node) -> Result<Node> {
        let proof = self.store.add(PROOF, 0, 1, [formula])?;
        ensure(self.stack.push(proof, HypothesisLimit)? as usize + 1 < BINDERS, HypothesisLimit).and(Ok(proof))
    }

    /// `sort x y ...`
    fn regular_type(&mut self) -> Result<Type> {
        let (mut binder, mut fuel) = (type_of(self.sort()? << 1, 0), FUEL);
        while self.is_at_name() && spend(&mut fuel)? {
            let variable = self.variable().map(|variable| self.store.type_of(variable))?;
            ensure(head_of(variable) & BOUND != 0 && (variable & VARIABLES) >> (self.bound % 64) == 0, Dependencies)?;
            binder |= variable & VARIABLES;
        }
        Ok(binder)
    }

    pub(super) fn sort(&mut self) -> Result<u32> {
        self.name().and_then(|name| u32::from(self.symbols.table[name].sort).checked_sub(1).ok_or(UnknownSort))
    }

    pub(super) fn variable(&mut self) -> Result<Node> {
        let atom = self.name().map(|name| self.symbols.table[name].atom)?;
        ensure(atom >= self.floor, UnknownVariable).and(Ok(atom))
    }

    pub(super) fn binders_match(&self, known: &Declarations, signature: &Signature) -> bool {
        let is_same = |index| self.store.type_of(self.arguments[index]) == known.binder(signature, index);
        self.arguments.len == signature.arity && (0..signature.arity).all(is_same)
    }

    /// Forgets the last statement's variables and nodes.
    pub(super) fn leave_scope(&mut self) {
        while let Some((name, hidden)) = self.scope.pop() {
            self.symbols.table[name].atom = hidden;
        }
        (self.store.len, self.stack.len, self.arguments.len, self.bound, self.dummies) = (self.floor, 0, 0, 0, 0);
    }
}
