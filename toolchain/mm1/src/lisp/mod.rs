//! MM1's dialect of Scheme: values, their translation to code, and its evaluation.

mod atoms;
mod code;
mod evaluate;
mod pattern;
mod show;
mod value;

pub use atoms::{Atom, Atoms, atom};
pub use evaluate::Machine;
pub use value::{AtomMap, Builtin, Procedure, Target, Value};
