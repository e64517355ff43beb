//! The ordinary run, which rewrites files and archives in place.

use std::convert::Infallible;
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::job::Job;
use super::parallel::{Observer, process_all};
use super::pass::{self, FileSet};
use super::{archives, commit, program, source_file, together, zip};
use crate::program::ProgramFile;
use crate::project::Scope;
use crate::project::settings::Options;
use crate::project::{Choice, Chosen, Project, Role, choose};
use crate::report::{Code, Diagnostic, Problem, Report};
use crate::rewrite::{Outcome, Untouched};
use crate::write::{Destination, Transaction};

pub fn run(
    project: &mut Project,
    options: &Options,
    paths: &[PathBuf],
    observer: &dyn Observer,
) -> Report {
    let Chosen { files, behind_links, diagnostics } =
        choose(project, paths, options.settings.refresh);
    // The process ends with the run, so there is no need to free these one by one.
    let files = ManuallyDrop::new(files);
    project.archives =
        files.iter().filter(|file| file.role == Role::Archive).map(Choice::path).collect();
    let is_plain = program::is_wanted(options, project, &files);
    let transaction = options.writes().then(Transaction::default);
    let destination = transaction.as_ref().map_or(Destination::Nowhere, Destination::Together);
    let mut job = Job::new(options, project.tree, project, destination);
    let mut set =
        InPlace { project, files: &files, is_plain, transaction: transaction.as_ref(), observer };
    let Ok(outcome) = pass::run(&mut job, &mut set);
    let mut report = outcome.report;
    report.diagnostics.extend(diagnostics);
    if let Some(transaction) = &transaction {
        together::commit(transaction, project, is_plain, &mut report);
    }
    report.diagnostics.extend(behind_links.iter().filter_map(|file| passed_over(&job, file)));
    if job.plain.ends_need_for_hook && !report.has_errors() {
        report.diagnostics.extend(program::unused_requirements(project, &files));
    }
    if options.is_in_commit_hook {
        report.diagnostics.extend(commit::lacking_targets(project, &report.imports, options));
    }
    report
}

struct InPlace<'a> {
    project: &'a Project<'a>,
    files: &'a [Choice],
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
        let mut sources = program::in_run(job, self.files);
        sources.extend(program::around(self.project, self.files));
        // The decisions of `--plain` hold only for the text that they are about to be made from.
        if self.is_plain
            && let Some(transaction) = self.transaction
        {
            sources.par_iter().for_each(|source| transaction.watch(&source.path));
        }
        sources
    }

    fn rewrite_files(&mut self, job: &Job) -> Result<Outcome, Infallible> {
        Ok(process_all(self.files, self.observer, |choice, buffer| {
            match choice.role.is_archive() {
                true => archives::process(job, &choice.path(), choice.role),
                false => source_file::process(job, choice, buffer),
            }
        }))
    }

    /// A zip that was named has been repacked with the other files.
    fn visit_zip(&mut self, job: &Job, file: &Path) -> Outcome {
        if self.project.repacks(file) { Outcome::default() } else { zip::check_archive(job, file) }
    }

    /// A run on named files alone reads no others, so that it stays quick.
    fn outside(&self, job: &Job) -> Untouched {
        let mut walked =
            Vec::from_iter(job.options.given_paths().into_iter().filter(|it| it.is_dir()));
        if job.options.settings.refresh {
            walked.push(job.options.cwd.clone());
        }
        if walked.is_empty() && !self.is_plain {
            return Untouched::default();
        }
        source_file::untouched(job, &program::others(self.project, self.files, &walked))
    }
}

/// The warning for a link that the walk did not follow, if the run would have changed its file.
fn passed_over(job: &Job, file: &Choice) -> Option<Diagnostic> {
    source_file::preview(job, file)?.new?;
    let message =
        format!("this link is not followed, and its real file {} is not up to date", file.shown);
    let problem =
        Problem::new(Code::Symlink, message).help(format!("name {} as a PATH", file.shown));
    Some(problem.in_file(job.resolver.scope.show(file.links.first()?)))
}
