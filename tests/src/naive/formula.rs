//! Parses a formula by listing all its derivations in the grammar, and then checks its sorts.

use super::logic::{self, Expr, Signature, Sort};
use super::notation::{Level, MAX, Notations, Production, Symbol};
use super::{Checked, require};
use std::collections::BTreeMap;
use std::rc::Rc;

const APPLICATION: Level = 1024;

/// What the statements so far have declared.
#[derive(Default)]
pub struct Language<'a> {
    pub sorts: Vec<Sort>,
    pub terms: Vec<Signature>,
    pub term_names: BTreeMap<&'a str, usize>,
    pub notations: Notations<'a>,
}

pub type Variables<'a> = BTreeMap<&'a str, Expr>;

impl<'a> Language<'a> {
    pub fn expression(&self, math: &'a [u8], variables: &Variables, sort: usize) -> Checked<Expr> {
        self.coerce(self.parse(math, variables)?, sort)
    }

    pub fn formula(&self, math: &'a [u8], variables: &Variables) -> Checked<Expr> {
        let expr = self.parse(math, variables)?;
        if self.sorts[expr.sort].provable {
            return Ok(expr);
        }
        let provable = self.notations.provable(&self.sorts, expr.sort);
        self.coerce(expr, *provable.first().ok_or("a formula is provable")?)
    }

    fn parse(&self, math: &'a [u8], variables: &Variables) -> Checked<Expr> {
        let tokens = self.notations.tokenize(math);
        let mut chart = Chart { language: self, variables, tokens: &tokens, known: BTreeMap::new() };
        let mut derivations = chart.expression(0, 0);
        derivations.retain(|derivation| derivation.end == tokens.len());
        require(!derivations.is_empty(), "a formula has a derivation")?;
        assert!(derivations.len() == 1, "the rules on notation let `{}` be ambiguous", math.escape_ascii());
        self.elaborate(&derivations[0].tree)
    }

    fn elaborate(&self, tree: &Tree) -> Checked<Expr> {
        match tree {
            Tree::Variable(variable) => Ok(variable.clone()),
            Tree::Term(term, children) => {
                let signature = &self.terms[*term];
                let mut arguments = Vec::new();
                for (child, binder) in children.values().zip(&signature.binders) {
                    arguments.push(self.coerce(self.elaborate(child)?, binder.sort())?);
                }
                logic::application(*term, signature, arguments)
            }
        }
    }

    fn coerce(&self, expr: Expr, sort: usize) -> Checked<Expr> {
        let path = self.notations.path(expr.sort, sort).ok_or("an expression has the right sort")?;
        path.iter().try_fold(expr, |e, &term| logic::application(term, &self.terms[term], vec![e]))
    }
}

enum Tree {
    Variable(Expr),
    /// The children are keyed by their position among the term's arguments.
    Term(usize, BTreeMap<usize, Rc<Tree>>),
}

#[derive(Clone)]
struct Derivation {
    tree: Rc<Tree>,
    /// The level of its outermost production.
    level: Level,
    end: usize,
}

struct Chart<'a> {
    language: &'a Language<'a>,
    variables: &'a Variables<'a>,
    tokens: &'a [&'a [u8]],
    known: BTreeMap<(Level, usize), Vec<Derivation>>,
}

impl Chart<'_> {
    /// Every derivation of `expression(level)` from the tokens at `start`, wherever it ends.
    fn expression(&mut self, level: Level, start: usize) -> Vec<Derivation> {
        if let Some(known) = self.known.get(&(level, start)) {
            return known.clone();
        }
        let mut pending = self.without_infix(start);
        let mut found = Vec::new();
        while let Some(derivation) = pending.pop() {
            if derivation.level >= level {
                pending.extend(self.with_infix(&derivation));
                found.push(derivation);
            }
        }
        self.known.insert((level, start), found.clone());
        found
    }

    fn without_infix(&mut self, start: usize) -> Vec<Derivation> {
        let Some(&token) = self.tokens.get(start) else { return Vec::new() };
        let language = self.language;
        let starter = language.notations.starters.get(token);
        let name = str::from_utf8(token).unwrap_or_default();
        match (starter, self.variables.get(name), language.term_names.get(name)) {
            (Some(production), None, named) if named.is_none_or(|&term| term == production.term) => {
                self.production(production, start + 1)
            }
            (Some(_), ..) => Vec::new(),
            (None, Some(variable), _) => {
                let tree = Rc::new(Tree::Variable(variable.clone()));
                vec![Derivation { tree, level: MAX, end: start + 1 }]
            }
            (None, None, Some(&term)) => {
                let arity = language.terms[term].binders.len();
                let rest = (0..arity).map(|position| Symbol::Argument { position, level: MAX });
                let level = if arity == 0 { MAX } else { APPLICATION };
                self.production(&Production { term, level, rest: rest.collect() }, start + 1)
            }
            (None, None, None) if token == b"(" => {
                let inside = self.expression(0, start + 1).into_iter();
                let closed = inside.filter(|inner| self.tokens.get(inner.end).is_some_and(|&next| next == b")"));
                closed.map(|inner| Derivation { level: MAX, end: inner.end + 1, ..inner }).collect()
            }
            (None, None, None) => Vec::new(),
        }
    }

    fn with_infix(&mut self, left: &Derivation) -> Vec<Derivation> {
        let infixes = &self.language.notations.infixes;
        let infix = self.tokens.get(left.end).and_then(|token| infixes.get(token));
        let Some(infix) = infix.filter(|infix| left.level >= infix.left) else { return Vec::new() };
        let join = |right: Derivation| {
            let children = BTreeMap::from([(0, left.tree.clone()), (1, right.tree)]);
            let tree = Rc::new(Tree::Term(infix.term, children));
            Derivation { tree, level: infix.level, end: right.end }
        };
        self.expression(infix.right, left.end + 1).into_iter().map(join).collect()
    }

    fn production(&mut self, production: &Production, start: usize) -> Vec<Derivation> {
        let mut partial = vec![(BTreeMap::new(), start)];
        for symbol in &production.rest {
            for (children, end) in std::mem::take(&mut partial) {
                match *symbol {
                    Symbol::Token(token) if self.tokens.get(end) == Some(&token) => {
                        partial.push((children, end + 1));
                    }
                    Symbol::Token(_) => {}
                    Symbol::Argument { position, level } => {
                        for child in self.expression(level, end) {
                            let mut children = children.clone();
                            children.insert(position, child.tree);
                            partial.push((children, child.end));
                        }
                    }
                }
            }
        }
        let finish = |(children, end)| {
            let tree = Rc::new(Tree::Term(production.term, children));
            Derivation { tree, level: production.level, end }
        };
        partial.into_iter().map(finish).collect()
    }
}
