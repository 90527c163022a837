//! A file that is being checked.

use crate::client::Client;
use crate::diagnostics::Diagnostics;
use crate::lines::Lines;
use crate::listener::Signals;
use crate::workspace::{Workspace, real_path};
use lsp_types::{Position, TextDocumentContentChangeEvent as Change};
use mm0_library::source::File;
use mm0_library::verify::{Options, well_formed};
use mm0_mm1::{Compiler, Host, Location, Message, Settings, Severity, Source, Verdict};
use serde_json::json;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

/// A check publishes this many times as soon as it can, and after that with pauses.
const PROMPT_PUBLICATIONS: usize = 10;
const PAUSE: Duration = Duration::from_millis(100);

pub struct Document {
    pub uri: String,
    pub version: i64,
    /// As the editor has it, and as the compiler sees it. Their lines and columns are the same.
    text: Vec<u8>,
    pub source: Arc<Source>,
    pub compiler: Compiler,
    pub diagnostics: Diagnostics,
    /// When it should be checked, unless that has been done.
    pub due: Option<Instant>,
    /// The compiler knows the present text up to here.
    reached: usize,
}

fn file(path: &Path, text: &[u8]) -> File {
    // To an editor that sends it, a byte-order mark takes a column.
    File::new(
        path,
        text.strip_prefix("\u{FEFF}".as_bytes()).map_or_else(|| text.to_vec(), |rest| [b" ", rest].concat()),
    )
}

impl Document {
    pub fn new(uri: String, path: &Path, text: Vec<u8>, settings: &Settings) -> Self {
        let (source, compiler) = (Arc::new(Source::new(&file(path, &text))), Compiler::for_editor(settings.clone()));
        let (diagnostics, due) = (Diagnostics::default(), Some(Instant::now()));
        Self { uri, version: 0, text, source, compiler, diagnostics, due, reached: 0 }
    }

    pub fn edit(&mut self, changes: Vec<Change>) {
        for Change { range, text, .. } in changes {
            range.iter().flat_map(|range| [range.start, range.end]).for_each(|at| self.split_surrogates(at));
            let lines = Lines::new(&self.text);
            let [start, end] =
                range.map_or([0, self.text.len()], |own| [own.start, own.end].map(|at| lines.offset(at)));
            self.text.splice(start..end.max(start), text.into_bytes());
        }
        let source = Arc::new(Source::new(&file(&self.source.path, &self.text)));
        self.diagnostics.follow_edit(&self.source.text, &source.text);
        self.source = source;
        self.recheck_after(Duration::ZERO);
    }

    /// An edit in the middle of a character of two UTF-16 units leaves its halves, and each gets a stand-in.
    fn split_surrogates(&mut self, at: Position) {
        let start = Lines::new(&self.text).offset(Position { character: 0, ..at });
        let line = self.text[start..].split(|&byte| byte == b'\n').next().unwrap_or_default();
        let mut column = 0;
        let split = str::from_utf8(line).unwrap_or_default().char_indices().find(|(_, character)| {
            column += character.len_utf16();
            character.len_utf16() == 2 && column - 1 == at.character as usize
        });
        if let Some((offset, character)) = split {
            self.text.splice(start + offset..start + offset + character.len_utf8(), "\u{FFFD}\u{FFFD}".bytes());
        }
    }

    pub fn recheck_after(&mut self, delay: Duration) {
        (self.due, self.reached) = (Some(Instant::now() + delay), 0);
    }

    /// `real` is a file or a folder.
    pub fn imports(&self, real: &Path) -> bool {
        self.compiler.imported_paths().iter().any(|path| real_path(path).starts_with(real))
    }

    pub fn lines(&self) -> Lines<'_> {
        Lines::new(&self.source.text)
    }

    pub fn knows(&self, offset: usize) -> bool {
        self.due.is_none() || offset < self.reached
    }

    /// Goes on with the check, until it ends, is told to stop, or has passed `wanted`. `client` gets the diagnostics.
    pub fn check(&mut self, workspace: &Workspace, signals: &Signals, wanted: usize, client: Option<&Client>) {
        let Self { uri, version, text, source, compiler, diagnostics, reached, .. } = self;
        let (file, lines) = (file(&source.path, text), Lines::new(&source.text));
        let (mut publications, mut last, mut is_behind) = (0, Instant::now(), false);
        let publish = |diagnostics: &mut Diagnostics| {
            let params = json!({"uri": uri, "version": version, "diagnostics": diagnostics.publish(&lines)});
            client.inspect(|client| client.notify("textDocument/publishDiagnostics", params));
        };
        diagnostics.restart();
        let host = Host { read: &|path| workspace.read(path), cancelled: signals.cancelled.clone() };
        let verdict = compiler.check(&file, &host, |messages, offset| {
            is_behind |= diagnostics.advance(messages, offset, source, workspace);
            let may_publish = is_behind && (publications < PROMPT_PUBLICATIONS || last.elapsed() > PAUSE);
            if may_publish && std::mem::take(&mut is_behind) && diagnostics.has_news() {
                publish(diagnostics);
                (publications, last) = (publications + 1, Instant::now());
            }
            *reached = offset;
            signals.is_past_imports.store(true, Relaxed);
            signals.percent.store(100 * offset / source.text.len().max(1), Relaxed);
            signals.cancelled.fetch_or(offset > wanted || signals.has_messages.load(Relaxed), Relaxed);
        });
        if verdict == Verdict::Cancelled {
            return;
        }
        // The kernel's reader of specs takes its imports from disk.
        if source.is_spec() && verdict == Verdict::Passed && are_saved(compiler.imported_paths(), workspace) {
            diagnostics.advance(spec_fault(&file, source).as_slice(), 0, source, workspace);
        }
        diagnostics.finish();
        publish(diagnostics);
        self.due = None;
    }
}

pub fn are_saved(paths: &[PathBuf], workspace: &Workspace) -> bool {
    paths.iter().all(|path| workspace.open.get(&real_path(path)).is_none_or(|open| open.is_saved))
}

/// The language of specs is stricter than MM1.
fn spec_fault(file: &File, source: &Arc<Source>) -> Option<Message> {
    let mut diagnostic = well_formed(file, Options { threads: 1, progress: &|_, _| {} }).err()?;
    let place = diagnostic.place.as_ref().filter(|_| diagnostic.file.as_ref() == Some(&source.path));
    let offset = place.map(|place| {
        let start = Lines::new(&source.text).offset(Position { line: place.line as u32 - 1, character: 0 });
        let line = source.text[start..].utf8_chunks().next().map_or("", |chunk| chunk.valid());
        start + line.char_indices().nth(place.column - 1).map_or(line.len(), |(length, _)| length)
    });
    if offset.is_none() {
        diagnostic.details.extend(diagnostic.file.take().map(|path| ("in".into(), path.display().to_string())));
    }
    let trail = vec![Location { source: source.clone(), range: source.token(offset.unwrap_or(0)) }];
    Some(Message { severity: Severity::Error, diagnostic, trail })
}
