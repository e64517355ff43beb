//! The import graph, backward: which modules lead to a given one.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{ModuleId, Program, Timing};

pub struct Importers(FxHashMap<ModuleId, Vec<(ModuleId, Timing)>>);

impl Importers {
    pub fn new(program: &Program) -> Self {
        let mut importers = FxHashMap::<_, Vec<_>>::default();
        for module in program.ids() {
            for (import, link) in program.imports(module) {
                for &imported in link.runs.iter().chain(&link.may_run) {
                    importers.entry(imported).or_default().push((module, import.timing));
                }
            }
        }
        Self(importers)
    }

    /// The modules, and all that lead to one of them.
    pub fn of(
        &self,
        mut pending: Vec<ModuleId>,
        follows: impl Fn(Timing) -> bool,
    ) -> FxHashSet<ModuleId> {
        let mut seen = FxHashSet::from_iter(pending.iter().copied());
        while let Some(module) = pending.pop() {
            let importers =
                self.0.get(&module).into_iter().flatten().filter(|(_, timing)| follows(*timing));
            pending.extend(
                importers.map(|(importer, _)| *importer).filter(|&importer| seen.insert(importer)),
            );
        }
        seen
    }
}
