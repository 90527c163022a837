//! References and renaming. Only a check shows what a name stands for, so each file that could have it is checked in
//! turn.

use crate::answers::refuse;
use crate::client::Answer;
use crate::document::Document;
use crate::workspace::{Member, Workspace, real_path};
use lsp_server::RequestId;
use mm0_mm1::{Class, Heading, Source, Symbol, headings};
use serde_json::{Map, Value, json};
use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::Arc;

pub enum Purpose {
    References { with_declaration: bool },
    Rename(String),
}

pub struct Survey {
    pub id: RequestId,
    symbol: Symbol,
    purpose: Purpose,
    /// The files that have not been looked at. The last is next, and `closed` is for it if the editor has not opened it.
    pub remaining: Vec<Arc<Source>>,
    pub closed: Option<Document>,
    /// The ranges in each file, by its URI.
    found: BTreeMap<String, Vec<Value>>,
}

/// The files, and all that can be reached from them.
fn closure<'a>(mut waiting: Vec<&'a PathBuf>, next: impl Fn(&PathBuf) -> Vec<&'a PathBuf>) -> BTreeSet<&'a PathBuf> {
    let mut all = BTreeSet::new();
    while let Some(path) = waiting.pop() {
        if all.insert(path) {
            waiting.extend(next(path));
        }
    }
    all
}

impl Survey {
    pub fn new(
        id: RequestId,
        symbol: Symbol,
        purpose: Purpose,
        origin: &Document,
        workspace: &Workspace,
    ) -> Answer<Self> {
        if let Purpose::Rename(name) = &purpose
            && !symbol.can_be_called(name)
        {
            return refuse(format!("{name:?} is not a name"));
        }
        let mut survey = Self { id, symbol, purpose, remaining: Vec::new(), closed: None, found: BTreeMap::new() };
        survey.remaining = match survey.symbol.definition.as_ref().filter(|_| !survey.symbol.is_local()) {
            Some(definition) => {
                let home = survey.symbol.spec.as_ref().unwrap_or(&definition.source);
                survey.candidates(&real_path(&home.path), &workspace.members())?
            }
            None => vec![origin.source.clone()],
        };
        Ok(survey)
    }

    fn candidates(&self, home: &PathBuf, members: &BTreeMap<PathBuf, Member>) -> Answer<Vec<Arc<Source>>> {
        let importers =
            |path: &PathBuf| members.iter().filter(|own| own.1.imports.contains(path)).map(|own| own.0).collect();
        let (Symbol { name, class, .. }, users) = (&self.symbol, closure(vec![home], importers));
        if let Purpose::Rename(new) = &self.purpose {
            // Two files that know nothing of each other still clash in one that imports both.
            let imports = |path: &PathBuf| members.get(path).map_or(Vec::new(), |own| own.imports.iter().collect());
            let space = |class| if class == Class::Theorem { Class::Term } else { class };
            let related = closure(users.iter().copied().collect(), imports);
            for Member { source, .. } in related.iter().filter_map(|&path| members.get(path)) {
                let clashes = |own: &Heading| {
                    space(own.class) == space(*class) && source.text[own.name.clone()] == *new.as_bytes()
                };
                if new != name && headings(source).iter().any(clashes) {
                    return refuse(format!("{new} is already declared in {}", source.path.display()));
                }
            }
        }
        let may_be_notation =
            matches!((class, &self.purpose), (Class::Term | Class::Token, Purpose::References { .. }));
        let may_have =
            |source: &Arc<Source>| may_be_notation || memchr::memmem::find(&source.text, name.as_bytes()).is_some();
        Ok(users.into_iter().filter_map(|path| Some(members.get(path)?.source.clone())).filter(may_have).collect())
    }

    /// Takes what the next file has. It has been checked to its end.
    pub fn visit(&mut self, document: &Document) -> Answer<()> {
        let (symbol, lines) = (&self.symbol, document.lines());
        let is_home = |source: &Source| real_path(&source.path) == real_path(&document.source.path);
        let declaration = symbol.definition.as_ref().filter(|own| is_home(&own.source)).map(|own| &own.range);
        let mut occurrences = document.compiler.occurrences(symbol);
        match &self.purpose {
            Purpose::References { with_declaration } => {
                occurrences.retain(|own| *with_declaration || Some(&own.0) != declaration)
            }
            Purpose::Rename(new) if *new != symbol.name && !document.compiler.is_free(symbol, new) => {
                return refuse(format!("{new} is already in use in {}", document.source.path.display()));
            }
            Purpose::Rename(_) => occurrences.retain(|own| own.1 != Class::Token),
        }
        if !occurrences.is_empty() {
            self.found.insert(document.uri.clone(), occurrences.iter().map(|own| json!(lines.range(&own.0))).collect());
        }
        self.remaining.pop();
        Ok(())
    }

    pub fn answer(&self) -> Value {
        match &self.purpose {
            Purpose::References { .. } => {
                let locations = |(uri, ranges): (&String, &Vec<Value>)| {
                    ranges.iter().map(|range| json!({"uri": uri, "range": range})).collect::<Vec<_>>()
                };
                self.found.iter().flat_map(locations).collect()
            }
            Purpose::Rename(name) => {
                let edits = |(uri, ranges): (&String, &Vec<Value>)| {
                    (uri.clone(), ranges.iter().map(|range| json!({"range": range, "newText": name})).collect())
                };
                json!({"changes": self.found.iter().map(edits).collect::<Map<_, _>>()})
            }
        }
    }
}
