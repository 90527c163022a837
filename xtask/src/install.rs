//! Installs the verifier as `cargo xtask bootstrap` proves it, with the `mm0` command and its shell completions.

use std::env;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::build::{self, Binary};

/// Where each shell looks below a prefix.
const COMPLETIONS: [(&str, &str); 3] = [
    ("bash", "share/bash-completion/completions/mm0"),
    ("zsh", "share/zsh/site-functions/_mm0"),
    ("fish", "share/fish/vendor_completions.d/mm0.fish"),
];

#[derive(clap::Args)]
pub struct Args {
    /// The folder to put bin and share in [default: ~/.local]
    #[arg(long, visible_alias = "root", value_name = "DIR")]
    prefix: Option<PathBuf>,
}

pub fn run(args: Args) -> Result<()> {
    let in_home = || Some(env::home_dir()?.join(".local"));
    let prefix = args.prefix.or_else(in_home).context("there is no home folder; give --prefix")?;
    let programs = std::path::absolute(prefix.join("bin"))?;
    // To find that out after the build would waste minutes.
    fs::create_dir_all(&programs)
        .and_then(|()| tempfile::tempfile_in(&programs))
        .with_context(|| format!("cannot write to {}", programs.display()))?;

    let verifier = Binary::usual_verifier()?;
    for path in put(&verifier.file, &build::toolchain()?, &prefix)? {
        println!("installed {}", prefix.join(path).display());
    }
    println!("SHA-256 of {}: {}", programs.join("verifier").display(), build::sha256(&verifier.file));
    println!("`cargo xtask bootstrap` proves the file with that hash");
    ["verifier", "mm0"].into_iter().for_each(|name| warn_unless_found(&programs, name));
    Ok(())
}

/// Returns the paths below the prefix.
pub fn put(verifier: &[u8], mm0: &Path, prefix: &Path) -> Result<Vec<&'static str>> {
    let mut scripts = Vec::new();
    for (shell, path) in COMPLETIONS {
        let output = Command::new(mm0).args(["completions", shell]).output().context("cannot run mm0")?;
        ensure!(output.status.success(), "mm0 has no completions for {shell}");
        scripts.push((path, output.stdout));
    }
    let programs = [("bin/verifier", verifier), ("bin/mm0", &fs::read(mm0)?)];
    for (path, program) in programs {
        let out = prefix.join(path);
        build::publish(program, &out).with_context(|| format!("cannot write {}", out.display()))?;
    }
    for (path, script) in &scripts {
        build::write_atomically(script, &prefix.join(path))?;
    }
    Ok(programs.iter().map(|own| own.0).chain(scripts.iter().map(|own| own.0)).collect())
}

/// One from `cargo install` could be taken for the proved one.
fn warn_unless_found(programs: &Path, name: &str) {
    let folders = env::var_os("PATH").unwrap_or_default();
    let first = env::split_paths(&folders).map(|folder| folder.join(name)).find(|path| path.is_file());
    match first {
        Some(path) if fs::canonicalize(&path).ok() == fs::canonicalize(programs.join(name)).ok() => {}
        Some(path) => eprintln!("warning: the command {name} runs {}, which is earlier on PATH", path.display()),
        None => eprintln!("warning: the command {name} is not found until {} is on PATH", programs.display()),
    }
}
