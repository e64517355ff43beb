//! Whether any file still fetches a shared loader. In doubt, one does.

use std::fs::File;
use std::io;
use std::path::Path;

use rustc_hash::FxHashSet;
use walkdir::{DirEntry, WalkDir};

use super::{Job, starts_as_python};
use crate::format::shared::KEY;
use crate::project::{Role, is_version_control};
use crate::report::Report;
use crate::source::decode::{self, Format};
use crate::source::find::shared_homes;

impl Job<'_> {
    /// Every file below the loader's folder counts, ignored and excluded ones too.
    pub(super) fn may_be_used(&self, loader: &Path, report: &Report) -> bool {
        let (scope, folder) = (self.resolver.scope, loader.parent().unwrap_or(loader));
        // In a dry run these still have their old text. They would not fetch it.
        let settled: FxHashSet<&String> =
            report.changed.iter().filter(|_| !self.options.writes()).collect();
        let is_environment = |folder: &Path| folder.join("pyvenv.cfg").exists();
        let enters = |entry: &DirEntry| {
            entry.depth() == 0
                || !entry.file_type().is_dir()
                || !(is_version_control(entry.file_name()) || is_environment(entry.path()))
        };
        let mut entries = WalkDir::new(folder).into_iter().filter_entry(enters);
        scope.may_lack_files(folder)
            || entries.any(|entry| {
                let uses = |entry: DirEntry| {
                    let counts =
                        entry.file_type().is_file() && !settled.contains(&scope.show(entry.path()));
                    if counts { fetches(entry.path(), loader) } else { Ok(false) }
                };
                entry
                    .map_err(io::Error::from)
                    .and_then(uses)
                    .unwrap_or_else(|error| error.kind() != io::ErrorKind::NotFound)
            })
    }
}

fn fetches(file: &Path, loader: &Path) -> io::Result<bool> {
    let (mut opened, mut bytes) = (File::open(file)?, Vec::new());
    if !starts_as_python(&mut opened, Role::PerhapsFrozen)? {
        return Ok(false);
    }
    let is_source = Format::of(file) == Some(Format::Script);
    let Ok(mentions) = decode::read(&mut opened, Format::Script, &mut bytes) else {
        return Ok(is_source);
    };
    if !mentions || memchr::memmem::find(&bytes, KEY.as_bytes()).is_none() {
        return Ok(false);
    }
    // A page that quotes a loader is no Python. A source that cannot be read may be mended later.
    let Some(homes) = shared_homes(&bytes) else {
        return Ok(is_source || bytes.starts_with(b"#!"));
    };
    Ok(homes.iter().any(|home| home.file(file.parent().unwrap_or(file)) == loader))
}
