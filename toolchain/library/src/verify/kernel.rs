//! Runs the kernel's three steps on several threads, with the verdict that one thread would reach.

use super::Options;
use crate::{Diagnostic, Result};
use memmap2::{MmapMut, MmapOptions};
use mm0_verifier::{Declarations, Error, Failure, Prover, Spec, Statement, Statements};
use std::marker::PhantomData;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Threads take this many statements at a time.
const BATCH: usize = 64;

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

/// The kernel's state, which is valid as all zeros.
trait Zeroable {}
impl Zeroable for Declarations {}
impl Zeroable for Prover {}
impl Zeroable for Spec {}

struct Pages<T>(MmapMut, PhantomData<T>);

impl<T: Zeroable> Pages<T> {
    fn new() -> Result<Self> {
        let pages = MmapOptions::new().len(size_of::<T>()).no_reserve_swap().map_anon();
        let pages = pages
            .map_err(|error| Diagnostic::limit(format!("cannot reserve address space for the kernel: {error}")))?;
        Ok(Self(pages, PhantomData))
    }

    fn get(&mut self) -> &mut T {
        // SAFETY: the mapping is aligned to a page, large enough, and holds zeros or what was written as a `T`.
        unsafe { &mut *self.0.as_mut_ptr().cast() }
    }
}

/// The failures found so far. The earliest counts, and a use of Sorry only if there is no other.
struct Findings {
    all: Mutex<Vec<Refusal>>,
    /// No later statement needs checking.
    last_needed: AtomicUsize,
}

impl Findings {
    fn note(&self, statement: usize, verdict: std::result::Result<(), Failure>) {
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

/// The proofs of the statements at the positions `unchecked` are skipped. The outer error means that the kernel could not
/// be run.
pub fn run(
    proof: &[u8],
    unchecked: &[usize],
    text: Option<&[u8]>,
    options: Options,
) -> Result<std::result::Result<Counts, Refusal>> {
    let mut pages = Pages::<Declarations>::new()?;
    #[cfg(target_os = "linux")]
    if proof.len() > 4 << 20 {
        // Only speed depends on the answer.
        let _ = pages.0.advise_range(memmap2::Advice::HugePage, 0, proof.len().min(size_of::<Declarations>()));
    }
    let findings = Findings { all: Mutex::default(), last_needed: AtomicUsize::new(usize::MAX) };
    let mut statements = Vec::new();
    let declared = declare_all(pages.get(), proof, &mut statements);
    findings.note(statements.len(), declared);
    let (known, next) = (&*pages.get(), AtomicUsize::new(0));

    let check_spec = |text: &[u8]| -> Result {
        let mut spec = Pages::<Spec>::new()?;
        let end = declared.is_ok().then_some(None);
        for (position, statement) in statements.iter().map(Some).chain(end).enumerate() {
            if !findings.is_needed(position) {
                break;
            }
            findings.note(position, spec.get().expect(text, known, &statement.copied()));
        }
        Ok(())
    };
    let check_proofs = || -> Result {
        let mut prover = Pages::<Prover>::new()?;
        loop {
            let start = next.fetch_add(BATCH, Relaxed);
            if start >= statements.len() || !findings.is_needed(start) {
                return Ok(());
            }
            (options.progress)(start, statements.len());
            for (position, statement) in (start..)
                .zip(&statements[start..])
                .take(BATCH)
                .take_while(|(position, _)| findings.is_needed(*position))
                .filter(|(position, _)| unchecked.binary_search(position).is_err())
            {
                findings.note(position, prover.get().check(known, proof, statement));
            }
        }
    };
    std::thread::scope(|scope| {
        let helpers = options.threads.min(1 + statements.len() / BATCH);
        // A thread that cannot start, or has no memory, leaves its share to this one.
        (1..helpers).for_each(|_| _ = std::thread::Builder::new().spawn_scoped(scope, check_proofs));
        text.map_or(Ok(()), check_spec).and_then(|()| check_proofs())
    })?;

    let all = findings.all.into_inner().expect("no thread panics");
    let first = all
        .into_iter()
        .min_by_key(|found| (found.failure.error == Error::Sorry, found.statement, !found.failure.in_spec));
    Ok(match first {
        Some(refusal) => Err(refusal),
        None => {
            let file = crate::mmb::format::Mmb::open(proof)?;
            Ok(Counts {
                sorts: file.sort_count.into(),
                terms: file.term_count as usize,
                theorems: file.theorem_count as usize,
            })
        }
    })
}

fn declare_all(
    known: &mut Declarations,
    proof: &[u8],
    declared: &mut Vec<Statement>,
) -> std::result::Result<(), Failure> {
    let mut statements = Statements::open(proof)?;
    while let Some(statement) = known.declare(&mut statements)? {
        declared.push(statement);
    }
    Ok(())
}
