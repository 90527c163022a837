//! Writes a library as web pages that need no server.
//!
//! All text reaches a page through `maud`, which escapes it, or through `comment`.

mod comment;
mod file_names;
mod layout;
mod list;
mod page;
mod proof;
mod search;
mod statement;
mod usage;

use foldhash::HashMap;
use mm0_library::output::{Folder, Outer};
use mm0_library::{Item, Library, Printer, Progress, Result};
use rayon::prelude::*;
use std::path::Path;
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

struct Site<'a> {
    title: &'a str,
    library: &'a Library,
    printer: Printer<'a>,
    axiom_sets: &'a [AxiomSet],
    usage: Usage,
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

/// Replaces the site in `folder`, if there is one, once the new one is complete.
pub fn write(library: &Library, title: &str, axiom_sets: &[AxiomSet], folder: &Path, progress: Progress) -> Result {
    let start = Outer { name: START, is_editable: false };
    let folder = Folder::stage(folder, PAGES, start, |text| text.contains(&format!("{PAGES}/site.css")))?;
    let mut items = library.order.clone();
    items.sort_by_key(|item| !matches!(item, Item::Sort(_)));
    let site = &Site {
        title,
        library,
        printer: Printer::new(library).wrapped(usize::MAX),
        axiom_sets,
        usage: Usage::new(library),
        files: library
            .order
            .iter()
            .copied()
            .zip(file_names::choose(library.order.iter().map(|&item| library.name(item))))
            .collect(),
        named: items.into_iter().map(|item| (library.name(item), item)).collect(),
    };
    let (page, done) = (Page { site, is_start: false }, AtomicUsize::new(0));
    library.order.par_iter().enumerate().try_for_each(|(position, item)| {
        progress(done.fetch_add(1, Relaxed), library.order.len());
        folder.add(&site.files[item], &page.declaration(position).0)
    })?;
    (1..site.list_count()).into_par_iter().try_for_each(|part| folder.add(&list::file(part), &page.list(part).0))?;
    folder.add("search.names.js", &site.search_names())?;
    folder.add("search.texts.js", &site.search_texts())?;
    folder.add("site.css", include_str!("../assets/site.css"))?;
    folder.add("site.js", include_str!("../assets/site.js"))?;
    folder.commit(&Page { site, is_start: true }.list(0).0)
}
