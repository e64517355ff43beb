//! A script puts its own folder first on `sys.path`, even if that folder is a package. Under
//! `python app/tool.py`, `import util` in any module of `app` gets `app/util.py`, though it looks
//! like the import of a library.
//!
//! Which files are scripts depends on what imports them, so this runs after all imports are linked.

use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::module::{Module, ModuleId};
use crate::plain::path_finder;
use crate::project::tree::Tree;
use crate::resolve::stdlib;

/// For each such import, adds the script's neighbour to the modules that the import may run.
pub fn link_neighbours(tree: &Tree, modules: &mut [Module], ids: &FxHashMap<PathBuf, ModuleId>) {
    let in_packages = modules.iter().filter(|module| module.is_in_package());
    let script_folders =
        FxHashSet::from_iter(in_packages.filter_map(Module::first_on_sys_path).map(PathBuf::from));
    if script_folders.is_empty() {
        return;
    }
    let wraps_library =
        Vec::from_iter(modules.iter().map(|module| module.imports_of_own_name().next().is_some()));
    for module in modules {
        let above = module.folder.path.ancestors();
        let path: Vec<&Path> = above.filter(|folder| script_folders.contains(*folder)).collect();
        if path.is_empty() {
            continue;
        }
        for (import, link) in module.code.imports.iter().zip(&mut module.links) {
            let names = import.absolute_steps().unwrap_or_default();
            if link.runs.is_empty() && names.first().is_some_and(|top| !stdlib::has(top)) {
                let steps = path.iter().flat_map(|top| path_finder::follow(tree, &[top], &names));
                let found = steps.filter_map(|step| ids.get(&tree.real(&step.file?)));
                link.may_run.extend(found.filter(|&&id| !wraps_library[id]));
            }
        }
    }
}
