//! The connection to the editor. A message that cannot be read is refused, and the next one is read.

use crossbeam_channel::{Receiver, unbounded};
use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use serde_json::{Value, json};
use std::io::{self, BufRead, Read, Write};
use std::sync::atomic::{AtomicI32, Ordering::Relaxed};
use std::time::Instant;

const LONGEST_HEADER: u64 = 1 << 12;
const LONGEST_MESSAGE: u64 = 1 << 30;

pub type Answer<T = Value> = Result<T, (ErrorCode, String)>;

pub struct Client {
    /// The last message is `exit`, even if the editor just goes away.
    pub inbox: Receiver<Message>,
    /// When the log was started, if there is one.
    log: Option<Instant>,
    requests: AtomicI32,
}

impl Client {
    pub fn connect(is_logged: bool) -> Self {
        let (sender, inbox) = unbounded();
        std::thread::spawn(move || {
            let mut input = io::stdin().lock();
            while let Ok(Some(mut body)) = read_body(&mut input) {
                replace_lone_surrogates(&mut body);
                match parse(&body) {
                    Ok(message) => drop(sender.send(message)),
                    Err(refusal) => write_refusal(&refusal),
                }
            }
            drop(sender.send(Notification::new("exit".into(), ()).into()));
        });
        Self { inbox, log: is_logged.then(Instant::now), requests: AtomicI32::new(0) }
    }

    pub fn log(&self, text: impl std::fmt::Display) {
        if let Some(start) = self.log {
            _ = writeln!(io::stderr(), "{:10.3} {text}", start.elapsed().as_secs_f64());
        }
    }

    /// If the editor has gone, the end of the input says so.
    fn send(&self, message: impl Into<Message>) {
        _ = message.into().write(&mut io::stdout().lock());
    }

    pub fn notify(&self, method: &str, params: Value) {
        self.send(Notification { method: method.into(), params });
    }

    /// Its response is ignored.
    pub fn request(&self, method: &str, params: Value) {
        self.send(Request { id: self.requests.fetch_add(1, Relaxed).into(), method: method.into(), params });
    }

    pub fn respond(&self, id: RequestId, answer: Answer) {
        self.log(format_args!("answered {id}"));
        self.send(match answer {
            Ok(result) => Response { id, result: Some(result), error: None },
            Err((code, message)) => Response::new_err(id, code as i32, message),
        });
    }
}

/// Nothing at the end of the input. Lines that are no header are skipped, which finds the next message after a bad one.
fn read_body(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let (mut length, mut bytes) = (None, Vec::new());
    loop {
        bytes.clear();
        if input.take(LONGEST_HEADER).read_until(b'\n', &mut bytes)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&bytes).to_ascii_lowercase();
        if let Some((_, number)) = line.rsplit_once("content-length:") {
            length = number.trim().parse().ok().filter(|&length| length <= LONGEST_MESSAGE);
        } else if let Some(length) = length.filter(|_| line.trim().is_empty()) {
            bytes.clear();
            input.take(length).read_to_end(&mut bytes)?;
            return Ok(Some(bytes));
        }
    }
}

/// Editors send half of a surrogate pair, which no Rust string can hold. U+FFFD takes one column too.
fn replace_lone_surrogates(json: &mut [u8]) {
    let unit_at = |json: &[u8], at: usize| {
        let digits = json.get(at..at + 6)?.strip_prefix(b"\\u")?;
        u16::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
    };
    let mut at = 0;
    while let Some(skipped) = json.get(at..).and_then(|rest| memchr::memchr(b'\\', rest)) {
        at += skipped;
        match (unit_at(json, at), unit_at(json, at + 6)) {
            (Some(0xD800..0xDC00), Some(0xDC00..0xE000)) => at += 6,
            (Some(0xD800..0xE000), _) => json[at..at + 6].copy_from_slice(b"\\uFFFD"),
            _ => {}
        }
        at += 2;
    }
}

/// The error is a whole response, as `lsp_server` has none without an id.
fn parse(body: &[u8]) -> Result<Message, Value> {
    let refusal = |id: &Value, code: ErrorCode, message: String| {
        let error = json!({"code": code as i32, "message": message});
        json!({"jsonrpc": "2.0", "id": id, "error": error})
    };
    let value: Value = serde_json::from_slice(body)
        .map_err(|error| refusal(&Value::Null, ErrorCode::ParseError, error.to_string()))?;
    let (id, is_response) = (value["id"].clone(), value.get("result").or(value.get("error")).is_some());
    match serde_json::from_value(value) {
        Ok(message @ Message::Request(_)) => Ok(message),
        Ok(message @ Message::Notification(_)) if id.is_null() => Ok(message),
        _ if is_response => Ok(Response::new_ok(0.into(), ()).into()),
        _ => Err(refusal(&id, ErrorCode::InvalidRequest, "this is neither a request nor a notification".into())),
    }
}

fn write_refusal(refusal: &Value) {
    let (text, mut out) = (refusal.to_string(), io::stdout().lock());
    _ = write!(out, "Content-Length: {}\r\n\r\n{text}", text.len()).and_then(|()| out.flush());
}
