//! The contents of a copy, and where each entry lies on the disk.
//!
//! A path in the copy is written as if the copy stood in the place of its source. So it is the path on
//! the disk too, except for what `--bundle` has brought to the copy's top.

use std::borrow::Cow;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use crate::project::Item;
use crate::project::tree::Type;

#[derive(Clone)]
pub struct Contents {
    pub source: PathBuf,
    pub entries: FxHashMap<PathBuf, Type>,
    /// For each name at the top that was brought, the file or folder on the disk. And the reverse.
    origins: FxHashMap<OsString, PathBuf>,
    names: FxHashMap<PathBuf, OsString>,
}

impl Contents {
    /// `items` are what a walk of `source` has found.
    pub fn new(source: &Path, items: &[Item]) -> Self {
        let mut entries = FxHashMap::from_iter(items.iter().map(|item| (item.path(), item.kind)));
        entries.insert(source.into(), Type::Folder);
        let (origins, names) = Default::default();
        Self { source: source.into(), entries, origins, names }
    }

    /// Puts the file or folder `origin` at the top. `inside` is what a walk of that folder has found.
    pub fn bring(&mut self, name: &OsStr, origin: &Path, kind: Type, inside: &[Item]) {
        let top = self.source.join(name);
        let moved = |item: &Item| (rebased(&item.path(), origin, &top), item.kind);
        self.entries.extend(inside.iter().map(moved));
        self.entries.insert(top, kind);
        self.origins.insert(name.into(), origin.into());
        self.names.insert(origin.into(), name.into());
    }

    /// Whether a path exists in the copy, as an entry or behind a link that is copied.
    pub fn holds(&self, path: &Path) -> bool {
        self.entries.contains_key(path)
            || path.ancestors().any(|above| self.entries.get(above) == Some(&Type::Link))
    }

    /// Whether a path of the copy is, or lies in, something that was brought.
    pub fn is_brought(&self, path: &Path) -> bool {
        self.brought_above(path).is_some()
    }

    /// Where a path of the copy lies on the disk.
    pub fn on_disk<'p>(&self, path: &'p Path) -> Cow<'p, Path> {
        match self.brought_above(path) {
            Some((name, origin)) => rebased(path, &self.source.join(name), origin).into(),
            None => path.into(),
        }
    }

    /// Where a path on the disk lies in the copy, if the copy holds it.
    pub fn in_copy(&self, path: &Path) -> Option<PathBuf> {
        let copied = match path.ancestors().find_map(|above| self.names.get_key_value(above)) {
            Some((origin, name)) => rebased(path, origin, &self.source.join(name)),
            // Something that was brought may have the name of a file that the copy leaves out.
            None if self.is_brought(path) => return None,
            None => path.into(),
        };
        self.holds(&copied).then_some(copied)
    }

    fn brought_above(&self, path: &Path) -> Option<(&OsString, &PathBuf)> {
        if self.origins.is_empty() {
            return None;
        }
        self.origins.get_key_value(path.strip_prefix(&self.source).ok()?.iter().next()?)
    }
}

/// `path` lies at or below `from`. The result lies likewise at or below `to`.
fn rebased(path: &Path, from: &Path, to: &Path) -> PathBuf {
    let mut moved = to.to_path_buf();
    moved.extend(path.iter().skip(from.iter().count()));
    moved
}

#[test]
fn what_was_brought_has_one_path_in_the_copy_and_one_on_the_disk() {
    let mut contents = Contents::new(Path::new("/p/api"), &[]);
    contents.bring("X.py".as_ref(), Path::new("/p/lib/X.py"), Type::File, &[]);
    assert_eq!(contents.on_disk(Path::new("/p/api/X.py")), Path::new("/p/lib/X.py"));
    assert_eq!(contents.in_copy(Path::new("/p/lib/X.py")), Some("/p/api/X.py".into()));
    assert_eq!(contents.in_copy(Path::new("/p/api/X.py")), None);
    assert_eq!(contents.in_copy(Path::new("/p/lib")), None);
}
