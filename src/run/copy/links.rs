//! A link in a copy. It must lead to the same thing there, without leaving the copy.

use std::io;
use std::path::{Component, Path, PathBuf};

use super::omission::{Omission, lacking};
use super::scope::CopyScope;
use crate::project::tree::path;
use crate::report::{Code, Problem};

/// What the link at this path of the copy should say.
pub fn text(link: &Path, scope: &CopyScope) -> Result<PathBuf, Problem> {
    let (contents, folder) = (scope.contents, link.parent().unwrap_or(link));
    let on_disk = contents.on_disk(link);
    let way_to = |place: PathBuf| {
        let way = pathdiff::diff_paths(&place, folder).filter(|way| way != Path::new(""));
        way.unwrap_or_else(|| ".".into())
    };
    // A bundle adds links of its own, for a file that it needs under a second name.
    if let Some(place) =
        contents.in_copy(&on_disk).filter(|place| place != link && !on_disk.is_symlink())
    {
        return Ok(way_to(place));
    }
    let written = on_disk.read_link().map_err(|error| Problem::io("read the link", &error))?;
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
    let Ok(real) = std::fs::canonicalize(&on_disk) else {
        // A link that leads nowhere in the source either stays as it is.
        let message = format!("this link leads to {}, which is not there", written.display());
        let help = "mend the link, or leave it out with --exclude";
        return if stays { Ok(written) } else { Err(lacking(message, help)) };
    };
    match contents.in_copy(&real) {
        Some(_) if stays && travels => Ok(written),
        Some(place) => Ok(way_to(place)),
        None => Err(leads_out(&written, &real, scope)),
    }
}

fn leads_out(written: &Path, real: &Path, scope: &CopyScope) -> Problem {
    let (selection, written) = (scope.selection, written.display());
    if selection.source.starts_with(real) {
        let message =
            format!("this link leads to {written}, which holds the folder that is copied");
        return lacking(message, "leave the link out with --exclude");
    }
    let omission = selection.omission(real).unwrap_or(Omission::BeyondSource);
    let (reason, way_in) = (omission.reason(), omission.way_in(&selection.glob(real)));
    let message = format!("this link leads to {written}, which is {reason}");
    lacking(message, format!("{way_in}; or leave the link out with --exclude"))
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
