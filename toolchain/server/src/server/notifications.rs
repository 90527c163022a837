//! Follows the editor's documents, and the files on disk.

use super::{Phase, Server};
use crate::client::Answer;
use crate::document::Document;
use crate::protocol::{field, uri_of};
use crate::workspace::{Buffer, path_of, real_path};
use lsp_server::{ErrorCode, Notification, RequestId};
use mm0_library::source::File;
use mm0_mm1::Source;
use serde_json::{Value, json};
use std::time::Duration;

/// The files that import one are compiled when typing in it has paused this long.
const IMPORTER_DELAY: Duration = Duration::from_millis(300);

impl Server {
    pub(super) fn take_notification(&mut self, Notification { method, params }: &Notification) {
        self.client.log(method);
        if self.phase == Phase::Running
            && let Err((_, cause)) = self.follow(method, params)
        {
            self.client.notify("window/logMessage", json!({"type": 1, "message": format!("{method}: {cause}")}));
        }
    }

    fn follow(&mut self, method: &str, params: &Value) -> Answer<()> {
        match method {
            "initialized" if self.abilities.watches_files => {
                // The second is for deletions alone, as that of a folder names none of its files.
                let watchers = json!([{"globPattern": "**/*.{mm0,mm1,mmb,mmu}"}, {"globPattern": "**/*", "kind": 4}]);
                let options = json!({"watchers": watchers});
                let method = "workspace/didChangeWatchedFiles";
                let watch = json!({"id": "files", "method": method, "registerOptions": options});
                self.client.request("client/registerCapability", json!({"registrations": [watch]}));
            }
            "textDocument/didOpen" => {
                let (uri, text): (_, String) = (uri_of(params)?, field(params, "/textDocument/text")?);
                self.documents.retain(|document| document.uri != uri);
                let path = path_of(uri);
                let document = Document::new(uri.into(), &path, text.into(), &self.settings);
                // Opening a file as it is on disk overtakes no request.
                if !self.keep(document, params) {
                    self.overtake(uri);
                }
            }
            "textDocument/didChange" => {
                let (place, changes) = (self.find(uri_of(params)?)?, field(params, "/contentChanges")?);
                let mut document = self.documents.remove(place);
                document.edit(changes);
                self.keep(document, params);
                self.overtake(uri_of(params)?);
            }
            "textDocument/didSave" => {
                let uri = uri_of(params)?;
                let saved = self.workspace.open.extract_if(|_, open| open.uri == uri).next();
                // A new file gets its real path now.
                self.workspace
                    .open
                    .extend(saved.map(|(_, open)| (real_path(&open.source.path), Buffer { is_saved: true, ..open })));
                self.recheck_importers(uri);
            }
            "textDocument/didClose" => {
                let uri = uri_of(params)?;
                self.documents.remove(self.find(uri)?);
                self.workspace.open.retain(|_, open| open.uri != uri);
                self.client.notify("textDocument/publishDiagnostics", json!({"uri": uri, "diagnostics": []}));
                self.give_up(ErrorCode::ContentModified, |_, own| own == Some(uri));
                self.recheck_importers(uri);
            }
            "workspace/didChangeWatchedFiles" => {
                let changes: Vec<Value> = field(params, "/changes")?;
                changes.iter().filter_map(|change| change["uri"].as_str()).for_each(|uri| self.recheck_importers(uri));
            }
            "$/cancelRequest" => {
                let id: RequestId = field(params, "/id")?;
                self.give_up(ErrorCode::RequestCanceled, |own, _| *own == id);
            }
            _ => {}
        }
        Ok(())
    }

    /// Takes a document that has just got its text, and returns whether that is the text on disk.
    fn keep(&mut self, mut document: Document, params: &Value) -> bool {
        let path = &document.source.path;
        let is_saved = path.is_file() && File::copy(path).is_ok_and(|file| Source::new(&file) == *document.source);
        document.version = field(params, "/textDocument/version").unwrap_or(document.version);
        let (uri, source) = (document.uri.clone(), document.source.clone());
        self.workspace.open.retain(|_, open| open.uri != uri);
        self.workspace.open.insert(real_path(&source.path), Buffer { uri: uri.clone(), source, is_saved });
        self.documents.push(document);
        // Even a saved file may have changed since its importers read it.
        self.recheck_importers(&uri);
        is_saved
    }

    fn overtake(&mut self, uri: &str) {
        self.give_up(ErrorCode::ContentModified, |_, own| own.is_none_or(|own| own == uri));
    }

    fn recheck_importers(&mut self, uri: &str) {
        let real = real_path(&path_of(uri));
        for importer in self.documents.iter_mut().filter(|document| document.uri != uri && document.imports(&real)) {
            importer.recheck_after(IMPORTER_DELAY);
            self.has_stale_tokens = true;
        }
    }
}
