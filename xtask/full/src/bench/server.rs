//! Measures how soon a language server tells what an edit has done to a proof.

use std::io::{BufReader, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use lsp_server::{Message, Notification, Request, Response};
use serde_json::{Value, json};

use xtask::build;

/// Stands in for a proof.
const WRONG: &str = " 'no_such_theorem";

/// Lets a server finish what it does after it has answered, before the other is timed.
const REST: Duration = Duration::from_secs(1);

#[derive(clap::Args)]
pub struct Args {
    /// An ASCII file without errors. Each theorem starts a line.
    #[arg(value_name = "FOO.mm1")]
    source: PathBuf,
    /// A server to compare with, run as `PATH server`
    #[arg(long, value_name = "PATH")]
    peer: Option<PathBuf>,
    /// How often each proof is broken and mended
    #[arg(long, value_name = "N", default_value = "10")]
    runs: NonZeroUsize,
}

struct Server {
    label: &'static str,
    process: Child,
    output: BufReader<ChildStdout>,
    uri: String,
    version: i32,
}

pub fn run(args: Args) -> Result<()> {
    let (source, cache) = (args.source.canonicalize()?, tempfile::tempdir()?);
    let text = std::fs::read_to_string(&source)?;
    let programs = [("ours", build::toolchain()?)].into_iter().chain(args.peer.map(|peer| ("peer", peer)));
    let start = |(label, program): (_, PathBuf)| Server::start(label, &program, &source, &text, cache.path());
    let mut servers = programs.map(start).collect::<Result<Vec<_>>>()?;
    let theorems = text.match_indices("theorem ").map(|found| found.0);
    let starts: Vec<_> =
        theorems.filter(|&at| ["\n", "\npub "].iter().any(|before| text[..at].ends_with(before))).collect();
    let last = *starts.last().context("the file has no theorem")?;
    for (start, is_whole, what) in [
        (last, true, "the last proof, until all diagnostics are there"),
        (starts[starts.len() / 2], false, "the middle proof, until its own result is there"),
    ] {
        let proof = proof_after(&text, start).context("a theorem has no proof")?;
        let broken = [&text[..proof.start], WRONG, &text[proof.end..]].concat();
        let mut samples = vec![Vec::new(); servers.len()];
        for (text, is_broken) in std::iter::repeat_n([(&broken, true), (&text, false)], args.runs.get()).flatten() {
            for (server, samples) in servers.iter_mut().zip(&mut samples) {
                std::thread::sleep(REST);
                samples.push(server.edit(text, is_broken, is_whole)?);
            }
        }
        println!("{what}, over {} edits:", 2 * args.runs.get());
        samples.iter_mut().for_each(|samples| samples.sort());
        let medians: Vec<_> = samples.iter().map(|samples| samples[samples.len() / 2]).collect();
        for ((server, samples), median) in servers.iter().zip(&samples).zip(&medians) {
            let (slowest, ratio) = (samples[samples.len() - 1], median.div_duration_f64(medians[0]));
            println!("  {}: median {median:.1?}, slowest {slowest:.1?}, {ratio:.1} times ours", server.label);
        }
    }
    Ok(())
}

/// From the first `=` outside a formula to the semicolon.
fn proof_after(text: &str, start: usize) -> Option<std::ops::Range<usize>> {
    let mut is_in_formula = false;
    let mut outside = (start..).zip(text[start..].bytes()).filter(|&(_, byte)| {
        is_in_formula ^= byte == b'$';
        !is_in_formula
    });
    Some(outside.find(|own| own.1 == b'=')?.0 + 1..outside.find(|own| own.1 == b';')?.0)
}

impl Server {
    fn start(label: &'static str, program: &Path, source: &Path, text: &str, cache: &Path) -> Result<Self> {
        let mut command = Command::new(program);
        command
            .arg("server")
            .env("MM0_CACHE_DIR", cache)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        let mut process = command.spawn().with_context(|| format!("cannot run {}", program.display()))?;
        let output = BufReader::new(process.stdout.take().context("no pipe")?);
        let mut server = Self { label, process, output, uri: format!("file://{}", source.display()), version: 1 };
        server.send(Request::new(0.into(), "initialize".into(), json!({"capabilities": {}})))?;
        server.wait(|message| matches!(message, Message::Response(_)))?;
        server.send(Notification::new("initialized".into(), json!({})))?;
        let document = json!({"uri": server.uri, "languageId": "metamath-zero", "version": 1, "text": text});
        server.send(Notification::new("textDocument/didOpen".into(), json!({"textDocument": document})))?;
        server.wait_for_verdict(false).map(|()| server)
    }

    fn send(&mut self, message: impl Into<Message>) -> Result<()> {
        let mut bytes = Vec::new();
        message.into().write(&mut bytes)?;
        Ok(self.process.stdin.as_ref().context("no pipe")?.write_all(&bytes)?)
    }

    fn wait(&mut self, test: impl Fn(&Message) -> bool) -> Result<()> {
        loop {
            match Message::read(&mut self.output)?.with_context(|| format!("{} has stopped", self.label))? {
                message if test(&message) => return Ok(()),
                Message::Request(request) => self.send(Response::new_ok(request.id, [Value::Null]))?,
                _ => {}
            }
        }
    }

    fn wait_for_verdict(&mut self, is_broken: bool) -> Result<()> {
        let (uri, version) = (self.uri.clone(), self.version);
        self.wait(|message| {
            let Message::Notification(Notification { params, .. }) = message else { return false };
            let has_error = params["diagnostics"].as_array().map(|all| all.iter().any(|own| own["severity"] == 1));
            params["uri"] == uri
                && params["version"].as_i64().is_none_or(|own| own == i64::from(version))
                && has_error == Some(is_broken)
        })
    }

    /// Both get the whole text, which every server takes.
    fn edit(&mut self, text: &str, is_broken: bool, is_whole: bool) -> Result<Duration> {
        self.version += 1;
        let document = json!({"uri": self.uri, "version": self.version});
        let change = json!({"textDocument": document, "contentChanges": [{"text": text}]});
        let start = Instant::now();
        self.send(Notification::new("textDocument/didChange".into(), change))?;
        self.wait_for_verdict(is_broken)?;
        // Ours publishes before it has finished, and answers this when it has. The peer's first word counts as its last.
        if is_whole && self.label == "ours" {
            self.send(Request::new(
                self.version.into(),
                "textDocument/diagnostic".into(),
                json!({"textDocument": document}),
            ))?;
            self.wait(|message| matches!(message, Message::Response(_)))?;
        }
        Ok(start.elapsed())
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.process.kill().and_then(|()| self.process.wait());
    }
}
