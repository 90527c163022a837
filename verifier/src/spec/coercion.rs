//! Coercions: terms that are put in where an expression has the wrong sort. They form a forest, so paths are unique.

use super::*;

impl Spec {
    /// `coercion t: source > target;`
    pub(super) fn coercion_statement(&mut self, known: &Declarations) -> Result {
        let term = self.name().and_then(|name| self.term(known, name))?;
        let source = self.require(token::COLON, ExpectedColon).and_then(|()| self.sort())?;
        let target = self.require(token::ARROW, ExpectedArrow).and_then(|()| self.sort())?;
        self.require(token::SEMICOLON, ExpectedSemicolon)?;
        let types = (known.binder(&term.signature, 0), term.return_type);
        ensure(term.signature.arity == 1 && types == (type_of(source << 1, 0), type_of(target << 1, 0)), NotationType)?;
        let Self { provable, tree, first_step, .. } = self;
        let (source_tree, target_tree) = (tree[source] ^ source, tree[target] ^ target);
        ensure(source_tree != target_tree, CoercionCycle)?;
        for from in 0..SORTS as u32 {
            tree[from] = if tree[from] ^ from == source_tree { target_tree ^ from } else { tree[from] };
            let step = if from == source { term.head } else { first_step[128 * from + source] };
            for to in 0..SORTS as u32 {
                if step != 0 && (to == target || first_step[128 * target + to] != 0) {
                    first_step[128 * from + to] = step;
                    let proves = known.has(to, PROVABLE) && !known.has(from, PROVABLE);
                    ensure(!proves || core::mem::replace(&mut provable[from], to + 1) == 0, CoercionToProvable)?;
                }
            }
        }
        Ok(())
    }

    /// Wraps `node` in coercions until it fits a variable with head `wanted`.
    pub(super) fn coerce(&mut self, mut node: Node, wanted: Head) -> Result<Node> {
        while !fits(self.store.head(node), wanted) {
            let step = self.first_step[128 * sort_of(self.store.head(node)) + sort_of(wanted)];
            ensure(step != 0, ArgumentType)?;
            node = self.store.add(step, 0, 1, [node])?;
        }
        Ok(node)
    }

    /// Reads a formula, and coerces it to a provable sort if it has none.
    pub(super) fn provable_formula(&mut self, known: &Declarations) -> Result<Node> {
        let node = self.formula()?;
        match sort_of(self.store.head(node)) {
            sort if known.has(sort, PROVABLE) => Ok(node),
            sort => self.coerce(node, self.provable[sort].checked_sub(1).ok_or(NotProvable)? << 1),
        }
    }
}
