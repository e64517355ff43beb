//! The settings, the root and the ignore rules that hold in one folder.

use std::path::Path;
use std::sync::Arc;

use super::file_settings::FileSettings;
use super::git::{Listing, Repository};
use super::ignore_files::IgnoreFiles;
use super::scope::{CodeSettings, Tracking};
use crate::report::Diagnostic;

/// What holds in one folder.
pub struct FolderRules {
    pub settings: Arc<FileSettings>,
    pub(super) code: Arc<CodeSettings>,
    /// The table that governs the folder cannot be read, so nothing in it may be touched.
    pub broken: Option<Arc<Diagnostic>>,
    pub(super) marked_root: Option<Arc<Path>>,
    pub repository: Option<Arc<Repository>>,
    pub(super) ignore_files: Arc<IgnoreFiles>,
}

impl FolderRules {
    pub fn root(&self) -> Option<&Path> {
        self.settings.root.as_deref().or(self.marked_root.as_deref())
    }

    /// Git's list of the project at and below `path`, if there is a repository that it can read.
    pub fn listing(&self, path: &Path) -> Option<Arc<Listing>> {
        self.repository.as_ref()?.listing(path).ok()
    }

    pub fn heeds_ignore_rules(&self) -> bool {
        !self.settings.no_ignore
    }

    /// Whether a file of this folder is ignored.
    pub fn ignores_file(&self, file: &Path) -> bool {
        self.heeds_ignore_rules()
            && !self.repository.as_ref().is_some_and(|repository| repository.surely_holds(file))
            && match self.tracking(file) {
                Tracking::Unknown => self.ignore_files.ignore(file, false),
                tracking => tracking == Tracking::Ignored,
            }
    }

    /// Whether a folder in this one is ignored, with all that it holds.
    pub fn ignores_folder(&self, folder: &Path) -> bool {
        let by_git = |repository: &Arc<Repository>| {
            let holds = repository.listing(folder).ok()?.holds(folder);
            if holds { Some(false) } else { repository.has_rule_for(folder).ok() }
        };
        self.heeds_ignore_rules()
            && self
                .repository
                .as_ref()
                .and_then(by_git)
                .unwrap_or_else(|| self.ignore_files.ignore(folder, true))
    }

    /// For a file that the run creates, of which no listing speaks.
    pub(super) fn would_ignore(&self, file: &Path) -> bool {
        let by_git = |repository: &Arc<Repository>| {
            repository.has_rule_for(file).unwrap_or_else(|_| self.ignore_files.ignore(file, false))
        };
        self.heeds_ignore_rules() && self.repository.as_ref().is_some_and(by_git)
    }

    /// Whether a rule matches an entry itself, whatever holds for the folders above it.
    pub fn has_rule_for(&self, path: &Path, is_folder: bool) -> bool {
        self.heeds_ignore_rules() && self.ignore_files.match_entry(path, is_folder)
    }

    /// Like [`Self::has_rule_for`], where there is no repository. A build context often lacks `.git`,
    /// and the `.gitignore` that lists a secret may then lie above the root.
    pub fn has_rule_at_any_height(&self, path: &Path, is_folder: bool) -> bool {
        self.heeds_ignore_rules() && self.ignore_files.match_entry_beyond_root(path, is_folder)
    }

    pub(super) fn tracking(&self, file: &Path) -> Tracking {
        let known = self.repository.as_ref().and_then(|repository| repository.tracking(file).ok());
        known.unwrap_or(Tracking::Unknown)
    }
}
