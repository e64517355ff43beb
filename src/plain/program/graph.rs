//! The import graph: which modules lead to which, and which lie on a cycle.
//!
//! A load counts as the ordinary import that it may become, with the packages on its way. So the
//! graph is the same before and after a conversion.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::{Link, ModuleId, Namespaces, Program, Value};
use crate::plain::code::{Import, Source, Timing};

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
        let (mut all, mut at_import) = (Vec::new(), Vec::new());
        let mut needs_itself = vec![false; program.ids().len()];
        for id in program.ids() {
            for (import, link) in program.imports(id) {
                for other in link.modules().flat_map(|module| program.with_packages(module)) {
                    // The packages around a module have started before it, and do not run again.
                    let is_needed = !program.is_inside(id, other)
                        || reads(program, namespaces, import, link, other);
                    if is_needed || program[id].starts.by_path {
                        all.push((id, other));
                    }
                    if is_needed && import.timing == Timing::AtImport {
                        at_import.push((id, other));
                        // `import pkg.sub` in `pkg/__init__.py` is no cycle.
                        let is_prefix = matches!(import.source, Source::Module { .. })
                            && link.runs.last() != Some(&id);
                        needs_itself[id] |= id == other && !is_prefix;
                    }
                }
            }
        }
        let count = program.ids().len();
        let (mut components, mut cycles) = (vec![0; count], vec![None; count]);
        for (number, members) in connected(count, &mut all).into_iter().enumerate() {
            members.into_iter().for_each(|member| components[member.index()] = number);
        }
        for (number, members) in connected(count, &mut at_import).into_iter().enumerate() {
            if members.len() > 1 || needs_itself[members[0].index()] {
                members.into_iter().for_each(|member| cycles[member.index()] = Some(number));
            }
        }
        let mut importers = vec![Vec::new(); count];
        at_import.into_iter().for_each(|(importer, imported)| importers[imported].push(importer));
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
    match (link.value, &import.source) {
        (_, Source::Module { has_alias: false, .. }) => true,
        (Value::Attribute { otherwise: Some(file), .. }, _) if file == package => true,
        (Value::Attribute { of, otherwise: Some(file) }, _) if of == package => {
            let name = import.imported_name().unwrap_or_default();
            let binds_other = namespaces.of(of).get(name).is_some_and(|it| it.module != Some(file));
            binds_other || program.submodule(of, name) != Some(file)
        }
        (Value::Attribute { of, .. } | Value::Module(of) | Value::Star(of), _) => of == package,
        (Value::Unknown, _) => false,
    }
}

/// The strongly connected components. Repeated edges are removed on the way.
fn connected(count: usize, edges: &mut Vec<(ModuleId, ModuleId)>) -> Vec<Vec<NodeIndex<usize>>> {
    edges.sort_unstable();
    edges.dedup();
    let mut graph = DiGraph::<(), (), usize>::with_capacity(count, edges.len());
    (0..count).for_each(|_| _ = graph.add_node(()));
    graph.extend_with_edges(edges.iter());
    kosaraju_scc(&graph)
}
