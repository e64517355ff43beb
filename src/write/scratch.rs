//! A scratch file or folder: it is removed when dropped, and on Ctrl-C.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, Once, PoisonError, RwLock};

use crate::project::SCRATCH_NAME;

static LIVE: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
/// Shared by the steps that must not be cut short. An interrupt takes it for good.
static GATE: RwLock<()> = RwLock::new(());

const INTERRUPTED: i32 = 130;

/// Runs a short step wholly before an interrupt is handled, or not at all. Calls must not nest.
pub fn uninterrupted<T>(step: impl FnOnce() -> T) -> T {
    static HANDLERS: Once = Once::new();
    HANDLERS.call_once(|| {
        // Without a handler the run still works; an interrupt just leaves its scratch behind.
        let _ = ctrlc::set_handler(|| {
            let _closed = GATE.write();
            LIVE.lock()
                .unwrap_or_else(PoisonError::into_inner)
                .iter()
                .for_each(|path| remove(path));
            std::process::exit(INTERRUPTED);
        });
        // A write past the file size limit must fail, not kill the process.
        #[cfg(unix)]
        let _ =
            signal_hook::flag::register(signal_hook::consts::SIGXFSZ, std::sync::Arc::default());
    });
    let _open = GATE.read();
    step()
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

    pub fn folder(beside: &Path) -> io::Result<Self> {
        uninterrupted(|| Ok(Self::register(builder().tempdir_in(beside).map_err(plain)?.keep())))
    }

    fn register(path: PathBuf) -> Self {
        LIVE.lock().unwrap_or_else(PoisonError::into_inner).push(path.clone());
        Self { path }
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        remove(&self.path);
        LIVE.lock().unwrap_or_else(PoisonError::into_inner).retain(|path| *path != self.path);
    }
}

fn builder() -> tempfile::Builder<'static, 'static> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(SCRATCH_NAME.0).suffix(SCRATCH_NAME.1);
    builder
}

fn remove(path: &Path) {
    if !path.is_dir() {
        let _ = fs::remove_file(path);
    } else if fs::remove_dir_all(path).is_err() {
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
