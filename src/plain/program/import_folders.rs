//! The import folders: those that are on `sys.path` when the project's code runs.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::plain::names::{DottedName, stem};
use crate::project::CodeSettings;
use crate::project::tree::{Folder, INIT, Tree, Type};

/// A folder with one of these is the top of a project.
const PROJECT_FILES: [&str; 4] = ["pyproject.toml", "setup.py", "setup.cfg", "requirements.txt"];

pub struct ImportFolders {
    pub folders: Vec<PathBuf>,
    /// The user has named them, and so their order is known.
    pub is_declared: bool,
    root: PathBuf,
    /// The projects below the root.
    nested: BTreeSet<PathBuf>,
}

impl ImportFolders {
    /// `sources` are the folders that hold the program's files.
    pub fn new<'p>(
        tree: &Tree,
        settings: &CodeSettings,
        sources: impl Iterator<Item = &'p Path>,
    ) -> Self {
        let root = settings.import_root.clone();
        let is_package = |folder: &Folder| folder.get(INIT).is_some();
        let mut below_root = BTreeSet::new();
        for folder in sources.filter(|folder| folder.starts_with(&root)) {
            below_root.extend(folder.ancestors().take_while(|folder| *folder != root));
        }
        let is_project = |path: &&Path| {
            let folder = tree.folder(path);
            !is_package(&folder) && PROJECT_FILES.iter().any(|name| folder.get(name).is_some())
        };
        // An installed wheel is one project, whatever files it holds.
        below_root.retain(|folder| settings.distribution.is_none() && is_project(folder));
        let nested: BTreeSet<PathBuf> = below_root.into_iter().map(PathBuf::from).collect();
        if !settings.src.is_empty() {
            return Self { folders: settings.src.clone(), is_declared: true, root, nested };
        }
        let mut folders = Vec::new();
        for project in [&root].into_iter().chain(&nested).map(|project| tree.folder(project)) {
            let src = project.leads_to("src", Type::Folder).map(|_| tree.child(&project, "src"));
            let own = [Some(project), src].into_iter().flatten();
            folders
                .extend(own.filter(|folder| !is_package(folder)).map(|folder| folder.path.clone()));
        }
        Self { folders, is_declared: false, root, nested }
    }

    /// A file's name from the nearest import folder above it.
    pub fn name_of(&self, file: &Path) -> Option<DottedName> {
        DottedName::from_nearest(&self.folders, file)
    }

    /// For a file below no import folder: its name from the highest package that holds it. Nothing
    /// says how that package is imported, so only relative imports can use the name.
    pub fn name_in_package(&self, tree: &Tree, file: &Path) -> Option<DottedName> {
        let stem = stem(file);
        let in_root = stem.ancestors().take_while(|folder| folder.starts_with(&self.root));
        let package = in_root
            .filter(|folder| file.starts_with(folder) && tree.folder(folder).get(INIT).is_some());
        DottedName::from(package.last()?.parent()?, file)
    }

    /// The top of the project that holds a path: a nested one, or else the root.
    pub fn project_of(&self, path: &Path) -> &Path {
        path.ancestors().find_map(|folder| self.nested.get(folder)).unwrap_or(&self.root)
    }

    /// Whether `--src` names a folder of this project.
    pub fn declares(&self, project: &Path) -> bool {
        self.is_declared && self.folders.iter().any(|folder| self.project_of(folder) == project)
    }
}

#[test]
fn each_project_and_its_src_is_an_import_folder_unless_it_is_a_package() {
    let tree = crate::project::tree::memory::tree(
        "p/src/__init__.py p/sdk/setup.py p/sdk/src/sdk/X.py p/app/__init__.py p/app/requirements.txt",
    );
    let settings = CodeSettings { import_root: "/p".into(), ..CodeSettings::default() };
    let sources = ["/p/src", "/p/sdk/src/sdk", "/p/app"].map(Path::new);
    let found = ImportFolders::new(&tree, &settings, sources.into_iter());
    assert_eq!(found.folders, ["/p", "/p/sdk", "/p/sdk/src"].map(Path::new));
    assert_eq!(found.project_of(Path::new("/p/sdk/src/sdk/X.py")), Path::new("/p/sdk"));
}
