//! The ordinary run, which rewrites files and archives in place.

use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

use super::job::{self, Job, Observer};
use super::{archives, commit, program, zip};
use crate::project::Scope;
use crate::project::settings::Options;
use crate::project::{Choice, Chosen, Project, Role, choose};
use crate::report::Report;
use crate::report::{Code, Diagnostic, Problem};
use crate::rewrite::Outcome;
use crate::write::Destination;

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
    let destination = if options.writes() { Destination::InPlace } else { Destination::Nowhere };
    let mut job = Job::new(options, project.tree, project, destination);
    if program::is_wanted(&job, &files) {
        let mut sources = program::in_run(&job, &files);
        sources.extend(program::around(project, &files));
        job.decide_plain(sources);
    }
    let mut outcome = job::process_all(&files, observer, |choice, buffer| match choice.role {
        role if role.is_archive() => archives::process(&job, &choice.path(), role),
        _ => job.process_source(choice, buffer),
    });
    zip::each_imported_archive(&job, &mut outcome, |archive: &Path| {
        match project.repacks(archive) {
            true => Outcome::default(),
            false => zip::check_archive(&job, archive),
        }
    });
    job.finish(&mut outcome);
    let mut report = outcome.report;
    report.diagnostics.extend(diagnostics);
    report.diagnostics.extend(behind_links.iter().filter_map(|file| passed_over(&job, file)));
    if job.plain.ends_need_for_hook && !report.has_errors() {
        report.diagnostics.extend(program::unused_requirements(project, &files));
    }
    if options.is_in_commit_hook {
        report.diagnostics.extend(commit::lacking_targets(project, &report.imports, options));
    }
    report
}

/// The warning for a link that the walk did not follow, if the run would have changed its file.
fn passed_over(job: &Job, file: &Choice) -> Option<Diagnostic> {
    job.preview(file)?.new?;
    let message =
        format!("this link is not followed, and its real file {} is not up to date", file.shown);
    let problem =
        Problem::new(Code::Symlink, message).help(format!("name {} as a PATH", file.shown));
    Some(problem.in_file(job.resolver.scope.show(file.links.first()?)))
}
