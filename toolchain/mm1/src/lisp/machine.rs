//! The evaluator's limits and switches.

use crate::compiler::Settings;
use crate::report::{Escape, Outcome, Position, fail, limit};
use crate::session::Session;
use crate::stopwatch::Stopwatch;
use mm0_library::{memory, recurse};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

/// Libraries ask for much less, which would make their verdict depend on the machine's speed.
const SHORTEST_TIMEOUT: Duration = Duration::from_secs(5);

/// One call on the longest string or list takes a tenth of a second.
const TICKS_BETWEEN_CHECKS: u64 = 64;

/// What Lisp can set, for the rest of its file.
#[derive(Clone, Copy)]
pub struct Switches {
    pub timeout: Option<Duration>,
    pub deepest: usize,
    /// How much more memory one statement may hold than there was at its start.
    pub most_bytes: isize,
    pub checks_proofs: bool,
    pub warns_of_unused: bool,
    pub warns_of_parentheses: bool,
}

pub struct Machine {
    pub switches: Switches,
    pub cancelled: Arc<AtomicBool>,
    /// How deep the code being translated is.
    pub nesting: usize,
    /// Where each open call was made, and the last call in tail position that it has led to.
    pub calls: Vec<[Position; 2]>,
    pub ticks: u64,
    start: Start,
    depth: usize,
}

/// The time and the memory at the start of a statement.
struct Start {
    time: Stopwatch,
    memory: isize,
}

impl Start {
    fn now() -> Self {
        Self { time: Stopwatch::start(), memory: memory::taken() }
    }
}

impl Machine {
    pub fn new(settings: &Settings) -> Self {
        let switches = Switches {
            timeout: Some(SHORTEST_TIMEOUT),
            deepest: 200_000,
            most_bytes: 1 << 30,
            checks_proofs: settings.checks_proofs,
            warns_of_unused: true,
            warns_of_parentheses: settings.warns_of_parentheses,
        };
        let (cancelled, nesting, calls, ticks, depth) = Default::default();
        Self { switches, cancelled, nesting, calls, ticks, start: Start::now(), depth }
    }

    pub fn restart(&mut self) {
        self.start = Start::now();
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Relaxed)
    }

    pub fn tick(&mut self) -> Outcome {
        self.ticks += 1;
        self.require_room(0)?;
        if self.ticks.is_multiple_of(TICKS_BETWEEN_CHECKS) { self.check_limits() } else { Ok(()) }
    }

    /// Fails unless the statement may take this much more memory.
    #[inline]
    pub fn require_room(&self, bytes: usize) -> Outcome {
        let held = memory::taken().wrapping_sub(self.start.memory).saturating_add_unsigned(bytes);
        if held > self.switches.most_bytes { Err(self.out_of_memory()) } else { Ok(()) }
    }

    #[cold]
    fn out_of_memory(&self) -> Escape {
        limit(0, format!("this takes more than {} MiB", self.switches.most_bytes >> 20))
            .with("help", "(set-memory-limit MIB) allows more")
    }

    pub fn check_limits(&self) -> Outcome {
        self.require_room(0)?;
        match self.switches.timeout.map(|timeout| timeout.max(SHORTEST_TIMEOUT)) {
            _ if self.is_cancelled() => fail(0, "the check was cancelled"),
            Some(timeout) if self.start.time.has_passed(timeout) => {
                Err(limit(0, format!("this takes more than {} ms", timeout.as_millis()))
                    .with("help", "(set-timeout MS) allows more"))
            }
            _ => Ok(()),
        }
    }
}

impl Session {
    /// Runs one level of a recursion on values, which may be deep or circular.
    pub fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        if self.machine.depth >= self.machine.switches.deepest {
            return Err(limit(0, "the recursion is too deep").with("help", "(set-stack-limit N) allows more"));
        }
        self.machine.tick()?;
        self.machine.depth += 1;
        // Four levels take much less than the room that `recurse` leaves.
        let result = if self.machine.depth % 4 == 1 { recurse(|| inner(self)) } else { inner(self) };
        self.machine.depth -= 1;
        result
    }
}
