//! Some folders that may be on `sys.path`, indexed by the top-level names that they hold.

use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::plain::path_finder;
use crate::project::Memo;
use crate::project::tree::{Folder, Tree};

/// A folder, and the file that an import gets from it.
pub type Provider = (Arc<Folder>, PathBuf);

#[derive(Default)]
pub struct FolderIndex {
    by_name: FxHashMap<Box<[u8]>, Vec<Arc<Folder>>>,
    providers: Memo<String, Arc<[Provider]>>,
}

impl FolderIndex {
    pub fn new(folders: impl IntoIterator<Item = Arc<Folder>>) -> Self {
        let mut index = Self::default();
        for folder in folders {
            for same_name in folder.entries().chunk_by(|a, b| a.stem() == b.stem()) {
                index.by_name.entry(same_name[0].stem().into()).or_default().push(folder.clone());
            }
        }
        index
    }

    /// The folders with a file or a folder of this name.
    pub fn holders(&self, name: &str) -> &[Arc<Folder>] {
        self.by_name.get(name.as_bytes()).map_or(&[], Vec::as_slice)
    }

    /// The folders in which some start of a dotted name is a module or a package.
    pub fn providers(&self, tree: &Tree, steps: &[&str]) -> Arc<[Provider]> {
        let provider =
            |folder: &Arc<Folder>| Some((folder.clone(), provided(tree, folder, steps)?));
        self.providers
            .get(&steps.join("."), || self.holders(steps[0]).iter().filter_map(provider).collect())
    }
}

/// The first file that an import of `steps` runs, if Python looks in `folder`.
pub fn provided(tree: &Tree, folder: &Folder, steps: &[&str]) -> Option<PathBuf> {
    path_finder::follow(tree, &[&folder.path], steps).into_iter().find_map(|step| step.file)
}
