//! Checks that a statement of the spec is the one that the proof file declares.

use super::statement::Parsed;
use super::{Parser, Spec};
use crate::declarations::Signature;
use crate::error::{Error, ensure};
use crate::mmb::{Kind, Statement};
use crate::pattern::FIRST_ARGUMENT;
use crate::store::{Binder, head};

impl Parser<'_> {
    pub fn compare(&mut self, parsed: &Parsed, statement: &Statement) -> Result<(), Error> {
        ensure(parsed.kind == statement.kind, Error::KindDiffers)?;
        if parsed.kind == Kind::Sort {
            return ensure(parsed.detail == statement.entry, Error::ModifiersDiffer);
        }
        let signature = self.declarations.signature(statement);
        ensure(self.binders_match(signature), Error::BindersDiffer)?;
        if matches!(parsed.kind, Kind::Term | Kind::Def) {
            let return_type = self.declarations.terms[statement.visible.terms].return_type;
            ensure(parsed.detail == return_type, Error::BindersDiffer)?;
        }
        // A def without a body leaves the choice to the proof file.
        if parsed.formula == 0 { Ok(()) } else { self.compare_formulas(parsed, signature) }
    }

    pub fn binders_match(&self, signature: &Signature) -> bool {
        let Spec { scope, store, arguments, .. } = &*self.spec;
        scope.arguments == signature.arity
            && (0..signature.arity).all(|index| {
                let binder =
                    Binder::new(store.head(arguments[index]), store.variables(arguments[index]));
                binder == self.declarations.binder(signature, index)
            })
    }

    /// Matches the pattern as a proof would, except that the spec's trees share no applications:
    /// what the pattern links must be equal in structure.
    #[inline(never)]
    fn compare_formulas(&mut self, parsed: &Parsed, pattern: &Signature) -> Result<(), Error> {
        let Spec { scope, store, arguments, hypotheses, stack, unequal, .. } = self.spec;
        let declarations = self.declarations;
        let mut slots = stack.slots(0);
        for index in 0..scope.hypotheses {
            slots[FIRST_ARGUMENT - scope.hypotheses + index] = hypotheses[index];
        }
        for index in 0..scope.arguments {
            slots[FIRST_ARGUMENT + index] = arguments[index];
        }
        slots[FIRST_ARGUMENT + scope.arguments] = parsed.formula;
        let is_def = parsed.kind == Kind::Def;
        let same_shapes = scope.hypotheses == pattern.hypotheses
            && declarations.shapes_match(pattern, store, &mut slots)
            && (!is_def || declarations.dummies_are_fresh(pattern, store, &slots));
        ensure(same_shapes, Error::FormulasDiffer)?;
        let mut count = 0;
        for index in pattern.links..pattern.end {
            let (first, second) = declarations.pair(index);
            unequal.push(&mut count, [slots[first], slots[second]], Error::StatementLimit)?;
            count -= u32::from(slots[first] == slots[second]);
        }
        while count != 0 {
            count -= 1;
            let [left, right] = unequal[count];
            let head = store.head(left);
            ensure(
                head & head::APPLICATION != 0 && head == store.head(right),
                Error::FormulasDiffer,
            )?;
            for index in 0..declarations.term_of(head).signature.arity {
                let children = [store.child(left, index), store.child(right, index)];
                unequal.push(&mut count, children, Error::StatementLimit)?;
                count -= u32::from(children[0] == children[1]);
            }
        }
        Ok(())
    }
}
