//! All that goes to standard error: progress, summaries and diagnostics. Only a terminal gets colour or a bar.

use annotate_snippets::{Level, Renderer, Snippet};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use mm0_library::verify::Counts;
use mm0_library::{Diagnostic, Result, Status, visible};
use mm0_mm1::{Message, Severity};
use serde_json::{Value, json};
use std::io::Write;
use std::process::ExitCode;
use std::sync::Mutex;
use std::time::{Duration, Instant};

/// Shorter work gets no bar.
const PATIENCE: Duration = Duration::from_millis(300);

pub struct Reporter {
    quiet: bool,
    start: Instant,
    bar: ProgressBar,
    stage: Mutex<&'static str>,
}

impl Reporter {
    pub fn new(quiet: bool) -> Self {
        let bar = ProgressBar::with_draw_target(
            None,
            if quiet { ProgressDrawTarget::hidden() } else { ProgressDrawTarget::stderr() },
        );
        if !bar.is_hidden() {
            bar.set_style(
                ProgressStyle::with_template("{msg:>12} [{bar:40}] {percent:>3}%")
                    .expect("a valid template")
                    .progress_chars("=> "),
            );
        }
        Self { quiet, start: Instant::now(), bar, stage: Mutex::new("checking") }
    }

    /// Names the work that the next progress is about.
    pub fn stage(&self, name: &'static str) {
        *self.stage.lock().expect("no thread panics") = name;
        self.progress(0, 1);
    }

    pub fn progress(&self, done: usize, total: usize) {
        if !self.bar.is_hidden() && self.start.elapsed() > PATIENCE {
            self.bar.set_message(*self.stage.lock().expect("no thread panics"));
            self.bar.set_length(total as u64);
            self.bar.set_position(done as u64);
        }
    }

    /// Takes the bar away, before anything else is shown.
    pub fn clear(&self) {
        self.bar.finish_and_clear();
    }

    pub fn note(&self, text: impl std::fmt::Display) {
        if !self.quiet {
            self.line(text);
        }
    }

    fn line(&self, text: impl std::fmt::Display) {
        self.clear();
        // There is nowhere to report that this failed.
        let _ = writeln!(anstream::stderr(), "{text}");
    }

    pub fn summary(&self, verdict: &str, counts: Counts) {
        let count = |number, one, many| format!("{number} {}", if number == 1 { one } else { many });
        let (sorts, terms) =
            (count(counts.sorts, "sort", "sorts"), count(counts.terms, "term or def", "terms and defs"));
        self.note(format!(
            "{verdict}: {sorts}, {terms}, {}",
            count(counts.theorems, "axiom or theorem", "axioms and theorems")
        ));
    }

    pub fn show(&self, level: Level, diagnostic: &Diagnostic) {
        let lines = |text: &[u8]| text.split(|&byte| byte == b'\n').map(visible).collect::<Vec<_>>().join("\n");
        let Diagnostic { message, file, place, offset, declaration, details, .. } = diagnostic;
        let title = lines(declaration.as_ref().map_or(message.clone(), |name| format!("{name}: {message}")).as_bytes());
        let origin = file.as_ref().map(|file| visible(file.as_os_str().as_encoded_bytes()));
        let mut message = level.title(&title);
        if let Some((place, origin)) = place.as_ref().zip(origin.as_ref()) {
            message = message.snippet(
                Snippet::source(&place.excerpt)
                    .line_start(place.line)
                    .origin(origin)
                    .annotation(level.span(place.mark.clone())),
            );
        }
        let mut text = Renderer::styled().render(message).to_string();
        match (origin, place, offset) {
            // The renderer counts the column in the excerpt, which may be only part of the line.
            (Some(origin), Some(place), _) => {
                let shown =
                    format!("{origin}:{}:{}", place.line, 1 + place.excerpt[..place.mark.start].chars().count());
                text = text.replacen(&shown, &format!("{origin}:{}:{}", place.line, place.column), 1);
            }
            (Some(origin), None, Some(offset)) => text += &format!("\n --> {origin}, offset {offset}"),
            (Some(origin), None, None) => text += &format!("\n --> {origin}"),
            (None, ..) => {}
        }
        let width = details.iter().map(|(label, _)| label.len()).max().unwrap_or(0);
        for (label, value) in details {
            let lines: Vec<_> = value.lines().map(|line| visible(line.as_bytes())).collect();
            text += &format!("\n  \x1b[1m{label:>width$}:\x1b[0m {}", lines.join(&format!("\n  {:width$}  ", "")));
        }
        self.line(text);
    }

    pub fn conclude(&self, result: Result) -> ExitCode {
        self.clear();
        result.map_or_else(
            |diagnostic| {
                self.show(Level::Error, &diagnostic);
                ExitCode::from(diagnostic.status as u8)
            },
            |()| ExitCode::SUCCESS,
        )
    }
}

/// Why a source has failed. The first error decides, as the others may follow from it.
pub fn status_of(messages: &[Message]) -> Status {
    match messages.iter().find(|message| message.severity == Severity::Error) {
        Some(first) if first.diagnostic.status == Status::Limit => Status::Limit,
        _ => Status::Invalid,
    }
}

pub fn level(severity: Severity) -> Level {
    match severity {
        Severity::Error => Level::Error,
        Severity::Warning => Level::Warning,
        Severity::Info => Level::Info,
    }
}

pub fn to_json(diagnostic: &Diagnostic) -> Value {
    let verdict = match diagnostic.status {
        Status::Invalid => "invalid",
        Status::UsageOrIo => "error",
        Status::Sorry => "sorry",
        Status::Limit => "limit",
    };
    let details: serde_json::Map<_, _> =
        diagnostic.details.iter().map(|(label, value)| (label.to_string(), json!(value))).collect();
    json!({
        "verdict": verdict,
        "message": diagnostic.message,
        "declaration": diagnostic.declaration,
        "file": diagnostic.file.as_ref().map(|file| file.to_string_lossy()),
        "line": diagnostic.place.as_ref().map(|place| place.line),
        "column": diagnostic.place.as_ref().map(|place| place.column),
        "offset": diagnostic.offset,
        "details": details,
    })
}
