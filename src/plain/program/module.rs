//! A module of the program: one file, its code, and the files that its imports lead to.

use std::path::PathBuf;
use std::sync::Arc;

use crate::plain::code::Code;
use crate::plain::names::DottedName;
use crate::plain::sys_path::{ImportFolders, Starts};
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
    pub starts: Starts,
    /// A run with these settings can write ordinary imports into it.
    pub is_rewritable: bool,
    /// It is one of the files that this run takes.
    pub is_in_run: bool,
    /// Its encoding can spell every name.
    pub is_unicode: bool,
    /// It is run cell by cell, though it may be kept as a script.
    pub is_notebook: bool,
    pub has_relative_import: bool,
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
    /// Those that it runs instead if another folder is first on `sys.path`, or the members of a zip.
    pub may_run: Vec<ModuleId>,
    pub value: Value,
    /// For an absolute import, the folders that hold its first step, the likeliest first.
    pub found_in: Vec<Arc<Folder>>,
    /// It asks for a module of the program that is not there.
    pub is_broken: bool,
    /// For a FooFinder import or a load, what the search found.
    pub found: Option<Box<Found>>,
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

pub struct Found {
    pub kind: Kind,
    pub reference: Option<ModuleId>,
    pub file: Option<ModuleId>,
    /// A link on the way whose name differs from that of its real file, as reports show it.
    pub renaming_link: Option<String>,
}

impl Link {
    /// Each module that the import runs or may run.
    pub fn modules(&self) -> impl Iterator<Item = ModuleId> {
        self.runs.iter().chain(&self.may_run).copied()
    }
}

impl Module {
    pub fn is_package(&self) -> bool {
        self.path.ends_with(INIT)
    }

    /// Whether its folder has an `__init__.py`.
    pub fn is_in_package(&self) -> bool {
        self.folder.get(INIT).is_some()
    }

    /// Whether its dotted name has one step, and so is also the name that a load gives it.
    pub fn is_top_level(&self) -> bool {
        self.name.as_ref().is_some_and(|name| name.steps.len() == 1)
    }

    /// Whether an installation of its project holds it, under its dotted name.
    pub fn is_installed(&self) -> bool {
        let top = self.name.as_ref().map(|name| name.path_after(1));
        let top = self.folder.upward().find(|folder| Some(&folder.path) == top.as_ref());
        self.is_on_path && top.is_some_and(|top| self.import_folders.installs(top))
    }
}
