//! Runs the kernel's three steps on several threads, with the verdict that one thread would reach.

use super::Options;
use super::arena::{Full, Kernel, Small, Verdict};
use super::pages::Pages;
use crate::mmb::format::Mmb;
use crate::{Result, Status};
use mm0_verifier::{Error, Failure};
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};

/// Threads take this many statements at a time.
const BATCH: usize = 64;
/// The proof file is released in pieces of this size.
const STRETCH: usize = 2 << 20;
/// So much of the spec is mapped ahead. More would add to the peak of memory, as no proof has been released yet.
const PREPARED_TEXT: usize = 8 << 20;
const PAGE: usize = 4096;
/// Larger files go to the full kernel first.
const SMALL_FILES: usize = 4 << 20;

/// What a valid file declares.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Counts {
    pub sorts: usize,
    pub terms: usize,
    pub theorems: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Refusal {
    pub failure: Failure,
    /// The position of the statement in the proof file. It is their number if the failure is at the end.
    pub statement: usize,
}

/// The failures found so far. The earliest counts, and a use of Sorry only if there is no other.
struct Findings {
    all: Mutex<Vec<Refusal>>,
    /// No later statement needs checking.
    last_needed: AtomicUsize,
}

impl Findings {
    fn note(&self, statement: usize, verdict: Verdict) {
        let Err(failure) = verdict else { return };
        if failure.error != Error::Sorry {
            self.last_needed.fetch_min(statement, Relaxed);
        }
        self.all.lock().expect("no thread panics").push(Refusal { failure, statement });
    }

    fn is_needed(&self, statement: usize) -> bool {
        statement <= self.last_needed.load(Relaxed)
    }
}

#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub proof: &'a [u8],
    /// The positions of the statements whose proofs are skipped, in order.
    pub unchecked: &'a [usize],
    /// The spec, if there is one.
    pub text: Option<&'a [u8]>,
    /// It is told of parts of the proof file that have been checked.
    pub release: &'a (dyn Fn(Range<usize>) + Sync),
    pub options: Options<'a>,
}

/// All the statements up to the first that cannot be declared.
struct Declared<'a, K: Kernel> {
    known: &'a K::Declarations,
    statements: Vec<K::Statement>,
    is_complete: bool,
}

/// What the threads share.
struct Run<'a, K: Kernel> {
    job: Job<'a>,
    declared: OnceLock<Declared<'a, K>>,
    /// For each `STRETCH` of the proof file but the last, the position of the first statement that starts after it.
    stretch_ends: OnceLock<Vec<usize>>,
    /// The position of the first proof that no thread has taken.
    next: AtomicUsize,
    findings: Findings,
}

/// The outer error means that the kernel could not be run.
type Outcome = Result<std::result::Result<Counts, Refusal>>;

pub fn run(job: Job) -> Outcome {
    let has_room = |outcome: &Outcome| match outcome {
        Ok(Err(refusal)) => refusal.failure.error.status() != Status::Limit as u8,
        other => other.is_ok(),
    };
    let small = || Some(run_on::<Small>(job)).filter(has_room);
    if job.proof.len() + job.text.map_or(0, <[u8]>::len) <= SMALL_FILES {
        small().unwrap_or_else(|| run_on::<Full>(job))
    } else {
        run_on::<Full>(job).or_else(|no_space| small().unwrap_or(Err(no_space)))
    }
}

fn run_on<K: Kernel>(job: Job) -> Outcome {
    let mut pages = Pages::<K::Declarations>::new()?;
    #[cfg(target_os = "linux")]
    if job.proof.len() > SMALL_FILES {
        pages.expect_use(job.proof.len());
    }
    let file = Mmb::open(job.proof);
    let batches = file.as_ref().map_or(0, |file| (file.term_count as usize + file.theorem_count as usize) / BATCH);
    let findings = Findings { all: Mutex::default(), last_needed: AtomicUsize::new(usize::MAX) };
    let run =
        Run::<K> { job, declared: OnceLock::new(), stretch_ends: OnceLock::new(), next: AtomicUsize::new(0), findings };

    let known = pages.get();
    std::thread::scope(|scope| {
        for helper in 1..run.job.options.threads.min(1 + batches) {
            let run = &run;
            // A thread that cannot start, or has no memory, leaves its share to this one.
            let _ = std::thread::Builder::new().spawn_scoped(scope, move || {
                if helper == 1 {
                    run.prepare();
                }
                run.check_proofs()
            });
        }
        run.declare(known);
        run.check_spec()?;
        run.check_proofs()
    })?;

    let all = run.findings.all.into_inner().expect("no thread panics");
    let order = |found: &Refusal| (found.failure.error == Error::Sorry, found.statement, !found.failure.in_spec);
    if let Some(refusal) = all.into_iter().min_by_key(order) {
        return Ok(Err(refusal));
    }
    let file = file?;
    Ok(Ok(Counts {
        sorts: file.sort_count.into(),
        terms: file.term_count as usize,
        theorems: file.theorem_count as usize,
    }))
}

impl<'a, K: Kernel> Run<'a, K> {
    fn declare(&self, known: &'a mut K::Declarations) {
        let mut statements = Vec::new();
        let verdict = K::declare_all(known, self.job.proof, &mut statements);
        self.findings.note(statements.len(), verdict);
        self.declared.get_or_init(|| Declared { known, statements, is_complete: verdict.is_ok() });
    }

    /// Nothing can be checked during `declare`. So meanwhile this has Linux map the pages of both files, and notes where the
    /// statements are.
    fn prepare(&self) {
        self.stretch_ends.get_or_init(|| stretch_ends(self.job.proof));
        let text = self.job.text.unwrap_or_default();
        for byte in text[..text.len().min(PREPARED_TEXT)].iter().step_by(PAGE) {
            std::hint::black_box(*byte);
        }
    }

    fn check_spec(&self) -> Result {
        let Some(text) = self.job.text else { return Ok(()) };
        let Declared { known, statements, is_complete } = self.declared.wait();
        let mut spec = Pages::<K::Spec>::new()?;
        let end = is_complete.then_some(None);
        for (position, statement) in statements.iter().copied().map(Some).chain(end).enumerate() {
            if !self.findings.is_needed(position) {
                break;
            }
            self.findings.note(position, K::expect(spec.get(), text, known, statement));
        }
        Ok(())
    }

    fn check_proofs(&self) -> Result {
        let Declared { known, statements, .. } = self.declared.wait();
        let mut prover = Pages::<K::Prover>::new()?;
        loop {
            let start = self.next.fetch_add(BATCH, Relaxed);
            if start >= statements.len() || !self.findings.is_needed(start) {
                return Ok(());
            }
            (self.job.options.progress)(start, statements.len());
            self.release_before(start);
            for (position, statement) in (start..).zip(&statements[start..]).take(BATCH) {
                if self.findings.is_needed(position) && self.job.unchecked.binary_search(&position).is_err() {
                    self.findings.note(position, K::check(prover.get(), known, self.job.proof, statement));
                }
            }
        }
    }

    /// Releases the stretches whose last statements are in the batch before the one at `start`.
    fn release_before(&self, start: usize) {
        let Some(ends) = self.stretch_ends.get() else { return };
        let passed = |position: usize| ends.partition_point(|&end| end < position) * STRETCH;
        (self.job.release)(passed(start.saturating_sub(BATCH))..passed(start));
    }
}

fn stretch_ends(proof: &[u8]) -> Vec<usize> {
    let mut ends = Vec::new();
    let statements = Mmb::open(proof).into_iter().flat_map(Mmb::statements);
    for (position, statement) in statements.map_while(Result::ok).enumerate() {
        ends.resize(statement.span.start / STRETCH, position);
    }
    ends
}
