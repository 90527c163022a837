//! Builds the real binary and runs it.

use mm0_tests::library::Pair;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::LazyLock;

pub static VERIFIER: LazyLock<PathBuf> = LazyLock::new(|| build("4096"));
/// Its limits are small enough to reach in a test.
pub static SMALL_VERIFIER: LazyLock<PathBuf> = LazyLock::new(|| build("64"));

fn build(arena_mib: &str) -> PathBuf {
    let out = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("verifier-{arena_mib}"));
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/.."));
    let output = cargo.args(["xtask", "build", "--arena-mib", arena_mib, "--out"]).arg(&out).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    out
}

/// The exit code and the line on standard error, which must be all the output.
pub fn outcome(output: Output) -> (i32, String) {
    let (status, stderr) = (output.status.code().expect("no signal"), String::from_utf8(output.stderr).unwrap());
    assert_eq!(output.stdout, b"");
    assert_eq!(stderr.matches('\n').count(), usize::from(status != 0), "{stderr}");
    (status, stderr.trim_end().to_owned())
}

/// Runs a shell command in a folder with the pair as `a.mm0` and `a.mmb`, and the binary as `$VERIFIER`.
pub fn shell(verifier: &Path, pair: &Pair, command: &str) -> (i32, String) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.mm0"), &pair.spec).unwrap();
    std::fs::write(folder.path().join("a.mmb"), &pair.proof).unwrap();
    outcome(Command::new("bash").args(["-c", command]).env("VERIFIER", verifier).current_dir(&folder).output().unwrap())
}

pub fn run(verifier: &Path, pair: &Pair) -> (i32, String) {
    shell(verifier, pair, r#""$VERIFIER" a.mmb < a.mm0"#)
}
