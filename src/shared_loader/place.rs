//! Chooses the folder of the shared loader for an importer.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::format::loader_file::FileState;
use crate::format::{Home, PREFIX};
use crate::project::layout::{FolderKind, Layout};
use crate::project::tree::path::is_within;
use crate::project::tree::{Folder, INIT};
use crate::project::{CodeSettings, Memo};
use crate::source::decode::script_text;
use crate::syntax::{Dialect, Outline};

/// It goes by the folders as they were listed before the run's first write, so the order of the
/// files does not matter.
pub struct LoaderPlaces<'a> {
    pub(super) layout: Arc<Layout<'a>>,
    loaders: Memo<OsString, FileState>,
    namespaces: Memo<OsString, bool>,
}

impl<'a> LoaderPlaces<'a> {
    pub fn new(layout: Arc<Layout<'a>>) -> Self {
        Self { layout, loaders: Memo::default(), namespaces: Memo::default() }
    }

    /// Where the loader lies for an importer in the folder `base`, which loads `targets`.
    pub fn home(
        &self,
        settings: &CodeSettings,
        base: &Path,
        targets: impl Iterator<Item = PathBuf>,
    ) -> Home {
        let own = self.layout.tree.folder(base);
        if let Some(height) =
            own.upward().position(|folder| self.serves_all_below(settings, folder))
        {
            return Home { height, module: PREFIX.into() };
        }
        let top = settings.top.as_deref().filter(|top| is_within(base, top));
        let top_len = top.map_or(0, |top| top.as_os_str().len());
        let folders =
            Vec::from_iter(own.upward().take_while(|it| it.path.as_os_str().len() >= top_len));
        let highest = folders.len() - 1;
        let holding =
            |target: PathBuf| folders.iter().position(|folder| is_within(&target, &folder.path));
        let lowest = targets.map(|target| holding(target).unwrap_or(highest)).max().unwrap_or(0);
        // Whatever ships the importer and its targets by folder then ships the loader too.
        let package = self.layout.outermost_package(folders[lowest], |it| self.kind_of(it));
        let height = match package {
            Some(package) => folders.iter().position(|it| Arc::ptr_eq(it, package)),
            None => Some(lowest),
        };
        let height = height.unwrap_or(highest);
        let module = match &settings.distribution {
            // Other wheels are installed into the same folder.
            Some(name) if package.is_none() => format!("{PREFIX}_{name}"),
            _ => PREFIX.into(),
        };
        Home { height, module }
    }

    /// Whether a file of that name is there, and foofreeze wrote it.
    pub fn has_loader(&self, file: &Path) -> bool {
        self.state(file) != FileState::Foreign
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

    #[test]
    fn the_loader_lies_above_importer_and_target_and_is_raised_to_the_package() {
        let tree = memory::tree("p/__init__.py p/src/app/__init__.py p/src/app/a/b/__init__.py");
        let mut settings = Rooted::at("/p").0;
        let place = |settings: &CodeSettings, base: &str, target: &str| {
            let scope = Rooted(settings.clone());
            let places = LoaderPlaces::new(Arc::new(Layout::new(&tree, &scope)));
            let home = places.home(settings, base.as_ref(), [target.into()].into_iter());
            home.file(base.as_ref()).parent().unwrap().to_owned()
        };
        for (base, target, expected) in [
            ("/p/src/app/a/b", "/p/src/app/a/b/X.py", "/p/src/app"),
            ("/p/src/app/a", "/p/src/X.py", "/p/src"),
            ("/p/src/jobs", "/p/src/jobs/deep/X.py", "/p/src/jobs"),
            ("/p/src/jobs", "/X.py", "/p"),
        ] {
            assert_eq!(place(&settings, base, target), Path::new(expected));
        }
        settings.loader_dir = Some("/p/src/app/a".into());
        assert_eq!(place(&settings, "/p/src/app/a/b", "/p/X.py"), Path::new("/p/src/app/a"));
        assert_eq!(place(&settings, "/p/src/jobs", "/p/src/X.py"), Path::new("/p/src"));
    }

    #[test]
    fn an_init_with_code_of_its_own_is_more_than_a_namespace() {
        let declaration = "import pkgutil\n__path__ = pkgutil.extend_path(__path__, __name__)\n";
        assert!(only_declares_namespace(declaration));
        assert!(!only_declares_namespace(&format!("{declaration}v = 1\n")));
        assert!(!only_declares_namespace(""));
    }
}
