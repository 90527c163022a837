//! The time that a piece of work has taken.

use cpu_time::ThreadTime;
use std::time::{Duration, Instant};

pub struct Stopwatch {
    wall: Instant,
    processor: Duration,
}

impl Stopwatch {
    pub fn start() -> Self {
        Self { wall: Instant::now(), processor: ThreadTime::now().as_duration() }
    }

    /// Only processor time counts, so that load changes no verdict.
    /// The wall clock is cheaper to read, and never behind it.
    pub fn has_passed(&self, time: Duration) -> bool {
        self.wall.elapsed() > time && ThreadTime::now().as_duration().saturating_sub(self.processor) > time
    }
}
