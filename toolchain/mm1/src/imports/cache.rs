//! Keeps modules, by the hash of all that went into them: in memory while they are in use, and on disk.
//!
//! A file is a checksum and a body. The checksum covers the key too. Any failure to read or write only costs time.

use super::Body;
use blake3::{Hash, Hasher, OUT_LEN};
use foldhash::HashMap;
use mm0_library::output::Temporary;
use std::fs;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, Weak};
use std::time::SystemTime;

/// Past this, the files that were used longest ago are removed.
const MOST_BYTES: u64 = 1 << 30;
const EXTENSION: &str = "mm1c";

/// The default has no folder.
#[derive(Default)]
pub struct Cache {
    folder: Option<PathBuf>,
    /// Tells this build of the compiler from all others.
    build: String,
    /// Set while sources are being edited, whose modules will not be needed again.
    pub is_read_only: AtomicBool,
    has_grown: AtomicBool,
    in_use: Mutex<HashMap<Hash, Weak<Body>>>,
    /// The modules of a snapshot, which count as in use for good.
    kept: Vec<Arc<Body>>,
}

impl Cache {
    pub fn in_folder(folder: PathBuf) -> Self {
        let program = std::env::current_exe().and_then(fs::metadata);
        match program.and_then(|program| Ok((program.len(), program.modified()?))) {
            Ok(build) => Self { folder: Some(folder), build: format!("{build:?}"), ..Self::default() },
            Err(_) => Self::default(),
        }
    }

    /// For a program without a disk. The snapshot has to be from the same build, and is read as far as it is whole.
    pub fn from_snapshot(mut snapshot: &[u8]) -> Self {
        let mut cache = Self::default();
        while let Some((key, body)) = take_module(&mut snapshot) {
            let body = cache.remember(key, body);
            cache.kept.push(body);
        }
        cache
    }

    /// The modules in use, each as its key, its checksum, its length and its body.
    pub fn snapshot(&self) -> Vec<u8> {
        let in_use = self.in_use.lock().expect("no thread panics");
        let mut modules: Vec<_> = in_use.iter().filter_map(|(key, body)| Some((key, body.upgrade()?))).collect();
        modules.sort_by_key(|(key, _)| key.as_bytes());
        let mut snapshot = Vec::new();
        for (key, body) in modules {
            snapshot.extend(key.as_bytes());
            snapshot.extend(body.checksum.as_bytes());
            snapshot.extend((body.bytes.len() as u64).to_le_bytes());
            snapshot.extend(&body.bytes);
        }
        snapshot
    }

    pub(super) fn new_key(&self) -> Hasher {
        let mut hasher = Hasher::new();
        hasher.update(env!("CARGO_PKG_VERSION").as_bytes()).update(self.build.as_bytes());
        hasher
    }

    fn path(&self, key: Hash) -> Option<PathBuf> {
        Some(self.folder.as_ref()?.join(&key.to_hex()[..32]).with_extension(EXTENSION))
    }

    pub(super) fn get(&self, key: Hash) -> Option<Arc<Body>> {
        let in_use = self.in_use.lock().expect("no thread panics").get(&key).and_then(Weak::upgrade);
        in_use.or_else(|| Some(self.remember(key, self.read(key)?)))
    }

    /// A module with errors is not written: it may have failed for lack of time.
    pub(super) fn put(&self, key: Hash, bytes: Vec<u8>) -> Arc<Body> {
        let body = Body::new(checksum(key, &bytes), bytes);
        if let Some(path) = self.path(key).filter(|_| !body.outline.failed && !self.is_read_only.load(Relaxed)) {
            _ = write(&path, &body);
            self.has_grown.store(true, Relaxed);
        }
        self.remember(key, body)
    }

    fn remember(&self, key: Hash, body: Body) -> Arc<Body> {
        let body = Arc::new(body);
        self.in_use.lock().expect("no thread panics").insert(key, Arc::downgrade(&body));
        body
    }

    /// Forgets the modules that are no longer in use, and keeps the folder within its size.
    pub(super) fn tidy(&self) {
        self.in_use.lock().expect("no thread panics").retain(|_, body| body.strong_count() > 0);
        if let Some(folder) = self.folder.as_ref().filter(|_| self.has_grown.swap(false, Relaxed)) {
            _ = trim(folder, MOST_BYTES);
        }
    }

    fn read(&self, key: Hash) -> Option<Body> {
        let path = self.path(key).filter(|path| path.is_file())?;
        let (mut file, mut stored, mut bytes) = (fs::File::open(path).ok()?, [0; OUT_LEN], Vec::new());
        file.read_exact(&mut stored).and_then(|()| file.read_to_end(&mut bytes)).ok()?;
        _ = file.set_modified(SystemTime::now());
        (checksum(key, &bytes) == stored).then(|| Body::new(stored.into(), bytes))
    }
}

fn checksum(key: Hash, bytes: &[u8]) -> Hash {
    blake3::keyed_hash(key.as_bytes(), bytes)
}

fn take_module(snapshot: &mut &[u8]) -> Option<(Hash, Body)> {
    let (&key, rest) = snapshot.split_first_chunk()?;
    let (&stored, rest) = rest.split_first_chunk::<OUT_LEN>()?;
    let (&length, rest) = rest.split_first_chunk()?;
    let (bytes, rest) = rest.split_at_checked(u64::from_le_bytes(length).try_into().ok()?)?;
    *snapshot = rest;
    let key = Hash::from_bytes(key);
    (checksum(key, bytes) == stored).then(|| (key, Body::new(stored.into(), bytes.to_vec())))
}

fn write(path: &Path, body: &Body) -> std::io::Result<()> {
    let folder = path.parent().unwrap_or(path);
    fs::create_dir_all(folder)?;
    let (temporary, mut file) = Temporary::new(folder, |name| fs::File::create_new(name))?;
    file.write_all(body.checksum.as_bytes())?;
    file.write_all(&body.bytes)?;
    fs::rename(temporary.path(), path)
}

fn trim(folder: &Path, most_bytes: u64) -> std::io::Result<()> {
    let ours = fs::read_dir(folder)?.flatten().filter(|entry| entry.path().extension() == Some(EXTENSION.as_ref()));
    let describe = |entry: fs::DirEntry| {
        let metadata = entry.metadata().ok()?;
        Some((metadata.modified().ok()?, metadata.len(), entry.path()))
    };
    let (mut files, mut total): (Vec<_>, _) = (ours.filter_map(describe).collect(), 0);
    files.sort_unstable();
    for (_, length, path) in files.into_iter().rev() {
        total += length;
        if total > most_bytes {
            fs::remove_file(path)?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::time::Duration;

    #[test]
    fn trimming_removes_the_oldest_and_nothing_foreign() {
        let folder = tempfile::tempdir().unwrap();
        let names = ["notes.txt", "old.mm1c", "newer.mm1c", "newest.mm1c"];
        for (seconds, name) in (1..).zip(names) {
            let file = fs::File::create(folder.path().join(name)).unwrap();
            file.set_len(10).unwrap();
            file.set_modified(SystemTime::UNIX_EPOCH + Duration::from_secs(seconds)).unwrap();
        }
        trim(folder.path(), 25).unwrap();
        assert_eq!(names.map(|name| folder.path().join(name).exists()), [true, false, true, true]);
    }
}
