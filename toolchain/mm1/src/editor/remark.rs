//! A message as an editor shows it.

use crate::report::{Message, Severity};
use std::ops::Range;
use std::path::Path;

pub struct Remark {
    pub range: Range<usize>,
    pub text: String,
    /// Which place of the message's trail that is.
    pub shown: usize,
}

impl Message {
    /// It goes to the first place of its trail that is in the file. Of an import's, only the errors are shown.
    pub fn remark(&self, file: &Path) -> Option<Remark> {
        let Self { severity, diagnostic, trail } = self;
        let statement = trail.last()?;
        let shown = trail.iter().position(|location| location.source.path == file)?;
        let is_imported = shown > 0 && statement.source.text[statement.range.start..].starts_with(b"import");
        if is_imported && *severity != Severity::Error {
            return None;
        }
        let mut text = diagnostic.message.clone();
        if is_imported {
            let line = diagnostic.place.as_ref().map(|place| format!(":{}", place.line)).unwrap_or_default();
            text = format!("{}{line}: {text}", trail[0].source.path.file_name().unwrap_or_default().display());
        }
        for (label, value) in diagnostic.details.iter().filter(|(label, _)| label != "called from") {
            text += &format!("\n{label}:{}{value}", if value.contains('\n') { '\n' } else { ' ' });
        }
        Some(Remark { range: trail[shown].range.clone(), text, shown })
    }
}
