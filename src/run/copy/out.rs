//! What `--out` names: a folder or a zip that is absent, empty, or an earlier copy.

use std::fs::File;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::archive::{Archive, Zip};
use crate::project::is_version_control;
use crate::project::tree::COPY_MARKER;
use crate::project::tree::path::shown;
use crate::report::{Code, Problem};
use crate::write::Staging;

const ELSEWHERE: &str = "choose a new name for --out";

pub fn is_zip(out: &Path) -> bool {
    out.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("zip"))
}

/// All paths are real, so no spelling and no link hides what holds what.
pub fn check(out: &Path, sources: &[PathBuf], cwd: &Path, clean: bool) -> Result<(), Problem> {
    let refuse = |cause: &str, way_out: &str| {
        Err(Problem::new(Code::Io, format!("cannot write the copy here: {cause}")).help(way_out))
    };
    if let Some(source) = sources.iter().find(|source| source.starts_with(out)) {
        return refuse(&format!("it holds the source, {}", shown(source, cwd)), ELSEWHERE);
    }
    if cwd.starts_with(out) {
        return refuse("it holds the working folder", ELSEWHERE);
    }
    if out.iter().any(is_version_control) {
        return refuse("it is part of a repository's own data", ELSEWHERE);
    }
    let Ok(found) = out.symlink_metadata() else { return Ok(()) };
    let (is_empty, is_copy) = match is_zip(out) {
        true if found.is_file() => (found.len() == 0, is_marked_zip(out)),
        true => return refuse("its name ends in .zip, but it is not a file", ELSEWHERE),
        false if found.is_dir() => {
            let names = Staging::entries(out).map_err(|it| Problem::io("list the folder", &it))?;
            (names.is_empty(), out.join(COPY_MARKER).is_file())
        }
        false => return refuse("it is not a folder", ELSEWHERE),
    };
    if is_empty {
        return Ok(());
    }
    if !is_copy {
        let cause = format!("it is not empty, and has no {COPY_MARKER} to show that it is a copy");
        let way_out = format!("{ELSEWHERE}, or delete it yourself; --clean replaces only a copy");
        return refuse(&cause, &way_out);
    }
    if !clean {
        return refuse("it is an earlier copy", "pass --clean to replace it and all that it holds");
    }
    match repository_in(out) {
        Some(it) => {
            refuse(&format!("--clean would remove a repository ({})", shown(&it, cwd)), ELSEWHERE)
        }
        None => Ok(()),
    }
}

fn is_marked_zip(file: &Path) -> bool {
    let zip = Zip::open(|| Ok(Box::new(File::open(file)?)));
    zip.is_ok_and(|zip| zip.members().iter().any(|member| member.name == COPY_MARKER))
}

fn repository_in(folder: &Path) -> Option<PathBuf> {
    let is_bare = |folder: &Path| folder.join("HEAD").is_file() && folder.join("refs").is_dir();
    let found = WalkDir::new(folder).into_iter().flatten().find(|entry| {
        is_version_control(entry.file_name())
            || (entry.file_name() == "objects" && entry.path().parent().is_some_and(is_bare))
    });
    Some(found?.into_path())
}
