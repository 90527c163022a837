//! Coercions: terms that are inserted silently where an expression has the wrong sort.
//!
//! Read as undirected edges between sorts they form a forest, so a path is unique.

use super::Parser;
use crate::error::{Error, ensure};
use crate::limits::SORTS;
use crate::mmb::modifier;
use crate::region::Region;
use crate::store::{Node, fits, head};

#[derive(Clone, Copy)]
#[cfg_attr(feature = "pod", derive(bytemuck::Pod, bytemuck::Zeroable))]
#[repr(C)]
pub struct Coercions {
    /// For each sort that is not provable, one more than the provable sort that it leads to.
    provable: Region<u8, SORTS>,
    /// The tree that each sort is in, less the sort's own number so that all start apart.
    tree: Region<u8, SORTS>,
    /// The head of the first coercion on the path from one sort to another, or zero.
    first_step: Region<Region<u32, SORTS>, SORTS>,
}

impl Coercions {
    fn tree(&self, sort: u32) -> u8 {
        self.tree[sort].wrapping_add(sort as u8)
    }
}

impl Parser<'_> {
    /// `coercion t: source > target`
    pub fn coercion_statement(&mut self) -> Result<(), Error> {
        let name = self.name()?;
        let term = self.term(name)?;
        self.require(b':', Error::ExpectedColon)?;
        let source = self.sort()?;
        self.require(b'>', Error::ExpectedArrow)?;
        let target = self.sort()?;
        self.require(b';', Error::ExpectedSemicolon)?;
        let sorts = (term.wanted[0] & head::SORT, term.head & head::SORT);
        ensure(term.signature.arity == 1 && sorts == (source, target), Error::NotationType)?;

        let coercions = &mut self.spec.coercions;
        let (source_tree, target_tree) = (coercions.tree(source), coercions.tree(target));
        ensure(source_tree != target_tree, Error::CoercionCycle)?;
        for from in 0..self.spec.sorts {
            if coercions.tree(from) == source_tree {
                coercions.tree[from] = target_tree.wrapping_sub(from as u8);
            }
            let step = if from == source { term.head } else { coercions.first_step[from][source] };
            for to in 0..self.spec.sorts {
                if step == 0 || to != target && coercions.first_step[target][to] == 0 {
                    continue;
                }
                coercions.first_step[from][to] = step;
                let is_provable = |sort| self.declarations.has(sort, modifier::PROVABLE);
                if is_provable(to) && !is_provable(from) {
                    ensure(coercions.provable[from] == 0, Error::CoercionToProvable)?;
                    coercions.provable[from] = to as u8 + 1;
                }
            }
        }
        Ok(())
    }

    /// Wraps `node` in coercions until it fits a variable with head `wanted`.
    #[inline(never)]
    pub fn coerce(&mut self, mut node: Node, wanted: u32) -> Result<Node, Error> {
        let store = &mut self.spec.store;
        while !fits(store.head(node), wanted) {
            let sort = store.head(node) & head::SORT;
            let step = self.spec.coercions.first_step[sort][wanted & head::SORT];
            let argument = self.declarations.term_of(step).wanted[0];
            ensure(step != 0 && fits(store.head(node), argument), Error::ArgumentType)?;
            let wrapped = store.allocate(step, 0, 1)?;
            store.set_child(wrapped, 0, node);
            node = wrapped;
        }
        Ok(node)
    }

    /// Reads a formula, and coerces it to a provable sort if it has none.
    pub fn provable_formula(&mut self) -> Result<Node, Error> {
        let node = self.formula()?;
        let sort = self.spec.store.head(node) & head::SORT;
        if self.declarations.has(sort, modifier::PROVABLE) {
            return Ok(node);
        }
        let target = self.spec.coercions.provable[sort].checked_sub(1).ok_or(Error::NotProvable)?;
        self.coerce(node, target.into())
    }
}
