//! The ordinary run, which rewrites files and archives in place.

use std::convert::Infallible;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::candidates::{names_hook, read_if_mentions};
use super::half_frozen::FilesAround;
use super::job::Job;
use super::parallel::{Observer, process_all};
use super::pass::{self, FileSet};
use super::{
    archives, commit, half_frozen, ignored_targets, links, program, source_file, together, upgrade,
    zip,
};
use crate::program::ProgramFile;
use crate::project::Scope;
use crate::project::settings::Options;
use crate::project::{Choice, Chosen, Project, choose};
use crate::report::Report;
use crate::rewrite::Outcome;
use crate::write::{Destination, Transaction};

pub fn run(
    project: &mut Project,
    options: &Options,
    paths: &[PathBuf],
    observer: &dyn Observer,
) -> Report {
    let Chosen { mut files, behind_links, walked, mut links, diagnostics } =
        choose(project, paths, options.settings.refresh);
    // A dry run on named files looks at no others, so that it stays quick. A wheel or an sdist is a
    // program of its own.
    let looks_around = (options.writes() || !walked.is_empty())
        && !files.iter().all(|file| file.role.is_distribution());
    // Named files that are frozen already, as when an editor saves one, are not worth a walk.
    let may_be_unfrozen = |file: &Choice| {
        read_if_mentions(file).is_ok_and(|bytes| bytes.is_some_and(|bytes| names_hook(&bytes)))
    };
    if looks_around && (!walked.is_empty() || files.iter().any(may_be_unfrozen)) {
        links.extend(program::other_links(project, &files, &walked));
    }
    links::attach(&mut files, links);
    project.chosen = files;
    let (project, files) = (&*project, &project.chosen);
    let is_plain = program::is_wanted(options, project, files);
    let transaction = options.writes().then(Transaction::default);
    let destination = transaction.as_ref().map_or(Destination::Nowhere, Destination::Together);
    let mut job = Job::new(options, project.tree, project, destination);
    let may_be_read = looks_around || is_plain;
    let around =
        &FilesAround { project, files, walked: &walked, behind_links: &behind_links, may_be_read };
    let mut set =
        InPlace { project, around, is_plain, transaction: transaction.as_ref(), observer };
    let Ok(outcome) = pass::run(&mut job, &mut set);
    let mut report = outcome.report;
    if options.settings.revert {
        let changed = || around.in_chosen(&job, report.changed.iter().map(String::as_str));
        let found = half_frozen::check_revert(&job, &report, changed, around, || set.sources(&job));
        report.diagnostics.extend(found);
    } else {
        report.diagnostics.extend(ignored_targets::out_of_date(&job, project, &report));
    }
    report.diagnostics.extend(diagnostics);
    if let Some(transaction) = &transaction {
        together::commit(transaction, project, is_plain, &mut report);
    }
    report.diagnostics.extend(links::passed_over(&job, &behind_links));
    if job.plain.ends_need_for_hook && !report.has_errors() {
        report.diagnostics.extend(program::unused_requirements(project, files));
    }
    if options.is_in_commit_hook {
        report.diagnostics.extend(commit::lacking_targets(project, &report.imports, options));
    }
    report
}

struct InPlace<'a> {
    project: &'a Project<'a>,
    around: &'a FilesAround<'a>,
    is_plain: bool,
    transaction: Option<&'a Transaction>,
    observer: &'a dyn Observer,
}

impl FileSet for InPlace<'_> {
    type Failure = Infallible;

    fn wants_plain(&self, _: &Job) -> bool {
        self.is_plain
    }

    fn sources(&self, job: &Job) -> Vec<ProgramFile<'static>> {
        let mut sources = program::in_run(job, &self.project.chosen);
        sources.extend(program::around(self.project, &self.project.chosen));
        // The decisions of `--plain` hold only for the text that they are about to be made from.
        if self.is_plain
            && let Some(transaction) = self.transaction
        {
            sources.par_iter().for_each(|source| transaction.watch(&source.path));
        }
        sources
    }

    fn rewrite_files(&mut self, job: &Job) -> Result<Outcome, Infallible> {
        let process = |choice: &Choice, buffer: &mut Vec<u8>| match choice.role.is_archive() {
            true => archives::process(job, &choice.path(), choice.role),
            false => source_file::process(job, choice, buffer),
        };
        let mut outcome = process_all(&self.project.chosen, self.observer, process);
        if outcome.loaders.upgrades {
            let others = upgrade::others(self.project, &self.project.chosen);
            outcome.absorb(process_all(&others, self.observer, process));
        }
        Ok(outcome)
    }

    /// A zip that was named has been repacked with the other files.
    fn visit_zip(&mut self, job: &Job, file: &Path) -> Outcome {
        if self.project.repacks(file) { Outcome::default() } else { zip::check_archive(job, file) }
    }

    /// Once a file could not be prepared, the run writes nothing, whatever else is found.
    fn files_around(&self) -> Option<&FilesAround<'_>> {
        (!self.transaction.is_some_and(Transaction::has_failed)).then_some(self.around)
    }
}
