//! The contents of a copy, and where each entry lies on the disk.
//!
//! A path in the copy is called a place. It is written as if the copy stood where its source does. So
//! it is the path on the disk too, except for what `--bundle` has brought.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use crate::project::Item;
use crate::project::tree::Type;

#[derive(Clone)]
pub struct Contents {
    pub source: PathBuf,
    pub entries: FxHashMap<PathBuf, Type>,
    /// The files that a bundle changes before they are rewritten, with their new bytes.
    pub edited: FxHashMap<PathBuf, Vec<u8>>,
    /// For each place that was brought, the file or folder on the disk.
    origins: FxHashMap<PathBuf, PathBuf>,
    /// For each file or folder that was brought whole, its first place.
    places: FxHashMap<PathBuf, PathBuf>,
}

impl Contents {
    /// `items` are what the copy takes from `source`.
    pub fn new(source: &Path, items: &[Item]) -> Self {
        let mut entries = FxHashMap::from_iter(items.iter().map(|item| (item.path(), item.kind)));
        entries.insert(source.into(), Type::Folder);
        let (edited, origins, places) = Default::default();
        Self { source: source.into(), entries, edited, origins, places }
    }

    /// Adds the copy of one entry. What lies in a folder is added by itself.
    pub fn add(&mut self, place: &Path, origin: &Path, kind: Type) {
        self.places.entry(origin.into()).or_insert_with(|| place.into());
        self.add_stand_in(place, origin, kind);
    }

    /// Adds an entry that stands for `origin` without being its copy: a folder on the way to
    /// something that is brought, or a link to the copy that lies elsewhere.
    pub fn add_stand_in(&mut self, place: &Path, origin: &Path, kind: Type) {
        self.entries.insert(place.into(), kind);
        self.origins.insert(place.into(), origin.into());
    }

    /// Whether a place exists in the copy, as an entry or behind a link that is copied.
    pub fn holds(&self, place: &Path) -> bool {
        self.entries.contains_key(place)
            || place.ancestors().any(|above| self.entries.get(above) == Some(&Type::Link))
    }

    /// Whether a place is, or lies in, something that was brought.
    pub fn is_brought(&self, place: &Path) -> bool {
        nearest(&self.origins, place).is_some()
    }

    /// Where a place lies on the disk.
    pub fn on_disk<'p>(&self, place: &'p Path) -> Cow<'p, Path> {
        nearest(&self.origins, place).map_or(place.into(), Cow::Owned)
    }

    /// The place of a real path on the disk, if the copy holds it.
    pub fn in_copy(&self, path: &Path) -> Option<PathBuf> {
        let place = match nearest(&self.places, path) {
            Some(place) => place,
            // Something that was brought may have the name of a file that the copy leaves out.
            None if self.is_brought(path) => return None,
            None => path.into(),
        };
        self.holds(&place).then_some(place)
    }

    /// Whether `place` leads to the copy of what `path` leads to on the disk.
    pub fn has_copy_at(&self, place: &Path, path: &Path) -> bool {
        let on_disk = self.on_disk(place);
        if on_disk == path && self.entries.get(place).is_some_and(|kind| *kind != Type::Link) {
            return true;
        }
        // The copy may lack a file that lies behind a link.
        let Ok(real) = path.canonicalize() else { return false };
        self.holds(place)
            && on_disk.canonicalize().is_ok_and(|it| it == real)
            && (self.entries.contains_key(place) || self.in_copy(&real).is_some())
    }
}

/// Maps a path by the nearest of its ancestors that is a key.
fn nearest(map: &FxHashMap<PathBuf, PathBuf>, path: &Path) -> Option<PathBuf> {
    if map.is_empty() {
        return None;
    }
    let (from, to) = path.ancestors().find_map(|above| map.get_key_value(above))?;
    Some(rebased(path, from, to))
}

/// `path` lies at or below `from`. The result lies likewise at or below `to`.
pub fn rebased(path: &Path, from: &Path, to: &Path) -> PathBuf {
    let mut moved = to.to_path_buf();
    moved.extend(path.iter().skip(from.iter().count()));
    moved
}

#[test]
fn what_was_brought_has_one_place_in_the_copy_and_one_path_on_the_disk() {
    let mut contents = Contents::new(Path::new("/p/api"), &[]);
    contents.add(Path::new("/p/api/X.py"), Path::new("/p/lib/X.py"), Type::File);
    assert_eq!(contents.on_disk(Path::new("/p/api/X.py")), Path::new("/p/lib/X.py"));
    assert_eq!(contents.in_copy(Path::new("/p/lib/X.py")), Some("/p/api/X.py".into()));
    assert_eq!(contents.in_copy(Path::new("/p/api/X.py")), None);
    assert_eq!(contents.in_copy(Path::new("/p/lib")), None);
}
