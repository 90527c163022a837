//! A module's Lisp definitions, with all the values and code that they reach.

use super::codec::{Loader, Stored, Writer, stored, stored_as};
use crate::lisp::*;
use crate::session::Session;
use crate::source::Position;
use num_bigint::BigInt;

stored!(enum Value {
    0 Undef 1 Nil 2 Bool(a) 3 Int(a) 4 Big(a) 5 Atom(a b) 6 String(a) 7 Formula(a b) 8 Pair(a) 9 Ref(a) 10 Map(a)
    11 Procedure(a) 12 Metavariable(a b) 13 Goal(a)
});
stored!(enum Code {
    0 Constant(a) 1 Local(a) 2 Global(a b) 3 Cons(a b) 4 If(a) 5 Function(a) 6 Begin(a) 7 Call(a b) 8 Letrec(a b)
    9 Match(a b c) 10 Focus(a b) 11 SetMergeStrategy(a b)
});
stored!(enum Pattern {
    0 Anything 1 Variable(a) 2 Equal(a) 3 Name(a) 4 List(a b) 5 AtLeast(a) 6 And(a) 7 Or(a) 8 Not(a) 9 Test(a b c)
    10 Metavariable(a) 11 Goal(a)
});
stored!(enum Procedure { 0 Closure(a b) 1 Builtin(a) 2 Constant(a) 3 ProofOf(a) 4 NextClause(a) 5 Partial(a b) 6 Syntax(a) });
stored!(struct Pair { head tail at });
stored!(struct Item { is_definition at code });
stored!(struct Function { arity has_rest body });
stored!(struct Clause { pattern variables has_continuation body });
stored!(struct Environment { 0 });
stored!(struct Global { name value merge_strategy doc at });
stored_as!(BigInt, |this, writer| writer.bytes(&this.to_signed_bytes_le()), |loader| {
    Self::from_signed_bytes_le(loader.bytes())
});
stored_as!(
    AtomMap,
    |this, writer| writer.all(this.iter(), |writer, (&key, value)| (key, value.clone()).store(writer)),
    |loader| loader.get::<Vec<(Atom, Value)>>().into_iter().collect()
);
stored_as!(&'static Builtin, |this, writer| writer.number(crate::builtins::number(this)), |loader| {
    crate::builtins::all().nth(loader.number()).expect("the same build wrote it")
});

impl Stored for Target {
    fn store(&self, writer: &mut Writer) {
        writer.all(self.sort().into_iter(), |writer, sort| writer.number(sort.into()));
        matches!(self, Self::Provable | Self::Bound(_)).store(writer);
    }

    fn load(loader: &mut Loader) -> Self {
        match (loader.all(Loader::sort).pop(), loader.get()) {
            (None, false) => Self::Unknown,
            (None, true) => Self::Provable,
            (Some(sort), false) => Self::Regular(sort),
            (Some(sort), true) => Self::Bound(sort),
        }
    }
}

struct Global {
    name: Atom,
    value: Value,
    merge_strategy: Value,
    doc: String,
    at: Position,
}

/// Builtins have no position, and are left out.
pub fn store(writer: &mut Writer) {
    let global = |name: Atom| {
        let Meaning { global, merge_strategy, lisp_doc, defined_at, .. } = &writer.session.atoms[name];
        (*defined_at != 0 || merge_strategy.is_defined()).then(|| Global {
            name,
            value: global.clone(),
            merge_strategy: merge_strategy.clone(),
            doc: lisp_doc.clone(),
            at: *defined_at,
        })
    };
    let globals: Vec<_> = writer.session.atoms.changed().into_iter().filter_map(global).collect();
    globals.store(writer);
    let mut done = 0;
    while let Some(cell) = writer.cells.get(done).cloned() {
        cell.borrow().store(writer);
        done += 1;
    }
}

/// Each definition replaces that of the session, or is merged with it.
pub fn load(mut loader: Loader, at: Position) {
    let (globals, mut done) = (loader.get::<Vec<Global>>(), 0);
    while let Some(cell) = loader.cells.get(done).cloned() {
        let contents = loader.get();
        loader.session.journal.write(&cell, contents);
        done += 1;
    }
    let session: &mut Session = loader.session;
    // A strategy may call any of the other definitions.
    let (merged, plain): (Vec<_>, Vec<_>) =
        globals.into_iter().partition(|global| session.atoms[global.name].merge_strategy.is_defined());
    for global in plain.into_iter().chain(merged) {
        if !matches!(global.value, Value::Undef)
            && let Err(escape) = session.define(global.name, global.value, global.doc, global.at)
        {
            session.reports.error(at, escape);
        }
        if global.merge_strategy.is_defined() {
            session.atoms[global.name].merge_strategy = global.merge_strategy;
        }
    }
}
