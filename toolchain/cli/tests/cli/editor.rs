//! Plays an editor to `mm0 server`.

use crate::folder::Folder;
use serde_json::{Value, json};
use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

/// Only a server that hangs takes this long.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Editor {
    pub folder: Folder,
    pub server: Child,
    inbox: Receiver<Value>,
    requests: u32,
    /// The texts of the open files.
    texts: HashMap<String, String>,
}

/// The position of the `|` in `marked`, whose other characters stand once in the text.
fn position(text: &str, marked: &str) -> Value {
    let (before, after) = marked.split_once('|').unwrap();
    let needle = [before, after].concat();
    assert_eq!(text.matches(&needle).count(), 1, "{needle}");
    let start = &text[..text.find(&needle).unwrap() + before.len()];
    json!({"line": start.matches('\n').count(), "character": start.rsplit('\n').next().unwrap().encode_utf16().count()})
}

impl Editor {
    pub fn launch(folder: Folder, arguments: &[&str]) -> Self {
        let mut command = folder.command(arguments);
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let ((sender, inbox), mut output) = (channel(), BufReader::new(server.stdout.take().unwrap()));
        std::thread::spawn(move || {
            let mut header = String::new();
            while output.read_line(&mut header).unwrap() + output.read_line(&mut header).unwrap() > 0 {
                let length =
                    std::mem::take(&mut header).trim().strip_prefix("Content-Length: ").unwrap().parse().unwrap();
                _ = sender.send(serde_json::from_reader(output.by_ref().take(length)).unwrap());
            }
        });
        Self { folder, server, inbox, requests: 0, texts: HashMap::new() }
    }

    pub fn start(folder: Folder) -> Self {
        Self::start_with(folder, &["server"])
    }

    pub fn start_with(folder: Folder, arguments: &[&str]) -> Self {
        let mut editor = Self::launch(folder, arguments);
        editor.request(
            "initialize",
            json!({"rootUri": editor.uri(""), "capabilities": {"window": {"workDoneProgress": true}}}),
        );
        editor.notify("initialized", json!({}));
        editor
    }

    pub fn uri(&self, name: &str) -> String {
        format!("file://{}/{name}", self.folder.0.path().display()).replace(' ', "%20")
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.server.stdin.as_ref().unwrap().write_all(bytes).unwrap();
    }

    pub fn send(&mut self, body: &str) {
        self.send_bytes(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(&json!({"jsonrpc": "2.0", "method": method, "params": params}).to_string());
    }

    /// Skips the messages before it.
    pub fn wait_for(&self, test: impl Fn(&Value) -> bool) -> Value {
        std::iter::repeat_with(|| self.inbox.recv_timeout(PATIENCE).unwrap()).find(test).unwrap()
    }

    pub fn ask(&mut self, method: &str, params: Value) -> u32 {
        self.requests += 1;
        self.send(&json!({"jsonrpc": "2.0", "id": self.requests, "method": method, "params": params}).to_string());
        self.requests
    }

    /// The result, or the error.
    pub fn answer(&self, id: u32) -> Value {
        let response = self.wait_for(|message| message["id"] == id && message["method"].is_null());
        response.get("error").or(response.get("result")).unwrap().clone()
    }

    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.ask(method, params);
        self.answer(id)
    }

    /// `marked` is empty for a request about a whole file.
    pub fn params(&self, name: &str, marked: &str) -> Value {
        let position = (!marked.is_empty()).then(|| position(&self.texts[name], marked));
        json!({"textDocument": {"uri": self.uri(name)}, "position": position})
    }

    pub fn about(&mut self, kind: &str, name: &str, marked: &str) -> Value {
        self.request(&format!("textDocument/{kind}"), self.params(name, marked))
    }

    pub fn open(&mut self, name: &str) {
        self.texts.insert(name.into(), self.folder.text(name));
        let document =
            json!({"uri": self.uri(name), "languageId": "metamath-zero", "version": 1, "text": self.texts[name]});
        self.notify("textDocument/didOpen", json!({"textDocument": document}));
    }

    pub fn replace(&mut self, name: &str, old: &str, new: &str) {
        let text = &self.texts[name];
        let range = json!({"start": position(text, &format!("|{old}")), "end": position(text, &format!("{old}|"))});
        self.texts.insert(name.into(), text.replace(old, new));
        let changes = json!([{"range": range, "text": new}]);
        self.notify(
            "textDocument/didChange",
            json!({"textDocument": {"uri": self.uri(name), "version": 2}, "contentChanges": changes}),
        );
    }

    /// A range as its file, its line number and the text that it covers.
    pub fn show(&self, uri: &str, range: &Value) -> String {
        let name = uri.strip_prefix(&self.uri("")).unwrap().replace("%20", " ");
        let text = self.texts.get(&name).cloned().unwrap_or_else(|| self.folder.text(&name));
        let [line, start, end] = ["/start/line", "/start/character", "/end/character"]
            .map(|at| range.pointer(at).unwrap().as_u64().unwrap() as usize);
        let units: Vec<_> = text.split('\n').nth(line).unwrap().encode_utf16().collect();
        format!("{name}:{} `{}`", line + 1, String::from_utf16(&units[start..end.max(start)]).unwrap())
    }

    pub fn show_locations(&self, locations: &Value) -> String {
        let all = locations.as_array().cloned().unwrap_or_else(|| vec![locations.clone()]);
        all.iter().map(|own| self.show(own["uri"].as_str().unwrap(), &own["range"]) + "\n").collect()
    }

    fn show_diagnostics(&self, name: &str, all: &Value) -> String {
        let show = |own: &Value| {
            let related = own["relatedInformation"]
                .as_array()
                .unwrap()
                .iter()
                .map(|own| "  see ".to_owned() + &self.show_locations(&own["location"]));
            let message = own["message"].as_str().unwrap().replace(&*self.folder.0.path().to_string_lossy(), "");
            format!(
                "{} {}: {}\n{}",
                self.show(&self.uri(name), &own["range"]),
                own["severity"],
                message.replace('\n', " / "),
                related.collect::<String>()
            )
        };
        all.as_array().unwrap().iter().map(show).collect()
    }

    /// Those of a finished check.
    pub fn diagnostics(&mut self, name: &str) -> String {
        let report = self.about("diagnostic", name, "");
        self.show_diagnostics(name, &report["items"])
    }

    /// The next that the server sends by itself with this many.
    pub fn published(&self, name: &str, count: usize) -> String {
        let fits = |params: &Value| {
            params["uri"] == self.uri(name) && params["diagnostics"].as_array().unwrap().len() == count
        };
        let message = self.wait_for(|own| own["method"] == "textDocument/publishDiagnostics" && fits(&own["params"]));
        self.show_diagnostics(name, &message["params"]["diagnostics"])
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}
