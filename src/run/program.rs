//! The files from which `--plain` builds its model of the program.

use std::collections::BTreeSet;

use super::candidates::is_source;
use super::job::Job;
use crate::plain::ProgramFile;
use crate::project::{Choice, Project, Purpose, walk};

/// Whether any of the files is to get ordinary imports.
pub fn is_wanted(job: &Job, files: &[Choice]) -> bool {
    let one_for_each_folder = files.chunk_by(|a, b| std::sync::Arc::ptr_eq(&a.folder, &b.folder));
    !job.options.settings.revert
        && one_for_each_folder
            .into_iter()
            .any(|files| job.resolver.scope.settings(&files[0].folder).plain)
}

/// The Python sources among the files of a run.
pub fn in_run<'a>(job: &Job, files: &[Choice]) -> Vec<ProgramFile<'a>> {
    let sources = files.iter().filter(|file| is_source(job.resolver.scope, file));
    sources.map(|file| ProgramFile::in_run(file.path(), file.role.format())).collect()
}

/// The Python sources of the projects that hold these files, whether a run takes them or not.
pub fn around<'a>(project: &Project, files: &[Choice]) -> Vec<ProgramFile<'a>> {
    let tops = BTreeSet::from_iter(files.iter().map(|file| project.program_top(&file.folder)));
    let mut found = Vec::new();
    for top in tops {
        // A folder that cannot be listed is an error only for a run that takes it.
        let items = walk(project, project.tree.folder(&top), Purpose::Program, &mut Vec::new());
        let choices = items.into_iter().filter_map(|item| Choice::walked(item, project));
        for choice in choices.filter(|choice| is_source(project, choice)) {
            let (path, format) = (choice.path(), choice.role.format());
            let is_excluded = project.excludes(&path, false);
            found.push(ProgramFile { path, format, is_in_run: false, is_excluded, piped: None });
        }
    }
    found
}
