//! Chooses what to export.

use crate::expand::expand_capturing_defs;
use foldhash::HashSet;
use mm0_library::{Diagnostic, Item, Kind, Library, Progress, Result, Status};
use std::borrow::Cow;

pub struct Selection<'a> {
    pub(crate) library: Cow<'a, Library>,
    /// In order.
    pub(crate) items: Vec<Item>,
    /// Those that were asked for.
    pub(crate) wanted: HashSet<Item>,
    pub(crate) progress: Progress<'a>,
}

impl<'a> Selection<'a> {
    /// The named declarations and all that they need or, without names, all. The kernel has accepted the library.
    pub fn new(library: &'a Library, names: &[String], progress: Progress<'a>) -> Result<Self> {
        let wanted = if names.is_empty() { library.order.iter().copied().collect() } else { library.named(names)? };
        let items = library.closure(wanted.clone());
        let is_sorry = |kind| matches!(kind, Kind::Sorry | Kind::SorryConversion);
        let has_sorry = |item: &&Item| library.scope(**item).is_some_and(|scope| scope.dag.kinds().any(is_sorry));
        if let Some(&item) = items.iter().rfind(has_sorry) {
            let refusal = Diagnostic::new(Status::Sorry, "the proof uses Sorry, so it cannot be exported");
            return Err(refusal.in_declaration(library.name(item)).with("help", "--only can leave it out"));
        }
        Ok(Self { library: expand_capturing_defs(library, &items)?, items, wanted, progress })
    }
}
