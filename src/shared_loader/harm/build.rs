//! A build ships packages and listed modules, so it leaves out a loader that lies outside packages.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Warning, text};
use crate::format::PREFIX;
use crate::project::Scope;
use crate::project::layout::{BUILD_FILES, Layout};
use crate::project::tree::{Folder, Tree};
use crate::report::{Code, Problem};

/// What a project's settings say about modules outside packages.
struct LooseModules {
    /// The file that has a `py-modules` list.
    list: Option<PathBuf>,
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
    layout: &Layout,
    loaders: &BTreeSet<&'a Path>,
    fetched: &[(PathBuf, Arc<Folder>)],
) -> Vec<Warning<'a>> {
    let mut projects = FxHashMap::default();
    let mut shipped = BTreeMap::<&Path, BTreeSet<Shipped>>::new();
    for (loader, importer) in fetched {
        let Some(loader) = loaders.get(loader.as_path()) else { continue };
        let facts = layout.of(importer);
        let Some(project) = &facts.project else { continue };
        let read = || LooseModules::of(layout.tree, &project.top);
        let loose = projects.entry(project.top.clone()).or_insert_with(read);
        if loose.ships_loader {
            continue;
        }
        let is_loose =
            importer.path == project.top || project.source_folders.contains(&importer.path);
        let reason = match &facts.installed_from {
            _ if is_loose => loose.list.clone().map(Shipped::Modules),
            Some(holder) => {
                let package = importer.path.ancestors().find(|it| it.parent() == Some(holder));
                package.map(|package| Shipped::Package(package.into()))
            }
            None => None,
        };
        shipped.entry(loader).or_default().extend(reason);
    }
    let warning = |(loader, why)| Some((loader, problem(layout.scope, &why)?));
    shipped.into_iter().filter_map(warning).collect()
}

impl LooseModules {
    fn of(tree: &Tree, top: &Path) -> Self {
        let files = BUILD_FILES.map(|name| (top.join(name), text(tree, &top.join(name))));
        let has_list = |text: &str| text.contains("py-modules") || text.contains("py_modules");
        let list = files.iter().find(|(_, text)| has_list(text));
        Self {
            list: list.map(|(file, _)| file.clone()),
            ships_loader: list.is_some_and(|(_, text)| text.contains(PREFIX))
                || files.iter().any(|(_, text)| text.contains("foofreeze.backend")),
        }
    }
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
