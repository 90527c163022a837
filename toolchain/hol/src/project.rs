//! Writes a library for Coq or Lean as a project: a chain of files, each of which imports the one before.

use crate::{Prover, Selection};
use mm0_library::Result;
use mm0_library::output::{Folder, Outer};
use std::path::Path;

/// A file ends with the first declaration that takes it past this.
const PART_BYTES: usize = 1 << 19;

/// `set` gives `Mm0Set`, which is no prover's keyword or standard module.
pub fn library_name(title: &str) -> String {
    let words = title.split(|own: char| !own.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    words.fold("Mm0".into(), |name, word| name + &word[..1].to_ascii_uppercase() + &word[1..])
}

impl Prover {
    /// The module `All` has everything.
    pub fn write_project(&self, selection: &Selection, title: &str, path: &Path) -> Result {
        let name = library_name(title);
        let is_coq = self.extension == "v";
        let outer = Outer { name: if is_coq { "_CoqProject" } else { "lakefile.toml" }, is_editable: true };
        let settings = |count| if is_coq { coq_project(&name, count) } else { lakefile(&name) };
        let looks_generated = |text: &str| text == settings(text.lines().count().saturating_sub(1));
        let folder = Folder::stage(path, &name, outer, looks_generated)?;
        let (mut modules, mut text) = (Vec::<String>::new(), String::new());
        let mut add = |is_last: bool, text: &str| {
            let [start, end] = (self.frame)(&name, modules.last().map(|module| format!("{name}.{module}")).as_deref());
            let module = modules.push_mut(module_name(modules.len() + 1, is_last));
            folder.add(&format!("{module}.{}", self.extension), &[&start, text, &end].concat())
        };
        self.declarations(selection, &mut |declaration| {
            text += declaration;
            if text.len() < PART_BYTES { Ok(()) } else { add(false, &std::mem::take(&mut text)) }
        })?;
        add(true, &text)?;
        folder.commit(&settings(modules.len()))
    }
}

/// Modules count from one.
fn module_name(number: usize, is_last: bool) -> String {
    if is_last { "All".into() } else { format!("Part{number}") }
}

fn coq_project(name: &str, modules: usize) -> String {
    let files = (1..=modules).map(|number| format!("{name}/{}.v\n", module_name(number, number == modules)));
    format!("-Q {name} {name}\n") + &files.collect::<String>()
}

fn lakefile(name: &str) -> String {
    format!(
        "name = \"{name}\"\ndefaultTargets = [\"{name}\"]\n\n[[lean_lib]]\nname = \"{name}\"\nglobs = [\"{name}.+\"]\n"
    )
}
