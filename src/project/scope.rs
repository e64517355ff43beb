//! What the search and the rewrite ask about the files around an importer. The project on the disk,
//! a copy made with `--out`, and a wheel or an sdist each answer in their own way.

use std::borrow::Cow;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::project::settings::{LoaderForm, Settings};
use crate::project::tree::Folder;

/// Why a file is not in the project.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outside {
    Ignored,
    BeyondRoot,
    /// It is in the project, but the copy that is being made leaves it out.
    LeftOut,
    /// It is in the project, but not in the folder that is being copied.
    BeyondSource,
}

impl Outside {
    /// Completes "the file is ...".
    pub fn reason(self) -> &'static str {
        match self {
            Self::Ignored => "ignored by git",
            Self::BeyondRoot => "outside the project's root",
            Self::LeftOut => "left out of the copy",
            Self::BeyondSource => "outside the folder that is copied",
        }
    }

    pub fn way_in(self) -> &'static str {
        match self {
            Self::Ignored => "stop ignoring it, or pass --no-ignore",
            Self::BeyondRoot => "move it into the project, or widen the project with --root",
            Self::LeftOut => "copy a folder that holds it, and do not exclude it",
            Self::BeyondSource => "pass --bundle to bring it along, or copy a folder that holds it",
        }
    }
}

/// How git holds a file.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Tracking {
    Tracked,
    /// It is in the index with no content: an empty file, or one that only `git add -N` has added.
    TrackedEmpty,
    /// It is tracked, but a sparse checkout or an empty submodule may lack it.
    NotCheckedOut,
    Untracked,
    Ignored,
    /// There is no repository, or git cannot read it.
    Unknown,
}

impl Tracking {
    pub fn is_tracked(self) -> bool {
        matches!(self, Self::Tracked | Self::TrackedEmpty | Self::NotCheckedOut)
    }

    pub fn is_untracked(self) -> bool {
        matches!(self, Self::Untracked | Self::Ignored)
    }
}

/// What kind of file git takes a tracked one for.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum GitMode {
    Ordinary,
    Link,
    Submodule,
}

/// What git tracks and the disk lacks, as in a sparse checkout.
#[derive(Default)]
pub struct NotCheckedOut {
    /// The modules, zips and `__init__.py` files, by the name that a search would find them under.
    pub files: FxHashMap<OsString, Vec<PathBuf>>,
    /// Git does not know which files these hold.
    pub submodules: Vec<PathBuf>,
}

/// What holds the files of a run: the project on the disk, a copy of it, or a distribution.
/// In each method, `from` is the importer's folder.
pub trait Scope: Sync {
    /// A path as reports show it.
    fn show(&self, path: &Path) -> String;

    /// The file on the disk that a path stands for. The two differ only in a bundle.
    fn on_disk<'p>(&self, path: &'p Path) -> Cow<'p, Path> {
        path.into()
    }

    fn settings(&self, from: &Arc<Folder>) -> Arc<CodeSettings>;

    /// Whether the search must pass over a file.
    fn hides(&self, from: &Arc<Folder>, file: &Path) -> bool;

    fn outside(&self, from: &Arc<Folder>, file: &Path) -> Option<Outside>;

    /// Whether `--exclude` keeps a file from being rewritten.
    fn is_excluded(&self, _file: &Path) -> bool {
        false
    }

    /// Says that [`Self::outside`] will soon be asked, so that git can start while a file is parsed.
    fn expect_questions(&self, _from: &Arc<Folder>) {}

    /// Whether the files will be shipped by themselves, so that a target outside them is an error.
    fn is_shipped(&self) -> bool;

    /// Whether a wheel may yet be built from the files.
    fn may_be_built(&self) -> bool {
        !self.is_shipped()
    }

    /// Whether this run rewrites a file, or the members of an archive.
    fn repacks(&self, file: &Path) -> bool;

    /// The folder below which near names are worth suggesting, when a target is missing.
    fn hint_folder(&self, from: &Arc<Folder>) -> Arc<Folder>;

    /// A folder that ships with `from`, but is installed at an unknown distance from it.
    fn installed_apart(&self, _from: &Folder) -> Option<Arc<Folder>> {
        None
    }

    fn tracking(&self, _file: &Path) -> Tracking {
        Tracking::Unknown
    }

    /// Whether a commit would lack a file: it is untracked, or only `git add -N` has added it.
    fn is_missing_from_commit(&self, _file: &Path) -> bool {
        false
    }

    /// The mode that git has for a file, if the disk cannot show it, as on Windows.
    fn mode_unknown_to_disk(&self, _file: &Path) -> Option<GitMode> {
        None
    }

    /// Whether a file with these bytes is a link that git checked out as text.
    fn is_link_as_text(&self, file: &Path, bytes: &[u8]) -> bool {
        // Nearly all source has a line break, which spares the question to git.
        !bytes.is_empty()
            && !bytes.contains(&b'\n')
            && self.mode_unknown_to_disk(file) == Some(GitMode::Link)
    }

    /// `None` if the importer's repository is wholly checked out.
    fn not_checked_out(&self, _from: &Folder) -> Option<Arc<NotCheckedOut>> {
        None
    }

    /// Whether git would ignore a file that this run creates.
    fn would_ignore(&self, _file: &Path) -> bool {
        false
    }

    /// Whether a folder may have tracked files that are not on the disk.
    fn may_lack_files(&self, _folder: &Path) -> bool {
        false
    }
}

/// The settings that decide what is written into the files of a folder.
#[derive(Clone, Default)]
pub struct CodeSettings {
    pub allow_missing: bool,
    /// Without one, each file keeps its form.
    pub loader: Option<LoaderForm>,
    pub plain: bool,
    /// It implies `plain`.
    pub force_plain: bool,
    pub typed: bool,
    /// The folder that holds one loader for all importers below it.
    pub loader_dir: Option<PathBuf>,
    /// The folders that the user has declared to be on `sys.path`, in their order.
    pub src: Vec<PathBuf>,
    /// No module's name starts above this folder.
    pub import_root: PathBuf,
    /// The top of the project, the copy or the distribution.
    pub top: Option<PathBuf>,
    /// In a wheel, the name of its distribution.
    pub distribution: Option<String>,
}

impl CodeSettings {
    /// The folders are left for the caller, who knows the tree in which they must exist.
    pub fn without_folders(values: &Settings) -> Self {
        Self {
            allow_missing: values.allow_missing,
            loader: values.loader,
            plain: values.plain || values.force_plain,
            force_plain: values.force_plain,
            typed: values.typed,
            ..Self::default()
        }
    }
}
