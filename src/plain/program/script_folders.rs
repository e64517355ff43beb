//! A script puts its own folder first on `sys.path`, even if that folder is a package. Under
//! `python app/tool.py`, `import util` in any module that runs gets `app/util.py`, though it looks
//! like the import of a library, or of a `util.py` in an import folder.
//!
//! Which files are scripts depends on what imports them, so this runs after all imports are linked.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::code::{Import, Timing};
use super::module::{Module, ModuleId};
use crate::plain::path_finder;
use crate::project::tree::Tree;
use crate::resolve::stdlib;

/// Follows the imports from the scripts of each such folder. Where one on the way would find a
/// neighbour of the script, adds that to the modules that the import may run.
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
    let top_names = FxHashSet::from_iter(imports.filter_map(top_name).map(String::from));
    scripts.retain(|folder, _| has_any_name(tree, folder, &top_names));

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
                // `app/yaml.py` that says `import yaml` shows that a library has the name.
                found.retain(|&other| modules[other].imports_of_own_name().next().is_none());
                found.retain(|other| !link.runs.contains(other) && !link.may_run.contains(other));
                for &next in link.runs.iter().chain(&link.may_run).chain(&found) {
                    let with_packages = modules[next].packages.iter().copied().chain([next]);
                    pending.extend(with_packages.filter(|&other| seen.insert(other)));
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
    let names = top_name(import).and(import.absolute_steps()).unwrap_or_default();
    let steps = path_finder::follow(tree, &[folder], &names).into_iter();
    steps.filter_map(|step| ids.get(&tree.real(&step.file?)).copied()).collect()
}

/// The first name of an absolute import, unless it is that of a standard module.
fn top_name(import: &Import) -> Option<&str> {
    import.absolute_steps()?.first().copied().filter(|top| !stdlib::has(top))
}

/// Most folders hold nothing that any import names, and so their scripts need not be followed.
fn has_any_name(tree: &Tree, folder: &Path, names: &FxHashSet<String>) -> bool {
    let folder = tree.folder(folder);
    let mut stems =
        folder.entries().iter().filter_map(|entry| entry.name.to_str()?.split('.').next());
    stems.any(|stem| names.contains(stem))
}
