//! Calls, messages, positions and settings.

use super::{MANY, Table};
use crate::lisp::{Procedure, Value, atom};
use crate::report::{Outcome, Position, Severity, Tally, fail, fault};
use crate::session::Session;
use std::time::Duration;

const SEVERITIES: [Severity; 3] = [Severity::Error, Severity::Warning, Severity::Info];

pub const TABLE: Table = &[
    ("apply", 2, MANY, |s, mut a, at| {
        let (function, last) = (a.remove(0), a.pop().unwrap_or_default());
        a.extend(s.want_list(&last)?);
        s.call(at, function, a)
    }),
    // The call is made at once, which is one of the orders that threads would allow.
    ("async", 1, MANY, |s, mut a, at| {
        s.call(at, a.remove(0), a).map(|result| Value::procedure(Procedure::Constant(result)))
    }),
    ("display", 1, 1, |s, a, at| say(s, Severity::Info, at, &a[0])),
    ("print", 1, 1, |s, a, at| say(s, Severity::Info, at, &Value::string(s.show(&a[0])))),
    ("error", 1, 1, |s, a, at| fail(at, String::from_utf8_lossy(&s.want_string(&a[0])?))),
    ("report-at", 3, 3, |s, a, at| {
        // The documented order is position, kind; real files have kind, position.
        let (kind, place) = if severity(s, &a[0]).is_ok() { (&a[0], &a[1]) } else { (&a[1], &a[0]) };
        let (text, at) = (s.want_string(&a[2])?, Some(place.position()).filter(|&own| own != 0).unwrap_or(at));
        let calls = s.machine.calls.iter().rev().flatten().filter(|_| matches!(place, Value::Bool(true)));
        let report = calls.take(16).fold(fault(at, String::from_utf8_lossy(&text)), |report, &at| report.leaving(at));
        s.reports.add(severity(s, kind)?, report);
        s.machine.check_limits().map(|()| Value::Undef)
    }),
    ("copy-span", 2, 2, |_, a, _| Ok(a[1].moved_to(a[0].position()))),
    ("stack-span", 1, 1, |s, a, _| {
        let mut calls: Vec<_> =
            s.machine.calls.iter().rev().take(1000).flat_map(|&[first, last]| [last, first]).collect();
        calls.dedup();
        Ok(Value::Atom(atom::BLANK, calls.get(s.want_index(&a[0])?).or(calls.last()).copied().unwrap_or(0)))
    }),
    ("set-timeout", 1, 1, |s, a, _| {
        s.machine.switches.timeout =
            Some(s.want_index(&a[0])?).filter(|&time| time != 0).map(|time| Duration::from_millis(time as u64));
        Ok(Value::Undef)
    }),
    ("set-memory-limit", 1, 1, |s, a, _| {
        let bytes = isize::try_from(s.want_index(&a[0])?.saturating_mul(1 << 20));
        s.machine.switches.most_bytes = bytes.ok().filter(|&bytes| bytes != 0).unwrap_or(isize::MAX);
        Ok(Value::Undef)
    }),
    ("set-stack-limit", 1, 1, |s, a, _| {
        // A Lisp call takes a few levels, and so does each level of a proof.
        s.machine.switches.deepest = s.want_index(&a[0])?.saturating_mul(200).min(2_000_000);
        Ok(Value::Undef)
    }),
    ("set-reporting", 1, 2, |s, a, _| turn_off(s, &a, |tally| &mut tally.is_hidden)),
    ("set-backtrace", 1, 2, |s, a, _| turn_off(s, &a, |tally| &mut tally.is_untraced)),
    ("check-proofs", 1, 1, |s, a, _| switch(&mut s.machine.switches.checks_proofs, &a[0])),
    ("warn-unnecessary-parens", 1, 1, |s, a, _| switch(&mut s.machine.switches.warns_of_parentheses, &a[0])),
    ("warn-unused-vars", 1, 1, |s, a, _| switch(&mut s.machine.switches.warns_of_unused, &a[0])),
];

fn switch(switch: &mut bool, setting: &Value) -> Outcome<Value> {
    *switch = setting.is_truthy();
    Ok(Value::Undef)
}

/// `arguments` is perhaps a severity, and then whether the thing is wanted.
fn turn_off(session: &mut Session, arguments: &[Value], flags: fn(&mut Tally) -> &mut [bool; 3]) -> Outcome<Value> {
    let kinds = if arguments.len() == 2 { vec![severity(session, &arguments[0])?] } else { SEVERITIES.to_vec() };
    for kind in kinds {
        flags(&mut session.reports.tally)[kind as usize] = !arguments[arguments.len() - 1].is_truthy();
    }
    Ok(Value::Undef)
}

fn severity(session: &Session, kind: &Value) -> Outcome<Severity> {
    let index = [atom::ERROR, atom::WARN, atom::INFO].iter().position(|&name| kind.as_atom() == Some(name));
    index.map(|index| SEVERITIES[index]).ok_or_else(|| session.mistyped("'error, 'warn or 'info", kind))
}

fn say(session: &mut Session, severity: Severity, at: Position, text: &Value) -> Outcome<Value> {
    let text = session.want_string(text)?;
    session.reports.say(severity, at, String::from_utf8_lossy(&text));
    session.machine.check_limits().map(|()| Value::Undef)
}
