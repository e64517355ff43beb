//! Two loaders outside packages are one module to mypy and pytest, which refuse that.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::Warning;
use crate::format::PREFIX;
use crate::project::layout::Layout;
use crate::project::tree::{INIT, folders_below};
use crate::report::{Code, Problem};
use crate::shared_loader::place::LoaderPlaces;

pub fn warnings<'a>(
    places: &LoaderPlaces,
    created: &BTreeSet<&'a Path>,
    removed: &BTreeSet<&Path>,
) -> Vec<Warning<'a>> {
    let Some(first) = created.first() else { return Vec::new() };
    let Layout { tree, scope, .. } = *places.layout;
    let from = tree.holder(first);
    let top = scope.settings(&from).top.as_ref().map(|top| tree.folder(top));
    let name = format!("{PREFIX}.py");
    let old: Option<PathBuf> = (top.iter().flat_map(|top| folders_below(tree, top.clone())))
        .filter(|folder| folder.get(&name).is_some() && folder.get(INIT).is_none())
        .map(|folder| folder.join(&name))
        .filter(|file| !created.contains(&**file) && !removed.contains(&**file))
        .filter(|file| places.has_loader(file) && scope.outside(&from, file).is_none())
        .min();
    // One loader at the top would be left out of a build.
    let project = top.and_then(|top| places.layout.of(&top).project.clone());
    let way_out = match project.is_some_and(|project| project.is_built) {
        true => "pass them `--exclude _foofreeze.py` and `--ignore-glob '*_foofreeze.py'`",
        false => {
            "keep one loader with `loader-dir = \".\"` in [tool.foofreeze], or with --loader-dir"
        }
    };
    let message = format!(
        "this loader and {} lie outside packages, so both are the module `{PREFIX}`",
        scope.show(old.as_deref().unwrap_or(first))
    );
    let help =
        format!("mypy and `pytest --doctest-modules` refuse two modules of one name; {way_out}");
    let problem = Problem::new(Code::LoaderPlace, message).help(help);
    // If all loaders are new, the first is not at fault.
    let at_fault = created.iter().skip(usize::from(old.is_none()));
    at_fault.map(|&loader| (loader, problem.clone())).collect()
}
