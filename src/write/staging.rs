//! A staging folder: a copy is made there, out of sight, and then moved to `--out`.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use super::new_file::failed;
use super::scratch::{Scratch, uninterrupted};
use crate::project::is_scratch;
use crate::project::tree::COPY_MARKER;
use crate::report::Problem;

/// The modes of what foofreeze itself creates in a copy. Another user will run it, so the umask of
/// the build does not count.
const FILE_MODE: u32 = 0o644;
const FOLDER_MODE: u32 = 0o755;

pub struct Staging {
    /// Holds the new copy, and after the swap the old one.
    scratch: Scratch,
    new: PathBuf,
    out: PathBuf,
}

impl Staging {
    /// `out` is a real path. If that folder exists, the copy is staged inside it, since it may be a
    /// mount point, or the only folder that this user may write to.
    pub fn new(out: &Path) -> io::Result<Self> {
        let scratch = Scratch::folder(out.ancestors().find(|it| it.is_dir()).unwrap_or(out))?;
        let new = scratch.path.join("new");
        let staging = Self { scratch, new, out: out.into() };
        staging.put(Path::new(COPY_MARKER), b"")?;
        Ok(staging)
    }

    /// The names in an `--out` folder, without those that belong to the disk or to a run.
    pub fn entries(folder: &Path) -> io::Result<Vec<OsString>> {
        let names = folder.read_dir()?.map(|entry| Ok(entry?.file_name()));
        let mut names = names.collect::<io::Result<Vec<_>>>()?;
        names.retain(|name| !is_scratch(name) && name != "lost+found");
        Ok(names)
    }

    /// The top of the copy so far.
    pub fn path(&self) -> &Path {
        &self.new
    }

    /// Makes an entry at `relative`, and the folders above it.
    pub fn make<T>(&self, relative: &Path, make: impl Fn(&Path) -> io::Result<T>) -> io::Result<T> {
        let path = self.new.join(relative);
        uninterrupted(|| match make(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => {
                create_parents(&path).and_then(|()| make(&path))
            }
            made => made,
        })
    }

    /// Writes a file of foofreeze's own.
    pub fn put(&self, relative: &Path, bytes: &[u8]) -> io::Result<()> {
        self.make(relative, |path| {
            fs::write(path, bytes).and_then(|()| set_mode(path, |_| FILE_MODE))
        })
    }

    /// Has `fill` write the file at `relative`, which gets the mode of `source`.
    pub fn write(
        &self,
        relative: &Path,
        source: &Path,
        fill: impl FnOnce(&mut File) -> Result<(), Problem>,
    ) -> Result<(), Problem> {
        let failed = failed("write the copy");
        let mut file = self.make(relative, |path| File::create_new(path)).map_err(failed)?;
        fill(&mut file)?;
        fs::metadata(source)
            .and_then(|found| file.set_permissions(found.permissions()))
            .map_err(failed)
    }

    /// Copies the file `source`, with its mode and time, unless something was written in its place.
    /// `bytes` replace its content.
    pub fn copy(
        &self,
        relative: &Path,
        source: &Path,
        bytes: Option<&[u8]>,
    ) -> Result<(), Problem> {
        let mut to = match self.make(relative, |path| File::create_new(path)) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => return Ok(()),
            made => made.map_err(failed("write the copy"))?,
        };
        let mut copy = || {
            let from = File::open(source)?;
            let found = from.metadata()?;
            match bytes {
                Some(bytes) => to.write_all(bytes)?,
                // With the length known, the system need not be asked twice.
                None => _ = io::copy(&mut from.take(found.len()), &mut to)?,
            }
            to.set_modified(found.modified()?)?;
            to.set_permissions(found.permissions())
        };
        copy().map_err(failed("copy the file"))
    }

    /// Puts the copy in place as a folder. With `replaces`, an earlier copy there is removed.
    ///
    /// If a move fails and cannot be undone either, `on_damage` is told which folder holds what was
    /// taken from `--out`. That folder is then kept.
    pub fn commit(self, replaces: bool, on_damage: impl FnOnce(&Path)) -> io::Result<()> {
        let Self { scratch, new, out } = self;
        if !scratch.path.starts_with(&out) {
            return uninterrupted(|| create_parents(&out).and_then(|()| fs::rename(&new, &out)));
        }
        let old = scratch.path.join("old");
        let moves_of = |from: &Path, to: &Path| {
            let names = Self::entries(from)?.into_iter().filter(|name| name != COPY_MARKER);
            io::Result::Ok(Vec::from_iter(names.map(|name| (from.join(&name), to.join(&name)))))
        };
        let (mut moves, was_marked) = (moves_of(&out, &old)?, out.join(COPY_MARKER).exists());
        if !(moves.is_empty() || replaces && was_marked) {
            // Someone has put a file there since the run began.
            return Err(ErrorKind::DirectoryNotEmpty.into());
        }
        // The folder is marked first and stays marked, so `--clean` can mend what a killed run leaves.
        moves.extend((!was_marked).then(|| (new.join(COPY_MARKER), out.join(COPY_MARKER))));
        moves.extend(moves_of(&new, &out)?);
        uninterrupted(|| fs::create_dir(&old))?;
        let Err(failure) = uninterrupted(|| move_all(&moves, rename_entry)) else { return Ok(()) };
        if !failure.is_undone {
            scratch.keep();
            on_damage(&old);
        }
        Err(failure.error)
    }

    /// Puts the copy in place as one file, which `fill` writes.
    pub fn commit_file(
        self,
        replaces: bool,
        fill: impl FnOnce(&mut File) -> Result<(), Problem>,
    ) -> Result<(), Problem> {
        let failed = failed("write the archive");
        let path = self.scratch.path.join("archive");
        let mut file = uninterrupted(|| File::create_new(&path)).map_err(failed)?;
        fill(&mut file)?;
        drop(file);
        let rename = || {
            if !replaces && fs::metadata(&self.out).is_ok_and(|found| found.len() > 0) {
                return Err(ErrorKind::AlreadyExists.into());
            }
            set_mode(&path, |_| FILE_MODE)?;
            create_parents(&self.out)?;
            fs::rename(&path, &self.out)
        };
        uninterrupted(rename).map_err(failed)
    }
}

struct MoveFailure {
    error: io::Error,
    /// Every entry is back where it was.
    is_undone: bool,
}

/// Makes each move, from one path to another. After a failure it undoes those that it has made.
fn move_all(
    moves: &[(PathBuf, PathBuf)],
    rename: impl Fn(&Path, &Path) -> io::Result<()>,
) -> Result<(), MoveFailure> {
    for (done, (from, to)) in moves.iter().enumerate() {
        if let Err(error) = rename(from, to) {
            // A folder that is moved piece by piece can fail halfway.
            let is_clean = to.symlink_metadata().is_err();
            let is_undone = moves[..done].iter().rev().all(|(from, to)| rename(to, from).is_ok());
            return Err(MoveFailure { error, is_undone: is_clean && is_undone });
        }
    }
    Ok(())
}

fn rename_entry(from: &Path, to: &Path) -> io::Result<()> {
    let found = from.symlink_metadata()?;
    // A folder can get another parent only while it may be written to.
    if found.is_dir() && found.permissions().readonly() && cfg!(unix) {
        set_mode(from, |mode| mode | 0o200)?;
        let moved = rename_entry(from, to);
        fs::set_permissions(if moved.is_ok() { to } else { from }, found.permissions())?;
        return moved;
    }
    match fs::rename(from, to) {
        // A folder from a lower layer of a container's image cannot be renamed, but its files can.
        Err(error) if error.kind() == ErrorKind::CrossesDevices && found.is_dir() => {
            fs::create_dir(to)?;
            for entry in from.read_dir()?.collect::<io::Result<Vec<_>>>()? {
                rename_entry(&entry.path(), &to.join(entry.file_name()))?;
            }
            fs::set_permissions(to, found.permissions())?;
            fs::remove_dir(from)
        }
        renamed => renamed,
    }
}

fn create_parents(path: &Path) -> io::Result<()> {
    let missing = Vec::from_iter(path.ancestors().skip(1).take_while(|it| !it.exists()));
    for folder in missing.into_iter().rev() {
        fs::create_dir_all(folder)?;
        set_mode(folder, |_| FOLDER_MODE)?;
    }
    Ok(())
}

#[cfg(unix)]
fn set_mode(path: &Path, change: impl FnOnce(u32) -> u32) -> io::Result<()> {
    use std::os::unix::fs::PermissionsExt;
    let mode = change(fs::metadata(path)?.permissions().mode());
    fs::set_permissions(path, PermissionsExt::from_mode(mode))
}

#[cfg(not(unix))]
fn set_mode(_: &Path, _: impl FnOnce(u32) -> u32) -> io::Result<()> {
    Ok(())
}

#[test]
fn a_failed_move_is_undone_or_says_that_it_was_not() {
    for (failing, is_undone, old_lies_at) in
        [(&["new"][..], true, "out"), (&["new", "old"], false, "old")]
    {
        let folder = tempfile::tempdir().unwrap();
        let at = |name: &str| folder.path().join(name);
        fs::write(at("out"), "old copy").unwrap();
        fs::write(at("new"), "new copy").unwrap();
        let rename = |from: &Path, to: &Path| match failing.iter().any(|it| from.ends_with(it)) {
            true => Err(ErrorKind::PermissionDenied.into()),
            false => fs::rename(from, to),
        };
        let moved = move_all(&[(at("out"), at("old")), (at("new"), at("out"))], rename);
        assert_eq!(moved.err().map(|failure| failure.is_undone), Some(is_undone));
        assert_eq!(fs::read(at(old_lies_at)).unwrap(), b"old copy");
    }
}
