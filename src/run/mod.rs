//! A run: the files for some paths, each sent through the transform, with one report for all.

mod stdin;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::diagnostic::Diagnostic;
use crate::job::{self, Destination, Job, Observer};
use crate::package;
use crate::report::{Report, clashes};
use crate::resolve::Resolver;
use crate::scope::Bounds;
use crate::select::{Project, Role, choose};
use crate::settings::{Input, Options};
use crate::transform::Outcome;
use crate::tree::{Disk, Tree};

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
    let mut diagnostics = Vec::new();
    let choices = choose(&project, paths, options.settings.refresh, &mut diagnostics);
    project.archives = choices
        .iter()
        .filter(|choice| choice.role == Role::Archive)
        .map(|choice| choice.path())
        .collect();
    let resolver = Resolver::new(project.tree, &project, &options.settings);
    let job = Job { options, resolver: &resolver, destination: Destination::InPlace };
    let mut outcome = job::process_all(&choices, observer, |choice, buffer| match choice.role {
        Role::Archive | Role::Wheel => package::process(&job, choice),
        _ => job.process_source(choice, buffer),
    });
    package::each_imported_archive(&job, &mut outcome, |archive: &Path| {
        match project.repacks(archive) {
            true => Outcome::default(),
            false => package::check_archive(&job, archive),
        }
    });
    outcome.report.diagnostics.extend(diagnostics);
    outcome.report
}
