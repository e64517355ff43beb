//! The creation of a file: whole or not at all, and never over another.

use std::io::{self, Write};
use std::path::Path;

use tempfile::TempPath;

use super::scratch::{Scratch, uninterrupted};

/// It may be read and written by whoever may read and write its folder.
pub fn create(path: &Path, bytes: &[u8]) -> io::Result<()> {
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
    drop(file);
    uninterrupted(|| Ok(TempPath::try_from_path(&scratch.path)?.persist_noclobber(path)?))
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
