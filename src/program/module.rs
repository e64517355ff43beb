//! A module of the program: one file, its code, and the files that its imports lead to.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::processes::Processes;
use crate::program::code::{Details, Import, ModuleCode, Position};
use crate::project::CodeSettings;
use crate::project::tree::{Folder, INIT};
use crate::source::decode::Format;

/// An index in the program's modules.
pub type ModuleId = usize;
/// A unit goes by the id of its first module.
pub type UnitId = ModuleId;
/// An index in the program's loads.
pub type LoadId = usize;

pub struct Module {
    pub path: PathBuf,
    /// Where its searches start. For a member of a zip, that is the folder of the zip.
    pub folder: Arc<Folder>,
    pub settings: Arc<CodeSettings>,
    pub kind: FileKind,
    pub(super) format: Format,
    /// Its bytes, if they are not those in the tree.
    pub(super) own_bytes: Option<Vec<u8>>,
    pub code: ModuleCode,
    pub(super) details: OnceLock<Box<Details>>,
    /// One for each of the code's imports.
    pub links: Vec<Link>,
    pub unit: ImportUnit,
    /// The packages that an import of it by a dotted name runs first, outermost first.
    pub packages: Vec<ModuleId>,
    pub starts: Starts,
    /// The processes in which it can run.
    pub processes: Processes,
    /// A run with these settings can write ordinary imports into it.
    pub is_rewritable: bool,
    /// It is one of the files that this run takes.
    pub is_in_run: bool,
    /// It uses FooFinder in a way that a run rewrites or refuses.
    pub needs_hook: bool,
    /// A skip comment keeps a use of FooFinder.
    pub keeps_hook: bool,
    /// Its encoding can spell every name.
    pub is_unicode: bool,
    /// It is run cell by cell, though it may be kept as a script.
    pub is_notebook: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FileKind {
    Module,
    /// Python source that no import can name, such as `bin/tool`, `site.wsgi` or a notebook.
    Unimportable,
    ZipMember,
}

/// A unit: the outermost package around a module, or else the module itself. It is named as a whole.
#[derive(Default)]
pub struct ImportUnit {
    pub id: UnitId,
    /// The package's folder, or the module's path without `.py`.
    pub stem: PathBuf,
    pub is_package: bool,
    /// It is a package that a build may install, under any name.
    pub may_be_installed: bool,
}

/// How a file comes to run.
#[derive(Default)]
pub struct Starts {
    /// By its path or in a kernel. Its own folder is then first on `sys.path`.
    pub by_path: bool,
    /// By pytest, which puts this folder on `sys.path`: the nearest one that is no package.
    pub test_folder: Option<Arc<Folder>>,
    /// By an import from outside the program, as by a web server or a user of an installed package.
    pub by_host: bool,
    /// By an import or a load in another file.
    pub is_imported: bool,
    /// The process that it starts by its path.
    pub own_process: Processes,
    /// The process in which pytest or a host imports it, with other files.
    pub shared_process: Processes,
}

/// What one imported name leads to.
#[derive(Default)]
pub struct Link {
    /// The modules that it runs, in order.
    pub runs: Vec<ModuleId>,
    /// Those that it runs instead if another folder is first on `sys.path`, or the members of a zip.
    pub may_run: Vec<ModuleId>,
    pub value: Value,
    /// For an absolute import, the folders that hold its first step, the likeliest first.
    pub found_in: Vec<FoundIn>,
    /// It asks for a module of the program that is not there.
    pub is_broken: bool,
}

/// One folder in which an absolute import may find its first step.
pub struct FoundIn {
    pub folder: Arc<Folder>,
    /// The modules that it then runs.
    pub modules: Vec<ModuleId>,
    /// The folder is on `sys.path` whenever the importer runs. If not, the import may mean a library.
    pub is_sure: bool,
}

/// What an import binds its variable to.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Value {
    /// Something from outside the program.
    #[default]
    Unknown,
    Module(ModuleId),
    /// An attribute of the module `of`. If that lacks it, the file `otherwise`.
    Attribute {
        of: ModuleId,
        otherwise: Option<ModuleId>,
    },
    /// All that a module exports.
    Star(ModuleId),
}

impl Link {
    /// Each module that the import runs or may run.
    pub fn modules(&self) -> impl Iterator<Item = ModuleId> {
        self.runs.iter().chain(&self.may_run).copied()
    }

    /// The module that the variable may be bound to.
    pub fn bound_module(&self) -> Option<ModuleId> {
        match self.value {
            Value::Module(module) => Some(module),
            Value::Attribute { otherwise, .. } => otherwise,
            Value::Unknown | Value::Star(_) => None,
        }
    }
}

impl ImportUnit {
    /// The folder from which it has a name of one step.
    pub fn holder(&self) -> &Path {
        self.stem.parent().unwrap_or(&self.stem)
    }
}

impl Module {
    /// The imports that can run, with what each leads to.
    pub fn imports(&self) -> impl Iterator<Item = (&Import, &Link)> {
        self.code.imports.iter().zip(&self.links).filter(|(import, _)| import.can_run())
    }

    pub fn is_package(&self) -> bool {
        self.path.ends_with(INIT)
    }

    /// The folder from which it has its bare name.
    pub fn holder(&self) -> &Path {
        let height = if self.is_package() { 2 } else { 1 };
        self.path.ancestors().nth(height).unwrap_or(&self.path)
    }

    /// Whether it is the outermost package itself, or lies outside packages.
    pub fn is_outermost(&self) -> bool {
        !self.unit.is_package || self.path == self.unit.stem.join(INIT)
    }

    /// Whether `--src`, a wheel or a line of its own has put a folder on `sys.path` by the time
    /// that the statement `at` a position runs.
    pub fn surely_has_on_path(&self, folder: &Path, at: Position) -> bool {
        self.declares(folder) || self.code.has_path_line(folder, at)
    }

    /// The folder from which `--src` or a wheel names it.
    pub fn declared_folder(&self) -> Option<&Path> {
        self.unit.holder().ancestors().find(|folder| self.declares(folder))
    }

    pub fn declares(&self, folder: &Path) -> bool {
        self.settings.src.iter().any(|src| src == folder)
    }

    /// Whether an import starts with the name of the package that has started before the module.
    pub fn imports_own_package(&self, import: &Import) -> bool {
        let name = self.unit.stem.file_name().and_then(|name| name.to_str());
        self.unit.is_package && !self.starts.by_path && import.top_name() == name
    }

    /// Whether pytest collects it.
    pub fn is_test(&self) -> bool {
        let name = self.path.file_name().unwrap_or_default().to_string_lossy();
        let is_named_so =
            name.starts_with("test_") || name.ends_with("_test.py") || name == "conftest.py";
        self.kind == FileKind::Module && is_named_so
    }

    /// Whether it is a script, and not a module that the program imports and that merely calls
    /// something at its top level.
    pub fn is_surely_script(&self) -> bool {
        self.is_script() && (self.code.is_declared_script() || !self.starts.is_imported)
    }

    /// Whether it has the marks of a file that is started.
    pub fn is_script(&self) -> bool {
        match self.kind {
            FileKind::Unimportable => true,
            FileKind::ZipMember => false,
            FileKind::Module if self.is_notebook || self.is_test() => true,
            FileKind::Module if self.path.ends_with("__main__.py") => true,
            FileKind::Module if self.is_package() => self.code.has_main_guard,
            FileKind::Module => self.code.is_declared_script() || self.code.has_top_level_action,
        }
    }
}
