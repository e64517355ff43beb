//! The import folders: those that dotted names start from.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::folder_index::FolderIndex;
use crate::plain::names::{DottedName, stem};
use crate::project::CodeSettings;
use crate::project::layout::Build;
use crate::project::tree::{Folder, INIT, Tree, Type};

/// A folder with one of these is the top of a project.
const PROJECT_FILES: [&str; 4] = ["pyproject.toml", "setup.py", "setup.cfg", "requirements.txt"];

pub struct ImportFolders {
    /// Those that `--src` names, in their order. If there are any, there are no others.
    pub declared: Vec<Arc<Folder>>,
    pub(super) index: FolderIndex,
    all: FxHashSet<PathBuf>,
    root: PathBuf,
    /// The root, and the projects below it.
    projects: BTreeMap<PathBuf, Project>,
}

struct Project {
    /// Its import folders by default.
    folders: Vec<Arc<Folder>>,
    build: Build,
}

impl ImportFolders {
    /// `sources` are the folders that hold the program's files.
    pub fn new(tree: &Tree, settings: &CodeSettings, sources: &BTreeSet<PathBuf>) -> Self {
        let root = settings.import_root.clone();
        let mut tops = BTreeSet::new();
        // An installed wheel is one project, whatever files it holds.
        if settings.distribution.is_none() {
            for folder in sources.range(root.clone()..).take_while(|it| it.starts_with(&root)) {
                tops.extend(folder.ancestors().take_while(|folder| *folder != root));
            }
        }
        tops.retain(|top| is_project(&tree.folder(top)));
        tops.insert(&root);
        let project = |top: &Path| (top.into(), Project::new(tree, &tree.folder(top)));
        let projects: BTreeMap<PathBuf, Project> = tops.into_iter().map(project).collect();
        let declared = Vec::from_iter(settings.src.iter().map(|folder| tree.folder(folder)));
        let folders = match declared.is_empty() {
            true => projects.values().flat_map(|project| project.folders.clone()).collect(),
            false => declared.clone(),
        };
        let all = folders.iter().map(|folder| folder.path.clone()).collect();
        Self { declared, index: FolderIndex::new(folders), all, root, projects }
    }

    pub fn contains(&self, folder: &Path) -> bool {
        self.all.contains(folder)
    }

    /// The declared folders, or else those of the projects that hold a path, the nearest first.
    pub fn around(&self, path: &Path) -> Vec<&Arc<Folder>> {
        match self.declared.is_empty() {
            true => self.projects_around(path).flat_map(|(_, project)| &project.folders).collect(),
            false => self.declared.iter().collect(),
        }
    }

    /// A file's name from the nearest import folder above it, unless a build gives it another.
    pub fn name_of(&self, file: &Path) -> Option<DottedName> {
        let builds = self.projects_around(file).take(1).map(|(_, project)| &project.build);
        let is_renamed = builds.flat_map(|build| &build.renamed).any(|it| file.starts_with(it));
        if is_renamed && self.declared.is_empty() {
            return None;
        }
        let mut bases = file.ancestors().filter(|folder| self.contains(folder));
        bases.find_map(|base| DottedName::from(base, file))
    }

    /// For a file that has no such name: its name from the highest package that holds it. Nothing
    /// says how that package is imported, so only relative imports can use the name.
    pub fn name_in_package(&self, tree: &Tree, file: &Path) -> Option<DottedName> {
        let stem = stem(file);
        let in_root = stem.ancestors().take_while(|folder| folder.starts_with(&self.root));
        let packages = in_root.filter(|it| file.starts_with(it) && is_package(&tree.folder(it)));
        DottedName::from(packages.last()?.parent()?, file)
    }

    /// The top of the project that holds a path: a nested one, or else the root.
    pub fn project_of(&self, path: &Path) -> &Path {
        self.projects_around(path).next().map_or(&self.root, |(top, _)| top)
    }

    /// Whether `--src` names a folder of this project.
    pub fn declares(&self, project: &Path) -> bool {
        self.declared.iter().any(|folder| self.project_of(&folder.path) == project)
    }

    /// Whether an installation of the project has this folder as a top-level package.
    pub fn installs(&self, package: &Folder) -> bool {
        let nearest = self.projects_around(&package.path).next();
        nearest.is_some_and(|(_, project)| {
            project.build.is_built
                && (project.build.takes_from_top(package)
                    || project
                        .build
                        .source_folders
                        .iter()
                        .any(|it| package.path.parent() == Some(it)))
        })
    }

    fn projects_around(&self, path: &Path) -> impl Iterator<Item = (&PathBuf, &Project)> {
        path.ancestors().filter_map(|folder| self.projects.get_key_value(folder))
    }
}

impl Project {
    fn new(tree: &Tree, top: &Arc<Folder>) -> Self {
        let build = Build::of(tree, top);
        let mut folders = vec![top.clone()];
        folders.extend(top.leads_to("src", Type::Folder).map(|_| tree.child(top, "src")));
        for named in &build.source_folders {
            if folders.iter().all(|folder| folder.path != *named) {
                folders.push(tree.folder(named));
            }
        }
        folders.retain(|folder| !is_package(folder));
        Self { folders, build }
    }
}

fn is_package(folder: &Folder) -> bool {
    folder.get(INIT).is_some()
}

fn is_project(folder: &Folder) -> bool {
    !is_package(folder) && PROJECT_FILES.iter().any(|name| folder.get(name).is_some())
}

#[test]
fn each_project_and_its_src_is_an_import_folder_unless_it_is_a_package() {
    let tree = crate::project::tree::memory::tree(
        "p/src/__init__.py p/sdk/setup.py p/sdk/src/sdk/X.py p/app/__init__.py p/app/requirements.txt",
    );
    let settings = CodeSettings { import_root: "/p".into(), ..CodeSettings::default() };
    let sources = ["/p/src", "/p/sdk/src/sdk", "/p/app"].map(PathBuf::from);
    let found = ImportFolders::new(&tree, &settings, &sources.into());
    let file = Path::new("/p/sdk/src/sdk/X.py");
    let around = Vec::from_iter(found.around(file).into_iter().map(|folder| &folder.path));
    assert_eq!(around, ["/p/sdk", "/p/sdk/src", "/p"].map(Path::new));
    assert_eq!(found.project_of(file), Path::new("/p/sdk"));
    assert_eq!(found.name_of(file).unwrap().dotted(), "sdk.X");
}
