//! The import graph: which modules lead to which, and which lie on a cycle.
//!
//! A load counts as the ordinary import that it may become, with the packages on its way. So the
//! graph is the same before and after a conversion.

use super::components::strongly_connected;
use super::model::Program;
use super::module::{Link, ModuleId, Value};
use super::namespace::{Hiding, Namespaces};
use crate::program::code::{Import, Timing};
use crate::source::find::OrdinaryImport;

pub struct Graph {
    /// For each module, those that import it while they are themselves imported.
    pub importers: Vec<Vec<ModuleId>>,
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
                    if is_needed && import.timing == Timing::AtImport {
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
        let mut importers = vec![Vec::new(); count];
        for (importer, others) in at_import.into_iter().enumerate() {
            others.into_iter().for_each(|imported| importers[imported].push(importer));
        }
        Self { importers, components, cycles }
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
