//! Measures tactics on seeded true goals. A file with many is compared with one that only imports the library.

use std::fs;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use tempfile::TempDir;

use xtask::build;

#[derive(clap::Args)]
pub struct Args {
    /// The number of goals of each kind
    #[arg(long, value_name = "N", default_value = "50")]
    goals: NonZeroUsize,
    /// The number of timed runs of each file
    #[arg(long, value_name = "N", default_value = "5")]
    runs: NonZeroUsize,
    /// Another build of mm0 to compare with, and its library.mm1
    #[arg(long, num_args = 2, value_names = ["MM0", "LIBRARY"])]
    peer: Vec<PathBuf>,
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

/// A compiler, with its library.
struct Prover {
    mm0: PathBuf,
    library: PathBuf,
    scratch: TempDir,
}

impl Prover {
    fn new(mm0: &Path, library: &Path) -> Result<Self> {
        let library = library.canonicalize().with_context(|| format!("cannot open {}", library.display()))?;
        Ok(Self { mm0: mm0.into(), library, scratch: tempfile::tempdir()? })
    }

    /// The milliseconds and the bytes, if all are proved.
    fn compile(&self, theorems: &str) -> Result<Option<[f64; 2]>> {
        let [source, output, cache] = ["goals.mm1", "goals.mmb", "cache"].map(|name| self.scratch.path().join(name));
        fs::write(&source, format!("import {:?};\n{theorems}", self.library))?;
        let mut compiler = Command::new(&self.mm0);
        compiler.args(["compile", "-q", "-s", "-j1"]).args([&source, &output]).env("MM0_CACHE_DIR", &cache);
        let start = Instant::now();
        let status = compiler.output().with_context(|| format!("cannot run {}", self.mm0.display()))?.status;
        let time = start.elapsed().as_secs_f64() * 1000.0;
        Ok(if status.success() { Some([time, fs::metadata(&output)?.len() as f64]) } else { None })
    }
}

/// The medians for each prover that proves them all. The provers take turns.
fn measure(provers: &[Prover], theorems: &str, runs: usize) -> Result<Vec<[f64; 2]>> {
    // The first run fills the cache.
    let mut able = Vec::new();
    for prover in provers {
        able.extend(prover.compile(theorems)?.map(|_| (prover, Vec::new())));
        ensure!(!able.is_empty(), "a goal was not proved");
    }
    for _ in 0..runs {
        for (prover, results) in &mut able {
            results.push(prover.compile(theorems)?.context("a goal was not proved")?);
        }
    }
    let median = |(_, mut results): (_, Vec<[f64; 2]>)| {
        *results.select_nth_unstable_by(runs / 2, |a, b| a[0].total_cmp(&b[0])).1
    };
    Ok(able.into_iter().map(median).collect())
}

pub fn run(args: Args) -> Result<()> {
    let mut provers = vec![Prover::new(&build::toolchain()?, &build::workspace_root().join("proofs/library.mm1"))?];
    if let [mm0, library] = &args.peer[..] {
        provers.push(Prover::new(mm0, library)?);
    }
    let count = args.goals.get();
    let bases = measure(&provers, "", args.runs.get())?;
    let mut random = Rng::with_seed(1);
    for (tactic, label, goal) in KINDS {
        let theorem = |index| format!("theorem goal{index}: $ {} $ = (by {tactic});\n", goal(&mut random));
        let totals = measure(&provers, &(0..count).map(theorem).collect::<String>(), args.runs.get())?;
        let each = |place: usize| [0, 1].map(|index| (totals[place][index] - bases[place][index]) / count as f64);
        let [time, size] = each(0);
        let ratio =
            if totals.len() > 1 { format!(", {:.2} times the peer's time", time / each(1)[0]) } else { String::new() };
        println!("{tactic}, {label}: {time:.1} ms and {:.1} kB for each goal{ratio}", size / 1000.0);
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
