//! A target that git ignores, and that was frozen when it was named. No walk takes it, so its loads
//! can go out of date unseen. Under `except ImportError`, the program would then run on without it.

use std::collections::BTreeSet;

use super::job::Job;
use super::source_file;
use crate::project::{Choice, Outside, Project, Scope};
use crate::report::{Code, Diagnostic, Problem, Report};

/// An error for each ignored target that is not in the run, and that a run would change or refuse.
pub fn out_of_date(job: &Job, project: &Project, report: &Report) -> Vec<Diagnostic> {
    // The search has refused the importers of a target that has FooFinder imports.
    let failed = report.files_with_errors();
    let targets = outside_project(job, project, report, |file| !failed.contains(file));
    let error = |(file, outside): &(Choice, Outside)| {
        if *outside != Outside::Ignored || project.chosen_file(&file.shown).is_some() {
            return None;
        }
        let preview = source_file::preview(job, file)?;
        if preview.new.is_none() && !preview.outcome.report.has_errors() {
            return None;
        }
        let message = "the loads in this imported file are out of date, and it is left as it is since git ignores it";
        let help = format!("name {} as a PATH too", file.shown);
        Some(Problem::new(Code::NeedsHook, message).help(help).in_file(&*file.shown))
    };
    targets.iter().filter_map(error).collect()
}

/// The Python files outside the project that the run's imports lead to, each with why it is outside.
pub fn outside_project(
    job: &Job,
    project: &Project,
    report: &Report,
    takes_importer: impl Fn(&str) -> bool,
) -> Vec<(Choice, Outside)> {
    // The importer of such a file has a warning about it, so most runs have nothing to look at.
    let warned = BTreeSet::from_iter(report.diagnostics.iter().map(|it| &*it.file));
    let imports = report.imports.iter().filter(|import| {
        import.distribution.is_none()
            && warned.contains(&*import.file)
            && takes_importer(&import.file)
    });
    let (mut seen, mut found) = (BTreeSet::new(), Vec::new());
    for import in imports {
        let folder = project.tree.holder(&import.importer);
        let mut targets = import.target_files.to_vec();
        if targets.is_empty() {
            targets.extend(job.resolver.found_at_run_time(&folder, import.searched_name()));
        }
        for target in targets.into_iter().filter(|target| seen.insert(target.clone())) {
            let real = project.tree.real(&target);
            found.extend(
                project
                    .outside(&folder, &real)
                    .and_then(|why| Some((Choice::at(project, &real)?, why))),
            );
        }
    }
    found
}
