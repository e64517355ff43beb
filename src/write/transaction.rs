//! A transaction: files that are replaced, created and removed together, or not at all.
//!
//! Each new file is first written beside its old one. Only the renames at the end change the tree. An
//! interrupt waits for them, and if one fails, those before it are undone.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::create;
use super::replace::{self, Original, Stamp, failed, have_same_bytes, saved_meanwhile};
use super::scratch::{Scratch, uninterrupted};
use crate::report::Problem;

#[derive(Default)]
pub struct Transaction(Mutex<Planned>);

#[derive(Default)]
struct Planned {
    /// In the order in which they are to happen: a shared loader is created before its importers.
    steps: Vec<FileStep>,
    /// The files that must not change before the commit. `None` stands for one that is not there.
    stamps: FxHashMap<PathBuf, Option<Stamp>>,
}

struct FileStep {
    path: PathBuf,
    /// `None` if the file is removed.
    new: Option<Scratch>,
}

/// A file, and why the commit failed on it.
pub type FailedFile = (PathBuf, Problem);

impl Transaction {
    /// Makes the commit fail if the file changes from now on.
    pub fn watch(&self, path: &Path) {
        let stamp = Stamp::of(path).ok();
        self.planned().stamps.entry(path.into()).or_insert(stamp);
    }

    pub(super) fn replace(
        &self,
        path: &Path,
        original: Original,
        fill: impl FnOnce(&mut File) -> Result<(), Problem>,
    ) -> Result<(), Problem> {
        let new = replace::prepare(path, fill)?;
        self.watch(path);
        if !original.is_still_at(path)? && !is_written(path, &new) {
            return Err(saved_meanwhile());
        }
        self.planned().steps.push(FileStep { path: path.into(), new: Some(new) });
        Ok(())
    }

    pub(super) fn create(&self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        let new = create::prepare(path, bytes)?;
        let mut planned = self.planned();
        planned.stamps.insert(path.into(), None);
        planned.steps.push(FileStep { path: path.into(), new: Some(new) });
        Ok(())
    }

    pub(super) fn remove(&self, path: &Path) {
        self.watch(path);
        self.planned().steps.push(FileStep { path: path.into(), new: None });
    }

    /// Takes all steps. After a failure every file is as it was, unless its problem says otherwise.
    pub fn commit(&self) -> Result<(), Vec<FailedFile>> {
        let Planned { steps, stamps } = std::mem::take(&mut *self.planned());
        // Another run may just have written the very same bytes.
        if steps.iter().all(FileStep::is_taken) {
            return Ok(());
        }
        let keep = |step: &FileStep| {
            let old = step.path.exists().then(|| Scratch::twin_of(&step.path)).transpose();
            old.map_err(|error| {
                vec![step.failure("keep the old text until all are written", error)]
            })
        };
        let old_files: Vec<Option<Scratch>> = steps.iter().map(keep).collect::<Result<_, _>>()?;
        let changed = stamps.into_par_iter().filter(|(path, stamp)| Stamp::of(path).ok() != *stamp);
        let changed: Vec<FailedFile> = changed.map(|(path, _)| (path, saved_meanwhile())).collect();
        if !changed.is_empty() {
            return Err(changed);
        }
        uninterrupted(|| take_all(&steps, &old_files))
    }

    fn planned(&self) -> MutexGuard<'_, Planned> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn take_all(steps: &[FileStep], old_files: &[Option<Scratch>]) -> Result<(), Vec<FailedFile>> {
    for (taken, step) in steps.iter().enumerate() {
        let Err(error) = put(&step.path, &step.new) else { continue };
        let mut failures = vec![step.failure("replace the file", error)];
        for (step, old) in steps[..taken].iter().zip(old_files).rev() {
            if let Err(error) = put(&step.path, old) {
                let problem = failed("undo the change to this file")(error)
                    .help("restore it from version control");
                failures.push((step.path.clone(), problem));
            }
        }
        return Err(failures);
    }
    Ok(())
}

/// Puts a scratch file, or nothing, in the place of `path`.
fn put(path: &Path, file: &Option<Scratch>) -> io::Result<()> {
    match file {
        Some(file) => fs::rename(&file.path, path),
        None => fs::remove_file(path),
    }
}

fn is_written(path: &Path, new: &Scratch) -> bool {
    have_same_bytes(path, &new.path).unwrap_or(false)
}

impl FileStep {
    fn is_taken(&self) -> bool {
        match &self.new {
            Some(new) => is_written(&self.path, new),
            None => !self.path.exists(),
        }
    }

    fn failure(&self, action: &str, error: io::Error) -> FailedFile {
        (self.path.clone(), Problem::io(action, &error))
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    /// Plans to create, replace and remove a file, and then to replace `last`. `meanwhile` runs before
    /// the commit. Returns whether that succeeded, and each file with its text.
    fn commit_after(meanwhile: impl FnOnce(&Path, &Transaction)) -> (bool, String) {
        let folder = tempfile::tempdir().unwrap();
        let path = |name: &str| folder.path().join(name);
        for name in ["first", "gone", "last", "read"] {
            fs::write(path(name), "old").unwrap();
        }
        let transaction = Transaction::default();
        let fill = |file: &mut File| file.write_all(b"new").map_err(failed("write"));
        transaction.watch(&path("read"));
        transaction.create(&path("added"), b"new").unwrap();
        transaction.replace(&path("first"), Original::Bytes(b"old"), fill).unwrap();
        transaction.remove(&path("gone"));
        transaction.replace(&path("last"), Original::Bytes(b"old"), fill).unwrap();
        meanwhile(folder.path(), &transaction);
        let succeeded = transaction.commit().is_ok();
        let describe = |entry: io::Result<fs::DirEntry>| {
            let entry = entry.unwrap();
            format!("{}={}", entry.file_name().display(), fs::read_to_string(entry.path()).unwrap())
        };
        let mut files = Vec::from_iter(folder.path().read_dir().unwrap().map(describe));
        files.sort();
        (succeeded, files.join(" "))
    }

    #[test]
    fn a_commit_takes_every_step() {
        assert_eq!(commit_after(|_, _| ()), (true, "added=new first=new last=new read=old".into()));
    }

    #[test]
    fn a_file_that_was_only_read_must_not_change_either() {
        let outcome = commit_after(|folder, _| fs::write(folder.join("read"), "saved").unwrap());
        assert_eq!(outcome, (false, "first=old gone=old last=old read=saved".into()));
    }

    #[test]
    fn a_failed_rename_undoes_the_steps_before_it() {
        let outcome = commit_after(|_, transaction| {
            let planned = transaction.planned();
            fs::remove_file(&planned.steps[3].new.as_ref().unwrap().path).unwrap();
        });
        assert_eq!(outcome, (false, "first=old gone=old last=old read=old".into()));
    }
}
