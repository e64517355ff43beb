//! The folders that are likely to be on `sys.path` when a module runs, by where it lies.
//!
//! The table of `sys.path` needs the processes, and those follow from the imports. So the imports
//! are first linked with these guesses.

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::program::module::{FileKind, Module};
use crate::project::layout::FolderKind;
use crate::project::tree::Folder;
use crate::resolve::Resolver;

/// A folder in which an import may find its first step.
pub struct Candidate {
    pub folder: Arc<Folder>,
    pub is_sure: bool,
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
    pub fn near(&self, module: &Module) -> Vec<Candidate> {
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
        folders.extend(added.chain(&module.settings.src).map(|folder| sure(tree.folder(folder))));
        folders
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
