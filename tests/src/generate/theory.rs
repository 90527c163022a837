//! What the generator has declared so far.

use crate::assembler::Binder;
use std::collections::BTreeMap;

/// A variable is numbered by its place among the arguments and then the dummies.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Expr {
    Var(usize),
    App(usize, Vec<Expr>),
}

pub struct Term {
    pub binders: Vec<Binder>,
    pub ret: Binder,
    pub body: Option<Body>,
    pub local: bool,
}

pub struct Body {
    pub dummies: Vec<Binder>,
    pub value: Expr,
}

pub struct Theorem {
    pub binders: Vec<Binder>,
    pub hypotheses: Vec<Expr>,
    pub conclusion: Expr,
}

/// Two axioms that let the proof of any formula be finished, or take any detour.
#[derive(Clone, Copy)]
pub struct Shortcuts {
    /// `p`
    pub anything: usize,
    /// `p > q > q`
    pub detour: usize,
}

#[derive(Default)]
pub struct Theory {
    pub sorts: Vec<u8>,
    pub terms: Vec<Term>,
    pub theorems: Vec<Theorem>,
    /// By provable sort.
    pub shortcuts: BTreeMap<u8, Shortcuts>,
}

impl Theory {
    pub fn has(&self, sort: u8, modifiers: u8) -> bool {
        self.sorts[usize::from(sort)] & modifiers != 0
    }

    pub fn sort_of(&self, expr: &Expr, variables: &[Binder]) -> u8 {
        match expr {
            Expr::Var(index) => variables[*index].sort,
            Expr::App(term, _) => self.terms[*term].ret.sort,
        }
    }

    pub fn free_variables(&self, expr: &Expr, variables: &[Binder]) -> u64 {
        let Expr::App(term, arguments) = expr else { return expr.occurring(variables) };
        let Term { binders, ret, .. } = &self.terms[*term];
        let image = |deps: u64| {
            let bound = binders.iter().zip(arguments).filter(|(b, _)| b.bound && b.deps & deps != 0);
            bound.fold(0, |all, (_, argument)| all | argument.occurring(variables))
        };
        let regular = binders.iter().zip(arguments).filter(|(binder, _)| !binder.bound);
        regular.fold(image(ret.deps), |free, (binder, argument)| {
            free | self.free_variables(argument, variables) & !image(binder.deps)
        })
    }
}

impl Expr {
    /// Itself and everything inside it.
    pub fn subterms(&self) -> Vec<&Expr> {
        match self {
            Expr::Var(_) => vec![self],
            Expr::App(_, arguments) => arguments.iter().flat_map(Expr::subterms).chain([self]).collect(),
        }
    }

    pub fn size(&self) -> usize {
        self.subterms().len()
    }

    pub fn occurring(&self, variables: &[Binder]) -> u64 {
        match self {
            Expr::Var(index) => variables[*index].deps,
            Expr::App(_, arguments) => arguments.iter().fold(0, |v, e| v | e.occurring(variables)),
        }
    }

    pub fn substitute(&self, values: &[Expr]) -> Expr {
        match self {
            Expr::Var(index) => values[*index].clone(),
            Expr::App(term, arguments) => Expr::App(*term, arguments.iter().map(|e| e.substitute(values)).collect()),
        }
    }

    /// Extends `values` so that substituting them gives `goal`.
    pub fn matches(&self, goal: &Expr, values: &mut [Option<Expr>]) -> bool {
        match (self, goal) {
            (Expr::Var(index), _) => values[*index].get_or_insert_with(|| goal.clone()) == goal,
            (Expr::App(f, patterns), Expr::App(g, goals)) => {
                f == g && patterns.iter().zip(goals).all(|(p, goal)| p.matches(goal, values))
            }
            (Expr::App(..), Expr::Var(_)) => false,
        }
    }
}
