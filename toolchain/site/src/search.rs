//! The data that the script searches. They are scripts, as a page on disk may fetch nothing else.

use crate::Site;
use crate::comment::first_paragraph;
use mm0_library::{Item, Notation, keyword, visible};
use rayon::prelude::*;
use serde_json::{Value, json};

const LONGEST_TEXT: usize = 200;

fn script(part: &str, rows: Vec<Value>) -> String {
    // A browser parses JSON sooner than code.
    let detail = json!(json!(rows).to_string());
    format!("document.dispatchEvent(new CustomEvent(\"{part}\", {{ detail: JSON.parse({detail}) }}));\n")
}

fn shorten(text: &str) -> String {
    let line = text.split_ascii_whitespace().collect::<Vec<_>>().join(" ");
    line.char_indices().nth(LONGEST_TEXT).map_or_else(|| line.clone(), |(end, _)| format!("{}…", &line[..end]))
}

impl Site<'_> {
    /// For each declaration its name, its keywords, and its file unless that has the same name.
    pub fn search_names(&self) -> String {
        let row = |&item: &Item| {
            let (name, kind, file) =
                (self.library.name(item), keyword(item, self.library.role(item)), &self.files[&item]);
            if file.strip_suffix(".html") == Some(name) { json!([name, kind]) } else { json!([name, kind, file]) }
        };
        script("names", self.library.order.iter().map(row).collect())
    }

    /// For each declaration the starts of its formula and of its comment. These load later, as they are much larger.
    pub fn search_texts(&self) -> String {
        let row = |&item: &Item| {
            let formula = match item {
                Item::Sort(_) => String::new(),
                Item::Term(number) => {
                    let constants = self.notations_of(number).flat_map(Notation::constants);
                    constants.map(|(token, _)| visible(token)).collect::<Vec<_>>().join(" ")
                }
                Item::Theorem(number) => {
                    let theorem = &self.library.theorems[number as usize];
                    self.printer.expression(&theorem.scope.variables, &theorem.scope.dag, theorem.conclusion)
                }
            };
            json!([shorten(&formula), shorten(&first_paragraph(self.library.doc(item)).replace('`', ""))])
        };
        script("texts", self.library.order.par_iter().map(row).collect())
    }
}
