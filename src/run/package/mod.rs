//! Packaging: rewritten archives, rewritten wheels, and a rewritten copy of a tree.

mod copy;
mod folder;
mod installed;
mod left_out;
mod libraries;
mod links;
mod loaders;
mod metadata;
mod out;
mod record;
mod repack;
mod requirements;
mod sealed;
mod wheel;
mod zipped;

use std::path::Path;

pub use copy::copy;
pub use zipped::{check_archive, each_imported_archive};

use crate::project::{Choice, Role};
use crate::report::Problem;
use crate::rewrite::Outcome;
use crate::run::job::Job;
use crate::write::Original;

/// [`rewrite`] for an archive or a wheel that was named.
pub fn process(job: &Job, choice: &Choice) -> Result<Outcome, Problem> {
    let mut outcome = rewrite(job, &choice.path(), choice.role)?;
    outcome.report.files = 1;
    Ok(outcome)
}

/// Rewrites the archive or the wheel at `path`, and delivers it if it changes.
fn rewrite(job: &Job, path: &Path, role: Role) -> Result<Outcome, Problem> {
    let stamp = std::fs::metadata(path).map_err(|error| Problem::io("read the archive", &error))?;
    let (repack, mut outcome) =
        if role == Role::Wheel { wheel::rewrite(job, path)? } else { zipped::rewrite(job, path)? };
    // An archive has settled its own loaders, whose paths are not on the disk.
    outcome.loaders.clear();
    outcome.loaders_in_doubt.clear();
    if outcome.report.has_errors() {
        outcome.report.pasted_loaders = 0;
        outcome.report.diff.clear();
    } else if repack.has_changes() {
        job.deliver(path, Original::Stamp(&stamp), |file| repack.write(file), &mut outcome.report);
    }
    Ok(outcome)
}
