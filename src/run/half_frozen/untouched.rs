//! Reading the imports and loads of the files that a run does not rewrite.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::freeze::held_back;
use crate::program::ProgramFile;
use crate::project::{self, Choice, Project};
use crate::report::{Code, Report};
use crate::rewrite::Untouched;
use crate::run::candidates::{names_hook, read_if_mentions};
use crate::run::ignored_targets::outside_project;
use crate::run::job::Job;
use crate::run::program;

/// The files around a run in place, or around piped text.
pub struct FilesAround<'a> {
    pub project: &'a Project<'a>,
    /// The run's own files, and the folders that were walked for them.
    pub files: &'a [Choice],
    pub walked: &'a [PathBuf],
    pub behind_links: &'a [Choice],
    /// Whether the run may take the time to read files outside it.
    pub may_be_read: bool,
}

impl FilesAround<'_> {
    /// What stays in the files that have errors, and in those outside the run.
    pub fn untouched(&self, job: &Job, report: &Report, rewrites_import: bool) -> Untouched {
        let mut untouched = self.in_chosen(job, held_back(report));
        // The imports of an ignored target or a zip run in the process of the file that it serves.
        for error in report.diagnostics.iter().filter(|it| it.problem.code == Code::NeedsHook) {
            if let Some(importer) = self.project.chosen_file(&error.file) {
                untouched.absorb(Untouched::unreadable(&importer.path(), error.clone()));
            }
        }
        if self.may_be_read && (rewrites_import || !self.walked.is_empty()) {
            let outside = self.outside_run(job, report);
            let files = outside.iter().chain(self.behind_links);
            let (excluded, others): (Vec<_>, Vec<_>) =
                files.partition(|file| self.project.excludes(&file.path(), false));
            untouched.absorb(read(job, &others));
            untouched.absorb(read(job, &excluded).kept());
        }
        untouched
    }

    /// What some of the run's Python files hold before it writes them.
    pub fn in_chosen<'s>(&self, job: &Job, shown: impl IntoIterator<Item = &'s str>) -> Untouched {
        let files = shown.into_iter().filter_map(|shown| self.project.chosen_file(shown));
        read(job, &Vec::from_iter(files.filter(|file| !file.role.is_archive())))
    }

    /// The Python files around [`Self::further_targets`].
    pub fn further_sources(&self, report: &Report) -> Vec<ProgramFile<'static>> {
        program::around(self.project, &self.further_targets(report))
    }

    /// With no root, nothing says where the project ends. So it also reaches up to each target.
    fn further_targets(&self, report: &Report) -> Vec<Choice> {
        let Self { project, files, .. } = *self;
        let has_no_root = |top: &PathBuf| project.rules(&project.tree.folder(top)).root().is_none();
        let mut tops = program::tops(project, files);
        tops.retain(has_no_root);
        let is_in_top = |file: &Path| file.ancestors().any(|folder| tops.contains(folder));
        let imports =
            report.imports.iter().filter(|it| !tops.is_empty() && is_in_top(&it.importer));
        let targets = imports.flat_map(|import| &import.target_files).filter(|it| !is_in_top(it));
        BTreeSet::from_iter(targets).into_iter().filter_map(|it| Choice::at(project, it)).collect()
    }

    fn outside_run(&self, job: &Job, report: &Report) -> Vec<Choice> {
        let Self { project, files, .. } = *self;
        // The walk of `--refresh` stays out of submodules, and their files run too.
        let walked = if job.options.settings.refresh { &[] } else { self.walked };
        let mut others = program::others(project, files, walked);
        let mut unwalked = ignored_neighbours(project, files);
        unwalked.extend(ignored_neighbours(project, &others));
        let further = self.further_targets(report);
        unwalked.extend(program::others(project, &further, &[]).into_iter().chain(further));
        let targets = outside_project(job, project, report, |_| true);
        unwalked.extend(targets.into_iter().map(|(file, _)| file));
        others.extend(unwalked.into_iter().filter(|it| Choice::find(files, &it.shown).is_none()));
        project::sort(&mut others);
        // The upgrade of an old format takes files beyond those that were chosen.
        let changed = FxHashSet::from_iter(report.changed.iter().map(String::as_str));
        others.retain(|file| !changed.contains(&*file.shown));
        others
    }
}

fn read(job: &Job, files: &[&Choice]) -> Untouched {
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

/// The ignored or hidden modules in the folders of these files, such as local settings. An ordinary
/// import may run them.
fn ignored_neighbours(project: &Project, files: &[Choice]) -> Vec<Choice> {
    let mut found = Vec::new();
    for folder in BTreeSet::from_iter(program::folders(files).map(|folder| &folder.path)) {
        let folder = project.tree.folder(folder);
        let rules = project.rules(&folder);
        let entries =
            folder.entries().iter().filter(|it| it.name.as_encoded_bytes().ends_with(b".py"));
        let ignored = entries.map(|it| folder.join(&it.name)).filter(|it| {
            rules.ignores_file(it) || rules.settings.hide.matches(it, false, rules.root())
        });
        found.extend(ignored.filter_map(|file| Choice::at(project, &file)));
    }
    found
}
