//! The rest of the project, whose loads can meet the ordinary imports that a run writes.

use std::collections::BTreeSet;
use std::path::PathBuf;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::job::Job;
use crate::project::Scope;
use crate::project::settings::Options;
use crate::project::tree::path;
use crate::project::{Choice, Project, Role, choose};
use crate::report::{Import, Report};
use crate::write::Destination;

/// The imports and loads in the files that `report` does not cover. Their faults are not this run's.
pub fn imports(project: &Project, options: &Options, report: &Report) -> Vec<Import> {
    let top_of = |import: &Import| {
        let file = path::follow(project.cwd, import.file.as_bytes());
        project
            .settings(&project.tree.holder(&file))
            .top
            .clone()
            .unwrap_or_else(|| project.cwd.into())
    };
    let ordinary = report
        .imports
        .iter()
        .filter(|import| import.module().is_some() && import.distribution.is_none());
    let tops: BTreeSet<PathBuf> = ordinary.map(top_of).collect();
    if tops.is_empty() {
        return Vec::new();
    }
    let covered: FxHashSet<&str> = report.imports.iter().map(|import| &*import.file).collect();

    let job = Job::new(options, project.tree, project, Destination::Nowhere);
    let imports_of = |choice: &Choice| Some(job.preview(choice)?.outcome.report.imports);
    let mut files = choose(project, &Vec::from_iter(tops), false).files;
    files.retain(|file| {
        matches!(file.role, Role::Source(_) | Role::PerhapsScript)
            && !covered.contains(&*file.shown)
    });
    files.par_iter().filter_map(imports_of).flatten().collect()
}
