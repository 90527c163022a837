//! Hidden files and folders that are removed when they are dropped, or when a signal ends the process.

use std::collections::BTreeSet;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard};

static PATHS: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

/// A signal waits for this lock, and never gives it back.
fn paths() -> MutexGuard<'static, BTreeSet<PathBuf>> {
    PATHS.lock().expect("no thread panics")
}

pub struct Temporary(PathBuf);

impl Temporary {
    /// `create` makes the file or folder, and fails if it exists.
    pub fn new<T>(folder: &Path, create: impl FnMut(&Path) -> io::Result<T>) -> io::Result<(Self, T)> {
        #[cfg(unix)]
        signals::watch();
        let mut paths = paths();
        let (made, path) = tempfile::Builder::new().prefix(".mm0-").make_in(folder, create)?.keep()?;
        paths.insert(path.clone());
        Ok((Self(path), made))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        let mut paths = paths();
        remove(&self.0);
        paths.remove(&self.0);
    }
}

/// Keeps signals from ending the process in the middle of `work`, which may not make or drop a `Temporary`.
pub fn without_interruption<T>(work: impl FnOnce() -> T) -> T {
    let _paths = paths();
    work()
}

/// What has been renamed into place is no longer there.
fn remove(path: &Path) {
    let _ = if path.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) };
}

#[cfg(unix)]
mod signals {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
    use signal_hook::iterator::Signals;
    use std::sync::{Once, mpsc};

    pub fn watch() {
        static STARTED: Once = Once::new();
        STARTED.call_once(|| {
            // The thread installs the handlers itself, so that if it cannot start the signals still end the process.
            let (ready, is_ready) = mpsc::channel::<()>();
            let _ = std::thread::Builder::new().spawn(move || {
                let signals = Signals::new([SIGHUP, SIGINT, SIGTERM].into_iter().filter(|&signal| !is_ignored(signal)));
                drop(ready);
                if let Some(signal) = signals.ok().and_then(|mut signals| signals.forever().next()) {
                    clean_up_and_end(signal);
                }
            });
            let _ = is_ready.recv();
        });
    }

    /// As under `nohup`, or in the background of a script.
    fn is_ignored(signal: i32) -> bool {
        // SAFETY: `sigaction` is valid as zeros, and with no new action the call only fills it in.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
        }
    }

    fn clean_up_and_end(signal: i32) {
        let paths = super::paths();
        for path in paths.iter() {
            // Other threads may still be adding files to a folder. Under another name it is out of their reach.
            let moved = path.with_added_extension("old");
            super::remove(if std::fs::rename(path, &moved).is_ok() { &moved } else { path });
        }
        let _ = signal_hook::low_level::emulate_default_handler(signal);
    }
}
