//! The ways in which a new `_foofreeze.py` can do harm. Each is a `loader-place` warning. Where the
//! file would break the program or its build, the importer gets an inline loader instead.

mod build;
mod listing;
mod namesakes;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use build::single_module;
pub use listing::Listers;

use super::place::LoaderPlaces;
use crate::project::tree::Folder;
use crate::report::Problem;

/// What a run has done with the shared loaders.
pub struct LoaderChanges<'a> {
    pub created: BTreeSet<&'a Path>,
    pub removed: BTreeSet<&'a Path>,
    /// The run writes its changes, and is no preview.
    pub are_written: bool,
    /// Each loader with the folder of a file that fetches it.
    pub fetched: &'a [(PathBuf, Arc<Folder>)],
}

type Warning<'a> = (&'a Path, Problem);

/// The warnings for the loaders that a run has created.
pub fn warnings<'a>(places: &LoaderPlaces, changes: &LoaderChanges<'a>) -> Vec<Warning<'a>> {
    let (scope, mut warnings) = (places.layout.scope, Vec::new());
    if scope.may_be_built() {
        warnings.extend(build::chosen_folders(places, changes));
    }
    // What is shipped is not type-checked.
    if !scope.is_shipped() {
        warnings.extend(namesakes::warning(places, changes));
    }
    warnings
}
