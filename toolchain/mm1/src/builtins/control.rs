//! Calls, messages, positions and settings.

use super::{MANY, Table};
use crate::lisp::{Procedure, Value, atom};
use crate::report::{Outcome, Position, Severity, fail};
use crate::session::Session;
use std::rc::Rc;
use std::time::Duration;

const SEVERITIES: [Severity; 3] = [Severity::Error, Severity::Warning, Severity::Info];

pub const TABLE: Table = &[
    ("begin", 0, MANY, |_, mut a, _| Ok(a.pop().unwrap_or_default())),
    ("apply", 2, MANY, |s, mut a, at| {
        let (function, last) = (a.remove(0), a.pop().unwrap_or_default());
        a.extend(s.want_list(&last)?);
        s.call(at, function, a)
    }),
    // The call is made at once, which is one of the orders that threads would allow.
    ("async", 1, MANY, |s, mut a, at| {
        s.call(at, a.remove(0), a).map(|result| Value::Procedure(Rc::new(Procedure::Constant(result))))
    }),
    ("display", 1, 1, |s, a, at| say(s, Severity::Info, at, &a[0])),
    ("print", 1, 1, |s, a, at| say(s, Severity::Info, at, &Value::string(s.show(&a[0])))),
    ("error", 1, 1, |s, a, at| fail(at, String::from_utf8_lossy(&s.want_string(&a[0])?))),
    ("report-at", 3, 3, |s, a, at| {
        // The documented order is position, kind; real files have kind, position.
        let (kind, place) = if severity(s, &a[0]).is_ok() { (&a[0], &a[1]) } else { (&a[1], &a[0]) };
        say(s, severity(s, kind)?, Some(place.position()).filter(|&own| own != 0).unwrap_or(at), &a[2])
    }),
    ("copy-span", 2, 2, |_, a, _| Ok(a[1].moved_to(a[0].position()))),
    // Calls in tail position leave no frame to count, so this is always the call itself.
    ("stack-span", 1, 1, |s, a, at| s.want_index(&a[0]).map(|_| Value::Atom(atom::BLANK, at))),
    ("set-timeout", 1, 1, |s, a, _| {
        s.machine.timeout =
            Some(s.want_index(&a[0])?).filter(|&time| time != 0).map(|time| Duration::from_millis(time as u64));
        Ok(Value::Undef)
    }),
    ("set-stack-limit", 1, 1, |s, a, _| {
        // A Lisp call takes a few levels, and so does each level of a proof.
        s.machine.deepest = s.want_index(&a[0])?.saturating_mul(200).min(2_000_000);
        Ok(Value::Undef)
    }),
    ("set-reporting", 1, 2, |s, a, _| {
        let kinds = if a.len() == 2 { vec![severity(s, &a[0])?] } else { SEVERITIES.to_vec() };
        s.reports.hidden.retain(|hidden| !kinds.contains(hidden));
        s.reports.hidden.extend(kinds.into_iter().filter(|_| !a[a.len() - 1].is_truthy()));
        Ok(Value::Undef)
    }),
    // Proofs are always checked, errors always have a trace, and there are no such warnings.
    ("check-proofs", 1, 1, |_, _, _| Ok(Value::Undef)),
    ("set-backtrace", 1, 2, |_, _, _| Ok(Value::Undef)),
    ("warn-unnecessary-parens", 1, 1, |_, _, _| Ok(Value::Undef)),
    ("warn-unused-vars", 1, 1, |_, _, _| Ok(Value::Undef)),
];

fn severity(session: &Session, kind: &Value) -> Outcome<Severity> {
    let index = [atom::ERROR, atom::WARN, atom::INFO].iter().position(|&name| kind.as_atom() == Some(name));
    index.map(|index| SEVERITIES[index]).ok_or_else(|| session.mistyped("'error, 'warn or 'info", kind))
}

fn say(session: &mut Session, severity: Severity, at: Position, text: &Value) -> Outcome<Value> {
    let text = session.want_string(text)?;
    session.reports.say(severity, at, String::from_utf8_lossy(&text));
    session.machine.check_time().map(|()| Value::Undef)
}
