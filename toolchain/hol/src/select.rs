//! Chooses what to export.

use crate::expand::expand_capturing_defs;
use foldhash::HashSet;
use mm0_library::{Item, Library, Progress, Result};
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
        let wanted = library.wanted(names)?;
        let items = library.exportable(wanted.clone())?;
        Ok(Self { library: expand_capturing_defs(library, &items)?, items, wanted, progress })
    }
}
