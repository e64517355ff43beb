//! The project: for each folder on the disk, its root, its settings and its ignore rules.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use super::choice::Choice;
use super::file_settings::FileSettings;
use super::folder_rules::FolderRules;
use super::git::Repository;
use super::ignore_files::IgnoreFiles;
use super::scope::NotCheckedOut;
use crate::project::Memo;
use crate::project::settings::{Layer, PYPROJECT, Settings};
use crate::project::tree::{Folder, Tree, path};
use crate::project::{CodeSettings, GitMode, Outside, Scope, Tracking};
use crate::report::Diagnostic;

pub struct Project<'a> {
    pub tree: &'a Tree,
    pub cwd: &'a Path,
    flags: Layer<'a>,
    /// What holds above the top of the file system.
    outermost: Arc<FolderRules>,
    rules: Memo<OsString, Arc<FolderRules>>,
    repositories: Mutex<Vec<Arc<Repository>>>,
    /// The files of a run in place, sorted.
    pub chosen: Vec<Choice>,
}

impl<'a> Project<'a> {
    pub fn new(
        tree: &'a Tree,
        cwd: &'a Path,
        flags: &'a Settings,
    ) -> Result<Self, Box<Diagnostic>> {
        let flags = Layer { values: flags, folder: cwd };
        let no_table = Layer { values: &Settings::default(), folder: cwd };
        let settings =
            FileSettings::new(flags.over(no_table), cwd).map_err(|problem| problem.in_file("."))?;
        let outermost = Arc::new(FolderRules {
            code: settings.code(None, cwd),
            settings,
            broken: None,
            marked_root: None,
            repository: None,
            ignore_files: IgnoreFiles::new(Path::new(""), None),
        });
        Ok(Self {
            tree,
            cwd,
            flags,
            outermost,
            rules: Memo::default(),
            repositories: Mutex::default(),
            chosen: Vec::new(),
        })
    }

    pub fn rules(&self, folder: &Folder) -> Arc<FolderRules> {
        self.rules.get(folder.path.as_os_str(), || {
            let above = folder
                .parent
                .as_ref()
                .map_or_else(|| self.outermost.clone(), |parent| self.rules(parent));
            let own = folder.get(PYPROJECT).and_then(|_| self.own_settings(folder).transpose());
            let marks_root =
                own.is_some() || folder.get(".git").is_some() || folder.get(".hg").is_some();
            let (settings, broken) = match own {
                Some(Ok(settings)) => (settings, None),
                Some(Err(diagnostic)) => (above.settings.clone(), Some(diagnostic.into())),
                None => (above.settings.clone(), above.broken.clone()),
            };
            let is_root = settings.root.as_ref().map_or(marks_root, |root| *root == folder.path);
            let own_repository =
                folder.get(".git").map(|_| self.open_repository(&folder.path, &above));
            let starts_rules = own_repository.is_some()
                || folder.parent.is_none()
                || (is_root && above.repository.is_none());
            let ignore_files =
                IgnoreFiles::new(&folder.path, (!starts_rules).then(|| above.ignore_files.clone()));
            let repository = own_repository.or_else(|| above.repository.clone());
            let marked_root = if marks_root {
                Some(folder.path.as_path().into())
            } else {
                above.marked_root.clone()
            };
            let code = match is_root || marks_root {
                true => settings.code(marked_root.as_deref(), self.cwd),
                false => above.code.clone(),
            };
            Arc::new(FolderRules { settings, code, broken, marked_root, repository, ignore_files })
        })
    }

    /// The folder that holds all the code that can meet a file of this folder in one process: its
    /// repository, or else its root. `--root` has the last word.
    pub fn program_top(&self, folder: &Folder) -> PathBuf {
        let rules = self.rules(folder);
        match (&rules.settings.root, &rules.repository) {
            (None, Some(repository)) => repository.top.clone(),
            _ if rules.root().is_some() => rules.code.import_root.clone(),
            // With no root the working folder stands in, but a run must not walk the whole disk.
            _ if folder.path.starts_with(self.cwd) && self.cwd.parent().is_some() => {
                self.cwd.into()
            }
            _ => folder.path.clone(),
        }
    }

    /// The file of the run that reports show by this path.
    pub fn chosen_file(&self, shown: &str) -> Option<&Choice> {
        Choice::find(&self.chosen, shown)
    }

    /// Whether `exclude` or `hide` matches a path, or a folder on the way to it.
    pub fn excludes(&self, path: &Path, is_folder: bool) -> bool {
        let rules = self.rules(&self.tree.holder(path));
        let top = rules.root().unwrap_or(self.cwd);
        let lists = [&rules.settings.exclude, &rules.settings.hide];
        lists.iter().any(|globs| globs.cover(path, is_folder, top, rules.root()))
    }

    /// Whether git tracks a file, or anything in a folder.
    pub fn tracks(&self, path: &Path) -> bool {
        let holder = self.tree.holder(path);
        self.rules(&holder).listing(&holder.path).is_some_and(|listing| listing.tracks(path))
    }

    /// Whether a path is left out even when it is named.
    pub fn forces_out(&self, path: &Path, is_folder: bool) -> bool {
        self.rules(&self.tree.holder(path)).settings.force_exclude && self.excludes(path, is_folder)
    }

    /// `false` also if git cannot say, which [`Self::git_warnings`] then reports.
    pub fn has_unstaged_edits(&self, file: &Path) -> bool {
        let repository = &self.rules(&self.tree.holder(file)).repository;
        repository.as_ref().is_some_and(|git| git.has_unstaged_edits(file).unwrap_or(false))
    }

    /// If the commit that is staged for a submodule lacks the target: that submodule and those around
    /// it, up to the importer's repository. Empty also if git cannot say, which
    /// [`Self::git_warnings`] then reports.
    pub fn submodules_without(&self, importer: &Path, target: &Path) -> Vec<PathBuf> {
        let repository = |file| self.rules(&self.tree.holder(file)).repository.clone();
        let (Some(committing), Some(inner)) = (repository(importer), repository(target)) else {
            return Vec::new();
        };
        let is_submodule =
            |it: &&Repository| it.top != committing.top && it.top.starts_with(&committing.top);
        if !is_submodule(&&*inner) || inner.is_staged_in(&committing, target).unwrap_or(true) {
            return Vec::new();
        }
        let outward = std::iter::successors(Some(&*inner), |it| it.outer.as_deref());
        outward.take_while(is_submodule).map(|it| it.top.clone()).collect()
    }

    /// A warning for each repository that git was asked about in vain.
    pub fn git_warnings(&self) -> Vec<Diagnostic> {
        let repositories = self.repositories.lock().unwrap_or_else(PoisonError::into_inner);
        let warning = |repository: &Arc<Repository>| {
            Some(repository.warning()?.in_file(self.show(&repository.top)))
        };
        repositories.iter().filter_map(warning).collect()
    }

    fn open_repository(&self, top: &Path, above: &FolderRules) -> Arc<Repository> {
        let own =
            self.cwd.ancestors().find(|folder| self.tree.folder(folder).get(".git").is_some());
        let repository = Arc::new(Repository::new(top, above.repository.clone(), own == Some(top)));
        self.repositories.lock().unwrap_or_else(PoisonError::into_inner).push(repository.clone());
        repository
    }

    fn own_settings(&self, folder: &Folder) -> Result<Option<Arc<FileSettings>>, Box<Diagnostic>> {
        let Some(table) = Settings::read(&folder.path, self.cwd)? else { return Ok(None) };
        let table = Layer { values: &table, folder: &folder.path };
        let settings = FileSettings::new(self.flags.over(table), self.cwd);
        Ok(Some(settings.map_err(|problem| problem.in_file(self.show(&folder.join(PYPROJECT))))?))
    }
}

impl Scope for Project<'_> {
    fn show(&self, path: &Path) -> String {
        path::shown(path, self.cwd)
    }

    fn hides(&self, from: &Arc<Folder>, file: &Path) -> bool {
        let rules = self.rules(from);
        rules.settings.hide.cover(file, false, &from.path, rules.root())
    }

    fn outside(&self, from: &Arc<Folder>, file: &Path) -> Option<Outside> {
        let rules = self.rules(from);
        if rules.root().is_some_and(|root| !path::is_within(file, root)) {
            return Some(Outside::BeyondRoot);
        }
        let mut rules = self.rules(&self.tree.holder(file));
        let mut ignored = rules.ignores_file(file);
        // A repository within the project, such as a clone in `build/`, can be ignored as a whole.
        while let Some(inner) =
            rules.repository.clone().filter(|inner| !path::is_within(&from.path, &inner.top))
        {
            rules = self.rules(&self.tree.holder(&inner.top));
            ignored |= rules.ignores_folder(&inner.top);
        }
        ignored.then_some(Outside::Ignored)
    }

    fn is_excluded(&self, file: &Path) -> bool {
        self.excludes(file, false)
    }

    fn expect_questions(&self, from: &Arc<Folder>) {
        let rules = self.rules(from);
        if rules.heeds_ignore_rules()
            && let Some(repository) = &rules.repository
        {
            repository.expect_questions();
        }
    }

    fn tracking(&self, file: &Path) -> Tracking {
        self.rules(&self.tree.holder(file)).tracking(file)
    }

    fn is_missing_from_commit(&self, file: &Path) -> bool {
        let rules = self.rules(&self.tree.holder(file));
        match (rules.tracking(file), &rules.repository) {
            // If git cannot say, `git_warnings` reports that.
            (Tracking::TrackedEmpty, Some(git)) => git.is_only_intended(file).unwrap_or(false),
            (tracking, _) => tracking.is_untracked(),
        }
    }

    fn mode_unknown_to_disk(&self, file: &Path) -> Option<GitMode> {
        self.rules(&self.tree.holder(file)).repository.as_ref()?.mode_unknown_to_disk(file)
    }

    fn not_checked_out(&self, from: &Folder) -> Option<Arc<NotCheckedOut>> {
        self.rules(from).repository.as_ref()?.not_checked_out()
    }

    fn would_ignore(&self, file: &Path) -> bool {
        self.rules(&self.tree.holder(file)).would_ignore(file)
    }

    fn may_lack_files(&self, folder: &Path) -> bool {
        let rules = self.rules(&self.tree.folder(folder));
        match rules.listing(folder) {
            Some(listing) => {
                listing.files(folder).any(|(_, tracking)| tracking == Tracking::NotCheckedOut)
            }
            None => rules.repository.is_some(),
        }
    }

    fn is_shipped(&self) -> bool {
        false
    }

    fn repacks(&self, archive: &Path) -> bool {
        self.chosen_file(&self.show(archive)).is_some_and(|file| !file.only_frozen)
    }

    fn hint_folder(&self, from: &Arc<Folder>) -> Arc<Folder> {
        let (rules, parent) = (self.rules(from), from.path.parent().unwrap_or(&from.path));
        let tops = [
            rules.root().filter(|root| from.path.starts_with(root)),
            parent.starts_with(self.cwd).then_some(self.cwd),
        ];
        self.tree.folder(tops.into_iter().flatten().next().unwrap_or(parent))
    }

    fn settings(&self, from: &Arc<Folder>) -> Arc<CodeSettings> {
        self.rules(from).code.clone()
    }
}
