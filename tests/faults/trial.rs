//! What is demanded of one fault. Each trial returns the line that says how it went.

use crate::{Result, scratch};
use mm0_tests::faults::Fault;
use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, ExitStatus};
use std::thread;
use std::time::{Duration, Instant};

const VERIFIER: &str = "target/dist/verifier";
const UNPROVED: &str = "follows the model is not proved";
/// A whole bootstrap takes a few minutes, so after this a prover hangs.
const PATIENCE: Duration = Duration::from_secs(20 * 60);

/// The faulty verifier accepts its pair.
pub fn build(fault: &Fault, xtask: &Path) -> Result<String> {
    let scratch = scratch::with_fault(fault)?;
    let root = scratch.path();
    let (status, log) = run(Command::new(xtask).args(["build", "--out"]).arg(root.join(VERIFIER)), root)?;
    if !status.success() {
        eprint!("{log}");
        return Err("the verifier does not build".into());
    }
    accepts_pair(fault, root)?;
    Ok("accepts its pair".into())
}

/// It does, and its code does not follow the model.
pub fn bootstrap(fault: &Fault, xtask: &Path) -> Result<String> {
    let scratch = scratch::with_fault(fault)?;
    let root = scratch.path();
    scratch::add_earlier_proofs(root)?;
    let (status, log) = run(Command::new(xtask).arg("bootstrap"), root)?;
    let first = first_error(status, &log).inspect_err(|_| eprint!("{log}"))?;
    accepts_pair(fault, root)?;
    Ok(format!("caught: {first}"))
}

fn first_error(status: ExitStatus, log: &str) -> Result<&str> {
    if status.success() {
        return Err("the faulty verifier is proved".into());
    }
    let (_, errors) = log.split_once(UNPROVED).ok_or("the bootstrap fails for another reason")?;
    Ok(errors.lines().skip(1).find(|line| !line.is_empty()).unwrap_or_default())
}

fn accepts_pair(fault: &Fault, root: &Path) -> Result {
    let pair = (fault.pair)();
    let [spec, proof] = ["pair.mm0", "pair.mmb"].map(|name| root.join(name));
    fs::write(&spec, pair.spec)?;
    fs::write(&proof, pair.proof)?;
    let output = Command::new(root.join(VERIFIER)).arg(proof).stdin(File::open(spec)?).output()?;
    if !output.status.success() {
        let said = String::from_utf8_lossy(&output.stderr);
        return Err(format!("the faulty verifier refuses its pair ({}): {}", output.status, said.trim_end()).into());
    }
    Ok(())
}

/// Runs a task on the copy at `root`, and returns all that it has written.
fn run(task: &mut Command, root: &Path) -> Result<(ExitStatus, String)> {
    let path = root.join("task.log");
    let log = File::create(&path)?;
    task.arg("--checkout").arg(root).env_remove("CARGO_TARGET_DIR").stdout(log.try_clone()?).stderr(log);
    let mut child = task.spawn().map_err(|error| format!("cannot run {}: {error}", task.get_program().display()))?;
    let start = Instant::now();
    while start.elapsed() < PATIENCE {
        if let Some(status) = child.try_wait()? {
            return Ok((status, fs::read_to_string(path)?));
        }
        thread::sleep(Duration::from_millis(100));
    }
    child.kill()?;
    child.wait()?;
    eprint!("{}", fs::read_to_string(path)?);
    Err("the task hangs".into())
}
