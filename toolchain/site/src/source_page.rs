//! Shows the text of a source, with an anchor at each line and a link from each declaration to its page.

use crate::lexer::{self, Class, Line};
use crate::outline::Outline;
use crate::source::{Access, Source};
use crate::{Page, file_names};
use foldhash::HashMap;
use maud::{Markup, Render, html};
use mm0_library::Item;
use mm0_library::names::is_identifier_byte;

const LINES_IN_A_PART: usize = 5000;

pub struct Transcript<'a> {
    label: &'a str,
    /// What its pages' names have, and those of no other source.
    stem: String,
    lines: Vec<Line<'a>>,
    /// What each line declares.
    declared: HashMap<usize, Vec<Item>>,
}

/// An import that declares nothing in the library is left out.
pub fn transcripts<'a>(sources: &'a [Source], outline: &Outline) -> Vec<Option<Transcript<'a>>> {
    let mut declared = vec![HashMap::<_, Vec<_>>::default(); sources.len()];
    for entry in &outline.entries {
        if let Some(origin) = entry.origin {
            declared[origin.source].entry(origin.line).or_default().push(entry.item);
        }
    }
    let files = file_names::choose(sources.iter().map(|source| &*source.label));
    let mut transcripts = Vec::new();
    for ((source, file), declared) in sources.iter().zip(files).zip(declared) {
        let is_input = transcripts.len() + 1 == sources.len();
        let is_shown = matches!(source.access, Access::Copied) && (is_input || !declared.is_empty());
        let stem = file.trim_end_matches(".html").into();
        let transcript = || Transcript { label: &source.label, stem, lines: lexer::lines(&source.text), declared };
        transcripts.push(is_shown.then(transcript));
    }
    transcripts
}

impl Transcript<'_> {
    pub fn part_count(&self) -> usize {
        self.lines.len().div_ceil(LINES_IN_A_PART).max(1)
    }

    pub fn file(&self, part: usize) -> String {
        format!("source.{}.{}.html", self.stem, part + 1)
    }

    pub fn file_with(&self, line: usize) -> String {
        self.file((line - 1) / LINES_IN_A_PART)
    }
}

impl Page<'_> {
    pub fn transcript(self, transcript: &Transcript, part: usize) -> Markup {
        let skipped = part * LINES_IN_A_PART;
        let pager = Self::pager(part, transcript.part_count(), |part| transcript.file(part));
        let content = html! {
            h1 { (transcript.label) }
            (pager)
            ol .source.long[transcript.lines.len() > 9999] start=(skipped + 1) {
                @for (number, line) in (1..).zip(&transcript.lines).skip(skipped).take(LINES_IN_A_PART) {
                    @let declared = transcript.declared.get(&number).map_or(&[][..], Vec::as_slice);
                    li id={ "L" (number) } { (self.source_line(line, declared)) "\n" }
                }
            }
            (pager)
        };
        self.frame(Some(transcript.label), None, content)
    }

    fn source_line(self, line: &Line, declared: &[Item]) -> Markup {
        let mut unlinked = declared.iter().map(|&item| (self.site.library.name(item), item)).collect();
        let mut shown = html! {};
        line.split(|class, piece| match class {
            Class::Code => self.link_names(piece, &mut unlinked, &mut shown),
            Class::Comment => html! { i { (piece) } }.render_to(&mut shown.0),
            Class::Math => html! { code { (piece) } }.render_to(&mut shown.0),
            Class::Quoted => html! { samp { (piece) } }.render_to(&mut shown.0),
        });
        shown
    }

    /// Links the first mention of each of these.
    fn link_names(self, mut code: &str, unlinked: &mut HashMap<&str, Item>, shown: &mut Markup) {
        let is_in_name = |own: char| u8::try_from(own).is_ok_and(is_identifier_byte);
        while let Some(start) = code.find(is_in_name).filter(|_| !unlinked.is_empty()) {
            let (gap, rest) = code.split_at(start);
            let (word, rest) = rest.split_at(rest.find(|own| !is_in_name(own)).unwrap_or(rest.len()));
            gap.render_to(&mut shown.0);
            match unlinked.remove(word) {
                Some(item) => self.link(item).render_to(&mut shown.0),
                None => word.render_to(&mut shown.0),
            }
            code = rest;
        }
        code.render_to(&mut shown.0);
    }
}
