//! Sorts, binders and expressions, and the rules that make them well formed.

use super::{Checked, require};
use std::collections::BTreeSet;
use std::rc::Rc;

pub const MAX_BOUND_VARIABLES: usize = 55;

#[derive(Clone, Copy, PartialEq)]
pub struct Sort {
    pub pure: bool,
    pub strict: bool,
    pub provable: bool,
    pub free: bool,
}

#[derive(Clone, PartialEq)]
pub enum Binder {
    Bound { sort: usize },
    Regular(Type),
}

#[derive(Clone, PartialEq)]
pub struct Type {
    pub sort: usize,
    /// The positions, among all binders, of the bound variables that it may contain.
    pub depends_on: BTreeSet<usize>,
}

#[derive(Clone, PartialEq)]
pub struct Signature {
    pub binders: Vec<Binder>,
    pub result: Type,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Variable {
    Argument(usize),
    Dummy(usize),
}

pub enum Shape {
    Bound(Variable),
    Regular(usize),
    Application(usize, Vec<Expr>),
}

pub type Expr = Rc<Node>;

/// The sets are stored so that a shared subterm is not walked once for each path to it.
pub struct Node {
    pub shape: Shape,
    pub sort: usize,
    /// The bound variables that may occur in it.
    pub variables: BTreeSet<Variable>,
    /// Those that may occur free.
    pub free: BTreeSet<Variable>,
}

pub struct Assertion {
    pub binders: Vec<Binder>,
    pub hypotheses: Vec<Expr>,
    pub conclusion: Expr,
}

pub enum Declaration {
    Sort(Sort),
    Term(Signature),
    /// A spec may leave the body out.
    Def(Signature, Option<Expr>),
    Axiom(Assertion),
    Theorem(Assertion),
}

impl Binder {
    pub fn sort(&self) -> usize {
        match self {
            Binder::Bound { sort } | Binder::Regular(Type { sort, .. }) => *sort,
        }
    }

    pub fn is_bound(&self) -> bool {
        matches!(self, Binder::Bound { .. })
    }
}

impl Type {
    pub fn variables(&self) -> BTreeSet<Variable> {
        self.depends_on.iter().map(|&position| Variable::Argument(position)).collect()
    }
}

/// The variable that the binder at `position` declares.
pub fn argument(position: usize, binder: &Binder) -> Expr {
    match binder {
        Binder::Bound { sort } => bound_variable(Variable::Argument(position), *sort),
        Binder::Regular(declared) => Rc::new(Node {
            shape: Shape::Regular(position),
            sort: declared.sort,
            variables: declared.variables(),
            free: declared.variables(),
        }),
    }
}

pub fn dummy(sorts: &[Sort], number: usize, sort: usize) -> Checked<Expr> {
    let modifiers = sorts.get(sort).ok_or("a dummy's sort is declared")?;
    require(!modifiers.strict && !modifiers.free, "a dummy's sort is neither strict nor free")?;
    Ok(bound_variable(Variable::Dummy(number), sort))
}

fn bound_variable(variable: Variable, sort: usize) -> Expr {
    let alone = BTreeSet::from([variable]);
    Rc::new(Node { shape: Shape::Bound(variable), sort, variables: alone.clone(), free: alone })
}

pub fn application(term: usize, signature: &Signature, arguments: Vec<Expr>) -> Checked<Expr> {
    check_arguments(&signature.binders, &arguments)?;
    let substituted = |declared: &Type| -> BTreeSet<Variable> {
        declared.depends_on.iter().flat_map(|&at| &arguments[at].variables).copied().collect()
    };
    let mut free = substituted(&signature.result);
    for (binder, argument) in signature.binders.iter().zip(&arguments) {
        if let Binder::Regular(declared) = binder {
            free.extend(argument.free.difference(&substituted(declared)));
        }
    }
    let variables = arguments.iter().flat_map(|argument| &argument.variables).copied().collect();
    let shape = Shape::Application(term, arguments);
    Ok(Rc::new(Node { shape, sort: signature.result.sort, variables, free }))
}

pub fn check_arguments(binders: &[Binder], arguments: &[Expr]) -> Checked<()> {
    for (binder, argument) in binders.iter().zip(arguments) {
        require(argument.sort == binder.sort(), "an argument has its binder's sort")?;
        let is_bound = matches!(argument.shape, Shape::Bound(_));
        require(is_bound || !binder.is_bound(), "a bound binder takes a bound variable")?;
    }
    Ok(())
}

/// What replaces a bound variable occurs only in the arguments declared to depend on it.
pub fn check_disjointness(binders: &[Binder], arguments: &[Expr]) -> Checked<()> {
    for bound in (0..binders.len()).filter(|&position| binders[position].is_bound()) {
        for other in (0..binders.len()).filter(|&position| position != bound) {
            let declared = matches!(&binders[other], Binder::Regular(t) if t.depends_on.contains(&bound));
            let disjoint = arguments[bound].variables.is_disjoint(&arguments[other].variables);
            require(declared || disjoint, "a substitution keeps variables disjoint")?;
        }
    }
    Ok(())
}

pub fn check_binders(sorts: &[Sort], binders: &[Binder]) -> Checked<()> {
    for binder in binders {
        let sort = sorts.get(binder.sort()).ok_or("a binder's sort is declared")?;
        require(!(binder.is_bound() && sort.strict), "a bound variable's sort is not strict")?;
    }
    check_bound_count(binders, 0)
}

pub fn check_bound_count(binders: &[Binder], dummies: usize) -> Checked<()> {
    let bound = binders.iter().filter(|binder| binder.is_bound()).count();
    require(bound + dummies <= MAX_BOUND_VARIABLES, "there are at most 55 bound variables")
}

pub fn check_signature(sorts: &[Sort], signature: &Signature) -> Checked<()> {
    check_binders(sorts, &signature.binders)?;
    let sort = sorts.get(signature.result.sort).ok_or("a term's sort is declared")?;
    require(!sort.pure, "a term's sort is not pure")
}

pub fn check_definition(signature: &Signature, body: &Expr) -> Checked<()> {
    require(body.sort == signature.result.sort, "a def's body has its sort")?;
    require(body.free.is_subset(&signature.result.variables()), "a def declares its free variables")
}
