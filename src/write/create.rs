//! The creation of a file: whole or not at all, and never over another.

use std::io::{self, Write};
use std::path::Path;

use tempfile::TempPath;

use super::scratch::{Scratch, uninterrupted};

pub fn create(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let new = prepare(path, bytes)?;
    uninterrupted(|| Ok(TempPath::try_from_path(&new.path)?.persist_noclobber(path)?))
}

/// Writes the new file beside `path`. It may be read and written by whoever may do so in its folder.
pub(super) fn prepare(path: &Path, bytes: &[u8]) -> io::Result<Scratch> {
    let folder = path.parent().unwrap_or(path);
    let (scratch, mut file) = Scratch::file(folder)?;
    file.write_all(bytes)?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::PermissionsExt;
        let mode = folder.metadata()?.permissions().mode();
        file.set_permissions(PermissionsExt::from_mode(mode & 0o664))?;
    }
    file.sync_all()?;
    Ok(scratch)
}

#[test]
fn a_file_that_is_there_is_kept() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a");
    create(&path, b"first").unwrap();
    assert_eq!(create(&path, b"second").unwrap_err().kind(), io::ErrorKind::AlreadyExists);
    assert_eq!(std::fs::read(&path).unwrap(), b"first");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}
