//! A module of the program: one file, its code, and the files that its imports lead to.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::code::{Code, Import};
use super::import_folders::ImportFolders;
use crate::plain::names::{DottedName, bare_name};
use crate::project::tree::{Folder, INIT};
use crate::report::Kind;

/// An index in the program's modules.
pub type ModuleId = usize;

pub struct Module {
    pub path: PathBuf,
    pub folder: Arc<Folder>,
    pub code: Code,
    /// One for each of the code's imports.
    pub links: Vec<Link>,
    pub import_folders: Arc<ImportFolders>,
    /// The name that every ordinary import of it must use. A notebook or a zip's member has none.
    pub name: Option<DottedName>,
    /// That name starts in an import folder. If not, it serves relative imports only.
    pub is_on_path: bool,
    /// The packages that an import by that name runs first, outermost first.
    pub packages: Vec<ModuleId>,
    pub kind: FileKind,
    /// A run with these settings can write ordinary imports into it.
    pub is_rewritable: bool,
    /// It is one of the files that this run takes.
    pub is_in_run: bool,
    /// Its encoding can spell every name.
    pub is_unicode: bool,
    /// Some other file imports or loads it.
    pub is_imported: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FileKind {
    Module,
    /// Python source that no import can name, such as `bin/tool` or `site.wsgi`.
    Script,
    Notebook,
    ZipMember,
}

/// What one imported name leads to.
#[derive(Default)]
pub struct Link {
    /// The modules that it runs, in order.
    pub runs: Vec<ModuleId>,
    /// Those that it runs instead if another folder is first on `sys.path`.
    pub may_run: Vec<ModuleId>,
    pub value: Value,
    /// For an absolute import, the folder on `sys.path` where it finds its first step.
    pub found_in: Option<PathBuf>,
    /// It asks for a module of the program that is not there.
    pub is_broken: bool,
    /// For a FooFinder import or a load, what the search found.
    pub found: Option<Found>,
}

/// What an import binds its variable to.
#[derive(Clone, Default)]
pub enum Value {
    #[default]
    Unknown,
    Module(ModuleId),
    /// A folder with no `__init__.py`.
    Namespace(Arc<Folder>),
    /// The attribute of a module. If the module lacks it, the file `otherwise`.
    Attribute {
        of: ModuleId,
        name: String,
        otherwise: Option<ModuleId>,
    },
    /// All that a module exports.
    Star(ModuleId),
}

#[derive(Clone)]
pub struct Found {
    pub kind: Kind,
    pub reference: Option<ModuleId>,
    pub file: Option<ModuleId>,
    /// A link on the way whose name differs from that of its real file, as reports show it.
    pub renaming_link: Option<String>,
}

/// The modules that an import of `id` by its dotted name runs: its packages, and then itself.
pub fn with_packages(modules: &[Module], id: ModuleId) -> impl Iterator<Item = ModuleId> {
    modules[id].packages.iter().copied().chain([id])
}

impl Module {
    pub fn is_package(&self) -> bool {
        self.path.ends_with(INIT)
    }

    /// Whether its folder has an `__init__.py`.
    pub fn is_in_package(&self) -> bool {
        self.folder.get(INIT).is_some()
    }

    /// Its imports such as `import yaml` in `app/yaml.py`, which suggest that a library has its name.
    pub fn imports_of_own_name(&self) -> impl Iterator<Item = (&Import, &Link)> {
        let own = bare_name(&self.path);
        let names_own = move |import: &Import| {
            import.absolute_steps().is_some_and(|steps| steps.first() == Some(&own.as_str()))
        };
        let imports = self.code.imports.iter().zip(&self.links);
        imports.filter(move |(import, _)| !self.is_package() && names_own(import))
    }

    /// Whether pytest collects it.
    pub fn is_test(&self) -> bool {
        let name = self.path.file_name().unwrap_or_default().to_string_lossy();
        let is_named_so =
            name.starts_with("test_") || name.ends_with("_test.py") || name == "conftest.py";
        self.kind == FileKind::Module && is_named_so
    }

    /// Whether it is meant to be run by its path, or in a kernel.
    pub fn is_script(&self) -> bool {
        let is_unused_loose_file = !self.is_in_package() && !self.is_imported;
        match self.kind {
            FileKind::Module if self.code.needs_package || self.is_package() => false,
            FileKind::Module => {
                self.code.is_marked_as_script || is_unused_loose_file || self.is_main()
            }
            FileKind::Script | FileKind::Notebook => true,
            FileKind::ZipMember => false,
        }
    }

    /// Like [`Self::is_script`], for the rules that must hold even on weaker evidence.
    pub fn may_be_script(&self) -> bool {
        let is_library = self.is_in_package() && self.is_imported;
        let can_run_alone =
            self.kind == FileKind::Module && !self.code.needs_package && !self.is_package();
        self.is_script() || (can_run_alone && self.code.has_top_level_call && !is_library)
    }

    /// The folder that Python or pytest puts first on `sys.path`, if this file may be started.
    pub fn first_on_sys_path(&self) -> Option<&Path> {
        let mut folders =
            std::iter::successors(Some(&self.folder), |folder| folder.parent.as_ref());
        if self.is_test() && !self.code.is_marked_as_script {
            return folders
                .find(|folder| folder.get(INIT).is_none())
                .map(|folder| folder.path.as_path());
        }
        let is_run_with_m = self.is_main() && self.is_in_package();
        (self.may_be_script() && !is_run_with_m).then_some(&self.folder.path)
    }

    /// Whether it is what `python -m package` runs.
    pub fn is_main(&self) -> bool {
        self.path.ends_with("__main__.py")
    }
}
