//! Writes a library as web pages that need no server.
//!
//! All text reaches a page through `maud`, which escapes it, or through `comment`.

mod comment;
mod contents;
mod file_names;
mod filing;
mod formula;
mod headings;
mod layout;
mod lexer;
mod list;
mod outline;
mod page;
mod proof;
mod search;
mod source;
mod source_page;
mod statement;
mod usage;

pub use source::{Access, Declared, Source};

use foldhash::HashMap;
use list::{List, Selection};
use mm0_library::output::{Folder, Outer};
use mm0_library::{Item, Library, Printer, Progress, Result};
use outline::Outline;
use rayon::prelude::*;
use source_page::Transcript;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use usage::Usage;

const START: &str = "index.html";
const PAGES: &str = "pages";

/// Axioms that are listed under one heading.
pub struct AxiomSet {
    pub name: String,
    pub doc: String,
    pub axioms: Vec<u32>,
}

/// What there is to a site beside its library.
#[derive(Clone, Copy)]
pub struct Plan<'a> {
    pub title: &'a str,
    pub axiom_sets: &'a [AxiomSet],
    /// Each after those that it imports, so the last is the input or its spec. There may be none.
    pub sources: &'a [Source],
    /// Whether a proof starts with its conclusion.
    pub is_top_down: bool,
}

struct Site<'a> {
    plan: Plan<'a>,
    library: &'a Library,
    printer: Printer<'a>,
    usage: Usage,
    outline: Outline,
    /// The last has all declarations.
    lists: [List; Selection::EACH.len()],
    /// For each source, its text if the site has that.
    transcripts: Vec<Option<Transcript<'a>>>,
    files: HashMap<Item, String>,
    /// A sort gives way to a declaration of the same name.
    named: HashMap<&'a str, Item>,
}

/// Where a page is.
#[derive(Clone, Copy)]
struct Page<'a> {
    site: &'a Site<'a>,
    is_start: bool,
}

fn files(library: &Library) -> HashMap<Item, String> {
    let names = file_names::choose(library.order.iter().map(|&item| library.name(item)));
    library.order.iter().copied().zip(names).collect()
}

/// Where a declaration's page is in its site.
pub fn page_of(library: &Library, item: Item) -> PathBuf {
    Path::new(PAGES).join(&files(library)[&item])
}

/// Replaces the site in `folder`, if there is one, once the new one is complete.
pub fn write(library: &Library, plan: Plan, folder: &Path, progress: Progress) -> Result {
    let start = Outer { name: START, is_editable: false };
    let folder = Folder::stage(folder, PAGES, start, |text| text.contains(&format!("{PAGES}/site.css")))?;
    let mut items = library.order.clone();
    items.sort_by_key(|item| !matches!(item, Item::Sort(_)));
    let outline = Outline::new(library, plan.sources);
    let site = &Site {
        plan,
        library,
        printer: Printer::new(library).wrapped(usize::MAX),
        usage: Usage::new(library),
        lists: Selection::EACH.map(|selection| List::new(selection, library, &outline)),
        transcripts: source_page::transcripts(plan.sources, &outline),
        outline,
        files: files(library),
        named: items.into_iter().map(|item| (library.name(item), item)).collect(),
    };
    let page = Page { site, is_start: false };
    let done = AtomicUsize::new(0);
    site.outline.entries.par_iter().enumerate().try_for_each(|(position, entry)| {
        progress(done.fetch_add(1, Relaxed), library.order.len());
        folder.add(&site.files[&entry.item], &page.declaration(position).0)
    })?;
    for list in site.lists.iter().filter(|list| list.has_pages()) {
        let add = |part| folder.add(&list.file(part), &page.list(list, part).0);
        (0..list.part_count()).into_par_iter().try_for_each(add)?;
    }
    site.transcripts.par_iter().flatten().try_for_each(|transcript| {
        let add = |part| folder.add(&transcript.file(part), &page.transcript(transcript, part).0);
        (0..transcript.part_count()).into_par_iter().try_for_each(add)
    })?;
    folder.add("search.names.js", &site.search_names())?;
    folder.add("search.texts.js", &site.search_texts())?;
    folder.add("site.css", include_str!("../assets/site.css"))?;
    folder.add("site.js", include_str!("../assets/site.js"))?;
    folder.commit(&Page { site, is_start: true }.start().0)
}
