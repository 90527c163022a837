//! Writes a result that is many files: one inner folder, and one file beside it. Nothing else is touched.
//!
//! The inner folder is replaced whole. The outer file may have been edited, so the folder keeps a copy to compare it with.

use super::file::require_writable;
use super::inputs::require_no_input;
use super::temporary::{Temporary, without_interruption};
use crate::{Diagnostic, Result, Status};
use std::fs;
use std::path::{Path, PathBuf};

/// A file in the inner folder that shows it to be ours.
const MARKER: &str = ".mm0-generated";
/// The copy of the outer file as it was written.
const ORIGINAL: &str = ".mm0-original";

pub struct Outer {
    pub name: &'static str,
    /// Whether edits are expected. They are kept for as long as the generated text stays the same.
    pub is_editable: bool,
}

pub struct Folder {
    path: PathBuf,
    inner: String,
    outer: Outer,
    /// What was last generated for the outer file, if that has been edited since.
    edited_from: Option<Vec<u8>>,
    staged: Temporary,
}

impl Folder {
    /// `looks_generated` judges the outer file of a result that has no copy of it, as those of earlier releases do not.
    pub fn stage(path: &Path, inner: &str, outer: Outer, looks_generated: impl Fn(&str) -> bool) -> Result<Self> {
        let inner_path = path.join(inner);
        let outer_path = path.join(outer.name);
        let is_ours = inner_path.join(MARKER).is_file();
        for taken in [&outer_path, &inner_path] {
            if !is_ours && taken.symlink_metadata().is_ok() {
                return Err(in_the_way(taken, "is not from this command"));
            }
            require_no_input(taken)?;
        }

        let original = fs::read(inner_path.join(ORIGINAL)).ok();
        let is_edited = fs::read(&outer_path).is_ok_and(|present| match &original {
            Some(original) => present != *original,
            None => !str::from_utf8(&present).is_ok_and(&looks_generated),
        });
        if is_edited && !outer.is_editable {
            return Err(in_the_way(&outer_path, EDITED));
        }
        if !is_edited {
            require_writable(&outer_path)?;
        }

        let failed = |error| Diagnostic::io("write", path, &error);
        fs::create_dir_all(path).map_err(failed)?;
        let (staged, ()) = Temporary::new(path, |name| fs::create_dir(name)).map_err(failed)?;
        fs::create_dir(staged.path().join(inner)).map_err(failed)?;
        let edited_from = is_edited.then(|| original.unwrap_or_default());
        let folder = Self { path: path.into(), inner: inner.into(), outer, edited_from, staged };
        folder.add(MARKER, "mm0 replaces this whole folder.\n")?;
        Ok(folder)
    }

    /// Adds a file to the inner folder.
    pub fn add(&self, name: &str, text: &str) -> Result {
        let within = Path::new(&self.inner).join(name);
        fs::write(self.staged.path().join(&within), text)
            .map_err(|error| Diagnostic::io("write", &self.path.join(within), &error))
    }

    /// `text` is that of the outer file.
    pub fn commit(self, text: &str) -> Result {
        let outer = self.path.join(self.outer.name);
        if self.edited_from.as_ref().is_some_and(|original| original != text.as_bytes()) {
            return Err(in_the_way(&outer, EDITED));
        }
        self.add(ORIGINAL, text)?;

        let staged = self.staged.path();
        let inner = self.path.join(&self.inner);
        let old_inner = staged.join(".old");
        let new_outer = staged.join(self.outer.name);
        let replace = || {
            fs::write(&new_outer, text)?;
            if inner.exists() {
                fs::rename(&inner, &old_inner)?;
            }
            fs::rename(staged.join(&self.inner), &inner).inspect_err(|_| _ = fs::rename(&old_inner, &inner))?;
            if self.edited_from.is_none() { fs::rename(&new_outer, &outer) } else { Ok(()) }
        };
        without_interruption(replace).map_err(|error| Diagnostic::io("write", &self.path, &error))
    }
}

const EDITED: &str = "has been edited";

fn in_the_way(path: &Path, cause: &str) -> Box<Diagnostic> {
    let message = format!("{} {cause}, and would be overwritten", path.display());
    let help = if cause == EDITED { "move it away, or name another folder" } else { "name another folder" };
    Diagnostic::new(Status::UsageOrIo, message).with("help", help)
}
