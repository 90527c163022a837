//! What must hold of the toolchain's readers and writers on any input. Property tests and fuzz targets share it.

use mm0_library::source::File;
use mm0_library::verify::{Options, Proofs};
use mm0_library::{Library, Status, mmb, mmu, spec};
use std::ops::ControlFlow;

fn options(threads: usize) -> Options<'static> {
    Options { threads, progress: &|_, _| {} }
}

/// The exit code of `mm0 verify`.
fn status(spec: Option<&File>, proof: &File) -> u8 {
    let verdict = Proofs::load(proof).and_then(|proofs| proofs.verify(spec, options(1)));
    verdict.map_or_else(|diagnostic| diagnostic.status as u8, |_| 0)
}

/// Every reader returns, the verdict is the kernel's, and a file that the kernel takes survives conversion.
pub fn check_binary(spec: &[u8], proof: &[u8]) {
    let _ = mmb::dump(proof, None, &mut |_| ControlFlow::Continue(()));
    let _ = mmb::assumptions(proof, None);
    let library = mmb::read(proof);
    let expected = crate::kernel::verify(spec, proof).map_or_else(|failure| failure.error.status(), |()| 0);
    let spec_file = File::new("a.mm0", spec.to_vec());
    let found = status(Some(&spec_file), &File::new("a.mmb", proof.to_vec()));
    // The toolchain reads more of the language than the kernel does.
    let is_extended = [&b"\r\n"[..], b"\xEF\xBB\xBF", b"import", b"input", b"output"]
        .iter()
        .any(|mark| spec.windows(mark.len()).any(|part| part == *mark));
    assert!(found == expected || is_extended, "the kernel gives {expected}, and the toolchain {found}");
    if expected != 0 && expected != Status::Sorry as u8 {
        return;
    }
    let (mut library, stated) = (library.expect("the kernel takes this file"), spec::read(spec));
    assert!(stated.fault.is_none(), "the kernel takes this spec: {:?}", stated.fault);
    library.adopt(&stated.library);
    let binary = mmb::write(&library, false).expect("it has been read");
    assert_eq!(mmb::write(&mmb::read(&binary).unwrap(), true), mmb::write(&library, true));
    let binary = File::new("b.mmb", binary);
    assert_eq!(status(Some(&spec_file), &binary), expected);
    let emitted = emit(stated.library);
    assert_eq!(status(Some(&File::new("b.mm0", emitted.clone().into())), &binary), expected, "{emitted}");
    let mut text = Bounded(Vec::new());
    if let Ok(Ok(())) = mmu::write(&library, &mut text, &|_, _| {}) {
        assert_eq!(status(Some(&spec_file), &File::new("b.mmu", text.0)), expected);
    }
}

/// The statements as `--emit-spec` writes them. Coercions are spelled out, as one to a provable sort may not be implied.
fn emit(mut library: Library) -> String {
    library.syntax.notations.retain(|notation| !notation.literals.is_empty());
    spec::fit_notation(&mut library);
    spec::fit_names(&mut library);
    spec::write_with_notation(&library)
}

/// The reader returns, and what it reads can be checked and explained.
pub fn check_text(spec: &[u8], proof: &[u8]) {
    if let Ok(binary) = mmu::read(proof).and_then(|read| mmb::write(&read.library, false)) {
        check_binary(spec, &binary);
    }
}

/// A valid binary file with the names and notation of its spec.
pub fn with_index(spec: &[u8], proof: &[u8]) -> Vec<u8> {
    let mut library = mmb::read(proof).unwrap();
    library.adopt(&spec::read(spec).library);
    mmb::write(&library, false).unwrap()
}

/// A valid binary file as text.
pub fn to_text(proof: &[u8]) -> Vec<u8> {
    let mut text = Vec::new();
    mmu::write(&mmb::read(proof).unwrap(), &mut text, &|_, _| {}).unwrap().unwrap();
    text
}

/// The explanation, which is the same on any number of threads.
pub fn explanation(spec: &[u8], proof: &[u8], threads: usize) -> Option<Box<mm0_library::Diagnostic>> {
    let proof = File::new("a.mmb", proof.to_vec());
    Proofs::binary(&proof).verify(Some(&File::new("a.mm0", spec.to_vec())), options(threads)).err()
}

/// Refuses more than a megabyte, as the text of a small file can be very long.
struct Bounded(Vec<u8>);

impl std::io::Write for Bounded {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        if self.0.len() > 1 << 20 { Ok(0) } else { self.0.write(bytes) }
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}
