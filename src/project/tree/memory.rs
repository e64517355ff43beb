//! A project in memory, for unit tests.

use std::collections::BTreeMap;
use std::io::{self, Cursor};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Entry, Folder, Storage, Stream, Tree, Type};
use crate::project::{CodeSettings, Outside, Scope};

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

/// A project that ignores and hides nothing, with the same settings in every folder.
pub struct Rooted(pub CodeSettings);

impl Rooted {
    pub fn at(root: &str) -> Self {
        Self(CodeSettings {
            top: Some(root.into()),
            import_root: root.into(),
            ..Default::default()
        })
    }
}

impl Scope for Rooted {
    fn show(&self, path: &Path) -> String {
        path.display().to_string()
    }

    fn settings(&self, _: &Arc<Folder>) -> Arc<CodeSettings> {
        Arc::new(self.0.clone())
    }

    fn hides(&self, _: &Arc<Folder>, _: &Path) -> bool {
        false
    }

    fn outside(&self, _: &Arc<Folder>, _: &Path) -> Option<Outside> {
        None
    }

    fn is_shipped(&self) -> bool {
        false
    }

    fn repacks(&self, _: &Path) -> bool {
        false
    }

    fn hint_folder(&self, from: &Arc<Folder>) -> Arc<Folder> {
        from.clone()
    }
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
