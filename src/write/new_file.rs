//! A new file: it is written beside the place that it will take, with the mode and owner for that place.

use std::fs::{File, Metadata};
use std::io::{self, Write};
use std::path::Path;

use super::scratch::Scratch;
use crate::report::Problem;

/// Has `fill` write the file that will replace `old`, which is open at `path`.
pub fn replacement(
    path: &Path,
    old: &File,
    fill: impl FnOnce(&mut File) -> Result<(), Problem>,
) -> Result<(Scratch, File), Problem> {
    let metadata = old.metadata().map_err(failed("read the file"))?;
    let (scratch, mut file) = beside(path)?;
    fill(&mut file)?;
    keep_owner(old, &metadata, &file).map_err(|error| {
        failed("keep the file's owner")(error).help("run foofreeze as the file's owner")
    })?;
    // The mode comes after the owner, since a change of owner clears the set-user-ID bit.
    file.set_permissions(metadata.permissions()).map_err(failed("keep the file's mode"))?;
    Ok((scratch, file))
}

/// Writes a file that replaces none. It may be read and written by whoever may do so in its folder.
pub fn addition(path: &Path, bytes: &[u8]) -> Result<(Scratch, File), Problem> {
    let (scratch, mut file) = beside(path)?;
    file.write_all(bytes).map_err(failed("write the file"))?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::PermissionsExt;
        let folder = path.parent().unwrap_or(path).metadata();
        let mode = folder.map(|it| PermissionsExt::from_mode(it.permissions().mode() & 0o664));
        mode.and_then(|mode| file.set_permissions(mode)).map_err(failed("set the file's mode"))?;
    }
    Ok((scratch, file))
}

pub fn failed(action: &str) -> impl Fn(io::Error) -> Problem + Copy {
    move |error| Problem::io(action, &error)
}

fn beside(path: &Path) -> Result<(Scratch, File), Problem> {
    Scratch::file(path.parent().unwrap_or(path)).map_err(failed("write in the file's folder"))
}

#[cfg(unix)]
fn keep_owner(old: &File, metadata: &Metadata, file: &File) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};

    use xattr::FileExt;

    let new = file.metadata()?;
    if (new.uid(), new.gid()) != (metadata.uid(), metadata.gid()) {
        fchown(file, Some(metadata.uid()), Some(metadata.gid()))?;
    }
    // Extended attributes hold ACLs and security labels. Only the system may set some of them.
    for name in old.list_xattr().into_iter().flatten() {
        if let Ok(Some(value)) = old.get_xattr(&name) {
            let _ = file.set_xattr(&name, &value);
        }
    }
    Ok(())
}

#[cfg(not(unix))]
fn keep_owner(_: &File, _: &Metadata, _: &File) -> io::Result<()> {
    Ok(())
}
