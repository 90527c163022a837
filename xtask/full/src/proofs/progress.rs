//! Shows on standard error how far a long task has got.

use std::collections::BTreeMap;
use std::io::{IsTerminal, stderr};
use std::sync::Mutex;
use std::time::Instant;

/// A status is cut to this, so that it never wraps.
const WIDTH: usize = 79;
const CLEAR_LINE: &str = "\r\x1b[K";

pub struct Progress {
    started: Instant,
    /// What each stage that is running is doing. There is none once the task has failed.
    statuses: Mutex<Option<BTreeMap<&'static str, String>>>,
}

impl Progress {
    pub fn start() -> Self {
        Self { started: Instant::now(), statuses: Mutex::new(Some(BTreeMap::new())) }
    }

    /// A line that stays. It ends the stage's status.
    pub fn note(&self, stage: &'static str, text: &str) {
        let Some(statuses) = &mut *self.statuses.lock().expect("no holder panics") else { return };
        statuses.remove(stage);
        let clear = if stderr().is_terminal() { CLEAR_LINE } else { "" };
        eprintln!("{clear}{:5.0} s  {stage}: {text}", self.started.elapsed().as_secs_f64());
        show(statuses);
    }

    /// On a terminal, this replaces what the stage has last said.
    pub fn status(&self, stage: &'static str, text: &str) {
        let Some(statuses) = &mut *self.statuses.lock().expect("no holder panics") else { return };
        statuses.insert(stage, text.to_owned());
        show(statuses);
    }

    /// Leaves the terminal to an error, though stages may still be running.
    pub fn stop(&self) {
        self.statuses.lock().expect("no holder panics").take();
        show(&BTreeMap::new());
    }
}

fn show(statuses: &BTreeMap<&str, String>) {
    if stderr().is_terminal() {
        let all: Vec<_> = statuses.iter().map(|(stage, text)| format!("{stage}: {text}")).collect();
        eprint!("{CLEAR_LINE}{:.WIDTH$}", all.join("; "));
    }
}
