//! Which folders are packages. The layout goes by file names, and the program's imports correct it.
//!
//! For example, `from . import a` makes a package of a folder with no `__init__.py`. And if a script
//! says `import neighbour`, an `__init__.py` beside it is a stray.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::module::{FileKind, ImportUnit, Module, ModuleId};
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

/// Gives each module its unit, and the packages on the way to it.
pub fn assign(layout: &Layout, modules: &mut [Module], ids: &FxHashMap<PathBuf, ModuleId>) {
    let uses = Uses::of(modules);
    let units: Vec<_> = modules.par_iter().map(|module| unit(layout, &uses, module)).collect();
    let mut unit_ids = FxHashMap::default();
    for (id, (module, mut unit)) in modules.iter_mut().zip(units).enumerate() {
        module.packages.clear();
        unit.id = id;
        if unit.is_package {
            unit.id = *unit_ids.entry(unit.stem.clone()).or_insert(id);
            let own = stem(&module.path);
            let above = own.ancestors().skip(1).take_while(|it| it.starts_with(&unit.stem));
            module.packages.extend(above.filter_map(|it| ids.get(&it.join(INIT))));
            module.packages.reverse();
        }
        // A relative import cannot leave the outermost package.
        for (import, link) in module.code.imports.iter().zip(&mut module.links) {
            let is_within = |start: &Path| start.starts_with(&unit.stem);
            link.is_broken |= import.level() > 0
                && !module.path.ancestors().nth(import.level()).is_some_and(is_within);
        }
        module.unit = unit;
    }
}

fn unit(layout: &Layout, uses: &Uses, module: &Module) -> ImportUnit {
    let alone = || ImportUnit { stem: module.path.with_extension(""), ..ImportUnit::default() };
    let package = |folder: &Path| ImportUnit {
        stem: folder.into(),
        is_package: true,
        ..ImportUnit::default()
    };
    match module.kind {
        FileKind::Unimportable => alone(),
        FileKind::ZipMember => {
            let is_at_top = |it: &&Path| it.ancestors().nth(2) == Some(&module.folder.path);
            module.path.ancestors().skip(1).find(is_at_top).map_or_else(alone, package)
        }
        FileKind::Module => {
            let kind_of = |it: &Arc<Folder>| uses.kind_of(layout, it, &module.settings.import_root);
            let Some(top) = layout.outermost_package(&module.folder, kind_of) else {
                return alone();
            };
            ImportUnit { may_be_installed: layout.of(top).may_be_installed, ..package(&top.path) }
        }
    }
}

impl<'m> Uses<'m> {
    fn of(modules: &'m [Module]) -> Self {
        let mut uses = Self::default();
        for module in modules.iter().filter(|module| module.kind != FileKind::ZipMember) {
            let can_run_by_path = module.is_script() && !module.code.needs_package;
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
