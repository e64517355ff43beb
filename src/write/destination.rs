//! Where the new bytes of a run go: over the old file, into a copy or an archive, or nowhere.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use super::new_file::failed;
use super::original::Original;
use super::staging::Staging;
use super::transaction::Transaction;
use crate::project::Scope;
use crate::report::Problem;

#[derive(Clone, Copy)]
pub enum Destination<'a> {
    /// A dry run.
    Nowhere,
    /// In place, but only once the transaction is committed.
    Together(&'a Transaction),
    /// At the same path below the staging folder as below `source`; without one, at its top.
    Copy {
        staging: &'a Staging,
        source: Option<&'a Path>,
        /// It knows the file on the disk whose mode a copy gets.
        scope: &'a dyn Scope,
    },
    /// The files are members of an archive, whose repack takes them from here.
    Archive(&'a PendingFiles),
}

/// Each file with its new bytes, or with `None` if it is removed.
pub type PendingFiles = Mutex<Vec<(PathBuf, Option<Vec<u8>>)>>;

impl Destination<'_> {
    /// Has `fill` write the new form of the file at `path`, which is on the disk.
    pub fn replace(
        self,
        path: &Path,
        original: Original,
        fill: impl FnOnce(&mut File) -> Result<(), Problem>,
    ) -> Result<(), Problem> {
        match self {
            Self::Together(transaction) => transaction.replace(path, original, fill),
            Self::Copy { staging, source, scope } => {
                staging.write(relative(path, source), &scope.on_disk(path), fill)
            }
            Self::Nowhere | Self::Archive(_) => Ok(()),
        }
    }

    /// Adds a file of foofreeze's own, or replaces it if it had the bytes `old`.
    pub fn put(self, path: &Path, old: Option<&[u8]>, new: &[u8]) -> Result<(), Problem> {
        let failed = failed("write the file");
        match (self, old) {
            (Self::Nowhere, _) => Ok(()),
            (Self::Together(_), Some(old)) => {
                let real = fs::canonicalize(path).map_err(failed)?;
                self.replace(&real, Original::Bytes(old), |file| {
                    io::Write::write_all(file, new).map_err(failed)
                })
            }
            (Self::Together(transaction), None) => transaction.create(path, new),
            (Self::Copy { staging, source, .. }, _) => {
                staging.put(relative(path, source), new).map_err(failed)
            }
            (Self::Archive(pending), _) => {
                pending
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .push((path.into(), Some(new.into())));
                Ok(())
            }
        }
    }

    /// Makes a run in place fail if someone else changes a file that the new files count on.
    pub fn watch(self, path: &Path) {
        if let Self::Together(transaction) = self {
            transaction.watch(path);
        }
    }

    /// Removes a file of foofreeze's own. A copy leaves out what the report lists as removed.
    pub fn remove(self, path: &Path) -> Result<(), Problem> {
        match self {
            Self::Together(transaction) => {
                transaction.remove(path);
                Ok(())
            }
            Self::Archive(pending) => {
                pending.lock().unwrap_or_else(PoisonError::into_inner).push((path.into(), None));
                Ok(())
            }
            Self::Nowhere | Self::Copy { .. } => Ok(()),
        }
    }
}

fn relative<'p>(path: &'p Path, source: Option<&Path>) -> &'p Path {
    source.or(path.parent()).and_then(|source| path.strip_prefix(source).ok()).unwrap_or(path)
}
