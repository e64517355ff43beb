//! The loads that `--revert` leaves beside the FooFinder imports that it brings back.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::{FilesAround, TAKE_BOTH, error, files_run_by, warning};
use crate::program::{Occurrences, ProgramFile, Takers};
use crate::report::{Diagnostic, Report};
use crate::rewrite::Untouched;
use crate::run::job::Job;

/// `read_changed` gives the loads of the files that the run changes, and `sources` lists the program.
pub fn check<'a>(
    job: &Job,
    report: &Report,
    read_changed: impl FnOnce() -> Untouched,
    around: &FilesAround,
    sources: impl FnOnce() -> Vec<ProgramFile<'a>>,
) -> Vec<Diagnostic> {
    if report.changed.is_empty() {
        return Vec::new();
    }
    let (changed, rest) = (read_changed(), around.untouched(job, report, true));
    let (pinned, reverted): (Vec<_>, Vec<_>) = changed.loads().partition(|load| load.is_kept);
    let staying = Vec::from_iter(rest.loads().chain(pinned));
    if staying.is_empty() || reverted.is_empty() {
        return Vec::new();
    }
    let takers = Takers::new(&job.resolver, sources(), |_| false);
    let mut hook_users: FxHashMap<PathBuf, Occurrences<&str>> = FxHashMap::default();
    let real = |file: &Path| job.resolver.tree().real(file);
    for load in reverted.iter().map(|load| &load.listed) {
        let Some(processes) = takers.processes(&load.importer) else { continue };
        for target in files_run_by(load) {
            hook_users.entry(real(&target)).or_default().add(&load.file, processes);
        }
    }
    let mut found = Vec::new();
    for load in staying {
        let Some(processes) = takers.processes(&load.listed.importer) else { continue };
        let hook_user = |target: PathBuf| {
            let user = hook_users.get(&real(&target))?.find(processes)?;
            Some((job.resolver.scope.show(&target), user))
        };
        let Some((target, user)) = files_run_by(&load.listed).into_iter().find_map(hook_user)
        else {
            continue;
        };
        let message = format!(
            "this load would stay, so the FooFinder import in {user} could run {target} again and reset its state"
        );
        found.push(load.listed.diagnostic(match load.is_kept {
            true => {
                warning(message, "remove the skip comment or the exclusion that keeps this load")
            }
            false => error(message, TAKE_BOTH),
        }));
    }
    found
}
