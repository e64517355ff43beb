//! Runs foofreeze on one kind of input: files in place, standard input, or a copy. Returns the report.

mod archives;
mod candidates;
mod commit;
mod copy;
mod distribution;
mod half_frozen;
mod ignored_targets;
mod job;
mod links;
mod parallel;
mod pass;
mod program;
mod requirements;
mod source_file;
mod stdin;
mod together;
mod tree;
mod upgrade;
mod zip;

use std::mem::ManuallyDrop;
use std::sync::Arc;

pub use parallel::Observer;

use crate::project::Project;
use crate::project::settings::{Input, Options};
use crate::project::tree::{Disk, Tree};
use crate::report::{Report, clashes};

pub fn run(options: &Options, observer: &dyn Observer) -> Report {
    // The process ends with the run, and freeing a large tree piece by piece takes a while.
    let tree = ManuallyDrop::new(Tree::new(Arc::new(Disk)));
    let project = Project::new(&tree, &options.cwd, &options.flags);
    let mut report = match (&options.input, project) {
        (Input::Stdin(name), project) => stdin::run(project, options, name),
        (Input::Paths(_), Err(diagnostic)) => Report::from(*diagnostic),
        (Input::Paths(paths), Ok(mut project)) => {
            let mut report = match &options.settings.out {
                Some(out) => copy::run(&project, options, paths, out, observer)
                    .unwrap_or_else(|diagnostic| Report::from(*diagnostic)),
                None => tree::run(&mut project, options, paths, observer),
            };
            report.diagnostics.extend(project.git_warnings());
            std::mem::forget(std::mem::take(&mut project.chosen));
            report
        }
    };
    observer.diff(&std::mem::take(&mut report.diff));
    report.sort();
    let clashes = clashes(&report.imports);
    if !clashes.is_empty() {
        report.diagnostics.extend(clashes);
        report.sort();
    }
    report
}
