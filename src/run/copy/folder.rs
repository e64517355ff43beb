//! The copy of a folder: its rewritten files, then its other files, links and modes.

use std::convert::Infallible;
use std::fs;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::scope::CopyScope;
use super::{links, out, zip};
use crate::format::loader_file;
use crate::program::ProgramFile;
use crate::project::Scope;
use crate::project::settings::Options;
use crate::project::tree::Type;
use crate::project::{self, Choice, GitMode, Item, Role};
use crate::report::Problem;
use crate::report::Report;
use crate::rewrite::Outcome;
use crate::run::job::Job;
use crate::run::parallel::{Observer, process_all};
use crate::run::pass::{self, FileSet};
use crate::run::requirements::{self, Rewritten};
use crate::run::{archives, program, source_file};
use crate::source::decode::bytecode;
use crate::write::{Destination, Staging};

pub struct FolderCopy<'a> {
    pub scope: &'a CopyScope<'a>,
    pub items: &'a [Item],
    /// `None` in a dry run.
    pub staging: Option<&'a Staging>,
}

impl FolderCopy<'_> {
    /// Rewriting comes first, so that an error is known before any data is copied.
    pub fn fill(&self, options: &Options, observer: &dyn Observer, report: &mut Report) {
        let Self { scope, items, staging } = *self;
        let destination = staging.map_or(Destination::Nowhere, |staging| Destination::Copy {
            staging,
            source: Some(&scope.contents.source),
            scope,
        });
        let mut job = Job::new(options, scope.tree, scope, destination);
        let choices = self.choices();
        let Ok(outcome) = pass::run(&mut job, &mut Copied { scope, files: &choices, observer });
        report.absorb(outcome.report);
        if out::is_zip(scope.selection.out) {
            let links = zip::links_that_loads_need(scope.contents, &report.imports, scope);
            report.diagnostics.extend(links);
        }
        let mut items = without_stale_bytecode(scope, items, report);
        let is_removed = |item: &Item| report.removed.contains(&scope.show(&item.path()));
        items.retain(|item| !(loader_file::is_name(&item.name) && is_removed(item)));
        let staging = if report.has_errors() { None } else { staging };
        let failures = items.par_iter().filter_map(|item| {
            self.copy_item(item, staging)
                .err()
                .map(|problem| problem.in_file(scope.show(&item.path())))
        });
        report.diagnostics.par_extend(failures);
        if report.has_errors() {
            return;
        }
        if let Some(staging) = staging {
            self.copy_folder_modes(staging, report);
        }
        let files = items.iter().filter(|item| item.kind == Type::File && !outcome.keeps_hook);
        report.diagnostics.extend(files.filter_map(|item| {
            requirements::unused(&item.path(), &*scope.tree.storage, scope, Rewritten::Shipped)
        }));
    }

    /// The files that may be Python.
    fn choices(&self) -> Vec<Choice> {
        let choice = |item: &Item| Choice::copied(item.clone(), self.scope);
        let mut choices: Vec<_> = self.items.par_iter().filter_map(choice).collect();
        project::sort(&mut choices);
        let links = self.items.iter().filter(|item| item.kind == Type::Link).map(Item::path);
        let own_links = links.filter(|link| !self.scope.contents.is_brought(link));
        crate::run::links::attach(&mut choices, own_links);
        choices
    }

    /// A folder gets its mode last, and after its children: it may be read-only.
    fn copy_folder_modes(&self, staging: &Staging, report: &mut Report) {
        for item in self.items.iter().rev().filter(|item| item.kind == Type::Folder) {
            let kept = staging.make(&self.relative(item), |copy| {
                fs::set_permissions(
                    copy,
                    fs::metadata(self.scope.on_disk(&item.path()))?.permissions(),
                )
            });
            report.diagnostics.extend(kept.err().map(|error| {
                Problem::io("copy the folder's mode", &error).in_file(self.scope.show(&item.path()))
            }));
        }
    }

    fn copy_item(&self, item: &Item, staging: Option<&Staging>) -> Result<(), Problem> {
        let (path, relative) = (item.path(), self.relative(item));
        if item.kind == Type::File && self.scope.mode_unknown_to_disk(&path) == Some(GitMode::Link)
        {
            return Err(links::checked_out_as_text());
        }
        let link = (item.kind == Type::Link).then(|| links::text(&path, self.scope)).transpose()?;
        let Some(staging) = staging else { return Ok(()) };
        match (link, item.kind) {
            (Some(text), _) => staging
                .make(&relative, |at| links::make(&text, at))
                .map_err(|error| Problem::io("copy the link", &error)),
            (_, Type::Folder) => staging
                .make(&relative, |at| fs::create_dir_all(at))
                .map_err(|error| Problem::io("copy the folder", &error)),
            _ => {
                let edited = self.scope.contents.edited.get(&path).map(Vec::as_slice);
                staging.copy(&relative, &self.scope.on_disk(&path), edited)
            }
        }
    }

    fn relative(&self, item: &Item) -> PathBuf {
        item.folder
            .path
            .strip_prefix(&self.scope.contents.source)
            .unwrap_or(Path::new(""))
            .join(&*item.name)
    }
}

/// The files of the copy that may be Python.
struct Copied<'a> {
    scope: &'a CopyScope<'a>,
    files: &'a [Choice],
    observer: &'a dyn Observer,
}

impl FileSet for Copied<'_> {
    type Failure = Infallible;

    fn wants_plain(&self, job: &Job) -> bool {
        program::is_wanted(job.options, self.scope, self.files)
    }

    fn sources(&self, job: &Job) -> Vec<ProgramFile<'static>> {
        program::in_run(job, self.files)
    }

    fn rewrite_files(&mut self, job: &Job) -> Result<Outcome, Infallible> {
        let process = |choice: &Choice, buffer: &mut _| source_file::process(job, choice, buffer);
        Ok(process_all(self.files, self.observer, process))
    }

    /// Each importer has reported a zip that the copy lacks.
    fn visit_zip(&mut self, job: &Job, zip: &Path) -> Outcome {
        if !self.scope.contents.holds(zip) {
            return Outcome::default();
        }
        match archives::process(job, zip, Role::Archive) {
            Ok(outcome) => Outcome { report: Report { files: 0, ..outcome.report }, ..outcome },
            Err(problem) => problem.in_file(self.scope.show(zip)).into(),
        }
    }
}

/// Bytecode must not bring the hook back. Beside its source it is dropped; alone it is an error.
fn without_stale_bytecode<'i>(
    scope: &CopyScope,
    items: &'i [Item],
    report: &mut Report,
) -> Vec<&'i Item> {
    let mut kept = Vec::new();
    for item in items {
        let file = item.path();
        let (Type::File, Some(compiled)) = (item.kind, bytecode::compiled(&file)) else {
            kept.push(item);
            continue;
        };
        // If the file cannot be read, copying it will say so.
        let imports_hook =
            fs::read(scope.on_disk(&file)).is_ok_and(|bytes| bytecode::imports_hook(&bytes));
        if imports_hook && !scope.contents.holds(&compiled.source) {
            report.diagnostics.push(bytecode::needs_hook().in_file(scope.show(&file)));
        } else if !imports_hook && !report.changed.contains(&scope.show(&compiled.source)) {
            kept.push(item);
        }
    }
    kept
}
