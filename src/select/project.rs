//! The project: for each folder on the disk, its root, its settings and its ignore rules.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use super::git::Repository;
use super::ignore_files::IgnoreFiles;
use super::zone::{Policy, Zone, policy};
use crate::diagnostic::Diagnostic;
use crate::memo::Memo;
use crate::scope::{Bounds, ImportPath, Labels, Outside, Style, Styles, Surroundings, Tracking};
use crate::settings::{PYPROJECT, Settings};
use crate::tree::{Folder, Tree, path};

pub struct Project<'a> {
    pub tree: &'a Tree,
    pub cwd: &'a Path,
    flags: &'a Settings,
    /// What holds above the top of the file system.
    outermost: Arc<Zone>,
    zones: Memo<OsString, Arc<Zone>>,
    repositories: Mutex<Vec<Arc<Repository>>>,
    /// The archives that were named, by their real paths.
    pub archives: Vec<PathBuf>,
}

impl<'a> Project<'a> {
    pub fn new(
        tree: &'a Tree,
        cwd: &'a Path,
        flags: &'a Settings,
    ) -> Result<Self, Box<Diagnostic>> {
        let policy = policy(flags, cwd, &Settings::default(), cwd)
            .map_err(|problem| problem.in_file("."))?;
        let outermost = Arc::new(Zone {
            policy,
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
            zones: Memo::default(),
            repositories: Mutex::default(),
            archives: Vec::new(),
        })
    }

    pub fn zone(&self, folder: &Folder) -> Arc<Zone> {
        self.zones.get(folder.path.as_os_str(), || {
            let above = folder
                .parent
                .as_ref()
                .map_or_else(|| self.outermost.clone(), |parent| self.zone(parent));
            let own = folder.get(PYPROJECT).and_then(|_| self.own_policy(folder).transpose());
            let marks_root =
                own.is_some() || folder.get(".git").is_some() || folder.get(".hg").is_some();
            let (policy, broken) = match own {
                Some(Ok(policy)) => (policy, None),
                Some(Err(diagnostic)) => (above.policy.clone(), Some(diagnostic.into())),
                None => (above.policy.clone(), above.broken.clone()),
            };
            let is_root = policy.root.as_ref().map_or(marks_root, |root| *root == folder.path);
            let own_repository = folder.get(".git").map(|_| self.open_repository(&folder.path));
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
            Arc::new(Zone { policy, broken, marked_root, repository, ignore_files })
        })
    }

    /// Whether `exclude` or `hide` matches a path, or a folder on the way to it.
    pub fn excludes(&self, path: &Path, is_folder: bool) -> bool {
        let zone = self.zone(&self.tree.holder(path));
        let top = zone.root().unwrap_or(self.cwd);
        let lists = [&zone.policy.exclude, &zone.policy.hide];
        lists.iter().any(|globs| globs.cover(path, is_folder, top, zone.root()))
    }

    /// Whether a path is left out even when it is named.
    pub fn forces_out(&self, path: &Path, is_folder: bool) -> bool {
        self.zone(&self.tree.holder(path)).policy.force_exclude && self.excludes(path, is_folder)
    }

    /// A warning for each repository that git was asked about in vain.
    pub fn git_warnings(&self) -> Vec<Diagnostic> {
        let repositories = self.repositories.lock().unwrap_or_else(PoisonError::into_inner);
        let warning = |repository: &Arc<Repository>| {
            Some(repository.warning()?.in_file(self.show(&repository.top)))
        };
        repositories.iter().filter_map(warning).collect()
    }

    fn open_repository(&self, top: &Path) -> Arc<Repository> {
        let own =
            self.cwd.ancestors().find(|folder| self.tree.folder(folder).get(".git").is_some());
        let repository = Arc::new(Repository::new(top, own == Some(top)));
        self.repositories.lock().unwrap_or_else(PoisonError::into_inner).push(repository.clone());
        repository
    }

    fn own_policy(&self, folder: &Folder) -> Result<Option<Arc<Policy>>, Box<Diagnostic>> {
        let Some(table) = Settings::read(&folder.path, self.cwd)? else { return Ok(None) };
        let policy = policy(self.flags, self.cwd, &table, &folder.path);
        Ok(Some(policy.map_err(|problem| problem.in_file(self.show(&folder.join(PYPROJECT))))?))
    }
}

impl Labels for Project<'_> {
    fn show(&self, path: &Path) -> String {
        path::shown(path, self.cwd)
    }
}

impl Bounds for Project<'_> {
    fn hides(&self, from: &Arc<Folder>, file: &Path) -> bool {
        let zone = self.zone(from);
        zone.policy.hide.cover(file, false, &from.path, zone.root())
    }

    fn outside(&self, from: &Arc<Folder>, file: &Path) -> Option<Outside> {
        let zone = self.zone(from);
        if zone.root().is_some_and(|root| !file.starts_with(root)) {
            return Some(Outside::BeyondRoot);
        }
        let mut zone = self.zone(&self.tree.holder(file));
        let mut ignored = zone.ignores_file(file);
        // A repository within the project, such as a clone in `build/`, can be ignored as a whole.
        while let Some(inner) =
            zone.repository.clone().filter(|inner| !from.path.starts_with(&inner.top))
        {
            zone = self.zone(&self.tree.holder(&inner.top));
            ignored |= zone.ignores_folder(&inner.top);
        }
        ignored.then_some(Outside::Ignored)
    }

    fn tracking(&self, file: &Path) -> Tracking {
        self.zone(&self.tree.holder(file)).tracking(file)
    }

    fn would_ignore(&self, file: &Path) -> bool {
        self.zone(&self.tree.holder(file)).would_ignore(file)
    }

    fn may_lack_files(&self, folder: &Path) -> bool {
        let zone = self.zone(&self.tree.folder(folder));
        match zone.listing(folder) {
            Some(listing) => {
                listing.files(folder).any(|(_, tracking)| tracking == Tracking::NotCheckedOut)
            }
            None => zone.repository.is_some(),
        }
    }

    fn is_sealed(&self) -> bool {
        false
    }

    fn allows_missing(&self, from: &Arc<Folder>) -> bool {
        self.zone(from).policy.allow_missing
    }

    fn repacks(&self, archive: &Path) -> bool {
        self.archives.iter().any(|named| named == archive)
    }
}

impl Surroundings for Project<'_> {
    fn hint_folder(&self, from: &Arc<Folder>) -> Arc<Folder> {
        let (zone, parent) = (self.zone(from), from.path.parent().unwrap_or(&from.path));
        let tops = [
            zone.root().filter(|root| from.path.starts_with(root)),
            parent.starts_with(self.cwd).then_some(self.cwd),
        ];
        self.tree.folder(tops.into_iter().flatten().next().unwrap_or(parent))
    }
}

impl Styles for Project<'_> {
    fn style(&self, from: &Arc<Folder>) -> Style {
        let zone = self.zone(from);
        let Policy { loader, plain, typed, ref src, .. } = *zone.policy;
        let import_path = match src.is_empty() {
            true => ImportPath::default_at(zone.root().unwrap_or(self.cwd)),
            false => ImportPath { folders: src.clone(), is_declared: true },
        };
        Style {
            loader,
            plain,
            typed,
            import_path,
            top: zone.root().map(Path::to_path_buf),
            distribution: None,
        }
    }
}
