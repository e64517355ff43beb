//! The folders that are likely to be on `sys.path` when a module runs, by where it lies.
//!
//! The table of `sys.path` needs the processes, and those follow from the imports. So the imports
//! are first linked with these guesses.

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::program::module::{FileKind, Module};
use crate::program::path_finder::names_in;
use crate::project::layout::FolderKind;
use crate::project::tree::Folder;
use crate::resolve::Resolver;

/// Up to this many folders, asking each for a name is quicker than listing them all.
const FEW: usize = 16;

/// A folder in which an import may find its first step.
#[derive(Clone)]
pub struct Candidate {
    pub folder: Arc<Folder>,
    pub is_sure: bool,
}

/// The folders that are likely to be on `sys.path` whenever one module runs.
pub struct NearFolders {
    all: Vec<Candidate>,
    /// For a file that adds many folders: those that hold each name.
    by_name: Option<FxHashMap<String, Vec<Candidate>>>,
}

impl NearFolders {
    /// Those of the folders that may hold a name, in order.
    pub fn with(&self, name: &str) -> &[Candidate] {
        self.by_name.as_ref().map_or(&self.all, |it| it.get(name).map_or(&[], Vec::as_slice))
    }
}

pub struct FolderGuesses<'a> {
    resolver: &'a Resolver<'a>,
    /// The folders that Python puts on `sys.path` for some script.
    script_folders: FxHashSet<PathBuf>,
    /// For a name, the first folder that holds such a package or module which a build may install.
    installed: FxHashMap<OsString, Arc<Folder>>,
}

impl<'a> FolderGuesses<'a> {
    pub fn new(resolver: &'a Resolver<'a>) -> Self {
        Self { resolver, script_folders: FxHashSet::default(), installed: FxHashMap::default() }
    }

    /// Each module is noted before any is linked.
    pub fn note(&mut self, module: &Module) {
        let layout = &self.resolver.layout;
        if module.is_script() && !module.code.needs_package {
            self.script_folders.insert(module.folder.path.clone());
        }
        if layout.of(&module.folder).may_be_installed {
            let package = layout.outermost_package(&module.folder, |folder| layout.of(folder).kind);
            let top = package.map_or(&module.path, |package| &package.path);
            let name = top.file_stem().unwrap_or_default().into();
            self.installed.entry(name).or_insert_with(|| self.resolver.tree().holder(top));
        }
    }

    /// The folder of the module or of its package, and any that the module or `--src` adds.
    pub fn near(&self, module: &Module) -> NearFolders {
        let (tree, layout) = (self.resolver.tree(), &self.resolver.layout);
        let sure = |folder: Arc<Folder>| Candidate { folder, is_sure: true };
        let mut folders = Vec::new();
        if module.kind == FileKind::Module || module.kind == FileKind::Unimportable {
            match layout.outermost_package(&module.folder, |folder| layout.of(folder).kind) {
                None => folders.push(sure(module.folder.clone())),
                Some(package) => {
                    let has_script = self.script_folders.contains(&module.folder.path);
                    let own = has_script.then_some(&module.folder);
                    let guesses = own.into_iter().chain(&package.parent).cloned();
                    folders.extend(guesses.map(|folder| Candidate { folder, is_sure: false }));
                }
            }
        }
        let added = module.code.path_changes.iter().filter_map(|change| change.folder.as_ref());
        let mut seen = FxHashSet::default();
        let added = added.chain(&module.settings.src).filter(|folder| seen.insert(*folder));
        folders.extend(added.map(|folder| sure(tree.folder(folder))));
        let by_name = (folders.len() > FEW).then(|| {
            let mut by_name = FxHashMap::<_, Vec<_>>::default();
            for candidate in &folders {
                for name in names_in(self.resolver, &candidate.folder.path) {
                    by_name.entry(name).or_default().push(candidate.clone());
                }
            }
            by_name
        });
        NearFolders { all: folders, by_name }
    }

    /// Where else an import may find `name`: a script further up may lead to the module, tests may
    /// be run from the project's top, and a project may be installed.
    pub fn far(&self, module: &Module, name: &str) -> Vec<Arc<Folder>> {
        let (tree, layout) = (self.resolver.tree(), &self.resolver.layout);
        let mut folders = Vec::new();
        let root = &module.settings.import_root;
        for folder in module.folder.upward().take_while(|it| it.path.starts_with(root)) {
            let facts = layout.of(folder);
            if facts.kind != FolderKind::Package || self.script_folders.contains(&folder.path) {
                folders.push(folder.clone());
            }
            if facts.project.as_ref().is_some_and(|it| it.top == folder.path)
                && folder.get("src").is_some()
            {
                folders.push(tree.child(folder, "src"));
            }
        }
        folders.extend(self.installed.get(OsStr::new(name)).cloned());
        folders
    }
}
