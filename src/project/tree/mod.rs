//! A tree: the folders of a disk or a wheel, each listed at most once.

mod disk;
#[cfg(test)]
pub mod memory;
pub mod path;

use std::ffi::{OsStr, OsString};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

pub use disk::Disk;

pub use crate::archive::Stream;
use crate::project::Memo;
use crate::source::decode::Format;

/// The file that makes a folder a package.
pub const INIT: &str = "__init__.py";
/// The empty file at the top of each copy that `--out` has made.
pub const COPY_MARKER: &str = ".foofreeze-copy";

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Type {
    File,
    Folder,
    Link,
    /// A pipe, a socket or a device.
    Other,
}

/// How a name in a folder reaches what it stands for.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Reach {
    Direct,
    ThroughLink,
}

pub struct Entry {
    pub name: Box<OsStr>,
    pub kind: Type,
}

impl Entry {
    /// The name up to its first dot.
    pub fn stem(&self) -> &[u8] {
        self.name.as_encoded_bytes().split(|&byte| byte == b'.').next().unwrap_or_default()
    }
}

/// Where the files are.
pub trait Storage: Send + Sync {
    fn list(&self, folder: &Path) -> io::Result<Vec<Entry>>;
    /// What a path leads to, with links followed.
    fn follow(&self, path: &Path) -> Option<Type>;
    /// The path with every link resolved.
    fn real(&self, path: &Path) -> io::Result<PathBuf>;
    fn open(&self, file: &Path) -> io::Result<Box<dyn Stream>>;
}

pub struct Tree {
    pub storage: Arc<dyn Storage>,
    folders: Memo<OsString, Arc<Folder>>,
}

impl Tree {
    pub fn new(storage: Arc<dyn Storage>) -> Self {
        Self { storage, folders: Memo::default() }
    }

    /// The folder at an absolute path that holds no `..`.
    pub fn folder(&self, path: &Path) -> Arc<Folder> {
        self.folders.get(path.as_os_str(), || {
            Arc::new(Folder {
                path: path.into(),
                parent: path.parent().map(|parent| self.folder(parent)),
                storage: self.storage.clone(),
                listing: OnceLock::new(),
            })
        })
    }

    /// A file's bytes, unless it is over the limit for a source.
    pub fn read_source(&self, file: &Path) -> io::Result<Vec<u8>> {
        self.read(file, Format::Script)
    }

    /// A file's bytes, unless it is over the limit for its format.
    pub fn read(&self, file: &Path, format: Format) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::with_capacity(16 << 10);
        self.read_into(file, format, &mut bytes).map(|()| bytes)
    }

    /// [`Self::read`], into a buffer that is used again.
    pub fn read_into(&self, file: &Path, format: Format, bytes: &mut Vec<u8>) -> io::Result<()> {
        bytes.clear();
        let len = self.storage.open(file)?.take(format.limit() + 1).read_to_end(bytes)?;
        if len as u64 <= format.limit() { Ok(()) } else { Err(io::ErrorKind::FileTooLarge.into()) }
    }

    /// A file's path with every link resolved. The listings show whether it has any.
    pub fn real(&self, file: &Path) -> PathBuf {
        let is_link = |path: &Path| {
            path.file_name().is_some_and(|name| self.holder(path).get(name) == Some(Type::Link))
        };
        let real = file.ancestors().any(is_link).then(|| self.storage.real(file).ok());
        real.flatten().unwrap_or_else(|| file.into())
    }

    /// The folder that holds a file.
    pub fn holder(&self, file: &Path) -> Arc<Folder> {
        self.folder(file.parent().unwrap_or(file))
    }

    pub fn child(&self, folder: &Folder, name: impl AsRef<OsStr>) -> Arc<Folder> {
        self.folder(&folder.join(name))
    }
}

pub struct Folder {
    pub path: PathBuf,
    pub parent: Option<Arc<Folder>>,
    storage: Arc<dyn Storage>,
    listing: OnceLock<io::Result<Vec<Entry>>>,
}

impl Folder {
    /// The entries in code-point order.
    pub fn listing(&self) -> Result<&[Entry], &io::Error> {
        let listing = self.listing.get_or_init(|| {
            let mut entries = self.storage.list(&self.path)?;
            entries.sort_unstable_by(|a, b| a.name.cmp(&b.name));
            Ok(entries)
        });
        listing.as_deref()
    }

    /// Like [`Self::listing`]; a folder that cannot be listed is empty.
    pub fn entries(&self) -> &[Entry] {
        self.listing().unwrap_or_default()
    }

    /// What has this name. Going by the listing keeps letter case exact on every system.
    pub fn get(&self, name: impl AsRef<OsStr>) -> Option<Type> {
        let name = name.as_ref();
        match self.listing() {
            Ok(entries) => {
                let index = entries.binary_search_by(|entry| (*entry.name).cmp(name)).ok()?;
                Some(entries[index].kind)
            }
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            // A folder such as /home may let us in without letting us look around.
            Err(_) => self.storage.follow(&self.join(name)).map(|_| Type::Link),
        }
    }

    /// How the name leads to a `wanted`, if it does.
    pub fn leads_to(&self, name: &str, wanted: Type) -> Option<Reach> {
        match self.get(name)? {
            Type::Link => {
                (self.storage.follow(&self.join(name))? == wanted).then_some(Reach::ThroughLink)
            }
            kind => (kind == wanted).then_some(Reach::Direct),
        }
    }

    /// Whether some entry has this name, with or without an extension.
    pub fn has_name_like(&self, name: &str) -> bool {
        self.get(name).is_some() || self.names_starting(&format!("{name}.")).next().is_some()
    }

    /// The names of the entries that start with `prefix`.
    pub fn names_starting(&self, prefix: &str) -> impl Iterator<Item = &str> {
        let entries = self.entries();
        let first = entries.partition_point(|it| it.name.as_encoded_bytes() < prefix.as_bytes());
        let names = entries[first..].iter().filter_map(|entry| entry.name.to_str());
        names.take_while(move |name| name.starts_with(prefix))
    }

    /// Whether `--out` has made this folder. No search or walk enters it from outside.
    pub fn is_copy(&self) -> bool {
        self.get(COPY_MARKER).is_some()
    }

    /// Whether this folder is a virtual environment, or one of conda.
    pub fn is_environment(&self) -> bool {
        self.get("pyvenv.cfg").is_some() || self.get("conda-meta").is_some()
    }

    /// This folder, and then each one above it.
    pub fn upward(self: &Arc<Self>) -> impl Iterator<Item = &Arc<Self>> {
        std::iter::successors(Some(self), |folder| folder.parent.as_ref())
    }

    pub fn join(&self, name: impl AsRef<OsStr>) -> PathBuf {
        let name = name.as_ref();
        let mut path = PathBuf::with_capacity(self.path.as_os_str().len() + 1 + name.len());
        path.push(&self.path);
        path.push(name);
        path
    }
}

/// Whether the search and the walk stay out of a folder with this name.
pub fn is_skipped(name: &OsStr) -> bool {
    let name = name.as_encoded_bytes();
    name.starts_with(b".")
        || name == b"__pycache__"
        || name == b"egg-info"
        || name.ends_with(b".egg-info")
}

/// `top` and the folders below it: each before its children, siblings in code-point order.
/// Skipped, linked and unreadable folders are not entered, nor are copies.
pub fn folders_below(tree: &Tree, top: Arc<Folder>) -> impl Iterator<Item = Arc<Folder>> {
    let mut pending = vec![top.clone()];
    std::iter::from_fn(move || {
        let mut folder = pending.pop()?;
        while folder.is_copy() && !Arc::ptr_eq(&folder, &top) {
            folder = pending.pop()?;
        }
        let children = folder
            .entries()
            .iter()
            .rev()
            .filter(|entry| entry.kind == Type::Folder && !is_skipped(&entry.name));
        pending.extend(children.map(|entry| tree.child(&folder, &entry.name)));
        Some(folder)
    })
    .filter(|folder| folder.listing().is_ok())
}
