//! A build ships packages and listed modules, so it leaves out a loader that lies outside packages.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Warning, text};
use crate::format::PREFIX;
use crate::project::tree::{Folder, INIT, Tree};
use crate::project::{Build, Scope};
use crate::report::{Code, Problem};

const BUILD_FILES: [&str; 3] = ["pyproject.toml", "setup.cfg", "setup.py"];

/// What a project's settings say about its build.
struct Project {
    build: Build,
    /// The file that has a `py-modules` list.
    lists_modules: Option<PathBuf>,
    /// That list has the loader, or the build uses our backend, which adds it to the wheel.
    ships_loader: bool,
}

/// Why a build has the importers of a loader.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Shipped {
    /// They lie in this top-level package.
    Package(PathBuf),
    /// They lie where the `py-modules` list of this file looks.
    Modules(PathBuf),
}

/// `loaders` are the new ones outside packages.
pub fn warnings<'a>(
    tree: &Tree,
    scope: &dyn Scope,
    loaders: &BTreeSet<&'a Path>,
    fetched: &[(PathBuf, Arc<Folder>)],
) -> Vec<Warning<'a>> {
    let mut projects = FxHashMap::default();
    let mut shipped = BTreeMap::<&Path, BTreeSet<Shipped>>::new();
    for (loader, importer) in fetched {
        let Some(loader) = loaders.get(loader.as_path()) else { continue };
        let root = scope.settings(importer).top.clone().unwrap_or_default();
        let mut folders = importer.upward().take_while(|folder| folder.path.starts_with(&root));
        let Some(top) = folders.find(|folder| is_project(folder)) else { continue };
        let project = projects.entry(&top.path).or_insert_with(|| Project::new(tree, top));
        if let Some(reason) = project.ships(top, importer) {
            shipped.entry(loader).or_default().insert(reason);
        }
    }
    shipped.into_iter().filter_map(|(loader, why)| Some((loader, problem(scope, &why)?))).collect()
}

impl Project {
    fn new(tree: &Tree, top: &Folder) -> Self {
        let files = BUILD_FILES.map(|name| (top.join(name), text(tree, &top.join(name))));
        let has_list = |text: &str| text.contains("py-modules") || text.contains("py_modules");
        let list = files.iter().find(|(_, text)| has_list(text));
        Self {
            build: Build::of(tree, top),
            lists_modules: list.map(|(file, _)| file.clone()),
            ships_loader: list.is_some_and(|(_, text)| text.contains(PREFIX))
                || files.iter().any(|(_, text)| text.contains("foofreeze.backend")),
        }
    }

    /// `None` if a build would not have the importer, or would have its loader too.
    fn ships(&self, top: &Folder, importer: &Arc<Folder>) -> Option<Shipped> {
        let holds_packages = |folder: &Path| {
            folder == top.path
                || folder == top.join("src")
                || self.build.package_folders.iter().any(|named| named == folder)
        };
        if self.ships_loader {
            return None;
        }
        if holds_packages(&importer.path) {
            return self.lists_modules.clone().map(Shipped::Modules);
        }
        let package = importer.upward().find(|it| it.path.parent().is_some_and(holds_packages))?;
        self.build.installs(package).then(|| Shipped::Package(package.path.clone()))
    }
}

fn is_project(folder: &Folder) -> bool {
    folder.get(INIT).is_none() && BUILD_FILES.iter().any(|name| folder.get(name).is_some())
}

fn problem(scope: &dyn Scope, shipped: &BTreeSet<Shipped>) -> Option<Problem> {
    let (cause, way_out) = match shipped.last()? {
        Shipped::Modules(file) => (
            format!("the `py-modules` list in {} lacks `{PREFIX}`", scope.show(file)),
            format!("add \"{PREFIX}\" to that list, or pass --loader inline"),
        ),
        Shipped::Package(package) => {
            let package = scope.show(package);
            // The folders of an sdist cannot be named on the command line.
            let way_out = match shipped.len() == 1 && !scope.is_shipped() {
                true => format!(
                    "put it in the package with `--loader-dir {package}`, or pass --loader inline"
                ),
                false => "pass --loader inline, or build with `foofreeze.backend`".into(),
            };
            (format!("this loader lies outside the package {package}, which needs it"), way_out)
        }
    };
    let message = format!("{cause}, so a build would leave the loader out");
    Some(Problem::new(Code::LoaderPlace, message).help(way_out))
}
