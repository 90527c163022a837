//! Random expressions and substitutions over the variables of one declaration.

use super::dice::{Dice, Slip};
use super::theory::{Expr, Theory};
use crate::assembler::{Binder, FREE, STRICT};

pub const MAX_BOUND_VARIABLES: usize = 55;

pub struct Scope<'a> {
    pub theory: &'a Theory,
    pub dice: &'a Dice,
    /// The arguments, and then the dummies.
    pub variables: Vec<Binder>,
    pub arity: usize,
    /// Whether new expressions must avoid local defs, as those in the spec must.
    pub public: bool,
}

impl<'a> Scope<'a> {
    pub fn new(theory: &'a Theory, dice: &'a Dice, binders: &[Binder], public: bool) -> Self {
        Self { theory, dice, variables: binders.to_vec(), arity: binders.len(), public }
    }

    pub fn sort_of(&self, expr: &Expr) -> u8 {
        self.theory.sort_of(expr, &self.variables)
    }

    pub fn occurring(&self, expr: &Expr) -> u64 {
        expr.occurring(&self.variables)
    }

    pub fn new_dummy(&mut self, sort: u8) -> Option<Expr> {
        let index = self.variables.iter().filter(|variable| variable.bound).count();
        let allowed = !self.theory.has(sort, STRICT | FREE) || self.dice.slips(Slip::DummySort);
        (allowed && index < MAX_BOUND_VARIABLES).then(|| {
            self.variables.push(Binder::bound(sort, index as u32));
            Expr::Var(self.variables.len() - 1)
        })
    }

    /// An expression in which none of the bound variables in `avoid` can occur.
    pub fn expr(&self, mut sort: u8, depth: usize, avoid: u64) -> Option<Expr> {
        if self.dice.slips(Slip::ArgumentSort) {
            sort = self.dice.below(self.theory.sorts.len()) as u8;
        }
        let compound = if depth > 0 { self.application(sort, depth, avoid) } else { None };
        compound
            .or_else(|| self.variable(sort, false, avoid).filter(|_| !self.dice.one_in(6)))
            .or_else(|| self.application(sort, 0, avoid))
            .or_else(|| self.variable(sort, false, avoid))
    }

    fn application(&self, sort: u8, depth: usize, avoid: u64) -> Option<Expr> {
        let (index, term) = self.dice.pick(self.theory.terms.iter().enumerate().filter(|(_, t)| {
            t.ret.sort == sort && !(self.public && t.local) && t.binders.is_empty() == (depth == 0)
        }))?;
        let argument = |binder: &Binder| {
            if binder.bound && !self.dice.slips(Slip::BoundArgument) {
                self.variable(binder.sort, true, avoid)
            } else {
                self.expr(binder.sort, self.dice.below(depth), avoid)
            }
        };
        Some(Expr::App(index, term.binders.iter().map(argument).collect::<Option<_>>()?))
    }

    fn variable(&self, sort: u8, must_be_bound: bool, avoid: u64) -> Option<Expr> {
        let fits = |v: &Binder| v.sort == sort && (v.bound || !must_be_bound) && v.deps & avoid == 0;
        self.dice.pick((0..self.variables.len()).filter(|&i| fits(&self.variables[i]))).map(Expr::Var)
    }

    /// A bound variable outside `avoid`: an old one, or a new dummy.
    pub fn fresh_variable(&mut self, sort: u8, avoid: u64) -> Option<Expr> {
        self.variable(sort, true, avoid).or_else(|| self.new_dummy(sort))
    }

    /// Fills the gaps in the arguments of a theorem, if the result obeys its binders.
    pub fn complete(&mut self, binders: &[Binder], given: Vec<Option<Expr>>) -> Option<Vec<Expr>> {
        let heeded = if self.dice.slips(Slip::Disjointness) { 0 } else { u64::MAX };
        let mut values = given;
        for (index, binder) in binders.iter().enumerate() {
            if binder.bound && values[index].is_none() {
                let avoid = values.iter().flatten().fold(0, |all, e| all | self.occurring(e));
                values[index] = Some(self.fresh_variable(binder.sort, avoid & heeded)?);
            }
        }
        let mut arguments = Vec::new();
        for (binder, value) in binders.iter().zip(&values) {
            let unrelated = |(b, _): &(&Binder, _)| b.bound && b.deps & binder.deps == 0;
            let others = binders.iter().zip(&values).filter(unrelated).flat_map(|(_, e)| e);
            let avoid = others.fold(0, |all, e| all | self.occurring(e)) & heeded;
            let value = value.clone().or_else(|| self.expr(binder.sort, self.dice.below(2), avoid))?;
            let is_bound = matches!(value, Expr::Var(index) if self.variables[index].bound);
            let fits = self.occurring(&value) & avoid == 0
                && (self.sort_of(&value) == binder.sort || self.dice.slips(Slip::ArgumentSort))
                && (is_bound || !binder.bound || self.dice.slips(Slip::BoundArgument));
            arguments.push(fits.then_some(value)?);
        }
        Some(arguments)
    }
}
