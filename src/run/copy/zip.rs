//! `--out NAME.zip`: the finished copy, written as an archive.

use std::fs::{File, Metadata};
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::contents::Contents;
use crate::archive::{Content, NewMember, write_new_zip};
use crate::project::Scope;
use crate::project::tree::{Type, path};
use crate::report::{Code, Diagnostic, ListedImport, Problem};

/// Python imports nothing through a link in a zip, so a link is stored as what it leads to.
pub fn write(copy: &Path, to: &mut File) -> Result<(), Problem> {
    let mut members = Vec::new();
    for entry in WalkDir::new(copy).min_depth(1).follow_links(true).sort_by_file_name() {
        let unfit = |file: Option<&Path>, cause: &str| {
            let message =
                format!("a zip cannot hold {}: {cause}", path::shown(file.unwrap_or(copy), copy));
            Problem::new(Code::Unsupported, message)
                .help("leave it out with --exclude, or copy to a folder")
        };
        let entry = entry.map_err(|error| match error.io_error() {
            Some(cause) => unfit(error.path(), &cause.to_string()),
            None => unfit(error.path(), "it is a link to a folder that holds it"),
        })?;
        let name = String::from_utf8(path::relative(entry.path(), copy))
            .map_err(|_| unfit(Some(entry.path()), "its name is not UTF-8"))?;
        let found = entry.path().metadata().map_err(|it| Problem::io("read the copy", &it))?;
        let content =
            if found.is_dir() { Content::Folder } else { Content::File(entry.into_path()) };
        members.push(NewMember { name, mode: mode(&found), content });
    }
    write_new_zip(&members, to)
}

#[cfg(unix)]
fn mode(found: &Metadata) -> u32 {
    std::os::unix::fs::MetadataExt::mode(found) & 0o777
}

#[cfg(not(unix))]
fn mode(found: &Metadata) -> u32 {
    if found.is_dir() { 0o755 } else { 0o644 }
}

/// An error for each link whose copy would not do: a load starts from its importer's real path, and
/// runs each real file once.
pub fn links_that_loads_need(
    contents: &Contents,
    imports: &[ListedImport],
    scope: &dyn Scope,
) -> Vec<Diagnostic> {
    let links = contents.entries.iter().filter(|(_, kind)| **kind == Type::Link);
    let is_needed = |link: &Path| {
        let real = contents.on_disk(link).canonicalize().ok().and_then(|it| contents.in_copy(&it));
        imports.iter().any(|import| {
            real.as_ref().is_some_and(|real| import.importer.starts_with(real))
                || import.target_files.iter().any(|target| target.starts_with(link))
        })
    };
    let error = |(link, _): (&PathBuf, _)| {
        let name = path::shown(link, &contents.source);
        let message =
            format!("a load needs {name} to be a link, which a zip cannot hold for Python");
        let help = "import the file by one name only, or copy to a folder";
        Problem::new(Code::Unsupported, message).help(help).in_file(scope.show(link))
    };
    links.filter(|(link, _)| is_needed(link)).map(error).collect()
}
