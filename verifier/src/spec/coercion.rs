//! Coercions: terms that are put in where an expression has the wrong sort. They form a forest, so paths are unique.

use super::Spec;
use super::token::Token;
use crate::declarations::Declarations;
use crate::error::{Error::*, Result, ensure};
use crate::limits::SORTS;
use crate::list::Array;
use crate::store::Node;
use crate::types::{Head, Modifier, Sort, Type, Variables};

#[repr(C)]
pub struct Coercions {
    /// For each two sorts, the first coercion on the path from one to the other.
    first_steps: Array<Head, { SORTS * SORTS }>,
    /// For each sort that is not provable, one more than the provable sort that coercions lead to.
    provable_plus_one: Array<u32, SORTS>,
    /// The tree that each sort is in, XOR the sort's own number so that all start apart.
    trees: Array<u32, SORTS>,
}

fn path(from: Sort, to: Sort) -> u32 {
    SORTS as u32 * from.0 + to.0
}

impl Coercions {
    fn first_step(&self, from: Sort, to: Sort) -> Head {
        self.first_steps[path(from, to)]
    }

    fn tree(&self, sort: Sort) -> u32 {
        self.trees[sort.0] ^ sort.0
    }

    /// Adds `coercion`, and so a path from all that reaches `source` to all that `target` reaches.
    fn add(&mut self, known: &Declarations, coercion: Head, source: Sort, target: Sort) -> Result {
        let source_tree = self.tree(source);
        let target_tree = self.tree(target);
        ensure(source_tree != target_tree, CoercionCycle)?;
        for number in 0..SORTS as u32 {
            marker!(coercion_sources, reads(number), state(self));
            let from = Sort(number);
            if self.tree(from) == source_tree {
                self.trees[number] = target_tree ^ number;
            }
            let step = if from == source { coercion } else { self.first_step(from, source) };
            if step != Head::NO_TERM {
                self.add_paths(known, from, step, target)?;
            }
        }
        Ok(())
    }

    /// Adds the paths that start at `from` with `step`, and go through `target`.
    fn add_paths(&mut self, known: &Declarations, from: Sort, step: Head, target: Sort) -> Result {
        for number in 0..SORTS as u32 {
            marker!(coercion_targets, reads(number), state(self));
            let to = Sort(number);
            if to != target && self.first_step(target, to) == Head::NO_TERM {
                continue;
            }
            // The trees have ruled this out. Checking it here spares the proof any fact about them.
            ensure(from != to && self.first_step(from, to) == Head::NO_TERM, CoercionCycle)?;
            self.first_steps[path(from, to)] = step;
            if known.has(to, Modifier::Provable) && !known.has(from, Modifier::Provable) {
                ensure(self.provable_plus_one[from.0] == 0, CoercionToProvable)?;
                self.provable_plus_one[from.0] = to.0 + 1;
            }
        }
        Ok(())
    }
}

impl Spec {
    /// `coercion t: source > target;`
    #[inline(never)]
    pub(super) fn coercion_statement(&mut self, known: &Declarations) -> Result {
        routine!(parse_coercion);
        let name = self.name()?;
        let term = self.term_named(known, name)?;
        self.require(Token::COLON, ExpectedColon)?;
        let source = self.sort()?;
        self.require(Token::ARROW, ExpectedArrow)?;
        let target = self.sort()?;
        self.require(Token::SEMICOLON, ExpectedSemicolon)?;

        let plain = |sort| Type::new(Head::regular(sort), Variables::NONE);
        ensure(term.signature.arity() == 1, NotationType)?;
        ensure(
            known.binder(term.signature, 0) == plain(source) && known.return_type(term) == plain(target),
            NotationType,
        )?;
        self.coercions.add(known, term.head, source, target)
    }

    /// Wraps `node` in coercions until it can stand for `variable`.
    #[inline(never)]
    pub(super) fn coerce(&mut self, mut node: Node, variable: Head) -> Result<Node> {
        routine!(coerce_node);
        for _ in 0..SORTS {
            marker!(coerce_node, changes(node), state(self));
            let head = self.store.head(node);
            if head.fits(variable) {
                return Ok(node);
            }
            let step = self.coercions.first_step(head.sort(), variable.sort());
            ensure(step != Head::NO_TERM, ArgumentType)?;
            node = self.store.add(step, Variables::NONE, [node])?;
        }
        Err(ArgumentType)
    }

    /// Reads a formula, and coerces it to a provable sort if it has none.
    #[inline(never)]
    pub(super) fn claim(&mut self, known: &Declarations) -> Result<Node> {
        routine!(parse_claim);
        let node = self.formula()?;
        let sort = self.store.head(node).sort();
        if known.has(sort, Modifier::Provable) {
            return Ok(node);
        }
        let provable = self.coercions.provable_plus_one[sort.0].checked_sub(1).ok_or(NotProvable)?;
        self.coerce(node, Head::regular(Sort(provable)))
    }
}
