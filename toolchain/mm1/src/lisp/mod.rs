//! MM1's dialect of Scheme: values, their translation to code, and its evaluation.

mod atoms;
mod code;
mod evaluate;
mod machine;
mod pattern;
mod scope;
mod show;
mod value;

pub use atoms::{Atom, Atoms, Meaning, atom};
pub use code::{Clause, Code, Function, Item, SYNTAX_FORMS, defined_name, defined_place};
pub use evaluate::Environment;
pub use machine::{Machine, Switches};
pub use pattern::Pattern;
pub use value::{AtomMap, Builtin, Cell, Pair, Procedure, Target, Value};
