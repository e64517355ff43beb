//! The program: its modules, and the questions that the rules ask about them.

use std::ops::Index;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::Builder;
use super::code::{Import, Search, Source, Timing};
use super::files::ProgramFile;
use super::module::{Found, Link, Module, ModuleId, with_packages};
use crate::plain::path_finder;
use crate::project::tree::{Folder, Tree};
use crate::report::Kind;
use crate::resolve::Resolver;
use crate::source::find::Bindings;

/// An index in [`Program::loads`].
pub type LoadId = usize;

pub struct Program<'p> {
    pub resolver: &'p Resolver<'p>,
    modules: Vec<Module>,
    ids: FxHashMap<PathBuf, ModuleId>,
    bindings: Vec<OnceLock<Arc<Bindings>>>,
    /// For each FooFinder import and each load, its module and its index among the imports there.
    loads: Vec<(ModuleId, usize)>,
}

/// One name that a FooFinder import or a generated load asks for.
#[derive(Clone, Copy)]
pub struct Load<'p> {
    pub id: LoadId,
    pub importer: ModuleId,
    /// Its index among the importer's imports.
    pub index: usize,
    pub import: &'p Import,
    pub search: &'p Search,
    pub link: &'p Link,
    pub found: &'p Found,
}

impl Load<'_> {
    /// The file of the imported name. The load runs it in place of taking an attribute if the
    /// reference is only half run.
    pub fn fallback(&self) -> Option<ModuleId> {
        self.found.file.filter(|_| self.found.kind == Kind::Attribute)
    }
}

impl Index<ModuleId> for Program<'_> {
    type Output = Module;

    fn index(&self, id: ModuleId) -> &Module {
        &self.modules[id]
    }
}

impl<'p> Program<'p> {
    pub fn new(resolver: &'p Resolver<'p>, files: &[ProgramFile]) -> Self {
        let (modules, ids) = Builder::build(resolver, files);
        let mut loads = Vec::new();
        for (id, module) in modules.iter().enumerate() {
            let links = module.links.iter().enumerate();
            loads.extend(
                links.filter(|(_, link)| link.found.is_some()).map(|(index, _)| (id, index)),
            );
        }
        let bindings = modules.iter().map(|_| OnceLock::new()).collect();
        Self { resolver, modules, ids, bindings, loads }
    }

    pub fn tree(&self) -> &'p Tree {
        self.resolver.tree()
    }

    pub fn ids(&self) -> std::ops::Range<ModuleId> {
        0..self.modules.len()
    }

    pub fn id_of(&self, file: &Path) -> Option<ModuleId> {
        self.ids.get(file).copied()
    }

    /// A module's path as reports show it.
    pub fn show(&self, module: ModuleId) -> String {
        self.resolver.scope.show(&self[module].path)
    }

    pub fn imports(&self, module: ModuleId) -> impl Iterator<Item = (&Import, &Link)> {
        self[module].code.imports.iter().zip(&self[module].links)
    }

    pub fn loads(&self) -> impl Iterator<Item = Load<'_>> {
        self.loads.iter().enumerate().filter_map(|(id, &(importer, index))| {
            let (import, link) =
                (&self[importer].code.imports[index], &self[importer].links[index]);
            let Source::Search(search) = &import.source else { return None };
            Some(Load { id, importer, index, import, search, link, found: link.found.as_ref()? })
        })
    }

    pub fn bindings(&self, module: ModuleId) -> &Bindings {
        self.bindings[module].get_or_init(|| self.resolver.bindings_of(&self[module].path))
    }

    /// See [`with_packages`].
    pub fn with_packages(&self, module: ModuleId) -> impl Iterator<Item = ModuleId> {
        with_packages(&self.modules, module)
    }

    /// A package's folder; `None` for any other module.
    pub fn package_folder(&self, module: ModuleId) -> Option<&Folder> {
        self[module].is_package().then_some(&self[module].folder)
    }

    pub fn submodule(&self, package: ModuleId, name: &str) -> Option<ModuleId> {
        self.module_in(self.package_folder(package)?, name)
    }

    pub fn module_in(&self, folder: &Folder, name: &str) -> Option<ModuleId> {
        self.id_of(&path_finder::follow(self.tree(), &[&folder.path], &[name]).pop()?.file?)
    }

    /// The modules that run, or may, once the `starts` have: those, and all that their imports lead
    /// to. A load counts as the ordinary import that it may become, with the packages on its way.
    pub fn reachable(
        &self,
        starts: &[ModuleId],
        follows: impl Fn(Timing) -> bool,
    ) -> FxHashSet<ModuleId> {
        self.reachable_without(starts, None, follows)
    }

    /// Like [`Self::reachable`], without following the imports of the module `avoided`.
    pub fn reachable_without(
        &self,
        starts: &[ModuleId],
        avoided: Option<ModuleId>,
        follows: impl Fn(Timing) -> bool,
    ) -> FxHashSet<ModuleId> {
        let (mut pending, mut seen) =
            (starts.to_vec(), FxHashSet::from_iter(starts.iter().copied()));
        while let Some(module) = pending.pop() {
            if Some(module) == avoided {
                continue;
            }
            for (_, link) in self.imports(module).filter(|(import, _)| follows(import.timing)) {
                for &next in link.runs.iter().chain(&link.may_run) {
                    pending.extend(self.with_packages(next).filter(|&id| seen.insert(id)));
                }
            }
        }
        seen
    }
}
