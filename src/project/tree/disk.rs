//! The disk, as the storage of a tree.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::{Entry, Storage, Stream, Type};

pub struct Disk;

fn kind(file: bool, folder: bool, link: bool) -> Type {
    match (file, folder, link) {
        (_, _, true) => Type::Link,
        (_, true, _) => Type::Folder,
        (true, _, _) => Type::File,
        _ => Type::Other,
    }
}

impl Storage for Disk {
    fn list(&self, folder: &Path) -> io::Result<Vec<Entry>> {
        let entries = WalkDir::new(folder).min_depth(1).max_depth(1).into_iter().map(|entry| {
            let entry = entry.map_err(|error| {
                error.into_io_error().unwrap_or_else(|| io::Error::other("the folder holds itself"))
            })?;
            let found = entry.file_type();
            Ok(Entry {
                name: entry.file_name().into(),
                kind: kind(found.is_file(), found.is_dir(), found.is_symlink()),
            })
        });
        entries.collect()
    }

    fn follow(&self, path: &Path) -> Option<Type> {
        fs::metadata(path).ok().map(|found| kind(found.is_file(), found.is_dir(), false))
    }

    fn real(&self, path: &Path) -> io::Result<PathBuf> {
        fs::canonicalize(path)
    }

    fn open(&self, file: &Path) -> io::Result<Box<dyn Stream>> {
        Ok(Box::new(File::open(file)?))
    }
}
