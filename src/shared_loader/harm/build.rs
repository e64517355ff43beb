//! A build ships a package whole. Whether it ships a loader outside packages depends on lists that each
//! backend has in its own form, so such a loader always gets a warning in a project that is built.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Warning, text};
use crate::format::PREFIX;
use crate::project::layout::{BUILD_FILES, Layout};
use crate::project::tree::Folder;
use crate::report::{Code, Problem};

pub fn warnings<'a>(
    layout: &Layout,
    created: &BTreeSet<&'a Path>,
    fetched: &[(PathBuf, Arc<Folder>)],
) -> Vec<Warning<'a>> {
    let mut importers = BTreeMap::<&Path, Vec<&Arc<Folder>>>::new();
    for (loader, importer) in fetched {
        if let Some(loader) = created.get(loader.as_path()) {
            importers.entry(loader).or_default().push(importer);
        }
    }
    let warning =
        |(loader, folders): (_, Vec<_>)| Some((loader, problem(layout, loader, &folders)?));
    importers.into_iter().filter_map(warning).collect()
}

/// `importers` are the folders of the files that fetch the loader.
fn problem(layout: &Layout, loader: &Path, importers: &[&Arc<Folder>]) -> Option<Problem> {
    let package_of = |folder: &Arc<Folder>| {
        layout.outermost_package(folder, |it| layout.of(it).kind).map(|it| it.path.clone())
    };
    if package_of(&layout.tree.holder(loader)).is_some() {
        return None;
    }
    let projects = importers.iter().filter_map(|folder| layout.of(folder).project.clone());
    let projects = BTreeMap::from_iter(projects.map(|it| (it.top.clone(), it.is_built)));
    let (top, has_list) = projects.into_iter().find_map(|(top, is_built)| {
        let settings = BUILD_FILES.map(|name| text(layout.tree, &top.join(name))).concat();
        let has_list = settings.contains("py-modules") || settings.contains("py_modules");
        // Our own backend adds a missing loader to the wheel.
        let ships_loader =
            (has_list && settings.contains(PREFIX)) || settings.contains("foofreeze.backend");
        ((is_built || has_list) && !ships_loader).then_some((top, has_list))
    })?;

    let packages = BTreeSet::from_iter(importers.iter().map(|folder| package_of(folder)));
    let way_out = match Vec::from_iter(&packages)[..] {
        // The folders of an sdist cannot be named on the command line.
        [Some(package)] if !layout.scope.is_shipped() => {
            format!("put it in the package with `--loader-dir {}`", layout.scope.show(package))
        }
        _ if has_list && loader.parent() == Some(&top) => {
            format!("add \"{PREFIX}\" to `py-modules`")
        }
        _ => "have the build include it".into(),
    };
    let message = "this loader lies outside packages, so a build of the project may leave it out";
    let help = format!("if the build ships its importers, {way_out}, or pass --loader inline");
    Some(Problem::new(Code::LoaderPlace, message).help(help))
}
