//! The files that the server can see. An open file is as the editor has it, and any other as it is on disk.

use crate::lines::Lines;
use foldhash::HashMap;
use mm0_library::source::File;
use mm0_library::{Result, bundle};
use mm0_mm1::{Location, Source};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::{fs, io};
use tempfile::TempDir;
use walkdir::{DirEntry, WalkDir};

/// The root may be a home folder.
const MOST_ENTRIES: usize = 100_000;

#[derive(Default)]
pub struct Workspace {
    pub roots: Vec<PathBuf>,
    /// By real path.
    pub open: HashMap<PathBuf, Buffer>,
    /// The sources that come with the program, once the editor has to be shown one.
    unpacked: OnceLock<Option<TempDir>>,
}

pub struct Buffer {
    pub uri: String,
    pub source: Arc<Source>,
    pub is_saved: bool,
}

/// A source, and the real paths of those that it imports.
pub struct Member {
    pub source: Arc<Source>,
    pub imports: Vec<PathBuf>,
}

/// For what is not on disk, the real path of the nearest folder that is, and the rest.
pub fn real_path(path: &Path) -> PathBuf {
    let from_folder = |folder: &Path| Some(folder.canonicalize().ok()?.join(path.strip_prefix(folder).ok()?));
    path.canonicalize().ok().or_else(|| path.ancestors().skip(1).find_map(from_folder)).unwrap_or_else(|| path.into())
}

/// What is not a file keeps its URI as its name.
pub fn path_of(uri: &str) -> PathBuf {
    let after_host = |rest: &str| rest.find('/').map(|start| uri.len() - rest.len() + start);
    let start = uri.strip_prefix("file://").or(uri.strip_prefix("file:")).and_then(after_host);
    let Some(path) = start.map(|start| &uri[start..]) else {
        return uri.replace('/', "_").into();
    };
    let path = percent_decode_str(path).decode_utf8_lossy();
    PathBuf::from(if cfg!(windows) { &path[1..] } else { &path })
}

/// The files are read-only, as an edit would change nothing.
fn unpack_bundle() -> io::Result<TempDir> {
    let folder = tempfile::Builder::new().prefix("mm0-library-").tempdir()?;
    for (name, text) in bundle::files() {
        let path = folder.path().join(name);
        fs::create_dir_all(path.with_file_name(""))?;
        fs::write(&path, text)?;
        let mut permissions = fs::metadata(&path)?.permissions();
        permissions.set_readonly(true);
        fs::set_permissions(&path, permissions)?;
    }
    Ok(folder)
}

impl Workspace {
    pub fn read(&self, real: &Path) -> Result<File> {
        self.open.get(real).map_or_else(|| File::copy(real), |open| Ok(File::new(real, open.source.text.clone())))
    }

    /// An editor can only open a file that is on disk.
    pub fn on_disk(&self, path: &Path) -> PathBuf {
        let unpacked = |inner| Some(self.unpacked.get_or_init(|| unpack_bundle().ok()).as_ref()?.path().join(inner));
        bundle::inner_path(path).and_then(unpacked).unwrap_or_else(|| path.into())
    }

    pub fn uri(&self, path: &Path) -> String {
        const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');
        let path = &self.on_disk(path);
        let real = real_path(path);
        let mut plain = PathBuf::new();
        if let Some(open) = self.open.get(&real) {
            return open.uri.clone();
        }
        // The editor knows a folder by the links that it was opened through.
        path.components()
            .for_each(|part| if part == Component::ParentDir { _ = plain.pop() } else { plain.push(part) });
        let path = if real_path(&plain) == real { plain } else { real };
        let path = path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
        format!("file:///{}", percent_encode(path.trim_start_matches('/').as_bytes(), ESCAPED))
    }

    pub fn location(&self, Location { source, range }: &Location) -> Value {
        json!({"uri": self.uri(&source.path), "range": Lines::new(&source.text).range(range)})
    }

    /// By real path: the sources that are open, beside an open one or below a root, and all that those import.
    pub fn members(&self) -> BTreeMap<PathBuf, Member> {
        let folders = self.open.values().filter_map(|open| open.source.path.parent()).map(|folder| (folder, 1));
        let walks =
            folders.chain(self.roots.iter().map(|root| (root.as_path(), usize::MAX))).flat_map(|(root, depth)| {
                let is_wanted = |entry: &DirEntry| {
                    let name = entry.file_name().to_string_lossy();
                    entry.depth() == 0 || !name.starts_with('.') && name != "target" && name != "node_modules"
                };
                WalkDir::new(root).max_depth(depth).into_iter().filter_entry(is_wanted).take(MOST_ENTRIES)
            });
        let is_source = |path: &PathBuf| matches!(&*File::extension(path), "mm1" | "mm0");
        let mut waiting: Vec<_> = walks.flatten().map(DirEntry::into_path).filter(is_source).collect();
        waiting.extend(self.open.values().map(|open| open.source.path.clone()));
        let mut members = BTreeMap::new();
        while let Some(path) = waiting.pop() {
            let real = real_path(&path);
            let from_disk = || {
                let file = (is_source(&path) && path.is_file()).then(|| File::copy(&path))?;
                Some(Arc::new(Source::new(&file.ok()?)))
            };
            let read = || self.open.get(&real).map(|open| open.source.clone()).or_else(from_disk);
            let Some(source) = (!members.contains_key(&real)).then(read).flatten() else { continue };
            let imports: Vec<_> = source.imports().into_iter().map(|(_, path)| path).collect();
            members.insert(real, Member { source, imports: imports.iter().map(|path| real_path(path)).collect() });
            waiting.extend(imports);
        }
        members
    }
}
