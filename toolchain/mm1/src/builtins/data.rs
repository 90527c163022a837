//! Lists, strings, references and atom maps.

use super::{MANY, Table};
use crate::lisp::{AtomMap, Pair, Procedure, Value};
use crate::report::{Outcome, Position, fail, limit};
use crate::session::Session;
use std::rc::Rc;

const LONGEST_STRING: usize = 1 << 28;
/// With its two counts of references.
const PAIR_BYTES: usize = size_of::<Pair>() + 2 * size_of::<usize>();

pub const TABLE: Table = &[
    ("not", 0, MANY, |_, a, _| Ok(Value::Bool(!a.iter().any(Value::is_truthy)))),
    ("and", 0, MANY, |_, a, _| Ok(Value::Bool(a.iter().all(Value::is_truthy)))),
    ("or", 0, MANY, |_, a, _| Ok(Value::Bool(a.iter().any(Value::is_truthy)))),
    ("==", 1, MANY, |s, a, _| {
        a[1..].iter().try_fold(true, |all, other| Ok(all && s.equal(&a[0], other)?)).map(Value::Bool)
    }),
    ("pair?", 1, 1, |_, a, _| is(&a, |value| matches!(value, Value::Pair(_)))),
    ("null?", 1, 1, |_, a, _| is(&a, |value| matches!(value, Value::Nil))),
    ("string?", 1, 1, |_, a, _| is(&a, |value| matches!(value, Value::String(_)))),
    ("bool?", 1, 1, |_, a, _| is(&a, |value| matches!(value, Value::Bool(_)))),
    ("atom?", 1, 1, |_, a, _| is(&a, |value| matches!(value, Value::Atom(..)))),
    ("number?", 1, 1, |_, a, _| is(&a, |value| matches!(value, Value::Int(_) | Value::Big(_)))),
    ("fn?", 1, 1, |_, a, _| is(&a, |value| value.is_function())),
    ("def?", 1, 1, |_, a, _| is(&a, |value| !matches!(value, Value::Undef))),
    ("atom-map?", 1, 1, |_, a, _| is(&a, |value| matches!(value, Value::Map(_)))),
    ("mvar?", 1, 1, |_, a, _| is(&a, |value| matches!(value, Value::Metavariable(..)))),
    ("goal?", 1, 1, |_, a, _| is(&a, |value| matches!(value, Value::Goal(_)))),
    ("ref?", 1, 1, |_, a, _| Ok(Value::Bool(matches!(a[0], Value::Ref(_))))),
    ("list", 0, MANY, |_, a, at| Ok(Value::list_at(at, a, Value::Nil))),
    ("cons", 0, MANY, |_, mut a, at| Ok(a.pop().map_or(Value::Nil, |tail| Value::list_at(at, a, tail)))),
    ("hd", 1, 1, |s, a, _| a[0].as_pair().map(|pair| pair.head.clone()).ok_or_else(|| s.mistyped("a pair", &a[0]))),
    ("tl", 1, 1, |s, a, _| a[0].as_pair().map(|pair| pair.tail.clone()).ok_or_else(|| s.mistyped("a pair", &a[0]))),
    ("nth", 2, 2, nth),
    ("map", 1, MANY, map),
    ("->string", 1, 1, |s, a, _| Ok(Value::string(s.text_of(&a[0])))),
    ("string->atom", 1, 1, |s, a, _| s.want_string(&a[0]).map(|text| Value::atom(s.atoms.intern(&text)))),
    ("string-append", 0, MANY, string_append),
    ("string-len", 1, 1, |s, a, _| Ok(Value::Int(s.want_string(&a[0])?.len() as i64))),
    ("string-nth", 2, 2, |s, a, at| match s.want_string(&a[1])?.get(s.want_index(&a[0])?) {
        Some(&byte) => Ok(Value::Int(byte.into())),
        None => fail(at, "the index is past the end of the string"),
    }),
    ("substr", 3, 3, |s, a, at| match s.want_string(&a[2])?.get(s.want_index(&a[0])?..s.want_index(&a[1])?) {
        Some(part) => Ok(Value::string(part)),
        None => fail(at, "the range is not inside the string"),
    }),
    ("string->list", 1, 1, |s, a, _| {
        let text = s.want_string(&a[0])?;
        s.machine.require_room(text.len() * PAIR_BYTES)?;
        Ok(Value::list(text.iter().map(|&byte| Value::Int(byte.into()))))
    }),
    ("list->string", 1, 1, |s, a, _| {
        let byte = |code: &Value| u8::try_from(s.want_index(code)?).map_err(|_| s.mistyped("a byte", code));
        s.want_list(&a[0])?.iter().map(byte).collect::<Outcome<Vec<_>>>().map(Value::string)
    }),
    ("ref!", 0, 1, |_, mut a, _| Ok(Value::reference(a.pop().unwrap_or_default()))),
    ("get!", 1, 1, |s, a, _| {
        if let Value::Ref(cell) = &a[0] { Ok(cell.borrow().clone()) } else { Err(s.mistyped("a reference", &a[0])) }
    }),
    ("set!", 2, 2, set),
    // A weak reference may lose its value, but need not.
    ("set-weak!", 2, 2, set),
    ("atom-map!", 0, MANY, new_map),
    ("lookup", 2, 3, look_up),
    ("insert", 2, 3, |s, a, at| {
        // Real libraries rely on this changing a map that is behind a reference.
        if let Value::Ref(_) = a[0] {
            return insert_in_place(s, a.clone(), at).map(|_| a[0].resolve());
        }
        let mut map = want_map(s, &a[0])?;
        insert(s, &mut map, &a).map(|()| Value::Map(map))
    }),
    ("insert!", 2, 3, insert_in_place),
    ("merge-map", 1, 3, merge_maps),
];

fn is(arguments: &[Value], test: fn(Value) -> bool) -> Outcome<Value> {
    Ok(Value::Bool(test(arguments[0].resolve())))
}

fn nth(session: &mut Session, arguments: Vec<Value>, _: Position) -> Outcome<Value> {
    let mut items = arguments[1].items();
    match (items.nth(session.want_index(&arguments[0])?.min(1 << 24)), items.0.resolve()) {
        (Some(item), _) => Ok(item),
        (None, Value::Nil) => Ok(Value::Undef),
        _ => Err(session.mistyped("a list", &arguments[1])),
    }
}

fn map(session: &mut Session, arguments: Vec<Value>, at: Position) -> Outcome<Value> {
    let lists = arguments[1..]
        .iter()
        .map(|list| session.machine.check_limits().and_then(|()| session.want_list(list)))
        .collect::<Outcome<Vec<_>>>()?;
    let Some(length) = lists.first().map(Vec::len) else { return session.call(at, arguments[0].clone(), Vec::new()) };
    if lists.iter().any(|list| list.len() != length) {
        return fail(at, "the lists differ in length");
    }
    let apply =
        |index: usize| session.call(at, arguments[0].clone(), lists.iter().map(|list| list[index].clone()).collect());
    (0..length).map(apply).collect::<Outcome<Vec<_>>>().map(Value::list)
}

fn string_append(session: &mut Session, parts: Vec<Value>, at: Position) -> Outcome<Value> {
    let mut text = Vec::new();
    for part in &parts {
        session.machine.check_limits()?;
        text.extend(session.text_of(part));
        if text.len() > LONGEST_STRING {
            return Err(limit(at, "the string would have more than 256 MiB"));
        }
    }
    Ok(Value::string(text))
}

/// Setting an open metavariable also sets those that it was unified with.
fn set(session: &mut Session, arguments: Vec<Value>, _: Position) -> Outcome<Value> {
    session.context.goals.may_have_closed |= matches!(arguments[0].resolve(), Value::Goal(_));
    let target = match (&arguments[0], arguments[0].resolve()) {
        (Value::Ref(cell), Value::Metavariable(..)) if session.context.aliases.contains_key(&Rc::as_ptr(cell)) => {
            arguments[0].cell().map(Value::Ref)
        }
        _ => None,
    };
    session.journal.assign(target.as_ref().unwrap_or(&arguments[0]), arguments[1].clone()).map(|()| Value::Undef)
}

fn want_map(session: &Session, value: &Value) -> Outcome<Rc<AtomMap>> {
    if let Value::Map(map) = value.resolve() { Ok(map) } else { Err(session.mistyped("an atom map", value)) }
}

fn new_map(session: &mut Session, entries: Vec<Value>, _: Position) -> Outcome<Value> {
    let mut map = Rc::default();
    for entry in &entries {
        session.machine.check_limits()?;
        match &session.want_list(entry)?[..] {
            parts @ ([_] | [_, _]) => insert(session, &mut map, &[&[Value::Undef], parts].concat())?,
            _ => return Err(session.mistyped("a key and its value", entry)),
        }
    }
    Ok(Value::reference(Value::Map(map)))
}

/// `arguments` is a map, a key and perhaps a value.
fn insert(session: &mut Session, map: &mut Rc<AtomMap>, arguments: &[Value]) -> Outcome {
    let (key, map) = (session.want_atom(&arguments[1])?, Rc::make_mut(map));
    match arguments.get(2) {
        Some(value) => map.insert(key, value.clone()),
        None => map.remove(&key),
    };
    Ok(())
}

fn insert_in_place(session: &mut Session, arguments: Vec<Value>, _: Position) -> Outcome<Value> {
    let mut map = want_map(session, &arguments[0])?;
    let cell = arguments[0].cell().ok_or_else(|| session.mistyped("a reference to an atom map", &arguments[0]))?;
    // With the map taken out of its cell, it need not be copied.
    session.journal.write(&cell, Value::Undef);
    let result = insert(session, &mut map, &arguments);
    session.journal.write(&cell, Value::Map(map));
    result.map(|()| Value::Undef)
}

fn look_up(session: &mut Session, arguments: Vec<Value>, at: Position) -> Outcome<Value> {
    let map = want_map(session, &arguments[0])?;
    let found = session.want_atom(&arguments[1]).ok().and_then(|key| map.get(&key));
    match (found, arguments.get(2)) {
        (Some(value), _) => Ok(value.clone()),
        (None, Some(default)) if matches!(default.resolve(), Value::Procedure(_)) => {
            session.call(at, default.clone(), Vec::new())
        }
        (None, default) => Ok(default.cloned().unwrap_or_default()),
    }
}

fn merge_maps(session: &mut Session, mut arguments: Vec<Value>, at: Position) -> Outcome<Value> {
    if arguments.len() == 1 {
        return Ok(Value::procedure(Procedure::Partial(super::named("merge-map"), arguments.remove(0))));
    }
    let combine = (arguments.len() == 3).then(|| arguments.remove(0));
    let mut merged = (*want_map(session, &arguments[0])?).clone();
    for (&key, new) in want_map(session, &arguments[1])?.iter() {
        let value = match combine.clone().zip(merged.remove(&key)) {
            Some((combine, old)) => session.call(at, combine, vec![old, new.clone()])?,
            None => new.clone(),
        };
        merged.insert(key, value);
    }
    let merged = Value::Map(Rc::new(merged));
    Ok(match arguments[0].cell() {
        Some(cell) => (session.journal.write(&cell, merged), arguments.swap_remove(0)).1,
        None => merged,
    })
}
