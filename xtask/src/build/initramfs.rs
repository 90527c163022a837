//! Packs a pair, the verifier and the gate of `boot/` into an initramfs.

use std::fs;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};
use cpio::newc;
use goblin::elf::{Elf, header};

use crate::build;
use crate::pair::{self, Pair};

const FOLDER: u32 = 0o040_755;
const PROGRAM: u32 = 0o100_555;
const DATA: u32 = 0o100_444;
const LINK: u32 = 0o120_777;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    pair: Pair,
    /// Where to write the image [default: target/dist/initramfs.cpio]
    #[arg(short, long, value_name = "PATH")]
    out: Option<PathBuf>,
    /// A static x86-64 program to pack, and to start if the proof is valid [default: the /init of an initramfs that
    /// follows the image, or else power off]
    #[arg(long, value_name = "PROGRAM")]
    then: Option<PathBuf>,
}

struct Contents {
    gate: Vec<u8>,
    verifier: Vec<u8>,
    proof: Vec<u8>,
    spec: Vec<u8>,
    /// The name and the bytes of the program to start. It keeps its name, which busybox for one depends on.
    next: Option<(String, Vec<u8>)>,
}

pub fn run(args: Args) -> Result<()> {
    let out = args.out.unwrap_or_else(|| build::workspace_root().join("target/dist/initramfs.cpio"));
    let (proof, spec) = (read(&args.pair.proof)?, read(&args.pair.spec)?);
    let next = args.then.as_deref().map(read_next).transpose()?;
    check_out(&out, [&args.pair.proof, &args.pair.spec].into_iter().chain(&args.then))?;

    let verifier = build::default_verifier()?;
    let objection = objection(&verifier, &proof, &spec)?;
    let image = pack(&Contents { gate: build_gate()?, verifier: read(&verifier)?, proof, spec, next })?;
    build::write_atomically(&image, &out)?;
    println!("{}: {} bytes", out.display(), image.len());
    if let Some(line) = objection {
        eprintln!("warning: this image will stop the boot: {line}");
    }
    Ok(())
}

fn read(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    pair::open(path)?.read_to_end(&mut bytes).with_context(|| format!("cannot read {}", path.display()))?;
    Ok(bytes)
}

fn read_next(path: &Path) -> Result<(String, Vec<u8>)> {
    let bytes = read(path)?;
    check_static(&bytes).with_context(|| format!("{} cannot run in the image", path.display()))?;
    let name = path.file_name().and_then(|name| name.to_str());
    Ok((name.with_context(|| format!("the name of {} is not UTF-8", path.display()))?.to_owned(), bytes))
}

fn check_static(program: &[u8]) -> Result<()> {
    let Ok(elf) = Elf::parse(program) else { bail!("it is not an ELF program") };
    ensure!(elf.header.e_machine == header::EM_X86_64, "it is not for x86-64");
    ensure!(elf.interpreter.is_none() && elf.libraries.is_empty(), "it is linked dynamically");
    ensure!(elf.entry != 0, "it has no entry point");
    Ok(())
}

/// The image is renamed into place, which would destroy an input, or a device of that name.
fn check_out<'a>(out: &Path, mut inputs: impl Iterator<Item = &'a PathBuf>) -> Result<()> {
    ensure!(!out.exists() || out.is_file(), "{} is not a regular file", out.display());
    if let Ok(real) = out.canonicalize() {
        let is_input = inputs.any(|input| input.canonicalize().is_ok_and(|input| input == real));
        ensure!(!is_input, "{} is also an input", out.display());
    }
    Ok(())
}

/// Returns what the verifier has against the pair. It checks copies, because an input may have been a pipe.
fn objection(verifier: &Path, proof: &[u8], spec: &[u8]) -> Result<Option<String>> {
    let folder = tempfile::tempdir()?;
    let pair = Pair { proof: folder.path().join("proof.mmb"), spec: folder.path().join("spec.mm0") };
    fs::write(&pair.proof, proof).and_then(|()| fs::write(&pair.spec, spec)).context("cannot copy the pair")?;
    let output = pair.give_to(&mut Command::new(verifier))?.output().context("cannot run the verifier")?;
    let line = String::from_utf8_lossy(&output.stderr).trim_end().to_owned();
    match output.status.code() {
        Some(0) => Ok(None),
        Some(1 | 3 | 4) => Ok(Some(line)),
        Some(2) => bail!(line),
        _ => bail!("the verifier ended abnormally ({})", output.status),
    }
}

fn build_gate() -> Result<Vec<u8>> {
    let root = build::workspace_root();
    build::freestanding(&root.join("boot"), "gate", &root.join("target/gate"), &[])
}

/// Every entry belongs to root and has the date 0, so the image depends on the contents alone.
fn pack(contents: &Contents) -> Result<Vec<u8>> {
    let mut image = Vec::new();
    let mut inode = 0;
    let mut add = |name: &str, mode, bytes: &[u8]| -> Result<()> {
        let size = bytes.len().try_into().ok().with_context(|| format!("/{name} is over cpio's limit of 4 GiB"))?;
        inode += 1;
        let mut entry = newc::Builder::new(name).ino(inode).mode(mode).write(&mut image, size);
        entry.write_all(bytes)?;
        entry.finish()?;
        Ok(())
    };
    // The gate comes first: if Linux runs out of memory while unpacking and finds no init, it boots without one.
    add("mm0", FOLDER, b"")?;
    add("mm0/gate", PROGRAM, &contents.gate)?;
    // A link, so that a later archive's /init replaces it and leaves the gate.
    add("init", LINK, b"/mm0/gate")?;
    add("mm0/verifier", PROGRAM, &contents.verifier)?;
    if let Some((name, program)) = &contents.next {
        let path = format!("/mm0/bin/{name}");
        add("mm0/next", LINK, path.as_bytes())?;
        add("mm0/bin", FOLDER, b"")?;
        add(&path[1..], PROGRAM, program)?;
    }
    add("mm0/spec.mm0", DATA, &contents.spec)?;
    add("mm0/proof.mmb", DATA, &contents.proof)?;
    Ok(newc::trailer(image)?)
}

#[cfg(test)]
mod tests {
    use super::*;
    use mm0_elf::sample::{EXIT, image};

    fn contents(next: Option<(String, Vec<u8>)>) -> Contents {
        Contents { gate: b"g".into(), verifier: b"ve".into(), proof: b"pro".into(), spec: b"".into(), next }
    }

    fn list(mut image: &[u8]) -> Vec<String> {
        let mut lines = Vec::new();
        loop {
            let mut reader = newc::Reader::new(image).unwrap();
            let (entry, mut text) = (reader.entry().clone(), String::new());
            if entry.is_trailer() {
                return lines;
            }
            assert_eq!((entry.uid(), entry.gid(), entry.mtime()), (0, 0, 0));
            reader.read_to_string(&mut text).unwrap();
            lines.push(format!("{:o} {} {text}", entry.mode(), entry.name()));
            image = reader.finish().unwrap();
        }
    }

    #[test]
    fn the_image_holds_what_the_gate_looks_for() {
        let alone = pack(&contents(None)).unwrap();
        let expected = [
            "40755 mm0 ",
            "100555 mm0/gate g",
            "120777 init /mm0/gate",
            "100555 mm0/verifier ve",
            "100444 mm0/spec.mm0 ",
            "100444 mm0/proof.mmb pro",
        ];
        assert_eq!(list(&alone), expected);
        assert_eq!(alone.len() % 4, 0, "Linux reads a following archive only at a multiple of 4");
        let with_next = list(&pack(&contents(Some(("gate".into(), b"n".into())))).unwrap());
        assert_eq!(with_next[4..7], ["120777 mm0/next /mm0/bin/gate", "40755 mm0/bin ", "100555 mm0/bin/gate n"]);
    }

    #[test]
    fn the_next_program_must_run_with_no_other_file() {
        let refusal = |program: &[u8]| check_static(program).unwrap_err().to_string();
        let mut program = image(&[("_start", EXIT)]);
        check_static(&program).unwrap();
        program[18] = header::EM_AARCH64 as u8;
        assert!(refusal(&program).contains("x86-64"));
        assert!(refusal(b"#!/bin/sh\n").contains("ELF"));
        assert!(refusal(&fs::read(std::env::current_exe().unwrap()).unwrap()).contains("dynamically"));
    }

    #[test]
    fn the_image_replaces_neither_an_input_nor_a_folder() {
        let folder = tempfile::tempdir().unwrap();
        let (input, out) = (folder.path().join("a.mmb"), folder.path().join("image"));
        build::write_atomically(b"proof", &input).unwrap();
        build::write_atomically(b"old", &out).unwrap();
        let check = |out: &Path| check_out(out, [&input].into_iter());
        check(&out).unwrap();
        assert!(check(&folder.path().join("./a.mmb")).is_err());
        assert!(check(folder.path()).is_err());
    }
}
