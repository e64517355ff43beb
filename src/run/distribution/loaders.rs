//! Puts a run's new, upgraded and removed shared loaders into a wheel or an sdist.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::member_tree::MemberTree;
use crate::archive::{Member, Repack};
use crate::report::Problem;

/// `loaders` has the new bytes of each, or `None` if it is removed.
pub fn apply(
    repack: &mut Repack,
    contents: &MemberTree,
    loaders: Vec<(PathBuf, Option<Vec<u8>>)>,
) -> Result<(), Problem> {
    if loaders.is_empty() {
        return Ok(());
    }
    let neighbours = neighbours(repack, contents);
    for (loader, new) in loaders {
        let neighbour = loader.parent().and_then(|folder| neighbours.get(folder));
        match (contents.files.get(&loader), new, neighbour) {
            (Some(member), Some(new), _) => repack.replace(member, &new[..])?,
            (Some(member), None, _) => repack.remove(member),
            (None, Some(new), Some((place, member))) => {
                repack.add(member_name(&loader, &member.name, place), new, member)
            }
            (None, ..) => {}
        }
    }
    Ok(())
}

/// For each folder, the member that a new loader there goes before: the first below it, by choice
/// one that was rewritten.
fn neighbours<'c>(
    repack: &Repack,
    contents: &'c MemberTree,
) -> FxHashMap<&'c Path, (&'c PathBuf, &'c Member)> {
    let mut files = Vec::from_iter(contents.files.iter().filter(|(_, member)| member.is_file()));
    files.sort_by_key(|(_, it)| (!repack.changes.members.contains_key(&it.index), it.index));
    let mut neighbours = FxHashMap::default();
    for (place, member) in files {
        for folder in place.ancestors().skip(1) {
            neighbours.entry(folder).or_insert((place, member));
        }
    }
    neighbours
}

/// A new loader takes the start of its neighbour's name, so in a wheel it lies in the same library.
fn member_name(loader: &Path, neighbour: &str, neighbours_place: &Path) -> String {
    let height = neighbours_place.components().count() - loader.components().count();
    let mut steps: Vec<&str> =
        neighbour.split('/').filter(|step| !matches!(*step, "" | ".")).collect();
    steps.truncate(steps.len() - 1 - height);
    let name = loader.file_name().unwrap_or_default().to_string_lossy();
    steps.push(&name);
    steps.join("/")
}

#[test]
fn a_new_loader_is_in_its_neighbours_library() {
    let place = super::scheme::place_in_wheel;
    let name = |neighbour| member_name(&place("app/_foofreeze.py"), neighbour, &place(neighbour));
    assert_eq!(name("app/./a/m.py"), "app/_foofreeze.py");
    assert_eq!(name("x.data/platlib/app/m.py"), "x.data/platlib/app/_foofreeze.py");
}
