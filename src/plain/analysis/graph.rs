//! The import graph: which modules lead to which, and which lie on a cycle.
//!
//! A load counts as the ordinary import that it may become, with the packages on its way. So the
//! graph is the same before and after a conversion.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::namespace::{Hiding, Namespaces};
use crate::program::code::Import;
use crate::program::{Link, ModuleId, Processes, Program, Value, strongly_connected};
use crate::source::find::OrdinaryImport;

pub struct Graph {
    /// For each module, those that it imports while it is itself imported.
    at_import: Vec<Vec<ModuleId>>,
    /// For each module, the number of its strongly connected component, by all imports.
    components: Vec<usize>,
    /// The same by the imports that run at import time. `None` for a module on no such cycle.
    cycles: Vec<Option<usize>>,
}

impl Graph {
    pub fn new(program: &Program, namespaces: &Namespaces) -> Self {
        let count = program.ids().len();
        let (mut all, mut at_import) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        let mut needs_itself = vec![false; count];
        for id in program.ids() {
            for (import, link) in program[id].imports() {
                for other in link.modules().flat_map(|module| program.with_packages(module)) {
                    // The packages around a module have started before it, and do not run again.
                    let is_needed = !program.is_inside(id, other)
                        || reads(program, namespaces, import, link, other);
                    if is_needed || program[id].starts.by_path {
                        all[id].push(other);
                    }
                    if is_needed && program.runs_at_import(id, import) {
                        at_import[id].push(other);
                        // `import pkg.sub` in `pkg/__init__.py` is no cycle.
                        let is_prefix =
                            import.imported_name().is_none() && link.runs.last() != Some(&id);
                        needs_itself[id] |= id == other && !is_prefix;
                    }
                }
            }
        }
        for others in all.iter_mut().chain(&mut at_import) {
            others.sort_unstable();
            others.dedup();
        }
        let (mut components, mut cycles) = (vec![0; count], vec![None; count]);
        for (number, members) in strongly_connected(&all).into_iter().enumerate() {
            members.into_iter().for_each(|member| components[member] = number);
        }
        for (number, members) in strongly_connected(&at_import).into_iter().enumerate() {
            if members.len() > 1 || needs_itself[members[0]] {
                members.into_iter().for_each(|member| cycles[member] = Some(number));
            }
        }
        Self { at_import, components, cycles }
    }

    /// For each of the `starts` that has a flaw, or leads to one at import time: the module with
    /// that flaw, and the flaw. `flaw_of` gets only the modules that the `starts` lead to, each with
    /// the processes in which they do.
    pub fn find_flaws<'s, T: Copy + Send>(
        &self,
        starts: impl Iterator<Item = (ModuleId, &'s Processes)>,
        flaw_of: impl Fn(ModuleId, &Processes) -> Option<T> + Sync,
    ) -> FxHashMap<ModuleId, (ModuleId, T)> {
        let mut reached = BTreeMap::<_, Processes>::new();
        starts.for_each(|(id, processes)| _ = reached.entry(id).or_default().add(processes));
        let mut pending = BTreeSet::from_iter(reached.keys().copied());
        while let Some(id) = pending.pop_first() {
            let processes = reached[&id].clone();
            let has_grown = |other: &&ModuleId| reached.entry(**other).or_default().add(&processes);
            pending.extend(self.at_import[id].iter().filter(has_grown));
        }
        let mut importers = FxHashMap::<_, Vec<_>>::default();
        for &id in reached.keys() {
            self.at_import[id].iter().for_each(|&it| importers.entry(it).or_default().push(id));
        }
        let flaw = |(&id, processes)| Some((id, (id, flaw_of(id, processes)?)));
        let mut flawed: Vec<_> = reached.par_iter().filter_map(flaw).collect();
        let mut flaws = FxHashMap::from_iter(flawed.iter().copied());
        while let Some((id, flaw)) = flawed.pop() {
            for importer in importers.remove(&id).unwrap_or_default() {
                flawed.push((importer, *flaws.entry(importer).or_insert(flaw)));
            }
        }
        flaws
    }

    /// Whether a module that `importer` imports can lead back to it, also through a function.
    pub fn leads_back(&self, imported: ModuleId, importer: ModuleId) -> bool {
        self.components[imported] == self.components[importer]
    }

    /// Whether two modules, or one, lie on a cycle of imports that run at import time.
    pub fn share_cycle(&self, one: ModuleId, other: ModuleId) -> bool {
        self.cycles[one].is_some() && self.cycles[one] == self.cycles[other]
    }
}

/// Whether an import can depend on what the code of `package` has bound so far.
fn reads(
    program: &Program,
    namespaces: &Namespaces,
    import: &Import,
    link: &Link,
    package: ModuleId,
) -> bool {
    match (link.value, import.ordinary()) {
        (_, Some(OrdinaryImport::Module { has_alias: false, .. })) => true,
        (Value::Attribute { otherwise: Some(file), .. }, _) if file == package => true,
        (Value::Attribute { of, otherwise: Some(file) }, _) if of == package => {
            let name = import.imported_name().unwrap_or_default();
            let hiding = namespaces.hiding(of, name, Some(file));
            matches!(hiding, Some(Hiding::Own | Hiding::Star))
                || program.submodule(of, name) != Some(file)
        }
        (Value::Attribute { of, .. } | Value::Module(of) | Value::Star(of), _) => of == package,
        (Value::Unknown, _) => false,
    }
}
