//! The ways in which a new `_foofreeze.py` can break a project's tools. Each is a `loader-place` warning.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::place::Places;
use crate::format::PREFIX;
use crate::project::Scope;
use crate::project::tree::{Folder, INIT, Tree, folders_below};
use crate::report::{Code, Problem};

/// The functions by which a package lists its own modules.
const LISTERS: [&str; 6] =
    ["iter_modules", "walk_packages", "listdir", "scandir", "iterdir", "glob("];

pub struct Harm<'a> {
    pub tree: &'a Tree,
    pub scope: &'a dyn Scope,
    pub places: &'a Places<'a>,
}

impl Harm<'_> {
    /// The warnings for the `created` loaders, given those that the run has `removed`.
    pub fn warnings(&self, created: &[&Path], removed: &[&Path]) -> Vec<(PathBuf, Problem)> {
        let in_package = |loader: &&Path| self.tree.holder(loader).get(INIT).is_some();
        let (in_packages, outside): (Vec<&Path>, Vec<&Path>) =
            created.iter().copied().partition(in_package);
        let mut warnings = Vec::new();
        for loader in in_packages {
            warnings.extend(self.listed_by_package(loader).map(|problem| (loader.into(), problem)));
        }
        // What is shipped is neither type-checked nor built again.
        if self.scope.is_shipped() || outside.is_empty() {
            return warnings;
        }
        let mut all = self.loaders_outside_packages(outside[0]);
        all.extend(outside.iter().map(|&loader| loader.into()));
        all.retain(|loader| !removed.contains(&loader.as_path()));
        for loader in outside {
            // Of several new loaders, the first is not at fault.
            let other =
                all.iter().find(|&other| other < loader || !created.contains(&other.as_path()));
            let problems =
                [other.map(|other| self.second_loader(other)), self.not_in_py_modules(loader)];
            warnings.extend(problems.into_iter().flatten().map(|problem| (loader.into(), problem)));
        }
        warnings
    }

    /// Those of the project that holds `loader`, as they were before the run.
    fn loaders_outside_packages(&self, loader: &Path) -> BTreeSet<PathBuf> {
        let from = self.tree.holder(loader);
        let Some(top) = self.scope.settings(&from).top.clone() else { return BTreeSet::new() };
        let name = format!("{PREFIX}.py");
        folders_below(self.tree, self.tree.folder(&top))
            .filter(|folder| folder.get(&name).is_some() && folder.get(INIT).is_none())
            .map(|folder| folder.join(&name))
            .filter(|file| {
                self.places.has_loader(file) && self.scope.outside(&from, file).is_none()
            })
            .collect()
    }

    fn second_loader(&self, other: &Path) -> Problem {
        let message = format!(
            "this loader and {} lie outside packages, so both are the module `{PREFIX}`",
            self.scope.show(other)
        );
        Problem::new(Code::LoaderPlace, message).help(
            "mypy and `pytest --doctest-modules` refuse two modules of one name; keep one loader with `loader-dir = \".\"` in [tool.foofreeze], or with --loader-dir",
        )
    }

    /// The package's `__init__.py` lists its own folder, or a file nearby lists its `__path__`.
    fn listed_by_package(&self, loader: &Path) -> Option<Problem> {
        let package = self.tree.holder(loader);
        let package_path = format!("{}.__path__", package.path.file_name()?.display());
        let lists_package = |file: &PathBuf| {
            let text = self.text(file);
            let own_folder = ["__path__", "__file__"].iter().any(|name| text.contains(name));
            let names_it =
                text.contains(&package_path) || (*file == package.join(INIT) && own_folder);
            let skips_private =
                text.contains("startswith(\"_\")") || text.contains("startswith('_')");
            names_it && !skips_private && LISTERS.iter().any(|word| text.contains(word))
        };
        let nearby = [Some(&package), package.parent.as_ref()].into_iter().flatten();
        let lister = nearby.flat_map(|folder| modules_in(folder)).find(lists_package)?;
        let message = format!(
            "{} lists the modules of this package, and will now find `{PREFIX}` among them",
            self.scope.show(&lister)
        );
        Some(Problem::new(Code::LoaderPlace, message).help(
            "have it skip names that start with `_`, or put the loader elsewhere with --loader-dir, or pass --loader inline",
        ))
    }

    /// setuptools ships a module outside packages only if `py-modules` names it.
    fn not_in_py_modules(&self, loader: &Path) -> Option<Problem> {
        let folders = loader.ancestors().skip(1).take(2);
        let mut files = folders.flat_map(|folder| {
            ["pyproject.toml", "setup.cfg", "setup.py"].map(|name| folder.join(name))
        });
        let file = files.find(|file| {
            let text = self.text(file);
            (text.contains("py-modules") || text.contains("py_modules")) && !text.contains(PREFIX)
        })?;
        let message = format!(
            "the `py-modules` list in {} lacks `{PREFIX}`, so a build would leave this loader out",
            self.scope.show(&file)
        );
        Some(
            Problem::new(Code::LoaderPlace, message)
                .help(format!("add \"{PREFIX}\" to that list, or pass --loader inline")),
        )
    }

    /// A file that is absent or cannot be read gives no cause for a warning.
    fn text(&self, file: &Path) -> String {
        String::from_utf8_lossy(&self.tree.read_source(file).unwrap_or_default()).into_owned()
    }
}

fn modules_in(folder: &Folder) -> Vec<PathBuf> {
    let files = folder.entries().iter().map(|entry| folder.join(&entry.name));
    files.filter(|file| file.extension().is_some_and(|ending| ending == "py")).collect()
}
