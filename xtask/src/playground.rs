//! `cargo xtask playground`: builds the compiler for WebAssembly, and the static page around it.

use anyhow::{Context, Result, bail, ensure};
use std::fs;
use std::path::{self, Path, PathBuf};
use std::process::Command;

const TARGET: &str = "wasm32-unknown-unknown";
/// The script that makes `DEBIAN_CARGO`.
const UNPACK: &str = "toolchain/playground/unpack-debian-rust";
const DEBIAN_CARGO: &str = "target/debian-rust/cargo";
/// A folder that has this file is a playground, and may be replaced.
const LANDMARK: &str = "playground.js";

/// The kernel's arena is zeroed for each check. A pair that needs more gets that of `toolchain/small-kernel`.
const ARENA_MIB: &str = "64";
/// Rust's own stack has to outlast the browser's, whose end is reported more clearly.
const STACK_BYTES: usize = 16 << 20;
const MOST_MEMORY_BYTES: usize = 1 << 30;

#[derive(clap::Args)]
pub struct Args {
    /// Write the page to this folder [default: target/playground]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// A cargo that builds for wasm32 [default: rustup's if it has that target, or else Debian's if it is unpacked]
    #[arg(long, value_name = "PROGRAM", env = "MM0_WASM_CARGO")]
    cargo: Option<PathBuf>,
}

pub fn run(args: Args, root: &Path) -> Result<()> {
    let out = path::absolute(args.out.unwrap_or_else(|| root.join("target/playground")))?;
    ensure!(is_replaceable(&out), "{} exists and is not a playground, so it is left alone", out.display());
    let cargo = match args.cargo {
        Some(program) if program.components().count() > 1 => path::absolute(program)?,
        Some(name) => name,
        None => find_cargo(root)?,
    };
    let module = build_module(&cargo, root)?;
    let web = root.join("toolchain/playground/web");
    run_tool(Command::new("npm").args(["ci", "--loglevel=error", "--no-audit", "--no-fund"]).current_dir(&web))?;
    replace_folder(&out, |page| run_tool(Command::new("node").arg("build.js").args([&module, page]).current_dir(&web)))
        .with_context(|| format!("cannot write {}", out.display()))?;
    println!("wrote {0}\nto try it: python3 -m http.server --bind 127.0.0.1 --directory {0}", out.display());
    Ok(())
}

fn is_replaceable(folder: &Path) -> bool {
    let is_empty = fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_none());
    !folder.exists() || is_empty || folder.join(LANDMARK).is_file()
}

fn find_cargo(root: &Path) -> Result<PathBuf> {
    if has_target(root) {
        return Ok("cargo".into());
    }
    let debian = root.join(DEBIAN_CARGO);
    if debian.is_file() {
        return Ok(debian);
    }
    bail!(
        "Rust cannot build for {TARGET} here. Do one of these:\n  \
         run `rustup target add {TARGET}`\n  \
         on Debian 12, run {UNPACK}\n  \
         name a cargo that can with --cargo"
    )
}

fn has_target(root: &Path) -> bool {
    let query = ["--print", "target-libdir", "--target", TARGET];
    let answer = Command::new("rustc").args(query).current_dir(root).output();
    answer.is_ok_and(|answer| Path::new(String::from_utf8_lossy(&answer.stdout).trim_end()).is_dir())
}

fn build_module(cargo: &Path, root: &Path) -> Result<PathBuf> {
    // It may be another compiler than the workspace's, so it has a folder of its own.
    let folder = root.join("target/wasm");
    let mut command = Command::new(cargo);
    command.args(["rustc", "--locked", "--package", "mm0-playground", "--crate-type", "cdylib"]);
    command.args(["--profile", "playground", "--target", TARGET]);
    command.arg("--target-dir").arg(&folder);
    command.arg("--");
    command.arg(format!("-Clink-arg=-zstack-size={STACK_BYTES}"));
    command.arg(format!("-Clink-arg=--max-memory={MOST_MEMORY_BYTES}"));
    run_tool(command.env("MM0_ARENA_MIB", ARENA_MIB).current_dir(root))?;
    Ok(folder.join(TARGET).join("playground/mm0_playground.wasm"))
}

/// The folder is never seen half written, and stays as it was if `fill` fails.
fn replace_folder(folder: &Path, fill: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
    let parent = folder.parent().context("it has no folder above it")?;
    fs::create_dir_all(parent)?;
    let scratch = tempfile::Builder::new().prefix(".playground-").tempdir_in(parent)?;
    let new = scratch.path().join("new");
    let old = scratch.path().join("old");
    fs::create_dir(&new)?;
    fill(&new)?;
    if folder.exists() {
        fs::rename(folder, &old)?;
    }
    fs::rename(&new, folder).inspect_err(|_| _ = fs::rename(&old, folder))?;
    Ok(())
}

fn run_tool(command: &mut Command) -> Result<()> {
    let name = command.get_program().display().to_string();
    let status = command.status().with_context(|| format!("cannot run {name}, which the playground needs"))?;
    ensure!(status.success(), "{name} failed: {status}");
    Ok(())
}
