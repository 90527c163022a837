//! The variables of the statement that is being read, and the sorts and terms that it can name.

use super::token::Token;
use super::{NO_NODE, Spec};
use crate::declarations::{Declarations, Term};
use crate::error::{Error::*, Result, ensure};
use crate::limits::{BINDERS, BOUND_VARIABLES};
use crate::list::List;
use crate::store::Node;
use crate::types::{Head, Modifier, Sort, Type, Variables};

/// The name of a variable, and the term without arguments that it hides, if any.
#[derive(Clone, Copy)]
struct Binding {
    name: Token,
    hidden: Node,
}

#[repr(C)]
pub struct Scope {
    /// How many bound arguments there are. They are numbered from zero up.
    pub bound: u32,
    /// How many dummies there are. They are numbered from the highest down, as bound arguments may still follow.
    dummies: u32,
    pub arguments: List<Node, BINDERS>,
    bindings: List<Binding, { 2 * BINDERS }>,
}

impl Spec {
    /// Forgets the last statement's variables and nodes.
    #[inline(never)]
    pub(super) fn leave_scope(&mut self) {
        routine!(leave_scope);
        for index in (0..self.scope.bindings.len).rev() {
            marker!(unbind_names, reads(index), state(self));
            let Binding { name, hidden } = self.scope.bindings[index];
            self.symbols[name].atom = hidden;
        }
        self.scope.bound = 0;
        self.scope.dummies = 0;
        self.scope.arguments.clear();
        self.scope.bindings.clear();
        self.hypotheses.clear();
        self.store.end = self.floor;
    }

    /// An argument's node has its position in place of a child.
    #[inline(always)]
    pub(super) fn add_argument(&mut self, binder: Type) -> Result<Node> {
        let position = self.scope.arguments.len;
        ensure(position as usize + 1 < BINDERS, ArgumentLimit)?;
        let variable = self.store.add(binder.head(), binder.variables(), [Node(position)])?;
        self.scope.arguments.push(variable, ArgumentLimit)?;
        Ok(variable)
    }

    pub(super) fn add_bound_argument(&mut self, known: &Declarations, written: Type) -> Result<Node> {
        let binder = self.bound_type(known, written, self.scope.bound)?;
        self.scope.bound += 1;
        self.add_argument(binder)
    }

    pub(super) fn add_dummy(&mut self, known: &Declarations, written: Type) -> Result<Node> {
        let binder = self.bound_type(known, written, (BOUND_VARIABLES - 1).wrapping_sub(self.scope.dummies))?;
        ensure(!known.has(binder.head().sort(), Modifier::Free), DummyOfFreeSort)?;
        self.scope.dummies += 1;
        self.store.add_variable(binder)
    }

    /// The type of a new bound variable.
    #[inline(always)]
    fn bound_type(&self, known: &Declarations, written: Type, number: u32) -> Result<Type> {
        let sort = written.head().sort();
        ensure(written.variables() == Variables::NONE, Dependencies)?;
        ensure(self.scope.bound + self.scope.dummies < BOUND_VARIABLES, BoundVariableLimit)?;
        ensure(!known.has(sort, Modifier::Strict), BoundOfStrictSort)?;
        Ok(Type::new(Head::bound(sort), Variables::only(number)))
    }

    pub(super) fn bind(&mut self, name: Token, variable: Node) -> Result {
        let hidden = self.symbols[name].atom;
        ensure(hidden < self.floor, DuplicateName)?;
        self.scope.bindings.push(Binding { name, hidden }, ArgumentLimit)?;
        self.symbols[name].atom = variable;
        Ok(())
    }

    /// Takes the name of a variable.
    #[inline(always)]
    pub(super) fn variable(&mut self) -> Result<Node> {
        let name = self.name()?;
        let atom = self.symbols[name].atom;
        ensure(atom >= self.floor, UnknownVariable)?;
        Ok(atom)
    }

    /// Takes the name of an argument that a notation has not used yet, and returns its position.
    pub(super) fn use_argument(&mut self) -> Result<u32> {
        let variable = self.variable()?;
        let Node(position) = self.store.child(variable, 0);
        ensure(self.scope.arguments[position] == variable, NotationType)?;
        self.scope.arguments[position] = NO_NODE;
        Ok(position)
    }

    /// Takes the name of a sort.
    #[inline(always)]
    pub(super) fn sort(&mut self) -> Result<Sort> {
        let name = self.name()?;
        self.symbols[name].sort().ok_or(UnknownSort)
    }

    pub(super) fn term_named<'a>(&self, known: &'a Declarations, name: Token) -> Result<&'a Term> {
        let head = self.symbols[name].term;
        ensure(head != Head::NO_TERM, UnknownTerm)?;
        Ok(known.term(head))
    }
}
