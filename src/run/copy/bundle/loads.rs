//! Resolves the FooFinder imports and loads of a bundle's files on the disk, as a dry run would.

use std::path::PathBuf;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::project::{self, Choice};
use crate::report::{Code, Diagnostic, Report};
use crate::rewrite::Outcome;
use crate::run::job::Job;
use crate::run::{source_file, zip};

pub struct LoadReader<'a> {
    job: &'a Job<'a>,
    read_zips: FxHashSet<PathBuf>,
}

impl<'a> LoadReader<'a> {
    pub fn new(job: &'a Job<'a>) -> Self {
        Self { job, read_zips: FxHashSet::default() }
    }

    /// The imports of some files and of the zips that they lead to, with the problems of the search.
    pub fn read(&mut self, mut files: Vec<Choice>) -> Report {
        let job = self.job;
        project::sort(&mut files);
        let preview = |file| Some(source_file::preview(job, file)?.outcome);
        let outcomes: Vec<Outcome> = files.par_iter().filter_map(preview).collect();
        let mut all = Outcome::default();
        outcomes.into_iter().for_each(|outcome| all.absorb(outcome));
        while let Some(file) = all.imported_archives.pop() {
            if self.read_zips.insert(file.clone())
                && job.resolver.concerns_archive(&file)
                && let Ok((_, outcome)) = zip::rewrite(job, &file)
            {
                all.absorb(outcome);
            }
        }
        // The rewrite of the bundle reports whatever else is wrong with a file.
        all.report.diagnostics.retain(|it: &Diagnostic| match it.problem.code {
            Code::NotFound | Code::Ambiguous | Code::NotInProject => it.is_error(),
            code => code == Code::Retargeted,
        });
        all.report
    }
}
