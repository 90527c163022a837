//! Terms. Bound variables are numbered, and equal terms are one node.

mod import;
mod show;
mod symbols;
mod world;

pub use import::is_binder;
pub use symbols::Symbols;
pub use world::World;

use crate::engine::Engine;
use foldhash::{HashMap, HashSet};
use mm0_library::{DagBuilder, NodeId, recurse};
use std::cmp::Ordering;

pub type Term = NodeId;

/// Each `u8` is a sort. Locals and indices are numbers.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Head {
    /// A variable of the theorem.
    Parameter(u32, u8),
    /// A variable that the proof has introduced, by how many others were in scope then.
    Local(u32),
    /// A bound variable, counted from the innermost binder.
    Index(u32),
    /// A variable of a pattern.
    Meta(u32, u8),
    Apply(u32),
    /// `[body]`
    Bind(u32),
    /// A call of what is being defined, by its place among those that are defined together.
    Pending(u32, u8),
}

#[derive(Clone, Copy, Default)]
pub struct Traits {
    pub sort: u8,
    /// How many binders it has to be under, and how deep its own are nested.
    pub loose: u32,
    pub height: u32,
    /// As a tree.
    pub size: u32,
    pub has_meta: bool,
    pub has_variable: bool,
    pub has_pending: bool,
    pub has_redex: bool,
    pub is_numeral: bool,
}

#[derive(Default)]
pub struct Terms {
    dag: DagBuilder<Head>,
    traits: Vec<Traits>,
    pub parameter_names: Vec<String>,
    /// For the locals that are in scope.
    pub local_names: Vec<String>,
}

/// Given a term and the number of binders above it: what to put there, or nothing to go on into it.
type Change<'a, 'h> = &'a mut dyn FnMut(&mut Engine<'h>, Term, u32) -> Option<Term>;

impl<'h> Engine<'h> {
    pub fn make(&mut self, head: Head, children: &[Term]) -> Term {
        let term = self.terms.dag.add(head, children);
        if term as usize == self.terms.traits.len() {
            let traits = self.new_traits(head, children);
            self.terms.traits.push(traits);
        }
        term
    }

    fn new_traits(&self, head: Head, children: &[Term]) -> Traits {
        let mut own = Traits { sort: self.symbols.nat, size: 1, ..Traits::default() };
        for child in children.iter().map(|&child| self.traits(child)) {
            (own.loose, own.height) = (own.loose.max(child.loose), own.height.max(child.height));
            own.size = own.size.saturating_add(child.size);
            own.has_meta |= child.has_meta;
            own.has_variable |= child.has_variable;
            own.has_pending |= child.has_pending;
            own.has_redex |= child.has_redex;
        }
        let result = |term: u32| self.library().terms[term as usize].returns.sort;
        match head {
            Head::Parameter(_, sort) => Traits { sort, has_variable: true, ..own },
            Head::Local(_) => Traits { has_variable: true, ..own },
            Head::Index(index) => Traits { loose: index + 1, ..own },
            Head::Meta(_, sort) => Traits { sort, has_meta: true, ..own },
            Head::Pending(_, sort) => Traits { sort, has_pending: true, ..own },
            Head::Bind(term) => {
                Traits { sort: result(term), loose: own.loose.saturating_sub(1), height: own.height + 1, ..own }
            }
            Head::Apply(term) => {
                let is_numeral = match *children {
                    [] => self.symbols.digits.contains(&term),
                    [high, low] if term == self.symbols.hex => {
                        self.traits(high).is_numeral && self.digit(high) != Some(0) && self.digit(low).is_some()
                    }
                    _ => false,
                };
                let Symbols { mem, class, app, lambda, fst, snd, pair, .. } = self.symbols;
                let has = |index: usize, head| self.head(children[index]) == head;
                own.has_redex |= term == mem && has(1, Head::Bind(class))
                    || term == app && has(0, Head::Bind(lambda))
                    || [fst, snd].contains(&term) && has(0, Head::Apply(pair));
                Traits { sort: result(term), is_numeral, ..own }
            }
        }
    }

    pub fn head(&self, term: Term) -> Head {
        self.terms.dag.kind(term)
    }

    pub fn children(&self, term: Term) -> &[Term] {
        self.terms.dag.children(term)
    }

    pub fn traits(&self, term: Term) -> Traits {
        self.terms.traits[term as usize]
    }

    pub fn sort(&self, term: Term) -> u8 {
        self.traits(term).sort
    }

    pub fn apply(&mut self, symbol: u32, arguments: &[Term]) -> Term {
        self.make(Head::Apply(symbol), arguments)
    }

    pub fn not(&mut self, formula: Term) -> Term {
        self.apply(self.symbols.not, &[formula])
    }

    pub fn signed(&mut self, formula: Term, is_positive: bool) -> Term {
        if is_positive { formula } else { self.not(formula) }
    }

    pub fn constant(&mut self, value: bool) -> Term {
        self.apply(if value { self.symbols.truth } else { self.symbols.falsity }, &[])
    }

    /// The items joined to the right by an operator. There is at least one.
    pub fn join(&mut self, symbol: u32, items: &[Term]) -> Term {
        let (&last, others) = items.split_last().expect("there is an item");
        others.iter().rfold(last, |rest, &item| self.apply(symbol, &[item, rest]))
    }

    pub fn new_parameter(&mut self, name: &str, sort: u8) -> Term {
        self.terms.parameter_names.push(name.into());
        self.make(Head::Parameter(self.terms.parameter_names.len() as u32 - 1, sort), &[])
    }

    /// Its arguments, if it applies this symbol.
    pub fn as_call<const N: usize>(&self, symbol: u32, term: Term) -> Option<[Term; N]> {
        (self.head(term) == Head::Apply(symbol)).then(|| self.children(term).try_into().ok())?
    }

    pub fn as_constant(&self, formula: Term) -> Option<bool> {
        [true, false].into_iter().find(|&value| {
            self.head(formula) == Head::Apply(if value { self.symbols.truth } else { self.symbols.falsity })
        })
    }

    pub fn is_variable(&self, term: Term) -> bool {
        matches!(self.head(term), Head::Parameter(..) | Head::Local(_))
    }

    /// The symbol for equality at a sort, and the start of the names of its lemmas.
    pub fn equality(&self, sort: u8) -> (u32, &'static str) {
        match self.symbols {
            Symbols { wff, iff, .. } if sort == wff => (iff, "iff"),
            Symbols { set, same, .. } if sort == set => (same, "same"),
            Symbols { eq, .. } => (eq, "eq"),
        }
    }

    pub fn equation(&mut self, left: Term, right: Term) -> Term {
        self.apply(self.equality(self.sort(left)).0, &[left, right])
    }

    pub fn as_equation(&self, formula: Term) -> Option<[Term; 2]> {
        self.as_call(self.equality(self.sort(*self.children(formula).first()?)).0, formula)
    }

    pub fn map(&mut self, term: Term, change: Change<'_, 'h>) -> Term {
        self.map_below(term, 0, change, &mut HashMap::default())
    }

    fn map_below(
        &mut self,
        term: Term,
        depth: u32,
        change: Change<'_, 'h>,
        seen: &mut HashMap<(Term, u32), Term>,
    ) -> Term {
        if let Some(result) = change(self, term, depth).or_else(|| seen.get(&(term, depth)).copied()) {
            return result;
        }
        let (head, mut children, is_large) =
            (self.head(term), self.children(term).to_vec(), self.traits(term).size > 24);
        let inner = depth + u32::from(matches!(head, Head::Bind(_)));
        let mut descend = || children.iter_mut().for_each(|child| *child = self.map_below(*child, inner, change, seen));
        if is_large {
            recurse(descend)
        } else {
            descend()
        }
        let result = self.make(head, &children);
        seen.extend(is_large.then_some(((term, depth), result)));
        result
    }

    /// The body of a closed binder, with a closed term for its variable.
    pub fn open(&mut self, binder: Term, value: Term) -> Term {
        self.map(self.children(binder)[0], &mut |this, term, depth| match this.head(term) {
            _ if this.traits(term).loose <= depth => Some(term),
            head => matches!(head, Head::Index(_)).then_some(value),
        })
    }

    /// Binds all occurrences of a closed term.
    pub fn bind(&mut self, symbol: u32, variable: Term, body: Term) -> Term {
        let size = self.traits(variable).size;
        let body = self.map(body, &mut |this, term, depth| match term == variable {
            true => Some(this.make(Head::Index(depth), &[])),
            false => (this.traits(term).size <= size).then_some(term),
        });
        self.make(Head::Bind(symbol), &[body])
    }

    pub fn bind_all(&mut self, symbol: u32, variables: &[Term], body: Term) -> Term {
        variables.iter().rfold(body, |body, &variable| self.bind(symbol, variable, body))
    }

    /// All terms are closed.
    pub fn replace(&mut self, term: Term, pairs: &[(Term, Term)]) -> Term {
        self.map(term, &mut |_, term, _| pairs.iter().find(|pair| pair.0 == term).map(|pair| pair.1))
    }

    /// Puts in the values that the pattern's variables have.
    pub fn instantiate(&mut self, pattern: Term, values: &[Option<Term>]) -> Term {
        self.map(pattern, &mut |this, term, _| match this.head(term) {
            _ if !this.traits(term).has_meta => Some(term),
            Head::Meta(index, _) => values[index as usize].or(Some(term)),
            _ => None,
        })
    }

    /// Each once, and after its parts.
    pub fn subterms(&self, roots: &[Term]) -> Vec<Term> {
        let (mut seen, mut all) = (HashSet::default(), Vec::new());
        let mut waiting: Vec<_> = roots.iter().rev().map(|&root| (root, false)).collect();
        while let Some((term, is_done)) = waiting.pop() {
            if is_done {
                all.push(term);
            } else if seen.insert(term) {
                waiting.push((term, true));
                waiting.extend(self.children(term).iter().rev().map(|&child| (child, false)));
            }
        }
        all
    }

    pub fn occurs(&self, part: Term, whole: Term) -> bool {
        self.subterms(&[whole]).contains(&part)
    }

    /// By size, and then from the left. Rules such as commutativity are used only downwards in it.
    pub fn compare(&self, first: Term, second: Term) -> Ordering {
        let key = |term| (self.traits(term).size, self.head(term));
        key(first).cmp(&key(second)).then_with(|| {
            let differing = self.children(first).iter().zip(self.children(second)).find(|(left, right)| left != right);
            differing.map_or(Ordering::Equal, |(&left, &right)| recurse(|| self.compare(left, right)))
        })
    }
}
