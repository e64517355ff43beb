//! A transaction: files that are replaced, created and removed together, or not at all.
//!
//! Each new file is first written beside its old one. Only the renames at the end change the tree. A
//! signal waits for them, and if one fails, those before it are undone.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::new_file::{self, failed};
use super::original::Original;
use super::scratch::uninterrupted;
use super::step::{Before, FileStep, saved_meanwhile};
use super::sync::Syncer;
use crate::report::Problem;

#[derive(Default)]
pub struct Transaction {
    planned: Mutex<Planned>,
    syncer: Syncer,
}

#[derive(Default)]
struct Planned {
    steps: Vec<FileStep>,
    /// The files that must not change before the commit.
    watched: FxHashMap<PathBuf, Before>,
    has_failed: bool,
}

/// A file, and why the commit failed on it.
pub type FailedFile = (PathBuf, Problem);

impl Transaction {
    /// Makes the commit fail if the file changes from now on.
    pub fn watch(&self, path: &Path) {
        let now = Before::now(path);
        self.planned().watched.entry(path.into()).or_insert(now);
    }

    /// Whether some step could not be prepared. The transaction must then not be committed.
    pub fn has_failed(&self) -> bool {
        self.planned().has_failed
    }

    pub(super) fn replace(
        &self,
        path: &Path,
        original: Original,
        fill: impl FnOnce(&mut File) -> Result<(), Problem>,
    ) -> Result<(), Problem> {
        self.plan(|| {
            let old_file = File::open(path).map_err(failed("read the file"))?;
            let stamp = original.stamp_if_same(&old_file).map_err(failed("read the file"))?;
            let (new, file) = new_file::replacement(path, &old_file, fill)?;
            self.syncer.add(file).map_err(failed("write the file"))?;
            Ok(FileStep::new(path, stamp.map_or(Before::Changed, Before::File), Some(new)))
        })
    }

    pub(super) fn create(&self, path: &Path, bytes: &[u8]) -> Result<(), Problem> {
        self.plan(|| {
            let (new, file) = new_file::addition(path, bytes)?;
            self.syncer.add(file).map_err(failed("write the file"))?;
            Ok(FileStep::new(path, Before::Nothing, Some(new)))
        })
    }

    pub(super) fn remove(&self, path: &Path) {
        let step = FileStep::new(path, Before::now(path), None);
        self.planned().steps.push(step);
    }

    /// Takes all steps. After a failure every file is as it was, unless its problem says otherwise.
    pub fn commit(&self) -> Result<(), Vec<FailedFile>> {
        let Planned { mut steps, mut watched, .. } = std::mem::take(&mut *self.planned());
        let Some(first) = steps.first() else { return Ok(()) };
        let unsynced = |error| vec![(first.path.clone(), failed("write the new files")(error))];
        self.syncer.finish().map_err(unsynced)?;
        // A watched file that has a step may have been written by another run, to the same bytes.
        let is_taken =
            |step: &&FileStep| watched.contains_key(&step.path) && step.is_pending() == Ok(false);
        for step in Vec::from_iter(steps.iter().filter(is_taken)) {
            watched.remove(&step.path);
        }
        let changed = watched.into_par_iter().filter(|(path, then)| Before::now(path) != *then);
        let mut failures: Vec<FailedFile> =
            changed.map(|(path, _)| (path, saved_meanwhile())).collect();
        let keep =
            |step: &mut FileStep| step.keep_old_file().err().map(|it| (step.path.clone(), it));
        failures.par_extend(steps.par_iter_mut().filter_map(keep));
        if !failures.is_empty() {
            return Err(failures);
        }
        steps.sort_by_key(FileStep::order);
        let outcome = uninterrupted(|| take_all(&mut steps));
        // Dropping a step deletes its old file, which takes longer than the rename did.
        steps.into_par_iter().for_each(drop);
        outcome
    }

    fn plan(&self, prepare: impl FnOnce() -> Result<FileStep, Problem>) -> Result<(), Problem> {
        let step = prepare();
        let mut planned = self.planned();
        planned.has_failed |= step.is_err();
        planned.steps.push(step?);
        Ok(())
    }

    fn planned(&self) -> MutexGuard<'_, Planned> {
        self.planned.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn take_all(steps: &mut [FileStep]) -> Result<(), Vec<FailedFile>> {
    let mut taken: Vec<&mut FileStep> = Vec::new();
    for step in steps {
        match step.take() {
            Ok(true) => taken.push(step),
            Ok(false) => {}
            Err(problem) => {
                let undo = |step: &mut FileStep| Some((step.path.clone(), step.undo().err()?));
                let not_undone = taken.into_iter().rev().filter_map(undo);
                return Err(not_undone.chain([(step.path.clone(), problem)]).collect());
            }
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::io::{self, Write};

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
    fn a_file_that_is_saved_or_created_meanwhile_is_kept_and_so_are_the_others() {
        let save = |name| commit_after(|folder, _| fs::write(folder.join(name), "mine").unwrap());
        assert_eq!(save("last"), (false, "first=old gone=old last=mine read=old".into()));
        assert_eq!(save("gone"), (false, "first=old gone=mine last=old read=old".into()));
        assert_eq!(
            save("added"),
            (false, "added=mine first=old gone=old last=old read=old".into())
        );
    }

    #[test]
    fn the_steps_that_another_run_has_taken_are_no_conflict() {
        let outcome = commit_after(|folder, _| {
            fs::write(folder.join("added"), "new").unwrap();
            fs::write(folder.join("last"), "new").unwrap();
            fs::remove_file(folder.join("gone")).unwrap();
        });
        assert_eq!(outcome, (true, "added=new first=new last=new read=old".into()));
    }

    #[test]
    fn a_save_between_the_reading_and_the_step_is_kept() {
        let folder = tempfile::tempdir().unwrap();
        let (path, transaction) = (folder.path().join("a.py"), Transaction::default());
        fs::write(&path, "own").unwrap();
        transaction.replace(&path, Original::Bytes(b"old"), |_| Ok(())).unwrap();
        assert!(transaction.commit().is_err());
        assert_eq!(fs::read(&path).unwrap(), b"own");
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
