//! Matches expressions against unify streams, read as trees.

use super::logic::{Expr, Shape, Variable};
use super::{Checked, require};
use std::collections::BTreeSet;
use std::rc::Rc;

pub enum Pattern {
    Term { term: usize, arguments: Vec<Pattern>, saved: bool },
    Ref(usize),
    Dummy(usize),
}

pub struct Unifier {
    heap: Vec<Expr>,
    /// The variables that a dummy must avoid. A theorem has no dummies, and so no such set.
    taken: Option<BTreeSet<Variable>>,
}

impl Unifier {
    pub fn for_theorem(arguments: &[Expr]) -> Self {
        Self { heap: arguments.to_vec(), taken: None }
    }

    pub fn for_def(arguments: &[Expr]) -> Self {
        let taken = arguments.iter().flat_map(|argument| &argument.variables).copied().collect();
        Self { heap: arguments.to_vec(), taken: Some(taken) }
    }

    pub fn unify(&mut self, pattern: &Pattern, expr: &Expr) -> Checked<()> {
        match (pattern, &expr.shape) {
            (Pattern::Ref(index), _) => {
                let expected = self.heap.get(*index).ok_or("URef is inside the heap")?;
                require(Rc::ptr_eq(expected, expr), "URef meets the very same expression")
            }
            (Pattern::Term { term, arguments, saved }, Shape::Application(head, children)) if term == head => {
                if *saved {
                    self.heap.push(expr.clone());
                }
                arguments.iter().zip(children).try_for_each(|(p, child)| self.unify(p, child))
            }
            (Pattern::Term { .. }, _) => Err("UTerm meets its term"),
            (Pattern::Dummy(sort), Shape::Bound(variable)) if *sort == expr.sort => {
                let taken = self.taken.as_mut().ok_or("only a def has UDummy")?;
                self.heap.push(expr.clone());
                require(taken.insert(*variable), "UDummy meets a fresh variable")
            }
            (Pattern::Dummy(_), _) => Err("UDummy meets a bound variable of its sort"),
        }
    }
}
