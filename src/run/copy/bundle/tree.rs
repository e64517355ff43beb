//! A bundle as a tree for the search, which sees its contents and nothing else.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::project::tree::{Entry, Storage, Stream, Type};
use crate::run::copy::contents::Contents;

pub struct BundleTree {
    contents: Arc<Contents>,
    /// The paths in each folder. A folder above the bundle holds only the way down to it.
    children: FxHashMap<PathBuf, Vec<PathBuf>>,
}

impl BundleTree {
    pub fn new(contents: Arc<Contents>) -> Self {
        let mut children = FxHashMap::<_, Vec<_>>::default();
        let entries = contents.entries.keys().map(PathBuf::as_path);
        for path in entries.chain(contents.source.ancestors().skip(1)) {
            if let Some(folder) = path.parent() {
                children.entry(folder.into()).or_default().push(path.into());
            }
        }
        Self { contents, children }
    }

    fn kind(&self, path: &Path) -> Option<Type> {
        let is_above = || self.contents.source.starts_with(path).then_some(Type::Folder);
        self.contents.entries.get(path).copied().or_else(is_above)
    }
}

impl Storage for BundleTree {
    fn list(&self, folder: &Path) -> io::Result<Vec<Entry>> {
        let children = self.children.get(&self.real(folder)?).into_iter().flatten();
        let entry =
            |it: &PathBuf| Some(Entry { name: it.file_name()?.into(), kind: self.kind(it)? });
        Ok(children.filter_map(entry).collect())
    }

    fn follow(&self, path: &Path) -> Option<Type> {
        self.kind(&self.real(path).ok()?)
    }

    fn real(&self, path: &Path) -> io::Result<PathBuf> {
        let real = match self.kind(path) {
            Some(kind) if kind != Type::Link => Some(path.into()),
            _ if self.contents.holds(path) => {
                self.contents.in_copy(&fs::canonicalize(self.contents.on_disk(path))?)
            }
            _ => None,
        };
        real.ok_or_else(|| io::ErrorKind::NotFound.into())
    }

    fn open(&self, file: &Path) -> io::Result<Box<dyn Stream>> {
        let place = self.real(file)?;
        Ok(match self.contents.edited.get(&place) {
            Some(bytes) => Box::new(io::Cursor::new(bytes.clone())),
            None => Box::new(File::open(self.contents.on_disk(&place))?),
        })
    }
}
