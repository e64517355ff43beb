//! A script puts its own folder first on `sys.path`, even if that folder is a package. An import
//! in that package that looks like one of a library may then get a neighbour of the script.

use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::module::{Module, ModuleId};
use crate::plain::names::bare_name;
use crate::plain::path_finder;
use crate::project::tree::Tree;
use crate::resolve::stdlib;

/// Adds those neighbours to the modules that each such import may run.
pub fn link_neighbours(tree: &Tree, modules: &mut [Module], ids: &FxHashMap<PathBuf, ModuleId>) {
    let in_packages = modules.iter().filter(|module| module.is_in_package());
    let script_folders =
        FxHashSet::from_iter(in_packages.filter_map(Module::first_on_sys_path).map(PathBuf::from));
    let wraps_library = Vec::from_iter(modules.iter().map(imports_own_name));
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

/// `app/yaml.py` that says `import yaml` shows that the name belongs to a library.
fn imports_own_name(module: &Module) -> bool {
    let own = bare_name(&module.path);
    let mut names = module.code.imports.iter().filter_map(|import| import.absolute_steps());
    !module.is_package() && names.any(|steps| steps.first() == Some(&own.as_str()))
}
