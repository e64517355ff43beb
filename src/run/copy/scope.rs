//! Tells the search which files a copy holds, since each target must be among them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::project::tree::{Folder, INIT, Type};
use crate::project::{CodeSettings, GitMode, Outside, Scope, Tracking};
use crate::project::{Item, Project};

pub struct CopyScope<'a> {
    pub project: &'a Project<'a>,
    copied: FxHashMap<PathBuf, Type>,
    source: &'a Path,
    pub out: &'a Path,
}

impl<'a> CopyScope<'a> {
    pub fn new(project: &'a Project<'a>, source: &'a Path, items: &[Item], out: &'a Path) -> Self {
        let copied = items
            .iter()
            .map(|item| (item.path(), item.kind))
            .chain([(source.into(), Type::Folder)]);
        Self { project, copied: copied.collect(), source, out }
    }

    /// Whether a path exists in the copy, as an entry or behind a link that is copied.
    pub fn holds(&self, path: &Path) -> bool {
        self.copied.contains_key(path)
            || path.ancestors().any(|above| self.copied.get(above) == Some(&Type::Link))
    }
}

impl Scope for CopyScope<'_> {
    fn show(&self, path: &Path) -> String {
        self.project.show(path)
    }

    fn hides(&self, from: &Arc<Folder>, file: &Path) -> bool {
        file.starts_with(self.out) || self.project.hides(from, file)
    }

    fn outside(&self, from: &Arc<Folder>, file: &Path) -> Option<Outside> {
        (!self.holds(file)).then(|| self.project.outside(from, file).unwrap_or(Outside::LeftOut))
    }

    fn tracking(&self, file: &Path) -> Tracking {
        self.project.tracking(file)
    }

    fn mode_unknown_to_disk(&self, file: &Path) -> Option<GitMode> {
        self.project.mode_unknown_to_disk(file)
    }

    fn is_shipped(&self) -> bool {
        true
    }

    fn repacks(&self, _: &Path) -> bool {
        true
    }

    fn hint_folder(&self, from: &Arc<Folder>) -> Arc<Folder> {
        self.project.hint_folder(from)
    }

    fn settings(&self, from: &Arc<Folder>) -> Arc<CodeSettings> {
        let mut settings = CodeSettings::clone(&self.project.settings(from));
        // `app --out dist/app` keeps the package's name. Any other copy is its own top.
        let keeps_name =
            self.holds(&self.source.join(INIT)) && self.source.file_name() == self.out.file_name();
        if !keeps_name && !settings.import_root.starts_with(self.source) {
            settings.import_root = self.source.into();
        }
        let is_copied = |folder: &PathBuf| folder.starts_with(self.source);
        settings.top = settings.top.filter(is_copied).or_else(|| Some(self.source.into()));
        // A loader for the whole project is one for the whole copy.
        settings.loader_dir = settings.loader_dir.map(|dir| match self.source.starts_with(&dir) {
            true => self.source.into(),
            false => dir,
        });
        Arc::new(settings)
    }
}
