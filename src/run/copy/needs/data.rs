//! The data that a module names: it uses `__file__`, and one of its strings is the path of a file or a
//! folder below its own folder.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::{CopiedModule, Lookup};
use crate::project::{Scope, Tracking};

/// Each such path, from the module's folder. A folder that holds the source is no data.
pub fn named_data(lookup: &Lookup, module: &CopiedModule) -> BTreeSet<PathBuf> {
    let (Some(folder), None) = (module.origin.parent(), &module.zip) else {
        return BTreeSet::new();
    };
    let (selection, project) = (lookup.selection, lookup.selection.project);
    let is_data = |way: &PathBuf| {
        let (mut path, mut is_listed) = (folder.to_owned(), true);
        // Going by the listings keeps letter case exact, and asks the disk little.
        for name in way {
            is_listed = is_listed && project.tree.folder(&path).get(name).is_some();
            path.push(name);
        }
        let is_absent = || {
            module.is_brought()
                && lookup.is_sparse()
                && project.tracking(&path) == Tracking::NotCheckedOut
        };
        (is_listed || is_absent()) && !selection.source.starts_with(&path)
    };
    module.needs.literals.iter().filter_map(|literal| way_down(literal)).filter(is_data).collect()
}

/// A string that follows `dirname(__file__) +` starts with a slash, which does not count.
fn way_down(literal: &str) -> Option<PathBuf> {
    let steps = literal.split(['/', '\\']).filter(|step| !matches!(*step, "" | "."));
    let way = PathBuf::from_iter(steps.clone());
    (way != Path::new("") && !literal.contains([':', '\n']) && steps.clone().all(|it| it != ".."))
        .then_some(way)
}

#[test]
fn a_literal_counts_only_as_a_way_down() {
    for literal in ["data/a.csv", "/data/a.csv", "./data//a.csv", "data\\a.csv"] {
        assert_eq!(way_down(literal), Some(Path::new("data").join("a.csv")));
    }
    assert!(
        ["", "/", ".", "../a.csv", "a/../../b", "C:/a"].iter().all(|it| way_down(it).is_none())
    );
}
