//! A script puts its own folder first on `sys.path`, even if that folder is a package. An import
//! in that package that looks like one of a library may then get a neighbour of the script.

use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::module::{Module, ModuleId};
use crate::plain::path_finder;
use crate::project::tree::Tree;
use crate::resolve::stdlib;

/// Adds those neighbours to the modules that each such import may run.
pub fn link_neighbours(tree: &Tree, modules: &mut [Module], ids: &FxHashMap<PathBuf, ModuleId>) {
    let in_packages = modules.iter().filter(|module| module.is_in_package());
    let script_folders =
        FxHashSet::from_iter(in_packages.filter_map(Module::first_on_sys_path).map(PathBuf::from));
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
                link.may_run.extend(steps.filter_map(|step| ids.get(&tree.real(&step.file?))));
            }
        }
    }
}
