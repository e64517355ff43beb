//! Inside a commit hook: the commit must hold the target of each load that it holds.

use std::path::Path;

use crate::project::settings::Options;
use crate::project::{Memo, Project, Scope, Tracking};
use crate::report::{Code, Diagnostic, ListedImport, Problem, Severity};

/// An error for each target that the commit would lack. One that git ignores has its own warning.
pub fn lacking_targets(
    project: &Project,
    imports: &[ListedImport],
    options: &Options,
) -> Vec<Diagnostic> {
    let (given, unstaged) = (options.given_paths(), Memo::default());
    // In a file with unstaged edits, which the hook was not given, the load may be such an edit.
    let is_in_commit = |importer: &Path| {
        project.tracking(importer).is_tracked()
            && !project.is_missing_from_commit(importer)
            && (given.contains(importer)
                || !unstaged.get(importer, || project.has_unstaged_edits(importer)))
    };
    let error = |import: &ListedImport| {
        let mut targets = import.target_files.iter();
        let problem = targets.find_map(|target| lacking(project, &import.importer, target))?;
        is_in_commit(&import.importer).then(|| import.diagnostic(problem.severity(Severity::Error)))
    };
    imports.iter().filter(|import| import.distribution.is_none()).filter_map(error).collect()
}

/// What to stage, if a commit of the importer would lack the target.
fn lacking(project: &Project, importer: &Path, target: &Path) -> Option<Problem> {
    if project.tracking(target) == Tracking::Ignored {
        return None;
    }
    let submodules = project.submodules_without(importer, target);
    if submodules.is_empty() && !project.is_missing_from_commit(target) {
        return None;
    }
    let shown = project.show(target);
    let (cause, way_out) = match &submodules[..] {
        [] => ("is not staged".into(), format!("`git add {shown}`")),
        [.., outermost] => {
            let steps = Vec::from_iter(submodules.iter().map(|it| project.show(it)));
            let outermost = project.show(outermost);
            (
                format!("is not in the staged commit of the submodule {outermost}"),
                format!(
                    "commit it in {}, and then `git add {outermost}`",
                    steps.join(", then in ")
                ),
            )
        }
    };
    let message = format!("the target {shown} {cause}, so this commit would lack it");
    let help = format!("{way_out}; if you name paths to `git commit`, name it too");
    Some(Problem::new(Code::NotInProject, message).help(help))
}
