//! The `--out` folder, and what it may never be.

use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::project::tree::path::shown;
use crate::project::{Project, is_version_control};
use crate::report::{Code, Problem};

/// All paths are real, so no spelling and no link hides what holds what.
pub fn check(
    project: &Project,
    out: &Path,
    sources: &[PathBuf],
    clean: bool,
) -> Result<(), Problem> {
    let cwd = project.cwd;
    let refuse = |cause: String, way_out: &str| {
        Err(Problem::new(Code::Io, format!("cannot write the copy here: {cause}")).help(way_out))
    };
    const ELSEWHERE: &str = "choose a folder of its own for --out";
    if let Some(source) = sources.iter().find(|source| source.starts_with(out)) {
        return refuse(format!("the folder holds the source, {}", shown(source, cwd)), ELSEWHERE);
    }
    if cwd.starts_with(out) {
        return refuse("the folder holds the working folder".into(), ELSEWHERE);
    }
    if out.iter().any(is_version_control) {
        return refuse("the folder is part of a repository's own data".into(), ELSEWHERE);
    }
    if out.symlink_metadata().is_err() {
        return Ok(());
    }
    if !out.is_dir() {
        return refuse("it is not a folder".into(), ELSEWHERE);
    }
    if out.read_dir().map_err(|error| Problem::io("list the folder", &error))?.next().is_none() {
        return Ok(());
    }
    if !clean {
        return refuse(
            "the folder is not empty".into(),
            "pass --clean to replace it and all that it holds",
        );
    }
    let is_bare_repository =
        |folder: &Path| folder.join("HEAD").is_file() && folder.join("refs").is_dir();
    let mut inside = WalkDir::new(out).into_iter().flatten();
    if let Some(entry) = inside.find(|entry| {
        is_version_control(entry.file_name())
            || (entry.file_name() == "objects"
                && entry.path().parent().is_some_and(is_bare_repository))
    }) {
        return refuse(
            format!("--clean would remove a repository ({})", shown(entry.path(), cwd)),
            ELSEWHERE,
        );
    }
    let Some(repository) = project.rules(&project.tree.holder(out)).repository.clone() else {
        return Ok(());
    };
    let Ok(listing) = repository.listing(out) else {
        return refuse(
            "git cannot say whether --clean would remove tracked files".into(),
            "make git work, or empty the folder yourself",
        );
    };
    let within_source = sources.iter().any(|source| out.starts_with(source));
    let mut tracked = listing.files(out).filter(|(_, tracking)| tracking.is_tracked());
    match tracked.next() {
        Some((file, _)) if within_source => refuse(
            format!("--clean would remove {}, a tracked file of the source", shown(&file, cwd)),
            ELSEWHERE,
        ),
        _ => Ok(()),
    }
}
