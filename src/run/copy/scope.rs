//! Tells the search which files a copy holds, since each target must be among them.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::contents::Contents;
use super::omission::Omission;
use super::selection::Selection;
use crate::project::tree::{Folder, INIT, Tree};
use crate::project::{CodeSettings, GitMode, Outside, Scope, Tracking};

#[derive(Clone, Copy)]
pub struct CopyScope<'a> {
    pub selection: &'a Selection<'a>,
    /// What the search sees: the disk, or a bundle.
    pub tree: &'a Tree,
    pub contents: &'a Contents,
    pub stage: CopyStage,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CopyStage {
    /// The source is copied by itself.
    Alone,
    /// `--bundle` follows the imports on the disk, so any file of the project may be a target.
    Gathering,
    /// `--bundle` rewrites what it has gathered.
    Bundled,
}

impl CopyScope<'_> {
    /// The folder on the disk whose settings hold in a folder of the copy. What was brought is
    /// written as the source's top is.
    fn governing(&self, from: &Folder) -> Arc<Folder> {
        let is_brought = self.contents.is_brought(&from.path);
        self.selection.project.tree.folder(if is_brought {
            &self.contents.source
        } else {
            &from.path
        })
    }
}

impl Scope for CopyScope<'_> {
    fn show(&self, path: &Path) -> String {
        self.selection.project.show(&self.on_disk(path))
    }

    fn on_disk<'p>(&self, path: &'p Path) -> Cow<'p, Path> {
        self.contents.on_disk(path)
    }

    fn hides(&self, from: &Arc<Folder>, file: &Path) -> bool {
        let file = self.on_disk(file);
        file.starts_with(self.selection.out)
            || self.selection.project.hides(&self.governing(from), &file)
    }

    fn outside(&self, _: &Arc<Folder>, file: &Path) -> Option<Outside> {
        if self.contents.holds(file) {
            return None;
        }
        let is_own = file.starts_with(&self.contents.source);
        match self.selection.omission(&self.on_disk(file)) {
            Some(Omission::Ignored) => Some(Outside::Ignored),
            Some(Omission::BeyondRoot) => Some(Outside::BeyondRoot),
            None if !is_own => {
                (self.stage != CopyStage::Gathering).then_some(Outside::BeyondSource)
            }
            _ => Some(Outside::LeftOut),
        }
    }

    fn tracking(&self, file: &Path) -> Tracking {
        match self.stage {
            // The path in a frozen load means nothing in a bundle. Git was asked while gathering.
            CopyStage::Bundled => Tracking::Unknown,
            CopyStage::Alone | CopyStage::Gathering => self.selection.project.tracking(file),
        }
    }

    fn mode_unknown_to_disk(&self, file: &Path) -> Option<GitMode> {
        self.selection.project.mode_unknown_to_disk(&self.on_disk(file))
    }

    fn is_shipped(&self) -> bool {
        true
    }

    fn repacks(&self, _: &Path) -> bool {
        true
    }

    fn hint_folder(&self, from: &Arc<Folder>) -> Arc<Folder> {
        self.tree.folder(&self.selection.project.hint_folder(&self.governing(from)).path)
    }

    fn settings(&self, from: &Arc<Folder>) -> Arc<CodeSettings> {
        let source = &self.contents.source;
        let mut settings =
            CodeSettings::clone(&self.selection.project.settings(&self.governing(from)));
        // `app --out dist/app` keeps the package's name. Any other copy is its own top.
        let keeps_name = self.contents.holds(&source.join(INIT))
            && source.file_name() == self.selection.out.file_name();
        if !keeps_name && !settings.import_root.starts_with(source) {
            settings.import_root = source.into();
        }
        let is_copied = |folder: &PathBuf| folder.starts_with(source);
        settings.top = settings.top.filter(is_copied).or_else(|| Some(source.into()));
        // A loader for the whole project is one for the whole copy.
        settings.loader_dir = settings.loader_dir.map(|dir| match source.starts_with(&dir) {
            true => source.into(),
            false => dir,
        });
        Arc::new(settings)
    }
}
