//! The text in the editor: its check, and the answers about it.

use crate::offsets::Offsets;
use crate::pair::{self, Built};
use mm0_library::source::File;
use mm0_library::{Diagnostic, Result};
use mm0_mm1::{Cache, Compiler, Completion, Host, Hover, Message, Settings, Severity, Stopwatch, Verdict};
use serde_json::{Value, json};
use std::fmt::Debug;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

const PATH: &str = "playground.mm1";
/// The columns of a formula in a message, which has to fit in the panel.
const WIDTH: usize = 50;
const MOST_COMPLETIONS: usize = 60;
/// A loop can print more than a page could show. The first limit is for each severity.
const MOST_MESSAGES: usize = 100;
const LONGEST_MESSAGE: usize = 5000;
/// A busy worker hears of no edit. So after this long a check returns at the end of its statement, to be resumed.
const SLICE: Duration = Duration::from_millis(250);

pub struct Document {
    compiler: Compiler,
    cache: Arc<Cache>,
    offsets: Offsets,
    has_passed: bool,
}

impl Document {
    pub fn new(cache: Cache) -> Self {
        let cache = Arc::new(cache);
        let settings = Settings { width: WIDTH, cache: cache.clone(), ..Settings::default() };
        Self { compiler: Compiler::for_editor(settings), cache, offsets: Offsets::new(""), has_passed: false }
    }

    pub fn build(&self) -> Result<Built> {
        if !self.has_passed {
            return Err(Diagnostic::invalid("the text has errors"));
        }
        pair::build(&self.compiler)
    }

    pub fn snapshot(&self) -> Vec<u8> {
        self.cache.snapshot()
    }

    /// `reach` is told where each statement starts, before it is run.
    pub fn check(&mut self, text: String, reach: impl Fn(usize)) -> Value {
        self.offsets = Offsets::new(&text);
        let file = File::new(PATH, text.into_bytes());
        let source = file.text().unwrap_or_default();
        let host = Host::default();
        let stopwatch = Stopwatch::start();
        let mut messages = Vec::new();
        let mut resumed_at = None;
        let mut reached = 0;
        let verdict = self.compiler.check(&file, &host, |news, offset| {
            messages.extend_from_slice(news);
            reached = self.offsets.to_units(next_statement(&source, offset));
            reach(reached);
            let has_advanced = offset > *resumed_at.get_or_insert(offset);
            if has_advanced && stopwatch.has_passed(SLICE) {
                host.cancelled.store(true, Relaxed);
            }
        });
        self.has_passed = verdict == Verdict::Passed;
        let verdict = match verdict {
            Verdict::Passed => "passed",
            Verdict::Failed => "failed",
            Verdict::Cancelled => "unfinished",
        };
        json!({"verdict": verdict, "reached": reached, "remarks": self.remarks(&messages), "names": self.names()})
    }

    fn remarks(&self, messages: &[Message]) -> Value {
        let first = |severity| {
            let own = messages.iter().filter(move |message| message.severity == severity);
            own.filter_map(|message| self.remark(message)).take(MOST_MESSAGES)
        };
        [Severity::Error, Severity::Warning, Severity::Info].into_iter().flat_map(first).collect()
    }

    fn remark(&self, message: &Message) -> Option<Value> {
        let mut remark = message.remark(Path::new(PATH))?;
        if remark.text.len() > LONGEST_MESSAGE {
            remark.text.replace_range(remark.text.floor_char_boundary(LONGEST_MESSAGE).., " ...");
        }
        Some(json!({
            "from": self.offsets.to_units(remark.range.start),
            "to": self.offsets.to_units(remark.range.end),
            "severity": lower_case(message.severity),
            "message": remark.text,
        }))
    }

    fn names(&self) -> Value {
        let units = |bytes| self.offsets.to_units(bytes);
        let classes = self.compiler.classes();
        classes.map(|(range, class)| json!([units(range.start), units(range.end), lower_case(class)])).collect()
    }

    /// The compiler has no text if the file is not one.
    fn place(&self, units: usize) -> usize {
        self.offsets.to_bytes(units).min(self.compiler.source().text.len())
    }

    pub fn hover(&mut self, offset: usize) -> Value {
        let Some(Hover { range, statement, doc, goal }) = self.compiler.hover(self.place(offset)) else {
            return Value::Null;
        };
        let from = self.offsets.to_units(range.start);
        let to = self.offsets.to_units(range.end);
        json!({"from": from, "to": to, "statement": statement, "doc": doc, "goal": goal})
    }

    pub fn completions(&mut self, offset: usize) -> Value {
        let (start, all) = self.compiler.completions(self.place(offset), MOST_COMPLETIONS);
        let describe = |Completion { name, class, statement, doc }| {
            let kind = lower_case(class);
            json!({"name": name, "kind": kind, "statement": statement, "doc": doc})
        };
        let options: Value = all.into_iter().map(describe).collect();
        json!({"from": self.offsets.to_units(start), "options": options})
    }
}

/// Skips blanks and comments.
fn next_statement(text: &[u8], offset: usize) -> usize {
    let mut rest = text.get(offset..).unwrap_or_default().trim_ascii_start();
    while rest.starts_with(b"--") {
        let line_end = rest.iter().position(|&byte| byte == b'\n').unwrap_or(rest.len());
        rest = rest[line_end..].trim_ascii_start();
    }
    text.len() - rest.len()
}

fn lower_case(variant: impl Debug) -> String {
    format!("{variant:?}").to_ascii_lowercase()
}
