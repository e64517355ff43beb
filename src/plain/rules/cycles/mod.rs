//! An ordinary import runs the packages on its way, and a load does not. That changes the order in
//! which modules start, and in an import cycle one may then need another that is only half run.
//!
//! Whether a cycle works depends on where it is entered. So the imports are played through from
//! each entry, with the conversions and without them, and the failures are compared.

mod actions;
mod playback;

use std::collections::BTreeMap;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use self::playback::{Entry, Playback, Script};
use crate::plain::conversion::Conversion;
use crate::plain::obstacle::Obstacle;
use crate::plain::program::{Importers, LoadId, ModuleId, Program, Timing};

pub struct Cycles<'p> {
    script: Script<'p>,
    importers: Importers,
}

impl<'p> Cycles<'p> {
    pub fn new(program: &'p Program<'p>) -> Self {
        Self { script: Script::new(program), importers: Importers::new(program) }
    }

    /// The conversions that bring a new failure.
    pub fn objections(&self, conversions: &[&Conversion]) -> BTreeMap<LoadId, Obstacle> {
        let by_import = conversions.iter().map(|&new| ((new.load.importer, new.load.index), new));
        let (with, without) = (FxHashMap::from_iter(by_import), FxHashMap::default());
        let new_failures = |entry: &Entry| {
            let mut failures = Playback::run(&self.script, &with, *entry);
            failures.retain(|failure| failure.cause.is_some());
            if !failures.is_empty() {
                let old = Playback::run(&self.script, &without, *entry);
                failures.retain(|failure| old.iter().all(|old| old.site != failure.site));
            }
            // What comes after the first failure would not run.
            failures.into_iter().next()?.cause
        };
        let causes: Vec<_> =
            self.entries(conversions).par_iter().filter_map(new_failures).collect();
        let mut objections = BTreeMap::new();
        for (load, obstacle) in causes {
            objections.entry(load).or_insert(obstacle);
        }
        objections
    }

    /// A new failure involves only the importers that change the order, what those lead to, and
    /// the scripts that lead to them.
    fn entries(&self, conversions: &[&Conversion]) -> Vec<Entry> {
        let program = self.script.program;
        let has_imports =
            |package: ModuleId| program[package].links.iter().any(|link| !link.runs.is_empty());
        let matters = |new: &&&Conversion| new.new_packages().any(has_imports) || new.hides_file();
        let importers =
            FxHashSet::from_iter(conversions.iter().filter(matters).map(|new| new.load.importer));
        let (importers, runs) = (Vec::from_iter(importers), |timing| timing != Timing::Never);
        let reached = program.reachable(&importers, runs);
        let leading_there = self.importers.of(importers, runs);
        let mut entries = Vec::new();
        for module in program.ids() {
            let is_reached = reached.contains(&module);
            if program[module].may_be_script() && (is_reached || leading_there.contains(&module)) {
                entries.push(Entry::Script(module));
            }
            entries.extend(is_reached.then_some(Entry::Import(module)));
        }
        entries
    }
}
