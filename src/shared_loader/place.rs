//! Chooses the folder of the shared loader for an importer. The loader lies with the highest file
//! that the importer loads, so whatever ships the targets by folder ships the loader too.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::harm::{Listers, single_module};
use super::state::{Age, FileState};
use crate::format::{Home, PREFIX};
use crate::project::layout::{FolderKind, Layout};
use crate::project::tree::path::{self, is_within};
use crate::project::tree::{Folder, INIT, Type};
use crate::project::{CodeSettings, Memo, Tracking};
use crate::report::Problem;
use crate::source::decode::script_text;
use crate::syntax::{Dialect, Outline};

/// The places go by the folders as they were before the run, so the order of the files does not matter.
pub struct LoaderPlaces<'a> {
    pub(super) layout: Arc<Layout<'a>>,
    loaders: Memo<OsString, FileState>,
    namespaces: Memo<OsString, bool>,
    /// Whether git would ignore a new loader at each path.
    ignored: Memo<OsString, bool>,
    listers: Listers,
}

impl<'a> LoaderPlaces<'a> {
    pub fn new(layout: Arc<Layout<'a>>) -> Self {
        let (loaders, namespaces, ignored, listers) = Default::default();
        Self { layout, loaders, namespaces, ignored, listers }
    }

    /// Where the loader lies for an importer in the folder `own`, which loads `targets`. `stored`
    /// gives the place that the importer names now. The error is the harm that a file would do there.
    pub fn home(
        &self,
        settings: &CodeSettings,
        own: &Arc<Folder>,
        targets: impl Iterator<Item = PathBuf>,
        stored: impl FnOnce() -> Option<Home>,
    ) -> Result<Home, Problem> {
        let Layout { tree, scope, .. } = *self.layout;
        let way_to = |folder: &Folder| path::relative(&folder.path, &own.path);
        if let Some(chosen) = own.upward().find(|it| self.serves_all_below(settings, it)) {
            return Ok(Home { way: way_to(chosen), module: PREFIX.into() });
        }
        let highest = targets.min_by(|a, b| (a.iter().count(), a).cmp(&(b.iter().count(), b)));
        let is_absent =
            |file: &Path| file.file_name().and_then(|it| tree.holder(file).get(it)).is_none();
        // A sparse checkout does not show what lies around the target, and must agree with a whole one.
        if let Some(file) = &highest
            && is_absent(file)
            && scope.tracking(file) == Tracking::NotCheckedOut
            && let Some(home) = stored()
        {
            return Ok(home);
        }
        let target = highest.filter(|file| !is_absent(file) && self.may_lie_beside(own, file));
        let mut folder = target.as_ref().map_or_else(|| own.clone(), |file| tree.holder(file));
        let package = self.top_level_package(settings, &folder);
        let module = match &settings.distribution {
            // Other wheels are installed into the same folder.
            Some(name) if package.is_none() => format!("{PREFIX}_{name}"),
            _ => PREFIX.into(),
        };
        if let Some(harm) = target.and_then(|file| single_module(&self.layout, &file)) {
            return Err(harm);
        }
        folder = package.unwrap_or(folder);
        // A loader that is there already has done its harm, if any.
        if self.state(&folder.join(format!("{module}.py"))).age().is_none()
            && let Some(harm) = self.listers.harm(&self.layout, settings, &folder)
        {
            return Err(harm);
        }
        Ok(Home { way: way_to(&folder), module })
    }

    /// Whether a file of that name holds a loader that today's fetch can use.
    pub fn is_current(&self, file: &Path) -> bool {
        self.state(file).age() == Some(Age::Current)
    }

    /// Whether a file of that name holds a loader of an older format.
    pub fn is_outdated(&self, file: &Path) -> bool {
        self.state(file).age() == Some(Age::Outdated)
    }

    /// Whether foofreeze may write beside a target, and every clone of the importer then has that file.
    fn may_lie_beside(&self, own: &Arc<Folder>, target: &Path) -> bool {
        let Layout { tree, scope, .. } = *self.layout;
        let folder = tree.holder(target);
        let mut below_common = folder.upward().take_while(|it| !is_within(&own.path, &it.path));
        // A folder with a `.git` is a submodule.
        !below_common.any(|it| it.get(".git").is_some() || is_link(it))
            && scope.outside(own, target).is_none()
            && !scope.is_excluded(target)
            && !self.lies_in_ignored_folder(target)
    }

    /// Whether git holds a target only by `git add -f`, and would ignore a new loader beside it too.
    fn lies_in_ignored_folder(&self, target: &Path) -> bool {
        let (scope, loader) = (self.layout.scope, target.with_file_name("_foofreeze.py"));
        self.state(&loader) == FileState::Foreign
            && self.ignored.get(loader.as_os_str(), || scope.would_ignore(&loader))
            && scope.would_ignore(target)
    }

    /// In a built project or a wheel, the top-level package that holds a folder. A build may leave
    /// out a subpackage.
    fn top_level_package(
        &self,
        settings: &CodeSettings,
        folder: &Arc<Folder>,
    ) -> Option<Arc<Folder>> {
        let is_built = self.layout.of(folder).project.as_ref().is_some_and(|it| it.is_built);
        if !is_built && settings.distribution.is_none() {
            return None;
        }
        let package = self.layout.outermost_package(folder, |it| self.kind_of(it))?;
        match settings.top.as_deref() {
            // A copy of a subpackage has no room above its own top.
            Some(top) if is_within(top, &package.path) => Some(self.layout.tree.folder(top)),
            _ => Some(package.clone()),
        }
    }

    /// Whether `--loader-dir` names this folder. Where no setting speaks of the loader, the loader's
    /// own file remembers that an earlier run named it.
    pub(super) fn serves_all_below(&self, settings: &CodeSettings, folder: &Folder) -> bool {
        match (&settings.loader_dir, settings.loader) {
            (Some(chosen), _) => *chosen == folder.path,
            (None, Some(_)) => false,
            (None, None) => {
                folder.get("_foofreeze.py").is_some()
                    && self.read_state(&folder.join("_foofreeze.py")).serves_all_below()
                    && settings.top.as_deref().is_none_or(|top| folder.path.starts_with(top))
            }
        }
    }

    /// A package whose `__init__.py` only declares a namespace does not count, since other
    /// distributions install their files into it too.
    fn kind_of(&self, folder: &Arc<Folder>) -> FolderKind {
        let is_namespace = || {
            let bytes = self.layout.tree.read_source(&folder.join(INIT)).unwrap_or_default();
            script_text(&bytes).is_some_and(|text| only_declares_namespace(&text))
        };
        match self.layout.of(folder).kind {
            FolderKind::Package if self.namespaces.get(folder.path.as_os_str(), is_namespace) => {
                FolderKind::Other
            }
            kind => kind,
        }
    }

    /// `Foreign` also stands for a file that is not there.
    pub(super) fn state(&self, file: &Path) -> FileState {
        if file.file_name().is_none_or(|name| self.layout.tree.holder(file).get(name).is_none()) {
            return FileState::Foreign;
        }
        self.read_state(file)
    }

    fn read_state(&self, file: &Path) -> FileState {
        self.loaders.get(file.as_os_str(), || {
            self.layout
                .tree
                .read_source(file)
                .map_or(FileState::Foreign, |bytes| FileState::of(&bytes))
        })
    }
}

fn is_link(folder: &Folder) -> bool {
    let entry = folder.parent.as_ref().zip(folder.path.file_name());
    entry.is_some_and(|(parent, name)| parent.get(name) == Some(Type::Link))
}

/// `__path__ = pkgutil.extend_path(...)` or `declare_namespace(__name__)`, and what leads up to it.
fn only_declares_namespace(text: &str) -> bool {
    const DECLARATIONS: [&str; 2] = ["extend_path", "declare_namespace"];
    if !DECLARATIONS.iter().any(|word| text.contains(word)) {
        return false;
    }
    let Ok(outline) = Outline::new(text, Dialect::Python) else { return false };
    (0..outline.lines.len()).all(|line| {
        let code = outline.code(line);
        let mut words = DECLARATIONS.iter().chain(&["pkgutil", "pkg_resources"]);
        matches!(outline.first_word(line), "try" | "except" | "else" | "pass")
            || code.starts_with(['"', '\''])
            || code.contains("__future__")
            || words.any(|word| code.contains(word))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::project::tree::memory::{self, Rooted};

    /// The loader's folder for an importer in `base`, below `/p`.
    fn place(files: &str, settings: &CodeSettings, base: &str, targets: &str) -> String {
        let (tree, scope) = (memory::tree(files), Rooted(settings.clone()));
        let places = LoaderPlaces::new(Arc::new(Layout::new(&tree, &scope)));
        let targets = targets.split_whitespace().map(|target| Path::new("/p").join(target));
        let own = tree.folder(&Path::new("/p").join(base));
        let home = places.home(settings, &own, targets, || None).unwrap();
        path::shown(&path::follow(&own.path, &home.way), Path::new("/p"))
    }

    #[test]
    fn the_loader_lies_with_the_highest_target_that_every_clone_has() {
        let files = "p/Top.py p/a/__init__.py p/a/b/__init__.py p/a/b/X.py p/c/Y.py p/jobs/Z.py \
            p/vendor/.git/HEAD p/vendor/V.py Outer.py";
        let mut settings = Rooted::at("/p").0;
        for (targets, expected) in [
            ("a/b/X.py", "a/b"),
            ("a/b/X.py Top.py", "."),
            ("c/Y.py a/__init__.py", "a"),
            ("", "jobs"),
            ("Absent.py", "jobs"),
            ("vendor/V.py", "jobs"),
        ] {
            assert_eq!(place(files, &settings, "jobs", targets), expected, "{targets}");
        }
        settings.loader_dir = Some("/p/a".into());
        assert_eq!(place(files, &settings, "a/b", "Top.py"), "a");
        assert_eq!(place(files, &settings, "jobs", "Top.py"), ".");
    }

    #[test]
    fn in_a_built_project_the_place_is_raised_to_the_top_level_package() {
        let files = "p/setup.py p/src/app/__init__.py p/src/app/a/X.py p/tests/Y.py";
        let settings = Rooted::at("/p").0;
        assert_eq!(place(files, &settings, "src/app/a", "src/app/a/X.py"), "src/app");
        assert_eq!(place(files, &settings, "tests", "tests/Y.py"), "tests");
    }

    #[test]
    fn an_init_with_code_of_its_own_is_more_than_a_namespace() {
        let declaration = "import pkgutil\n__path__ = pkgutil.extend_path(__path__, __name__)\n";
        assert!(only_declares_namespace(declaration));
        assert!(!only_declares_namespace(&format!("{declaration}v = 1\n")));
        assert!(!only_declares_namespace(""));
    }
}
