//! The layout of a project: which folders are packages, which are source folders, and which
//! projects are built. It goes by file names and build files, and reads no module.

mod build;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use self::build::{BUILD_FILES, Build};
use super::tree::{Folder, INIT, Tree};
use super::{Memo, Scope};
use crate::syntax::is_identifier;

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum FolderKind {
    /// A folder that is put on `sys.path`. An `__init__.py` in it is a stray, and makes no package.
    Source,
    Package,
    #[default]
    Other,
}

/// What the layout says about one folder.
#[derive(Default)]
pub struct FolderLayout {
    pub kind: FolderKind,
    /// The nearest project at or above it that has build files.
    pub project: Option<Arc<Build>>,
    /// A build may install the packages at or below it, under any name.
    pub may_be_installed: bool,
    /// It is a package of a built project, or lies in one.
    is_in_built_package: bool,
}

pub struct Layout<'a> {
    pub tree: &'a Tree,
    pub scope: &'a dyn Scope,
    folders: Memo<OsString, Arc<FolderLayout>>,
}

impl<'a> Layout<'a> {
    pub fn new(tree: &'a Tree, scope: &'a dyn Scope) -> Self {
        Self { tree, scope, folders: Memo::default() }
    }

    pub fn of(&self, folder: &Arc<Folder>) -> Arc<FolderLayout> {
        self.folders.get(folder.path.as_os_str(), || Arc::new(self.read(folder)))
    }

    /// The folders in which tools look for the code of a project, whatever its settings say.
    pub fn usual_source_folders(top: &Path) -> [PathBuf; 2] {
        [top.into(), top.join("src")]
    }

    /// The outermost package that is or holds `folder`. `kind_of` may know more than [`Self::of`].
    pub fn outermost_package<'f>(
        &self,
        folder: &'f Arc<Folder>,
        kind_of: impl Fn(&Arc<Folder>) -> FolderKind,
    ) -> Option<&'f Arc<Folder>> {
        let mut outermost = None;
        for folder in folder.upward() {
            match kind_of(folder) {
                FolderKind::Package => outermost = Some(folder),
                // A folder with no `__init__.py` can be a step of a dotted name too.
                FolderKind::Other if has_identifier_name(folder) => {}
                FolderKind::Other | FolderKind::Source => break,
            }
            if self.scope.settings(folder).import_root == folder.path {
                break;
            }
        }
        outermost
    }

    fn read(&self, folder: &Arc<Folder>) -> FolderLayout {
        let settings = self.scope.settings(folder);
        let is_root = settings.import_root == folder.path;
        let above = match &folder.parent {
            Some(parent) if !is_root => self.of(parent),
            _ => Arc::default(),
        };
        let is_package = folder.get(INIT).is_some() && has_identifier_name(folder);
        let name = folder.path.file_name().unwrap_or_default();
        let is_src = name == "src"
            && above.project.as_ref().is_some_and(|it| folder.path.parent() == Some(&it.top));
        let built = above.project.as_ref().filter(|project| project.is_built);
        let is_mentioned = above.project.as_ref().is_some_and(|project| project.mentions(name));
        let may_be_installed =
            above.may_be_installed || is_mentioned || (is_src && built.is_some());
        // In a wheel, or in a package that is built, `setup.py` is a module like any other.
        let is_only_code = settings.distribution.is_some()
            || above.is_in_built_package
            || (is_package && may_be_installed);
        let has = |name: &str| !is_only_code && folder.get(name).is_some();

        if BUILD_FILES.into_iter().any(has) {
            let project = Some(Arc::new(Build::of(self.tree, folder)));
            return FolderLayout { kind: FolderKind::Source, project, ..FolderLayout::default() };
        }
        let kind = if is_root
            || is_src
            || has("requirements.txt")
            || settings.src.contains(&folder.path)
        {
            FolderKind::Source
        } else if is_package {
            FolderKind::Package
        } else {
            FolderKind::Other
        };
        let is_in_built_package =
            above.is_in_built_package || (kind == FolderKind::Package && built.is_some());
        FolderLayout { kind, project: above.project.clone(), may_be_installed, is_in_built_package }
    }
}

pub fn has_identifier_name(folder: &Folder) -> bool {
    folder.path.file_name().and_then(|name| name.to_str()).is_some_and(is_identifier)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::project::tree::memory::{self, Rooted};

    fn layout_of(files: &str, folder: &str) -> Arc<FolderLayout> {
        let tree = memory::tree(files);
        Layout::new(&tree, &Rooted::at("/p")).of(&tree.folder(Path::new(folder)))
    }

    #[test]
    fn an_init_is_a_stray_in_a_folder_that_is_put_on_the_path() {
        for (files, folder, expected) in [
            ("p/a/__init__.py", "/p/a", FolderKind::Package),
            ("p/a-b/__init__.py", "/p/a-b", FolderKind::Other),
            ("p/__init__.py", "/p", FolderKind::Source),
            ("p/a/__init__.py p/a/requirements.txt", "/p/a", FolderKind::Source),
            ("p/src/__init__.py p/setup.cfg", "/p/src", FolderKind::Source),
            ("p/src/__init__.py", "/p/src", FolderKind::Package),
            (
                "p/setup.py p/a/__init__.py p/a/b/__init__.py p/a/b/setup.py",
                "/p/a/b",
                FolderKind::Package,
            ),
        ] {
            assert_eq!(layout_of(files, folder).kind, expected, "{files}");
        }
    }

    #[test]
    fn a_build_may_install_what_lies_below_src() {
        for (files, folder, expected) in [
            ("p/setup.py p/src/a/b/X.py", "/p/src/a/b", true),
            ("p/setup.py p/a/__init__.py p/src/b/__init__.py", "/p/a", false),
            ("p/setup.cfg p/src/a/__init__.py", "/p/src/a", false),
        ] {
            assert_eq!(layout_of(files, folder).may_be_installed, expected, "{files}");
        }
    }
}
