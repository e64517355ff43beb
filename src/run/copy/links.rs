//! A link in a copy. It must lead to the same thing there, without leaving the copy.

use std::io;
use std::path::{Component, Path, PathBuf};

use crate::project::tree::path;
use crate::report::{Code, Problem, Severity};

/// What the copy of `link` should say. `holds` says whether a real path is in the copy of `source`.
pub fn text(link: &Path, source: &Path, holds: impl Fn(&Path) -> bool) -> Result<PathBuf, Problem> {
    let written = link.read_link().map_err(|error| Problem::io("read the link", &error))?;
    let folder = link.parent().unwrap_or(source);
    let (mut stays, mut travels, mut at) = (written.is_relative(), true, folder.to_path_buf());
    for step in written.components().filter(|step| *step != Component::CurDir) {
        at = path::follow(&at, step.as_os_str().as_encoded_bytes());
        stays &= at.starts_with(source);
        travels &= holds(&at);
        // After a link, `..` goes up from where that leads.
        at = std::fs::canonicalize(&at).unwrap_or(at);
    }
    match std::fs::canonicalize(link) {
        Ok(real) if holds(&real) && stays && travels => Ok(written),
        Ok(real) if holds(&real) => Ok(pathdiff::diff_paths(&real, folder)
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
