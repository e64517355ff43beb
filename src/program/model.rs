//! The program as a whole, and its loads.

use std::ops::Index;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::files::ProgramFile;
use super::linker::Linker;
use super::module::{Link, LoadId, Module, ModuleId, Value};
use super::{packages, starts};
use crate::program::code::{Details, Import, SearchRequest, Timing};
use crate::program::dotted_name::stem;
use crate::program::path_finder;
use crate::project::tree::Tree;
use crate::resolve::{Resolver, stdlib};
use crate::source::find::{Bindings, RunsWith};

pub struct Program<'p> {
    pub resolver: &'p Resolver<'p>,
    pub modules: Vec<Module>,
    ids: FxHashMap<PathBuf, ModuleId>,
}

/// One name that a FooFinder import or a generated load asks for.
#[derive(Clone, Copy)]
pub struct Load<'p> {
    pub id: LoadId,
    pub importer: ModuleId,
    pub import: &'p Import,
    pub search: &'p SearchRequest,
    pub link: &'p Link,
}

impl Load<'_> {
    /// The reference, unless it is a zip.
    pub fn reference(&self) -> Option<ModuleId> {
        match self.link.value {
            Value::Attribute { of, .. } => Some(of),
            _ => None,
        }
    }

    /// The file of the imported name. If the reference has such an attribute, the load takes this
    /// file only while the reference is half run.
    pub fn file(&self) -> Option<ModuleId> {
        self.link.bound_module()
    }

    /// The modules that it may run.
    pub fn targets(&self) -> impl Iterator<Item = ModuleId> + use<> {
        self.reference().into_iter().chain(self.file())
    }
}

impl Index<ModuleId> for Program<'_> {
    type Output = Module;

    fn index(&self, id: ModuleId) -> &Module {
        &self.modules[id]
    }
}

impl<'p> Program<'p> {
    /// `files` are all the Python files of the project, whether the run takes them or not.
    pub fn new(resolver: &'p Resolver<'p>, mut files: Vec<ProgramFile>) -> Self {
        // Of two entries for one file, that of the run stays.
        files.sort_by(|a, b| a.path.cmp(&b.path).then(b.is_in_run.cmp(&a.is_in_run)));
        files.dedup_by(|later, earlier| later.path == earlier.path);
        let files = &files;
        let (mut linker, mut modules) = (Linker::new(resolver, files), Vec::new());
        // Links decide the processes, and within a process an import can find more to link to.
        loop {
            linker.add_modules(&mut modules, files);
            packages::assign(&resolver.layout, &mut modules, &linker.ids);
            starts::assign(&mut modules, &linker.ids);
            if !linker.link_within_processes(&mut modules) {
                break;
            }
        }
        Self { resolver, modules, ids: linker.ids }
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

    pub fn loads(&self) -> Vec<Load<'_>> {
        let mut loads = Vec::new();
        for (importer, module) in self.modules.iter().enumerate() {
            for (import, link) in module.code.imports.iter().zip(&module.links) {
                if let Some(search) = import.search() {
                    loads.push(Load { id: loads.len(), importer, import, search, link });
                }
            }
        }
        loads
    }

    pub fn bindings(&self, module: ModuleId) -> Arc<Bindings> {
        self.resolver.bindings_of(&self[module].path)
    }

    pub fn details(&self, module: ModuleId) -> &Details {
        self[module].details(self.tree())
    }

    /// Whether an import of a module runs, or may, while that module is imported.
    pub fn runs_at_import(&self, module: ModuleId, import: &Import) -> bool {
        match import.runs_with {
            RunsWith::Function(_) => self.details(module).reaches(import),
            RunsWith::TopLevel | RunsWith::Other => import.timing == Timing::AtImport,
        }
    }

    /// Whether running a module may do more than define things and import the standard library.
    pub fn has_effects(&self, module: ModuleId) -> bool {
        let mut imports =
            self[module].code.imports.iter().filter(|it| it.timing == Timing::AtImport);
        self.details(module).does_more_than_define
            || !imports.all(|it| it.top_name().is_some_and(stdlib::has))
    }

    /// Whether a module binds nothing and does nothing.
    pub fn is_empty(&self, module: ModuleId) -> bool {
        !self.has_effects(module) && self.bindings(module).names().next().is_none()
    }

    /// The modules that an import of `id` by its dotted name runs: its packages, and then itself.
    pub fn with_packages(&self, id: ModuleId) -> impl Iterator<Item = ModuleId> {
        self[id].packages.iter().copied().chain([id])
    }

    pub fn submodule(&self, package: ModuleId, name: &str) -> Option<ModuleId> {
        let package = Some(&self[package]).filter(|module| module.is_package())?;
        self.id_of(&path_finder::follow(self.tree(), &[&package.folder.path], &[name]).pop()?.file?)
    }

    /// The package in whose very folder a module or a subpackage lies.
    pub fn parent_package(&self, module: ModuleId) -> Option<ModuleId> {
        let package = *self[module].packages.last()?;
        (stem(&self[module].path).parent() == Some(&self[package].folder.path)).then_some(package)
    }

    /// Whether `module` is the package itself, or lies in it.
    pub fn is_inside(&self, module: ModuleId, package: ModuleId) -> bool {
        module == package || self[module].packages.contains(&package)
    }
}
