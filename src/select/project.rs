//! The project: for each folder on the disk, its root, its settings and its ignore rules.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::globs::Globs;
use super::ignores::Ignores;
use crate::diagnostic::{Code, Diagnostic, Problem};
use crate::memo::Memo;
use crate::scope::{Bounds, Labels, Outside, Surroundings};
use crate::settings::{PYPROJECT, Settings};
use crate::tree::{Folder, Tree, path};

/// The flags laid over one table.
pub struct Policy {
    root: Option<PathBuf>,
    pub exclude: Globs,
    pub hide: Globs,
    pub force_exclude: bool,
    no_ignore: bool,
    allow_missing: bool,
}

/// What holds in one folder.
pub struct Zone {
    pub policy: Arc<Policy>,
    /// The table that governs the folder cannot be read, so nothing in it may be touched.
    pub broken: Option<Arc<Diagnostic>>,
    marked_root: Option<Arc<Path>>,
    ignores: Ignores,
}

impl Zone {
    pub fn root(&self) -> Option<&Path> {
        self.policy.root.as_deref().or(self.marked_root.as_deref())
    }

    /// Whether git ignores an entry of this folder. With `alone`, its folders do not count.
    pub fn ignores(&self, path: &Path, is_folder: bool, alone: bool) -> bool {
        !self.policy.no_ignore && self.ignores.ignores(path, is_folder, alone)
    }
}

pub struct Project<'a> {
    pub tree: &'a Tree,
    pub cwd: &'a Path,
    flags: &'a Settings,
    /// What holds above the top of the file system.
    outermost: Arc<Zone>,
    zones: Memo<OsString, Arc<Zone>>,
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
        let outermost =
            Arc::new(Zone { policy, broken: None, marked_root: None, ignores: Ignores::default() });
        Ok(Self { tree, cwd, flags, outermost, zones: Memo::default(), archives: Vec::new() })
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
            let ignores = above.ignores.enter(folder, is_root);
            let marked_root = if marks_root {
                Some(folder.path.as_path().into())
            } else {
                above.marked_root.clone()
            };
            Arc::new(Zone { policy, broken, marked_root, ignores })
        })
    }

    fn own_policy(&self, folder: &Folder) -> Result<Option<Arc<Policy>>, Box<Diagnostic>> {
        let Some(table) = Settings::read(&folder.path, self.cwd)? else { return Ok(None) };
        let policy = policy(self.flags, self.cwd, &table, &folder.path);
        Ok(Some(policy.map_err(|problem| problem.in_file(self.show(&folder.join(PYPROJECT))))?))
    }
}

/// A flag replaces its setting. Each is read from the folder where it was written.
fn policy(
    flags: &Settings,
    cwd: &Path,
    table: &Settings,
    folder: &Path,
) -> Result<Arc<Policy>, Problem> {
    let globs = |flag: &[String], setting: &[String]| {
        if flag.is_empty() { Globs::new(setting, folder) } else { Globs::new(flag, cwd) }
    };
    let real_folder = |root: PathBuf| {
        let missing = || {
            Problem::new(
                Code::Config,
                format!("the root {} is not a folder", path::shown(&root, cwd)),
            )
            .help("check --root, or `root` in [tool.foofreeze]")
        };
        dunce::canonicalize(&root).ok().filter(|real| real.is_dir()).ok_or_else(missing)
    };
    let root = flags
        .root
        .as_ref()
        .map(|root| cwd.join(root))
        .or_else(|| Some(folder.join(table.root.as_ref()?)));
    Ok(Arc::new(Policy {
        root: root.map(real_folder).transpose()?,
        exclude: globs(&flags.exclude, &table.exclude)?,
        hide: globs(&flags.hide, &table.hide)?,
        force_exclude: flags.force_exclude || table.force_exclude,
        no_ignore: flags.no_ignore || table.no_ignore,
        allow_missing: flags.allow_missing || table.allow_missing,
    }))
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
        // A repository within the project, such as a clone in `build/`, can be ignored as a whole.
        let mut steps =
            file.ancestors().take_while(|step| !from.path.starts_with(step)).enumerate();
        let ignored = steps.any(|(height, step)| {
            self.zone(&self.tree.holder(step)).ignores(step, height > 0, false)
        });
        ignored.then_some(Outside::Ignored)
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
