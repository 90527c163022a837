//! What the editor shows for a document. Until a check gets to them, those of the last check stay, so that they do not
//! flicker.

use crate::lines::Lines;
use crate::workspace::Workspace;
use mm0_library::Status;
use mm0_mm1::{Location, Message, Remark, Source};
use serde_json::{Value, json};
use std::ops::Range;

#[derive(Clone, PartialEq)]
struct Entry {
    range: Range<usize>,
    /// Only the end of a check finds it.
    is_late: bool,
    /// All but the range.
    fields: Value,
}

#[derive(Default)]
pub struct Diagnostics {
    fresh: Vec<Entry>,
    stale: Vec<Entry>,
    published: Vec<Entry>,
}

impl Diagnostics {
    /// Moves them with the text that they are about. One whose text has changed stays at the start of the change.
    pub fn follow_edit(&mut self, old: &[u8], new: &[u8]) {
        self.restart();
        let is_same = |(old, new): &(&u8, &u8)| old == new;
        let start = old.iter().zip(new).take_while(is_same).count();
        let kept = old[start..].iter().rev().zip(new[start..].iter().rev()).take_while(is_same).count();
        let moved =
            |offset: usize| if offset >= old.len() - kept { offset + new.len() - old.len() } else { offset.min(start) };
        self.stale.iter_mut().for_each(|Entry { range, .. }| *range = moved(range.start)..moved(range.end));
    }

    pub fn restart(&mut self) {
        self.stale.splice(..0, self.fresh.drain(..));
    }

    /// Takes the messages of the statements up to an offset. Returns whether that may have changed anything.
    pub fn advance(&mut self, messages: &[Message], offset: usize, own: &Source, workspace: &Workspace) -> bool {
        let count = self.stale.len();
        self.stale.retain(|entry| entry.is_late || entry.range.start >= offset);
        for entry in messages.iter().filter_map(|message| entry(message, own, workspace)) {
            self.stale.retain(|stale| stale.range != entry.range);
            self.fresh.push(entry);
        }
        count != self.stale.len() || !messages.is_empty()
    }

    pub fn finish(&mut self) {
        self.stale.clear();
    }

    pub fn has_news(&self) -> bool {
        self.fresh.iter().chain(&self.stale).ne(&self.published)
    }

    pub fn publish(&mut self, lines: &Lines) -> Vec<Value> {
        self.published = [&self.fresh[..], &self.stale].concat();
        self.published(lines)
    }

    pub fn published(&self, lines: &Lines) -> Vec<Value> {
        let with_range = |Entry { range, fields, .. }: &Entry| {
            let mut fields = fields.clone();
            fields["range"] = json!(lines.range(range));
            fields
        };
        self.published.iter().map(with_range).collect()
    }
}

fn entry(message: &Message, own: &Source, workspace: &Workspace) -> Option<Entry> {
    let Remark { range, text, shown } = message.remark(&own.path)?;
    let Message { severity, diagnostic, trail } = message;
    let (_, calls) = trail.split_last()?;
    let related = |(index, location): (usize, &Location)| {
        let message = if index == 0 { "it happens here" } else { "called from here" };
        json!({"location": workspace.location(location), "message": message})
    };
    let related: Vec<_> = calls.iter().enumerate().filter(|&(index, _)| index != shown).map(related).collect();
    let severity = *severity as u8 + 1;
    let fields = json!({"severity": severity, "source": "mm0", "message": text, "relatedInformation": related});
    Some(Entry { range, is_late: diagnostic.status == Status::Sorry, fields })
}
