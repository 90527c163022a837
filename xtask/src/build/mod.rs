//! Builds the verifier with fixed flags, checks it, and publishes it beside the `mm0` command.

mod code_checks;
mod elf_checks;
pub mod initramfs;
#[cfg(test)]
mod markers;
mod strip;
mod toolchain;

pub use toolchain::{compiler, toolchain, toolchain_path};

use std::env;
use std::fs::{self, Permissions};
use std::io::Write;
use std::num::NonZeroU32;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use sha2::{Digest, Sha256};
use tempfile::NamedTempFile;

use mm0_elf::Executable;

const TARGET: &str = "x86_64-unknown-linux-gnu";
const VERIFIER: &str = "target/dist/verifier";
const ARENA_VARIABLE: &str = "MM0_ARENA_MIB";
/// As in verifier/src/limits.rs. The proof fails if they differ.
pub const DEFAULT_ARENA_MIB: u32 = 4096;

/// These keep out the relocations, indirect jumps and vector instructions that the checks refuse.
const CODEGEN_FLAGS: [&str; 18] = [
    "-Crelocation-model=static",
    "-Cjump-tables=no",
    "-Cno-vectorize-loops",
    "-Cno-vectorize-slp",
    // Otherwise a struct of 16 bytes is copied through a vector register.
    "-Cllvm-args=-force-attribute=noimplicitfloat",
    // Unrolling, padding and copies of larger functions only add code to prove.
    "-Cllvm-args=-unroll-threshold=0",
    "-Cllvm-args=-unroll-runtime=false",
    "-Cllvm-args=-max-bytes-for-alignment=1",
    "-Cllvm-args=-align-all-functions=1",
    "-Cllvm-args=-inline-threshold=30",
    "-Cllvm-args=-tail-dup-placement=false",
    // These passes give loops extra values to carry, which then spill.
    "-Cllvm-args=-enable-pre=false",
    "-Cllvm-args=-enable-load-pre=false",
    "-Cllvm-args=-disable-lsr",
    "-Cllvm-args=-disable-machine-licm",
    // Otherwise a loop's own test is replaced by a count of rounds, from which it is hard to see that an index is in range.
    "-Cllvm-args=-disable-lftr",
    "-Cllvm-args=-replexitval=never",
    // Otherwise two tests may become bits that are ORed, and the one branch on those tells nothing linear.
    "-Cllvm-args=-x86-br-merging-base-cost=-1",
];

/// Prefixes of the variables that would change the code, or the folder that it is built in.
const IGNORED_VARIABLES: [&str; 5] =
    ["RUSTFLAGS", "CARGO_PROFILE_", "CARGO_INCREMENTAL", "CARGO_BUILD_INCREMENTAL", "CARGO_BUILD_BUILD_DIR"];

/// How a verifier differs from the usual one.
#[derive(clap::Args, Clone, Default)]
pub struct Variant {
    /// The size of the verifier's arena
    #[arg(long, value_name = "N", env = ARENA_VARIABLE)]
    pub arena_mib: Option<NonZeroU32>,
    /// One more flag for rustc, after the usual ones
    #[arg(long = "flag", value_name = "FLAG", allow_hyphen_values = true)]
    flags: Vec<String>,
}

/// Which verifier to build.
#[derive(clap::Args)]
pub struct Source {
    #[command(flatten)]
    pub variant: Variant,
    /// Take the verifier from another checkout, and the tools from this one
    #[arg(long, value_name = "DIR")]
    checkout: Option<PathBuf>,
}

impl Source {
    /// What a bare `cargo xtask build` takes.
    pub fn usual() -> Result<Self> {
        let size = env::var_os(ARENA_VARIABLE).map(|value| value.to_string_lossy().parse()).transpose();
        let arena_mib = size.with_context(|| format!("{ARENA_VARIABLE} must be a positive number"))?;
        Ok(Self { variant: Variant { arena_mib, ..Variant::default() }, checkout: None })
    }

    pub fn root(&self) -> Result<PathBuf> {
        let Some(folder) = &self.checkout else { return Ok(workspace_root()) };
        ensure!(folder.join("linker.ld").is_file(), "{} is not a checkout of this project", folder.display());
        Ok(fs::canonicalize(folder)?)
    }
}

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    source: Source,
    /// Build only the verifier, and write it here
    #[arg(long, value_name = "PATH")]
    out: Option<PathBuf>,
}

pub fn run(args: Args) -> Result<()> {
    let root = args.source.root()?;
    let out = args.out.clone().unwrap_or_else(|| root.join(VERIFIER));
    let (code_size, _) = build(&root, &args.source.variant, &out)?;
    let limit = code_checks::MAX_CODE_SIZE;
    println!("{}: {code_size} bytes of machine code (limit {limit})", out.display());
    if args.out.is_none() {
        println!("{}", toolchain()?.display());
    }
    Ok(())
}

pub fn cargo() -> Command {
    Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
}

fn release_build(folder: &Path, target_folder: &Path) -> Command {
    let mut cargo = cargo();
    cargo.current_dir(folder).args(["build", "--release", "--locked", "--target", TARGET]);
    cargo.arg("--target-dir").arg(target_folder);
    cargo
}

/// Builds the verifier as a bare `cargo xtask build` does, for the tasks that go on to run the verifier.
pub fn default_verifier() -> Result<PathBuf> {
    Binary::usual_verifier().map(|built| built.path)
}

/// A program as it is shipped.
pub struct Binary {
    pub path: PathBuf,
    pub file: Vec<u8>,
    /// The same with its symbols and records.
    pub linked: Vec<u8>,
}

impl Binary {
    /// The one that a bare `cargo xtask build` makes.
    pub fn usual_verifier() -> Result<Self> {
        Self::verifier(&workspace_root(), &Source::usual()?.variant)
    }

    pub fn verifier(root: &Path, variant: &Variant) -> Result<Self> {
        let path = root.join(VERIFIER);
        let (_, linked) = build(root, variant, &path)?;
        Ok(Self { path, file: strip::strip(&linked)?, linked })
    }

    /// A package's binary `program`, built and linked like the verifier, in a folder.
    pub fn program(package: &Path, folder: &Path) -> Result<Self> {
        let script = format!("-Clink-arg=-T{}", workspace_root().join("linker.ld").display());
        let linked = freestanding(package, "program", &folder.join("build"), &[script])?;
        elf_checks::check(&linked)?;
        let (path, file) = (folder.join("program"), strip::strip(&linked)?);
        publish(&file, &path)?;
        Ok(Self { path, file, linked })
    }
}

pub fn workspace_root() -> PathBuf {
    // Checkouts that share a target folder can share this binary, so `cargo run` knows best.
    let is_started_by_cargo = env::var("CARGO_PKG_NAME").is_ok_and(|name| name.starts_with(env!("CARGO_PKG_NAME")));
    let package = env::var_os("CARGO_MANIFEST_DIR").filter(|_| is_started_by_cargo);
    let package = package.map_or_else(|| PathBuf::from(env!("CARGO_MANIFEST_DIR")), PathBuf::from);
    package.ancestors().find(|folder| folder.join("linker.ld").is_file()).unwrap_or(&package).into()
}

pub fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Returns the size of the machine code, and the linker's output.
fn build(root: &Path, variant: &Variant, out: &Path) -> Result<(usize, Vec<u8>)> {
    let linked_path = compile(root, variant)?;
    let linked = fs::read(&linked_path).with_context(|| format!("cannot read {}", linked_path.display()))?;
    let (shipped, code_size) =
        check_and_strip(&linked).with_context(|| format!("{} fails its checks", linked_path.display()))?;
    publish(&shipped, out).with_context(|| format!("cannot write {}", out.display()))?;
    Ok((code_size, linked))
}

fn check_and_strip(linked: &[u8]) -> Result<(Vec<u8>, usize)> {
    elf_checks::check(linked)?;
    let program = Executable::read(linked)?;
    code_checks::check(&program)?;
    Ok((strip::strip(linked)?, program.code_size()))
}

/// Returns the path of the linker's output, which still has its symbols.
fn compile(root: &Path, Variant { arena_mib, flags }: &Variant) -> Result<PathBuf> {
    let variant = arena_mib.map_or("default".to_owned(), |size| format!("arena-{size}"));
    let target_folder = root.join("target/verifier").join(variant);

    let mut cargo = release_build(root, &target_folder);
    set_flags(cargo.args(["--quiet", "--package", "mm0-verifier"]), &[&rustc_flags(root), &flags[..]].concat());
    if let Some(size) = arena_mib {
        cargo.env(ARENA_VARIABLE, size.to_string());
    }
    ensure!(cargo.status().context("cannot run cargo")?.success(), "the verifier does not compile");
    Ok(target_folder.join(TARGET).join("release/verifier"))
}

/// Builds a package that has no C runtime, with more flags if need be, and returns one of its binaries.
pub fn freestanding(package: &Path, binary: &str, target_folder: &Path, flags: &[String]) -> Result<Vec<u8>> {
    let mut cargo = release_build(package, target_folder);
    let linking = ["-nostdlib", "-static", "-no-pie", "-Wl,--build-id=none"].map(|own| format!("-Clink-arg={own}"));
    set_flags(cargo.arg("--quiet"), &[&rustc_flags(&workspace_root()), &linking[..], flags].concat());
    ensure!(cargo.status().context("cannot run cargo")?.success(), "{} does not compile", package.display());
    fs::read(target_folder.join(TARGET).join("release").join(binary))
        .with_context(|| format!("{} has no binary named {binary}", package.display()))
}

fn set_flags(cargo: &mut Command, flags: &[String]) {
    cargo.env("CARGO_ENCODED_RUSTFLAGS", flags.join("\x1f"));
    for (name, _) in env::vars_os() {
        if IGNORED_VARIABLES.iter().any(|prefix| name.to_string_lossy().starts_with(prefix)) {
            cargo.env_remove(name);
        }
    }
}

fn rustc_flags(root: &Path) -> Vec<String> {
    let remap = |from: &Path, to| format!("--remap-path-prefix={}={to}", from.display());
    let cargo_home = env::var_os("CARGO_HOME").map(PathBuf::from).or_else(|| Some(env::home_dir()?.join(".cargo")));
    let mut flags = CODEGEN_FLAGS.map(String::from).to_vec();
    // The proofs take the arena's layout from this, and their errors name source lines. The shipped file has none.
    flags.extend(["-Cdebuginfo=2".into(), "-Cstrip=none".into(), remap(root, ".")]);
    flags.extend(cargo_home.map(|home| remap(&home, "cargo")));
    flags
}

pub fn publish(program: &[u8], out: &Path) -> Result<()> {
    replace(program, out, 0o755)
}

pub fn write_atomically(bytes: &[u8], out: &Path) -> Result<()> {
    replace(bytes, out, 0o644).with_context(|| format!("cannot write {}", out.display()))
}

/// Syncs and renames into place, so that a concurrent run or a boot after a power cut finds the old file or the new.
fn replace(image: &[u8], out: &Path, mode: u32) -> Result<()> {
    // A new date on mm0 would empty its cache.
    if fs::read(out).is_ok_and(|old| old == image) {
        return Ok(());
    }
    let out = std::path::absolute(out)?;
    let folder = out.parent().context("not a file name")?;
    fs::create_dir_all(folder)?;
    let mut file = NamedTempFile::new_in(folder)?;
    file.write_all(image)?;
    file.as_file().set_permissions(Permissions::from_mode(mode))?;
    file.as_file().sync_all()?;
    // Closed first: Linux will not execute a file that is open for writing.
    Ok(file.into_temp_path().persist(&out).map_err(|failure| failure.error)?)
}

#[cfg(test)]
mod tests {
    use super::*;
    use mm0_elf::sample::{EXIT, image};

    #[test]
    fn only_a_checked_image_is_shipped() {
        let mut linked = image(&[("_start", EXIT)]);
        assert_eq!(check_and_strip(&linked).unwrap().1, EXIT.len());
        linked[16] = goblin::elf::header::ET_DYN as u8;
        assert!(check_and_strip(&linked).unwrap_err().to_string().contains("ET_EXEC"));
        let trapping = image(&[("_start", &[0xcc])]);
        assert!(check_and_strip(&trapping).unwrap_err().to_string().contains("trap"));
    }

    #[test]
    fn publishing_replaces_the_file_and_leaves_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let out = folder.path().join("dist/verifier");
        publish(b"old", &out).unwrap();
        publish(b"new", &out).unwrap();
        let date = || fs::metadata(&out).unwrap().modified().unwrap();
        fs::File::open(&out).unwrap().set_modified(std::time::UNIX_EPOCH).unwrap();
        publish(b"new", &out).unwrap();
        assert_eq!((fs::read(&out).unwrap(), date()), (b"new".to_vec(), std::time::UNIX_EPOCH));
        assert_eq!(fs::metadata(&out).unwrap().permissions().mode() & 0o777, 0o755);
        assert_eq!(fs::read_dir(folder.path().join("dist")).unwrap().count(), 1);
    }
}
