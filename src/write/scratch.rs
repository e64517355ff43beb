//! A scratch file or folder: it is removed when dropped, and when a signal ends the run.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io;
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, Once, PoisonError, RwLock};

use super::signals;
use crate::project::SCRATCH_NAME;

static LIVE: Mutex<BTreeSet<OsString>> = Mutex::new(BTreeSet::new());
/// Shared by the steps that must not be cut short. An interrupt takes it for good.
static GATE: RwLock<()> = RwLock::new(());

/// Runs a short step wholly before an interrupt is handled, or not at all. Calls must not nest.
pub fn uninterrupted<T>(step: impl FnOnce() -> T) -> T {
    static HANDLER: Once = Once::new();
    // Without a handler the run still works. An interrupt then ends it as SIGKILL would.
    HANDLER.call_once(|| _ = signals::on_interrupt(clean_up));
    let _open = GATE.read();
    step()
}

/// The process is about to end, so the gate is never opened again.
fn clean_up() {
    std::mem::forget(GATE.write());
    live().iter().for_each(|path| remove(path.as_ref()));
}

fn live() -> MutexGuard<'static, BTreeSet<OsString>> {
    LIVE.lock().unwrap_or_else(PoisonError::into_inner)
}

pub struct Scratch {
    pub path: PathBuf,
}

impl Scratch {
    pub fn file(beside: &Path) -> io::Result<(Self, File)> {
        uninterrupted(|| {
            let (file, path) = builder().tempfile_in(beside).map_err(plain)?.keep()?;
            Ok((Self::register(path), file))
        })
    }

    /// A second name for a file, or a copy of it where the disk has no hard links.
    pub fn twin_of(file: &Path) -> io::Result<Self> {
        let folder = file.parent().unwrap_or(file);
        let link = || {
            let linked = builder().make_in(folder, |path| fs::hard_link(file, path))?;
            io::Result::Ok(Self::register(linked.keep()?.1))
        };
        uninterrupted(link).or_else(|_| {
            let (copy, _) = Self::file(folder)?;
            uninterrupted(|| fs::copy(file, &copy.path))?;
            Ok(copy)
        })
    }

    pub fn folder(beside: &Path) -> io::Result<Self> {
        uninterrupted(|| Ok(Self::register(builder().tempdir_in(beside).map_err(plain)?.keep())))
    }

    /// Gives up the file or folder, which is then never removed.
    pub fn keep(self) -> PathBuf {
        let path = std::mem::take(&mut ManuallyDrop::new(self).path);
        live().remove(path.as_os_str());
        path
    }

    fn register(path: PathBuf) -> Self {
        live().insert(path.clone().into());
        Self { path }
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        remove(&self.path);
        live().remove(self.path.as_os_str());
    }
}

fn builder() -> tempfile::Builder<'static, 'static> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(SCRATCH_NAME.0).suffix(SCRATCH_NAME.1);
    builder
}

fn remove(path: &Path) {
    if fs::remove_file(path).is_err() && path.is_dir() && fs::remove_dir_all(path).is_err() {
        // A copy keeps the modes of read-only folders, and nothing can be removed from those.
        #[cfg(unix)]
        for folder in walkdir::WalkDir::new(path)
            .into_iter()
            .flatten()
            .filter(|entry| entry.file_type().is_dir())
        {
            let _ = fs::set_permissions(
                folder.path(),
                std::os::unix::fs::PermissionsExt::from_mode(0o700),
            );
        }
        let _ = fs::remove_dir_all(path);
    }
}

/// An error of the system without the scratch path that tempfile adds to it.
fn plain(error: io::Error) -> io::Error {
    if error.get_ref().is_some() { error.kind().into() } else { error }
}
