//! The end of a run in place: it writes all the files that it has prepared, or none.

use rustc_hash::FxHashSet;

use crate::project::Scope;
use crate::report::{Code, Diagnostic, Report};
use crate::write::Transaction;

/// Replaces the files that the run has prepared. If that fails, the report keeps only its errors,
/// since the rest speaks of changes that were not made.
pub fn commit(transaction: &Transaction, scope: &dyn Scope, is_plain: bool, report: &mut Report) {
    let is_half_frozen =
        report.diagnostics.iter().any(|it| it.is_error() && it.problem.code == Code::HalfFrozen);
    if !transaction.has_failed() && !is_half_frozen && (!is_plain || is_complete(report)) {
        let Err(failures) = transaction.commit() else { return };
        let errors = failures.into_iter().map(|(path, problem)| problem.in_file(scope.show(&path)));
        report.diagnostics.extend(errors);
    }
    report.is_withheld = !report.changed.is_empty();
    let is_about_new_loader = |it: &Diagnostic| {
        it.problem.code == Code::NotInProject && report.created.contains(&it.file)
    };
    report.diagnostics.retain(|it| it.is_error() && !is_about_new_loader(it));
    report.forget_changes();
}

/// `--plain` decides for all files together. So each file must have been read, and each new
/// ordinary import must be ready to be written. An error such as `syntax` does not count: the
/// decisions allow for a file that stays as it is.
fn is_complete(report: &Report) -> bool {
    let prepared = FxHashSet::from_iter(report.changed.iter().map(String::as_str));
    let own_imports = report.imports.iter().filter(|import| import.distribution.is_none());
    let mut converted = own_imports.filter(|import| import.module.is_some());
    converted.all(|import| prepared.contains(&*import.file))
        && !report.diagnostics.iter().any(|diagnostic| diagnostic.problem.code == Code::Io)
}
