//! Turns the files that the search found into the paths that a generated call holds.

use std::path::Path;

use crate::format::{Answer, Function, Request};
use crate::project::tree::{Storage, path};
use crate::resolve::{Match, MatchKind, Resolution};

/// `base` is the importer's folder, and `old` is what the call says now.
pub fn answer(
    request: &Request,
    resolution: &Resolution,
    base: &Path,
    old: Option<&Answer>,
    storage: &dyn Storage,
) -> Answer {
    if resolution.is_local
        && let Some(old) = old
    {
        return old.clone();
    }
    let way_to = |found: &Match| path::relative(&found.file, base);
    // An optional file that only some checkouts have keeps its path in those that lack it.
    let is_absent =
        |way: &[u8]| way.is_empty() || storage.follow(&path::follow(base, way)).is_none();
    let path = match (&resolution.file, old) {
        (Some(found), _) => way_to(found),
        (None, Some(old)) if resolution.target().is_none() && is_absent(&old.path) => {
            old.path.clone()
        }
        (None, _) => Vec::new(),
    };
    if request.reference.is_none() {
        return Answer { function: Function::Load, reference_path: Vec::new(), path };
    }
    let Some(reference) = &resolution.reference else {
        let nothing =
            Answer { function: Function::Member, reference_path: Vec::new(), path: Vec::new() };
        return old.filter(|old| is_absent(&old.reference_path)).cloned().unwrap_or(nothing);
    };
    let reference_path = way_to(reference);
    match reference.kind {
        MatchKind::Archive => {
            Answer { function: Function::Unzip, reference_path, path: Vec::new() }
        }
        _ => Answer { function: Function::Member, reference_path, path },
    }
}

#[test]
fn a_missing_target_keeps_a_path_only_if_nothing_is_there() {
    let request = Request { reference: None, name: "X".into() };
    let kept = |way: &str| {
        let old = Answer { function: Function::Load, reference_path: Vec::new(), path: way.into() };
        let base = Path::new(env!("CARGO_MANIFEST_DIR"));
        answer(&request, &Resolution::default(), base, Some(&old), &crate::project::tree::Disk)
            == old
    };
    assert!(kept("absent/X.py") && !kept("Cargo.toml"));
}
