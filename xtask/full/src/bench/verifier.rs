//! Measures whole runs of programs, taking turns so that drift in the machine hits all alike.

use std::ffi::{OsStr, OsString};
use std::io;
use std::num::NonZeroUsize;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use nix::sched::{CpuSet, sched_getaffinity, sched_setaffinity};
use nix::unistd::Pid;

use xtask::build;
use xtask::pair::Pair;

const WARM_UP_RUNS: usize = 2;

type Prepare<'a> = &'a dyn Fn(&mut Command) -> Result<()>;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    pair: Pair,
    /// A verifier to compare with, run as `PATH FOO.mmb < FOO.mm0`
    #[arg(long, value_name = "PATH")]
    peer: Option<PathBuf>,
    /// The number of timed runs of each side
    #[arg(long, value_name = "N", default_value = "15")]
    runs: NonZeroUsize,
    /// Measure `PROG ARGS FOO.mmb < FOO.mm0` in place of our verifier
    #[arg(long, value_name = "PROG ARGS")]
    command: Option<String>,
    /// The number of cores that both sides are pinned to
    #[arg(long, value_name = "N", default_value = "1")]
    cores: NonZeroUsize,
}

pub struct Side {
    label: &'static str,
    program: OsString,
    arguments: Vec<OsString>,
}

#[derive(Debug)]
struct Sample {
    milliseconds: f64,
    peak_kib: i64,
}

#[derive(Debug, PartialEq)]
struct Summary {
    median_milliseconds: f64,
    minimum_milliseconds: f64,
    peak_mib: f64,
}

pub fn run(args: Args) -> Result<()> {
    let ours = match &args.command {
        Some(line) => Side::parse("ours", line)?,
        None => Side::new("ours", build::default_verifier()?, &[]),
    };
    let peer = args.peer.map(|path| Side::new("peer", path, &[]));
    let sides: Vec<_> = [ours].into_iter().chain(peer).collect();
    print!("{}: ", args.pair.proof.display());
    compare(&sides, args.runs, args.cores, &|command| args.pair.give_to(command).map(drop))
}

/// Prints the figures of each side, and the ratios of the first to each other. `prepare` completes each command.
pub fn compare(sides: &[Side], runs: NonZeroUsize, cores: NonZeroUsize, prepare: Prepare) -> Result<()> {
    let (cores, mut samples) = (pin(cores.get())?, sides.iter().map(|_| Vec::new()).collect::<Vec<_>>());
    for run in 0..runs.get().saturating_add(WARM_UP_RUNS) {
        for (side, samples) in sides.iter().zip(&mut samples) {
            let sample = side.measure(prepare)?;
            samples.extend((run >= WARM_UP_RUNS).then_some(sample));
        }
    }

    println!("{runs} runs each, on cores {cores:?}");
    let summaries: Vec<_> = samples.iter_mut().map(|samples| summarize(samples)).collect();
    for (side, summary) in sides.iter().zip(&summaries) {
        println!(
            "{}: median {:.2} ms, minimum {:.2} ms, peak memory {:.1} MiB",
            side.label, summary.median_milliseconds, summary.minimum_milliseconds, summary.peak_mib
        );
    }
    for (side, other) in sides.iter().zip(&summaries).skip(1) {
        println!(
            "{} against {}: {:.2} times as fast by median, {:.2} by minimum, with {:.2} times the memory",
            sides[0].label,
            side.label,
            other.median_milliseconds / summaries[0].median_milliseconds,
            other.minimum_milliseconds / summaries[0].minimum_milliseconds,
            summaries[0].peak_mib / other.peak_mib
        );
    }
    Ok(())
}

/// Confines this process, and so its children, to the last cores, as interrupts favour the first.
fn pin(count: usize) -> Result<Vec<usize>> {
    let this_process = Pid::from_raw(0);
    let allowed = sched_getaffinity(this_process)?;
    let mut cores: Vec<_> = (0..CpuSet::count()).filter(|&core| allowed.is_set(core) == Ok(true)).collect();
    ensure!(count <= cores.len(), "{count} cores were asked for, but there are {}", cores.len());
    let cores = cores.split_off(cores.len() - count);
    let mut chosen = CpuSet::new();
    cores.iter().try_for_each(|&core| chosen.set(core))?;
    sched_setaffinity(this_process, &chosen).context("cannot pin to the cores")?;
    Ok(cores)
}

impl Side {
    pub fn new(label: &'static str, program: impl Into<OsString>, arguments: &[&OsStr]) -> Self {
        Self { label, program: program.into(), arguments: arguments.iter().map(Into::into).collect() }
    }

    fn parse(label: &'static str, line: &str) -> Result<Self> {
        let mut words = shlex::split(line).context("--command has an unclosed quote")?.into_iter();
        let program = words.next().context("--command is empty")?;
        Ok(Self { label, program: program.into(), arguments: words.map(Into::into).collect() })
    }

    fn measure(&self, prepare: Prepare) -> Result<Sample> {
        let name = self.program.display();
        let mut command = Command::new(&self.program);
        prepare(command.args(&self.arguments).stdout(Stdio::null()))?;
        // A child's peak counts the address space it had before `exec`. Under `posix_spawn` that
        // is ours, with our own peak. A hook forces `fork`, which brings only our live heap.
        // SAFETY: the hook does nothing.
        unsafe { command.pre_exec(|| Ok(())) };

        let start = Instant::now();
        let child = command.spawn().with_context(|| format!("cannot run {name}"))?;
        let (status, usage) = wait_with_usage(child)?;
        let milliseconds = start.elapsed().as_secs_f64() * 1000.0;
        ensure!(status.success(), "{name} did not accept its input ({status})");
        Ok(Sample { milliseconds, peak_kib: usage.ru_maxrss })
    }
}

fn wait_with_usage(child: Child) -> io::Result<(ExitStatus, libc::rusage)> {
    let mut status = 0;
    // SAFETY: `rusage` is all integers, so zeroes are a valid value.
    let mut usage = unsafe { std::mem::zeroed() };
    // SAFETY: both pointers are to live locals of the right types.
    if unsafe { libc::wait4(child.id().cast_signed(), &mut status, 0, &mut usage) } < 0 {
        return Err(io::Error::last_os_error());
    }
    Ok((ExitStatus::from_raw(status), usage))
}

fn summarize(samples: &mut [Sample]) -> Summary {
    samples.sort_by(|left, right| left.milliseconds.total_cmp(&right.milliseconds));
    let (below, above) = (&samples[(samples.len() - 1) / 2], &samples[samples.len() / 2]);
    Summary {
        median_milliseconds: below.milliseconds.midpoint(above.milliseconds),
        minimum_milliseconds: samples[0].milliseconds,
        peak_mib: samples.iter().map(|sample| sample.peak_kib).fold(0, i64::max) as f64 / 1024.0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn measure(line: &str) -> Result<Sample> {
        Side::parse("test", line)?.measure(&|_| Ok(()))
    }

    #[test]
    fn peak_memory_is_the_childs_own() {
        drop(std::hint::black_box(vec![1u8; 64 << 20]));
        assert!(measure("true").unwrap().peak_kib < 32 << 10);
        let hungry = measure("sh -c 'exec dd if=/dev/zero bs=40M count=1 status=none'").unwrap();
        assert!(hungry.peak_kib > 40 << 10);
    }

    #[test]
    fn a_refusal_is_not_timed() {
        let error = measure("false").unwrap_err();
        assert_eq!(error.to_string(), "false did not accept its input (exit status: 1)");
    }

    #[test]
    fn summary_of_unsorted_samples() {
        let mut samples = [(9.0, 1024), (1.0, 3072), (4.0, 2048), (2.0, 1024)]
            .map(|(milliseconds, peak_kib)| Sample { milliseconds, peak_kib });
        let expected = Summary { median_milliseconds: 3.0, minimum_milliseconds: 1.0, peak_mib: 3.0 };
        assert_eq!(summarize(&mut samples), expected);
    }
}
