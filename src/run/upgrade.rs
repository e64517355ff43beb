//! Old importers cannot use today's loader, so a run that upgrades one file upgrades its whole project.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::candidates::read_if_mentions;
use super::program;
use crate::migrate;
use crate::project::{self, Choice, Project};

/// The files that may have an older format, in the projects of the `taken` files and not among them.
pub fn others(project: &Project, taken: &[Choice]) -> Vec<Choice> {
    let is_taken = FxHashSet::from_iter(taken.iter().map(|file| &file.shown));
    // The run reports a file that cannot be read only if a loader's upgrade would break that file.
    let is_outdated = |file: &Choice| {
        !is_taken.contains(&file.shown)
            && matches!(read_if_mentions(file), Ok(Some(bytes)) if migrate::may_be_in(&bytes))
    };
    let tops = program::tops(project, taken);
    let files = Vec::from_iter(tops.iter().flat_map(|top| project::perhaps_frozen(project, top)));
    let mut files: Vec<Choice> = files.into_par_iter().filter(is_outdated).collect();
    project::sort(&mut files);
    files
}
