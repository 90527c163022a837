//! `mm0 compile`

use crate::arguments::Compile;
use crate::output::{self, ProofFormat, is_same_file, usage};
use crate::report::{Reporter, level, status_of, to_json};
use crate::watch::Watcher;
use mm0_library::output::{Staged, rewrite_in_place};
use mm0_library::source::{File, Joined};
use mm0_library::verify::{Options, Proofs, emit_spec, well_formed};
use mm0_library::{Diagnostic, Library, Result, Status, mmb, spec};
use mm0_mm1::{Compiler, Host, Message, Settings, Severity, Verdict};
use serde_json::json;
use std::mem::ManuallyDrop;
use std::path::Path;
use std::process::ExitCode;
use std::sync::atomic::Ordering::Relaxed;

/// One compilation.
struct Job<'a> {
    arguments: &'a Compile,
    options: Options<'a>,
    reporter: &'a Reporter,
    host: &'a Host<'a>,
    messages: Vec<Message>,
}

pub fn run(arguments: &Compile, options: Options, reporter: &Reporter) -> ExitCode {
    let mut compiler = ManuallyDrop::new(Compiler::new(Settings {
        checks_proofs: !arguments.no_proofs,
        warns_of_parentheses: arguments.warn_unnecessary_parens,
        is_resident: arguments.watch,
        ..crate::settings::settings(&arguments.caching)
    }));
    let refusal = check_arguments(arguments);
    if refusal.is_err() || !arguments.watch {
        let mut job = Job { arguments, options, reporter, host: &Host::default(), messages: Vec::new() };
        let result = refusal.and_then(|()| job.compile(&mut compiler));
        return job.conclude(result);
    }
    let watcher = Watcher::start();
    let read = |path: &Path| (watcher.add(path.into()), File::copy(path)).1;
    let host = Host { read: &read, cancelled: watcher.changed.clone() };
    loop {
        for spec in [&arguments.input].into_iter().chain(&arguments.spec) {
            let joined = read(spec).ok().filter(|_| File::extension(spec) == "mm0").map(|file| Joined::new(&file));
            joined.iter().flatten().flat_map(Joined::paths).for_each(|path| watcher.add(path.into()));
        }
        let mut job = Job { arguments, options, reporter, host: &host, messages: Vec::new() };
        let result = job.compile(&mut compiler);
        compiler.imported_paths().iter().for_each(|path| watcher.add(path.clone()));
        if !host.cancelled.load(Relaxed) {
            let verdict = if result.is_ok() { "no errors" } else { "failed" };
            job.conclude(result);
            reporter.note(format!("{verdict}; waiting for a change"));
        }
        watcher.wait();
    }
}

fn check_arguments(arguments: &Compile) -> Result {
    let (input, extension) = (&arguments.input, File::extension(&arguments.input));
    arguments.out.as_deref().map(ProofFormat::of).transpose()?;
    let texts = [&arguments.emit_spec, &arguments.output].into_iter().flatten().filter(|path| *path != Path::new("-"));
    let mut taken: Vec<_> = [input].into_iter().chain(&arguments.spec).chain(&arguments.out).collect();
    for path in texts {
        if taken.iter().any(|other| is_same_file(path, other)) {
            return Err(usage("this file is named twice, and would be overwritten").in_file(path));
        }
        taken.push(path);
    }
    let printed = [&arguments.emit_spec, &arguments.output].map(|path| path.as_deref() == Some(Path::new("-")));
    match &*extension {
        "mm" => Err(usage("compile does not read Metamath; from-mm does").in_file(input)),
        "mm0" if arguments.out.is_some() || arguments.spec.is_some() || arguments.emit_spec.is_some() => {
            Err(usage("a spec has no proofs, so it can only be checked").in_file(input))
        }
        _ if arguments.json && printed.contains(&true) => Err(usage("--json needs standard output to itself")),
        _ if arguments.watch && input == Path::new("-") => Err(usage("standard input cannot be watched")),
        _ => Ok(()),
    }
}

impl Job<'_> {
    fn tell(&mut self, message: Message) {
        if !self.arguments.json {
            self.reporter.show(level(message.severity), &message.diagnostic);
        }
        self.messages.push(message);
    }

    fn warn(&mut self, diagnostic: Box<Diagnostic>) -> Result {
        if self.arguments.warn_as_error {
            return Err(diagnostic);
        }
        self.tell(Message::new(Severity::Warning, diagnostic));
        Ok(())
    }

    fn conclude(self, result: Result) -> ExitCode {
        if !self.arguments.json {
            return self.reporter.conclude(result);
        }
        let describe = |message: &Message| {
            let mut object = to_json(&message.diagnostic);
            object.as_object_mut().map(|fields| fields.shift_remove("verdict"));
            object["severity"] = json!(format!("{:?}", message.severity).to_lowercase());
            object
        };
        let mut object = result.as_ref().map_or_else(|error| to_json(error), |()| json!({"verdict": "valid"}));
        object["messages"] = self.messages.iter().map(describe).collect();
        match output::print(format!("{object}\n").as_bytes()) {
            Ok(()) => result.map_or_else(|error| error.status as u8, |()| 0).into(),
            Err(error) => self.reporter.conclude(Err(error)),
        }
    }

    fn compile(&mut self, compiler: &mut Compiler) -> Result {
        let Self { arguments, options, .. } = *self;
        let read = |path: &Path| if arguments.watch { File::copy(path) } else { File::read(path) };
        let (file, spec) = (read(&arguments.input)?, arguments.spec.as_deref().map(read).transpose()?);
        match &*File::extension(&arguments.input) {
            "mm0" => {
                let strings = well_formed(&file, options)?;
                arguments.output.as_deref().map_or(Ok(()), |path| commit([stage_strings(Some(path), &strings?)?]))
            }
            "mm1" => self.compile_source(&file, spec.as_ref(), compiler),
            _ => {
                rewrite_in_place(&arguments.input);
                let proofs = Proofs::load(&file)?;
                proofs.verify_but_for_sorry(spec.as_ref(), options)?;
                let mut library = mmb::read(&proofs.bytes).map_err(|error| error.in_file(&file.path))?;
                if let Some(spec) = &spec {
                    library.adopt(&spec::read(&Joined::new(spec)?.text).library);
                }
                let whole = || Ok(library.clone());
                self.write(spec.as_ref(), |strip| mmb::write(&library, strip), whole, whole, &[])
            }
        }
    }

    fn compile_source(&mut self, file: &File, spec: Option<&File>, compiler: &mut Compiler) -> Result {
        let Self { arguments, host, reporter, .. } = *self;
        reporter.stage("compiling");
        let verdict = compiler.check(file, host, |messages, offset| {
            messages.iter().for_each(|message| self.tell(message.clone()));
            reporter.progress(offset, file.len());
        });
        let refusal = |status, cause| Err(Diagnostic::new(status, format!("{} has {cause}", file.path.display())));
        let warnings = || self.messages.iter().filter(|message| message.severity == Severity::Warning);
        if verdict != Verdict::Passed {
            return refusal(status_of(&self.messages), "errors, so nothing was written");
        }
        if let Some(first) =
            warnings().min_by_key(|own| own.diagnostic.status as u8).filter(|_| arguments.warn_as_error)
        {
            return refusal(first.diagnostic.status, "warnings, so nothing was written");
        }
        // The kernel has seen each file with its imports as axioms. What is written gets a check of the whole.
        if arguments.out.is_none() && spec.is_none() && arguments.emit_spec.is_none() {
            return commit([stage_strings(arguments.output.as_deref(), compiler.output())?]);
        }
        self.write(spec, |strip| compiler.binary(strip), || compiler.library(), || compiler.spec(), compiler.output())
    }

    fn write(
        &mut self,
        spec: Option<&File>,
        binary: impl Fn(bool) -> Result<Vec<u8>>,
        library: impl Fn() -> Result<Library>,
        statements: impl Fn() -> Result<Library>,
        strings: &[u8],
    ) -> Result {
        let Self { arguments, options, reporter, .. } = *self;
        reporter.stage("checking");
        let file = File::new(&arguments.input, binary(arguments.strip)?);
        let check = |spec| match Proofs::binary(&file).verify_but_for_sorry(spec, options) {
            // An explanation needs the names.
            Err(_) | Ok(Some(_)) if arguments.strip => {
                Proofs::binary(&File::new(&arguments.input, binary(false)?)).verify_but_for_sorry(spec, options)
            }
            verdict => verdict,
        };
        let is_told = self.messages.iter().any(|message| message.diagnostic.status == Status::Sorry);
        if let Some(mut sorry) = check(spec)?.filter(|_| !is_told) {
            sorry.offset = None;
            self.warn(sorry)?;
        }
        let emitted = arguments.emit_spec.as_ref().map(|_| self.emit_spec(statements()?, &file)).transpose()?;
        reporter.stage("writing");
        let proofs = arguments.out.as_deref().map(|path| match ProofFormat::of(path)? {
            ProofFormat::Binary => Staged::bytes(path, &file),
            ProofFormat::Text => ProofFormat::Text.stage(path, &library()?, &file, options.progress),
        });
        commit([
            proofs.transpose()?,
            stage_text(arguments.emit_spec.as_deref(), &emitted.unwrap_or_default())?,
            stage_strings(arguments.output.as_deref(), strings)?,
        ])
    }

    fn emit_spec(&mut self, library: Library, proofs: &File) -> Result<Vec<u8>> {
        let emitted = emit_spec(library, proofs, self.arguments.size.size_limit, self.options)?;
        if let Some(warning) = emitted.warning {
            self.warn(warning)?;
        }
        Ok(emitted.text)
    }
}

/// `-o` is easily taken for the name of the proof file, or of the spec.
fn stage_strings(path: Option<&Path>, strings: &[u8]) -> Result<Option<Staged>> {
    let Some(path) = path else { return Ok(None) };
    let is_mistake = match &*File::extension(path) {
        "mmb" => !mmb::is_mmb(strings),
        "mmu" => !matches!(strings.trim_ascii_start(), [b'(' | b'-', ..]),
        "mm0" | "mm1" | "mm" => strings.is_empty(),
        _ => false,
    };
    if is_mistake {
        let refusal = usage("-o takes what the output statements spell, which is no file of this kind").in_file(path);
        return Err(refusal.with("help", "name the proof file after the input, and a spec after --emit-spec"));
    }
    stage_text(Some(path), strings)
}

/// `-` is standard output.
fn stage_text(path: Option<&Path>, text: &[u8]) -> Result<Option<Staged>> {
    match path {
        Some(path) if path == Path::new("-") => output::print(text).map(|()| None),
        _ => path.map(|path| Staged::bytes(path, text)).transpose(),
    }
}

fn commit<const N: usize>(files: [Option<Staged>; N]) -> Result {
    Staged::commit(files.into_iter().flatten())
}
