//! Coercions: terms that are put in where an expression has the wrong sort. They form a forest, so paths are unique.

use super::*;

pub struct Coercions {
    /// For each sort that is not provable, one more than the provable sort that it leads to.
    provable: List<u32, SORTS>,
    /// The tree that each sort is in, XOR the sort's own number so that all start apart.
    tree: List<u32, SORTS>,
    /// At `128 * from + to`, the first coercion on that path.
    first_step: List<Head, { SORTS * SORTS }>,
}

impl Spec {
    /// `coercion t: source > target;`
    pub(super) fn coercion_statement(&mut self, known: &Declarations) -> Result {
        let term = self.name().and_then(|name| self.term(known, name))?;
        let source = self.require(token::COLON, ExpectedColon).and_then(|()| self.sort())?;
        let target = self.require(token::ARROW, ExpectedArrow).and_then(|()| self.sort())?;
        self.require(token::SEMICOLON, ExpectedSemicolon)?;
        let sorts = (sort_of(head_of(known.binder(&term.signature, 0))), sort_of(term.head));
        ensure(term.signature.arity == 1 && sorts == (source, target), NotationType)?;
        let Coercions { provable, tree, first_step } = &mut self.coercions;
        let (source_tree, target_tree) = (tree[source] ^ source, tree[target] ^ target);
        ensure(source_tree != target_tree, CoercionCycle)?;
        for from in 0..SORTS as u32 {
            tree[from] = if tree[from] ^ from == source_tree { target_tree ^ from } else { tree[from] };
            let step = if from == source { term.head } else { first_step[128 * from + source] };
            for to in 0..SORTS as u32 {
                if step != 0 && (to == target || first_step[128 * target + to] != 0) {
                    first_step[128 * from + to] = step;
                    if known.has(to, PROVABLE) && !known.has(from, PROVABLE) {
                        ensure(core::mem::replace(&mut provable[from], to + 1) == 0, CoercionToProvable)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Wraps `node` in coercions until it fits a variable with head `wanted`.
    #[inline(never)]
    pub(super) fn coerce(&mut self, known: &Declarations, mut node: Node, wanted: Head) -> Result<Node> {
        while !fits(self.store.head(node), wanted) {
            let step = self.coercions.first_step[128 * sort_of(self.store.head(node)) + sort_of(wanted)];
            let argument = head_of(known.binder(&known.term(step).signature, 0));
            ensure(step != 0 && fits(self.store.head(node), argument), ArgumentType)?;
            node = self.store.add(step, 0, 1, [node])?;
        }
        Ok(node)
    }

    /// Reads a formula, and coerces it to a provable sort if it has none.
    pub(super) fn provable_formula(&mut self, known: &Declarations) -> Result<Node> {
        let node = self.formula(known)?;
        match sort_of(self.store.head(node)) {
            sort if known.has(sort, PROVABLE) => Ok(node),
            sort => self.coerce(known, node, self.coercions.provable[sort].checked_sub(1).ok_or(NotProvable)? << 1),
        }
    }
}
