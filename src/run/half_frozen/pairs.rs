//! For a FooFinder import that stays, the file that takes its target without the hook.

use std::path::PathBuf;

use rustc_hash::FxHashMap;

use super::files_run_by;
use crate::program::{Occurrences, Takers};
use crate::project::Scope;
use crate::report::ListedImport;
use crate::run::job::Job;

/// Both files are as reports show them.
pub struct Pair {
    pub target: String,
    pub taker: String,
    /// The run rewrites the taker's import, and so brings the pair about.
    pub is_new: bool,
}

pub struct Pairs<'a> {
    scope: &'a dyn Scope,
    takers: &'a Takers<'a>,
    /// The importers that get a load with no path, by the name that it searches for. Its file, such
    /// as local settings, is in only some checkouts, and so is no part of the program's model.
    pathless: FxHashMap<&'a str, Occurrences<&'a str>>,
}

impl<'a> Pairs<'a> {
    pub fn new(
        job: &Job<'a>,
        takers: &'a Takers,
        rewritten: impl Iterator<Item = &'a ListedImport>,
    ) -> Self {
        let mut pathless: FxHashMap<_, Occurrences<_>> = FxHashMap::default();
        for import in rewritten.filter(|import| import.target_files.is_empty()) {
            if let Some(processes) = takers.processes(&import.importer) {
                pathless.entry(import.searched_name()).or_default().add(&*import.file, processes);
            }
        }
        Self { scope: job.resolver.scope, takers, pathless }
    }

    /// A pair that the run brings about comes first.
    pub fn of(&self, staying: &ListedImport) -> Option<Pair> {
        if staying.target_files.is_empty() {
            let name = staying.searched_name();
            let &taker =
                self.pathless.get(name)?.find(self.takers.processes(&staying.importer)?)?;
            return Some(Pair { target: format!("`{name}`"), taker: taker.into(), is_new: true });
        }
        let pair = |target: PathBuf| {
            let taker = self.takers.beside(&staying.importer, &target)?;
            let (target, file) = (self.scope.show(&target), self.scope.show(taker.file));
            Some(Pair { target, taker: file, is_new: taker.is_new })
        };
        files_run_by(staying).into_iter().filter_map(pair).min_by_key(|pair| !pair.is_new)
    }
}
