//! Prints results, and chooses the format of a proof file.

use mm0_library::output::Staged;
use mm0_library::source::File;
use mm0_library::{Diagnostic, Library, Progress, Result, Status, mmu};
use std::io::{self, Write};
use std::path::Path;

pub fn print(bytes: &[u8]) -> Result {
    let mut stdout = io::stdout().lock();
    printed(stdout.write_all(bytes).and_then(|()| stdout.flush()))
}

/// A reader that has gone away, as `head` does, is not an error.
pub fn printed(outcome: io::Result<()>) -> Result {
    match outcome {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Diagnostic::io("write", Path::new("standard output"), &error))
        }
        _ => Ok(()),
    }
}

pub fn usage(message: impl Into<String>) -> Box<Diagnostic> {
    Diagnostic::new(Status::UsageOrIo, message)
}

/// For refusing early what `Staged` would refuse only after the work.
pub fn is_same_file(first: &Path, second: &Path) -> bool {
    first == second || first.canonicalize().is_ok_and(|first| second.canonicalize().is_ok_and(|second| first == second))
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ProofFormat {
    Binary,
    Text,
}

impl ProofFormat {
    pub fn of(path: &Path) -> Result<Self> {
        match &*File::extension(path) {
            "mmb" => Ok(Self::Binary),
            "mmu" => Ok(Self::Text),
            _ if path == Path::new("/dev/null") => Ok(Self::Binary),
            _ => Err(usage(format!(
                "the name of a proof file to write ends in .mmb or .mmu, and {} does not",
                path.display()
            ))),
        }
    }

    /// `binary` is the library as an `.mmb` file.
    pub fn stage(self, path: &Path, library: &Library, binary: &[u8], progress: Progress) -> Result<Staged> {
        match self {
            Self::Binary => Staged::bytes(path, binary),
            Self::Text => Staged::new(path, |out| mmu::write(library, out, progress)),
        }
    }
}
