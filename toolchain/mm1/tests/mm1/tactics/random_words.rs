//! Seeded goals for `bits` and `auto`, against trying all values.

use super::random::{Table, assert_decides, combine, formula};
use fastrand::Rng;

const REFUTED: &str = "this does not follow";

fn constant(value: u64, rows: usize) -> Table<u64> {
    (value.to_string(), vec![value; rows])
}

fn comparison(random: &mut Rng, left: &Table<u64>, right: &Table<u64>) -> Table<bool> {
    match random.u8(..4) {
        0 => combine(left, "=", right, |a, b| a == b),
        1 => combine(left, "!=", right, |a, b| a != b),
        2 => combine(left, "<", right, |a, b| a < b),
        _ => combine(left, "<=", right, |a, b| a <= b),
    }
}

fn choice(condition: &Table<bool>, left: &Table<u64>, right: &Table<u64>) -> Table<u64> {
    let values = (0..left.1.len()).map(|row| if condition.1[row] { left.1[row] } else { right.1[row] });
    (format!("(if {} {} {})", condition.0, left.0, right.0), values.collect())
}

/// Half of the goals are true, and none of those by its premise or its conclusion alone.
fn implication(random: &mut Rng, bounds: &str, atom: &mut dyn FnMut(&mut Rng) -> Table<bool>) -> (String, bool) {
    let wanted = random.bool();
    loop {
        let [first, second, last] = [0, 0, 1].map(|depth| formula(random, depth, atom));
        let premise = combine(&first, "/\\", &second, |a, b| a && b);
        let (text, values) = combine(&premise, "->", &last, |a, b| !a || b);
        if premise.1.contains(&true) && last.1.contains(&false) && values.contains(&false) != wanted {
            return (format!("{bounds} -> {text}"), wanted);
        }
    }
}

const WORD_ROWS: usize = 1 << 12;

/// Over all values of two words of five bits, and a shift of two.
fn word(random: &mut Rng, depth: u32) -> Table<u64> {
    let variable = |name: &str, shift: u32, mask: u64| {
        (name.into(), (0..WORD_ROWS as u64).map(|row| row >> shift & mask).collect())
    };
    if depth == 0 {
        return match random.u8(..5) {
            0 | 1 => variable("x", 0, 31),
            2 | 3 => variable("y", 5, 31),
            _ => constant(random.u64(..70), WORD_ROWS),
        };
    }
    let [left, right] = [(); 2].map(|()| word(random, depth - 1));
    let count = if random.bool() { variable("s", 10, 3) } else { constant(random.u64(..5), WORD_ROWS) };
    let power = combine(&constant(2, WORD_ROWS), "^", &count, |_, count| 1 << count);
    match random.u8(..12) {
        0 => combine(&left, "&", &right, |a, b| a & b),
        1 => combine(&left, "||", &right, |a, b| a | b),
        2 => combine(&left, "^^", &right, |a, b| a ^ b),
        3 => combine(&left, "+", &right, |a, b| a + b),
        4 => combine(&left, "-", &right, u64::saturating_sub),
        5 => combine(&left, "<<", &count, |a, b| a << b),
        6 => combine(&left, ">>", &count, |a, b| a >> b),
        7 => combine(&left, "/", &power, |a, b| a / b),
        8 => combine(&left, "%", &power, |a, b| a % b),
        9 => combine(&left, "*", &count, |a, b| a * b),
        10 => choice(&comparison(random, &left, &right), &left, &count),
        _ => left,
    }
}

#[test]
fn bits_agrees_with_trying_all_values() {
    assert_decides("bits", REFUTED, |random| {
        implication(random, "x < 32 -> y < 2 ^ 5 -> s <= 3", &mut |random| {
            let [left, right] = [2, 1].map(|depth| word(random, depth));
            match random.u8(..6) {
                0 => (format!("(bit {} 2)", left.0), left.1.iter().map(|value| value & 4 != 0).collect()),
                _ => comparison(random, &left, &right),
            }
        })
    });
}

const ARRAY_ROWS: usize = 9 * 81;

/// Over all values below 3 of `x` and `y`, and of `F` at the four numbers from `b` on.
fn element(random: &mut Rng, depth: u32) -> Table<u64> {
    let digit = |row: usize, place: u64| row as u64 / 3u64.pow(place as u32) % 3;
    let small = |random: &mut Rng| match random.u64(..3) {
        2 => constant(random.u64(..3), ARRAY_ROWS),
        place => (["x", "y"][place as usize].into(), (0..ARRAY_ROWS).map(|row| digit(row, place)).collect()),
    };
    if depth == 0 {
        return small(random);
    }
    let [left, right] = [(); 2].map(|()| element(random, depth - 1));
    let [index, other] = [(); 2].map(|()| small(random));
    let read = |step: u64| (0..ARRAY_ROWS).map(|row| digit(row, 2 + index.1[row] + step)).collect::<Vec<_>>();
    let is_same = combine(&index, "=", &other, |a, b| a == b);
    match random.u8(..7) {
        0 => combine(&left, "+", &right, |a, b| a + b),
        1 => combine(&left, "*", &index, |a, b| a * b),
        2 => (format!("(F @ (b + {}))", index.0), read(0)),
        3 => (format!("(F @ ({} + 1 + b))", index.0), read(1)),
        4 => {
            let text = format!("(update F (b + {}) {} @ (b + {}))", other.0, left.0, index.0);
            (text, choice(&is_same, &left, &(String::new(), read(0))).1)
        }
        5 => {
            let text = format!("(nth (if {} ({} :: l) ({} :: nil)) 0)", is_same.0, left.0, right.0);
            (text, choice(&is_same, &left, &right).1)
        }
        _ => choice(&comparison(random, &index, &right), &left, &other),
    }
}

#[test]
fn auto_agrees_with_trying_all_values() {
    assert_decides("auto", &format!("{REFUTED}|no proof was found"), |random| {
        implication(random, "x < 3 -> y < 3 -> A. i (i < 4 -> F @ (b + i) < 3)", &mut |random| {
            let [left, right] = [2, 1].map(|depth| element(random, depth));
            comparison(random, &left, &right)
        })
    });
}
