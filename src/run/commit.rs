//! Inside a commit hook: the commit must hold the target of each load that it holds.

use std::path::Path;

use crate::project::settings::Options;
use crate::project::tree::path;
use crate::project::{Memo, Project, Scope, Tracking};
use crate::report::{Code, Diagnostic, ListedImport, Problem, Severity};

/// An error for each target that the commit would lack. One that git ignores has its own warning.
pub fn lacking_targets(
    project: &Project,
    imports: &[ListedImport],
    options: &Options,
) -> Vec<Diagnostic> {
    let on_disk = |shown: &str| path::follow(project.cwd, shown.as_bytes());
    let (given, unstaged) = (options.given_paths(), Memo::default());
    // In a file with unstaged edits, which the hook was not given, the load may be such an edit.
    let is_in_commit = |importer: &Path| {
        project.tracking(importer).is_tracked()
            && !project.is_missing_from_commit(importer)
            && (given.contains(importer)
                || !unstaged.get(importer, || project.has_unstaged_edits(importer)))
    };
    let is_lacking = |target: &Path| {
        project.is_missing_from_commit(target) && project.tracking(target) != Tracking::Ignored
    };
    let error = |import: &ListedImport| {
        let mut targets = [&import.via, &import.target].into_iter().flatten();
        let target = targets.find(|it| is_lacking(&on_disk(it)))?;
        let message = format!("the target {target} is not staged, so this commit would lack it");
        let problem = Problem::new(Code::NotInProject, message)
            .severity(Severity::Error)
            .help(format!("`git add {target}`; if you name paths to `git commit`, name it too"));
        is_in_commit(&on_disk(&import.file)).then(|| import.diagnostic(problem))
    };
    imports.iter().filter(|import| import.distribution.is_none()).filter_map(error).collect()
}
