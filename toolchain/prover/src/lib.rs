//! Tactics and definition packages for the Peano arithmetic of `spec/peano.mm0`.
//!
//! They work in natural deduction, on terms whose bound variables have no names, with substitution as a rule. Only a
//! finished proof is lowered to MM0, and only then are variables named and substitutions proved. The lemmas that all this
//! rests on are in `proofs/`, and are found by name. Nothing here is trusted.

mod arithmetic;
mod bits;
mod engine;
mod logic;
mod lower;
mod packages;
mod rewriting;
mod script;
mod search;
mod terms;

pub use engine::{Failure, Host, Tag};
pub use lower::{Problem, Solution};
pub use script::{Form, Moment, Place, Script, View, tactic_names};

use engine::Engine;

/// The start of the names of lemmas that any file may make for itself.
pub const GENERATED: &str = "_anonymous_";

/// The start of the names of theorems that the library and the packages have gained since their first release. Such a theorem
/// also goes by the rest of its name, for as long as nothing else does.
pub const YIELDING: &str = "_std_";

/// Whether a theorem is only for the tactics' own use.
pub fn is_generated(name: &str) -> bool {
    name.starts_with(GENERATED) || name.strip_prefix(YIELDING).is_some_and(|rest| rest.starts_with('_'))
}

#[derive(Clone, Copy)]
pub enum Package {
    Record,
    Type,
    Function,
    Predicate,
}

/// It goes on after a goal that fails, so there may be several failures.
pub fn prove(host: &mut dyn Host, problem: Problem, steps: &[Script], at: Place) -> Result<Solution, Vec<Failure>> {
    Engine::run(host, at, |engine| engine.solve(problem, steps, at))
}

pub fn define(host: &mut dyn Host, package: Package, parts: &[Script], at: Place) -> Result<(), Vec<Failure>> {
    Engine::run(host, at, |engine| engine.define(package, parts))
}

/// Proves a theorem that a large type leaves until it is needed, if that is its name.
pub fn supply(host: &mut dyn Host, name: &str, at: Place) -> Option<u32> {
    Engine::run(host, at, |engine| engine.supply(name)).ok().flatten()
}

/// What `eval` makes of an expression, in notation.
pub fn value_of(host: &mut dyn Host, expression: &Script) -> Result<String, Vec<Failure>> {
    Engine::run(host, expression.at, |engine| engine.value_of(expression))
}
