//! Integers of any size.

use super::{MANY, Table};
use crate::lisp::Value;
use crate::report::{Outcome, fail, limit};
use crate::session::Session;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};
use std::cmp::Ordering;

/// One operation on larger numbers could not be interrupted in time.
const MOST_BITS: u64 = 1 << 22;

pub const TABLE: Table = &[
    ("+", 0, MANY, |s, a, _| fold(s, &a, 0, i64::checked_add, |x, y| Ok(x + y))),
    ("*", 0, MANY, |s, a, _| fold(s, &a, 1, i64::checked_mul, |x, y| within(x.bits() + y.bits()).map(|()| x * y))),
    ("-", 1, MANY, |s, mut a, _| {
        a.splice(..0, (a.len() == 1).then_some(Value::Int(0)));
        fold(s, &a, 0, i64::checked_sub, |x, y| Ok(x - y))
    }),
    ("//", 1, MANY, |s, a, _| {
        fold(
            s,
            &a,
            0,
            |x, y| (y > 0).then(|| x.div_euclid(y)),
            |x, y| Ok(if y.is_zero() { y } else { x.div_floor(&y) }),
        )
    }),
    ("%", 1, MANY, |s, a, _| {
        fold(
            s,
            &a,
            0,
            |x, y| (y > 0).then(|| x.rem_euclid(y)),
            |x, y| Ok(if y.is_zero() { x } else { x.mod_floor(&y) }),
        )
    }),
    ("^", 0, MANY, |s, mut a, _| {
        a.reverse();
        fold(s, &a, 1, |_, _| None, |exponent, base| power(base, &exponent))
    }),
    ("max", 1, MANY, |s, a, _| fold(s, &a, 0, |x, y| Some(x.max(y)), |x, y| Ok(x.max(y)))),
    ("min", 1, MANY, |s, a, _| fold(s, &a, 0, |x, y| Some(x.min(y)), |x, y| Ok(x.min(y)))),
    ("shl", 1, MANY, |s, a, _| fold(s, &a, 0, |_, _| None, shift)),
    ("shr", 1, MANY, |s, a, _| fold(s, &a, 0, |x, y| (0..64).contains(&y).then(|| x >> y), |x, y| shift(x, -y))),
    ("band", 0, MANY, |s, a, _| fold(s, &a, -1, |x, y| Some(x & y), |x, y| Ok(x & y))),
    ("bor", 0, MANY, |s, a, _| fold(s, &a, 0, |x, y| Some(x | y), |x, y| Ok(x | y))),
    ("bxor", 0, MANY, |s, a, _| fold(s, &a, 0, |x, y| Some(x ^ y), |x, y| Ok(x ^ y))),
    ("bnot", 0, MANY, |s, a, _| {
        fold(s, &a, -1, |x, y| Some(x & y), |x, y| Ok(x & y)).and_then(|all| Ok((!integer(s, &all)?).into()))
    }),
    ("<", 1, MANY, |s, a, _| compare(s, &a, Ordering::is_lt)),
    ("<=", 1, MANY, |s, a, _| compare(s, &a, Ordering::is_le)),
    (">", 1, MANY, |s, a, _| compare(s, &a, Ordering::is_gt)),
    (">=", 1, MANY, |s, a, _| compare(s, &a, Ordering::is_ge)),
    ("=", 1, MANY, |s, a, _| compare(s, &a, Ordering::is_eq)),
];

fn integer(session: &Session, value: &Value) -> Outcome<BigInt> {
    value.as_integer().ok_or_else(|| session.mistyped("a number", value))
}

/// `small` is tried first, and may decline.
fn fold(
    session: &Session,
    arguments: &[Value],
    empty: i64,
    small: fn(i64, i64) -> Option<i64>,
    big: fn(BigInt, BigInt) -> Outcome<BigInt>,
) -> Outcome<Value> {
    match arguments {
        [] => Ok(Value::Int(empty)),
        [only] => integer(session, only).map(Value::from),
        [first, rest @ ..] => rest.iter().try_fold(first.resolve(), |result, next| {
            if let (Value::Int(x), Value::Int(y)) = (&result, next.resolve())
                && let Some(result) = small(*x, y)
            {
                return Ok(Value::Int(result));
            }
            session.machine.check_limits()?;
            big(integer(session, &result)?, integer(session, next)?).map(Value::from)
        }),
    }
}

fn compare(session: &Session, arguments: &[Value], holds: fn(Ordering) -> bool) -> Outcome<Value> {
    if let [Value::Int(x), Value::Int(y)] = arguments {
        return Ok(Value::Bool(holds(x.cmp(y))));
    }
    let mut previous = integer(session, &arguments[0])?;
    let mut all_hold = true;
    for value in &arguments[1..] {
        session.machine.check_limits()?;
        let number = integer(session, value)?;
        all_hold &= holds(previous.cmp(&number));
        previous = number;
    }
    Ok(Value::Bool(all_hold))
}

fn within(bits: u64) -> Outcome {
    if bits > MOST_BITS { Err(limit(0, format!("the result would have more than {MOST_BITS} bits"))) } else { Ok(()) }
}

fn power(base: BigInt, exponent: &BigInt) -> Outcome<BigInt> {
    if exponent.is_negative() {
        return fail(0, "the exponent is negative");
    }
    // For 0, 1 and -1 only the parity of a large exponent matters.
    let exponent = exponent.to_u32().unwrap_or(u32::MAX - u32::from(exponent.is_even()));
    within(base.bits().saturating_sub(1).saturating_mul(exponent.into())).map(|()| base.pow(exponent))
}

fn shift(number: BigInt, left: BigInt) -> Outcome<BigInt> {
    let distance = left.abs().to_u64().unwrap_or(u64::MAX).min(2 * MOST_BITS);
    if left.is_negative() {
        Ok(number >> distance)
    } else {
        within(number.bits() + distance).map(|()| number << distance)
    }
}
