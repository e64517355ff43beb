//! Two loaders outside packages are one module to mypy and pytest, which refuse that.

use std::path::Path;

use super::{LoaderChanges, Warning};
use crate::format::PREFIX;
use crate::project::layout::Layout;
use crate::project::tree::{INIT, folders_below};
use crate::report::{Code, Problem};
use crate::shared_loader::place::LoaderPlaces;

/// One warning, from the run that creates the project's second such loader.
pub(super) fn warning<'a>(
    places: &LoaderPlaces,
    changes: &LoaderChanges<'a>,
) -> Option<Warning<'a>> {
    let Layout { tree, scope, .. } = *places.layout;
    let is_outside_packages = |loader: &&Path| tree.holder(loader).get(INIT).is_none();
    let mut created = changes.created.iter().copied().filter(is_outside_packages);
    let first = created.next()?;
    let from = tree.holder(first);
    // A preview of one file must stay quick, so only a run that writes looks through the project.
    let top = match &scope.settings(&from).top {
        Some(top) if changes.are_written => Some(tree.folder(top)),
        _ => None,
    };
    let name = format!("{PREFIX}.py");
    let mut older = (top.into_iter().flat_map(|top| folders_below(tree, top)))
        .filter(|folder| folder.get(&name).is_some() && folder.get(INIT).is_none())
        .map(|folder| folder.join(&name))
        .filter(|file| !changes.removed.contains(&**file))
        .filter(|file| places.state(file).age().is_some() && scope.outside(&from, file).is_none());
    let (second, other) = match (older.next(), older.next()) {
        (None, _) => (created.next()?, first.into()),
        (Some(only), None) => (first, only),
        (Some(_), Some(_)) => return None,
    };
    let message = format!(
        "this loader and {} lie outside packages, so both are the module `{PREFIX}`",
        scope.show(&other)
    );
    let help = "if you use mypy, pass it `--exclude _foofreeze.py`; `pytest --doctest-modules` \
        needs `--ignore-glob '*_foofreeze.py'`";
    Some((second, Problem::new(Code::LoaderPlace, message).help(help)))
}
