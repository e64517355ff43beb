//! An archive on the disk: it is rewritten according to its kind, and written if it changes.

use std::path::Path;
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::job::Job;
use super::{distribution, zip};
use crate::archive::{Member, Repack};
use crate::project::Role;
use crate::report::Problem;
use crate::rewrite::{Outcome, SourceFile, Transformed};
use crate::source::decode::{Format, mentions};
use crate::source::find::is_hook;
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

/// Passes the sources that concern foofreeze through `rewrite` on all threads, and records their
/// new bytes in `repack`. The first that cannot be read is the error.
pub fn rewrite_members(
    repack: &mut Repack,
    sources: &[(Member, Format)],
    rewrite: impl Fn(&Member, Format, &[u8]) -> Transformed + Sync,
) -> Result<Outcome, Problem> {
    let (archive, changes) = (&repack.archive, Mutex::new(&mut repack.changes));
    let rewrite_one = |(member, format): &(Member, Format)| {
        let bytes = archive.read(member, *format)?;
        if !mentions(&bytes) && !is_hook(Path::new(&member.name)) {
            return Ok(None);
        }
        let Transformed { new, outcome } = rewrite(member, *format, &bytes);
        if let Some(new) = new {
            changes.lock().unwrap_or_else(PoisonError::into_inner).replace(member, &new[..])?;
        }
        Ok(Some(outcome))
    };
    // Large members go one at a time, so that memory does not grow with the number of threads.
    let is_small = |(member, _): &(Member, Format)| member.size < 4 << 20;
    let mut all = Outcome::default();
    for together in sources.chunk_by(|one, next| is_small(one) && is_small(next)) {
        let outcomes: Vec<Result<Outcome, Problem>> =
            together.par_iter().filter_map(|source| rewrite_one(source).transpose()).collect();
        for outcome in outcomes {
            all.absorb(outcome?);
        }
    }
    Ok(all)
}

/// [`Job::rewrite`] for a member, which the diff and the report name by its path in the archive.
pub fn rewrite_member(job: &Job, bytes: &[u8], source: &SourceFile) -> Transformed {
    let mut done = job.rewrite(bytes, source, || source.file.as_bytes().into());
    if done.new.is_some() {
        done.outcome.report.changed.push(source.file.to_string());
    }
    done
}
