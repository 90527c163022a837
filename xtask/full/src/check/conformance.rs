//! Runs folders of pairs, each of which must get the verdict that its folder calls for.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, ExitStatus};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use wait_timeout::ChildExt;
use walkdir::WalkDir;

use xtask::build;
use xtask::pair::{self, Pair};

/// What any spec with a statement gets from an empty library, so it shows no fault of the spec.
const MISSING_PROOF: &str = "the proof file ends before this statement";

#[derive(clap::Args)]
pub struct Args {
    /// Folders to search. Pairs under one named `reject` or `fail` must be refused
    #[arg(value_name = "DIR", required = true)]
    folders: Vec<PathBuf>,
    /// Run this binary instead of building one
    #[arg(long, value_name = "PATH")]
    verifier: Option<PathBuf>,
    /// The time allowed for each run
    #[arg(long, value_name = "SECONDS", default_value_t = 60)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    timeout: u32,
    /// Print each file's result, and not only the failures
    #[arg(long)]
    verbose: bool,
}

/// The files of one name, each perhaps packed.
#[derive(Default)]
struct Files {
    proof: Option<PathBuf>,
    spec: Option<PathBuf>,
}

struct Case {
    /// `None` stands for the empty library.
    proof: Option<PathBuf>,
    spec: PathBuf,
    expected: Expected,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Expected {
    Accepted,
    Refused,
    FaultInSpec,
}

struct Outcome {
    status: ExitStatus,
    stdout: String,
    stderr: String,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let (cases, skipped) = find_cases(&args.folders)?;
    let verifier = args.verifier.map_or_else(build::default_verifier, Ok)?;
    let timeout = Duration::from_secs(args.timeout.into());
    let mut failed = 0;
    for case in &cases {
        let result = case.run(&verifier, timeout);
        match result.and_then(|outcome| outcome.judge(case.expected)) {
            Ok(line) if args.verbose => println!("ok   {}: {line}", case.spec.display()),
            Ok(_) => {}
            Err(error) => {
                failed += 1;
                println!("FAIL {}: {error:#}", case.spec.display());
            }
        }
    }
    if args.verbose {
        for file in &skipped {
            println!("skip {}: not one of a pair", file.display());
        }
    }
    let (passed, skipped) = (cases.len() - failed, skipped.len());
    println!("conformance: {passed} passed, {failed} failed, {skipped} skipped");
    Ok(if failed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Returns the cases, and the lone files that make none.
fn find_cases(folders: &[PathBuf]) -> Result<(Vec<Case>, Vec<PathBuf>)> {
    let (mut cases, mut skipped) = (Vec::new(), Vec::new());
    for folder in folders {
        // The deciding name may be above the one given, as when that is `.`.
        let full_path = folder.canonicalize().with_context(|| format!("cannot open {}", folder.display()))?;
        ensure!(full_path.is_dir(), "{} is not a folder", folder.display());
        for (stem, files) in files_by_stem(folder)? {
            let location = full_path.join(stem.strip_prefix(folder)?).with_file_name("");
            let is_under = |name| location.iter().any(|part| part == name);
            let expected = match files.proof {
                None => Expected::FaultInSpec,
                Some(_) if is_under("reject") || is_under("fail") => Expected::Refused,
                Some(_) => Expected::Accepted,
            };
            match files {
                Files { proof, spec: Some(spec) } if proof.is_some() || is_under("fail") => {
                    cases.push(Case { proof, spec, expected });
                }
                Files { proof, spec } => skipped.extend(proof.or(spec)),
            }
        }
    }
    ensure!(!cases.is_empty(), "no .mmb/.mm0 pair was found");
    Ok((cases, skipped))
}

fn files_by_stem(folder: &Path) -> Result<BTreeMap<PathBuf, Files>> {
    let mut found = BTreeMap::<_, Files>::new();
    for entry in WalkDir::new(folder).follow_links(true).sort_by_file_name() {
        let entry = entry?;
        if entry.file_type().is_dir() {
            continue;
        }
        let path = entry.into_path();
        let unpacked = if is_packed(&path) { path.with_extension("") } else { path.clone() };
        let stem = unpacked.with_extension("");
        // An unpacked file sorts before its packed twin, and so is preferred.
        match unpacked.extension().and_then(|extension| extension.to_str()) {
            Some("mmb") => found.entry(stem).or_default().proof.get_or_insert(path),
            Some("mm0") => found.entry(stem).or_default().spec.get_or_insert(path),
            _ => continue,
        };
    }
    Ok(found)
}

fn is_packed(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "xz")
}

/// The path of the plain contents, which are put at `scratch` if they need unpacking.
fn unpack(path: &Path, scratch: PathBuf) -> Result<PathBuf> {
    if !is_packed(path) {
        return Ok(path.to_owned());
    }
    let mut xz = Command::new("xz");
    xz.arg("--decompress").stdin(pair::open(path)?).stdout(File::create(&scratch)?);
    let output = xz.output().context("cannot run xz")?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "cannot unpack {}: {}", path.display(), complaint.trim());
    Ok(scratch)
}

impl Case {
    fn run(&self, verifier: &Path, timeout: Duration) -> Result<Outcome> {
        let scratch = tempfile::tempdir()?;
        let [mut proof, spec, stdout, stderr] =
            ["proof.mmb", "spec.mm0", "stdout", "stderr"].map(|name| scratch.path().join(name));
        match &self.proof {
            Some(path) => proof = unpack(path, proof)?,
            None => fs::write(&proof, empty_proof_file())?,
        }
        // Files, since a verifier that filled a pipe would stall until the time-out.
        let mut child = Pair { proof, spec: unpack(&self.spec, spec)? }
            .give_to(&mut Command::new(verifier))?
            .stdout(File::create(&stdout)?)
            .stderr(File::create(&stderr)?)
            .spawn()
            .with_context(|| format!("cannot run {}", verifier.display()))?;
        let Some(status) = child.wait_timeout(timeout)? else {
            child.kill()?;
            child.wait()?;
            bail!("no verdict within {timeout:?}");
        };
        let read = |path| fs::read(path).map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Ok(Outcome { status, stdout: read(stdout)?, stderr: read(stderr)? })
    }
}

impl Outcome {
    /// Returns the line to show for a case that passes.
    fn judge(&self, expected: Expected) -> Result<String> {
        let Self { status, stdout, stderr } = self;
        ensure!(stdout.is_empty(), "wrote to standard output ({status}): {stdout:.200?}");
        if expected == Expected::Accepted {
            ensure!(status.success(), "not accepted ({status}): {}", stderr.trim_end());
            ensure!(stderr.is_empty(), "accepted, but not silently: {stderr:?}");
            return Ok("valid".to_owned());
        }
        ensure!(matches!(status.code(), Some(1 | 3 | 4)), "not refused ({status}): {stderr:?}");
        let line = stderr
            .strip_suffix('\n')
            .filter(|line| !line.is_empty() && !line.contains('\n'))
            .with_context(|| format!("refused, but not with exactly one line: {stderr:?}"))?;
        if expected == Expected::FaultInSpec {
            ensure!(
                line.starts_with("verifier: spec line ") && !line.contains(MISSING_PROOF),
                "refused, but not for a fault of the spec: {line}"
            );
        }
        Ok(line.to_owned())
    }
}

fn empty_proof_file() -> Vec<u8> {
    mm0_library::mmb::write(&mm0_library::Library::default(), true).expect("no declaration can be at fault")
}

#[cfg(test)]
mod tests {
    use std::os::unix::process::ExitStatusExt;

    use super::Expected::*;
    use super::*;

    const LINE: &str = "verifier: spec line 3: a tab\n";

    fn passes(expected: Expected, code: i32, stdout: &str, stderr: &str) -> bool {
        let status = ExitStatus::from_raw(code << 8);
        Outcome { status, stdout: stdout.into(), stderr: stderr.into() }.judge(expected).is_ok()
    }

    #[test]
    fn acceptance_is_silent() {
        assert!(passes(Accepted, 0, "", ""));
        assert!(!passes(Accepted, 1, "", ""));
        assert!(!passes(Accepted, 0, "ok", ""));
        assert!(!passes(Accepted, 0, "", LINE));
    }

    #[test]
    fn refusal_is_a_known_code_and_one_line() {
        let codes: Vec<_> = (0..=255).filter(|&code| passes(Refused, code, "", LINE)).collect();
        assert_eq!(codes, [1, 3, 4]);
        assert!(!passes(Refused, 1, "no", LINE));
        for stderr in ["", "\n", "unfinished", "one\ntwo\n"] {
            assert!(!passes(Refused, 1, "", stderr));
        }
        let status = ExitStatus::from_raw(libc::SIGILL);
        assert!(Outcome { status, stdout: "".into(), stderr: LINE.into() }.judge(Refused).is_err());
    }

    #[test]
    fn a_lone_spec_is_refused_for_its_own_fault() {
        assert!(passes(FaultInSpec, 1, "", LINE));
        assert!(!passes(FaultInSpec, 1, "", "verifier: proof offset 40: truncated\n"));
        assert!(!passes(FaultInSpec, 1, "", &format!("verifier: spec line 1: {MISSING_PROOF}\n")));
    }

    #[test]
    fn folders_decide_what_is_expected() {
        let root = tempfile::tempdir().unwrap();
        let files = "fail.mm0 fail.mmb.xz fail/a.mm0 fail/b.mm0 fail/b.mmb lone.mm0 notes.txt \
                     reject/deep/c.mm0.xz reject/deep/c.mmb reject/lone.mm0";
        for file in files.split(' ').map(|file| root.path().join("suite").join(file)) {
            fs::create_dir_all(file.parent().unwrap()).unwrap();
            fs::write(file, "").unwrap();
        }
        let survey = |folder| {
            let (cases, skipped) = find_cases(&[root.path().join(folder)]).unwrap();
            (cases.iter().map(|case| case.expected).collect::<Vec<_>>(), skipped.len())
        };
        assert_eq!(survey("suite"), (vec![Accepted, FaultInSpec, Refused, Refused], 2));
        assert_eq!(survey("suite/reject/deep"), (vec![Refused], 0));
    }

    #[test]
    fn finding_nothing_is_an_error() {
        let root = tempfile::tempdir().unwrap();
        let error = find_cases(&[root.path().to_owned()]).err().unwrap();
        assert_eq!(error.to_string(), "no .mmb/.mm0 pair was found");
    }

    #[test]
    fn a_run_that_hangs_is_stopped() {
        let root = tempfile::tempdir().unwrap();
        let script = root.path().join("hang");
        fs::write(&script, "exec sleep 60").unwrap();
        let case = Case { proof: Some(script.clone()), spec: script, expected: Accepted };
        let error = case.run(Path::new("sh"), Duration::from_millis(50)).err().unwrap();
        assert_eq!(error.to_string(), "no verdict within 50ms");
    }
}
