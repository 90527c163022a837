//! Writes a result that is one file.

use super::inputs::require_no_input;
use super::refusal;
use super::temporary::{Temporary, without_interruption};
use crate::{Diagnostic, Result};
use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

/// Linux's own limit.
const MOST_LINKS: usize = 40;

/// What the name of an output stands for.
enum Destination {
    /// A regular file, which need not exist, by a path that has no link.
    File(PathBuf),
    /// A device, a pipe or a descriptor of this process, which cannot be replaced.
    Stream(Box<dyn Write>),
}

impl Destination {
    fn of(path: &Path) -> io::Result<Self> {
        let append = |path: &Path| Ok(Self::Stream(Box::new(fs::OpenOptions::new().append(true).open(path)?)));
        let descriptors = Path::new("/dev/fd").canonicalize().ok();
        let mut path = std::path::absolute(path)?;
        for _ in 0..MOST_LINKS {
            let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else { return append(&path) };
            let folder = folder.canonicalize()?;
            if Some(&folder) == descriptors.as_ref() {
                return match name.to_str() {
                    Some("1") => Ok(Self::Stream(Box::new(io::stdout()))),
                    Some("2") => Ok(Self::Stream(Box::new(io::stderr()))),
                    _ => append(&path),
                };
            }
            match fs::read_link(&path) {
                Ok(target) => path = folder.join(target),
                Err(_) if path.exists() && !path.is_file() => return append(&path),
                Err(_) => return Ok(Self::File(folder.join(name))),
            }
        }
        Err(io::Error::other("too many levels of symbolic links"))
    }
}

/// A file that has been written but is not yet in place.
#[must_use]
pub struct Staged(Option<(Temporary, PathBuf)>);

impl Staged {
    pub fn bytes(path: &Path, bytes: &[u8]) -> Result<Self> {
        Self::new(path, |out| Ok(out.write_all(bytes)))
    }

    /// The inner error of `write` is a failure to write, and the outer one any other.
    pub fn new(path: &Path, write: impl FnOnce(&mut dyn Write) -> Result<io::Result<()>>) -> Result<Self> {
        let failed = |error: io::Error| Diagnostic::io("write", path, &error);
        let fill = |out: &mut dyn Write| {
            let mut out = BufWriter::with_capacity(1 << 16, out);
            write(&mut out)?.and_then(|()| out.flush()).map_err(failed)
        };
        // A terminal may be both read and written.
        if path.is_file() {
            require_no_input(path)?;
        }
        let target = match Destination::of(path).map_err(failed)? {
            Destination::File(target) => target,
            Destination::Stream(mut stream) => return fill(&mut stream).map(|()| Self(None)),
        };
        require_writable(path)?;
        let folder = target.parent().unwrap_or(&target);
        let (temporary, mut file) = Temporary::new(folder, |name| fs::File::create_new(name)).map_err(failed)?;
        fill(&mut file)?;
        if let Ok(existing) = fs::metadata(&target) {
            file.set_permissions(existing.permissions()).map_err(failed)?;
        }
        file.sync_all().map_err(failed)?;
        Ok(Self(Some((temporary, target))))
    }

    /// Puts all the files of one result in place.
    pub fn commit(files: impl IntoIterator<Item = Self>) -> Result {
        let files: Vec<_> = files.into_iter().filter_map(|file| file.0).collect();
        for (index, (_, target)) in files.iter().enumerate() {
            if files[..index].iter().any(|(_, other)| other == target) {
                return Err(refusal(target, "this file is named twice, and would be overwritten"));
            }
        }
        without_interruption(|| {
            for (temporary, target) in &files {
                fs::rename(temporary.path(), target).map_err(|error| Diagnostic::io("write", target, &error))?;
            }
            Ok(())
        })
    }
}

/// A rename would replace a file whatever its permissions.
pub fn require_writable(path: &Path) -> Result {
    if fs::metadata(path).is_ok_and(|existing| existing.permissions().readonly()) {
        return Err(refusal(path, "this file is read-only, and would be overwritten"));
    }
    Ok(())
}
