//! The files from which `--plain` builds its model of the program.

use std::collections::BTreeSet;
use std::path::PathBuf;

use super::candidates::is_source;
use super::job::Job;
use super::requirements::{self, Rewritten};
use crate::plain::ProgramFile;
use crate::project::tree::Type;
use crate::project::{Choice, Item, Project, Purpose, Scope, walk};
use crate::report::Diagnostic;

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
    let choices =
        items_around(project, files).into_iter().filter_map(|it| Choice::walked(it, project));
    let program_file = |choice: Choice| {
        let (path, format) = (choice.path(), choice.role.format());
        let is_excluded = project.excludes(&path, false);
        ProgramFile { path, format, is_in_run: false, is_excluded, piped: None }
    };
    choices.filter(|choice| is_source(project, choice)).map(program_file).collect()
}

/// A warning for each file of those projects that lists the hook as a requirement.
pub fn unused_requirements(project: &Project, files: &[Choice]) -> Vec<Diagnostic> {
    let items = items_around(project, files).into_iter();
    let folders = items.filter(|item| item.kind == Type::Folder).map(|item| item.path());
    let mut warnings = Vec::new();
    for folder in tops(project, files).into_iter().chain(folders).map(|it| project.tree.folder(&it))
    {
        for file in folder.entries().iter().map(|entry| folder.join(&entry.name)) {
            let storage = &*project.tree.storage;
            if let Some(warning) = requirements::unused(&file, storage, project, Rewritten::Source)
                && project.outside(&folder, &file).is_none()
            {
                warnings.push(warning);
            }
        }
    }
    warnings
}

fn tops(project: &Project, files: &[Choice]) -> BTreeSet<PathBuf> {
    files.iter().map(|file| project.program_top(&file.folder)).collect()
}

fn items_around(project: &Project, files: &[Choice]) -> Vec<Item> {
    // A folder that cannot be listed is an error only for a run that takes it.
    let items =
        |top: PathBuf| walk(project, project.tree.folder(&top), Purpose::Program, &mut Vec::new());
    tops(project, files).into_iter().flat_map(items).collect()
}
