//! Packaging: rewritten archives, rewritten wheels, and a rewritten copy of a tree.

mod copy;
mod folder;
mod installed;
mod links;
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

use crate::diagnostic::Problem;
use crate::output::Original;
use crate::report::Report;
use crate::run::Job;
use crate::select::Role;

/// Rewrites the archive or the wheel at `path`, and delivers it if it changes.
pub fn take(job: &Job, path: &Path, role: Role) -> Result<Report, Problem> {
    let stamp = std::fs::metadata(path).map_err(|error| Problem::io("read the archive", &error))?;
    let (repack, mut report) =
        if role == Role::Wheel { wheel::rewrite(job, path)? } else { zipped::rewrite(job, path)? };
    if report.has_errors() {
        report.diff.clear();
    } else if repack.has_changes() {
        job.deliver(path, Original::Stamp(&stamp), |file| repack.write(file), &mut report);
    }
    Ok(report)
}
