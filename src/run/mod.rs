//! A run: the files for some paths, each sent through the transform, with one report for all.

mod job;
mod stdin;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use job::{Destination, Job};

use crate::diagnostic::Diagnostic;
use crate::package;
use crate::report::Report;
use crate::resolve::{Bounds, Resolver, clashes};
use crate::select::{Project, Role, Settings, choose};
use crate::transform::Direction;
use crate::tree::{Disk, Tree};

pub enum Input {
    Paths(Vec<PathBuf>),
    /// Standard input, standing in for this file.
    Stdin(PathBuf),
}

pub struct Options {
    pub input: Input,
    /// The real working folder.
    pub cwd: PathBuf,
    /// The flags, with the settings that hold for the whole run filled in.
    pub settings: Settings,
}

impl Options {
    pub fn writes(&self) -> bool {
        !(self.settings.check || self.settings.diff || self.settings.list)
    }

    pub fn direction(&self) -> Direction {
        if self.settings.revert { Direction::Revert } else { Direction::Freeze }
    }

    pub fn resolver<'a>(&self, tree: &'a Tree, bounds: &'a dyn Bounds) -> Resolver<'a> {
        Resolver::new(tree, bounds, self.settings.list)
    }
}

/// Hears of a run while it is under way.
pub trait Observer: Sync {
    fn chose(&self, files: usize);
    fn finished_one(&self);
    /// The next stretch of the diff, which can be too large to keep until the end.
    fn diff(&self, diff: &[u8]);
}

pub fn run(options: &Options, observer: &dyn Observer) -> Report {
    let tree = Tree::new(Arc::new(Disk));
    let done = Project::new(&tree, &options.cwd, &options.settings).and_then(|project| {
        match (&options.input, &options.settings.out) {
            (Input::Stdin(name), _) => stdin::run(&project, options, name),
            (Input::Paths(paths), Some(out)) => {
                package::copy(&project, options, paths, out, observer)
            }
            (Input::Paths(paths), None) => Ok(in_place(project, options, paths, observer)),
        }
    });
    let mut report = done.unwrap_or_else(|diagnostic: Box<Diagnostic>| Report::from(*diagnostic));
    observer.diff(&std::mem::take(&mut report.diff));
    report.sort();
    let clashes = clashes(&report.imports);
    if !clashes.is_empty() {
        report.diagnostics.extend(clashes);
        report.sort();
    }
    report
}

fn in_place(
    mut project: Project,
    options: &Options,
    paths: &[PathBuf],
    observer: &dyn Observer,
) -> Report {
    let mut report = Report::default();
    let choices = choose(&project, paths, options.settings.refresh, &mut report.diagnostics);
    project.archives = choices
        .iter()
        .filter(|choice| choice.role == Role::Archive)
        .map(|choice| choice.path())
        .collect();
    let resolver = options.resolver(project.tree, &project);
    let job = Job { options, resolver: &resolver, destination: Destination::InPlace };
    job.take_all(&choices, observer, &mut report);
    package::each_imported_archive(&job, &mut report, |archive: &Path| {
        match project.repacks(archive) {
            true => Report::default(),
            false => package::check_archive(&job, archive),
        }
    });
    report
}
