//! The replacement of a file: whole or not at all.

use std::fs::{self, File, Metadata};
use std::io;
use std::path::Path;
use std::time::SystemTime;

use super::scratch::{Scratch, uninterrupted};
use crate::report::{Code, Problem};

/// How to tell that a file is still the one that was read.
#[derive(Clone, Copy)]
pub enum Original<'a> {
    Bytes(&'a [u8]),
    /// For a file too large to keep: its stamp from before it was read.
    Stamp(Stamp),
}

/// A file's size and time of change. A save alters at least one of them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Stamp {
    len: u64,
    modified: Option<SystemTime>,
}

impl Stamp {
    pub fn of(path: &Path) -> io::Result<Self> {
        fs::metadata(path).map(|found| Self { len: found.len(), modified: found.modified().ok() })
    }
}

/// Has `fill` write a new file beside `path`, then renames that over it.
pub fn replace(
    path: &Path,
    original: Original,
    fill: impl FnOnce(&mut File) -> Result<(), Problem>,
) -> Result<(), Problem> {
    let new = prepare(path, fill)?;
    uninterrupted(|| {
        if original.is_still_at(path)? {
            return fs::rename(&new.path, path).map_err(failed("replace the file"));
        }
        // Another run may just have written the very same bytes.
        match have_same_bytes(path, &new.path).map_err(failed("read the file"))? {
            true => Ok(()),
            false => Err(saved_meanwhile()),
        }
    })
}

/// Has `fill` write a file beside `path`, which is then ready to take its place.
pub(super) fn prepare(
    path: &Path,
    fill: impl FnOnce(&mut File) -> Result<(), Problem>,
) -> Result<Scratch, Problem> {
    let metadata = fs::metadata(path).map_err(failed("read the file"))?;
    let (scratch, mut file) = Scratch::file(path.parent().unwrap_or(path))
        .map_err(failed("write in the file's folder"))?;
    fill(&mut file)?;
    keep_owner(path, &metadata, &file).map_err(|error| {
        failed("keep the file's owner")(error).help("run foofreeze as the file's owner")
    })?;
    // The mode comes after the owner, since a change of owner clears the set-user-ID bit.
    file.set_permissions(metadata.permissions()).map_err(failed("keep the file's mode"))?;
    file.sync_all().map_err(failed("write the file"))?;
    Ok(scratch)
}

impl Original<'_> {
    pub(super) fn is_still_at(self, path: &Path) -> Result<bool, Problem> {
        let now = Stamp::of(path).map_err(failed("read the file"))?;
        Ok(match self {
            Self::Bytes(bytes) if now.len != bytes.len() as u64 => false,
            Self::Bytes(bytes) => fs::read(path).map_err(failed("read the file"))? == bytes,
            Self::Stamp(then) => now == then,
        })
    }
}

pub(super) fn failed(action: &str) -> impl Fn(io::Error) -> Problem {
    move |error| Problem::io(action, &error)
}

pub(super) fn saved_meanwhile() -> Problem {
    Problem::new(Code::Io, "the file was saved after foofreeze read it, and is left as it is")
        .help("run again")
}

pub(super) fn have_same_bytes(a: &Path, b: &Path) -> io::Result<bool> {
    use io::{BufRead, BufReader};
    let (mut a, mut b) = (BufReader::new(File::open(a)?), BufReader::new(File::open(b)?));
    loop {
        let (left, right) = (a.fill_buf()?, b.fill_buf()?);
        let len = left.len().min(right.len());
        if len == 0 || left[..len] != right[..len] {
            return Ok(left.is_empty() && right.is_empty());
        }
        a.consume(len);
        b.consume(len);
    }
}

#[cfg(unix)]
fn keep_owner(path: &Path, old: &Metadata, file: &File) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};

    use xattr::FileExt;

    let new = file.metadata()?;
    if (new.uid(), new.gid()) != (old.uid(), old.gid()) {
        fchown(file, Some(old.uid()), Some(old.gid()))?;
    }
    // Extended attributes hold ACLs and scope. Some are the system's alone to set.
    for name in xattr::list(path).into_iter().flatten() {
        if let Ok(Some(value)) = xattr::get(path, &name) {
            let _ = file.set_xattr(&name, &value);
        }
    }
    Ok(())
}

#[cfg(not(unix))]
fn keep_owner(_: &Path, _: &Metadata, _: &File) -> io::Result<()> {
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    /// Replaces "old" with "new" while someone else saves `saved`.
    fn race(saved: &str) -> (Result<(), Problem>, String) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.py");
        fs::write(&path, "old").unwrap();
        let result = replace(&path, Original::Bytes(b"old"), |file| {
            fs::write(&path, saved).unwrap();
            file.write_all(b"new").map_err(|error| Problem::io("write", &error))
        });
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
        (result, fs::read_to_string(path).unwrap())
    }

    #[test]
    fn a_file_saved_meanwhile_is_kept() {
        let (result, text) = race("own");
        assert_eq!((result.unwrap_err().code, text.as_str()), (Code::Io, "own"));
    }

    #[test]
    fn the_same_bytes_saved_meanwhile_are_no_conflict() {
        assert_eq!(race("old"), (Ok(()), "new".into()));
        assert_eq!(race("new"), (Ok(()), "new".into()));
    }
}
