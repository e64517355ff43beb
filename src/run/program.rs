//! The files of the whole program, which `--plain` and `half-frozen` look at beyond those of the run.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::candidates::{is_frozen, is_source};
use super::job::Job;
use super::requirements::{self, Rewritten};
use crate::format::loader_file;
use crate::program::ProgramFile;
use crate::project::settings::Options;
use crate::project::tree::{Folder, Type};
use crate::project::{self, Choice, Item, Project, Purpose, Scope, walk};
use crate::report::Diagnostic;

/// Whether any of the files is to get ordinary imports. A wheel or an sdist is a program of its own.
pub fn is_wanted(options: &Options, scope: &dyn Scope, files: &[Choice]) -> bool {
    let mut stretches = files.split(|file| file.role.is_distribution());
    !options.settings.revert
        && stretches.any(|files| folders(files).any(|it| scope.settings(it).plain))
}

/// The folders of sorted files, with few repeats.
pub fn folders(files: &[Choice]) -> impl Iterator<Item = &Arc<Folder>> {
    files.chunk_by(|a, b| Arc::ptr_eq(&a.folder, &b.folder)).map(|files| &files[0].folder)
}

/// The Python sources that a run rewrites. `--refresh` takes only frozen ones, unless they are named.
pub fn in_run<'a>(job: &Job, files: &[Choice]) -> Vec<ProgramFile<'a>> {
    let is_taken = |file: &&Choice| {
        is_source(job.resolver.scope, file) && (!file.only_frozen || is_frozen(file))
    };
    let sources = files.par_iter().filter(is_taken);
    sources.map(|file| ProgramFile::in_run(file.path(), file.role.format())).collect()
}

/// The Python sources of the projects that hold these files, whether a run takes them or not.
pub fn around<'a>(project: &Project, files: &[Choice]) -> Vec<ProgramFile<'a>> {
    let program_file = |choice: Choice| {
        let (path, format) = (choice.path(), choice.role.format());
        let is_excluded = project.excludes(&path, false);
        ProgramFile { path, format, is_in_run: false, is_excluded, piped: None }
    };
    sources_around(project, files).into_iter().map(program_file).collect()
}

/// Those of them that are not among the `files`, which a walk of the folders `walked` has chosen.
pub fn others(project: &Project, files: &[Choice], walked: &[PathBuf]) -> Vec<Choice> {
    let has_excludes = |folder: &Arc<Folder>| !project.rules(folder).settings.exclude.is_empty();
    if is_all_walked(project, files, walked) && !folders(files).any(has_excludes) {
        return Vec::new();
    }
    let taken = FxHashSet::from_iter(files.iter().map(|file| &file.shown));
    // A shared loader has no imports of its own.
    let is_other = |it: &Choice| !taken.contains(&it.shown) && !loader_file::is_name(&it.name);
    let mut others = sources_around(project, files);
    others.retain(is_other);
    project::sort(&mut others);
    others
}

/// The links in those projects, unless a walk of the folders `walked` has found them all.
pub fn other_links(project: &Project, files: &[Choice], walked: &[PathBuf]) -> Vec<PathBuf> {
    if is_all_walked(project, files, walked) {
        return Vec::new();
    }
    let links = items_around(project, files).into_iter().filter(|item| item.kind == Type::Link);
    links.map(|item| item.path()).filter(|link| !project.excludes(link, false)).collect()
}

fn is_all_walked(project: &Project, files: &[Choice], walked: &[PathBuf]) -> bool {
    tops(project, files).iter().all(|top| walked.iter().any(|folder| top.starts_with(folder)))
}

fn sources_around(project: &Project, files: &[Choice]) -> Vec<Choice> {
    let choices =
        items_around(project, files).into_par_iter().filter_map(|it| Choice::walked(it, project));
    choices.filter(|it| is_source(project, it)).collect()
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

pub fn tops(project: &Project, files: &[Choice]) -> BTreeSet<PathBuf> {
    let tops = BTreeSet::from_iter(folders(files).map(|folder| project.program_top(folder)));
    // With no root, each folder may be a top. One walk serves those within it, and none takes the
    // whole disk.
    let is_needless = |top: &PathBuf| {
        project.rules(&project.tree.folder(top)).root().is_none()
            && (top.parent().is_none()
                || top
                    .ancestors()
                    .skip(1)
                    .any(|above| above.parent().is_some() && tops.contains(above)))
    };
    tops.iter().filter(|top| !is_needless(top)).cloned().collect()
}

fn items_around(project: &Project, files: &[Choice]) -> Vec<Item> {
    // A folder that cannot be listed is an error only for a run that takes it.
    let items =
        |top: PathBuf| walk(project, project.tree.folder(&top), Purpose::Program, &mut Vec::new());
    tops(project, files).into_iter().flat_map(items).collect()
}
