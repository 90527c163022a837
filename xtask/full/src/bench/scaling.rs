//! Measures how the compiler's time grows when its input is ten times as large.

use std::fs;
use std::num::NonZeroUsize;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};

use xtask::build;

#[derive(clap::Args)]
pub struct Args {
    /// The number of timed runs of each input
    #[arg(long, value_name = "N", default_value = "9")]
    runs: NonZeroUsize,
}

/// The texts of `0.mm1`, `1.mm1`, and so on. The last is compiled.
type Files = fn(usize) -> Vec<String>;

/// Each with its smaller size, and its exit code.
const KINDS: [(&str, usize, i32, Files); 7] = [
    ("imports in a chain", 100, 0, chain),
    ("imports in a chain", 1000, 0, chain),
    ("steps that each leave a goal", 2000, 0, |count| focus("", &("'same ".repeat(count) + "'fact"))),
    ("steps that each add a fact", 2000, 0, facts),
    ("steps that each close one of many goals", 2000, 0, goals),
    ("steps that each define a value", 2000, 0, |count| focus("", &(numbered(count, "(def v# (+ # 1)) ") + "'fact"))),
    ("unknown names", 1000, 1, |count| vec![format!("{LOGIC}{}", numbered(count, "theorem t#: $ t $ = 'u#;\n"))]),
];

const LOGIC: &str = "provable sort wff; term t: wff; axiom fact: $ t $;
axiom same (p: wff): $ p $ > $ p $; axiom both (p: wff): $ p $ > $ p $ > $ p $;\n";

pub fn run(args: Args) -> Result<()> {
    let mm0 = build::toolchain()?;
    for (label, size, code, files) in KINDS {
        let [small, large] = [size, 10 * size].map(|size| milliseconds(&mm0, &files(size), code, args.runs.get()));
        let (small, large) = (small?, large?);
        println!("{size} {label}: {small:.1} ms; ten times as many: {large:.1} ms, {:.1} times as long", large / small);
    }
    Ok(())
}

/// The median, with an empty cache.
fn milliseconds(mm0: &Path, files: &[String], code: i32, runs: usize) -> Result<f64> {
    let scratch = tempfile::tempdir()?;
    for (number, text) in files.iter().enumerate() {
        fs::write(scratch.path().join(format!("{number}.mm1")), text)?;
    }
    let mut times = Vec::new();
    for run in 0..runs {
        let mut compiler = Command::new(mm0);
        compiler.arg("compile").arg(format!("{}.mm1", files.len() - 1)).current_dir(&scratch);
        compiler.env("MM0_CACHE_DIR", format!("cache{run}")).stderr(Stdio::null());
        let start = Instant::now();
        let status = compiler.status().context("cannot run mm0")?;
        times.push(start.elapsed().as_secs_f64() * 1000.0);
        ensure!(status.code() == Some(code), "mm0 ended with {status}");
    }
    times.sort_by(f64::total_cmp);
    Ok(times[runs / 2])
}

/// The text for each number from one, which takes the place of `#`. `%` is the number before it.
fn numbered(count: usize, text: &str) -> String {
    (1..=count).map(|number| with_number(text, number)).collect()
}

fn with_number(text: &str, number: usize) -> String {
    text.replace('#', &number.to_string()).replace('%', &(number - 1).to_string())
}

fn chain(count: usize) -> Vec<String> {
    let link = "import \"%.mm1\"; def d#: wff = $ d% $; theorem t#: $ d# $ = '(same t%);";
    let first = format!("{LOGIC}term d0: wff; axiom t0: $ d0 $;");
    [first].into_iter().chain((1..=count).map(|number| with_number(link, number))).collect()
}

fn focus(hypotheses: &str, steps: &str) -> Vec<String> {
    vec![format!("{LOGIC}theorem long {hypotheses}: $ t $ = (focus {steps});")]
}

fn facts(count: usize) -> Vec<String> {
    focus("(h0: $ t $)", &format!("{} 'h{count}", numbered(count, "(have 'h# '(same h%)) ")))
}

fn goals(count: usize) -> Vec<String> {
    focus("", &("'both ".repeat(count) + &"'fact ".repeat(count + 1)))
}
