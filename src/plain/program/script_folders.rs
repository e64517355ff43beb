//! A script puts its own folder first on `sys.path`, even if that folder is a package. Under
//! `python app/tool.py`, `import util` in any module that runs gets `app/util.py`, though it looks
//! like the import of a library, or of a `util.py` in an import folder.
//!
//! Which files are scripts depends on what imports them, so this runs after all imports are linked.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::code::{Import, Timing};
use super::module::{Module, ModuleId, with_packages};
use crate::plain::path_finder;
use crate::project::tree::Tree;

/// Follows the imports of each script in a package, and of all that it runs. If an import would
/// find a module in the script's folder, that module is added to those that the import may run.
pub fn link_neighbours(tree: &Tree, modules: &mut [Module], ids: &FxHashMap<PathBuf, ModuleId>) {
    let mut scripts = BTreeMap::<PathBuf, Vec<ModuleId>>::new();
    for (id, module) in modules.iter().enumerate().filter(|(_, module)| module.is_in_package()) {
        if let Some(folder) = module.first_on_sys_path() {
            scripts.entry(folder.into()).or_default().push(id);
        }
    }
    if scripts.is_empty() {
        return;
    }
    let imports = modules.iter().flat_map(|module| &module.code.imports);
    let top_names = FxHashSet::from_iter(
        imports.filter_map(Import::non_standard_steps).map(|steps| steps[0].as_bytes()),
    );
    // Most folders hold nothing that any import names, and so their scripts need not be followed.
    scripts.retain(|folder, _| {
        tree.folder(folder).entries().iter().any(|entry| top_names.contains(entry.stem()))
    });

    for (folder, mut pending) in scripts {
        let mut seen = FxHashSet::from_iter(pending.iter().copied());
        while let Some(id) = pending.pop() {
            for index in 0..modules[id].links.len() {
                let import = &modules[id].code.imports[index];
                if import.timing == Timing::Never {
                    continue;
                }
                let mut found = neighbours(tree, ids, &folder, import);
                let link = &modules[id].links[index];
                found.retain(|other| !link.runs.contains(other) && !link.may_run.contains(other));
                // If `app/yaml.py` says `import yaml`, that name means a library, and not the file.
                found.retain(|&other| modules[other].imports_of_own_name().next().is_none());
                for &next in link.runs.iter().chain(&link.may_run).chain(&found) {
                    pending
                        .extend(with_packages(modules, next).filter(|&other| seen.insert(other)));
                }
                modules[id].links[index].may_run.extend(found);
            }
        }
    }
}

/// The modules that an import runs if it finds its first name in `folder`.
fn neighbours(
    tree: &Tree,
    ids: &FxHashMap<PathBuf, ModuleId>,
    folder: &Path,
    import: &Import,
) -> Vec<ModuleId> {
    let names = import.non_standard_steps().unwrap_or_default();
    let steps = path_finder::follow(tree, &[folder], &names).into_iter();
    steps.filter_map(|step| ids.get(&tree.real(&step.file?)).copied()).collect()
}
