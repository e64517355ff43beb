//! One step of a transaction: a file that is created, replaced or removed, and the way back.

use std::fs::{self, File};
use std::io::{self, BufReader};
use std::path::{Path, PathBuf};

use super::new_file::failed;
use super::original::{Stamp, have_same_bytes};
use super::scratch::Scratch;
use crate::report::{Code, Problem};

pub struct FileStep {
    pub path: PathBuf,
    before: Before,
    /// `None` if the file is removed.
    pub new: Option<Scratch>,
    /// During the commit, a second name for the old file.
    old: Option<Scratch>,
}

/// What was at the path when the step was planned.
#[derive(PartialEq)]
pub enum Before {
    Nothing,
    File(Stamp),
    /// Another file than the one that was read.
    Changed,
}

impl Before {
    pub fn now(path: &Path) -> Self {
        // A broken link is something too, and must not be overwritten.
        let metadata = fs::metadata(path).or_else(|_| fs::symlink_metadata(path));
        metadata.map_or(Self::Nothing, |metadata| Self::File(metadata.into()))
    }
}

impl FileStep {
    pub fn new(path: &Path, before: Before, new: Option<Scratch>) -> Self {
        Self { path: path.into(), before, new, old: None }
    }

    /// A shared loader is created before its importers change, and is removed after them. So every
    /// importer has its loader, even if the process is killed between two steps.
    pub fn order(&self) -> impl Ord + use<> {
        (self.before != Before::Nothing, self.new.is_none())
    }

    /// `false` if another run has just taken the very same step. Any other change is an error.
    pub fn is_pending(&self) -> Result<bool, Problem> {
        let now = Before::now(&self.path);
        if now == self.before {
            return Ok(true);
        }
        let is_taken = match &self.new {
            Some(new) => self.holds(new).unwrap_or(false),
            None => now == Before::Nothing,
        };
        match self.before {
            _ if is_taken => Ok(false),
            Before::Nothing => {
                Err(Problem::new(Code::Io, "something is in the way of this new file")
                    .help("move it away, and run again"))
            }
            _ => Err(saved_meanwhile()),
        }
    }

    /// Makes sure that the step can be taken and undone.
    pub fn keep_old_file(&mut self) -> Result<(), Problem> {
        if self.is_pending()? && self.before != Before::Nothing {
            match Scratch::twin_of(&self.path) {
                Ok(old) => self.old = Some(old),
                Err(_) if !self.is_pending()? => {}
                Err(error) => return Err(failed("keep the old text until all are written")(error)),
            }
        }
        Ok(())
    }

    /// Returns whether the step was still to be taken.
    pub fn take(&mut self) -> Result<bool, Problem> {
        // Thousands of renames take a while, and a save during that time must not be lost.
        if !self.is_pending()? {
            return Ok(false);
        }
        // Another run had taken this step when the old files were kept, and has since undone it.
        if self.before != Before::Nothing && self.old.is_none() {
            return Err(saved_meanwhile());
        }
        put(&mut self.new, &self.path).map_err(failed("replace the file"))?;
        Ok(true)
    }

    pub fn undo(&mut self) -> Result<(), Problem> {
        put(&mut self.old, &self.path).map_err(|error| {
            let help = match self.old.take().map(Scratch::keep) {
                Some(old) => format!("its old text is in {}", old.display()),
                None => "delete the file".into(),
            };
            failed("undo the change to this file")(error).help(help)
        })
    }

    fn holds(&self, new: &Scratch) -> io::Result<bool> {
        let open = |path| File::open(path).map(BufReader::new);
        have_same_bytes(open(&self.path)?, open(&new.path)?)
    }
}

pub fn saved_meanwhile() -> Problem {
    Problem::new(Code::Io, "the file was saved after foofreeze read it, and is left as it is")
        .help("run again")
}

/// Puts a scratch file, or nothing, in the place of `path`.
fn put(file: &mut Option<Scratch>, path: &Path) -> io::Result<()> {
    match file {
        Some(scratch) => fs::rename(&scratch.path, path)?,
        None => fs::remove_file(path).or_else(|it| if path.exists() { Err(it) } else { Ok(()) })?,
    }
    // The scratch name has gone with the rename, so there is nothing to clean up.
    file.take().map(Scratch::keep);
    Ok(())
}
