//! Formulas, expressions, proofs and declarations.
//!
//! As Lisp values, an expression is a variable's atom, `(term arguments...)` or a metavariable. A proof is a
//! hypothesis's atom, `(theorem arguments... proofs...)`, `(:conv target conversion proof)` or a goal.

mod binders;
mod context;
mod declare;
mod excerpt;
mod expression;
mod formula;
mod goals;
mod lint;
mod lower;
mod notation;
mod proofs;
mod refine;
mod reflect;
mod unfolding;
mod unify;

pub use context::{Context, Solved};
pub use declare::{ANONYMOUS, Binder, Declaration};
pub use goals::Goals;
pub use lower::Lowering;
pub use notation::{Notations, Written};
pub use proofs::{Proof, Proofs};
