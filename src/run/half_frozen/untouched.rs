//! Reading the imports and loads of the files that a run does not rewrite.

use std::collections::BTreeSet;
use std::path::PathBuf;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::project::{self, Choice, Project};
use crate::report::Report;
use crate::rewrite::Untouched;
use crate::run::candidates::{names_hook, read_if_mentions};
use crate::run::ignored_targets::outside_project;
use crate::run::job::Job;
use crate::run::program;

/// Those of the files that run beside `files`, which a walk of the folders `walked` has chosen.
pub fn in_project(
    job: &Job,
    project: &Project,
    files: &[Choice],
    walked: &[PathBuf],
    report: &Report,
) -> Untouched {
    let mut others = program::others(project, files, walked);
    let mut outside = ignored_neighbours(project, files);
    outside.extend(ignored_neighbours(project, &others));
    outside
        .extend(outside_project(job, project, report, |_| true).into_iter().map(|(file, _)| file));
    others.extend(outside.into_iter().filter(|it| Choice::find(files, &it.shown).is_none()));
    project::sort(&mut others);
    // The upgrade of an old format takes files beyond those that were chosen.
    let changed = FxHashSet::from_iter(report.changed.iter().map(String::as_str));
    others.retain(|file| !changed.contains(&*file.shown));
    let (excluded, others): (Vec<_>, Vec<_>) =
        others.iter().partition(|file| project.excludes(&file.path(), false));
    let mut untouched = read(job, &others);
    untouched.absorb(read(job, &excluded).kept());
    untouched
}

pub fn read(job: &Job, files: &[&Choice]) -> Untouched {
    let read = |file: &&Choice| match read_if_mentions(file) {
        // Loads matter only to `--revert`.
        Ok(Some(bytes)) if job.options.settings.revert || names_hook(&bytes) => {
            job.untouched(file, &bytes)
        }
        Ok(_) => Untouched::default(),
        Err(problem) => Untouched::unreadable(&file.path(), problem.in_file(&*file.shown)),
    };
    let join = |mut earlier: Untouched, later| {
        earlier.absorb(later);
        earlier
    };
    match files {
        [] => Untouched::default(),
        _ => files.par_iter().map(read).reduce(Untouched::default, join),
    }
}

/// The ignored modules in the folders of these files, such as local settings. An ordinary import may
/// run them.
fn ignored_neighbours(project: &Project, files: &[Choice]) -> Vec<Choice> {
    let mut found = Vec::new();
    for folder in BTreeSet::from_iter(program::folders(files).map(|folder| &folder.path)) {
        let folder = project.tree.folder(folder);
        let rules = project.rules(&folder);
        let entries =
            folder.entries().iter().filter(|it| it.name.as_encoded_bytes().ends_with(b".py"));
        let ignored = entries.map(|it| folder.join(&it.name)).filter(|it| rules.ignores_file(it));
        found.extend(ignored.filter_map(|file| Choice::at(project, &file)));
    }
    found
}
