//! Measures tactics on seeded true goals. A file with many is compared with one that only imports the library.

use std::fs;
use std::num::NonZeroUsize;
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use fastrand::Rng;

use crate::build;

#[derive(clap::Args)]
pub struct Args {
    /// The number of goals of each kind
    #[arg(long, value_name = "N", default_value = "50")]
    goals: NonZeroUsize,
    /// The number of timed runs of each file
    #[arg(long, value_name = "N", default_value = "5")]
    runs: NonZeroUsize,
}

type Goal = fn(&mut Rng) -> String;

const KINDS: [(&str, &str, Goal); 13] = [
    ("omega", "a chain of 20 hypotheses with 64-bit bounds", chain),
    ("omega", "20 hypotheses with three variables each, and 64-bit bounds", dense),
    ("omega", "a field of a 64-bit word, by a shift and a mask", field),
    ("tauto", "four pigeons in three holes", pigeons),
    ("ring", "a product of four sums, against another order", product),
    ("norm_num", "a product of 64-bit numbers, modulo a third", modular),
    ("eval", "the eight bytes of a number, there and back", bytes),
    ("bits", "an identity of three words, which holds bit by bit", bitwise),
    ("bits", "a field put into a 64-bit word, and read back", insertion),
    ("bits", "the test for a zero byte in a 64-bit word", zero_byte),
    ("auto", "a store at the end of an array keeps its invariant", array),
    ("auto", "the length of a list that four conditions choose", branches),
    ("auto", "an index into a table with rows of any width", row_major),
];

pub fn run(args: Args) -> Result<()> {
    let (mm0, scratch, count) = (build::toolchain()?, tempfile::tempdir()?, args.goals.get());
    let [source, output, cache] = ["goals.mm1", "goals.mmb", "cache"].map(|name| scratch.path().join(name));
    let measure = |theorems: String| -> Result<[f64; 2]> {
        fs::write(&source, format!("import {:?};\n{theorems}", build::workspace_root().join("proofs/library.mm1")))?;
        let (mut compiler, mut times) = (Command::new(&mm0), Vec::new());
        compiler.args(["compile", "-q", "-s", "-j1"]).args([&source, &output]).env("MM0_CACHE_DIR", &cache);
        for _ in 0..=args.runs.get() {
            let start = Instant::now();
            ensure!(compiler.status().context("cannot run mm0")?.success(), "a goal was not proved");
            times.push(start.elapsed().as_secs_f64() * 1000.0);
        }
        // The first run fills the cache.
        times[1..].sort_by(f64::total_cmp);
        Ok([times[1 + args.runs.get() / 2], fs::metadata(&output)?.len() as f64])
    };
    let (base, mut random) = (measure(String::new())?, Rng::with_seed(1));
    for (tactic, label, goal) in KINDS {
        let theorem = |index| format!("theorem goal{index}: $ {} $ = (by {tactic});\n", goal(&mut random));
        let all = measure((0..count).map(theorem).collect())?;
        let [time, size] = [0, 1].map(|index| (all[index] - base[index]) / count as f64);
        println!("{tactic}, {label}: {time:.1} ms and {:.1} kB for each goal", size / 1000.0);
    }
    Ok(())
}

fn shuffled(random: &mut Rng, mut parts: Vec<String>, separator: &str) -> String {
    random.shuffle(&mut parts);
    parts.join(separator)
}

/// Regions that follow each other. Every hypothesis is needed.
fn chain(random: &mut Rng) -> String {
    let gaps: Vec<_> = (0..19).map(|_| random.u64(..1 << 59)).collect();
    let links = gaps.iter().enumerate().map(|(index, gap)| format!("x{index} + {gap} <= x{}", index + 1));
    let hypotheses = shuffled(random, links.chain(["x19 < 2 ^ 64".into()]).collect(), " -> ");
    format!("{hypotheses} -> x0 + {} < 2 ^ 64", gaps.iter().sum::<u64>())
}

/// They hold at a hidden point, and the goal is the sum of half of them.
fn dense(random: &mut Rng) -> String {
    let (point, mut sum, mut limit): (Vec<_>, _, _) = ((0..10).map(|_| random.u128(..1 << 58)).collect(), [0; 10], 0);
    let mut hypotheses = Vec::new();
    for index in 0..20 {
        let [a, b, c] = [(); 3].map(|()| (random.u128(1..8), random.usize(..10)));
        let bound = (a.0 * point[a.1] + b.0 * point[b.1]).saturating_sub(c.0 * point[c.1]) + random.u128(..1 << 60);
        hypotheses.push(format!("{} * x{} + {} * x{} <= {} * x{} + {bound}", a.0, a.1, b.0, b.1, c.0, c.1));
        if index % 2 == 0 {
            [(a, 1), (b, 1), (c, -1)].iter().for_each(|((factor, own), sign)| sum[*own] += sign * *factor as i64);
            limit += bound;
        }
    }
    let side = |sign: i64| {
        (0..10)
            .filter(|&own| sum[own] * sign > 0)
            .map(|own| format!("{} * x{own} + ", sum[own].abs()))
            .collect::<String>()
    };
    format!("{} -> {}0 <= {}{limit}", shuffled(random, hypotheses, " -> "), side(1), side(-1))
}

fn field(random: &mut Rng) -> String {
    let (start, width) = (random.u32(1..32), random.u32(1..32));
    let mask = (1u64 << width) - 1;
    format!("a < 2 ^ 64 -> (a & {}) >> {start} = a >> {start} & {mask}", mask << start)
}

fn pigeons(random: &mut Rng) -> String {
    let mut facts: Vec<_> = (0..4).map(|bird| format!("p{bird}0 \\/ p{bird}1 \\/ p{bird}2")).collect();
    for (bird, hole) in (0..4).flat_map(|bird| (0..3).map(move |hole| (bird, hole))) {
        facts.extend((0..bird).map(|other| format!("~(p{bird}{hole} /\\ p{other}{hole})")));
    }
    shuffled(random, facts, " -> ") + " -> false"
}

fn product(random: &mut Rng) -> String {
    let sums: Vec<_> = (0..4).map(|_| format!("({} * a + {} * b + c)", random.u8(1..), random.u8(1..))).collect();
    format!("{} = {}", sums.join(" * "), sums.iter().rev().cloned().collect::<Vec<_>>().join(" * "))
}

fn modular(random: &mut Rng) -> String {
    let [a, b, modulus] = [(); 3].map(|()| u128::from(random.u64(1..)));
    format!("{a} * {b} % {modulus} = {}", a * b % modulus)
}

fn bytes(random: &mut Rng) -> String {
    format!("from_bytes (to_bytes 8 {0}) = {0}", random.u64(..))
}

fn bitwise(random: &mut Rng) -> String {
    let shift = random.u32(1..64);
    format!("((a ^^ b) & c) >> {shift} = ((a || b) & c ^^ a & b & c) >> {shift}")
}

fn insertion(random: &mut Rng) -> String {
    let start = random.u32(1..32);
    let mask = (1u64 << random.u32(1..32)) - 1;
    let hole = !(mask << start);
    format!("a < 2 ^ 64 -> b <= {mask} -> (a & {hole} || b << {start}) >> {start} & {mask} = b")
}

fn zero_byte(random: &mut Rng) -> String {
    let bytes = (0..8).map(|index| format!("x >> {} & 255 = 0", 8 * index)).collect();
    let test = "word_sub 64 x 0x0101010101010101 & word_not 64 x & 0x8080808080808080 != 0";
    format!("x < 2 ^ 64 -> ({test} <-> {})", shuffled(random, bytes, " \\/ "))
}

fn array(random: &mut Rng) -> String {
    let size = random.u32(2..64);
    let limit = random.u32(1..);
    format!(
        "A. i (i < n -> F @ (b + {size} * i) < {limit}) -> v < {limit} -> k <= n -> \
        update F (b + {size} * n) v @ ({size} * k + b) < {limit}"
    )
}

fn branches(random: &mut Rng) -> String {
    let part = |index| format!("if (x{index} < {}) (x{index} :: nil) nil", random.u32(..));
    format!("len ({}) <= 4", (0..4).map(part).collect::<Vec<_>>().join(" ++ "))
}

fn row_major(random: &mut Rng) -> String {
    let size = random.u32(2..64);
    format!("i < n -> j < w -> b + {size} * (i * w + j) + {size} <= b + {size} * n * w")
}
