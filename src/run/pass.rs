//! A pass: the steps that a set of files goes through, whether it is a tree, a copy or a distribution.

use std::collections::BTreeSet;
use std::path::Path;

use super::half_frozen::{self, FilesAround};
use super::job::Job;
use crate::plain::Decisions;
use crate::program::ProgramFile;
use crate::rewrite::Outcome;

/// What differs between the sets.
pub trait FileSet {
    /// A failure that ends the pass. That of a single file is a diagnostic in the outcome.
    type Failure;

    /// Whether any file of the set is to get ordinary imports.
    fn wants_plain(&self, job: &Job) -> bool;

    /// The Python files of the whole program.
    fn sources(&self, job: &Job) -> Vec<ProgramFile<'static>>;

    fn rewrite_files(&mut self, job: &Job) -> Result<Outcome, Self::Failure>;

    /// Repacks or checks a zip that the files import, and that holds imports or loads.
    fn visit_zip(&mut self, job: &Job, zip: &Path) -> Outcome;

    /// The files that run beside the set. A copy or a distribution is a whole program.
    fn files_around(&self) -> Option<&FilesAround<'_>> {
        None
    }
}

pub fn run<F: FileSet>(job: &mut Job, files: &mut F) -> Result<Outcome, F::Failure> {
    if files.wants_plain(job) {
        job.plain = Decisions::new(&job.resolver, files.sources(job));
    }
    let mut outcome = files.rewrite_files(job)?;
    // A zip may import further zips.
    let mut seen = BTreeSet::new();
    while !outcome.imported_archives.is_empty() {
        for zip in BTreeSet::from_iter(std::mem::take(&mut outcome.imported_archives)) {
            if seen.insert(zip.clone()) && job.resolver.concerns_archive(&zip) {
                outcome.absorb(files.visit_zip(job, &zip));
            }
        }
    }
    job.loaders.finish(&outcome.loaders, &mut outcome.report);
    outcome.report.diagnostics.extend_from_slice(&job.plain.warnings);
    if !job.options.settings.revert {
        let (report, own) = (&outcome.report, std::mem::take(&mut outcome.untouched));
        let around = files.files_around();
        let found = half_frozen::check_freeze(job, report, own, around, || files.sources(job));
        outcome.report.diagnostics.extend(found);
    }
    Ok(outcome)
}
