//! The settings, the root and the ignore rules that hold in one folder.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::git::{Listing, Repository};
use super::globs::Globs;
use super::ignore_files::IgnoreFiles;
use super::scope::{CodeSettings, Tracking};
use crate::project::settings::{LoaderForm, Settings};
use crate::project::tree::path;
use crate::report::{Code, Diagnostic, Problem};

/// The flags laid over one table.
pub struct FileSettings {
    pub(super) root: Option<PathBuf>,
    pub exclude: Globs,
    pub hide: Globs,
    pub force_exclude: bool,
    no_ignore: bool,
    pub(super) allow_missing: bool,
    pub(super) loader: Option<LoaderForm>,
    loader_dir: Option<PathBuf>,
    pub(super) plain: bool,
    force_plain: bool,
    pub(super) typed: bool,
    pub(super) src: Vec<PathBuf>,
}

impl FileSettings {
    /// `marked_root` is the nearest folder with `.git`, `.hg` or a table.
    pub(super) fn code(&self, marked_root: Option<&Path>, cwd: &Path) -> Arc<CodeSettings> {
        let top = self.root.as_deref().or(marked_root);
        Arc::new(CodeSettings {
            allow_missing: self.allow_missing,
            loader: self.loader,
            shares_new_loads: false,
            plain: self.plain || self.force_plain,
            force_plain: self.force_plain,
            typed: self.typed,
            loader_dir: self.loader_dir.clone(),
            src: self.src.clone(),
            import_root: top.unwrap_or(cwd).into(),
            top: top.map(Path::to_path_buf),
            distribution: None,
        })
    }
}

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

    pub(super) fn tracking(&self, file: &Path) -> Tracking {
        let known = self.repository.as_ref().and_then(|repository| repository.tracking(file).ok());
        known.unwrap_or(Tracking::Unknown)
    }
}

/// A flag replaces its setting. Each is read from the folder where it was written.
pub(super) fn file_settings(
    flags: &Settings,
    cwd: &Path,
    table: &Settings,
    folder: &Path,
) -> Result<Arc<FileSettings>, Problem> {
    let globs = |flag: &[String], setting: &[String]| {
        if flag.is_empty() { Globs::new(setting, folder) } else { Globs::new(flag, cwd) }
    };
    let real_folder = |written: PathBuf, key: &str| {
        let missing = || {
            let message = format!("the {key} {} is not a folder", path::shown(&written, cwd));
            Problem::new(Code::Config, message)
                .help(format!("check --{key}, or `{key}` in [tool.foofreeze]"))
        };
        std::fs::canonicalize(&written).ok().filter(|real| real.is_dir()).ok_or_else(missing)
    };
    let (src, src_base) =
        if flags.src.is_empty() { (&table.src, folder) } else { (&flags.src, cwd) };
    let root = flags
        .root
        .as_ref()
        .map(|root| cwd.join(root))
        .or_else(|| Some(folder.join(table.root.as_ref()?)));
    let flag_dir = flags.loader_dir.as_ref().map(|dir| cwd.join(dir));
    let loader_from = if flags.loader.is_some() || flag_dir.is_some() { flags } else { table };
    let is_inline = loader_from.loader == Some(LoaderForm::Inline);
    if is_inline && loader_from.loader_dir.is_some() {
        let message = "`loader-dir` places the shared loader, but `loader` is `inline`";
        return Err(Problem::new(Code::Config, message).help("keep one of the two"));
    }
    let loader_dir =
        flag_dir.or_else(|| Some(folder.join(table.loader_dir.as_ref()?))).filter(|_| !is_inline);
    Ok(Arc::new(FileSettings {
        root: root.map(|root| real_folder(root, "root")).transpose()?,
        exclude: globs(&flags.exclude, &table.exclude)?,
        hide: globs(&flags.hide, &table.hide)?,
        // A wheel that was just built must be frozen, wherever its temporary folder lies.
        force_exclude: (flags.force_exclude || table.force_exclude) && !flags.for_backend,
        no_ignore: flags.no_ignore || table.no_ignore,
        allow_missing: flags.allow_missing || table.allow_missing,
        loader: loader_from.loader.or(loader_dir.as_ref().map(|_| LoaderForm::Shared)),
        loader_dir: loader_dir.map(|dir| real_folder(dir, "loader-dir")).transpose()?,
        plain: flags.plain || table.plain,
        force_plain: flags.force_plain || table.force_plain,
        typed: flags.typed || table.typed,
        src: src
            .iter()
            .map(|src| real_folder(src_base.join(src), "src"))
            .collect::<Result<_, _>>()?,
    }))
}
