//! The time that a piece of work has taken, by the only clock that a browser has.

use std::time::Duration;

#[link(wasm_import_module = "host")]
unsafe extern "C" {
    safe fn milliseconds() -> f64;
}

pub struct Stopwatch(f64);

impl Stopwatch {
    pub fn start() -> Self {
        Self(milliseconds())
    }

    pub fn has_passed(&self, time: Duration) -> bool {
        milliseconds() - self.0 > time.as_millis() as f64
    }
}
