//! The model of the whole program: each Python file of the project, and where its imports lead.

mod builder;
mod files;
mod graph;
mod module;
mod namespace;

use std::ops::Index;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use self::builder::Builder;
pub use self::files::ProgramFile;
pub use self::graph::Graph;
pub use self::module::{FileKind, Found, Link, Module, ModuleId, Value};
pub use self::namespace::Namespaces;
use super::code::{Import, Search, Source};
use super::names::stem;
use super::path_finder;
use crate::project::tree::Tree;
use crate::resolve::Resolver;

/// An index in [`Program::loads`].
pub type LoadId = usize;

pub struct Program<'p> {
    pub resolver: &'p Resolver<'p>,
    modules: Vec<Module>,
    ids: FxHashMap<PathBuf, ModuleId>,
    /// The [`stem`] of each module, sorted.
    stems: Vec<(PathBuf, ModuleId)>,
}

/// One name that a FooFinder import or a generated load asks for.
#[derive(Clone, Copy)]
pub struct Load<'p> {
    pub id: LoadId,
    pub importer: ModuleId,
    pub import: &'p Import,
    pub search: &'p Search,
    pub link: &'p Link,
    pub found: &'p Found,
}

impl Load<'_> {
    /// The modules that it may run. It takes the file of the imported name, in place of the
    /// attribute, if the reference is only half run.
    pub fn targets(&self) -> impl Iterator<Item = ModuleId> + use<> {
        self.found.reference.into_iter().chain(self.found.file)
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
        let mut stems = Vec::from_iter(modules.iter().map(|module| stem(&module.path)).zip(0..));
        stems.sort();
        Self { resolver, modules, ids, stems }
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

    /// A load's file and line, as reports show them.
    pub fn show_load(&self, load: &Load) -> String {
        format!("{}:{}", self.show(load.importer), load.search.line)
    }

    /// The imports of a module that can run, with what each leads to.
    pub fn imports(&self, module: ModuleId) -> impl Iterator<Item = (&Import, &Link)> {
        let all = self[module].code.imports.iter().zip(&self[module].links);
        all.filter(|(import, _)| import.can_run())
    }

    pub fn loads(&self) -> Vec<Load<'_>> {
        let mut loads = Vec::new();
        for (importer, module) in self.modules.iter().enumerate() {
            for (import, link) in module.code.imports.iter().zip(&module.links) {
                if let (Source::Search(search), Some(found)) = (&import.source, &link.found) {
                    loads.push(Load { id: loads.len(), importer, import, search, link, found });
                }
            }
        }
        loads
    }

    /// The modules that an import of `id` by its dotted name runs: its packages, and then itself.
    pub fn with_packages(&self, id: ModuleId) -> impl Iterator<Item = ModuleId> {
        self[id].packages.iter().copied().chain([id])
    }

    /// The module at a path without `.py`, or all the modules in the folder at that path.
    pub fn at_or_below(&self, top: &Path) -> impl Iterator<Item = ModuleId> {
        let first = self.stems.partition_point(|(stem, _)| stem.as_path() < top);
        self.stems[first..].iter().take_while(move |(stem, _)| stem.starts_with(top)).map(|it| it.1)
    }

    pub fn submodule(&self, package: ModuleId, name: &str) -> Option<ModuleId> {
        let package = Some(&self[package]).filter(|module| module.is_package())?;
        self.id_of(&path_finder::follow(self.tree(), &[&package.folder.path], &[name]).pop()?.file?)
    }

    /// Whether `module` is the package itself, or lies in it.
    pub fn is_inside(&self, module: ModuleId, package: ModuleId) -> bool {
        module == package || self[module].packages.contains(&package)
    }
}
