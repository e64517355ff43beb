//! The layout of a project: which folders are packages, which are source folders, and which
//! projects are built. It goes by file names and build settings, and reads no module.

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
    /// The nearest project at or above it that has build settings.
    pub project: Option<Arc<Build>>,
    /// If a build's settings take in the folder's modules, the folder from which their names start.
    pub installed_from: Option<PathBuf>,
    /// It is a package that a build may install, or lies in one.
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
        let built_above = above.project.as_ref().filter(|project| project.is_built);
        let at_top_of = built_above.filter(|project| folder.path.parent() == Some(&project.top));
        let name = folder.path.file_name().unwrap_or_default();
        // In a wheel, or in a package that is built, `setup.py` is a module like any other.
        let is_only_code = settings.distribution.is_some()
            || above.is_in_built_package
            || at_top_of.is_some_and(|project| project.names_package(name));
        let has = |name: &str| !is_only_code && folder.get(name).is_some();

        let is_top = BUILD_FILES.into_iter().any(has);
        let project = match is_top {
            true => Some(Arc::new(Build::of(self.tree, folder))),
            false => above.project.clone(),
        };
        let holds_packages = |project: &Arc<Build>| project.source_folders.contains(&folder.path);
        let is_source = is_root
            || is_top
            || has("requirements.txt")
            || settings.src.contains(&folder.path)
            || project.as_ref().is_some_and(holds_packages);
        let installed_from = match at_top_of {
            _ if is_top => None,
            _ if built_above.is_some_and(holds_packages) => Some(folder.path.clone()),
            _ if is_source => None,
            Some(project) if project.names_package(name) => Some(project.top.clone()),
            _ => above.installed_from.clone(),
        };
        let kind = match (is_source, is_package) {
            (true, _) => FolderKind::Source,
            (false, true) => FolderKind::Package,
            (false, false) => FolderKind::Other,
        };
        let may_be_installed =
            installed_from.is_some() || at_top_of.is_some_and(|project| project.searches_top());
        let is_built_package = kind == FolderKind::Package && may_be_installed;
        let is_in_built_package = is_built_package || above.is_in_built_package;
        FolderLayout { kind, project, installed_from, is_in_built_package }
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
    fn a_build_installs_its_source_folder_and_no_package_that_it_does_not_name() {
        for (files, folder, expected) in [
            ("p/setup.py p/src/a/b/X.py", "/p/src/a/b", Some("/p/src")),
            ("p/setup.py p/a/__init__.py p/src/fast.c", "/p/a", None),
            ("p/setup.py p/a/__init__.py p/src/b/__init__.py", "/p/a", None),
            ("p/setup.py p/jobs/X.py", "/p/jobs", None),
            ("p/pyproject.toml p/a/__init__.py", "/p/a", None),
        ] {
            let found = layout_of(files, folder).installed_from.clone();
            assert_eq!(found, expected.map(PathBuf::from), "{files}");
        }
    }
}
