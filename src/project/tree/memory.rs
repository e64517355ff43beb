//! A tree of files in memory, for unit tests.

use std::collections::BTreeMap;
use std::io::{self, Cursor};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Entry, Storage, Stream, Tree, Type};

struct Memory(BTreeMap<PathBuf, Type>);

/// A tree of empty files. Their paths are written without the leading `/`, between spaces.
pub fn tree(files: &str) -> Tree {
    let mut entries = BTreeMap::new();
    for file in files.split_whitespace().map(|file| Path::new("/").join(file)) {
        entries.extend(file.ancestors().skip(1).map(|folder| (folder.into(), Type::Folder)));
        entries.insert(file, Type::File);
    }
    Tree::new(Arc::new(Memory(entries)))
}

impl Storage for Memory {
    fn list(&self, folder: &Path) -> io::Result<Vec<Entry>> {
        let inside = self.0.iter().filter(|(path, _)| path.parent() == Some(folder));
        Ok(inside
            .map(|(path, &kind)| Entry { name: path.file_name().unwrap().into(), kind })
            .collect())
    }

    fn follow(&self, path: &Path) -> Option<Type> {
        self.0.get(path).copied()
    }

    fn real(&self, path: &Path) -> io::Result<PathBuf> {
        Ok(path.into())
    }

    fn open(&self, _: &Path) -> io::Result<Box<dyn Stream>> {
        Ok(Box::new(Cursor::new([])))
    }
}
