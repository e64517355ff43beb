//! A scope: what the project, a copy or a wheel has to say about the files that a search finds.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::settings::LoaderForm;
use crate::tree::Folder;

/// Why a file is not in the project.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outside {
    Ignored,
    BeyondRoot,
    /// It is in the project, but not in the copy that is being made.
    LeftOut,
}

impl Outside {
    /// Completes "the file is ...".
    pub fn reason(self) -> &'static str {
        match self {
            Self::Ignored => "ignored by git",
            Self::BeyondRoot => "outside the project's root",
            Self::LeftOut => "left out of the copy",
        }
    }

    pub fn way_in(self) -> &'static str {
        match self {
            Self::Ignored => "stop ignoring it, or pass --no-ignore",
            Self::BeyondRoot => "move it into the project, or widen the project with --root",
            Self::LeftOut => "copy a folder that holds it, and do not exclude it",
        }
    }
}

/// How git holds a file.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Tracking {
    Tracked,
    /// It is tracked, but a sparse checkout or an empty submodule may lack it.
    NotCheckedOut,
    Untracked,
    Ignored,
    /// There is no repository, or git cannot read it.
    Unknown,
}

impl Tracking {
    pub fn is_tracked(self) -> bool {
        matches!(self, Self::Tracked | Self::NotCheckedOut)
    }

    pub fn is_untracked(self) -> bool {
        matches!(self, Self::Untracked | Self::Ignored)
    }
}

/// All that the disk, a copy or a wheel tells the search.
pub trait Scope: Labels + Bounds + Surroundings + Styles + Sync {}

impl<T: Labels + Bounds + Surroundings + Styles + Sync> Scope for T {}

/// How reports name things.
pub trait Labels {
    fn show(&self, path: &Path) -> String;
}

/// Which files may be targets. In each method, `from` is the importer's folder.
pub trait Bounds {
    /// Whether the search must pass over a file.
    fn hides(&self, from: &Arc<Folder>, file: &Path) -> bool;

    fn outside(&self, from: &Arc<Folder>, file: &Path) -> Option<Outside>;

    fn tracking(&self, _file: &Path) -> Tracking {
        Tracking::Unknown
    }

    /// Whether git would ignore a file that this run creates.
    fn would_ignore(&self, _file: &Path) -> bool {
        false
    }

    /// Whether a folder may have tracked files that are not on the disk.
    fn may_lack_files(&self, _folder: &Path) -> bool {
        false
    }

    /// Whether a target that is outside is an error.
    fn is_sealed(&self) -> bool;

    fn allows_missing(&self, from: &Arc<Folder>) -> bool;

    /// Whether this run rewrites an archive's members.
    fn repacks(&self, archive: &Path) -> bool;
}

/// Where to look for an explanation when a target is missing.
pub trait Surroundings {
    /// The folder below which near names are worth suggesting.
    fn hint_folder(&self, from: &Arc<Folder>) -> Arc<Folder>;

    /// A folder that ships with `from`, but is installed at an unknown distance from it.
    fn installed_apart(&self, _from: &Folder) -> Option<Arc<Folder>> {
        None
    }
}

/// What to write in the files of a folder.
pub trait Styles {
    fn style(&self, from: &Arc<Folder>) -> Style;
}

pub struct Style {
    /// Without one, each file keeps its form.
    pub loader: Option<LoaderForm>,
    pub plain: bool,
    pub typed: bool,
    pub import_path: ImportPath,
    /// The top of the project, the copy or the wheel.
    pub top: Option<PathBuf>,
    /// In a wheel, the name of its distribution.
    pub distribution: Option<String>,
}

/// The folders that are on `sys.path` when the code runs.
pub struct ImportPath {
    pub folders: Vec<PathBuf>,
    /// The user has named them, and so their order is known.
    pub is_declared: bool,
}

impl ImportPath {
    pub fn default_at(top: &Path) -> Self {
        Self { folders: vec![top.into(), top.join("src")], is_declared: false }
    }
}
