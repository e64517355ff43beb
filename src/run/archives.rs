//! An archive on the disk: it is rewritten according to its kind, and written if it changes.

use std::path::Path;

use super::job::Job;
use super::{distribution, zip};
use crate::project::Role;
use crate::report::Problem;
use crate::rewrite::Outcome;
use crate::write::{Original, Stamp};

pub fn process(job: &Job, path: &Path, role: Role) -> Result<Outcome, Problem> {
    let stamp = Stamp::of(&job.resolver.scope.on_disk(path))
        .map_err(|error| Problem::io("read the archive", &error))?;
    let (repack, mut outcome) = match role {
        Role::Wheel => distribution::wheel::rewrite(job, path)?,
        Role::Sdist | Role::ZipSdist => distribution::sdist::rewrite(job, path, role)?,
        _ => zip::rewrite(job, path)?,
    };
    // The report names the archive and not its members, whose paths are not on the disk.
    let added = std::mem::take(&mut outcome.report.added);
    outcome.report.forget_changes();
    outcome.forget_loaders();
    outcome.report.files = 1;
    if outcome.report.has_errors() {
        outcome.report.diff.clear();
    } else if !repack.changes.is_empty() {
        outcome.report.added = added;
        job.deliver(path, Original::Stamp(stamp), |file| repack.write(file), &mut outcome.report);
    }
    Ok(outcome)
}
