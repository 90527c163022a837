//! Seeded goals, whose truth is worked out apart from the tactics. `MM0_SEEDS` widens the run.

use super::{assert_passes, check_over_library};
use fastrand::Rng;
use num_bigint::BigUint;
use num_integer::Integer;

/// True goals are proved, and each false one gets one error, with one of the messages between the bars.
pub fn assert_decides(tactic: &str, refusal: &str, mut goal: impl FnMut(&mut Rng) -> (String, bool)) {
    let seeds = std::env::var("MM0_SEEDS").map_or(150, |count| count.parse().unwrap());
    let goals: Vec<_> = (0..seeds).map(|seed| goal(&mut Rng::with_seed(seed))).collect();
    let [falsehoods, truths] = [false, true].map(|wanted| {
        let chosen = goals.iter().enumerate().filter(|(_, goal)| goal.1 == wanted);
        chosen.map(|(seed, goal)| format!("theorem seed{seed}: $ {} $ = (by {tactic});\n", goal.0)).collect::<Vec<_>>()
    });
    assert!(truths.len().min(falsehoods.len()) > goals.len() / 10, "{} of {seeds} are true", truths.len());
    assert_passes(&truths.concat());
    let messages = check_over_library(&falsehoods.concat());
    for (index, theorem) in falsehoods.iter().enumerate() {
        let own =
            messages.iter().map(|own| &own.diagnostic).filter(|own| own.place.as_ref().unwrap().line == index + 1);
        let own: Vec<_> = own.map(|own| &own.message).collect();
        assert!(matches!(own[..], [only] if refusal.split('|').any(|allowed| allowed == only)), "{theorem}: {own:?}");
    }
}

/// A text, with its value at each of some points.
pub type Table<T> = (String, Vec<T>);

pub fn combine<T: Copy, U>(left: &Table<T>, operator: &str, right: &Table<T>, value: impl Fn(T, T) -> U) -> Table<U> {
    (format!("({} {operator} {})", left.0, right.0), left.1.iter().zip(&right.1).map(|(&a, &b)| value(a, b)).collect())
}

pub fn formula(random: &mut Rng, depth: u32, atom: &mut dyn FnMut(&mut Rng) -> Table<bool>) -> Table<bool> {
    if depth == 0 || random.u8(..6) == 0 {
        return atom(random);
    }
    let [left, right] = [(); 2].map(|()| formula(random, depth - 1, atom));
    match random.u8(..7) {
        0 => (format!("(~{})", left.0), left.1.iter().map(|value| !value).collect()),
        1 => combine(&left, "/\\", &right, |a, b| a && b),
        2 => combine(&left, "<->", &right, |a, b| a == b),
        3 | 4 => combine(&left, "\\/", &right, |a, b| a || b),
        _ => combine(&left, "->", &right, |a, b| !a || b),
    }
}

#[test]
fn tauto_agrees_with_truth_tables() {
    assert_decides("tauto", "this does not follow", |random| {
        let letter = &mut |random: &mut Rng| {
            let index = random.u8(..4);
            (format!("p{index}"), (0..16).map(|row| row >> index & 1 == 1).collect())
        };
        let [first, second, last] = [4, 4, 3].map(|depth| formula(random, depth, letter));
        let (text, values) = combine(&combine(&first, "/\\", &second, |a, b| a && b), "->", &last, |a, b| !a || b);
        (text, !values.contains(&false))
    });
}

/// Over all values below 8 of three variables.
fn linear(random: &mut Rng, depth: u32) -> Table<u64> {
    let constant = |value: u64| (value.to_string(), vec![value; 512]);
    if depth == 0 {
        let index = random.u64(..4);
        return if index == 3 {
            constant(random.u64(..12))
        } else {
            (format!("x{index}"), (0..512).map(|row| row >> (3 * index) & 7).collect())
        };
    }
    let ([left, right], small) = ([(); 2].map(|()| linear(random, depth - 1)), constant(random.u64(1..7)));
    match random.u8(..10) {
        0 | 1 => combine(&left, "+", &right, |a, b| a + b),
        2 => combine(&left, "-", &right, u64::saturating_sub),
        3 => combine(&small, "*", &left, |a, b| a * b),
        4 => combine(&left, "/", &small, |a, b| a / b),
        5 => combine(&left, "%", &small, |a, b| a % b),
        6 => combine(&left, "&", &small, |a, b| a & b),
        7 => combine(&left, ">>", &constant(random.u64(..3)), |a, b| a >> b),
        _ => left,
    }
}

#[test]
fn omega_agrees_with_trying_all_values() {
    assert_decides("omega", "this does not follow", |random| {
        let comparison = &mut |random: &mut Rng| {
            let [left, right] = [2, 1].map(|depth| linear(random, depth));
            match random.u8(..4) {
                0 => combine(&left, "=", &right, |a, b| a == b),
                1 => combine(&left, "!=", &right, |a, b| a != b),
                2 => combine(&left, "<", &right, |a, b| a < b),
                _ => combine(&left, "<=", &right, |a, b| a <= b),
            }
        };
        let [first, second, last] = [0, 1, 1].map(|depth| formula(random, depth, comparison));
        let (text, values) = combine(&combine(&first, "/\\", &second, |a, b| a && b), "->", &last, |a, b| !a || b);
        (format!("x0 < 8 -> x1 < 8 -> x2 < 8 -> {text}"), !values.contains(&false))
    });
}

#[test]
fn omega_finds_the_exact_bound_of_a_word() {
    assert_decides("omega", "this does not follow", |random| {
        let [limit, offset] = [(); 2].map(|()| u128::from(random.u64(1 << 40..)));
        let (factor, divisor, is_true) = (random.u128(1..1000), random.u128(1..1 << 32), random.bool());
        let most = (factor * limit + offset) / divisor;
        (
            format!("a <= {limit} -> b = {factor} * a + {offset} -> b / {divisor} < {}", most + u128::from(is_true)),
            is_true,
        )
    });
}

#[test]
fn omega_decides_dense_systems() {
    assert_decides("omega", "this does not follow", |random| {
        // The hypotheses hold at a point. The goal is the sum of some, or says that the point is not there.
        let (point, is_true): (Vec<_>, _) = ((0..8).map(|_| random.u64(..1 << 50)).collect(), random.bool());
        let hypothesis = |_| {
            let [a, b, c] = [(); 3].map(|()| (random.u64(1..6), random.usize(..8)));
            let slack =
                (a.0 * point[a.1] + b.0 * point[b.1]).saturating_sub(c.0 * point[c.1]) + random.u64(100..1 << 52);
            [format!("{} * x{} + {} * x{}", a.0, a.1, b.0, b.1), format!("{} * x{} + {slack}", c.0, c.1)]
        };
        let hypotheses: Vec<_> = (0..16).map(hypothesis).collect();
        let [left, right] =
            [0, 1].map(|side| hypotheses[..5].iter().map(|own| &*own[side]).collect::<Vec<_>>().join(" + "));
        let goal = if is_true { format!("{left} <= {right}") } else { format!("{right} < {left}") };
        (hypotheses.iter().map(|[left, right]| format!("{left} <= {right} -> ")).collect::<String>() + &goal, is_true)
    });
}

/// Two ways to write one polynomial.
fn polynomial(random: &mut Rng, depth: u32) -> [String; 2] {
    if depth == 0 {
        let leaf = if random.bool() { format!("x{}", random.u8(..3)) } else { random.u16(..300).to_string() };
        return [leaf.clone(), leaf];
    }
    let [[a, x], [b, y], [c, z]] = [(); 3].map(|()| {
        let depth = random.u32(..depth);
        polynomial(random, depth)
    });
    match random.u8(..5) {
        0 => [format!("({a} + {b} + {c})"), format!("({y} + ({z} + {x}))")],
        1 => [format!("({a} * {b})"), format!("({y} * {x})")],
        2 => [format!("({a} * ({b} + {c}))"), format!("({x} * {z} + {y} * {x})")],
        3 => [format!("({a} ^ 2)"), format!("({x} * {a})")],
        _ => [format!("(suc {a})"), format!("(1 + {x})")],
    }
}

#[test]
fn ring_tells_polynomials_apart() {
    assert_decides("ring", "the two sides are different polynomials", |random| {
        let ([left, right], is_true) = (polynomial(random, 3), random.bool());
        let extra = if is_true { "0" } else { ["1", "x0", "x1 * x2"][random.usize(..3)] };
        (format!("{left} = {right} + {extra}"), is_true)
    });
}

fn sum_of_numerals(random: &mut Rng, depth: u32) -> (String, BigUint) {
    if depth == 0 {
        let value = BigUint::from(random.u128(..) >> random.u32(..128));
        return (value.to_string(), value);
    }
    let [(left, a), (right, b)] = [(); 2].map(|()| sum_of_numerals(random, depth - 1));
    let (operator, value) = match random.u8(..6) {
        0 => ("+", a + b),
        1 => ("-", if a < b { BigUint::ZERO } else { a - b }),
        2 => ("*", a * b),
        3 => ("/", if b == BigUint::ZERO { b } else { a / b }),
        4 => ("%", if b == BigUint::ZERO { a } else { a % b }),
        _ => return (format!("({left} ^ 2)"), a.pow(2)),
    };
    (format!("({left} {operator} {right})"), value)
}

#[test]
fn norm_num_agrees_with_big_integers() {
    assert_decides("norm_num", "this is false", |random| {
        let (text, value) = sum_of_numerals(random, 2);
        let (other, relation) = (&value + random.u8(..2), random.usize(..4));
        let is_true = [value == other, value != other, value < other, other <= value][relation];
        (
            [
                format!("{text} = {other}"),
                format!("{text} != {other}"),
                format!("{text} < {other}"),
                format!("{other} <= {text}"),
            ][relation]
                .clone(),
            is_true,
        )
    });
}

#[test]
fn eval_agrees_with_rust() {
    assert_decides("eval", "this is false", |random| {
        let ([a, b], small) = ([(); 2].map(|()| u64::from(random.u32(..))), random.u64(..16));
        let items: Vec<_> = (0..random.u8(..8)).map(|_| random.u64(..5)).collect();
        let list = items.iter().map(|item| format!("{item} :: ")).collect::<String>() + "nil";
        let (text, value) = match random.u8(..11) {
            0 => (format!("gcd {a} {b}"), a.gcd(&b)),
            1 => (format!("factorial {small}"), (1..=small).product()),
            2 => (format!("{a} & {b}"), a & b),
            3 => (format!("{a} || {b} << {small}"), a | b << small),
            4 => (format!("{a} ^^ {b}"), a ^ b),
            5 => (format!("size {a}"), a.count_ones().into()),
            6 => (format!("from_bytes (reverse (to_bytes 8 {a}))"), a.swap_bytes()),
            7 => (format!("decimal 0 ,(text \"{a}\")"), a),
            8 => (format!("count 2 ({list})"), items.iter().filter(|&&item| item == 2).count() as u64),
            9 => (format!("nth (map (fun x => x * x) ({list})) 3"), items.get(3).map_or(0, |item| item * item)),
            _ => (format!("set_of ({list})"), items.iter().fold(0, |set, item| set | 1 << item)),
        };
        let is_true = random.bool();
        (format!("{text} = {}", value + u64::from(!is_true)), is_true)
    });
}
