//! A staging folder: it is filled out of sight, and becomes the `--out` folder in one rename.

use std::fs::{self, File, Permissions};
use std::io;
use std::path::{Path, PathBuf};

use super::scratch::{Scratch, uninterrupted};
use crate::report::Problem;

pub struct Staging {
    /// Holds the new folder, and after the swap the old one.
    scratch: Scratch,
    new: PathBuf,
    out: PathBuf,
}

impl Staging {
    /// `out` is a real path. Its missing parents are made only on [`Self::commit`].
    pub fn new(out: &Path) -> io::Result<Self> {
        let scratch =
            Scratch::folder(out.ancestors().skip(1).find(|folder| folder.exists()).unwrap_or(out))?;
        let new = scratch.path.join("new");
        uninterrupted(|| fs::create_dir(&new))?;
        Ok(Self { scratch, new, out: out.into() })
    }

    /// Makes an entry at `relative`, and the folders above it.
    pub fn make<T>(
        &self,
        relative: &Path,
        make: impl FnOnce(&Path) -> io::Result<T>,
    ) -> io::Result<T> {
        let path = self.new.join(relative);
        uninterrupted(|| {
            fs::create_dir_all(path.parent().unwrap_or(&path))?;
            make(&path)
        })
    }

    /// Has `fill` write the file at `relative`, which gets the mode of `source`.
    pub fn write(
        &self,
        relative: &Path,
        source: &Path,
        fill: impl FnOnce(&mut File) -> Result<(), Problem>,
    ) -> Result<(), Problem> {
        let failed = |error| Problem::io("write the copy", &error);
        let mut file = self.make(relative, |path| File::create_new(path)).map_err(failed)?;
        fill(&mut file)?;
        fs::metadata(source)
            .and_then(|found| file.set_permissions(found.permissions()))
            .map_err(failed)
    }

    /// Copies `source` as it is, with its time, unless something was written in its place.
    pub fn copy(&self, relative: &Path, source: &Path) -> Result<(), Problem> {
        if self.new.join(relative).exists() {
            return Ok(());
        }
        let mut from = File::open(source).map_err(|error| Problem::io("read the file", &error))?;
        self.write(relative, source, |to| {
            let copied =
                io::copy(&mut from, to).and_then(|_| to.set_modified(from.metadata()?.modified()?));
            copied.map_err(|error| Problem::io("copy the file", &error))
        })
    }

    /// Puts the new folder in place. With `replaces`, whatever was there is removed.
    pub fn commit(self, mode: Option<Permissions>, replaces: bool) -> io::Result<()> {
        let old = self.scratch.path.join("old");
        let mode = fs::metadata(&self.out).map(|found| found.permissions()).ok().or(mode);
        uninterrupted(|| {
            fs::create_dir_all(self.out.parent().unwrap_or(&self.out))?;
            match (self.out.exists(), replaces) {
                (true, true) => fs::rename(&self.out, &old)?,
                // This fails if someone has put a file there since the run began.
                (true, false) => fs::remove_dir(&self.out)?,
                (false, _) => {}
            }
            fs::rename(&self.new, &self.out).inspect_err(|_| drop(fs::rename(&old, &self.out)))?;
            mode.map_or(Ok(()), |mode| fs::set_permissions(&self.out, mode))
        })
    }
}
