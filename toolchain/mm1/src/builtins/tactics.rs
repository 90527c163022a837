//! Goals, metavariables and declarations.

use super::{MANY, Table};
use crate::lisp::{Atom, Target, Value, atom};
use crate::logic::Goals;
use crate::report::{Outcome, Position, Severity, fail};
use crate::session::Session;
use mm0_library::Item;

/// What Lisp prints does not depend on the terminal.
const PAGE: usize = 80;

pub const TABLE: Table = &[
    ("mvar!", 0, 2, |s, a, at| {
        let sort = a.first().filter(|sort| sort.is_defined()).map(|sort| s.want_sort(sort)).transpose()?;
        let target = if a.get(1).is_some_and(Value::is_truthy) { Target::Bound } else { Target::Regular };
        Ok(s.context.metavariable(sort.map_or(Target::Unknown, target), at))
    }),
    ("get-mvars", 0, 0, |s, _, _| Ok(Value::list(s.context.open_metavariables()))),
    ("goal", 1, 1, |_, mut a, at| Ok(Value::goal(a.remove(0), at))),
    ("goal-type", 1, 1, |s, a, _| {
        if let Value::Goal(goal) = a[0].resolve() { Ok(goal.head.clone()) } else { Err(s.mistyped("a goal", &a[0])) }
    }),
    ("get-goals", 0, 0, |s, _, _| Ok(Value::list(s.context.goals.iter().cloned()))),
    ("set-goals", 0, MANY, |s, a, _| {
        s.context.goals = Goals::new(a);
        Ok(Value::Undef)
    }),
    ("set-close-fn", 1, 1, |s, mut a, _| {
        s.context.closer = a.remove(0);
        Ok(Value::Undef)
    }),
    ("local-ctx", 0, 0, |s, _, _| Ok(Value::list(s.context.facts.iter().map(|fact| Value::atom(fact.name))))),
    ("infer-type", 1, 1, |s, a, _| s.statement_of(&a[0])),
    ("infer-sort", 1, 1, |s, a, _| Ok(s.target_of(&a[0])?.sort().map_or(Value::Undef, |sort| s.sort_atom(sort)))),
    ("to-expr", 1, 1, |s, a, _| s.elaborate(Target::Unknown, &a[0])),
    ("refine", 0, MANY, |s, a, at| s.refine_goals(&a, at).map(|()| Value::Undef)),
    // What a tactic gets for elaborating a proof of a statement, or of whatever it proves.
    (" refine", 1, 2, |s, mut a, at| {
        let source = a.pop().unwrap_or_default();
        let goal = a.pop().unwrap_or_else(|| s.context.metavariable(Target::Provable, at));
        s.refine(&goal, &source, at)
    }),
    ("have", 2, 3, |s, a, at| s.have(&a, at).map(|()| Value::Undef)),
    ("dummy!", 1, 2, dummy),
    ("pp", 1, 1, |s, a, _| Ok(Value::string(s.pretty_within(&a[0], PAGE)))),
    ("stat", 0, 0, |s, _, at| {
        s.reports.say(Severity::Info, at, s.proof_state(PAGE));
        Ok(Value::Undef)
    }),
    ("eval-string", 0, MANY, |s, a, _| s.evaluate_string(&a).map(Value::string)),
    ("get-decl", 1, 1, |s, a, _| s.want_atom(&a[0]).map(|name| s.describe(name))),
    ("on-decls", 1, 1, on_declarations),
    ("add-decl!", 4, 7, |s, a, at| match a[0].as_atom() {
        Some(atom::TERM | atom::DEF) => s.add_term(&a[1..], at),
        Some(kind @ (atom::AXIOM | atom::THEOREM)) => s.add_theorem(&a[1..], kind == atom::THEOREM, at),
        _ => Err(s.mistyped("'term, 'def, 'axiom or 'theorem", &a[0])),
    }),
    ("add-term!", 3, 6, |s, a, at| s.add_term(&a, at)),
    ("add-thm!", 4, 6, |s, a, at| s.add_theorem(&a, false, at)),
    ("get-doc", 1, 2, |s, a, _| {
        let owner = doc_owner(s, &a)?;
        let doc = owner.map(|owner| doc(s, owner)).filter(|doc| !doc.is_empty());
        Ok(doc.map_or(Value::Undef, |doc| Value::string(doc.as_bytes())))
    }),
    ("set-doc!", 2, 3, |s, a, at| {
        let text = String::from_utf8_lossy(&s.want_string(&a[a.len() - 1])?).into();
        match doc_owner(s, &a[..a.len() - 1])? {
            Some(Owner::Lisp(name)) => s.atoms[name].lisp_doc = text,
            Some(Owner::Declared(item)) => s.set_doc(item, text),
            None => return fail(at, "nothing of that kind has this name"),
        }
        Ok(Value::Undef)
    }),
];

fn dummy(session: &mut Session, arguments: Vec<Value>, at: Position) -> Outcome<Value> {
    let sort = session.want_sort(&arguments[arguments.len() - 1])?;
    let name = match &arguments[..] {
        [name, _] if name.as_atom() != Some(atom::BLANK) => session.want_atom(name)?,
        _ => {
            let mut names =
                (session.context.variables.len()..).map(|number| session.atoms.intern(format!("_{number}").as_bytes()));
            names.find(|&name| session.context.place(name).is_none()).unwrap_or(atom::BLANK)
        }
    };
    // Tactics ask for the same dummy again in another branch of a proof.
    let context = &session.context;
    if context.place(name).is_some_and(|place| place >= context.arity && context.variables[place].1.sort == sort) {
        return Ok(Value::atom(name));
    }
    session.add_dummy(name, sort, at).map(|()| Value::atom(name))
}

fn on_declarations(session: &mut Session, arguments: Vec<Value>, at: Position) -> Outcome<Value> {
    for item in session.library.order.clone() {
        if session.library.name(item).starts_with(crate::logic::ANONYMOUS) {
            continue;
        }
        let name = Value::atom(session.atoms.intern(session.library.name(item).as_bytes()));
        let subject = if let Item::Sort(_) = item { Value::list([Value::atom(atom::SORT), name]) } else { name };
        session.call(at, arguments[0].clone(), vec![subject])?;
    }
    Ok(Value::Undef)
}

#[derive(Clone, Copy)]
enum Owner {
    Lisp(Atom),
    Declared(Item),
}

fn doc(session: &Session, owner: Owner) -> &str {
    match owner {
        Owner::Lisp(name) => &session.atoms[name].lisp_doc,
        Owner::Declared(item) => session.library.doc(item),
    }
}

/// What a name stands for, in a namespace if one comes before it. Of several, the first with a doc comment.
fn doc_owner(session: &mut Session, arguments: &[Value]) -> Outcome<Option<Owner>> {
    let name = session.want_atom(&arguments[arguments.len() - 1])?;
    let space = if arguments.len() == 2 { session.want_atom(&arguments[0])? } else { atom::BLANK };
    let (meaning, is_in) = (&session.atoms[name], |spaces: &[Atom]| space == atom::BLANK || spaces.contains(&space));
    let owners = [
        (!matches!(meaning.global, Value::Undef) && is_in(&[atom::LISP])).then_some(Owner::Lisp(name)),
        meaning
            .declaration
            .filter(|_| is_in(&[atom::TERM, atom::DEF, atom::AXIOM, atom::THEOREM]))
            .map(Owner::Declared),
        meaning.sort.filter(|_| is_in(&[atom::SORT])).map(|sort| Owner::Declared(Item::Sort(sort))),
    ];
    Ok(owners.into_iter().flatten().min_by_key(|&owner| doc(session, owner).is_empty()))
}
