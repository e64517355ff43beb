//! A link in a copy. It must lead to the same thing there, without leaving the copy.

use std::io;
use std::path::{Component, Path, PathBuf};

use super::contents::Contents;
use crate::project::tree::path;
use crate::report::{Code, Problem, Severity};

/// What the link at this path of the copy should say.
pub fn text(link: &Path, contents: &Contents) -> Result<PathBuf, Problem> {
    let on_disk = contents.on_disk(link);
    let written = on_disk.read_link().map_err(|error| Problem::io("read the link", &error))?;
    let folder = link.parent().unwrap_or(link);
    // Whether the written way stays below the copy's top, and meets there what it met on the disk.
    let (mut stays, mut travels) = (written.is_relative(), true);
    let mut at = contents.on_disk(folder).into_owned();
    let mut in_copy = folder.to_path_buf();
    for step in written.components().filter(|step| *step != Component::CurDir) {
        at = path::follow(&at, step.as_os_str().as_encoded_bytes());
        in_copy = path::follow(&in_copy, step.as_os_str().as_encoded_bytes());
        stays &= in_copy.starts_with(&contents.source) && contents.on_disk(&in_copy) == at;
        travels &= contents.holds(&in_copy);
        // After a link, `..` goes up from where that leads.
        at = std::fs::canonicalize(&at).unwrap_or(at);
        in_copy = contents.in_copy(&at).unwrap_or_else(|| at.clone());
    }
    match std::fs::canonicalize(&on_disk).map(|real| contents.in_copy(&real)) {
        Ok(Some(_)) if stays && travels => Ok(written),
        Ok(Some(real)) => Ok(pathdiff::diff_paths(&real, folder)
            .filter(|way| way != Path::new(""))
            .unwrap_or_else(|| ".".into())),
        // It leads nowhere in the source either.
        Err(_) if stays => Ok(written),
        _ => {
            let problem = Problem::new(
                Code::NotInProject,
                format!("this link leads to {}, which is not in the copy", written.display()),
            );
            Err(problem
                .severity(Severity::Error)
                .help("replace the link with what it leads to, or leave it out with --exclude"))
        }
    }
}

/// In a copy, such a file would stand where the program expects what the link leads to.
pub fn checked_out_as_text() -> Problem {
    Problem::new(Code::Unsupported, "git checked this link out as a text file")
        .help("clone with `-c core.symlinks=true`, or leave the link out with --exclude")
}

pub fn make(text: &Path, at: &Path) -> io::Result<()> {
    #[cfg(unix)]
    return std::os::unix::fs::symlink(text, at);
    #[cfg(windows)]
    match at.with_file_name(text).is_dir() {
        true => std::os::windows::fs::symlink_dir(text, at),
        false => std::os::windows::fs::symlink_file(text, at),
    }
}
