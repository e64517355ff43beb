//! Which folders are packages. The layout goes by file names, and the program's imports correct it.
//!
//! For example, `from . import a` makes a package of a folder with no `__init__.py`. And if a script
//! says `import neighbour`, an `__init__.py` beside it is a stray.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::module::{FileKind, Module, ModuleId, Outermost};
use crate::program::dotted_name::stem;
use crate::project::layout::{FolderKind, Layout, has_identifier_name};
use crate::project::tree::{Folder, INIT};
use crate::source::find::Guard;

/// What the imports say about folders.
#[derive(Default)]
struct Uses<'m> {
    /// A relative import starts from the folder, or goes up through it.
    relative: FxHashSet<&'m Path>,
    /// An absolute import or a load takes it as a package.
    named: FxHashSet<&'m Path>,
    /// A script in it imports a neighbour by its bare name.
    bare: FxHashSet<&'m Path>,
}

/// Gives each module its outermost package, and the packages on the way to it.
pub fn assign(layout: &Layout, modules: &mut [Module], ids: &FxHashMap<PathBuf, ModuleId>) {
    let uses = Uses::of(modules);
    let outermost = Vec::from_iter(modules.iter().map(|module| outermost(layout, &uses, module)));
    for (module, outermost) in modules.iter_mut().zip(outermost) {
        let own = stem(&module.path);
        let above = own.ancestors().skip(1).take_while(|it| it.starts_with(&outermost.stem));
        module.packages = above.filter_map(|it| ids.get(&it.join(INIT)).copied()).collect();
        module.packages.reverse();
        // A relative import cannot leave the outermost package.
        for (import, link) in module.code.imports.iter().zip(&mut module.links) {
            let start = module.path.ancestors().nth(import.level());
            let is_within = start.is_some_and(|start| start.starts_with(&outermost.stem));
            link.is_broken |= import.level() > 0 && !is_within;
        }
        module.outermost = outermost;
    }
}

fn outermost(layout: &Layout, uses: &Uses, module: &Module) -> Outermost {
    if module.kind == FileKind::ZipMember {
        let in_zip =
            module.path.ancestors().find(|it| it.ancestors().nth(2) == Some(&module.folder.path));
        let top = in_zip.unwrap_or(&module.path);
        let is_package = top != module.path;
        let stem = if is_package { top.into() } else { stem(top) };
        return Outermost { stem, is_package, ..Outermost::default() };
    }
    let root = &module.settings.import_root;
    let package = match module.kind {
        FileKind::Module => {
            layout.outermost_package(&module.folder, |it| uses.kind_of(layout, it, root))
        }
        _ => None,
    };
    let facts = layout.of(package.unwrap_or(&module.folder));
    let installed_from = facts.installed_from.clone();
    let Some(package) = package else {
        let stem = module.path.with_extension("");
        return Outermost { stem, installed_from, ..Outermost::default() };
    };
    let renames =
        |renamed: &PathBuf| package.path.starts_with(renamed) || renamed.starts_with(&package.path);
    let is_renamed = facts.project.iter().flat_map(|project| &project.renamed).any(renames);
    // A build may take the folder for a source folder, though some import takes it for a package.
    let is_source_folder = installed_from.as_ref() == Some(&package.path);
    let installed_from = if is_source_folder || is_renamed { None } else { installed_from };
    let is_nested =
        package.parent.as_ref().is_some_and(|it| may_be_installed_as_package(layout, it));
    let has_sure_name = !(is_renamed || is_source_folder || is_nested || package.path == *root);
    Outermost {
        stem: package.path.clone(),
        is_package: true,
        is_installed: has_sure_name && installed_from.is_some(),
        installed_from,
        is_renamed,
        has_sure_name,
    }
}

/// Whether a build may make a package or a namespace of a folder that is no package here, such as
/// `acme` above `acme/app/__init__.py`, or a `src` with an `__init__.py`.
fn may_be_installed_as_package(layout: &Layout, folder: &Arc<Folder>) -> bool {
    let facts = layout.of(folder);
    let Some(project) = &facts.project else { return false };
    if !project.is_built || project.top == folder.path || !has_identifier_name(folder) {
        return false;
    }
    match facts.kind {
        FolderKind::Source => facts.installed_from.is_some() && folder.get(INIT).is_some(),
        _ => facts.installed_from.is_some() || project.searches_top(),
    }
}

impl<'m> Uses<'m> {
    fn of(modules: &'m [Module]) -> Self {
        let mut uses = Self::default();
        for module in modules.iter().filter(|module| module.kind != FileKind::ZipMember) {
            let can_run_by_path = module.is_script() && !module.code.needs_package();
            for (import, link) in module.imports() {
                // `try: from . import a` before `except ImportError: import a` works either way.
                if import.guard != Guard::ImportError {
                    uses.relative.extend(module.folder.path.ancestors().take(import.level()));
                }
                if import.search().is_some() {
                    let packages =
                        link.runs.iter().map(|&id| &modules[id]).filter(|it| it.is_package());
                    uses.named.extend(packages.filter_map(|package| package.path.parent()));
                }
                for found in &link.found_in {
                    if can_run_by_path && Arc::ptr_eq(&found.folder, &module.folder) {
                        uses.bare.insert(&module.folder.path);
                    }
                    let Some(&last) = found.modules.last() else { continue };
                    let on_the_way = modules[last].path.ancestors().skip(1);
                    let start = &found.folder.path;
                    uses.named
                        .extend(on_the_way.take_while(|it| it != start && it.starts_with(start)));
                }
            }
        }
        uses
    }

    fn kind_of(&self, layout: &Layout, folder: &Arc<Folder>, root: &Path) -> FolderKind {
        let path = folder.path.as_path();
        let (has_init, is_named) = (folder.get(INIT).is_some(), self.named.contains(path));
        let is_taken = self.relative.contains(path) || (is_named && has_init);
        // Each clone may give the root another name.
        let can_be_package = if path == root { has_init } else { has_identifier_name(folder) };
        if is_taken && can_be_package {
            FolderKind::Package
        } else if self.bare.contains(path) && !is_named {
            FolderKind::Source
        } else {
            layout.of(folder).kind
        }
    }
}
