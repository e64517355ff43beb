//! The ways in which a new `_foofreeze.py` can break a project's tools. Each is a `loader-place` warning.

mod build;
mod listing;
mod namesakes;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::place::LoaderPlaces;
use crate::project::layout::Layout;
use crate::project::tree::{Folder, INIT, Tree};
use crate::report::Problem;

/// What a run has done with the shared loaders.
pub struct LoaderChanges<'a> {
    pub created: BTreeSet<&'a Path>,
    pub removed: BTreeSet<&'a Path>,
    /// Each loader with the folder of a file that fetches it.
    pub fetched: &'a [(PathBuf, Arc<Folder>)],
}

type Warning<'a> = (&'a Path, Problem);

pub fn warnings<'a>(places: &LoaderPlaces, changes: &LoaderChanges<'a>) -> Vec<Warning<'a>> {
    let Layout { tree, scope, .. } = *places.layout;
    let (in_packages, outside): (BTreeSet<&Path>, BTreeSet<&Path>) =
        changes.created.iter().partition(|loader| tree.holder(loader).get(INIT).is_some());
    let mut warnings = listing::warnings(tree, scope, &in_packages);
    if scope.may_be_built() && !changes.created.is_empty() {
        warnings.extend(build::warnings(&places.layout, &changes.created, changes.fetched));
    }
    // What is shipped is not type-checked.
    if !scope.is_shipped() {
        warnings.extend(namesakes::warnings(places, &outside, &changes.removed));
    }
    warnings
}

/// A file that is absent or cannot be read gives no cause for a warning.
fn text(tree: &Tree, file: &Path) -> String {
    String::from_utf8_lossy(&tree.read_source(file).unwrap_or_default()).into_owned()
}
