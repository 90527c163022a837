//! Parses sorts, terms, defs, axioms and theorems, and keeps the variables that are in scope.

use super::Parser;
use super::symbols::symbol;
use crate::error::{Error, ensure};
use crate::limits::{ARGUMENTS, BOUND_VARIABLES};
use crate::mmb::{Kind, Statement, modifier};
use crate::store::{Binder, Node, head};

/// A statement that declares something. Its arguments and hypotheses are in the `Spec`.
pub struct Parsed {
    pub kind: Kind,
    name: u32,
    /// A sort's modifiers, or a term's return type.
    pub detail: u64,
    /// The conclusion or the def's body, or zero.
    pub formula: Node,
}

/// How much the current statement has declared.
#[derive(Clone, Copy)]
#[cfg_attr(feature = "pod", derive(bytemuck::Pod, bytemuck::Zeroable))]
#[repr(C)]
pub struct Scope {
    names: u32,
    pub arguments: u32,
    pub hypotheses: u32,
    /// Bound arguments take bits from the lowest up, and dummies from the highest down.
    bound: u32,
    dummies: u32,
}

#[derive(Clone, Copy)]
#[cfg_attr(feature = "pod", derive(bytemuck::Pod, bytemuck::Zeroable))]
#[repr(C)]
pub struct Name {
    symbol: u32,
    is_dummy: u32,
    /// What the symbol means outside the statement.
    shadowed: Node,
}

impl Parser<'_> {
    /// Reads notation statements and then one that declares something, whose start it marks.
    pub fn next_declaration(&mut self) -> Result<Option<Parsed>, Error> {
        while self.peek()? != 0 {
            let start = self.spec.mark;
            let keyword = self.optional_name()?;
            let kind = match keyword {
                symbol::THEOREM => Kind::Theorem,
                symbol::AXIOM => Kind::Axiom,
                symbol::DEF => Kind::Def,
                symbol::TERM => Kind::Term,
                symbol::PURE..=symbol::SORT => Kind::Sort,
                _ => {
                    self.other_statement(keyword)?;
                    continue;
                }
            };
            let parsed = self.declaration(kind, keyword)?;
            self.require(b';', Error::ExpectedSemicolon)?;
            self.spec.mark = start;
            return Ok(Some(parsed));
        }
        Ok(None)
    }

    #[inline(never)]
    fn other_statement(&mut self, keyword: u32) -> Result<(), Error> {
        match keyword {
            symbol::PREFIX..=symbol::INFIXR => self.operator_statement(keyword),
            symbol::NOTATION => self.notation_statement(),
            symbol::COERCION => self.coercion_statement(),
            symbol::DELIMITER => self.delimiter_statement(),
            symbol::IMPORT => Err(Error::Import),
            symbol::INPUT | symbol::OUTPUT => Err(Error::InputOutput),
            _ => Err(Error::ExpectedStatement),
        }
    }

    fn declaration(&mut self, kind: Kind, mut keyword: u32) -> Result<Parsed, Error> {
        let (mut detail, mut formula) = (0, 0);
        while kind == Kind::Sort && keyword != symbol::SORT {
            detail |= 1 << ((keyword - symbol::PURE) % 4);
            let next = self.optional_name()?;
            ensure(keyword < next && next <= symbol::SORT, Error::SortModifiers)?;
            keyword = next;
        }
        let name = self.name()?;
        let symbol = &self.spec.symbols.table[name];
        match kind {
            Kind::Sort => ensure(symbol.sort == 0, Error::DuplicateName)?,
            Kind::Term | Kind::Def => {
                ensure(symbol.term == 0, Error::DuplicateName)?;
                let return_type = self.term_signature(kind)?;
                let is_pure = self.declarations.has(return_type.sort(), modifier::PURE);
                ensure(!is_pure, Error::TermInPureSort)?;
                detail = return_type.0;
                if kind == Kind::Def && self.eat(b'=')? {
                    let body = self.formula()?;
                    formula = self.coerce(body, return_type.head())?;
                }
            }
            Kind::Axiom | Kind::Theorem => {
                ensure(symbol.is_theorem == 0, Error::DuplicateName)?;
                formula = self.assertion()?;
            }
        }
        Ok(Parsed { kind, name, detail, formula })
    }

    /// `binders: type > ... > type`. Returns the last type.
    #[inline(never)]
    pub fn term_signature(&mut self, kind: Kind) -> Result<Binder, Error> {
        self.binders(kind)?;
        loop {
            let binder = self.regular_type()?;
            if !self.eat(b'>')? {
                return Ok(binder);
            }
            self.argument(binder)?;
        }
    }

    /// `binders: (type | formula) > ... > formula`. Returns the last formula.
    fn assertion(&mut self) -> Result<Node, Error> {
        self.binders(Kind::Theorem)?;
        loop {
            if self.peek()? == b'$' {
                let formula = self.provable_formula()?;
                if !self.eat(b'>')? {
                    return Ok(formula);
                }
                self.hypothesis(formula)?;
            } else {
                let binder = self.regular_type()?;
                self.require(b'>', Error::ExpectedArrow)?;
                self.argument(binder)?;
            }
        }
    }

    /// Reads the groups `{x y: sort}`, `(a b: type)` and `(h: formula)`, and the colon after them.
    #[inline(never)]
    fn binders(&mut self, kind: Kind) -> Result<(), Error> {
        while let open @ (b'(' | b'{') = self.peek()? {
            self.spec.offset += 1;
            let first = self.spec.scope.names;
            self.binder_names(kind)?;
            if open == b'(' && kind == Kind::Theorem && self.peek()? == b'$' {
                self.named_hypotheses(first)?;
            } else {
                let binder = self.regular_type()?;
                for index in first..self.spec.scope.names {
                    self.declare_variable(index, binder, open == b'{')?;
                }
            }
            self.require(if open == b'(' { b')' } else { b'}' }, Error::ExpectedBracket)?;
        }
        self.require(b':', Error::ExpectedColon)
    }

    fn binder_names(&mut self, kind: Kind) -> Result<(), Error> {
        loop {
            let mut symbol = self.optional_name()?;
            let is_dummy = symbol == 0;
            if is_dummy {
                if self.eat(b':')? {
                    return Ok(());
                }
                self.require(b'.', Error::ExpectedColon)?;
                ensure(kind == Kind::Def, Error::MisplacedDummy)?;
                symbol = self.name()?;
            }
            let name = Name { symbol, is_dummy: is_dummy.into(), shadowed: 0 };
            self.spec.names.push(&mut self.spec.scope.names, name, Error::ArgumentLimit)?;
        }
    }

    /// Each name gets a tree of its own, so that comparing costs no more than parsing.
    fn named_hypotheses(&mut self, first: u32) -> Result<(), Error> {
        let (start, count) = (self.spec.offset, self.spec.scope.names - first);
        self.spec.scope.names = first;
        for index in 0..count.max(1) {
            self.spec.offset = start;
            let formula = self.provable_formula()?;
            if index < count {
                self.hypothesis(formula)?;
            }
        }
        Ok(())
    }

    fn declare_variable(
        &mut self,
        index: u32,
        mut binder: Binder,
        bound: bool,
    ) -> Result<(), Error> {
        let Name { symbol, is_dummy, .. } = self.spec.names[index];
        let (sort, scope) = (binder.sort(), &mut self.spec.scope);
        if bound || is_dummy != 0 {
            ensure(binder.dependencies() == 0, Error::Dependencies)?;
            ensure(scope.bound + scope.dummies < BOUND_VARIABLES, Error::BoundVariableLimit)?;
            ensure(!self.declarations.has(sort, modifier::STRICT), Error::BoundOfStrictSort)?;
            (scope.bound, scope.dummies) = (scope.bound + 1 - is_dummy, scope.dummies + is_dummy);
            let bit = if is_dummy == 0 { scope.bound - 1 } else { BOUND_VARIABLES - scope.dummies };
            binder = Binder::new(sort | head::BOUND, 1 << (bit % 64));
        }
        let variable = if is_dummy == 0 {
            self.argument(binder)?
        } else {
            ensure(!self.declarations.has(sort, modifier::FREE), Error::DummyOfFreeSort)?;
            self.spec.store.variable(binder)?
        };
        let atom = &mut self.spec.symbols.table[symbol].atom;
        ensure(*atom < self.spec.floor, Error::DuplicateName)?;
        self.spec.names[index].shadowed = *atom;
        if symbol != symbol::BLANK {
            *atom = variable;
        }
        Ok(())
    }

    fn argument(&mut self, binder: Binder) -> Result<Node, Error> {
        let index = self.spec.scope.arguments;
        ensure(index as usize + 1 < ARGUMENTS, Error::ArgumentLimit)?;
        let variable = self.spec.store.allocate(binder.head(), binder.dependencies(), 1)?;
        self.spec.store.set_child(variable, 0, index);
        self.spec.arguments[index] = variable;
        self.spec.scope.arguments += 1;
        Ok(variable)
    }

    fn hypothesis(&mut self, formula: Node) -> Result<u32, Error> {
        let proof = self.spec.store.proof(formula)?;
        self.spec.hypotheses.push(&mut self.spec.scope.hypotheses, proof, Error::HypothesisLimit)
    }

    /// `sort x y ...`
    #[inline(never)]
    fn regular_type(&mut self) -> Result<Binder, Error> {
        let (sort, mut dependencies) = (self.sort()?, 0);
        while let name @ 1.. = self.optional_name()? {
            let variable = self.variable(name)?;
            let bit = self.spec.store.variables(variable);
            let is_bound = self.spec.store.head(variable) & head::BOUND != 0;
            ensure(is_bound && bit >> (self.spec.scope.bound % 64) == 0, Error::Dependencies)?;
            dependencies |= bit;
        }
        Ok(Binder::new(sort, dependencies))
    }

    pub fn sort(&mut self) -> Result<u32, Error> {
        let name = self.name()?;
        self.spec.symbols.table[name].sort.checked_sub(1).ok_or(Error::UnknownSort)
    }

    pub fn variable(&self, name: u32) -> Result<Node, Error> {
        let atom = self.spec.symbols.table[name].atom;
        ensure(atom >= self.spec.floor, Error::UnknownVariable)?;
        Ok(atom)
    }

    /// Forgets the current statement's variables and nodes.
    pub fn leave_scope(&mut self) {
        for index in 0..self.spec.scope.names {
            let Name { symbol, shadowed, .. } = self.spec.names[index];
            self.spec.symbols.table[symbol].atom = shadowed;
        }
        self.spec.scope = Scope { names: 0, arguments: 0, hypotheses: 0, bound: 0, dummies: 0 };
        self.spec.store.length = self.spec.floor;
    }

    /// Lets the spec's name stand for the proof file's declaration. Local ones never get a name.
    pub fn bind(&mut self, parsed: &Parsed, statement: &Statement) -> Result<(), Error> {
        let name = parsed.name;
        match parsed.kind {
            Kind::Axiom | Kind::Theorem => self.spec.symbols.table[name].is_theorem = 1,
            Kind::Sort => {
                self.spec.sorts += 1;
                self.spec.symbols.table[name].sort = self.spec.sorts;
            }
            Kind::Term | Kind::Def => {
                let term = &self.declarations.terms[statement.visible.terms];
                self.spec.symbols.table[name].term = term.head;
                if term.signature.arity == 0 {
                    self.spec.symbols.table[name].atom =
                        self.spec.store.allocate(term.head, 0, 0)?;
                    self.spec.floor = self.spec.store.length;
                } else {
                    self.spec.symbols.table[name].application = self.application(term)?;
                }
            }
        }
        Ok(())
    }
}
