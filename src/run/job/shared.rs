//! The shared loaders on the disk: each is written before its importers, and removed after them.

use std::ffi::OsString;
use std::fs;
use std::io::{self, ErrorKind, Write};
use std::path::Path;
use std::sync::Arc;

use super::{Destination, Job};
use crate::format::shared::{FileState, file_text};
use crate::project::Memo;
use crate::project::tree::path;
use crate::project::{Outside, Tracking};
use crate::report::Report;
use crate::report::{Code, Diagnostic, Problem, Severity};
use crate::rewrite::Outcome;
use crate::write::{self, Original};

/// What a run did for one loader, or would do.
#[derive(Clone)]
pub enum Provision {
    Kept,
    Created,
    Replaced(Arc<[u8]>),
}

#[derive(Default)]
pub struct Loaders(Memo<OsString, Result<Provision, Problem>>);

pub fn foreign_loader() -> Problem {
    Problem::new(
        Code::Io,
        "the shared loader belongs here, but this file is not foofreeze's, and is left as it is",
    )
    .help("rename it, or pass --loader inline")
}

fn read(file: &Path) -> Result<Option<Vec<u8>>, Problem> {
    match fs::read(file) {
        Ok(bytes) => Ok(Some(bytes)),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Err(error) => Err(Problem::io("read the shared loader", &error)),
    }
}

impl Job<'_> {
    /// Makes a loader current, once in a run.
    pub(super) fn provide(&self, loader: &Path) -> Result<Provision, Box<Diagnostic>> {
        let provision = self.loaders.0.get(loader.as_os_str(), || self.make_current(loader));
        provision.map_err(|problem| problem.in_file(self.resolver.scope.show(loader)).into())
    }

    fn make_current(&self, loader: &Path) -> Result<Provision, Problem> {
        let scope = self.resolver.scope;
        let is_left_out = scope.is_shipped() && self.outside(loader).is_some();
        let Some(old) = read(loader)?.filter(|_| !is_left_out) else {
            if !scope.is_shipped() && scope.tracking(loader) == Tracking::NotCheckedOut {
                return Ok(Provision::Kept);
            }
            return self.write_loader(loader, None).map(|()| Provision::Created);
        };
        match FileState::of(&old) {
            FileState::Current => Ok(Provision::Kept),
            FileState::Stale => {
                self.write_loader(loader, Some(&old)).map(|()| Provision::Replaced(old.into()))
            }
            FileState::Newer(problem) => Err(problem),
            FileState::Foreign => Err(foreign_loader()),
        }
    }

    fn write_loader(&self, loader: &Path, old: Option<&[u8]>) -> Result<(), Problem> {
        let text = file_text();
        let failed = |error: io::Error| Problem::io("write the shared loader", &error);
        match (self.destination, old) {
            (Destination::Copy { staging: Some(staging), source: Some(source) }, _) => {
                let relative = loader.strip_prefix(source).unwrap_or(loader);
                staging.make(relative, |copy| fs::write(copy, text)).map_err(failed)
            }
            (Destination::InPlace, Some(old)) if self.options.writes() => {
                let fill = |file: &mut fs::File| file.write_all(text.as_bytes()).map_err(failed);
                write::replace(&path::real_so_far(loader), Original::Bytes(old), fill)
            }
            (Destination::InPlace, None) if self.options.writes() => {
                // Another run may just have written it.
                let is_there = || fs::read(loader).is_ok_and(|bytes| bytes == text.as_bytes());
                write::create(loader, text.as_bytes())
                    .or_else(|error| if is_there() { Ok(()) } else { Err(failed(error)) })
            }
            _ => Ok(()),
        }
    }

    /// Reports on the loaders that the files need, and removes those that nothing needs.
    pub fn settle_loaders(&self, outcome: &mut Outcome) {
        let Outcome { report, loaders, loaders_in_doubt, .. } = outcome;
        for loader in loaders.union(loaders_in_doubt) {
            let settled = match loaders.contains(loader) {
                true => self.keep(loader, report),
                false => self.remove_if_unused(loader, report),
            };
            report.diagnostics.extend(
                settled.err().map(|problem| problem.in_file(self.resolver.scope.show(loader))),
            );
        }
    }

    fn keep(&self, loader: &Path, report: &mut Report) -> Result<(), Problem> {
        report.files += 1;
        let provision = self.provide(loader).map_err(|diagnostic| diagnostic.problem)?;
        let text = file_text();
        match &provision {
            Provision::Kept => {}
            Provision::Created => self.note_change(loader, None, Some(text.as_bytes()), report),
            Provision::Replaced(old) => {
                self.note_change(loader, Some(old), Some(text.as_bytes()), report)
            }
        }
        if self.resolver.scope.is_shipped() {
            return Ok(());
        }
        // Another run may have removed it before this one wrote the importers.
        if self.options.writes() && !loader.exists() {
            self.make_current(loader)?;
        }
        self.check_is_in_project(loader, matches!(provision, Provision::Created))
    }

    fn check_is_in_project(&self, loader: &Path, is_new: bool) -> Result<(), Problem> {
        let shown = self.resolver.scope.show(loader);
        let is_ignored = match is_new {
            true => self.resolver.scope.would_ignore(loader),
            false => self.outside(loader) == Some(Outside::Ignored),
        };
        let force = if is_ignored { "-f " } else { "" };
        let problem = |message| {
            Problem::new(Code::NotInProject, message).help(format!("`git add {force}{shown}`"))
        };
        if self.options.settings.refresh && self.resolver.scope.tracking(loader).is_untracked() {
            return Err(problem(
                "the shared loader is not tracked, so a commit would leave it behind",
            )
            .severity(Severity::Error));
        }
        if is_ignored {
            Err(problem("git ignores the shared loader, so a clean clone will not have it"))
        } else {
            Ok(())
        }
    }

    fn remove_if_unused(&self, loader: &Path, report: &mut Report) -> Result<(), Problem> {
        let is_ours = |old: &Vec<u8>| FileState::of(old).is_ours();
        let Some(old) = read(loader)?.filter(is_ours) else { return Ok(()) };
        if self.resolver.scope.is_shipped() {
            // The run has seen every file of the copy.
            if self.outside(loader).is_some() {
                return Ok(());
            }
        } else if self.may_be_used(loader, report) {
            return self.keep(loader, report);
        } else if self.options.writes() {
            let removed = fs::remove_file(loader)
                .or_else(|error| if loader.exists() { Err(error) } else { Ok(()) });
            removed.map_err(|error| Problem::io("remove the unused loader", &error))?;
            // Another run may have written an importer meanwhile.
            if self.may_be_used(loader, report) {
                return self.write_loader(loader, None);
            }
        }
        report.files += 1;
        self.note_change(loader, Some(&old), None, report);
        Ok(())
    }

    fn outside(&self, loader: &Path) -> Option<Outside> {
        self.resolver.scope.outside(&self.resolver.tree().holder(loader), loader)
    }

    fn note_change(
        &self,
        loader: &Path,
        old: Option<&[u8]>,
        new: Option<&[u8]>,
        report: &mut Report,
    ) {
        let shown = self.resolver.scope.show(loader);
        report.created.extend(old.is_none().then(|| shown.clone()));
        report.removed.extend(new.is_none().then(|| shown.clone()));
        report.changed.push(shown);
        if self.options.settings.diff {
            report.diff.extend(write::diff(&path::relative(loader, &self.options.cwd), old, new));
        }
    }
}
