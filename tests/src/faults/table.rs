//! The edits, by the part of the verifier that they are in.

use super::{Fault, pairs};
use mm0_verifier::Error::*;

pub const FAULTS: [Fault; 10] = [
    // The lexer.
    Fault {
        name: "delimiter-side",
        file: "verifier/src/spec/lexer.rs",
        right: "self.is_delimiter(next, Side::Right)",
        wrong: "self.is_delimiter(next, Side::Left)",
        pair: pairs::word_split_by_a_right_delimiter,
        refusal: FormulasDiffer,
    },
    // Notation.
    Fault {
        name: "mixed-grouping",
        file: "verifier/src/spec/grammar.rs",
        right: "old == 0 || old == side as u8",
        wrong: "old <= side as u8",
        pair: pairs::level_that_groups_both_ways,
        refusal: Associativity,
    },
    Fault {
        name: "hidden-variable",
        file: "verifier/src/spec/formula.rs",
        right: "symbol.atom == NO_NODE && symbol.application",
        wrong: "symbol.atom == NO_NODE || symbol.application",
        pair: pairs::variable_named_like_a_constant,
        refusal: AmbiguousToken,
    },
    // Statements.
    Fault {
        name: "assumed-theorem",
        file: "verifier/src/spec/statement.rs",
        right: "self.proved.kind == kind as u32",
        wrong: "self.proved.kind <= kind as u32",
        pair: pairs::axiom_for_a_theorem,
        refusal: KindDiffers,
    },
    Fault {
        name: "ignored-dependencies",
        file: "verifier/src/spec/compare.rs",
        right: "self.store.type_of(self.scope.arguments[index]) != known.binder(signature, index)",
        wrong: "self.store.head(self.scope.arguments[index]) != known.binder(signature, index).head()",
        pair: pairs::proof_without_the_dependency,
        refusal: BindersDiffer,
    },
    // Declaring.
    Fault {
        name: "local-axiom",
        file: "verifier/src/mmb/statements.rs",
        right: "matches!(kind, Kind::Def | Kind::Theorem)",
        wrong: "kind.has_proof()",
        pair: pairs::axiom_that_the_spec_lacks,
        refusal: LocalAssumption,
    },
    // Patterns.
    Fault {
        name: "ordered-links",
        file: "verifier/src/pattern/matching.rs",
        right: "slots[link.slot] != slots[link.original]",
        wrong: "slots[link.slot] < slots[link.original]",
        pair: pairs::two_values_for_one_variable,
        refusal: TheoremMismatch,
    },
    Fault {
        name: "unchecked-sort",
        file: "verifier/src/pattern/compile.rs",
        right: "is_child_of_term && index < u64::BITS",
        wrong: "index < u64::BITS",
        pair: pairs::argument_of_another_sort,
        refusal: ArgumentType,
    },
    // Disjointness.
    Fault {
        name: "partial-disjointness",
        file: "verifier/src/prover/variables.rs",
        right: "apart_from(Variables::only(number), theorem.arity())",
        wrong: "apart_from(Variables::only(number), bound)",
        pair: pairs::capture_by_substitution,
        refusal: Disjointness,
    },
    // Unfolding.
    Fault {
        name: "captured-dummy",
        file: "verifier/src/prover/conversion.rs",
        right: "ensure(known.dummies_are_fresh(def, &self.store, self.stack.slots(origin)), DummyNotFresh)?;",
        wrong: "",
        pair: pairs::capture_by_unfolding,
        refusal: DummyNotFresh,
    },
];
